//! The binaries, driven from outside.

mod support;

//! The binaries, driven from outside.

mod generators;
mod streams;
mod support;
mod theory;

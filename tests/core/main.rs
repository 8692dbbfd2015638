//! The statistical tests and the library, called in-process. These need no binaries, and so also
//! run without the feature `cli`.

mod battery;
mod calibration;
#[path = "../common/mod.rs"]
mod common;
mod findings;
mod library;
mod methods;
mod statistics;
mod study;
mod support;
mod verdicts;

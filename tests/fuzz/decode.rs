//! Run from the package root: cargo fuzz run --fuzz-dir tests/fuzz --sanitizer none decode
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| rngpipe::exercise(data));

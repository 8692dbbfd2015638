//! This is the entry point of `rngnist`, which is implemented in `src/cli/nist.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::rngnist()
}

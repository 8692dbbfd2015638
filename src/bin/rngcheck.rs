//! This is the entry point of `rngcheck`, which is implemented in `src/cli/check.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::rngcheck()
}

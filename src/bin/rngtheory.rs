//! This is the entry point of `rngtheory`, which is implemented in `src/cli/theory.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::rngtheory()
}

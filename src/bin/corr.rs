//! This is the entry point of `corr`, which is implemented in `src/cli/corr.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::corr()
}

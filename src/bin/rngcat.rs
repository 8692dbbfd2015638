//! This is the entry point of `rngcat`, which is implemented in `src/cli/cat.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::rngcat()
}

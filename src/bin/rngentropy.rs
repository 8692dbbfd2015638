//! This is the entry point of `rngentropy`, which is implemented in `src/cli/entropy.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::rngentropy()
}

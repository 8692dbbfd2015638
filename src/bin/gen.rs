//! This is the entry point of `gen`, which is implemented in `src/cli/generate.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::generate()
}

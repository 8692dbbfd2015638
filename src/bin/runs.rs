//! This is the entry point of `runs`, which is implemented in `src/cli/runs.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::runs()
}

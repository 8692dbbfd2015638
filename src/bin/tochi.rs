//! This is the entry point of `tochi`, which is implemented in `src/cli/tochi.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::tochi()
}

//! This is the entry point of `ksu`, which is implemented in `src/cli/ksu.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::ksu()
}

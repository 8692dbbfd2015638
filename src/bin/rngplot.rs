//! This is the entry point of `rngplot`, which is implemented in `src/cli/plot.rs`.

fn main() -> std::process::ExitCode {
    rngpipe::cli::rngplot()
}

fn main() -> std::process::ExitCode {
    rngpipe::cli::corr()
}

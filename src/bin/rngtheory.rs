fn main() -> std::process::ExitCode {
    rngpipe::cli::rngtheory()
}

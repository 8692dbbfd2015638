fn main() -> std::process::ExitCode {
    rngpipe::cli::main("rngcheck")
}

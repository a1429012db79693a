fn main() -> std::process::ExitCode {
    didact::cli::main()
}

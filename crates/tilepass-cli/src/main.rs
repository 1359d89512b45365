fn main() -> std::process::ExitCode {
    tilepass_cli::main()
}

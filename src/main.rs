fn main() -> std::process::ExitCode {
    kilnplan::cli::main()
}

//! The `lmroute` command.

fn main() -> std::process::ExitCode {
    lmroute::cli::main()
}

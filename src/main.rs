//! The `ptopp` program.

fn main() -> std::process::ExitCode {
    ptopp::cli::main()
}

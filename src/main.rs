//! The `workbench` program.

fn main() -> std::process::ExitCode {
    workbench::cli::main()
}

//! The `workbench` program.

/// Reading and searching make many small, short-lived lists, which this serves faster than the system does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    workbench::cli::main()
}

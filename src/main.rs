//! The `workbench` program.

/// Reading and searching make many small, short-lived lists, which this serves faster than the system does.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` of mimalloc.h: the milliseconds for which freed memory is kept. With its default
/// of a second, one stage of a large solve would still hold the memory of the stage before. With a tenth of
/// this, most of its memory would be fetched from the system twice.
const PURGE_DELAY: (libmimalloc_sys::mi_option_t, std::ffi::c_long) = (15, 500);

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread runs yet.
    unsafe { libmimalloc_sys::mi_option_set_default(PURGE_DELAY.0, PURGE_DELAY.1) };
    workbench::cli::main()
}

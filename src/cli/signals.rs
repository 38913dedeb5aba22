//! Ctrl-C and its kin, and the one abrupt way out.

/// Calls `handler` on Ctrl-C, termination and hang-up, but for a signal that we were started to
/// ignore, as `nohup` does with hang-up.
pub fn handle(handler: impl FnMut() + Send + 'static) {
    #[cfg(unix)]
    let ignored =
        [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(is_ignored).collect::<Vec<_>>();
    // Without a handler Ctrl-C still ends the program.
    let _ = ctrlc::set_handler(handler);
    #[cfg(unix)]
    for signal in ignored {
        // SAFETY: ignoring a signal runs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

#[cfg(unix)]
fn is_ignored(&signal: &libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only reads the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends the process without destroying static objects, which a late solver may still be using.
pub fn leave_at_once(status: u8) -> ! {
    // SAFETY: `_exit` takes any status and never returns.
    unsafe { libc::_exit(status.into()) }
}

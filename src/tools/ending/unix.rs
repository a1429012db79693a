//! The signal handlers. They may interrupt anything, so they allocate nothing and take no lock.

#![allow(unsafe_code)]

use std::io::{self, PipeWriter, Read};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;
use std::{mem, ptr, thread};

use libc::{SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, c_int};
use signal_hook::low_level;

use crate::back::host::pending;
use crate::base::exit;

/// The signals with which people, scripts and limits end a program.
const ENDING: [c_int; 6] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGALRM];

/// Takes a signal's number to the thread that tidies up, if there is one.
static TIDIER: OnceLock<PipeWriter> = OnceLock::new();

pub fn catch_signals() {
    ENDING.into_iter().for_each(|signal| catch(signal, on_signal));
}

pub fn catch_abort() {
    extern "C" fn on_abort(_: c_int) {
        exit_for_memory()
    }
    catch(SIGABRT, on_abort);
}

/// From now on a signal runs `tidy_up` on another thread, while the program goes on, and then ends didact.
pub fn tidy_up_with(tidy_up: impl Fn() + Send + 'static) {
    /// Tidying up can be held up for ever by a reader that takes no more output.
    const PATIENCE: Duration = Duration::from_secs(10);
    // Without the pipe or the thread, the handler still ends didact by itself.
    let (None, Ok((mut reader, writer))) = (TIDIER.get(), io::pipe()) else { return };
    let waiter = thread::Builder::new().spawn(move || {
        let mut signal = [0];
        if reader.read_exact(&mut signal).is_ok() {
            let (done, finished) = mpsc::channel();
            let _ = thread::Builder::new().spawn(move || {
                tidy_up();
                done.send(())
            });
            let _ = finished.recv_timeout(PATIENCE);
            let _ = low_level::emulate_default_handler(signal[0].into());
        }
    });
    if waiter.is_ok() {
        TIDIER.get_or_init(|| writer);
    }
}

pub fn exit_for_memory() -> ! {
    write(libc::STDOUT_FILENO, pending::published());
    write(libc::STDERR_FILENO, super::NO_MEMORY.as_bytes());
    low_level::exit(exit::FAULT.into())
}

extern "C" fn on_signal(signal: c_int) {
    if TIDIER.get().is_none_or(|tidier| rustix::io::write(tidier, &[signal as u8]).is_err()) {
        write(libc::STDOUT_FILENO, pending::published());
        let _ = low_level::emulate_default_handler(signal);
    }
}

pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new one the call only reads.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// A signal that is ignored, as under `nohup`, stays ignored. No other signal interrupts the handler.
fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: all zeros is a valid `sigaction`, and the handlers call only what is safe in one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        if libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL {
            (action.sa_sigaction, action.sa_flags) = (handler as usize, libc::SA_RESTART);
            libc::sigfillset(&mut action.sa_mask);
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
}

/// Gives up on a reader that takes nothing for a second, since the signal must still end didact.
fn write(descriptor: c_int, bytes: *const [u8]) {
    /// What any pipe that is ready takes without blocking.
    const PIECE: usize = 512;
    let (mut done, mut stream) = (0, libc::pollfd { fd: descriptor, events: libc::POLLOUT, revents: 0 });
    while done < bytes.len() {
        let (start, length) = (bytes.cast::<u8>().wrapping_add(done), PIECE.min(bytes.len() - done));
        // SAFETY: `stream` is one valid entry. Only the system reads the bytes, and it checks their address.
        let written = unsafe {
            if libc::poll(&mut stream, 1, 1000) > 0 {
                libc::write(descriptor, start.cast(), length)
            } else {
                0
            }
        };
        if written <= 0 {
            return;
        }
        done += written as usize;
    }
}

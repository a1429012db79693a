//! The terminal as a program's input. A wait for it ends when the user asks for a pause.

use std::io::{self, Read};

/// How a read fails for a pause. The machines take it for any other failure, and stop.
pub const PAUSED: io::ErrorKind = io::ErrorKind::WouldBlock;

pub struct Keyboard;

impl Read for Keyboard {
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        // The handler of Ctrl-C runs on another thread, so its flag is looked at from time to time.
        const GLANCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };
        let stdin = io::stdin();
        while !super::motion::PAUSE.load(std::sync::atomic::Ordering::Relaxed) {
            match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&GLANCE)) {
                Ok(0) | Err(rustix::io::Errno::INTR) => {}
                _ => return Ok(rustix::io::read(&stdin, buffer)?),
            }
        }
        Err(PAUSED.into())
    }

    /// Here the pause comes once the line has been typed.
    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }
}

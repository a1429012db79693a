//! Running didact on a pseudo-terminal, and watching what it writes there.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    child: Child,
    keyboard: File,
    chunks: Receiver<Vec<u8>>,
    written: Vec<u8>,
    /// How much of it [`Terminal::expect`] has passed.
    seen: usize,
}

pub fn interrupt(child: &Child) {
    kill_process(Pid::from_child(child), Signal::INT).unwrap();
}

impl Terminal {
    pub fn start(mut command: Command, columns: u16, lines: u16) -> Terminal {
        let keyboard = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
        fcntl_setfd(&keyboard, FdFlags::CLOEXEC).unwrap();
        grantpt(&keyboard).and_then(|()| unlockpt(&keyboard)).unwrap();
        let name = ptsname(&keyboard, Vec::new()).unwrap();
        let device = File::options()
            .read(true)
            .write(true)
            .open(std::ffi::OsStr::from_bytes(name.as_bytes()))
            .unwrap();
        tcsetwinsize(&device, Winsize { ws_col: columns, ws_row: lines, ws_xpixel: 0, ws_ypixel: 0 })
            .unwrap();
        let stream = || device.try_clone().unwrap();
        let child = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();

        let (mut screen, (sender, chunks)) = (keyboard.try_clone().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = screen.read(&mut buffer) {
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        Terminal { child, keyboard, chunks, written: Vec::new(), seen: 0 }
    }

    pub fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    pub fn interrupt(&self) {
        interrupt(&self.child);
    }

    pub fn echoes(&self) -> bool {
        tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ECHO)
    }

    /// Waits for a text that comes after the last one waited for.
    pub fn expect(&mut self, text: &str) {
        loop {
            if let Some(at) =
                self.written[self.seen..].windows(text.len()).position(|found| found == text.as_bytes())
            {
                return self.seen += at + text.len();
            }
            let chunk = self.chunks.recv_timeout(PATIENCE);
            let chunk = chunk
                .unwrap_or_else(|_| panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.written)));
            self.written.extend(chunk);
        }
    }

    /// The exit code, or minus the signal that ended it, and everything that was written. Keys must echo again.
    pub fn finish(mut self) -> (Option<i32>, String) {
        loop {
            match self.chunks.recv_timeout(PATIENCE) {
                Ok(chunk) => self.written.extend(chunk),
                Err(RecvTimeoutError::Timeout) => panic!("didact does not end"),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let status = self.child.wait().unwrap();
        assert!(self.echoes());
        (
            status.code().or(status.signal().map(|signal| -signal)),
            String::from_utf8_lossy(&self.written).into_owned(),
        )
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

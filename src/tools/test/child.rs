//! Runs a command under limits. However it ends, its whole process group is gone afterwards.
//!
//! Its streams are files and not pipes, so neither side can block the other, and a flood shows as a size.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Judged, Mismatch};
use crate::base::diagnostic::printable;
use crate::base::source::MAX_SIZE;
use crate::tools::files::reason;

/// The most that a child may write to one stream: no larger assembly could be loaded.
const MAX_OUTPUT: u64 = MAX_SIZE as u64;

pub struct Limits {
    pub time: Duration,
    interrupted: Arc<AtomicBool>,
}

impl Limits {
    /// From now on Ctrl-C ends the children, which in their own groups do not hear it themselves.
    pub fn new(time: Duration) -> Limits {
        let interrupted = Arc::default();
        for &signal in system::ENDING_SIGNALS {
            // Without the handler the signal still ends the run, only less tidily.
            let _ = signal_hook::flag::register(signal, Arc::clone(&interrupted));
        }
        Limits { time, interrupted }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// A child that ended by itself.
#[derive(Clone)]
pub struct Finished {
    pub code: i32,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

impl Finished {
    /// A mismatch that shows the start of the child's standard error.
    pub fn mismatch(&self, reason: String) -> Mismatch {
        const LINES: usize = 10;
        const LONGEST: usize = 200;
        let lines = self.errors.trim_ascii_end().split_inclusive(|byte| *byte == b'\n').take(LINES);
        let show = |line: &[u8]| format!("  {}", printable(line[..line.len().min(LONGEST)].trim_ascii_end()));
        Mismatch { reason, details: lines.map(show).collect() }
    }
}

/// `who` names the child in messages. `product` is a file that it writes, which must not flood either.
pub fn run(
    who: &str,
    command: &mut Command,
    input: Option<&Path>,
    product: Option<&Path>,
    limits: &Limits,
) -> Judged<Finished> {
    let program = command.get_program().display().to_string();
    let cannot = |error: io::Error| Mismatch::new(format!("cannot run `{program}`: {}", reason(&error)));
    let input = match input {
        Some(path) => File::open(path).map_err(|error| Mismatch::of_file("read", path, &error))?.into(),
        None => Stdio::null(),
    };
    let (output, errors) = (tempfile::tempfile().map_err(cannot)?, tempfile::tempfile().map_err(cannot)?);
    command
        .stdin(input)
        .stdout(output.try_clone().map_err(cannot)?)
        .stderr(errors.try_clone().map_err(cannot)?);
    let floods = || {
        let sizes = [output.metadata(), errors.metadata()].into_iter().chain(product.map(fs::metadata));
        sizes.flatten().any(|file| file.len() > MAX_OUTPUT)
    };

    let mut child = system::spawn_group(command).map_err(cannot)?;
    let ending = wait(&mut child, limits, floods);
    system::kill_group(&child);
    let _ = child.kill();
    let _ = child.wait();

    let status = ending.map_err(|why| Mismatch::new(format!("{who} {why}")))?;
    let (output, errors) = (contents(output).map_err(cannot)?, contents(errors).map_err(cannot)?);
    let finished = Finished { code: status.code().unwrap_or(-1), output, errors };
    match system::crash(status) {
        Some(how) => Err(finished.mismatch(format!("{who} crashed: {how}"))),
        None => Ok(finished),
    }
}

/// Gives the exit status, or why the child must be stopped.
fn wait(child: &mut Child, limits: &Limits, floods: impl Fn() -> bool) -> Result<ExitStatus, String> {
    let start = Instant::now();
    loop {
        let status = child.try_wait().map_err(|error| format!("was lost: {}", reason(&error)))?;
        if floods() {
            return Err(format!("flooded its output with more than {} MiB", MAX_OUTPUT >> 20));
        } else if let Some(status) = status {
            return Ok(status);
        } else if limits.is_interrupted() {
            return Err("was interrupted".to_string());
        } else if start.elapsed() > limits.time {
            return Err(format!("timed out after {} s", limits.time.as_secs_f64()));
        }
        // Most children end within milliseconds, so the first looks come quickly.
        std::thread::sleep(
            (start.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(10)),
        );
    }
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(unix)]
mod system {
    use std::os::unix::process::{CommandExt, ExitStatusExt};

    use rustix::process::{Pid, Signal, kill_process_group};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    use super::{Child, Command, ExitStatus, io};

    pub const ENDING_SIGNALS: &[i32] = &[SIGINT, SIGTERM, SIGHUP, SIGQUIT];

    pub fn spawn_group(command: &mut Command) -> io::Result<Child> {
        command.process_group(0).spawn()
    }

    pub fn kill_group(leader: &Child) {
        // It fails when the group is empty already.
        let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
    }

    pub fn crash(status: ExitStatus) -> Option<String> {
        let name = |signal| match signal_hook::low_level::signal_name(signal) {
            Some(name) => format!("signal {signal} ({name})"),
            None => format!("signal {signal}"),
        };
        match status.code() {
            Some(code @ 129..=192) => {
                Some(format!("exit {code}, which is a shell's for {}", name(code - 128)))
            }
            Some(code @ 126..=127) => {
                Some(format!("exit {code}, which is a shell's for a command it cannot run"))
            }
            Some(_) => None,
            None => status.signal().map(name),
        }
    }
}

#[cfg(not(unix))]
mod system {
    use super::{Child, Command, ExitStatus, io};

    pub const ENDING_SIGNALS: &[i32] = &[signal_hook::consts::SIGINT];

    pub fn spawn_group(command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }

    pub fn kill_group(_leader: &Child) {}

    /// Windows ends a crashed process with the exception's code, whose top four bits are 0xC.
    pub fn crash(status: ExitStatus) -> Option<String> {
        status.code().filter(|code| *code as u32 >> 28 == 0xC).map(|code| format!("exception {code:#X}"))
    }
}

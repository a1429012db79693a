//! Runs a command under limits. However it ends, its whole process group is gone afterwards.
//!
//! Its streams are files and not pipes, so neither side can block the other, and a flood shows as a size.

use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::{Judged, Mismatch};
use crate::base::source::MAX_SIZE;
use crate::tools::files::reason;

/// The most that a child may write to one stream: no larger assembly could be loaded.
const MAX_OUTPUT: u64 = MAX_SIZE as u64;

/// The longest time between two looks at a child.
const PAUSE: Duration = Duration::from_millis(10);
/// How long a child is waited for beyond what it is owed.
const GRACE: Duration = Duration::from_secs(1);

pub struct Limits {
    pub time: Duration,
    /// A shorter time that counts for now, in milliseconds.
    hurried: AtomicU64,
    interrupted: Arc<AtomicBool>,
}

impl Limits {
    /// From now on Ctrl-C ends the children, which in their own groups do not hear it themselves.
    /// A signal that is being ignored, as under `nohup`, stays ignored.
    pub fn new(time: Duration) -> Limits {
        let interrupted = Arc::default();
        system::note_interrupts(&interrupted);
        Limits { time, hurried: AtomicU64::new(u64::MAX), interrupted }
    }

    /// Allows less time from now on, or with `None` all of it again.
    pub fn hurry(&self, time: Option<Duration>) {
        self.hurried.store(time.map_or(u64::MAX, |time| time.as_millis() as u64), Ordering::Relaxed);
    }

    fn allowed(&self) -> Duration {
        self.time.min(Duration::from_millis(self.hurried.load(Ordering::Relaxed)))
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }
}

/// What a child wrote, and its exit code if it ended by itself.
#[derive(Clone)]
pub struct Finished {
    pub code: i32,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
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

    let mut child = spawn(command).map_err(cannot)?;
    let ending = wait(&mut child, limits, floods);
    if ending.is_err() {
        ask_to_end(&mut child);
    }
    system::kill_group(&child);
    let _ = child.kill();
    let _ = child.wait();

    let (output, errors) = (contents(output).map_err(cannot)?, contents(errors).map_err(cannot)?);
    let code = ending.as_ref().ok().and_then(ExitStatus::code).unwrap_or(-1);
    let finished = Finished { code, output, errors };
    match ending.map(system::crash) {
        Err(why) => Err(finished.mismatch_with_output(format!("{who} {why}"))),
        Ok(Some(how)) => Err(finished.mismatch(format!("{who} crashed: {how}"))),
        Ok(None) => Ok(finished),
    }
}

/// A program that has just been written is busy for as long as another thread's new child shares the
/// descriptor that wrote it.
fn spawn(command: &mut Command) -> io::Result<Child> {
    let start = Instant::now();
    loop {
        match system::spawn_group(command) {
            Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy && start.elapsed() < GRACE => {
                std::thread::sleep(PAUSE);
            }
            result => return result,
        }
    }
}

/// Gives a child that must be stopped a moment to write out what it has buffered.
fn ask_to_end(child: &mut Child) {
    let start = Instant::now();
    if system::terminate_group(child) {
        while matches!(child.try_wait(), Ok(None)) && start.elapsed() < GRACE {
            std::thread::sleep(PAUSE);
        }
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
        } else if start.elapsed() > limits.allowed() {
            return Err(format!("timed out after {} s", limits.allowed().as_secs_f64()));
        }
        // Most children end within milliseconds, so the first looks come quickly.
        std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(200), PAUSE));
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

    use super::{Arc, AtomicBool, Child, Command, ExitStatus, io};
    use crate::tools::ending;
    use crate::tools::test::crash;

    pub fn note_interrupts(flag: &Arc<AtomicBool>) {
        for signal in
            [SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter().filter(|signal| !ending::is_ignored(*signal))
        {
            // Without the handler the signal still ends the run, only less tidily.
            let _ = signal_hook::flag::register(signal, Arc::clone(flag));
        }
    }

    pub fn spawn_group(command: &mut Command) -> io::Result<Child> {
        command.process_group(0).spawn()
    }

    /// Tells whether the request was sent.
    pub fn terminate_group(leader: &Child) -> bool {
        kill_process_group(Pid::from_child(leader), Signal::TERM).is_ok()
    }

    pub fn kill_group(leader: &Child) {
        // It fails when the group is empty already.
        let _ = kill_process_group(Pid::from_child(leader), Signal::KILL);
    }

    pub fn crash(status: ExitStatus) -> Option<String> {
        status.signal().map(crash::signal_name)
    }
}

#[cfg(not(unix))]
mod system {
    use super::{Arc, AtomicBool, Child, Command, ExitStatus, Ordering, io};

    /// The console's own handler is used, since one set through the C library's `signal` crashes under wine.
    pub fn note_interrupts(flag: &Arc<AtomicBool>) {
        let flag = Arc::clone(flag);
        let _ = ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed));
    }

    pub fn spawn_group(command: &mut Command) -> io::Result<Child> {
        command.spawn()
    }

    pub fn terminate_group(_leader: &Child) -> bool {
        false
    }

    pub fn kill_group(_leader: &Child) {}

    /// Windows ends a crashed process with the exception's code, whose top four bits are 0xC.
    pub fn crash(status: ExitStatus) -> Option<String> {
        status.code().filter(|code| *code as u32 >> 28 == 0xC).map(|code| format!("exception {code:#X}"))
    }
}

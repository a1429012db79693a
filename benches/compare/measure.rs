//! Times processes.

use std::ffi::OsStr;
use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

pub struct Measurement {
    /// The median.
    pub seconds: f64,
    /// The largest resident set.
    pub megabytes: f64,
    pub output: Vec<u8>,
}

impl std::fmt::Display for Measurement {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:>6.0} ms {:>4.0} MB", self.seconds * 1000.0, self.megabytes)
    }
}

pub fn command(program: &str, arguments: &[&dyn AsRef<OsStr>]) -> Command {
    let mut command = Command::new(program);
    command
        .args(arguments.iter().map(|argument| argument.as_ref()))
        .stdin(Stdio::null())
        .stdout(Stdio::piped());
    command
}

/// Whether a peer is installed. If not, says how to get it.
pub fn has_peer(program: &str, package: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok();
    if !found {
        println!(
            "`{program}` is missing, so its figures are left out. Install it with: sudo apt-get install {package}"
        );
    }
    found
}

/// Runs the commands in turn, so that a change in the machine's load meets them all alike.
pub fn compare(commands: &mut [Command], rounds: usize) -> Result<Vec<Measurement>, String> {
    compare_on(None, commands, rounds)
}

fn compare_on(
    input: Option<&Path>,
    commands: &mut [Command],
    rounds: usize,
) -> Result<Vec<Measurement>, String> {
    let mut samples: Vec<Vec<Measurement>> = commands.iter().map(|_| Vec::new()).collect();
    for _ in 0..rounds {
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            samples.push(once(command, input).map_err(|error| format!("{command:?}: {error}"))?);
        }
    }
    let summarise = |mut samples: Vec<Measurement>| {
        samples.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
        let megabytes = samples.iter().map(|sample| sample.megabytes).fold(0.0, f64::max);
        Measurement { megabytes, ..samples.swap_remove(rounds / 2) }
    };
    Ok(samples.into_iter().map(summarise).collect())
}

/// The same, for commands that must all print the same.
pub fn agreeing(name: &str, commands: &mut [Command], rounds: usize) -> Result<Vec<Measurement>, String> {
    agreeing_on(None, name, commands, rounds)
}

/// The same, with a file as their standard input.
pub fn agreeing_on(
    input: Option<&Path>,
    name: &str,
    commands: &mut [Command],
    rounds: usize,
) -> Result<Vec<Measurement>, String> {
    let results = compare_on(input, commands, rounds)?;
    if results.iter().all(|result| result.output == results[0].output) {
        Ok(results)
    } else {
        Err(format!("the outputs of {name} differ"))
    }
}

fn once(command: &mut Command, input: Option<&Path>) -> std::io::Result<Measurement> {
    if let Some(input) = input {
        command.stdin(std::fs::File::open(input)?);
    }
    let (start, mut output) = (Instant::now(), Vec::new());
    let mut child = command.spawn()?;
    child.stdout.take().map(|mut stdout| stdout.read_to_end(&mut output)).transpose()?;
    let (succeeded, megabytes) = wait(child)?;
    let seconds = start.elapsed().as_secs_f64();
    if succeeded {
        Ok(Measurement { seconds, megabytes, output })
    } else {
        Err(std::io::Error::other("it failed"))
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn wait(child: Child) -> std::io::Result<(bool, f64)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers are to locals that outlive the call.
    let (result, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    if result < 0 {
        Err(std::io::Error::last_os_error())
    } else {
        Ok((status == 0, usage.ru_maxrss as f64 * unit / 1e6))
    }
}

#[cfg(not(unix))]
fn wait(mut child: Child) -> std::io::Result<(bool, f64)> {
    Ok((child.wait()?.success(), f64::NAN))
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

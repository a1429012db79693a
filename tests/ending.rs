//! A run that is ended from outside, or that the system gives too little memory.
#![cfg(unix)]

mod common;

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use common::{DIDACT, Folder, Ran};
use pretty_assertions::assert_eq;
use rustix::process::{Pid, Signal, kill_process};

/// Runs a line of the shell, in which `$0` is didact. No core is dumped.
fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -c 0; {line}"), DIDACT]).current_dir(folder.path(""));
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Waits until a program that starts with `DPRINT` has run for long enough to be in its endless loop.
#[cfg(target_os = "linux")]
fn await_loop(child: &mut Child) {
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    let id = child.id();
    let ticks = || -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{id}/stat")).unwrap();
        status.rsplit(") ").next().unwrap().split(' ').nth(11).unwrap().parse().unwrap()
    };
    let start = ticks();
    while ticks() < start + 3 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}

#[cfg(target_os = "linux")]
const SPINS: &str = ".IFJcode24\nDPRINT int@0\nWRITE string@so\\010far\nLABEL a\nJUMP a\n";

#[cfg(target_os = "linux")]
#[test]
fn what_was_printed_survives_a_signal_which_is_then_raised_again() {
    let folder = Folder::with(&[("a.ifjcode", SPINS)]);
    std::os::unix::fs::symlink(DIDACT, folder.path("ic24int")).unwrap();
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::QUIT, Signal::XCPU, Signal::ALARM] {
        for program in ["\"$0\" run", "./ic24int"] {
            // The tests themselves may have been started with some signals ignored.
            let line = format!("exec env --default-signal {program} a.ifjcode > out");
            let mut child = shell(&folder, &line).spawn().unwrap();
            await_loop(&mut child);
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
            assert_eq!(folder.read("out").unwrap(), "so\nfar");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&[("a.ifjcode", SPINS)]);
    let mut child = shell(&folder, "trap '' HUP; exec \"$0\" run a.ifjcode").spawn().unwrap();
    await_loop(&mut child);
    [Signal::HUP, Signal::TERM].into_iter().for_each(|signal| send(&child, signal));
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn a_reader_that_takes_nothing_does_not_hold_up_a_signal() {
    let folder = Folder::with(&[("a.parl", "while (true) { __print 1; }")]);
    let mut child = shell(&folder, "exec \"$0\" run a.parl").spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    send(&child, Signal::TERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
}

#[test]
fn any_ending_signal_saves_the_picture() {
    let folder = Folder::with(&[("a.parl", "__clear #ff0000; while (true) { __print 1; }")]);
    let mut child = shell(&folder, "exec \"$0\" run a.parl --size 1x1 --screen a.ppm").spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    send(&child, Signal::TERM);
    assert_eq!(child.wait_with_output().unwrap().status.signal(), Some(Signal::TERM.as_raw()));
    assert_eq!(folder.read("a.ppm").unwrap(), "P3\n1 1\n255\n255 0 0\n");
}

#[cfg(target_os = "linux")]
fn with_memory(folder: &Folder, kilobytes: u32, arguments: &str) -> Ran {
    shell(folder, &format!("ulimit -v {kilobytes}; exec \"$0\" {arguments}")).output().unwrap().into()
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_program_runs_in_a_small_address_space() {
    let folder = Folder::with(&[("a.parir", ".main\npush 1\nprint\nhalt\n"), ("a.parl", "__print 1;")]);
    for kilobytes in [1 << 20, 600_000, 100_000] {
        for arguments in ["run a.parir", "run a.parl --machine parir"] {
            let ran = with_memory(&folder, kilobytes, arguments);
            assert_eq!((ran.code, &*ran.output, &*ran.errors), (Some(0), "1\n", ""));
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_the_system_refuses_is_an_ordinary_fault() {
    let folder = Folder::with(&[
        ("a.parl", "fun f(x:int) -> int { return f(x + 1) + 1; }\n__print 1;\n__print f(1);"),
        ("a.exp2", "print 1; pushf 100000000;"),
    ]);
    for (arguments, message) in [
        ("run a.parl", "in `f`"),
        ("run a.parl --machine parir", "in `.f`"),
        ("run a.exp2", "the system has no more memory for the program"),
    ] {
        let ran = with_memory(&folder, 100_000, arguments);
        assert_eq!((ran.code, &*ran.output), (Some(70), "1\n"));
        assert!(ran.errors.starts_with("fault[") && ran.errors.contains(message), "{}", ran.errors);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_didact_cannot_do_without_ends_it_with_a_message_and_the_output() {
    let doubling =
        ".IFJcode24\nWRITE int@1\nDEFVAR GF@s\nMOVE GF@s string@x\nLABEL a\nCONCAT GF@s GF@s GF@s\nJUMP a\n";
    let folder = Folder::with(&[("a.ifjcode", doubling), ("a.parl", &" ".repeat(16 << 20))]);
    for (arguments, output) in [("run a.ifjcode", "1"), ("check a.parl", "")] {
        let ran = with_memory(&folder, 100_000, arguments);
        assert_eq!((ran.code, &*ran.output), (Some(70), output), "{ran:?}");
        assert!(
            ran.errors.contains("the system has no more memory") && !ran.errors.contains("panicked"),
            "{ran:?}"
        );
    }
}

//! Programs that nobody thought of: each generated program must write, draw and exit the same on the VM and
//! on its course machine, with and without optimisation. Its assembly must survive a round trip too.
//!
//! `DIDACT_PROGRAMS` sets how many programs each language gets, `DIDACT_SEED` the first seed, and `DIDACT`
//! the binary, for a longer run on a release build.

#[path = "../common/mod.rs"]
mod common;
mod generator;
mod languages;

use std::process::Command;

use common::{Folder, Ran};
use generator::{Generator, Templates};

const INPUT: &str = "7\n-3\n0\n12\n1\n5\n2\n2\n9\n-1\n4\n8\n";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

struct Case {
    folder: Folder,
    /// The program's file and its options.
    source: Vec<&'static str>,
    draws: bool,
}

impl Case {
    fn didact(&self, arguments: &[&[&str]]) -> Ran {
        let mut command = Command::new(std::env::var("DIDACT").as_deref().unwrap_or(common::DIDACT));
        command.args(arguments.concat()).current_dir(self.folder.path(""));
        command.stdin(std::fs::File::open(self.folder.path("input")).unwrap()).output().unwrap().into()
    }

    /// The exit code, the output and the display.
    fn run(&self, program: &[&str], flags: &[&str]) -> (Option<i32>, String, Option<String>) {
        let _ = std::fs::remove_file(self.folder.path("screen.ppm"));
        let screen: &[&str] =
            if self.draws { &["--seed", "1", "--size", "9x9", "--screen", "screen.ppm"] } else { &[] };
        let ran = self.didact(&[&["run"], program, flags, screen]);
        assert!(matches!(ran.code, Some(0 | 57 | 58 | 70)), "{ran:?}");
        (ran.code, ran.output, self.folder.read("screen.ppm"))
    }

    /// Writes the program's assembly to `file`.
    fn compile(&self, flags: &[&str], file: &str) {
        let ran = self.didact(&[&["compile"], &self.source, flags, &["-o", file]]);
        assert_eq!(ran.code, Some(0), "{ran:?}");
    }

    /// Says whether the program ended without a fault.
    fn check(&self, machine: &str, assembly: &str, round_trip: bool) -> bool {
        let expected = self.run(&self.source, &[]);
        self.compile(&["--machine", "vm"], "plain.dvm");
        assert_eq!(self.run(&["plain.dvm"], &[]), expected, "the VM without optimisation");
        assert_eq!(self.run(&self.source, &["--machine", machine]), expected, "the course machine");
        assert_eq!(
            self.run(&self.source, &["--machine", machine, "-O"]),
            expected,
            "the course machine with -O"
        );
        for file in ["plain.dvm", assembly].into_iter().filter(|_| round_trip) {
            self.compile(&["--machine", machine], assembly);
            let disassembled = self.didact(&[&["compile", file]]).output;
            self.folder.write(file, &disassembled);
            assert_eq!(
                self.didact(&[&["compile", file]]).output,
                disassembled,
                "a second round trip of {file}"
            );
            assert_eq!(self.run(&[file], &[]), expected, "{file} after a round trip");
        }
        expected.0 == Some(0)
    }
}

fn agree(
    templates: &'static Templates,
    file: &'static str,
    options: &[&'static str],
    machine: &str,
    assembly: &str,
) {
    let (first, count, mut finished) = (setting("DIDACT_SEED", 0), setting("DIDACT_PROGRAMS", 40), 0);
    for seed in first..first + count {
        let mut generator = Generator::new(templates, seed);
        let (text, option) = (generator.program(), options[generator.below(options.len())]);
        let source = [file].into_iter().chain(option.split_whitespace()).collect();
        let case = Case {
            folder: Folder::with(&[(file, &text), ("input", INPUT)]),
            source,
            draws: machine == "parir",
        };
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            case.check(machine, assembly, seed % 8 == 0)
        })) {
            Ok(without_fault) => finished += u64::from(without_fault),
            Err(_) => panic!("seed {seed} {option}:\n{text}"),
        }
    }
    println!("{file}: {count} programs, of which {finished} ended without a fault");
    assert!(count < 40 || finished * 3 > count, "too many programs stop early to test much");
}

#[test]
fn parl() {
    agree(&languages::PARL, "program.parl", &["", "", "--enable integer-division"], "parir", "program.parir");
}

#[test]
fn ifj24() {
    agree(&languages::IFJ24, "program.zig", &["--enable all"], "ifjcode", "program.ifjcode");
}

#[test]
fn csc488() {
    agree(&languages::CSC488, "program.488", &[""], "csc488", "program.488asm");
}

#[test]
fn cuppa() {
    agree(&languages::CUPPA, "program.cuppa", &[""], "exp2", "program.exp2");
}

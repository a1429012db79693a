//! didact under the names of the course's IFJcode interpreters, called through links to the binary.
#![cfg(unix)]

use std::fs::{self, File};
use std::process::Command;

use pretty_assertions::assert_eq;

const ECHO: &str = "DEFVAR GF@x\nREAD GF@x float\nDPRINT GF@x\nWRITE GF@x\nWRITE nil@nil\nEXIT int@7\n";

struct Run {
    exit: i32,
    output: String,
    errors: String,
}

/// Runs the link `name` in a folder that holds `program` as the file `p.code`, with `3` as the input.
fn run(name: &str, arguments: &[&str], program: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let (link, input) = (folder.path().join(name), folder.path().join("input"));
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_didact"), &link).unwrap();
    fs::write(folder.path().join("p.code"), program).unwrap();
    fs::write(&input, "3\n").unwrap();
    let mut command = Command::new(link);
    let done =
        command.args(arguments).current_dir(&folder).stdin(File::open(input).unwrap()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { exit: done.status.code().unwrap(), output: text(done.stdout), errors: text(done.stderr) }
}

fn ic24int(arguments: &[&str], body: &str) -> Run {
    run("ic24int", arguments, &format!(".IFJcode24\n{body}"))
}

#[test]
fn each_name_accepts_only_its_own_header() {
    let editions = [("23", "0x1.8p+1"), ("24", "0x1.8p1null"), ("25", "0x1.8p+1null"), ("26", "0x1.8p+1nil")];
    for (year, output) in editions {
        for (header, _) in editions {
            let ran = run(&format!("ic{year}int"), &["p.code"], &format!(".IFJcode{header}\n{ECHO}"));
            let expected = if header == year { (7, output) } else { (51, "") };
            assert_eq!((ran.exit, &*ran.output), expected, "ic{year}int on IFJcode{header}");
        }
    }
}

#[test]
fn the_name_may_go_on_as_those_of_the_courses_downloads_do() {
    for name in ["ic25int.exe", "ic25int-linux-x86_64", "IC25INT_mac"] {
        assert_eq!(run(name, &["p.code"], ".IFJcode25\nEXIT int@3").exit, 3);
    }
    assert_eq!(run("ic25interval", &["p.code"], ".IFJcode25\nEXIT int@3").exit, 64);
}

#[test]
fn options_are_read_as_getopt_reads_them() {
    for arguments in [&["-sv", "p.code"][..], &["--sil", "--", "p.code"], &["p.code", "-vs", "--"]] {
        let ran = ic24int(arguments, ECHO);
        assert_eq!((ran.exit, &*ran.errors), (7, ""), "{arguments:?}");
    }
    assert_eq!(ic24int(&["--", "-v"], ECHO).exit, 60);
    assert_eq!(ic24int(&["-sx", "p.code"], ECHO).exit, 50);
}

#[test]
fn a_bad_command_line_is_50() {
    let cases: [(&[&str], &str); 3] = [
        (&[], "no file"),
        (&["p.code", "p.code"], "more than one file"),
        (&["--stats", "p.code"], "`--stats`"),
    ];
    for (arguments, cause) in cases {
        let ran = ic24int(arguments, ECHO);
        assert_eq!((ran.exit, &*ran.output), (50, ""));
        assert!(ran.errors.contains(cause), "{}", ran.errors);
    }
}

#[test]
fn a_missing_file_is_60() {
    let ran = ic24int(&["absent.code"], "");
    assert_eq!(ran.exit, 60);
    assert!(ran.errors.contains("absent.code"), "{}", ran.errors);
}

#[test]
fn errors_in_the_program_have_the_courses_codes() {
    for (body, exit) in [("FLY", 51), ("LABEL a\nLABEL a", 52), ("WRITE GF@x", 54), ("EXIT int@50", 57)] {
        assert_eq!(ic24int(&["p.code"], body).exit, exit, "{body}");
    }
}

#[test]
fn help_runs_nothing() {
    for flag in ["-h", "--help"] {
        let ran = ic24int(&["p.code", flag], ECHO);
        assert_eq!(ran.exit, 0);
        assert!(ran.output.starts_with("Usage: ic24int"), "{}", ran.output);
    }
}

#[test]
fn verbose_traces_and_silent_overrides_it() {
    assert_eq!(ic24int(&["p.code"], ECHO).errors.lines().count(), 1);
    assert!(ic24int(&["p.code", "-v"], ECHO).errors.contains("WRITE nil@nil"));
    let silent = ic24int(&["--silent", "p.code", "--verbose"], ECHO);
    assert_eq!((silent.exit, &*silent.output, &*silent.errors), (7, "0x1.8p1null", ""));
    assert_eq!(ic24int(&["-s", "p.code"], "DPRINT GF@x").exit, 54);
}

#[test]
fn a_trace_shows_an_array_that_holds_itself() {
    let program = ".IFJcode26\nDEFVAR GF@a\nNEWARRAY GF@a int@1\nARRAYSET GF@a int@0 GF@a\nWRITE GF@a\n";
    let ran = run("ic26int", &["-v", "p.code"], program);
    let traced = ran.errors.lines().nth(3).unwrap_or_default();
    assert!(traced.contains("WRITE GF@a") && traced.ends_with("GF@a = array#0[array#0]"), "{}", ran.errors);
    assert_eq!(ran.exit, 53);
}

//! `didact challenge` and `didact shrink`, on implementations that are didact with a bug in front of it.

#![cfg(unix)]

mod common;

use common::{DIDACT, Folder, Ran, expect};

/// Runs a command of didact on an interpreter that first edits the program with `sed`.
fn with_bug(folder: &Folder, line: &str, language: &str, edit: &str) -> Ran {
    let script = format!(
        "sed -E '{edit}' \"$1\" > \"$1.edited\"\nexec '{DIDACT}' run --lang {language} \"$1.edited\"\n"
    );
    folder.write("mine", script);
    folder.didact(&[line.split(' ').collect(), vec!["--interpreter", "sh mine {}"]].concat())
}

const ADDS_FOR_TIMES: &str = r"s/([0-9a-z)]) \* /\1 + /g";

#[test]
fn a_bug_is_found_once_and_shrunk_to_a_golden_case() {
    let folder = Folder::with(&[]);
    let line = "challenge --lang cuppa --count 120 --seed 1";
    let ran = with_bug(&folder, &format!("{line} -j 1"), "cuppa", ADDS_FOR_TIMES);
    expect(&ran, 1, &["`*`", "the output differs", "1 finding in 120 programs", "didact test findings"]);
    let program = folder.read("findings/finding-1.cuppa").unwrap();
    assert!(program.contains('*') && program.split_whitespace().count() <= 6, "{program}");
    expect(&folder.didact(&["test", "findings"]), 0, &[]);
    expect(&with_bug(&folder, "test findings", "cuppa", ADDS_FOR_TIMES), 1, &["1 failed"]);
    assert_eq!(with_bug(&folder, &format!("{line} -j 3"), "cuppa", ADDS_FOR_TIMES).output, ran.output);
}

#[test]
fn a_right_implementation_gets_no_finding() {
    let folder = Folder::with(&[]);
    let compiler = format!("'{DIDACT}' compile --lang ifj26 -");
    let ran = folder.didact(&[
        "challenge",
        "--lang",
        "ifj26",
        "--kind",
        "all",
        "--count",
        "24",
        "--compiler",
        &compiler,
    ]);
    expect(&ran, 0, &["0 findings in 24 programs"]);
    assert!(!folder.path("findings").exists());
}

#[test]
fn a_crash_and_a_hang_are_findings() {
    for (deed, words) in [("kill -SEGV $$", "SIGSEGV"), ("sleep 60", "timed out")] {
        let script = format!("grep -q ' - ' \"$1\" && {deed}\nexec '{DIDACT}' run \"$1\"\n");
        let line = [
            "challenge",
            "--lang",
            "cuppa",
            "--count",
            "16",
            "--timeout",
            "1",
            "--interpreter",
            "sh mine {}",
        ];
        expect(&Folder::with(&[("mine", &script)]).didact(&line), 1, &[words, " - "]);
    }
}

#[test]
fn a_command_that_never_works_gets_advice() {
    let folder = Folder::with(&[]);
    for (command, words) in
        [("./missing", "cannot run `./missing`"), ("false", "refused it"), ("echo hello", "not valid")]
    {
        let ran = folder.didact(&["challenge", "--lang", "ifj24", "--compiler", command]);
        expect(&ran, 64, &["not even the smallest program works:\n", words, "\nhelp: "]);
    }
    assert!(!folder.path("findings").exists());
}

#[test]
fn a_program_of_the_user_s_is_shrunk_with_its_input() {
    let program = "// Areas.\ndeclare area(width, height, unit) {\n  put unit;\n  return width * height;\n}\n\
                   declare side = 0;\nget side;\nwhile (side <= 9) {\n  put area(side, 3, 1) + 2;\n  side = side + 1;\n}\n";
    let folder = Folder::with(&[("big.cuppa", program), ("big.in", "7\n8\n")]);
    expect(
        &with_bug(&folder, "shrink big.cuppa -o small.cuppa", "cuppa", ADDS_FOR_TIMES),
        0,
        &["from 53 to "],
    );
    let small = folder.read("small.cuppa").unwrap();
    assert!(small.contains('*') && small.len() < 16 && folder.read("small.in").is_none(), "{small}");
    expect(&folder.didact(&["test", "small.cuppa"]), 0, &[]);

    expect(&with_bug(&folder, "shrink big.cuppa", "cuppa", "s/#//"), 64, &["nothing to shrink"]);
    expect(&with_bug(&folder, "shrink big.cuppa -o big.cuppa", "cuppa", ADDS_FOR_TIMES), 64, &[]);
    assert_eq!(folder.read("big.cuppa").unwrap(), program);
}

#[test]
fn shrinking_keeps_a_value_that_a_variable_needs() {
    let folder =
        Folder::with(&[("big.sy", "int main() {\n  int a;\n  a = 0;\n  putint(a - 3);\n  return 0;\n}\n")]);
    let ran = with_bug(&folder, "shrink big.sy", "sysy", "s/a - /a + /");
    expect(&ran, 0, &["a = ", "return "]);
}

#[test]
fn a_constant_that_is_left_open_counts_where_it_never_runs() {
    let folder =
        Folder::with(&[("p.sy", "int main() {\n  putint(1);\n  return 0;\n  const int a = 0 / 0.;\n}\n")]);
    expect(&with_bug(&folder, "shrink p.sy", "sysy", "s/putint/putch/"), 0, &["the course leaves open"]);
}

#[test]
fn ctrl_c_keeps_what_was_found() {
    let script = format!(
        "echo >> calls; [ $(wc -l < calls) -eq 300 ] && kill -INT $PPID\n\
         sed -E '{ADDS_FOR_TIMES}' \"$1\" > \"$1.edited\"\nexec '{DIDACT}' run --lang cuppa \"$1.edited\"\n"
    );
    let folder = Folder::with(&[("mine", &script)]);
    let line = ["challenge", "--lang", "cuppa", "--count", "2000", "-j", "1", "--interpreter", "sh mine {}"];
    let ran = folder.didact(&line);
    expect(&ran, 1, &["interrupted", "findings/finding-1.cuppa"]);
    assert!(!ran.output.contains("in 2000 programs"), "{ran:?}");
    expect(&folder.didact(&["test", "findings"]), 0, &[]);
}

#[test]
fn a_search_can_end_at_its_first_finding() {
    let ran =
        with_bug(&Folder::with(&[]), "challenge --lang cuppa --count 2000 --first", "cuppa", ADDS_FOR_TIMES);
    expect(&ran, 1, &["1 finding in "]);
    assert!(!ran.output.contains("in 2000 programs"), "{ran:?}");
}

#[test]
fn mistakes_that_share_a_wrong_exit_code_are_one_finding() {
    let script =
        format!("'{DIDACT}' run --disable funexp \"$1\"; code=$?; [ $code = 5 ] && exit 3; exit $code\n");
    let line =
        ["challenge", "--lang", "ifj24", "--kind", "invalid", "--count", "64", "--interpreter", "sh mine {}"];
    expect(
        &Folder::with(&[("mine", &script)]).didact(&line),
        1,
        &["the exit code 5", "1 finding in 64 programs"],
    );
}

//! `didact test` on a user's compiler, runner or interpreter passes only what it has checked.

#![cfg(unix)]

mod common;

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use common::{DIDACT, Folder, Ran, expect};
use pretty_assertions::assert_eq;
use rustix::process::{Pid, Signal, kill_process};

const SUM: &str = "__print 1 + 2;\n";
const UNDECLARED: &str = "__print nothing;\n";
const PRINTS_3: &str = r"printf '.main\npush 3\nprint\nhalt\n'";

fn ifj24(body: &str) -> String {
    format!("const ifj = @import(\"ifj24.zig\");\npub fn main() void {{ {body} }}\n")
}

/// Temporary files go to the folder's `tmp`, where a test can see what is left.
fn test(folder: &Folder, arguments: &[&str]) -> Ran {
    std::fs::create_dir_all(folder.path("tmp")).unwrap();
    let mut command = folder.command(&[&["test", "t"], arguments].concat());
    command.env("TMPDIR", folder.path("tmp")).output().unwrap().into()
}

fn compiler(folder: &Folder, script: &str, more: &[&str]) -> Ran {
    folder.write("mine.sh", script);
    test(folder, &[&["--compiler", "sh mine.sh"], more].concat())
}

fn interpreter(folder: &Folder, script: &str, more: &[&str]) -> Ran {
    folder.write("mine.sh", script);
    test(folder, &[&["--interpreter", "sh mine.sh {}"], more].concat())
}

#[test]
fn another_years_header_is_refused() {
    let folder = Folder::with(&[("t/a.zig", &ifj24("ifj.write(5);")), ("t/a.out", "5")]);
    let with = |year| compiler(&folder, &format!("echo '# mine\n.ifjCODE{year}\nWRITE int@5'"), &[]);
    expect(&with(24), 0, &["1 passed"]);
    let parts = ["is not valid IFJcode24", "must start with the header `.IFJcode24`"];
    [23, 25].into_iter().for_each(|year| expect(&with(year), 1, &parts));
    folder.write("t/a.exit", "accept");
    expect(&with(23), 1, &parts);
}

#[test]
fn a_refusal_comes_from_the_compiler_and_a_fault_from_the_program() {
    let folder = Folder::with(&[("t/a.zig", &ifj24("ifj.write(absent);")), ("t/a.exit", "3")]);
    let exits_late = "echo '.IFJcode24\nEXIT int@3'";
    expect(&compiler(&folder, "exit 3", &[]), 0, &["1 passed"]);
    expect(&compiler(&folder, exits_late, &[]), 1, &["it compiled, expected a refusal with exit 3"]);
    folder.write("t/a.exit", "0 3");
    expect(&compiler(&folder, exits_late, &[]), 1, &["exit 3 came from the running program"]);

    folder.write("t/a.zig", ifj24("var n = 1; n = 0; ifj.write(1 / n);"));
    folder.write("t/a.exit", "57");
    expect(&compiler(&folder, "exit 57", &[]), 1, &["expected 57 from the running program"]);
    expect(&compiler(&folder, "echo '.IFJcode24\nEXIT int@57'", &[]), 0, &["1 passed"]);
}

#[test]
fn the_suites_references_count_and_not_didacts_result() {
    let folder = Folder::with(&[
        ("t/in/a.cuppa", "declare n; get n; put n + 1"),
        ("t/in/a.in1", "8\n"),
        ("t/ref/a.ref1", "9\n"),
    ]);
    expect(&compiler(&folder, "echo 'input n; print + n 1;'", &[]), 0, &["1 passed"]);
    expect(&compiler(&folder, "echo 'print 1;'", &[]), 1, &["- 9", "expected by: t/ref/a.ref1"]);
}

#[test]
fn a_case_with_only_didacts_words_is_judged_against_didact() {
    let folder = Folder::with(&[("t/a.parl", SUM), ("t/a.listing", ".main\n")]);
    let parts = ["the output differs", "expected by: didact's own result", "1 case has no expectation"];
    expect(&compiler(&folder, "echo '.main\nhalt'", &[]), 1, &parts);
}

#[test]
fn an_uncaught_exception_is_a_crash_and_its_end_is_shown() {
    let folder = Folder::with(&[("t/a.parl", UNDECLARED), ("t/a.exit", "reject")]);
    let trace = format!("Traceback (most recent call last):\n{}KeyError: 4", "  File x, line 1\n".repeat(40));
    let ending = |errors: &str, code| format!("cat >&2 <<'END'\n{errors}\nEND\nexit {code}");
    for (errors, code, part) in [
        (trace.as_str(), 1, "26 more lines ..."),
        (&trace, 1, "KeyError: 4"),
        ("Exception in thread \"main\" java.lang.NullPointerException", 1, "an uncaught exception"),
        ("thread 'main' panicked at src/main.rs:2:5:", 101, "a panic"),
        ("panic: no\n\ngoroutine 1 [running]:", 2, "a panic"),
        ("python3: can't open file 'mine.py'", 2, "not found"),
    ] {
        expect(&compiler(&folder, &ending(errors, code), &[]), 1, &["the compiler crashed", part]);
        expect(&interpreter(&folder, &ending(errors, code), &[]), 1, &["the program crashed", part]);
    }
    expect(&compiler(&folder, &ending(&trace, 3), &[]), 0, &["1 passed"]);
}

#[test]
fn debugging_text_in_the_code_is_explained() {
    let folder = Folder::with(&[("t/a.parl", SUM), ("t/a.out", "3\n")]);
    let ran = compiler(&folder, &format!("echo 'parsed: fine'; {PRINTS_3}"), &[]);
    expect(&ran, 1, &["not valid PArIR", "debugging text belongs on standard error, or the code in {out}"]);
    assert!(!ran.output.contains("didact-test"), "{ran:#?}");
    expect(&compiler(&folder, "true", &[]), 1, &["the compiler printed nothing", "--compiler-output"]);
}

#[test]
fn a_timeout_shows_what_had_been_printed() {
    let folder = Folder::with(&[("t/a.parl", SUM), ("t/a.out", "3\n")]);
    let parts = ["timed out after 1 s", "it had printed:\n    77\n"];
    expect(&interpreter(&folder, "echo 77; sleep 60", &["--timeout", "1"]), 1, &parts);
    let loops = "echo '.main\npush 77\nprint\npush #PC+0\njmp'";
    expect(&compiler(&folder, loops, &["--timeout", "1"]), 1, &parts);
}

#[test]
fn no_ratio_is_given_against_no_steps() {
    let folder = Folder::with(&[("t/a.zig", &ifj24("")), ("t/a.out", "")]);
    let ran = compiler(&folder, "echo '.IFJcode24\nCREATEFRAME\nCREATEFRAME'", &["--steps"]);
    expect(&ran, 0, &["2 against 0 for didact -O\n"]);
    assert!(!ran.output.contains("times"), "{ran:#?}");
}

/// Sends a signal once the compiler has started, and then lets the compiler go on.
fn signalled(folder: &Folder, mut command: Command, signal: Signal) -> Ran {
    folder.write("mine.sh", format!("touch started; until [ -e go ]; do sleep 0.05; done; {PRINTS_3}"));
    command
        .args(["test", ".", "--compiler", "sh mine.sh", "--junit", "report.xml"])
        .current_dir(folder.path(""));
    let run = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let start = Instant::now();
    while !folder.path("started").exists() {
        assert!(start.elapsed() < Duration::from_secs(20), "the compiler never started");
        std::thread::sleep(Duration::from_millis(20));
    }
    kill_process(Pid::from_child(&run), signal).unwrap();
    folder.write("go", "");
    run.wait_with_output().unwrap().into()
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&[("a.parl", SUM), ("v1.2/b.parl", SUM)]);
    let mut nohup = Command::new("nohup");
    nohup.arg(DIDACT);
    expect(&signalled(&folder, nohup, Signal::HUP), 0, &["2 passed, 0 failed"]);
    let report = folder.read("report.xml").unwrap();
    assert!(report.contains(r#"classname="cases""#) && report.contains(r#"classname="v1_2""#), "{report}");
}

#[test]
fn junit_says_that_a_run_was_interrupted() {
    let folder = Folder::with(&[("a.parl", SUM)]);
    expect(&signalled(&folder, Command::new(DIDACT), Signal::TERM), 130, &["interrupted"]);
    let report = folder.read("report.xml").unwrap();
    for part in
        [r#"tests="1" failures="0" errors="1""#, r#"<error message="interrupted after 0 of 1 cases"/>"#]
    {
        assert!(report.contains(part), "no `{part}` in {report}");
    }
}

#[test]
fn a_fault_shows_its_assembly_and_a_debug_command_that_works() {
    let folder = Folder::with(&[("t/a.cuppa", "put 1"), ("t/a.out", "1\n"), ("t/a.in", "0\n")]);
    let script = "echo 'noop;\ninput n;\nprint / 1 n;\nstop;'";
    for more in [&[][..], &["--keep", "kept"]] {
        let ran = compiler(&folder, script, more);
        expect(&ran, 1, &["    2 | input n;\n  > 3 | print / 1 n;\n    4 | stop;\n", "--input t/a.in"]);
        assert!(!ran.output.contains("didact-test"), "{ran:#?}");
        let command = ran.output.lines().find_map(|line| line.strip_prefix("  debug: didact ")).unwrap();
        folder.write("script", "continue\n");
        let mut debug = folder.command(&command.split(' ').collect::<Vec<_>>());
        let debugged =
            Ran::from(debug.stdin(std::fs::File::open(folder.path("script")).unwrap()).output().unwrap());
        assert!(debugged.errors.contains("division-by-zero"), "{debugged:#?}");
    }
}

#[test]
fn keep_saves_the_code_and_output_of_failing_cases_only() {
    let folder =
        Folder::with(&[("t/a.parl", SUM), ("t/a.out", "3\n"), ("t/b.parl", SUM), ("t/b.out", "4\n")]);
    expect(&compiler(&folder, PRINTS_3, &["--keep", "t/kept"]), 1, &["kept: t/kept/t/b.parl.course.parir"]);
    assert_eq!(folder.read("t/kept/t/b.parl.course.parir").unwrap(), ".main\npush 3\nprint\nhalt\n");
    assert_eq!(folder.read("t/kept/t/b.parl.course.actual").unwrap(), "3\n");
    assert_eq!(folder.read("t/kept/t/a.parl.course.parir"), None);
    assert_eq!(std::fs::read_dir(folder.path("tmp")).unwrap().count(), 0);
    expect(&test(&folder, &["--keep", "t/kept"]), 1, &["b.parl.vm.actual", "2 passed, 2 failed"]);
    expect(&test(&folder, &["--keep", "t/a.out"]), 74, &["cannot write `t/a.out`"]);
}

#[test]
fn a_fixed_output_file_is_fresh_for_every_case() {
    let folder = Folder::with(&[]);
    for number in 0..6 {
        folder.write(&format!("t/{number}.parl"), format!("__print {number};"));
        folder.write(&format!("t/{number}.out"), format!("{number}\n"));
    }
    let fixed = ["--compiler-output", "code.txt", "-j4"];
    let script = format!("echo chatter; '{DIDACT}' compile --lang parl - > code.txt; sleep 0.05");
    expect(&compiler(&folder, &script, &fixed), 0, &["6 passed"]);
    let modified = || folder.path("code.txt").metadata().unwrap().modified().unwrap();
    let before = modified();
    let parts = ["did not write `code.txt`", "--compiler-output code.txt", "0 passed, 6 failed"];
    expect(&compiler(&folder, "true", &fixed), 1, &parts);
    assert_eq!(modified(), before);
    expect(&compiler(&folder, "true", &["--compiler-output", "t/0.out"]), 64, &["will not be overwritten"]);
}

#[test]
fn a_runner_runs_the_compilers_output() {
    let folder =
        Folder::with(&[("t/a.cuppa", "declare n; get n; put n"), ("t/a.in", "4\n"), ("t/a.out", "4\n")]);
    expect(&compiler(&folder, "echo cat", &["--runner", "sh {}"]), 0, &["1 passed"]);
    expect(&compiler(&folder, "echo '#!/bin/sh\ncat'", &["--runner", "{}"]), 0, &["1 passed"]);
    let ran = compiler(&folder, "echo 'echo $0 >&2; exit 1'", &["--runner", "sh {}"]);
    expect(&ran, 1, &["exit 1, expected 0", "<compiled code>", "--runner 'sh {}'"]);
    folder.write("t/a.exit", "fault");
    expect(&compiler(&folder, "echo 'cat; exit 9'", &["--runner", "sh {}"]), 0, &["1 passed"]);
    expect(
        &compiler(&folder, "exit 9", &["--runner", "sh {}"]),
        1,
        &["refused it with exit 9, expected fault"],
    );
}

#[test]
fn an_interpreters_fault_is_any_ordinary_failure_unless_the_course_numbers_it() {
    let folder = Folder::with(&[("t/a.cuppa", "put 1; put 1 / 0")]);
    for (script, code, part) in [
        ("echo 1; exit 2", 0, "1 passed"),
        ("exit 2", 1, "[interpreter] the output differs"),
        ("echo 1", 1, "exit 0, expected fault"),
        ("echo 1; kill -s SEGV $$", 1, "crashed"),
        ("echo 1; exit 139", 1, "crashed"),
    ] {
        expect(&interpreter(&folder, script, &[]), code, &[part]);
    }
    let folder =
        Folder::with(&[("t/a.zig", &ifj24("var n = 1; n = 0; ifj.write(1 / n);")), ("t/a.exit", "fault")]);
    expect(&interpreter(&folder, "exit 57", &[]), 0, &["1 passed"]);
    expect(&interpreter(&folder, "exit 1", &[]), 1, &["exit 1, expected 57"]);
}

#[test]
fn what_an_interpreter_cannot_show_is_skipped_and_not_passed() {
    let folder = Folder::with(&[
        ("t/checks.parl", SUM),
        ("t/checks.exit", "accept"),
        ("t/draws.parl", "__clear #010203;"),
        ("t/prints.parl", SUM),
        ("t/refused.parl", UNDECLARED),
    ]);
    let parts = ["SKIP t/checks.parl", "SKIP t/draws.parl", "2 passed, 0 failed"];
    expect(&interpreter(&folder, &format!("'{DIDACT}' run \"$1\""), &[]), 0, &parts);
}

#[test]
fn any_code_is_a_normal_end_where_the_output_file_gives_it() {
    let folder = Folder::with(&[("t/a.parl", SUM), ("t/flags", "--out-ends-with-exit")]);
    for code in [0, 1, 65, 101, 127, 139, 255] {
        folder.write("t/a.out", format!("3\n{code}\n"));
        expect(&interpreter(&folder, &format!("printf 3; exit {code}"), &[]), 0, &["1 passed"]);
    }
    expect(&interpreter(&folder, "echo 3; exit 139", &[]), 1, &["exit 139, expected 255"]);
    expect(
        &compiler(&folder, "exit 255", &["--runner", "{}"]),
        1,
        &["expected 255 from the running program"],
    );
}

#[test]
fn an_implementation_is_named_in_one_way() {
    let folder = Folder::with(&[("t/a.parl", SUM)]);
    let misuses: [(&[&str], &str); 7] = [
        (&["--runner", "sh {}"], "--compiler"),
        (&["--compiler", "cat", "--runner", "sh"], "write {} for the file to run"),
        (&["--compiler", "cat", "--interpreter", "sh {}"], "cannot be used with"),
        (&["--interpreter", "sh {}", "--runner", "sh {}"], "cannot be used with"),
        (&["--interpreter", "sh {}", "--steps"], "cannot be used with"),
        (&["--interpreter", "sh {}", "--bless"], "cannot be used with"),
        (&["--compiler", "cc {out}", "--compiler-output", "x"], "either {out} or"),
    ];
    misuses.iter().for_each(|(arguments, message)| expect(&test(&folder, arguments), 64, &[message]));
}

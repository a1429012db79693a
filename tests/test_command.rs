//! `didact test`, on didact itself and on compilers that are right, wrong and ill-behaved.

mod common;

use common::{Folder, expect};
use pretty_assertions::assert_eq;

const SUM: &str = "__print 1;\n__print 1 + 2;\n";
const UNDECLARED: &str = "__print nothing;\n";

#[test]
fn counts_each_route_and_says_nothing_else() {
    let folder = Folder::with(&[
        ("a/sum.PARL", SUM),
        ("a/sum.OUT", "1\n3\n"),
        ("a/deep/echo.exp1", "input x; print x;"),
        ("a/deep/echo.in", "5\n"),
        ("a/deep/echo.out", "5\n"),
        ("a/vm/one.pl0", "! 1."),
        ("a/vm/one.out", "1\n"),
        ("a/vm/flags", "--machine vm"),
        ("a/notes.txt", ""),
    ]);
    let runs: [(&[&str], usize); 6] = [
        (&[], 4),
        (&["a/vm/one.pl0"], 4),
        (&["--route", "vm"], 3),
        (&["--route", "all"], 13),
        (&["-O", "--filter", "sum"], 2),
        (&["--filter", "echo", "--filter", "one", "-j1"], 2),
    ];
    for (arguments, passed) in runs {
        let ran = folder.didact(&[&["test", "a"], arguments].concat());
        assert_eq!(
            (ran.code, ran.output, ran.errors),
            (Some(0), format!("{passed} passed, 0 failed\n"), String::new())
        );
    }
}

#[test]
fn a_failure_has_a_diff_and_the_command_that_repeats_it() {
    let folder = Folder::with(&[("my sum.parl", SUM), ("my sum.out", "1\n4 \r\n\t5")]);
    let ran = folder.didact(&["test", "--route", "course", "-O", "my sum.parl"]);
    let report = "\
FAIL my sum.parl [course -O] the output differs at line 2 (- expected, + actual)
  @ line 1
    1
  - 4 \u{240D}
  - \u{2409}5 (no line end)
  + 3
  expected by: my sum.out
  repeat: didact test --route course -O 'my sum.parl'

0 passed, 1 failed
";
    assert_eq!((ran.code, ran.output.as_str()), (Some(1), report));
}

#[test]
fn every_kind_of_expectation_is_enforced() {
    let wrong = [
        (SUM, "exit", "reject", "it compiled, expected a refusal"),
        (SUM, "exit", "3 4", "exit 0, expected 3 or 4"),
        (SUM, "exit", "maybe", "the .exit file holds `maybe`"),
        (UNDECLARED, "exit", "accept", "exit 65, expected accept"),
        (UNDECLARED, "exit", "fault", "refused it with exit 65, expected fault"),
        (SUM, "err", "warning\n", "[vm] standard error differs"),
        (SUM, "listing", ".main\n", "[course] the listing differs"),
        ("__write 1, 0, #000007;", "ppm", "P3 2 1 255 0 0 0 0 0 8", "1 pixel, first at column 1 of row 0"),
        (SUM, "ppm", "P3 1 1 255 0 0 0", "differs in its size"),
        (SUM, "skip", "course", "the .skip file holds `course`"),
        ("while (true) { }", "out", "", "the program timed out after 2 s"),
    ];
    for (program, extension, expectation, reason) in wrong {
        let folder = Folder::with(&[
            ("a.parl", program),
            (&format!("a.{extension}"), expectation),
            ("flags", "--size 2x1"),
        ]);
        expect(&folder.didact(&["test", ".", "--timeout", "2"]), 1, &[reason]);
    }
}

#[test]
fn flags_reach_the_commands_that_take_them() {
    let folder = Folder::with(&[
        ("flags", "--size 9x9 --max-steps=1000 --enable integer-division"),
        ("in/flags", "--size 4x2\n--machine parir --annotate"),
        ("in/a.parl", "__print __width; __print 7 / 2;"),
        ("in/a.out", "4\n3\n"),
        ("in/b.parl", UNDECLARED),
        ("in/b.exit", "reject"),
    ]);
    expect(&folder.didact(&["test", "in", "--route", "all"]), 0, &["6 passed, 0 failed"]);
}

#[test]
fn listings_are_not_compared_with_the_optimiser() {
    let folder = Folder::with(&[("a.parl", SUM), ("a.listing", "other\n")]);
    expect(&folder.didact(&["test", "-O", "."]), 0, &["2 passed"]);
}

#[test]
fn a_route_that_a_case_cannot_take_needs_a_reason() {
    let folder =
        Folder::with(&[("a.488", "{ var a[16380] : integer  a[9] := 1  put a[9] }"), ("a.out", "1")]);
    expect(&folder.didact(&["test", "."]), 1, &["machine-lacks", "1 passed, 1 failed"]);
    folder.write("a.skip", "course: too large\n");
    assert_eq!(
        folder.didact(&["test", "a.488"]).output,
        "SKIP a.488 [course] too large\n1 passed, 0 failed\n"
    );
}

#[test]
fn misuse_is_explained() {
    let folder = Folder::with(&[("empty/notes.txt", ""), ("a.parl", SUM), ("b.exp1", "")]);
    let misuses: [(&[&str], i32, &str); 10] = [
        (&["missing"], 66, "cannot read `missing`"),
        (&["empty"], 64, "no cases in `empty`"),
        (&[".", "--filter", "zebra"], 64, "no cases match"),
        (&["b.exp1", "--compiler", "cat"], 64, "no cases are source"),
        (&[".", "--compiler", "cat", "--bless"], 64, "cannot be used with"),
        (&[".", "--compiler", "front | back"], 64, "needs a shell"),
        (&[".", "--compiler", "'open"], 64, "quote"),
        (&[".", "--timeout", "0"], 64, "positive"),
        (&[".", "--junit", "a.parl"], 64, "will not be overwritten"),
        (&[".", "--junit", "missing/report.xml"], 74, "cannot write"),
    ];
    for (arguments, code, message) in misuses {
        expect(&folder.didact(&[&["test"], arguments].concat()), code, &[message]);
    }
}

#[test]
fn bless_writes_what_didact_does_and_keeps_what_holds() {
    let folder = Folder::with(&[
        ("flags", "--size 1x1"),
        ("draws.parl", "__clear #010203;"),
        ("mended.parl", SUM),
        ("mended.exit", "reject\n"),
        ("mended.err", "old\n"),
        ("mended.in", "kept"),
        ("mended.listing", ""),
        ("refused.parl", UNDECLARED),
        ("refused.out", "kept"),
        ("either.parl", UNDECLARED),
        ("either.exit", "3 65"),
    ]);
    expect(
        &folder.didact(&["test", "--bless", "."]),
        0,
        &["WROTE ./mended.out", "DELETED ./mended.exit", "8 passed"],
    );
    let files = [
        ("draws.ppm", Some("P3\n1 1\n255\n1 2 3\n")),
        ("mended.out", Some("1\n3\n")),
        ("mended.exit", None),
        ("mended.err", None),
        ("mended.ppm", None),
        ("mended.in", Some("kept")),
        ("mended.listing", Some(&folder.didact(&["compile", "mended.parl"]).output)),
        ("refused.exit", Some("reject\n")),
        ("refused.err", Some(&folder.didact(&["check", "refused.parl"]).errors)),
        ("refused.out", Some("kept")),
        ("either.exit", Some("3 65")),
    ];
    for (name, contents) in files {
        assert_eq!(folder.read(name).as_deref(), contents, "{name}");
    }
    assert_eq!(folder.didact(&["test", "--bless", "."]).output, "8 passed, 0 failed\n");
}

#[test]
fn bless_leaves_a_case_that_has_no_result() {
    let folder = Folder::with(&[
        ("a.parl", "while (true) { }"),
        ("a.out", "old"),
        ("b/b.parl", SUM),
        ("b/flags", "--wrong"),
    ]);
    expect(
        &folder.didact(&["test", "--bless", "--timeout", "1", "--route", "vm", "."]),
        1,
        &["timed out", "no result to bless"],
    );
    assert_eq!((folder.read("a.out").as_deref(), folder.read("b/b.exit")), (Some("old"), None));
}

#[test]
fn junit_is_well_formed_whatever_is_printed() {
    let program = ".IFJcode24\nWRITE string@<&\"]]>\\000\\027\\255\\239\\191\\191\n";
    let folder = Folder::with(&[
        ("a&b.ifjcode", program),
        ("a&b.out", ""),
        ("sum.parl", SUM),
        ("sum.skip", "vm: <why>"),
    ]);
    expect(&folder.didact(&["test", ".", "--junit", "report.xml"]), 1, &["1 passed, 1 failed"]);
    let report = folder.read("report.xml").unwrap();
    for part in [
        r#"tests="3" failures="1" errors="0" skipped="1""#,
        r#"name="a&amp;b.ifjcode [machine]""#,
        "+ &lt;&amp;&quot;]]&gt;\u{2400}\u{241B}\\xff\u{FFFD}",
        r#"<skipped message="&lt;why&gt;"/>"#,
    ] {
        assert!(report.contains(part), "no `{part}` in {report}");
    }
    assert!(!report.contains(|character: char| character.is_control() && character != '\n'));
}

#[test]
fn backslashes_in_a_command_are_kept_on_windows_only() {
    let ran = Folder::with(&[("a.parl", SUM)]).didact(&["test", ".", "--compiler", r".\build\mine.exe"]);
    let program = if cfg!(windows) { r".\build\mine.exe" } else { ".buildmine.exe" };
    expect(&ran, 1, &[&format!("cannot run `{program}`")]);
}

#[cfg(unix)]
mod compilers {
    use std::fs::File;
    use std::io::Read;
    use std::process::{Command, Stdio};
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process};
    use rustix::pty::{self, OpenptFlags};

    use super::common::{DIDACT, Folder, Ran, expect};
    use super::{SUM, UNDECLARED, assert_eq};

    /// Tests a compiler that is this shell script, in which `$1` is didact.
    fn command(folder: &Folder, script: &str, more: &[&str]) -> Command {
        folder.write("mine.sh", script);
        folder.command(&[&["test", ".", "--compiler", &format!("sh mine.sh '{DIDACT}'")], more].concat())
    }

    fn test(folder: &Folder, script: &str, more: &[&str]) -> Ran {
        command(folder, script, more).output().unwrap().into()
    }

    fn eventually(what: &str, holds: impl Fn() -> bool) {
        let start = Instant::now();
        while !holds() {
            assert!(start.elapsed() < Duration::from_secs(20), "never true: {what}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Starts a process in the background, and notes its id.
    const STRAGGLER: &str = "sleep 60 & echo $! > id; mv id straggler\n";

    /// A zombie has ended; whether anything collects it is up to the system.
    fn expect_no_straggler(folder: &Folder) {
        let id = folder.read("straggler").unwrap();
        eventually("the compiler's child has ended", || {
            let state = Command::new("ps").args(["-o", "stat=", "-p", id.trim()]).output().unwrap().stdout;
            matches!(state.trim_ascii().first(), None | Some(b'Z'))
        });
    }

    #[test]
    fn any_file_name_stays_one_argument() {
        let names = ["two words", "it's \"quoted\"", "příliš", "$HOME;*", "{out}{}", "-dash"]
            .map(|name| format!("{name}.parl"));
        let folder = Folder::with(&names.each_ref().map(|name| (name.as_str(), SUM)));
        for arguments in ["--lang parl -", "{}", "{} --output={out}"] {
            let compiler = format!("'{DIDACT}' compile {arguments}");
            let ran = folder
                .command(&["test", "--compiler", &compiler, "--"])
                .args(&names)
                .output()
                .unwrap()
                .into();
            expect(&ran, 0, &["6 passed, 0 failed"]);
        }
        expect(&folder.command(&["test", "--"]).args(&names).output().unwrap().into(), 0, &["12 passed"]);
    }

    #[test]
    fn a_wrong_compiler_is_caught_by_bare_programs() {
        let folder = Folder::with(&[
            ("sum.parl", SUM),
            ("draws.parl", "let x: int = 1; __write x + 1, 0, #ffffff;"),
            ("random.parl", "__print __random_int 1000000;"),
            ("refused.parl", UNDECLARED),
        ]);
        expect(&test(&folder, r#""$1" compile --lang parl -"#, &[]), 0, &["4 passed, 0 failed"]);
        let reasons = [
            "sum.parl [course] the output differs",
            "draws.parl [course] the display differs in 2 pixels",
            "refused.parl [course] it compiled, expected a refusal",
            "repeat: didact test --compiler 'sh mine.sh",
            "1 passed, 3 failed",
        ];
        expect(
            &test(&folder, r#""$1" compile --lang parl - | sed 's/^add/sub/; s/^inc/dec/'"#, &[]),
            1,
            &reasons,
        );
    }

    #[test]
    fn a_refusal_is_any_ordinary_failure_but_numbers_must_match() {
        let folder = Folder::with(&[("a.parl", UNDECLARED), ("a.exit", "reject"), ("a.err", "didact's own")]);
        for (script, code, part) in [
            ("exit 1", 0, "1 passed"),
            ("exit 255", 0, "1 passed"),
            ("kill -s KILL $$", 1, "the compiler crashed: signal 9 (SIGKILL)"),
            ("exit 139", 1, "a shell's for signal 11"),
            ("./not-built", 1, "a command it cannot run"),
        ] {
            expect(&test(&folder, script, &[]), code, &[part]);
        }
        folder.write("a.exit", "3 4");
        expect(&test(&folder, "exit 4", &[]), 0, &["1 passed"]);
        expect(&test(&folder, "echo why >&2; exit 5", &[]), 1, &["exit 5, expected 3 or 4", "why"]);
        expect(&folder.didact(&["test", ".", "--compiler", "./absent"]), 1, &["cannot run `./absent`"]);
        expect(&folder.didact(&["test", ".", "--compiler", "true {out}"]), 1, &["did not write {out}"]);
    }

    #[test]
    fn an_ill_behaved_compiler_fails_its_case_and_leaves_no_process() {
        for (misdeed, timeout, reason) in [
            ("wait", "2", "the compiler timed out after 2 s"),
            ("yes", "20", "flooded its output"),
            ("yes >&2", "20", "flooded its output"),
            ("kill -s KILL $$", "20", "crashed"),
            ("exit 1", "20", "refused it"),
        ] {
            let folder = Folder::with(&[("a.parl", "// bad"), ("b.parl", "// good")]);
            let script =
                format!("if grep -q good; then printf '.main\\nhalt\\n'; exit; fi\n{STRAGGLER}{misdeed}");
            expect(&test(&folder, &script, &["--timeout", timeout]), 1, &[reason, "1 passed, 1 failed"]);
            expect_no_straggler(&folder);
        }
    }

    #[test]
    fn an_interrupt_leaves_no_process() {
        let folder = Folder::with(&[("a.parl", SUM)]);
        let mut command = command(&folder, &format!("{STRAGGLER}wait"), &[]);
        let run = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        eventually("the compiler has started", || folder.path("straggler").exists());
        kill_process(Pid::from_child(&run), Signal::INT).unwrap();
        expect(&run.wait_with_output().unwrap().into(), 130, &["interrupted after 0 of 1 cases"]);
        expect_no_straggler(&folder);
    }

    #[test]
    fn steps_are_compared_with_optimised_code() {
        let folder = Folder::with(&[("a.cuppa", "put 1 + 2")]);
        let ran = test(&folder, "echo 'noop; noop; noop; print 3;'", &["--steps"]);
        let own = folder.didact(&["run", "--machine", "exp2", "-O", "--stats", "a.cuppa"]).errors;
        let comparison = format!("4 against {} for didact -O", own.trim().strip_prefix("steps: ").unwrap());
        expect(
            &ran,
            0,
            &[&format!("STEPS ./a.cuppa [course] {comparison}"), &format!("in all: {comparison}")],
        );
    }

    fn on_a_terminal(mut command: Command) -> String {
        let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
        let name = pty::ptsname(&screen, Vec::new()).unwrap();
        let terminal = File::options().read(true).write(true).open(name.to_str().unwrap()).unwrap();
        let mut run = command.stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap();
        drop(command);
        let mut shown = Vec::new();
        // The read ends with an error once the other side is closed.
        let _ = File::from(screen).read_to_end(&mut shown);
        assert_eq!(run.wait().unwrap().code(), Some(1));
        String::from_utf8(shown).unwrap()
    }

    #[test]
    fn a_terminal_gets_a_progress_bar_and_colours() {
        let folder = Folder::with(&[("a.parl", SUM), ("b.parl", SUM), ("b.out", "1\n4\n")]);
        let shown = on_a_terminal(folder.command(&["test", "."]));
        for part in ["1/2 cases", "\x1b[31mFAIL", "\x1b[31m- 4", "\x1b[32m+ 3", "2 passed, 2 failed"] {
            assert!(shown.contains(part), "no {part:?} in {shown:?}");
        }
        let mut plain = folder.command(&["test", "."]);
        plain.env("NO_COLOR", "1");
        let shown = on_a_terminal(plain);
        assert!(shown.contains("FAIL") && !shown.contains("\x1b[3"), "{shown:?}");
    }
}

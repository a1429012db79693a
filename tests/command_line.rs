//! The contract of the command line: exit codes, what goes to which stream, and that nothing is lost.

mod common;

use std::io::Read;
use std::process::Stdio;

use common::{Folder, Ran};

fn folder() -> Folder {
    Folder::with(&[
        ("good.cuppa", "put 6 * 7"),
        ("good.txt", "put 6 * 7"),
        ("code.txt", "print 42;"),
        ("wrong.cuppa", "declare total;\nput totl"),
        ("endless.cuppa", "while (1) put 1"),
        ("dot.parl", "__write 0, 1, #ff8000; __print __random_int 1000000;"),
        ("old", "precious"),
    ])
}

#[test]
fn each_mistake_has_its_exit_code_and_names_its_cause() {
    let folder = folder();
    let mistakes: [(&[&str], i32, &str); 14] = [
        (&[], 64, "Usage"),
        (&["run"], 64, "<FILE>"),
        (&["run", "good.cuppa", "--fast"], 64, "--fast"),
        (&["run", "missing.cuppa"], 66, "cannot read `missing.cuppa`"),
        (&["run", "good.txt"], 64, "name its language with --lang"),
        (&["run", "-"], 64, "what standard input holds"),
        (&["run", "good.txt", "--lang", "cupa"], 64, "did you mean `cuppa`"),
        (&["run", "good.cuppa", "--enable", "loops"], 64, "it has functions and declarations"),
        (&["run", "dot.parl", "--enable", "strict-division,integer-division"], 64, "exclude each other"),
        (&["run", "dot.parl", "--size", "0x4"], 64, "64x48"),
        (&["run", "wrong.cuppa"], 65, "there is a variable named `total`"),
        (&["compile", "dot.parl", "--machine", "exp1"], 65, "`exp1` lacks"),
        (&["compile", "good.cuppa", "-o", "no/such/folder"], 74, "cannot write `no/such/folder`"),
        (&["run", "good.cuppa", "--max-steps", "1"], 124, "limit of steps"),
    ];
    for (arguments, code, cause) in mistakes {
        let ran = folder.didact(arguments);
        assert!(
            ran.code == Some(code) && ran.errors.contains(cause) && ran.output.is_empty(),
            "{arguments:?}: {ran:?}"
        );
    }
}

#[test]
fn lang_and_machine_name_what_an_extension_does_not() {
    let folder = folder();
    assert_eq!(folder.didact(&["run", "good.txt", "--lang", "cuppa"]).output, "42\n");
    assert_eq!(folder.didact(&["run", "code.txt", "--machine", "exp1"]).output, "42\n");
    let filter = folder
        .command(&["compile", "--lang", "cuppa", "-"])
        .stdin(std::fs::File::open(folder.path("good.txt")).unwrap())
        .output();
    assert_eq!(Ran::from(filter.unwrap()).output, "\tprint (* 6 7) ;\n\tstop ;\n");
}

#[test]
fn list_names_languages_options_and_machines() {
    let list = folder().didact(&["list"]).output;
    assert!(
        ["ifj24", ".zig", "strict-division", "exp2", ".dvm"].iter().all(|word| list.contains(word)),
        "{list}"
    );
}

#[test]
fn diagnostics_can_be_json() {
    let ran = folder().didact(&["check", "--message-format", "json", "wrong.cuppa"]);
    let diagnostic: serde_json::Value = serde_json::from_str(&ran.errors).unwrap();
    assert_eq!((&diagnostic["kind"], &diagnostic["exit"]), (&"undeclared-name".into(), &65.into()));
    assert_eq!(
        diagnostic["span"],
        serde_json::json!({ "line": 2, "column": 5, "end_line": 2, "end_column": 9 })
    );
}

#[test]
fn a_near_miss_comes_with_its_edit() {
    for (file, text, column, meant) in [
        ("name.cuppa", "declare total = 1; put totl;", 24, "total"),
        ("keyword.cuppa", "declar x;", 1, "declare"),
        ("dash.cuppa", "put \u{2212}1;", 5, "-"),
        ("type.py", "x: itn = 1", 4, "int"),
        ("mnemonic.exp1", "prnt 1;", 1, "print"),
    ] {
        let ran = Folder::with(&[(file, text)]).didact(&["check", "--message-format", "json", file]);
        let first: serde_json::Value = serde_json::from_str(ran.errors.lines().next().unwrap()).unwrap();
        let edit = &first["suggestions"][0]["edits"][0];
        assert_eq!((&edit["span"]["column"], &edit["text"]), (&column.into(), &meant.into()), "{first}");
    }
}

#[test]
fn trace_and_stats_work_on_every_route() {
    let folder = folder();
    for machine in ["vm", "exp1"] {
        let ran = folder.didact(&["run", "good.cuppa", "--machine", machine, "--trace", "--stats"]);
        let (trace, stats) = ran.errors.trim_end().rsplit_once('\n').unwrap();
        assert_eq!(
            (ran.output.as_str(), stats),
            ("42\n", format!("steps: {}", trace.lines().count()).as_str())
        );
    }
}

#[test]
fn a_seed_and_a_size_are_honoured() {
    let folder = folder();
    let run = |seed| {
        folder.didact(&["run", "dot.parl", "--size", "2x2", "--screen", "dot.ppm", "--seed", seed]).output
    };
    assert!(run("1") == run("1") && run("1") != run("2"));
    assert_eq!(folder.read("dot.ppm").unwrap(), "P3\n2 2\n255\n255 128 0 0 0 0\n0 0 0 0 0 0\n");
}

#[test]
fn a_failed_command_leaves_files_as_they_were() {
    let folder = folder();
    assert_eq!(folder.didact(&["compile", "wrong.cuppa", "-o", "old"]).code, Some(65));
    assert_eq!(folder.didact(&["compile", "good.cuppa", "-o", "./good.cuppa"]).code, Some(64));
    assert_eq!(
        (folder.read("old").unwrap().as_str(), folder.read("good.cuppa").unwrap().as_str()),
        ("precious", "put 6 * 7")
    );
    assert_eq!(folder.didact(&["compile", "good.cuppa", "-o", "old"]).code, Some(0));
    assert!(folder.read("old").unwrap().contains("stop"));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 7);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_exit_74() {
    let folder = folder();
    for arguments in [
        &["run", "good.cuppa"][..],
        &["--help"],
        &["run", "endless.cuppa"],
        &["compile", "good.cuppa"],
        &["compile", "good.cuppa", "-o", "/dev/full"],
    ] {
        let ran = Ran::from(
            folder.command(arguments).stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap(),
        );
        assert!(ran.code == Some(74) && ran.errors.contains("No space left"), "{arguments:?}: {ran:?}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder();
    let mut child = folder
        .command(&["run", "endless.cuppa"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert_eq!((ran.code, ran.errors.as_str()), (Some(0), ""));
}

#[test]
fn output_is_flushed_before_a_read() {
    let folder = Folder::with(&[("ask.cuppa", "declare n; put 1; get n")]);
    let mut child = folder
        .command(&["run", "ask.cuppa"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut prompt = [0; 2];
    child.stdout.take().unwrap().read_exact(&mut prompt).unwrap();
    assert_eq!((&prompt, child.wait().unwrap().code()), (b"1\n", Some(70)));
}

#[test]
fn every_prelude_is_free_of_mistakes() {
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/grammar")).unwrap().flatten();
    for language in folders.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name()) {
        for options in ["--enable=all", "--disable=all"] {
            let ran = Folder::with(&[]).didact(&[
                "check",
                "--prelude",
                options,
                "--lang",
                language.to_str().unwrap(),
            ]);
            assert_eq!((ran.code, ran.errors.as_str()), (Some(0), ""), "{language:?}");
        }
    }
}

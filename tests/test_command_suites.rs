//! `didact test` reads suites as they are laid out, and says what it compared with.

mod common;

use common::{Folder, expect};
use pretty_assertions::assert_eq;

const TRIPLE: &str = "declare n; get n; put n * 3";
const SUM: &str = "__print 1 + 2;\n";

fn ifj24(body: &str) -> String {
    format!("const ifj = @import(\"ifj24.zig\");\npub fn main() void {{ {body} }}\n")
}

/// Tests on one route, so that a case counts once.
fn test(folder: &Folder, arguments: &[&str]) -> common::Ran {
    folder.didact(&[&["test", "--route", "vm"], arguments].concat())
}

#[track_caller]
fn expect_clean(ran: common::Ran, passed: usize) {
    let wanted = (Some(0), format!("{passed} passed, 0 failed\n"), String::new());
    assert_eq!((ran.code, ran.output, ran.errors), wanted);
}

#[test]
fn numbered_runs_are_read_from_in_and_ref() {
    let program = ifj24("const n = ifj.readi32(); if (n) |v| { ifj.write(12 / v); } else {}");
    let folder = Folder::with(&[
        ("in/deep/part.zig", &program),
        ("in/deep/part.in1", "3\n"),
        ("in/deep/part.in2", "0\n"),
        ("in/deep/part.in10", "6\n"),
        ("ref/deep/part.ref1", "4"),
        ("ref/deep/part.exit2", "57\n"),
        ("ref/deep/part.ref10", "2"),
    ]);
    for path in [".", "in", "in/deep/part.zig"] {
        expect_clean(test(&folder, &[path]), 3);
    }
    let from_within = folder.command(&["test", "."]).current_dir(folder.path("in/deep")).output();
    expect_clean(from_within.unwrap().into(), 6);

    folder.write("ref/deep/part.ref10", "5");
    folder.write("ref/deep/part.exit2", "0");
    let parts = [
        "FAIL in/deep/part.zig #2 [vm] exit 57, expected 0",
        "expected by: ref/deep/part.exit2",
        "FAIL in/deep/part.zig #10 [vm] the output differs",
        "expected by: ref/deep/part.ref10\n  input: in/deep/part.in10\n",
        "1 passed, 2 failed",
    ];
    expect(&test(&folder, &["in"]), 1, &parts);
    expect(&test(&folder, &["in", "--bless"]), 1, &["this case has another layout", "0 passed"]);
    assert_eq!(folder.read("ref/deep/part.ref10").unwrap(), "5");
}

#[test]
fn a_file_without_a_number_is_a_run_or_holds_for_all() {
    let folder = Folder::with(&[("a.cuppa", TRIPLE), ("a.in1", "1"), ("a.in2", "2"), ("a.exit", "fault")]);
    expect(&test(&folder, &["."]), 1, &["#2 [vm] exit 0, expected fault", "0 passed, 2 failed"]);
    folder.write("a.in", "no number");
    expect(&test(&folder, &["."]), 0, &["2 cases have no expectation", "3 passed"]);
}

#[test]
fn every_suffix_is_read_and_enforced() {
    let pairs = [("stdin", "stdout"), ("input", "ref"), ("in", "refoutput"), ("STDIN", "Expected")];
    for (input, output) in pairs {
        let output = format!("a.b.{output}");
        let folder =
            Folder::with(&[("a.b.cuppa", TRIPLE), (&format!("a.b.{input}"), "5"), (&output, "15\r\n")]);
        expect_clean(test(&folder, &["."]), 1);
        folder.write(&output, "16\n");
        expect(&test(&folder, &["a.b.cuppa"]), 1, &[&format!("expected by: {output}")]);
        folder.write("a.b.rc", "3\n");
        expect(&test(&folder, &["a.b.cuppa"]), 1, &["exit 0, expected 3", "expected by: a.b.rc"]);
    }
}

#[test]
fn a_folder_may_hold_one_case() {
    let folder = Folder::with(&[
        ("one/program.cuppa", TRIPLE),
        ("one/stdin", "2"),
        ("one/stdout", "6\n"),
        ("one/return", "0"),
        ("two/program.zig", &ifj24("ifj.write(absent);")),
        ("two/return", "3\n"),
    ]);
    expect_clean(test(&folder, &["."]), 2);
    folder.write("one/stdout", "7\n");
    folder.write("two/return", "4");
    expect(&test(&folder, &["."]), 1, &["by: ./one/stdout", "by: ./two/return", "0 passed, 2 failed"]);
    folder.write("two/second.zig", ifj24(""));
    expect(&test(&folder, &["two"]), 0, &["warning: `two/return` looks like", "2 cases have no expectation"]);
}

#[test]
fn an_exit_code_may_be_in_the_name() {
    let undefined = ifj24("ifj.write(absent);");
    let names = ["x2_ERR3.zig", "y.rc3.zig", "comp-3/deep/z.zig", "comp-7/w_ERR3.zig", "comp-2/wrong.zig"];
    let folder = Folder::with(&names.map(|name| (name, undefined.as_str())));
    let parts = [
        "FAIL ./comp-2/wrong.zig [vm] exit 3, expected 2",
        "expected by: the exit code in the case's name",
        "--exit-in-name .rc{}",
        "\n\n4 passed, 1 failed",
    ];
    let patterns = ["--exit-in-name", "_ERR{}", "--exit-in-name", ".rc{}", "--exit-in-name", "comp-{}/"];
    expect(&test(&folder, &[&["."], &patterns[..]].concat()), 1, &parts);
    expect(&test(&folder, &[".", "--exit-in-name", "_err{}"]), 64, &["finds a code in no case's path"]);
    expect(&test(&folder, &[".", "--exit-in-name", "_ERR"]), 64, &["needs one {}"]);
    folder.write("flags", "--exit-in-name _ERR{}");
    folder.write("x_ERR999.zig", &undefined);
    expect(&test(&folder, &["x_ERR999.zig"]), 1, &["the name holds `999`"]);
}

#[test]
fn an_output_file_may_end_with_the_exit_code() {
    let folder = Folder::with(&[("a.ifjcode", ".IFJcode24\nWRITE int@5\nEXIT int@7\n")]);
    for (contents, code, part) in [
        ("5\n7\n", 0, "1 passed"),
        ("5\r\n7", 0, "1 passed"),
        ("5\n8\n", 1, "exit 7, expected 8"),
        ("7\n", 1, "the output differs"),
        ("5\n256\n", 1, "ends with `256`, which is no exit code"),
        ("", 1, "which is no exit code"),
    ] {
        folder.write("a.out", contents);
        expect(&test(&folder, &[".", "--out-ends-with-exit"]), code, &[part]);
    }
    folder.write("a.out", "5\n7\n");
    folder.write("a.exit", "0");
    folder.write("flags", "--out-ends-with-exit");
    expect(&test(&folder, &["."]), 1, &["ends with exit 7, but 0 is expected too"]);
}

#[test]
fn a_file_that_looks_like_an_expectation_is_used_or_named() {
    let unused = ["a.ref", "a.ans", "a.parl.out", "a.1.in", "a.txt", "answers/a.out", "renamed.exit"];
    let folder = Folder::with(&[("a.parl", SUM), ("a.out", "3\n"), ("a.b.parl", SUM), ("a.b.out", "3\n")]);
    unused.iter().chain(&["notes.txt", "a.md"]).for_each(|name| folder.write(name, "0"));
    for (path, prefix, warned) in [(".", "./", &unused[..]), ("a.parl", "", &unused[..5])] {
        let ran = test(&folder, &[path]);
        assert_eq!((ran.code, ran.errors.lines().count()), (Some(0), warned.len()), "{ran:#?}");
        warned.iter().for_each(|name| expect(&ran, 0, &[&format!("warning: `{prefix}{name}` looks like")]));
    }
}

#[test]
fn cases_that_were_judged_against_didact_are_counted_above_the_last_line() {
    let folder = Folder::with(&[("a.parl", SUM), ("b.parl", SUM), ("c.parl", SUM), ("c.out", "3\n")]);
    assert_eq!(
        folder.didact(&["test", "."]).output,
        "2 cases have no expectation, and were judged against didact's own result\n6 passed, 0 failed\n"
    );
}

#[test]
fn reject_is_any_refusal_in_a_language_that_numbers_them() {
    let folder = Folder::with(&[
        ("a.zig", &ifj24("ifj.write(absent);")),
        ("a.exit", "reject"),
        ("b.ifjcode", "no header"),
        ("b.exit", "reject"),
    ]);
    expect_clean(folder.didact(&["test", ".", "--route", "all"]), 8);
    folder.write("flags", "--no-such-flag");
    expect(&folder.didact(&["test", "."]), 1, &["0 passed, 3 failed"]);
}

#[test]
fn flags_have_comments_and_are_named_in_a_failure() {
    let folder = Folder::with(&[
        ("flags", "# every option, as the docs' example has it\n--enable all  # --machine none\n"),
        ("deep/a.parl", "__print 7 / 2;"),
        ("deep/a.out", "3.5\n"),
    ]);
    expect_clean(folder.didact(&["test", "deep"]), 2);
    folder.write("deep/flags", "--enable integer-division");
    expect(&test(&folder, &["deep"]), 1, &["+ 3\n", "flags from: flags\n", "flags from: deep/flags\n"]);
    folder.write("flags", "--lang pascal");
    expect(&test(&folder, &["deep"]), 64, &["in `flags`: there is no language `pascal`"]);
}

#[test]
fn lang_takes_any_named_file_and_narrows_a_search() {
    let folder = Folder::with(&[
        ("sum.txt", SUM),
        ("sum.out", "3\n"),
        ("half.parl", "__print 7 / 2;"),
        ("half.out", "3\n"),
        ("other.pl0", "! 1."),
        ("other.out", "wrong"),
        ("script.py", "print(1)"),
    ]);
    expect(&test(&folder, &["sum.txt"]), 64, &["no cases in `sum.txt`", "--lang"]);
    expect_clean(folder.didact(&["test", "sum.txt", "--lang", "parl"]), 2);
    expect(&test(&folder, &[".", "--lang", "parl", "--enable", "integer-division"]), 0, &["1 passed"]);
    expect(
        &test(&folder, &[".", "--lang", "parl"]),
        1,
        &["repeat: didact test --route vm --lang parl ./half"],
    );
    expect(&test(&folder, &[".", "--lang", "prl"]), 64, &["did you mean `parl`"]);
    expect(&test(&folder, &[".", "--lang", "parl", "--enable", "loops"]), 64, &["no option `loops`"]);
    folder.write("flags", "--lang parl");
    expect_clean(folder.didact(&["test", "sum.txt"]), 2);
}

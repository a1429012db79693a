//! `didact generate`, and programs that nobody thought of: each must write, draw and exit the same on all of
//! didact's routes. `DIDACT_PROGRAMS` sets how many each dialect gets.

mod common;

use std::fs;

use common::{Folder, expect};

const DIALECTS: [&str; 10] = [
    "parl",
    "parl --enable integer-division",
    "ifj24 --enable all",
    "ifj26 --disable funexp",
    "ifj26 --enable all",
    "csc488",
    "cuppa",
    "pl0",
    "chocopy",
    "sysy",
];

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

/// The programs in a folder with an extension, by name.
fn programs(folder: &Folder, below: &str, extension: &str) -> Vec<(String, String)> {
    let paths = fs::read_dir(folder.path(below)).unwrap().map(|entry| entry.unwrap().path());
    let mut found: Vec<_> = (paths.filter(|path| path.extension().is_some_and(|own| own == extension)))
        .map(|path| (path.file_name().unwrap().display().to_string(), fs::read_to_string(path).unwrap()))
        .collect();
    found.sort();
    found
}

#[test]
fn all_routes_agree_even_where_the_course_is_silent() {
    let count = std::env::var("DIDACT_PROGRAMS").unwrap_or("160".to_string());
    for dialect in DIALECTS {
        let line = format!("challenge --itself --allow-open --count {count} --lang {dialect}");
        expect(&Folder::with(&[]).didact(&words(&line)), 0, &[&format!("0 findings in {count} programs")]);
    }
}

#[test]
fn the_cases_pass_as_they_are_written() {
    for dialect in DIALECTS {
        let folder = Folder::with(&[]);
        let ran = folder.didact(&words(&format!("generate --count 8 --kind all -o cases --lang {dialect}")));
        expect(&ran, 0, &["wrote 8 cases", "coverage: ", " productions, "]);
        expect(&folder.didact(&["test", "cases", "--route", "vm"]), 0, &["8 passed, 0 failed"]);
    }
}

#[test]
fn a_small_language_is_covered_whole() {
    let ran = Folder::with(&[]).didact(&words("generate --lang pl0 --count 300 -o cases"));
    expect(&ran, 0, &["15 of 15 operations"]);
    assert!(!ran.errors.contains("not reached"), "{ran:?}");
}

#[test]
fn a_seed_gives_the_same_programs_on_any_number_of_cores() {
    let folder = Folder::with(&[]);
    for line in ["--seed 7 -j 1 -o one", "--seed 7 -j 3 -o three", "--seed 8 -o other"] {
        expect(&folder.didact(&words(&format!("generate --lang cuppa --count 20 {line}"))), 0, &[]);
    }
    let [one, three, other] = ["one", "three", "other"].map(|below| programs(&folder, below, "cuppa"));
    assert!(one == three && one != other && one.len() == 20);
    assert_eq!(folder.didact(&words("generate --lang cuppa --seed 7")).output, one[0].1);
}

#[test]
fn a_wrong_program_has_one_mistake_and_the_course_s_code() {
    let folder = Folder::with(&[]);
    let ran = folder.didact(&words("generate --lang ifj24 --kind invalid --count 30 -o cases"));
    expect(&ran, 0, &["syntax-error", "undeclared-name"]);
    assert_eq!(folder.read("cases/flags").unwrap(), "--lang=ifj24 --disable=funexp\n");
    for (name, _) in programs(&folder, "cases", "zig") {
        let checked = folder.didact(&["check", "--disable=funexp", &format!("cases/{name}")]);
        let code = folder.read(&format!("cases/{}", name.replace("zig", "exit"))).unwrap();
        assert_eq!(format!("{}\n", checked.code.unwrap()), code);
        assert!(checked.code <= Some(2) || checked.errors.matches("error[").count() == 1, "{checked:?}");
    }
}

#[test]
fn what_the_course_leaves_open_comes_only_when_asked_for() {
    let folder = Folder::with(&[]);
    for (line, is_there) in [("-o strict", false), ("-o open --allow-open", true)] {
        expect(&folder.didact(&words(&format!("generate --lang parl --count 60 {line}"))), 0, &[]);
        let all = programs(&folder, words(line)[1], "parl");
        for open in [" as ", "%", "__read"] {
            assert_eq!(all.iter().any(|(_, text)| text.contains(open)), is_there, "{open}");
        }
    }
}

#[test]
fn a_folder_of_other_cases_loses_nothing() {
    let folder = Folder::with(&[("mine/flags", "--enable all"), ("theirs/0001-valid.cuppa", "put 1")]);
    expect(&folder.didact(&words("generate --lang ifj24 -o mine")), 64, &["is for other cases"]);
    expect(&folder.didact(&words("generate --lang cuppa --count 1 -o theirs")), 0, &[]);
    assert_eq!(folder.read("mine/flags").unwrap(), "--enable all");
    assert_eq!(programs(&folder, "theirs", "cuppa").len(), 2);
    assert_eq!(folder.read("theirs/0001-valid.cuppa").unwrap(), "put 1");
}

/// By dialect, each mistake and fault that its course defines, with the exit code where the course has its own.
const WRONGS: [(&str, &str); 8] = [
    (
        "pl0",
        "assigned-constant bad-character bad-token duplicate-name not-a-function not-a-variable syntax-error \
      undeclared-name bad-input division-by-zero",
    ),
    (
        "cuppa",
        "argument-count bad-character duplicate-name not-a-function not-a-variable return-outside-function \
      syntax-error undeclared-name bad-input division-by-zero missing-result",
    ),
    (
        "csc488",
        "argument-count bad-bounds bad-character bad-token duplicate-name forward-mismatch no-loop no-value \
      not-a-function not-a-variable operand-types return-outside-function syntax-error type-mismatch undeclared-name \
      unused-result wrong-return wrong-subscripts bad-input division-by-zero overflow",
    ),
    (
        "parl",
        "argument-count bad-bounds bad-character bad-token bad-type duplicate-name missing-return operand-types \
      return-outside-function syntax-error type-mismatch undeclared-name wrong-subscripts",
    ),
    (
        "ifj24",
        "bad-character=1 bad-token=1 syntax-error=2 missing-entry=3 undeclared-name=3 argument-count=4 \
      entry-signature=4 type-mismatch=4 unused-result=4 assigned-constant=5 assigned-parameter=5 duplicate-name=5 \
      shadowed-name=5 wrong-return=6 operand-types=7 type-mismatch=7 cannot-infer=8 never-assigned=9 unused-name=9 \
      division-by-zero=57 bad-character-code=58",
    ),
    (
        "ifj26 --enable all",
        "bad-character=1 bad-token=1 syntax-error=2 bad-type=3 missing-entry=3 undeclared-name=3 \
      duplicate-name=4 argument-count=5 entry-signature=5 type-mismatch=5 cannot-infer=6 operand-types=6 \
      type-mismatch=6 assigned-constant=7 assigned-parameter=7 incomplete-match=10 return-outside-function=10 \
      zero-step=10 bad-subscript=40 empty-list=40 zero-step=40 division-by-zero=57 bad-character-code=58",
    ),
    (
        "chocopy",
        "argument-count assigned-constant bad-character bad-method bad-token bad-type duplicate-name \
      late-parent missing-return not-a-function not-a-variable operand-types return-outside-function syntax-error \
      taken-name type-mismatch undeclared-name unknown-member wrong-return wrong-subscripts division-by-zero \
      null-reference",
    ),
    (
        "sysy",
        "argument-count assigned-constant bad-bounds bad-character bad-token duplicate-name entry-signature \
      missing-entry no-loop no-value not-a-function not-a-variable not-constant operand-types syntax-error \
      type-mismatch undeclared-name wrong-return wrong-subscripts",
    ),
];

#[test]
fn every_mistake_and_fault_that_a_course_defines_is_reached() {
    for (dialect, wrongs) in WRONGS {
        let mut missing = words(wrongs);
        for seed in 0..50 {
            let folder = Folder::with(&[]);
            let line = format!("generate --kind all --count 60 --seed {seed} -o cases --lang {dialect}");
            expect(&folder.didact(&words(&line)), 0, &[]);
            for (name, code) in programs(&folder, "cases", "exit") {
                let kind = &name["0001-".len()..name.len() - ".exit".len()];
                missing.retain(|wrong| *wrong != kind && *wrong != format!("{kind}={}", code.trim()));
            }
            if missing.is_empty() {
                break;
            }
        }
        assert!(missing.is_empty(), "{dialect}: {missing:?}");
    }
}

#[test]
fn functions_call_each_other_where_a_language_allows_it() {
    let folder = Folder::with(&[]);
    expect(&folder.didact(&words("generate --lang parl --count 150 -o cases")), 0, &[]);
    let is_mutual = |text: &str| {
        let functions: Vec<(&str, &str)> =
            text.split("fun ").filter_map(|function| function.split_once('(')).collect();
        let calls = |body: &str, name: &str| body.split("\n}").next().unwrap().contains(&format!(" {name}("));
        functions.windows(2).any(|pair| calls(pair[0].1, pair[1].0) && calls(pair[1].1, pair[0].0))
    };
    assert!(programs(&folder, "cases", "parl").iter().any(|(_, text)| is_mutual(text)));
}

#[test]
fn no_program_has_a_form_that_a_tree_pattern_leaves_open() {
    let folder = Folder::with(&[]);
    let negative_argument = regex::Regex::new(r"print\(-[0-9]+\)").unwrap();
    for (line, is_there) in [("-o base", false), ("-o more --enable funexp", true)] {
        expect(&folder.didact(&words(&format!("generate --lang ifj26 --count 80 {line}"))), 0, &[]);
        let all = programs(&folder, words(line)[1], "scala");
        assert_eq!(all.iter().any(|(_, text)| negative_argument.is_match(text)), is_there, "{line}");
    }
}

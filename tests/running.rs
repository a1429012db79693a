//! What surrounds a run: how a file is recognised, what is said of its input, and where a fault is shown.

mod common;

use std::fs::{self, File};

use common::{Folder, Ran};
use pretty_assertions::assert_eq;
use regex::Regex;

fn didact(folder: &Folder, line: &str, input: &[u8]) -> Ran {
    folder.write("input", input);
    let mut command = folder.command(&line.split(' ').collect::<Vec<_>>());
    command.stdin(File::open(folder.path("input")).unwrap()).output().unwrap().into()
}

#[test]
fn a_failed_check_on_a_course_machine_is_shown_as_on_the_vm() {
    let subscript = "{ var a[3], n : integer\n  func at(i : integer) : integer { result a[i] }\n  get n\n  put n, newline\n  put at(n) }\n";
    let folder = Folder::with(&[
        ("a.parl", "let a:int[2] = [1, 2];\n__print 5;\n__print a[2 + __random_int 1000];\n"),
        (
            "nan.parl",
            "let a:int[2] = [1, 2];\nlet z:float = (__width - 36) as float;\na[(z / z) as int] = 3;\n",
        ),
        ("a.488", subscript),
        ("unset.488", "{ var x, n : integer\n  get n\n  if n = 0 then x := 1 fi\n  put x }\n"),
        ("a.cuppa", "declare n;\nget n;\nput 1 / (n - 9);\n"),
        (
            "a.zig",
            "const ifj = @import(\"ifj24.zig\");\npub fn main() void {\n    if (ifj.readi32()) |n| {\n        ifj.write(1 / (n - 9));\n    } else {}\n}\n",
        ),
    ]);
    for (file, machine, kind, line) in [
        ("a.parl", "parir", "bad-subscript", 3),
        ("nan.parl", "parir", "bad-subscript", 3),
        ("a.488", "csc488", "bad-subscript", 2),
        ("unset.488", "csc488", "unset-variable", 4),
        ("a.cuppa", "exp1", "division-by-zero", 3),
        ("a.cuppa", "exp2-book", "division-by-zero", 3),
        ("a.zig", "ifjcode", "division-by-zero", 4),
    ] {
        let on_vm = didact(&folder, &format!("run --seed 4 {file}"), b"9\n");
        assert!(on_vm.errors.contains(&format!("fault[{kind}]")), "{on_vm:?}");
        assert!(on_vm.errors.contains(&format!("--> {file}:{line}:")), "{on_vm:?}");
        for flags in ["", " -O"] {
            let ran = didact(&folder, &format!("run --seed 4 {file} --machine {machine}{flags}"), b"9\n");
            assert_eq!((ran.code, &ran.output, &ran.errors), (on_vm.code, &on_vm.output, &on_vm.errors));
        }
    }
}

#[test]
fn a_limit_of_a_course_machine_names_the_source_and_the_compiled_line() {
    let folder = Folder::with(&[("a.488", "{ proc p() { p() }\n  p() }\n")]);
    for (flags, kind) in [("", "stack-overflow"), (" --max-steps 9", "step-limit")] {
        let errors = didact(&folder, &format!("run a.488 --machine csc488{flags}"), b"").errors;
        assert!(errors.starts_with(&format!("fault[{kind}]")), "{errors}");
        assert!(errors.contains("--> a.488\n") && errors.contains("of the compiled code"), "{errors}");
        assert!(!errors.contains("488asm"), "{errors}");
    }
}

#[test]
fn input_that_is_read_as_bytes_gets_one_warning_that_names_the_cause() {
    let folder = Folder::with(&[
        (
            "a.zig",
            "const ifj = @import(\"ifj24.zig\");\npub fn main() void {\n    ifj.write(ifj.readi32());\n    ifj.write(ifj.readi32());\n}\n",
        ),
        ("a.cuppa", "declare n; get n; put n;"),
    ]);
    let inputs: [(&[u8], &str, &str); 3] = [
        (b"1\r\n2\r\n", "nullnull", "a CR"),
        (b"\xEF\xBB\xBF1\n2\n", "null2", "a byte-order mark,"),
        (b"\xFF\xFE1\0\n\x002\0\n\0", "nullnull", "UTF-16"),
    ];
    for machine in ["vm", "ifjcode"] {
        let line = format!("run a.zig --machine {machine}");
        for (input, output, cause) in inputs {
            let ran = didact(&folder, &line, input);
            assert_eq!(
                (ran.code, &*ran.output, ran.errors.matches("warning[").count()),
                (Some(0), output, 1)
            );
            assert!(ran.errors.contains(cause), "{}", ran.errors);
            assert_eq!(didact(&folder, "run a.cuppa", input).errors, "");
        }
        assert_eq!(didact(&folder, &line, b"1\n2\n").errors, "");
    }
    assert!(didact(&folder, "run a.zig --message-format json", b"1\r\n").errors.starts_with('{'));
}

#[test]
fn a_text_can_name_its_machine() {
    let folder = Folder::with(&[("a.parl", "__print 7;"), ("notes.txt", "see .IFJcode24\n")]);
    let compiled = didact(&folder, "compile a.parl --machine vm", b"").output;
    let dump = "Code:\nmemory[ 0 .. 1 ] = PUSH 7   memory[ 2 .. 2 ] = PRINTI\nmemory[ 3 .. 3 ] = HALT\n";
    for text in ["# mine\n\n.ifjCODE24# header\nWRITE int@7\n", ".IFJcode25\nWRITE int@7", &compiled, dump] {
        for name in ["p.code", "p.txt", "p.out", "p"] {
            folder.write(name, text);
            assert_eq!(didact(&folder, &format!("run {name}"), b"").output.trim(), "7", "{text}");
        }
        assert_eq!(didact(&folder, "run p.code --machine parir", b"").code, Some(65));
    }
    assert_eq!(didact(&folder, "run notes.txt", b"").code, Some(64));
}

#[test]
fn a_dump_comes_back_as_assembly_that_does_the_same() {
    let folder = Folder::with(&[]);
    folder.write("a.txt", fs::read("testdata/csc488-machine/text/dump_amid_other_output.488asm").unwrap());
    assert_eq!(didact(&folder, "compile a.txt -o a.488asm", b"").code, Some(0));
    assert_eq!(didact(&folder, "run a.488asm", b"").output, "11111 12");
}

#[test]
fn the_books_machines_get_their_spellings_and_no_name_that_starts_with_a_keyword() {
    let folder = Folder::with(&[
        ("a.cuppa", "declare n = 2; while (1 <= n) { if (n == 1) put 0; put n; n = n - 1; }"),
        ("b.cuppa", "declare stopper(k) { if (k <= 0) return 7; return stopper(k - 1); } put stopper(2);"),
        (
            "c.exp2",
            "store printer 1; store _printer 2; jumpT <= printer _printer caller; print 0; caller: print printer;",
        ),
    ]);
    let refused = Regex::new(r"<=|jump[TF]|(^|[^\w$])(call|print|stop)[\w$]").unwrap();
    for (file, machine, output) in
        [("a.cuppa", "exp1", "2\n0\n1\n"), ("b.cuppa", "exp2", "7\n"), ("c.exp2", "exp2", "1\n")]
    {
        for flags in ["", " -O"] {
            let compile = |machine: &str| {
                didact(&folder, &format!("compile {file} --machine {machine}{flags}"), b"").output
            };
            let code = compile(&format!("{machine}-book"));
            assert!(refused.is_match(&compile(machine)) && !refused.is_match(&code), "{code}");
            assert_eq!(
                didact(&folder, &format!("run - --machine {machine}"), code.as_bytes()).output,
                output
            );
        }
    }
}

#[test]
fn optimised_parir_has_no_not() {
    let program = "let x:int = __width; let a:int[2] = [3, 4]; let b:bool = not (x > 0);
        if (x > 0) { __print 7; } else { __print 8; }
        while (x != 34) { x = x - 1; if (not b) { __print a[x - 34]; } }
        __print b as int;";
    let folder = Folder::with(&[("a.parl", program)]);
    let code = didact(&folder, "compile -O a.parl", b"").output;
    assert!(!code.lines().any(|line| line == "not"), "{code}");
    assert_eq!(didact(&folder, "run - --machine parir", code.as_bytes()).output, "7\n4\n3\n0\n");
}

#[test]
fn a_declaration_that_never_ran_is_documented_as_unspecified() {
    let folder = Folder::with(&[("a.cuppa", "{ declare x = 5; }\n{ if (0) declare x = 1; put x; }\n")]);
    let outputs = ["vm", "exp1"]
        .map(|machine| didact(&folder, &format!("run a.cuppa --machine {machine}"), b"").output);
    assert_eq!(outputs, ["0\n", "5\n"]);
    assert!(fs::read_to_string("docs/languages/cuppa.md").unwrap().contains("its value is unspecified"));
}

#[test]
fn a_trace_shows_the_addresses_that_a_program_knows() {
    let folder = Folder::with(&[
        ("a.488asm", "PUSH 1\nADDR 0 0\nHALT\n"),
        ("a.parir", "// c\n.main\npush 1\nhalt\n"),
        ("a.exp2", "# c\nnoop; noop;\nstop;\n"),
    ]);
    for (file, last) in [
        ("a.488asm", "3 | pc = 5     HALT"),
        ("a.parir", "4 | pc = 2     halt"),
        ("a.exp2", "3 | pc = 2     stop"),
    ] {
        let errors = didact(&folder, &format!("run --trace {file}"), b"").errors;
        assert_eq!(errors.lines().last().map(str::trim), Some(last));
    }
}

#[test]
fn check_takes_several_files_and_exits_as_the_first_that_fails() {
    let folder =
        Folder::with(&[("good.parl", "__print 1;"), ("bad.parl", "__print x;"), ("bad.ifjcode", "FLY")]);
    assert_eq!(didact(&folder, "check good.parl good.parl", b"").code, Some(0));
    let ran = didact(&folder, "check good.parl bad.ifjcode absent.parl bad.parl", b"");
    assert_eq!(ran.code, Some(51));
    assert!(
        ["bad.ifjcode:1", "`absent.parl`", "bad.parl:1"].iter().all(|name| ran.errors.contains(name)),
        "{ran:?}"
    );
    let ran = didact(&folder, "check good.parl bad.parl --lang klingon", b"");
    assert_eq!((ran.code, ran.errors.lines().count()), (Some(64), 1));
}

/// `cargo install --git` looks through the whole repository, and wants one package with programs.
#[test]
fn the_repository_has_one_package() {
    let mut folders = vec![std::path::PathBuf::from(".")];
    let mut packages = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            match entry.file_name().to_string_lossy().as_ref() {
                "Cargo.toml" => packages.push(folder.display().to_string()),
                name if name == "target" || name == "node_modules" || name.starts_with('.') => {}
                _ => folders.extend(entry.file_type().unwrap().is_dir().then(|| entry.path())),
            }
        }
    }
    assert_eq!(packages, ["."]);
}

//! Files as people save them: each form gives the clean file's result, or a message that names the cause.

mod common;

use common::{Folder, Ran};

/// A program for each language and machine that writes 42 or `42` and a line end. `é` is in a comment.
const SAMPLES: [(&str, &str); 14] = [
    ("parl", "// é\nlet n:int = 42;\n__print n;\n"),
    (
        "zig",
        "// é\nconst ifj = @import(\"ifj24.zig\");\npub fn main() void {\n    ifj.write(\\\\42\n    );\n}\n",
    ),
    ("488", "% é\n{\n  put 42\n}\n"),
    ("cuppa", "// é\nput\n42\n"),
    ("pl0", "{ é }\n! 42\n.\n"),
    ("scala", "// é\nimport ifj26.*\n@main def main(): Unit =\n  print(42)\n"),
    ("py", "# é\nif True:\n    print(42)\n"),
    ("sy", "// é\nint main() {\n  putint(42);\n}\n"),
    ("parir", "// é\n.main\npush 42\nprint\nhalt\n"),
    ("ifjcode", ".IFJcode24\n# é\nWRITE int@42\n"),
    ("488asm", "// é\nPUSH 42\nPRINTI\nHALT\n"),
    ("exp1", "# é\nprint 42;\n"),
    ("exp2", "# é\npushv 42;\nprint %tsx;\n"),
    ("dvm", ".dvm 1\n; é\n.function f0, 1, \"main\"\nstart\nint.const r0, 42\nint.write r0\nhalt\n.end\n"),
];

fn forms(text: &str) -> [(&'static str, Vec<u8>); 8] {
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    [
        ("clean", text.into()),
        ("CR LF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("code page", text.chars().map(|letter| letter as u8).collect()),
        ("byte-order mark", windows.clone().into()),
        ("UTF-16", windows.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16", windows.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ]
}

#[test]
fn every_form_of_a_program_gives_the_same_result() {
    let folder = Folder::with(&[]);
    for (extension, text) in SAMPLES {
        for (form, bytes) in forms(text) {
            let name = format!("úkol 1/my program.{}", extension.to_uppercase());
            folder.write(&name, bytes);
            let ran = folder.didact(&["run", &name]);
            if extension == "ifjcode" && matches!(form, "byte-order mark" | "UTF-16") {
                assert!(ran.code == Some(51) && ran.errors.contains(form), "{form}: {ran:?}");
            } else {
                assert_eq!(
                    (ran.code, ran.output.trim(), ran.errors.as_str()),
                    (Some(0), "42", ""),
                    "{extension}, {form}"
                );
            }
        }
    }
}

#[test]
fn every_form_of_the_input_gives_the_same_result() {
    let folder = Folder::with(&[
        ("sum.cuppa", "declare a; declare b; get a; get b; put a + b"),
        ("sum.488", "{ var a, b : integer get a, b put a + b }"),
        ("sum.exp1", "input a; input b; print + a b;"),
        ("sum.488asm", "READI\nREADI\nADD\nPRINTI\nHALT"),
    ]);
    for (form, bytes) in forms("40\n2\n") {
        folder.write("input", bytes);
        for program in ["sum.cuppa", "sum.488", "sum.exp1", "sum.488asm"] {
            let input = std::fs::File::open(folder.path("input")).unwrap();
            let ran = Ran::from(folder.command(&["run", program]).stdin(input).output().unwrap());
            // The CSC488 machine drops a CR, so it finds the one number 402.
            let expected =
                if form == "CR" && program.contains("488") { (Some(70), "") } else { (Some(0), "42") };
            assert_eq!((ran.code, ran.output.trim()), expected, "{program}, {form}: {ran:?}");
        }
    }
}

#[test]
fn characters_pasted_from_a_pdf_are_named() {
    let pasted = [
        ("\u{A0}", "non-breaking space", "ordinary space"),
        ("–", "en dash", "`-`"),
        ("“", "curly opening quote", "`\"`"),
    ];
    for (extension, text) in SAMPLES {
        for (character, name, meant) in pasted {
            let file = format!("p.{extension}");
            let text = if extension == "zig" {
                text.replace("write(", &format!("write({character}"))
            } else {
                text.replace("42", &format!("{character}42"))
            };
            let ran = Folder::with(&[(&file, &text)]).didact(&["check", &file]);
            assert!(
                ran.code != Some(0) && ran.errors.contains(name) && ran.errors.contains(meant),
                "{extension}: {ran:?}"
            );
        }
    }
}

#[test]
fn carets_line_up_and_controls_are_not_passed_on() {
    let ran = Folder::with(&[("p.parl", "\t/* 漢字 \x1b[2J\u{9b}\u{202E} */\t__print oops;\n")])
        .didact(&["check", "p.parl"]);
    let lines: Vec<&str> = ran.errors.lines().collect();
    assert_eq!(lines[3], "1 |     /* 漢字 ␛[2J�� */    __print oops;");
    assert_eq!(lines[4], "  |                                  ^^^^");
}

#[test]
fn every_form_of_the_files_of_a_case_gives_the_same_result() {
    let files = [
        ("flags", "--enable\ninteger-division\n"),
        ("half.out", "3\n4\n"),
        ("half.exit", "0\n"),
        ("half.skip", "dvm: not wanted\n"),
    ];
    let folder = Folder::with(&[("half.parl", "__print 7 / 2; __print 4;")]);
    for (name, text) in files {
        files.iter().for_each(|(name, text)| folder.write(name, text));
        for (form, bytes) in forms(text) {
            folder.write(name, bytes);
            let is_other_output = name == "half.out" && form == "no last line end";
            let ran = folder.didact(&["test", "."]);
            assert_eq!(ran.code, Some(i32::from(is_other_output)), "{name}, {form}: {ran:?}");
        }
    }
}

#[test]
fn a_carriage_return_that_the_program_writes_is_still_expected() {
    let folder =
        Folder::with(&[("line.ifjcode", ".IFJcode24\nWRITE string@a\\013\\010\n"), ("line.out", "a\r\n")]);
    assert_eq!(folder.didact(&["test", "."]).code, Some(0));
    folder.write("line.out", "a\n");
    assert_eq!(folder.didact(&["test", "."]).code, Some(1));
}

#[test]
fn every_form_of_a_debugger_script_gives_the_same_result() {
    let folder = Folder::with(&[("p.cuppa", "declare n = 42;\nput 1;\n")]);
    for (form, bytes) in forms("# é\nnext\nprint n\n") {
        folder.write("script", bytes);
        let script = std::fs::File::open(folder.path("script")).unwrap();
        let ran = Ran::from(folder.command(&["debug", "p.cuppa"]).stdin(script).output().unwrap());
        assert!(ran.output.ends_with("n = 42\n") && ran.errors.is_empty(), "{form}: {ran:?}");
    }
}

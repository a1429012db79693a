//! The likeliest mistakes in each language, with what didact says of them.
//!
//! A file of `tests/mistakes/` is named for an extension. Its first line is a program with a hole `@@`, and each
//! other line fills the hole, or with a leading `!` is a whole program. `\n` is a line end. The indented lines after
//! one are its first error, and `DIDACT_BLESS=1` rewrites them.

mod common;

use common::Folder;
use pretty_assertions::assert_eq;
use serde_json::Value;

fn errors(extension: &str, program: &str) -> Vec<Value> {
    let name = format!("a.{extension}");
    let ran = Folder::with(&[(&name, program)]).didact(&["check", "--message-format", "json", &name]);
    ran.errors.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The program with a suggestion's edits made.
fn mended(program: &str, suggestion: &Value) -> String {
    let offset = |span: &Value, [line, column]: [&str; 2]| {
        let before = program.split_inclusive('\n').take(span[line].as_u64().unwrap() as usize - 1);
        before.map(str::len).sum::<usize>() + span[column].as_u64().unwrap() as usize - 1
    };
    let mut text = program.to_string();
    for edit in suggestion["edits"].as_array().unwrap().iter().rev() {
        let span =
            offset(&edit["span"], ["line", "column"])..offset(&edit["span"], ["end_line", "end_column"]);
        text.replace_range(span, edit["text"].as_str().unwrap());
    }
    text
}

fn report(extension: &str, frame: &str, case: &str) -> String {
    let program =
        case.strip_prefix('!').map_or(frame.replace("@@", case), str::to_string).replace("\\n", "\n") + "\n";
    let found = errors(extension, &program);
    let first = found.first().unwrap_or_else(|| panic!("`{case}` is no mistake in a .{extension} file"));
    let place = |span: &Value| format!("{}:{}", span["line"], span["column"]);
    let mut lines = vec![format!("{} {}", place(&first["span"]), first["message"].as_str().unwrap())];
    let related = first["related"].as_array().unwrap().iter();
    lines.extend(related.map(|own| format!("{} {}", place(&own["span"]), own["message"].as_str().unwrap())));
    lines.extend(first["help"].as_str().map(|help| format!("help: {help}")));
    if let Some(suggestion) = first["suggestions"].get(0) {
        let after = mended(&program, suggestion);
        let changed: Vec<&str> =
            after.lines().filter(|line| !program.lines().any(|old| old == *line)).map(str::trim).collect();
        let rest = if errors(extension, &after).iter().any(|error| error["kind"] == "syntax-error") {
            " (not enough)"
        } else {
            ""
        };
        lines.push(format!("edit: {}{rest}", changed.join("\\n")));
    }
    lines.iter().fold(format!("{case}\n"), |text, line| format!("{text}    {line}\n"))
}

#[test]
fn each_likely_mistake_gets_its_message() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mistakes")).unwrap() {
        let path = entry.unwrap().path();
        let (expected, extension) =
            (std::fs::read_to_string(&path).unwrap(), path.file_stem().unwrap().to_string_lossy());
        let (frame, cases) = expected.split_once('\n').unwrap();
        let reports =
            cases.lines().filter(|line| !line.starts_with(' ')).map(|case| report(&extension, frame, case));
        let actual = format!("{frame}\n{}", reports.collect::<String>());
        if std::env::var_os("DIDACT_BLESS").is_some_and(|value| value == "1") {
            std::fs::write(&path, &actual).unwrap();
        } else {
            assert_eq!(actual, expected, "{}", path.display());
        }
    }
}

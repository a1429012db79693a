//! What must hold of the language server and the reference in every language and assembly, on generated programs.
//! `DIDACT_SWEEP=N` takes N programs of each, and `DIDACT` a build that has the folders of `examples/languages/`.

mod common;

use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

use common::Folder;
use common::editor::{Editor, program};
use serde_json::{Value, json};

fn didact(arguments: &[&str]) -> String {
    let finished = Command::new(program()).args(arguments).output().unwrap();
    String::from_utf8(finished.stdout).unwrap()
}

fn languages() -> Vec<String> {
    let folder = if std::env::var_os("DIDACT").is_some() { "examples/languages" } else { "grammar" };
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    paths.map(|path| path.file_name().unwrap().to_str().unwrap().to_string()).collect()
}

/// Opens each of some generated programs, beside the `flags` file that it needs.
fn for_each_program(mut work: impl FnMut(&mut Editor, &str, PathBuf)) {
    let (count, mut editor) = (std::env::var("DIDACT_SWEEP").unwrap_or("3".to_string()), Editor::start());
    for language in languages() {
        let scratch = Folder::with(&[]);
        let folder = scratch.path("cases");
        let choices =
            ["--lang", &language, "--enable", "all", "--kind", "valid", "--count", &count, "--seed", "7"];
        didact(&[&["generate", "-o", folder.to_str().unwrap()], &choices[..]].concat());
        let grammar: Value =
            serde_json::from_str(&didact(&["show", "highlighting", "--lang", &language])).unwrap();
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let paths: Vec<PathBuf> = paths
            .filter(|path| {
                path.extension().is_some_and(|own| grammar["fileTypes"][0] == own.to_str().unwrap())
            })
            .collect();
        assert_eq!(paths.len().to_string(), count, "{language}");
        for path in paths {
            editor.open(&format!("file://{}", path.display()), &fs::read_to_string(&path).unwrap());
            work(&mut editor, &language, path);
            editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
            editor.notices.clear();
        }
    }
}

/// The places of the tokens of one class.
fn tokens(editor: &Editor, language: &str, path: &str, class: &str) -> Vec<Range<usize>> {
    let all = didact(&["show", "tokens", "--format", "json", "--lang", language, "--enable", "all", path]);
    let offset = |place: &Value, line: &str, column: &str| {
        let [line, character] = [line, column].map(|key| place[key].as_u64().unwrap() - 1);
        editor.offset(&json!({ "line": line, "character": character }))
    };
    let all = serde_json::from_str::<Vec<Value>>(&all).unwrap();
    let places = all.iter().filter(|token| token["class"] == class).map(|token| &token["place"]);
    places.map(|place| offset(place, "line", "column")..offset(place, "end_line", "end_column")).collect()
}

/// Fails if a range in an answer is not in the text.
fn check_ranges(editor: &Editor, answer: &Value) {
    match answer {
        Value::Object(range) if range.contains_key("start") => {
            assert!(editor.text.get(editor.span(answer)).is_some())
        }
        Value::Object(fields) => fields.values().for_each(|field| check_ranges(editor, field)),
        Value::Array(items) => items.iter().take(20).for_each(|item| check_ranges(editor, item)),
        _ => {}
    }
}

/// Cuts the text short, and cuts pieces out of it, and asks everything at each cut.
fn damage(editor: &mut Editor) {
    let whole = editor.text.clone();
    let cuts = if std::env::var_os("DIDACT_SWEEP").is_some() { whole.len() } else { 8 };
    for cut in (0..cuts).map(|number| whole.floor_char_boundary(number * whole.len() / cuts)) {
        for rest in ["", &whole[whole.ceil_char_boundary(cut + 1 + cut % 7)..]] {
            editor.edit(0..editor.text.len(), &format!("{}{rest}", &whole[..cut]));
            let diagnostics = editor.diagnostics().into();
            check_ranges(editor, &diagnostics);
            for method in [
                "hover",
                "definition",
                "references",
                "completion",
                "documentSymbol",
                "semanticTokens/full",
                "rename",
            ] {
                let answer = editor.ask_with(method, cut, json!({ "newName": "fresh" }));
                assert!(answer["code"].is_null() || method == "rename", "{answer}");
                check_ranges(editor, &answer);
            }
        }
    }
}

#[test]
fn every_word_of_a_right_program_is_offered_where_it_stands_and_every_use_has_its_declaration() {
    let mut uses = 0;
    for_each_program(|editor, language, path| {
        assert!(editor.diagnostics().iter().all(|own| own["severity"] != 1), "{}", editor.text);
        let [keywords, names] =
            ["keyword", "name"].map(|class| tokens(editor, language, path.to_str().unwrap(), class));
        let mut offered = keywords;
        offered.retain(|word| editor.text[word.clone()].ends_with(char::is_alphanumeric));
        for name in names {
            let places = editor.ask("definition", name.end);
            let declared: Vec<Range<usize>> =
                places.as_array().unwrap().iter().map(|own| editor.span(&own["range"])).collect();
            let written = editor.text[name.clone()].to_lowercase();
            assert!(
                declared.iter().all(|own| written.ends_with(&editor.text[own.clone()].to_lowercase())),
                "{written}"
            );
            if declared.iter().any(|own| own.end == name.end) {
                let renamed = editor.renamed(name.end, "fresh");
                assert!(
                    renamed.is_ok() || ["main", "__init__"].contains(&&*written),
                    "{written}: {renamed:?} in\n{}",
                    editor.text
                );
            } else if !declared.is_empty() {
                uses += 1;
                offered.push(name);
            }
        }
        for word in offered {
            let (found, written) =
                (editor.completions(word.end), editor.text[word.clone()].trim_start_matches('$'));
            assert!(
                found.iter().any(|own| own.eq_ignore_ascii_case(written)),
                "`{written}` is not in {found:?} after\n{}",
                &editor.text[..word.end]
            );
        }
    });
    assert!(uses > 10 * languages().len(), "only {uses} uses were found");
}

#[test]
fn every_damaged_program_gets_answers_that_lie_in_its_text() {
    for_each_program(|editor, _, _| damage(editor));
}

#[test]
fn every_label_of_compiled_code_can_be_renamed_and_damaged_assembly_gets_answers() {
    let folder = Folder::with(&[
        ("a.cuppa", "declare n; get n; while (n) { n = n - 1; put n; }"),
        ("a.parl", "fun f(n:int) -> int { while (n > 0) { n = n - 1; } return n; } __print f(2);"),
        (
            "a.zig",
            "const ifj = @import(\"ifj24.zig\"); pub fn main() void { var n = 2; while (n > 0) { n = n - 1; } }",
        ),
        ("a.488", "{ var n : integer get n while n > 0 do n := n - 1 end }"),
    ]);
    let mut editor = Editor::start();
    for (source, machine) in [
        ("a.cuppa", "exp1"),
        ("a.cuppa", "exp2"),
        ("a.cuppa", "vm"),
        ("a.parl", "parir"),
        ("a.zig", "ifjcode"),
        ("a.488", "csc488"),
    ] {
        let grammar: Value =
            serde_json::from_str(&didact(&["show", "highlighting", "--machine", machine])).unwrap();
        let text = didact(&["compile", "--machine", machine, folder.path(source).to_str().unwrap()]);
        editor.open(&format!("untitled:a.{}", grammar["fileTypes"][0].as_str().unwrap()), &text);
        assert!(editor.diagnostics().is_empty() && !text.is_empty(), "{machine}");
        let symbols = editor.ask("documentSymbol", 0);
        let labels =
            symbols.as_array().unwrap().iter().filter(|own| own["name"] != ".main" && own["name"] != "f0");
        let places: Vec<usize> = labels.map(|label| editor.span(&label["range"]).start).collect();
        assert!(!places.is_empty(), "{text}");
        for place in places {
            let renamed = editor.renamed(place, "fresh").unwrap();
            assert_eq!(
                renamed.matches("fresh").count(),
                editor.ask("references", place).as_array().unwrap().len()
            );
        }
        damage(&mut editor);
    }
}

#[test]
fn every_reference_has_its_parts_and_a_grammar_that_defines_what_it_uses() {
    let (quoted, word) =
        (regex::Regex::new(r#""[^"]*"|'[^']*'"#).unwrap(), regex::Regex::new(r"\w+").unwrap());
    for (language, options) in languages().iter().flat_map(|own| [(own, "--enable"), (own, "--disable")]) {
        let page = didact(&["show", "reference", "--lang", language, options, "all"]);
        for title in ["Tokens", "Grammar", "Types", "Operators", "Built-ins", "Exit codes"] {
            assert!(page.contains(&format!("\n## {title}\n")), "{language} has no {title}");
        }
        let (tokens, rest) = page.split_once("```ebnf\n").unwrap();
        let grammar = quoted.replace_all(rest.split_once("```").unwrap().0, "");
        let rules: Vec<(&str, &str)> =
            grammar.split_terminator(";\n").map(|rule| rule.split_once('=').unwrap()).collect();
        let defines = |head: &str, name: &str| word.find_iter(head).any(|own| own.as_str() == name);
        for (head, name) in
            rules.iter().flat_map(|(head, body)| word.find_iter(body).map(move |name| (head, name.as_str())))
        {
            let is_rule = rules.iter().any(|(other, _)| defines(other.split('<').next().unwrap(), name));
            assert!(
                is_rule || defines(head, name) || tokens.contains(&format!("| `{name}` |")),
                "{language}: {name}"
            );
        }
    }
}

//! The generated parts of `docs/`, with the tests that they are current. `DIDACT_BLESS=1` rewrites them.

use std::fmt::Write;
use std::path::Path;

use pretty_assertions::assert_eq;

use crate::back::TARGETS;
use crate::back::isa::Row;
use crate::front::language::{Dialect, LANGUAGES};
use crate::front::on_large_stack;
use crate::tools::files;
use crate::tools::show::reference;

fn table(rows: &[Row]) -> String {
    let mut text = String::from("| Instruction | Operands | Effect |\n|---|---|---|\n");
    for row in rows.iter().filter(|row| !row.mnemonic.is_empty()) {
        let operands: Vec<String> =
            row.operands.iter().map(|(name, kind)| format!("`{name}`: {kind}")).collect();
        let _ = writeln!(
            text,
            "| `{}` | {} | {} |",
            row.mnemonic,
            operands.join(", "),
            row.doc.trim().replace('|', "\\|")
        );
    }
    text
}

fn expect_page(path: &Path, current: &str) {
    if std::env::var_os("DIDACT_BLESS").is_some_and(|value| value == "1") {
        files::write(path, current.as_bytes()).unwrap();
    }
    let page = std::fs::read_to_string(path).unwrap_or_default();
    assert_eq!(page, current, "{} is stale; run `DIDACT_BLESS=1 cargo test --lib reference`", path.display());
}

/// A part belongs to the page of the folder that has its markers, so two machines can share one.
fn expect_part(folder: &str, name: &str, current: &str) {
    let (start, end) = (format!("<!-- generated: {name} -->\n"), "<!-- end -->");
    let pages = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut pages = pages.filter_map(|path| Some((std::fs::read_to_string(&path).ok()?, path)));
    let (page, path) =
        pages.find(|(page, _)| page.contains(&start)).unwrap_or_else(|| panic!("no page has {start}"));
    let (before, rest) = page.split_once(&start).unwrap();
    let (_, after) = rest.split_once(end).expect("a generated part has an end");
    expect_page(&path, &format!("{before}{start}\n{current}\n{end}{after}"));
}

#[test]
fn every_machine_has_a_page_with_its_current_table() {
    for target in TARGETS.iter().filter(|target| !target.rows.is_empty()) {
        expect_part("docs/machines", target.name, &table(target.rows));
    }
}

#[test]
fn every_shipped_language_has_a_page_with_its_current_built_ins() {
    for language in LANGUAGES.iter().filter(|language| Path::new("grammar").join(language.name).is_dir()) {
        let builtins = on_large_stack(|| reference::builtins(Dialect::new(language), true));
        expect_part("docs/languages", language.name, &builtins);
    }
}

#[test]
fn the_grammar_reference_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/grammar-reference.md"));
    expect_page(Path::new("docs/grammar-reference.md"), generated);
}

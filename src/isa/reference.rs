//! An instruction table as Markdown, for the reference pages.

use std::fmt::Write;

use super::Row;

pub fn table(rows: &[Row]) -> String {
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

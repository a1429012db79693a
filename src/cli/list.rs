//! `didact list`.

use std::fmt::Write;

use super::{Outcome, files};
use crate::back::TARGETS;
use crate::front::language::LANGUAGES;

/// Name the languages with their options, and the machines
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  didact list")]
pub struct Arguments {}

pub fn main(Arguments {}: Arguments) -> Outcome {
    let mut text = String::from("Languages (--lang), with their options (--enable, --disable)\n");
    for language in LANGUAGES {
        let rules = &language.rules;
        let machines = if rules.machines.is_empty() { "vm".to_string() } else { rules.machines.join(" or ") };
        let _ = writeln!(
            text,
            "  {:<10} {} (.{}), compiled to {machines}",
            language.name,
            rules.title,
            rules.extensions.join(" .")
        );
        for (name, option) in rules.options {
            let _ = writeln!(
                text,
                "      {name:<18} {:<4} {}",
                if option.default { "on" } else { "off" },
                option.about
            );
        }
    }
    text.push_str("\nMachines (--machine)\n");
    for target in TARGETS {
        let _ = writeln!(text, "  {:<10} {} (.{})", target.name, target.title, target.extension);
    }
    files::print(text.as_bytes()).map(|()| 0)
}

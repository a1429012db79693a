//! `didact man`: one manual page for all the commands, made from their argument definitions.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::{Outcome, files};
use crate::base::exit;

/// Write the manual page
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact man | man -l -
  didact man > ~/.local/share/man/man1/didact.1")]
pub struct Arguments {}

const EXITS: [(u8, &str); 9] = [
    (0, "Success. Where a course has exit codes of its own, they replace 65 and 70."),
    (1, "A case of `didact test` failed."),
    (exit::USAGE, "The command line is wrong."),
    (exit::REFUSED, "The program was refused."),
    (exit::NO_INPUT, "The input cannot be read."),
    (exit::FAULT, "The program stopped with a run-time fault."),
    (exit::NO_OUTPUT, "The output cannot be written."),
    (exit::STEP_LIMIT, "The limit of --max-steps was reached."),
    (exit::INTERRUPTED, "The command was interrupted."),
];

const ENVIRONMENT: [(&str, &str); 3] = [
    ("NO_COLOR", "Unless it is empty, nothing has colour. --color overrides it."),
    ("CLICOLOR_FORCE", "Unless it is empty, files and pipes get colour too. NO_COLOR overrides it."),
    (
        "COLORTERM",
        "If it is truecolor or 24bit, the display is drawn in 24-bit colour, and else in 256 colours.",
    ),
];

pub fn main(Arguments {}: Arguments) -> Outcome {
    files::print_with(page).map(|()| 0)
}

fn page(out: &mut dyn Write) -> io::Result<()> {
    let mut didact = super::Arguments::command().disable_help_subcommand(true);
    didact.build();
    let man = Man::new(didact.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_description_section(out)?;
    examples(out, &didact)?;
    man.render_options_section(out)?;
    didact.get_subcommands().try_for_each(|command| section(out, command))?;

    let mut roff = Roff::new();
    roff.control("SH", ["EXIT STATUS"]);
    for (code, meaning) in EXITS {
        roff.control("TP", []).text([roman(code.to_string())]).text([roman(meaning)]);
    }
    roff.control("SH", ["ENVIRONMENT"]);
    for (name, meaning) in ENVIRONMENT {
        roff.control("TP", []).text([roman(name)]).text([roman(meaning)]);
    }
    roff.to_writer(out)
}

fn section(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    let (man, mut text) = (Man::new(command.clone()), Vec::new());
    let title = format!("DIDACT {}", command.get_name().to_uppercase());
    let about = command.get_about().map(|about| format!("{about}.")).unwrap_or_default();
    Roff::new().control("SH", [title.as_str()]).text([roman(about)]).to_writer(out)?;
    man.render_synopsis_section(&mut text)?;
    man.render_options_section(&mut text)?;
    out.write_all(String::from_utf8_lossy(&text).replace("\n.SH ", "\n.SS ").as_bytes())?;
    examples(out, command)
}

/// The end of a command's help, with its lines kept as they are.
fn examples(out: &mut dyn Write, command: &Command) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("PP", []).control("nf", []);
    for line in command.get_after_help().map(ToString::to_string).unwrap_or_default().lines() {
        roff.text([roman(line)]);
    }
    roff.control("fi", []).to_writer(out)
}

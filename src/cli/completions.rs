//! `didact completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};
use clap_complete::Shell;

use super::{Outcome, files};
use crate::back::TARGETS;
use crate::front::language::LANGUAGES;

/// Write a script that completes didact's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact completions bash > ~/.local/share/bash-completion/completions/didact
  didact completions zsh > ~/.zfunc/_didact
  didact completions fish > ~/.config/fish/completions/didact.fish")]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn main(Arguments { shell }: Arguments) -> Outcome {
    let mut command = super::Arguments::command().mut_subcommands(|command| command.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "didact", &mut script);
    files::print(&script).map(|()| 0)
}

/// The commands look these names up themselves, for the sake of better messages, so clap must be told them here.
fn with_names(argument: Arg) -> Arg {
    let options = LANGUAGES.iter().flat_map(|language| language.rules.options).map(|(name, _)| *name);
    let mut names: Vec<&str> = match argument.get_long() {
        Some("lang") => LANGUAGES.iter().map(|language| language.name).collect(),
        Some("machine") => TARGETS.iter().map(|target| target.name).collect(),
        Some("enable" | "disable") => options.chain(["all"]).collect(),
        _ => return argument,
    };
    names.sort_unstable();
    names.dedup();
    argument.value_parser(PossibleValuesParser::new(names))
}

//! `didact show`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::input::{Choices, Input, MessageFormat, language_named, machine_named};
use super::{Failure, Outcome, files};
use crate::base::diagnostic::exit_code;
use crate::front;
use crate::front::language::Dialect;
use crate::pipeline::{self, Kind};
use crate::tools::show::dfa::Automaton;
use crate::tools::show::outlines::Tree;
use crate::tools::show::{Format, code, highlighting, reference, tokens, tree};

/// Print a stage of the compilation, or a language's reference
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  didact show tokens FILE
  didact show ast --format dot FILE | dot -Tpdf -o ast.pdf
  didact show typed -O FILE                     the tree after the optimiser
  didact show code --machine vm --format json FILE
  didact show dfa --lang LANGUAGE               the transition table
  didact show dfa --lang LANGUAGE --token name --token comment --format dot
  didact show reference --lang LANGUAGE --enable all > reference.md
  didact show highlighting --lang LANGUAGE      a TextMate grammar")]
pub struct Arguments {
    /// What to show
    stage: Stage,
    /// A source file, or assembly for `code`; `-` is standard input. `dfa`, `reference` and `highlighting` need only --lang
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// How to write it
    #[arg(long, default_value = "text")]
    format: Format,
    /// For `dfa`: recognise only this token or class of tokens; may be given several times
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    token: Vec<String>,
    #[command(flatten)]
    choices: Choices,
    /// How diagnostics are written to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Stage {
    /// The tokens, with comments and lexical errors
    Tokens,
    /// The scanner's moves, character by character, and its roll-backs
    Scan,
    /// The syntax tree
    Ast,
    /// The scopes, with the names, types and slots of their variables
    Scopes,
    /// The typed tree, which the back ends read
    Typed,
    /// The assembly
    Code,
    /// The scanner's automaton
    Dfa,
    /// The language's tokens, grammar, types, operators, built-ins, options and exit codes, in Markdown
    Reference,
    /// A TextMate grammar for the language, or for the assembly of --machine
    Highlighting,
}

pub fn main(Arguments { stage, file, format, token, choices, message_format }: Arguments) -> Outcome {
    if format == Format::Dot
        && matches!(stage, Stage::Tokens | Stage::Scan | Stage::Code | Stage::Highlighting)
    {
        return Err(Failure::usage("only `ast`, `scopes`, `typed` and `dfa` can be drawn with --format dot"));
    } else if stage != Stage::Dfa && !token.is_empty() {
        return Err(Failure::usage("--token is for `didact show dfa`"));
    } else if stage == Stage::Reference && format != Format::Text {
        return Err(Failure::usage("the reference is written only as Markdown"));
    } else if matches!(stage, Stage::Dfa | Stage::Reference | Stage::Highlighting) {
        let kind = match (&choices.lang, file, &choices.machine) {
            (Some(name), ..) => Kind::Source(choices.dialect(language_named(name)?)?),
            (None, Some(file), _) => choices.recognise(&file)?.0,
            (None, None, Some(name)) if stage == Stage::Highlighting => Kind::Assembly(machine_named(name)?),
            _ => return Err(Failure::usage("name the language with --lang (see `didact list`)")),
        };
        return of_tables(stage, kind, &token, format).map(|()| 0);
    }

    let file = file.ok_or_else(|| Failure::usage("name the file to show, or `-` for standard input"))?;
    let input = Input { file, choices, message_format };
    let job = input.open()?;
    if stage == Stage::Code {
        let (assembly, machine) = input.stage(&job, pipeline::emit)?;
        return files::print_with(|out| code::write(out, assembly, machine, format)).map(|()| 0);
    }
    let dialect = dialect_of(job.kind)?;
    input.stage(&job, |source, _, _, diagnostics| front::within_size(source, diagnostics).then_some(()))?;
    match stage {
        Stage::Tokens => {
            files::print_with(|out| tokens::tokens(out, &job.source, dialect, format)).map(|()| 0)
        }
        Stage::Scan => files::print_with(|out| tokens::scan(out, &job.source, dialect, format)).map(|()| 0),
        _ => front::on_large_stack(|| {
            let mut diagnostics = Vec::new();
            let tree = match stage {
                Stage::Ast => Tree::Syntax,
                Stage::Scopes => Tree::Scopes,
                _ => Tree::Typed,
            };
            let outline = tree.outline(&job.source, dialect, job.settings, &mut diagnostics);
            input.show(&diagnostics, &job.source);
            outline.map_or(Ok(()), |outline| {
                files::print_with(|out| tree::write(out, &outline, &job.source, format))
            })?;
            Ok(exit_code(&diagnostics).unwrap_or(0))
        }),
    }
}

/// What needs no file.
fn of_tables(stage: Stage, kind: Kind, tokens: &[String], format: Format) -> Outcome<()> {
    if stage == Stage::Highlighting {
        let grammar = match kind {
            Kind::Source(dialect) => highlighting::of_language(dialect),
            Kind::Assembly(target) => highlighting::of_machine(target),
        };
        return files::print(format!("{grammar:#}\n").as_bytes());
    }
    let dialect = dialect_of(kind)?;
    if stage == Stage::Reference {
        return files::print(front::on_large_stack(|| reference::page(dialect)).as_bytes());
    }
    let automaton = Automaton::new(dialect, tokens).map_err(Failure::usage)?;
    files::print_with(|out| automaton.write(out, format))
}

fn dialect_of(kind: Kind) -> Outcome<Dialect> {
    match kind {
        Kind::Source(dialect) => Ok(dialect),
        Kind::Assembly(_) => Err(Failure::usage("assembly has only the stage `code`")),
    }
}

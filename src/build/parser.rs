//! Completes a checked grammar with its header, its `extern` block, spans and translated actions, and has
//! LALRPOP make the parser. That is the slow step, so a grammar that has not changed is not made again.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use super::actions::Actions;
use super::file::{Mistake, Outcome, Place};
use super::grammar::{Grammar, Rule, Symbol, TypeName};
use super::patch::patch;
use super::tokens::Tokens;

const HEADER: &str = "use super::{Kind, Lexeme}; use crate::base::source::Span; use crate::front::syntax::ast::{self, Token}; use crate::front::syntax::{Scanner, context::{SyntaxContext, List}}; \
    grammar<'a, 't>(tree: &'t SyntaxContext<'a>);";

/// What `!`, `+` and `*` become.
const SUPPORT: &str = "Recovered_: () = <start:@L> <note:!> <end:@R> => tree.recovered(note, Span { start, end }); \
    OneOrMore_<T>: List<'a, T> = { T => List::empty().with(tree, <>), <list:OneOrMore_<T>> <item:T> => list.with(tree, item) }; \
    #[inline] ZeroOrMore_<T>: List<'a, T> = { => List::empty(), OneOrMore_<T> };";

const CHILD_FLAG: &str = "--run-lalrpop";

/// A grammar for LALRPOP, with the user's place for each line.
#[derive(Default)]
struct Text<'f> {
    text: String,
    places: Vec<Place<'f>>,
}

impl<'f> Text<'f> {
    fn line(&mut self, place: Place<'f>, line: &str) {
        self.text += line;
        self.text.push('\n');
        self.places.push(place);
    }
}

/// Writes the grammar to `path`, and returns the path of the parser.
pub fn generate(grammar: &Grammar, actions: &Actions, tokens: &Tokens, path: &Path) -> Outcome<PathBuf> {
    let (mut text, top) = (Text::default(), grammar.start().place);
    let terminals = tokens.terminals.iter().enumerate();
    let terminals: String = terminals
        .map(|(kind, terminal)| format!("{} => Lexeme(Kind::T{kind}, <Token>), ", terminal.written()))
        .collect();
    text.line(top, HEADER);
    text.line(top, &format!("extern {{ type Location = u32; type Error = std::convert::Infallible; enum Lexeme {{ {terminals} }} }}"));
    for rule in grammar.rules.iter().filter(|rule| actions.contains_key(&(rule.name, 0))) {
        write_rule(&mut text, rule, actions);
    }
    text.line(top, SUPPORT);

    let (parser, done) = (path.with_extension("rs"), path.with_extension("done"));
    let recipe = [&text.text, include_str!("patch.rs")].concat();
    if !parser.exists() || fs::read_to_string(&done).ok().as_ref() != Some(&recipe) {
        let _ = fs::remove_file(&done);
        super::write(path, &text.text)?;
        run_lalrpop(path, &text.places)?;
        let made = fs::read_to_string(&parser).map_err(|error| Mistake::in_path(&parser, error))?;
        let patched = patch(&made).ok_or_else(|| {
            Mistake::in_path(&parser, "this release of LALRPOP writes parsers that didact cannot adjust")
                .help("build with `--locked`, which keeps the release that didact was tested with")
        })?;
        super::write(&parser, &patched)?;
        super::write(&done, &recipe)?;
    }
    Ok(parser)
}

fn grammar_type(written: &TypeName, parameters: &[&str]) -> String {
    match (written.name.text, &written.argument) {
        ("Vec", Some(item)) => format!("List<'a, {}>", grammar_type(item, parameters)),
        (name, Some(argument)) => format!("{name}<{}>", grammar_type(argument, parameters)),
        ("(", _) => "()".to_string(),
        (name, _) if name == "Token" || parameters.contains(&name) => name.to_string(),
        (name, _) => format!("ast::built::{name}<'a>"),
    }
}

fn write_rule<'f>(text: &mut Text<'f>, rule: &Rule<'f>, actions: &Actions) {
    let Rule { name, attributes, parameters, .. } = rule;
    let public = if rule.public { "pub " } else { "" };
    let brackets = if parameters.is_empty() { String::new() } else { format!("<{}>", parameters.join(", ")) };
    let result = rule
        .result
        .as_ref()
        .map(|written| format!(": {}", grammar_type(written, parameters)))
        .unwrap_or_default();
    text.line(rule.place, &format!("{attributes}{public}{name}{brackets}{result} = {{"));
    for (number, alternative) in rule.alternatives.iter().enumerate() {
        let action = &actions[&(*name, number)];
        let symbol = |(symbol, binding): (&Symbol, &Option<String>)| {
            let symbol = written(if let Symbol::Chosen(_, inner) = symbol { inner } else { symbol });
            match (binding, &rule.result) {
                (Some(binding), Some(_)) => format!("<{binding}:{symbol}> "),
                (Some(_), None) => format!("<{symbol}> "),
                (None, _) => format!("{symbol} "),
            }
        };
        let symbols: String = alternative.symbols.iter().zip(&action.bindings).map(symbol).collect();
        let body = match &action.code {
            _ if rule.result.is_none() => symbols,
            code if code.contains("span: at") || code.contains(", at") => format!(
                "<start:@L> {symbols}<end:@R> => {{ let at = Span {{ start, end: end.max(start) }}; {code} }}"
            ),
            code => format!("{symbols}=> {code}"),
        };
        text.line(alternative.place, &format!("{}{body},", alternative.attributes));
    }
    text.line(rule.place, "};");
}

fn written(symbol: &Symbol) -> String {
    let all =
        |symbols: &[Symbol], separator: &str| symbols.iter().map(written).collect::<Vec<_>>().join(separator);
    match symbol {
        Symbol::Quoted(word) => format!("{:?}", word.value()),
        Symbol::Named(word, arguments) if arguments.is_empty() => word.text.to_string(),
        Symbol::Named(word, arguments) => format!("{}<{}>", word.text, all(arguments, ", ")),
        Symbol::Recovery => "Recovered_".to_string(),
        Symbol::Group(symbols) => format!("({})", all(symbols, " ")),
        Symbol::Repeated(inner, "+") => format!("OneOrMore_<{}>", written(inner)),
        Symbol::Repeated(inner, "*") => format!("ZeroOrMore_<{}>", written(inner)),
        Symbol::Repeated(inner, sign) => format!("{}{sign}", written(inner)),
        Symbol::Chosen(_, inner) => format!("<{}>", written(inner)),
    }
}

/// LALRPOP prints its complaints, so the build script runs it in a copy of itself and reads them.
pub fn lalrpop_child() -> Option<ExitCode> {
    let path = env::args_os().skip_while(|argument| argument != CHILD_FLAG).nth(1).map(PathBuf::from)?;
    let mut lalrpop = lalrpop::Configuration::new();
    lalrpop.set_out_dir("").force_build(true).never_use_colors().log_quiet().emit_whitespace(false);
    let failed =
        env::set_current_dir(path.parent()?).is_err() || lalrpop.process_file(path.file_name()?).is_err();
    Some(ExitCode::from(u8::from(failed)))
}

fn run_lalrpop(path: &Path, places: &[Place]) -> Outcome<()> {
    let child = env::current_exe().and_then(|this| Command::new(this).arg(CHILD_FLAG).arg(path).output());
    let child = child.map_err(|error| Mistake::in_path(path, format!("cannot run LALRPOP: {error}")))?;
    if child.status.success() {
        return Ok(());
    }
    // Each complaint starts `FILE:LINE:COLUMN: LINE:COLUMN`. Only the first is shown: the rest tend to repeat it.
    let (output, name) =
        (String::from_utf8_lossy(&child.stdout), path.file_name().unwrap_or_default().to_string_lossy());
    let complaint = output.split(&format!("{name}:")).nth(1).unwrap_or_default();
    let line = complaint.split(':').next().and_then(|line| line.parse::<usize>().ok());
    let place = *line.and_then(|line| places.get(line - 1)).unwrap_or(&places[0]);
    let complaint = complaint
        .trim_start_matches(|letter: char| letter.is_ascii_digit() || ": ".contains(letter))
        .trim_end();
    Err(match complaint.strip_prefix("error: ") {
        Some(message) => place.mistake(message).help("LALRPOP's book describes its notation"),
        None if complaint.is_empty() => place.mistake("LALRPOP could not make a parser of this grammar").help("check that every rule can end, and that none only names itself"),
        None => place.mistake("parser conflict: with one token of lookahead this can be read in two ways").help(format!(
            "rewrite the rule so that the next token decides; docs/extending.md shows the usual ways. LALRPOP says:\n{}",
            complaint.replace("Recovered_", "!")
        )),
    })
}

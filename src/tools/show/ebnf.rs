//! A language's grammar in EBNF, for people. It keeps the rules and their names, and leaves out the actions, the
//! recovery from errors and whatever the options do not allow. Left recursion becomes repetition.

use crate::front::language::Dialect;
use crate::tools::grammar::notation::file::File;
use crate::tools::grammar::notation::grammar::{self as written, Alternative, Rule, Symbol};
use crate::tools::grammar::{self as plain, Grammar, Production, Term};

const WIDTH: usize = 100;

#[derive(Clone, PartialEq)]
enum Form {
    Token(String),
    /// A rule or a parameter, with its arguments.
    Named(String, Vec<Form>),
    Sequence(Vec<Form>),
    Choice(Vec<Form>),
    Optional(Box<Form>),
    Repeated(Box<Form>),
}

const NOTHING: Form = Form::Sequence(Vec::new());

pub fn of(dialect: Dialect) -> String {
    let file = |text: &str| File { path: "syntax.lalrpop".into(), text: text.to_string() };
    let (own, common) =
        (file(dialect.language.syntax), file(include_str!("../../../grammar/common.lalrpop")));
    let written = written::parse(&own, &common).expect("the build has read this grammar");
    let grammar = Grammar::of(dialect);
    let productive = productive(&grammar);
    let writer = Writer { dialect, written: &written, grammar: &grammar, productive };

    let (mut reached, mut rules) = (vec![written.start().name.to_string()], Vec::new());
    while let Some(rule) = reached.get(rules.len()).and_then(|name| written.rule(name)) {
        let form = writer.body(rule).unwrap_or(NOTHING);
        form.visit(&mut |name| {
            let is_new = written.rule(name).is_some() && !reached.iter().any(|known| known == name);
            reached.extend((is_new && !rule.parameters.contains(&name)).then(|| name.to_string()));
        });
        rules.push((rule, form));
    }
    rules.sort_by_key(|(rule, _)| (!rule.public, rule.place.line()));
    rules.iter().map(|(rule, form)| laid_out(&itself(rule).text(false), form)).collect()
}

/// By rule, whether any text derives from it.
fn productive(grammar: &Grammar) -> Vec<bool> {
    grammar.fixed_point(false, |known, production, facts| *known || can_end(production, facts))
}

/// Whether a program can have a node of one of these kinds.
pub fn can_make(dialect: Dialect, constructors: &[&str]) -> bool {
    let grammar = Grammar::of(dialect);
    let productive = productive(&grammar);
    let mut live = grammar.productions.iter().filter(|production| can_end(production, &productive));
    live.any(
        |production| matches!(&production.term, Term::Make(name, _) if constructors.contains(&name.as_str())),
    )
}

fn can_end(production: &Production, productive: &[bool]) -> bool {
    production.symbols.iter().all(|symbol| !matches!(symbol, plain::Symbol::Rule(rule) if !productive[*rule]))
}

fn itself(rule: &Rule) -> Form {
    let parameters = rule.parameters.iter().map(|name| Form::Named(name.to_string(), Vec::new()));
    Form::Named(rule.name.to_string(), parameters.collect())
}

/// On one line if it fits, and else with a line for each alternative.
fn laid_out(head: &str, form: &Form) -> String {
    let whole = format!("{head} = {} ;\n", form.text(false));
    let Form::Choice(choices) = form else { return whole };
    let are_words = choices.iter().all(|choice| matches!(choice, Form::Token(_)));
    let mut lines: Vec<String> = Vec::new();
    for text in choices.iter().map(|choice| choice.text(false)) {
        match lines.last_mut() {
            Some(line) if are_words && line.len() + text.len() < WIDTH - 10 => *line += &format!(" | {text}"),
            _ => lines.push(text),
        }
    }
    if whole.len() <= WIDTH { whole } else { format!("{head}\n    = {} ;\n", lines.join("\n    | ")) }
}

struct Writer<'w, 'f> {
    dialect: Dialect,
    written: &'w written::Grammar<'f>,
    grammar: &'w Grammar,
    productive: Vec<bool>,
}

/// Each of these gives `None` for what no program can have.
impl Writer<'_, '_> {
    fn body(&self, rule: &Rule) -> Option<Form> {
        let (mut starts, mut tails, own) = (Vec::new(), Vec::new(), itself(rule));
        for items in rule.alternatives.iter().filter_map(|alternative| self.alternative(rule, alternative)) {
            match items.split_first() {
                Some((first, tail)) if *first == own => tails.push(sequence(tail.to_vec())),
                _ => starts.push(sequence(items)),
            }
        }
        let tail = choice(tails).map(|tail| Form::Repeated(Box::new(tail)));
        Some(sequence([choice(starts)?].into_iter().chain(tail).collect()))
    }

    fn live(&self, rule: &Rule, alternative: &Alternative) -> Option<&Production> {
        let is_its = |index: usize| {
            let (name, text) = &self.grammar.alternatives[index];
            name == rule.name && text == alternative.text
        };
        let mut productions = self.grammar.productions.iter();
        productions.find(|own| own.alternative.is_some_and(is_its) && can_end(own, &self.productive))
    }

    fn alternative(&self, rule: &Rule, alternative: &Alternative) -> Option<Vec<Form>> {
        let spelt = &self.live(rule, alternative)?.spelt;
        let item = |(at, symbol)| match spelt.iter().find(|(position, _)| *position == at) {
            Some((_, Term::Word(word))) => Some(quoted(word)),
            _ => self.symbol(symbol, rule),
        };
        alternative.symbols.iter().enumerate().map(item).collect()
    }

    fn symbol(&self, symbol: &Symbol, around: &Rule) -> Option<Form> {
        let all = |symbols: &[Symbol]| {
            symbols.iter().map(|symbol| self.symbol(symbol, around)).collect::<Option<Vec<_>>>()
        };
        match symbol {
            Symbol::Recovery => None,
            Symbol::Chosen(_, inner) => self.symbol(inner, around),
            Symbol::Group(symbols) => all(symbols).map(sequence),
            Symbol::Quoted(word) => self.has_token(&word.value()).then(|| quoted(&word.value())),
            Symbol::Repeated(inner, sign) => match (self.symbol(inner, around), *sign) {
                (None, sign) => (sign != "+").then_some(NOTHING),
                (Some(item), "?") => choice(vec![item, NOTHING]),
                (Some(item), "*") => Some(Form::Repeated(Box::new(item))),
                (Some(item), _) => Some(sequence(vec![item.clone(), Form::Repeated(Box::new(item))])),
            },
            Symbol::Named(word, _) if around.parameters.contains(&word.text) => {
                Some(Form::Named(word.text.to_string(), Vec::new()))
            }
            Symbol::Named(word, given) => match self.written.rule(word.text) {
                Some(rule) if rule.name == around.name => {
                    Some(Form::Named(rule.name.to_string(), all(given)?))
                }
                Some(rule) => self.applied(rule, all(given)?),
                None => self.has_token(word.text).then(|| Form::Token(word.text.to_string())),
            },
        }
    }

    /// A rule that only gives a token or a macro another name, or is a shorthand for a list, is written out where it is used.
    fn applied(&self, rule: &Rule, given: Vec<Form>) -> Option<Form> {
        let live: Vec<&Alternative> =
            rule.alternatives.iter().filter(|own| self.live(rule, own).is_some()).collect();
        let is_plain =
            |symbol: &Symbol| match if let Symbol::Chosen(_, inner) = symbol { inner } else { symbol } {
                Symbol::Named(word, _) => {
                    !rule.parameters.is_empty() || self.written.rule(word.text).is_none()
                }
                other => matches!(other, Symbol::Quoted(_)),
            };
        let is_alias =
            matches!(live[..], [only] if only.symbols.len() <= 1 && only.symbols.iter().all(is_plain));
        let is_list = || {
            !rule.parameters.is_empty()
                && self.is_shorthand(rule, &mut Vec::new())
                && !matches!(self.body(rule), Some(Form::Choice(_)))
        };
        if live.is_empty() {
            None
        } else if is_alias || is_list() {
            Some(self.body(rule)?.with(&rule.parameters, &given))
        } else {
            Some(Form::Named(rule.name.to_string(), given))
        }
    }

    /// Whether a macro is made of its parameters, tokens and other such macros, and recurs only on the left.
    fn is_shorthand<'r>(&'r self, rule: &'r Rule, outer: &mut Vec<&'r str>) -> bool {
        fn names<'f>(symbol: &Symbol<'f>, found: &mut Vec<&'f str>) {
            match symbol {
                Symbol::Named(word, given) => {
                    found.push(word.text);
                    given.iter().for_each(|symbol| names(symbol, found));
                }
                Symbol::Group(symbols) => symbols.iter().for_each(|symbol| names(symbol, found)),
                Symbol::Chosen(_, inner) | Symbol::Repeated(inner, _) => names(inner, found),
                Symbol::Quoted(_) | Symbol::Recovery => {}
            }
        }
        let (mut used, own) = (Vec::new(), [&[rule.name], &rule.parameters[..]].concat());
        for (at, symbol) in rule.alternatives.iter().flat_map(|own| own.symbols.iter().enumerate()) {
            let mut found = Vec::new();
            names(symbol, &mut found);
            used.extend((at > 0 || found != own).then_some(found).into_iter().flatten());
        }
        outer.push(rule.name);
        let mut rules = used
            .iter()
            .filter(|name| !rule.parameters.contains(name))
            .filter_map(|name| self.written.rule(name));
        let is_one = rules.all(|inner| {
            !inner.parameters.is_empty() && !outer.contains(&inner.name) && self.is_shorthand(inner, outer)
        });
        outer.pop();
        is_one
    }

    fn has_token(&self, name: &str) -> bool {
        let language = self.dialect.language;
        language.tokens.tokens.iter().zip(language.terminal_of).any(|(row, kind)| {
            kind.is_some_and(|kind| language.terminals[usize::from(kind)].name == name)
                && self.dialect.allows(row.option)
        })
    }
}

fn quoted(text: &str) -> Form {
    Form::Token(if text.contains('"') { format!("'{text}'") } else { format!("\"{text}\"") })
}

fn sequence(items: Vec<Form>) -> Form {
    let flat =
        items.into_iter().flat_map(|item| if let Form::Sequence(inner) = item { inner } else { vec![item] });
    <[Form; 1]>::try_from(flat.collect::<Vec<_>>()).map_or_else(Form::Sequence, |[only]| only)
}

/// A choice of which one is nothing is an option.
fn choice(all: Vec<Form>) -> Option<Form> {
    let (is_optional, mut some) = (all.contains(&NOTHING), Vec::new());
    for form in
        all.into_iter().flat_map(|form| if let Form::Choice(inner) = form { inner } else { vec![form] })
    {
        some.extend((form != NOTHING && !some.contains(&form)).then_some(form));
    }
    let form = match some.len() {
        0 => return is_optional.then_some(NOTHING),
        1 => some.pop()?,
        _ => Form::Choice(some),
    };
    Some(if is_optional { Form::Optional(Box::new(form)) } else { form })
}

impl Form {
    /// With arguments in the place of parameters.
    fn with(self, parameters: &[&str], given: &[Form]) -> Form {
        let all = |forms: Vec<Form>| forms.into_iter().map(|form| form.with(parameters, given)).collect();
        match self {
            Form::Named(name, _) if let Some(at) = parameters.iter().position(|own| *own == name) => {
                given[at].clone()
            }
            Form::Named(name, arguments) => Form::Named(name, all(arguments)),
            Form::Sequence(items) => sequence(all(items)),
            Form::Choice(choices) => Form::Choice(all(choices)),
            Form::Optional(inner) => Form::Optional(Box::new(inner.with(parameters, given))),
            Form::Repeated(inner) => Form::Repeated(Box::new(inner.with(parameters, given))),
            token => token,
        }
    }

    fn visit(&self, named: &mut impl FnMut(&str)) {
        match self {
            Form::Token(_) => {}
            Form::Named(name, arguments) => {
                named(name);
                arguments.iter().for_each(|form| form.visit(named));
            }
            Form::Sequence(forms) | Form::Choice(forms) => forms.iter().for_each(|form| form.visit(named)),
            Form::Optional(inner) | Form::Repeated(inner) => inner.visit(named),
        }
    }

    fn text(&self, is_in_sequence: bool) -> String {
        let joined = |forms: &[Form], between| {
            forms.iter().map(|form| form.text(between == " ")).collect::<Vec<_>>().join(between)
        };
        match self {
            Form::Token(text) => text.clone(),
            Form::Named(name, arguments) if arguments.is_empty() => name.clone(),
            Form::Named(name, arguments) => format!("{name}<{}>", joined(arguments, ", ")),
            Form::Sequence(items) => joined(items, " "),
            Form::Choice(choices) if is_in_sequence => format!("( {} )", joined(choices, " | ")),
            Form::Choice(choices) => joined(choices, " | "),
            Form::Optional(inner) => format!("[ {} ]", inner.text(false)),
            Form::Repeated(inner) => format!("{{ {} }}", inner.text(false)),
        }
    }
}

//! Parses `syntax.lalrpop` and `common.lalrpop`, so that their mistakes can be reported before LALRPOP
//! and the Rust compiler see them. The notation is LALRPOP's; the actions are constructor calls.

use super::file::{File, Outcome, Place};
use super::words::{Sort, Word, Words};

pub struct Grammar<'f> {
    /// The language's own rules, then the common ones that it has not replaced.
    pub rules: Vec<Rule<'f>>,
}

pub struct Rule<'f> {
    pub name: &'f str,
    pub place: Place<'f>,
    pub public: bool,
    pub attributes: String,
    pub parameters: Vec<&'f str>,
    pub result: Option<TypeName<'f>>,
    pub alternatives: Vec<Alternative<'f>>,
}

/// A type as it is written; `()` has the name `(`.
pub struct TypeName<'f> {
    pub name: Word<'f>,
    pub argument: Option<Box<TypeName<'f>>>,
}

pub struct Alternative<'f> {
    pub place: Place<'f>,
    /// As it is written.
    pub text: &'f str,
    pub attributes: String,
    pub symbols: Vec<Symbol<'f>>,
    pub action: Option<Action<'f>>,
}

pub enum Symbol<'f> {
    /// A quoted terminal.
    Quoted(Word<'f>),
    /// A named terminal, a nonterminal, a macro's parameter or a macro with its arguments.
    Named(Word<'f>, Vec<Symbol<'f>>),
    /// `!`, where the parser may recover from an error.
    Recovery,
    Group(Vec<Symbol<'f>>),
    /// A symbol with `?`, `*` or `+`.
    Repeated(Box<Symbol<'f>>, &'f str),
    /// `<symbol>` or `<name:symbol>`.
    Chosen(Option<Word<'f>>, Box<Symbol<'f>>),
}

pub enum Action<'f> {
    /// A binding, a constructor without arguments, a string, or `<>`.
    Word(Word<'f>),
    Call(Word<'f>, Vec<Action<'f>>),
    /// The items of `[a, ..b]`, each with whether it is spliced in.
    List(Place<'f>, Vec<(bool, Action<'f>)>),
}

impl<'f> Grammar<'f> {
    pub fn start(&self) -> &Rule<'f> {
        self.rules.iter().find(|rule| rule.public).expect("`parse` has found one")
    }

    pub fn rule(&self, name: &str) -> Option<&Rule<'f>> {
        self.rules.iter().find(|rule| rule.name == name)
    }
}

pub fn parse<'f>(file: &'f File, common: &'f File) -> Outcome<Grammar<'f>> {
    let mut grammar = Grammar { rules: Vec::new() };
    for rule in rules(file)? {
        if let Some(earlier) = grammar.rule(rule.name) {
            let message = format!("`{}` is already defined on line {}", rule.name, earlier.place.line());
            return Err(rule.place.mistake(message).help("put all its alternatives in one `{ ... }`"));
        }
        grammar.rules.push(rule);
    }
    let public: Vec<&Rule> = grammar.rules.iter().filter(|rule| rule.public).collect();
    if public.len() != 1 || !public[0].parameters.is_empty() {
        let place = public.last().map_or(file.at(0), |rule| rule.place);
        return Err(place
            .mistake("a grammar has exactly one `pub` rule")
            .help("write `pub Program: Program = ...` for the whole file"));
    }
    let shared: Vec<Rule> =
        rules(common)?.into_iter().filter(|rule| grammar.rule(rule.name).is_none()).collect();
    grammar.rules.extend(shared);
    Ok(grammar)
}

fn rules(file: &File) -> Outcome<Vec<Rule<'_>>> {
    let mut words = Words::new(file, false)?;
    words.expect("grammar")?;
    words.expect(";")?;
    let mut rules = Vec::new();
    while words.peek().sort != Sort::End {
        rules.push(rule(&mut words)?);
    }
    Ok(rules)
}

fn rule<'f>(words: &mut Words<'f>) -> Outcome<Rule<'f>> {
    let (attributes, public) = (attributes(words)?, words.eat("pub"));
    let Word { text: name, place, .. } = words.identifier("the name of a rule")?;
    if matches!(name, "use" | "extern" | "match") {
        return Err(place
            .mistake(format!("a grammar has no `{name}`"))
            .help("remove it: the build supplies the tokens and the constructors"));
    }
    let parameters = if words.eat("<") {
        words.list(">", |words| Ok(words.identifier("a parameter")?.text))?
    } else {
        Vec::new()
    };
    let result = words.eat(":").then(|| type_name(words)).transpose()?;
    words.expect("=")?;
    let alternatives = if words.eat("{") {
        let alternatives = words.list("}", alternative)?;
        words.eat(";");
        alternatives
    } else {
        let only = alternative(words)?;
        words.expect(";")?;
        vec![only]
    };
    if alternatives.is_empty() {
        return Err(place.mistake(format!("`{name}` has no alternatives")).help("give it at least one"));
    }
    Ok(Rule { name, place, public, attributes, parameters, result, alternatives })
}

/// Attributes such as `#[inline]`, which are passed on as they are.
fn attributes(words: &mut Words) -> Outcome<String> {
    let mut text = String::new();
    while words.peek().text == "#" {
        while !words.eat("]") {
            if words.peek().sort == Sort::End {
                return Err(words.unexpected("`]`"));
            }
            text += words.take().text;
        }
        text += "] ";
    }
    Ok(text)
}

fn type_name<'f>(words: &mut Words<'f>) -> Outcome<TypeName<'f>> {
    let name = words.peek();
    if words.eat("(") {
        words.expect(")")?;
        return Ok(TypeName { name, argument: None });
    }
    words.identifier("a type such as `Expr`, `Stmt`, `Token` or `Vec<Stmt>`")?;
    if !words.eat("<") {
        return Ok(TypeName { name, argument: None });
    }
    let argument = type_name(words)?;
    words.expect(">")?;
    Ok(TypeName { name, argument: Some(Box::new(argument)) })
}

fn alternative<'f>(words: &mut Words<'f>) -> Outcome<Alternative<'f>> {
    let attributes = attributes(words)?;
    let (place, symbols) = (words.peek().place, symbols(words)?);
    let action = words.eat("=>").then(|| action(words)).transpose()?;
    if symbols.is_empty() && action.is_none() {
        return Err(words.unexpected("a symbol or `=>`"));
    }
    let text = place.file.text[place.offset..words.peek().place.offset].trim_end();
    Ok(Alternative { place, text, attributes, symbols, action })
}

fn symbols<'f>(words: &mut Words<'f>) -> Outcome<Vec<Symbol<'f>>> {
    let mut symbols = Vec::new();
    while matches!(words.peek().sort, Sort::Identifier | Sort::Quoted)
        || matches!(words.peek().text, "<" | "(" | "!")
    {
        symbols.push(symbol(words)?);
    }
    Ok(symbols)
}

fn symbol<'f>(words: &mut Words<'f>) -> Outcome<Symbol<'f>> {
    if words.eat("<") {
        let name = (words.ahead(1).text == ":").then(|| words.identifier("a name")).transpose()?;
        words.eat(":");
        let inner = repeated(words)?;
        words.expect(">")?;
        return Ok(Symbol::Chosen(name, Box::new(inner)));
    }
    repeated(words)
}

fn repeated<'f>(words: &mut Words<'f>) -> Outcome<Symbol<'f>> {
    let word = words.peek();
    let mut found = if words.eat("!") {
        Symbol::Recovery
    } else if words.eat("(") {
        let inner = symbols(words)?;
        words.expect(")")?;
        Symbol::Group(inner)
    } else if word.sort == Sort::Quoted {
        Symbol::Quoted(words.take())
    } else {
        words.identifier("a token or a rule")?;
        // As in LALRPOP, `A<B>` is a macro's use and `A <B>` is two symbols.
        let touching = words.peek().place.offset == word.place.offset + word.text.len();
        Symbol::Named(word, if touching && words.eat("<") { words.list(">", repeated)? } else { Vec::new() })
    };
    while matches!(words.peek().text, "?" | "*" | "+") {
        found = Symbol::Repeated(Box::new(found), words.take().text);
    }
    Ok(found)
}

pub fn action<'f>(words: &mut Words<'f>) -> Outcome<Action<'f>> {
    let word = words.peek();
    if words.eat("[") {
        return Ok(Action::List(word.place, words.list("]", |words| Ok((words.eat(".."), action(words)?)))?));
    }
    if !matches!(word.sort, Sort::Identifier | Sort::Quoted) && word.text != "<>" {
        return Err(words.unexpected("a constructor call, a name, a string or a list"));
    }
    words.take();
    Ok(if words.eat("(") { Action::Call(word, words.list(")", action)?) } else { Action::Word(word) })
}

//! Type-checks a grammar against the tokens, the syntax tree and the rules, and translates its actions
//! to Rust. A macro is checked for each list of arguments that it is used with.

mod calls;
mod value;

use std::collections::{BTreeMap, BTreeSet};

use calls::Scope;
use value::{Origin, Ty, Typed};

use super::declarations::Declarations;
use super::file::Outcome;
use super::grammar::{Alternative, Grammar, Rule, Symbol, TypeName};
use super::table::Value;
use super::tokens::Tokens;
use super::words::Word;

/// The Rust for each alternative that is in use, by its rule and its number.
pub type Actions<'f> = BTreeMap<(&'f str, usize), Translation>;

#[derive(PartialEq)]
pub struct Translation {
    /// The name that the code gives to each symbol that it uses.
    pub bindings: Vec<Option<String>>,
    pub code: String,
}

pub fn translate<'f>(
    grammar: &Grammar<'f>,
    ast: &Declarations,
    tokens: &Tokens,
    rules: &Value,
) -> Outcome<Actions<'f>> {
    let mut checker =
        Checker { grammar, ast, tokens, rules, known: BTreeMap::new(), actions: Actions::new() };
    let start = grammar.start();
    if checker.instance(start, Vec::new())? != Ty::Tree("Program".to_string()) {
        return Err(start
            .place
            .mistake("the `pub` rule must give a `Program`")
            .help("write `pub Program: Program = ... => Program(body);`"));
    }
    for rule in grammar.rules.iter().filter(|rule| rule.parameters.is_empty()) {
        checker.instance(rule, Vec::new())?;
    }
    Ok(checker.actions)
}

struct Checker<'c, 'f> {
    grammar: &'c Grammar<'f>,
    ast: &'c Declarations,
    tokens: &'c Tokens<'c>,
    rules: &'c Value<'c>,
    /// The type of each rule, by its arguments' types; `None` while an undeclared one is being inferred.
    known: BTreeMap<(&'f str, Vec<Ty>), Option<Ty>>,
    actions: Actions<'f>,
}

/// A macro's parameters with their types.
type Arguments<'f> = [(&'f str, Ty)];

impl<'f> Checker<'_, 'f> {
    fn instance(&mut self, rule: &Rule<'f>, types: Vec<Ty>) -> Outcome<Ty> {
        const MOST_INSTANCES: usize = 2000;
        let needs_type = || {
            rule.place
                .mistake(format!("the type of `{}` is not known", rule.name))
                .help(format!("declare it, as in `{}: Expr = ...`", rule.name))
        };
        let key = (rule.name, types.clone());
        if let Some(known) = self.known.get(&key) {
            return known.clone().ok_or_else(needs_type);
        }
        if self.known.len() > MOST_INSTANCES {
            return Err(rule
                .place
                .mistake(format!("`{}` expands without end", rule.name))
                .help("a macro may use itself only with arguments that do not grow"));
        }
        let arguments: Vec<(&str, Ty)> = rule.parameters.iter().copied().zip(types).collect();
        let declared = rule.result.as_ref().map(|name| self.declared_type(name, &arguments)).transpose()?;
        if declared.is_none() && rule.alternatives.iter().any(|alternative| alternative.action.is_some()) {
            return Err(needs_type());
        }
        self.known.insert(key.clone(), declared.clone());
        let mut result = declared.unwrap_or(Ty::Any);
        for (number, alternative) in rule.alternatives.iter().enumerate() {
            let (bindings, given) = self.alternative(alternative, &arguments, result == Ty::Unit)?;
            let Some(Typed { ty, code }) = given.coerce(&result).filter(|fitted| fitted.ty != Ty::Opaque)
            else {
                let mistake = alternative.place.mistake(format!(
                    "`{}` gives {result}, but this alternative gives {}",
                    rule.name, given.ty
                ));
                return Err(mistake
                    .help("choose one symbol with `<...>`, or build the value with `=> Constructor(...)`"));
            };
            result = ty;
            let translation = Translation { bindings, code };
            if self.actions.get(&(rule.name, number)).is_some_and(|earlier| *earlier != translation) {
                return Err(alternative
                    .place
                    .mistake(format!(
                        "`{}` is used with arguments of types that this action treats differently",
                        rule.name
                    ))
                    .help("write a macro for each"));
            }
            self.actions.insert((rule.name, number), translation);
        }
        self.known.insert(key, Some(result.clone()));
        Ok(result)
    }

    fn declared_type(&self, written: &TypeName, arguments: &Arguments) -> Outcome<Ty> {
        let inner =
            written.argument.as_ref().map(|inner| self.declared_type(inner, arguments)).transpose()?;
        let name = written.name.text;
        match (name, inner, arguments.iter().find(|argument| argument.0 == name)) {
            (_, None, Some((_, ty))) => Ok(ty.clone()),
            ("Vec", Some(inner), _) => Ok(inner.list()),
            ("Option", Some(inner), _) => Ok(inner.optional()),
            ("Token", None, _) => Ok(Ty::Token(BTreeSet::new())),
            ("(", ..) => Ok(Ty::Unit),
            (_, None, _) if self.ast.find(name).is_some() => Ok(Ty::Tree(name.to_string())),
            _ => {
                let trees = self.ast.0.iter().map(|declared| declared.name.as_str());
                Err(written
                    .name
                    .place
                    .mistake(format!("unknown type `{name}`"))
                    .choices(name, trees.chain(["Token", "Vec<T>", "Option<T>"])))
            }
        }
    }

    /// The names of an alternative's symbols, and the value that it gives.
    fn alternative(
        &mut self,
        alternative: &Alternative<'f>,
        arguments: &Arguments<'f>,
        unit: bool,
    ) -> Outcome<(Vec<Option<String>>, Typed)> {
        let any_chosen = alternative.symbols.iter().any(|symbol| matches!(symbol, Symbol::Chosen(..)));
        let (mut bindings, mut scope) = (Vec::new(), Scope::new(self.ast, self.rules));
        for (index, symbol) in alternative.symbols.iter().enumerate() {
            let ty = self.symbol(symbol, arguments)?;
            let name = if let Symbol::Chosen(Some(name), _) = symbol { Some(*name) } else { None };
            let chosen = !any_chosen || matches!(symbol, Symbol::Chosen(..));
            bindings.push(chosen.then(|| format!("symbol{index}")));
            if chosen {
                scope.bind(name, Typed { ty, code: format!("symbol{index}") })?;
            }
        }
        let given = match &alternative.action {
            Some(action) => scope.action(action)?,
            None if unit => Typed { ty: Ty::Unit, code: "()".to_string() },
            None => scope.chosen(),
        };
        Ok((bindings, scope.finish(given)))
    }

    fn symbol(&mut self, symbol: &Symbol<'f>, arguments: &Arguments<'f>) -> Outcome<Ty> {
        Ok(match symbol {
            Symbol::Quoted(word) => self.quoted(word)?,
            Symbol::Named(word, given) => self.named(word, given, arguments)?,
            Symbol::Recovery => Ty::Opaque,
            Symbol::Chosen(_, inner) => self.symbol(inner, arguments)?,
            Symbol::Repeated(inner, "?") => self.symbol(inner, arguments)?.optional(),
            Symbol::Repeated(inner, _) => self.symbol(inner, arguments)?.list(),
            Symbol::Group(symbols) => {
                let mut types = Vec::new();
                for symbol in symbols {
                    let ty = self.symbol(symbol, arguments)?;
                    types.extend((symbols.len() == 1 || matches!(symbol, Symbol::Chosen(..))).then_some(ty));
                }
                if types.len() == 1 { types.remove(0) } else { Ty::Opaque }
            }
        })
    }

    fn quoted(&self, word: &Word) -> Outcome<Ty> {
        let name = word.value();
        if self.tokens.terminals.iter().any(|terminal| terminal.fixed && terminal.name == name) {
            return Ok(Ty::token(Origin::Fixed(name)));
        }
        let spelt = |row: &&Value| row["literal"].items().iter().any(|literal| literal.text() == name);
        let class = if name.starts_with(char::is_alphabetic) { "keyword" } else { "operator" };
        Err(word.place.mistake(format!("the token {} is not in tokens.toml", word.text)).help(
            match self.tokens.rows().iter().find(spelt) {
                Some(row) => format!(
                    "the grammar writes a row's first spelling, {:?}",
                    row["literal"].items()[0].text()
                ),
                None => format!("add the row `{{ class = \"{class}\", literal = {} }}`", word.text),
            },
        ))
    }

    fn named(&mut self, word: &Word<'f>, given: &[Symbol<'f>], arguments: &Arguments<'f>) -> Outcome<Ty> {
        let name = word.text;
        let patterns = || {
            self.tokens
                .terminals
                .iter()
                .filter(|terminal| !terminal.fixed)
                .map(|terminal| terminal.name.as_str())
        };
        let plain = match arguments.iter().find(|argument| argument.0 == name) {
            Some((_, ty)) => Some(ty.clone()),
            None => patterns()
                .any(|pattern| pattern == name)
                .then(|| Ty::token(Origin::Pattern(name.to_string()))),
        };
        match (plain, self.grammar.rule(name)) {
            (Some(ty), _) if given.is_empty() => Ok(ty),
            (None, Some(rule)) if rule.parameters.len() == given.len() => {
                let types =
                    given.iter().map(|symbol| self.symbol(symbol, arguments)).collect::<Outcome<_>>()?;
                self.instance(rule, types)
            }
            (None, None) if name.chars().all(|letter| !letter.is_ascii_lowercase()) => Err(word
                .place
                .mistake(format!("the token {name} is not in tokens.toml"))
                .choices(name, patterns())),
            (None, None) if patterns().any(|token| token.eq_ignore_ascii_case(name)) => Err(word
                .place
                .mistake(format!("there is no rule `{name}`"))
                .help(format!("the token is written `{}`", name.to_ascii_uppercase()))),
            (None, None) => Err(word
                .place
                .mistake(format!("there is no rule `{name}`"))
                .choices(name, self.grammar.rules.iter().map(|rule| rule.name))),
            (_, rule) => {
                let wanted = rule.map_or(0, |rule| rule.parameters.len());
                Err(word
                    .place
                    .mistake(format!("`{name}` takes {wanted} arguments, not {}", given.len()))
                    .help("a macro is used as `Name<A, B>`, with no blank before `<`"))
            }
        }
    }
}

//! A language's grammar as plain productions: its macros and repetitions written out, and without what its
//! options do not allow. Each production keeps its action, as a term over its symbols.

// The build has checked the file with this same reader, and uses more of it.
#[allow(dead_code)]
#[path = "../build"]
pub mod notation {
    pub mod file;
    pub mod grammar;
    pub mod words;
}

use foldhash::HashMap;
use notation::file::File;
use notation::grammar::{self as written, Action};
use notation::words::Sort as WordSort;

use crate::front::language::Dialect;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An index into the language's terminals.
    Token(u16),
    Rule(usize),
}

/// What an action builds. A list, an optional value and a single one are all some number of values.
pub enum Term {
    /// The value of the symbol at this position.
    Symbol(usize),
    /// A token that the action makes up.
    Word(String),
    Make(String, Vec<Term>),
    /// The items, each with whether it is spliced in.
    List(Vec<(bool, Term)>),
    /// A node that must have one of these constructors.
    Only(Vec<String>, Box<Term>),
}

pub static NOTHING: Term = Term::List(Vec::new());

pub struct Production {
    pub rule: usize,
    pub symbols: Vec<Symbol>,
    pub term: Term,
    /// An index into [`Grammar::alternatives`], unless it stands for a repetition or a group.
    pub alternative: Option<usize>,
    /// The tokens that must be spelt like a word or like another token.
    pub spelt: Vec<(usize, Term)>,
    /// The token that must start a new line.
    pub apart: Option<usize>,
}

/// What the values of a rule are, as far as layout and shrinking care.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Expression,
    Statement,
    Statements,
    Other,
}

pub struct Rule {
    pub sort: Sort,
    pub productions: Vec<usize>,
}

pub struct Grammar {
    /// The first is the whole program's.
    pub rules: Vec<Rule>,
    pub productions: Vec<Production>,
    /// Each as its rule's name and its own text. The instances of a macro share theirs.
    pub alternatives: Vec<(String, String)>,
}

impl Grammar {
    pub fn of(dialect: Dialect) -> Grammar {
        let file = |text: &str| File { path: "syntax.lalrpop".into(), text: text.to_string() };
        let (own, common) =
            (file(dialect.language.syntax), file(include_str!("../../grammar/common.lalrpop")));
        let written = written::parse(&own, &common).expect("the build has read this grammar");
        let grammar = Grammar { rules: Vec::new(), productions: Vec::new(), alternatives: Vec::new() };
        let mut expander = Expander { dialect, written: &written, grammar, known: HashMap::default() };
        expander.instance(written.start(), Vec::new());
        expander.grammar
    }

    /// A fact about each rule that grows from its productions until nothing changes.
    pub fn fixed_point<T: Clone + PartialEq>(
        &self,
        least: T,
        grow: impl Fn(&T, &Production, &[T]) -> T,
    ) -> Vec<T> {
        let mut facts = vec![least; self.rules.len()];
        loop {
            let mut has_changed = false;
            for production in &self.productions {
                let grown = grow(&facts[production.rule], production, &facts);
                has_changed |= grown != facts[production.rule];
                facts[production.rule] = grown;
            }
            if !has_changed {
                return facts;
            }
        }
    }

    pub fn sort(&self, symbol: Symbol) -> Sort {
        if let Symbol::Rule(rule) = symbol { self.rules[rule].sort } else { Sort::Other }
    }
}

struct Expander<'e, 'f> {
    dialect: Dialect,
    written: &'e written::Grammar<'f>,
    grammar: Grammar,
    /// By a name or a sign of repetition, and its arguments.
    known: HashMap<(&'f str, Vec<Symbol>), usize>,
}

type Arguments<'f> = [(&'f str, Symbol)];

impl<'f> Expander<'_, 'f> {
    /// The rule for a key, and whether it is new.
    fn rule(&mut self, key: (&'f str, Vec<Symbol>), sort: Sort) -> (usize, bool) {
        let next = self.grammar.rules.len();
        let rule = *self.known.entry(key).or_insert(next);
        self.grammar.rules.extend((rule == next).then(|| Rule { sort, productions: Vec::new() }));
        (rule, rule == next)
    }

    fn add(&mut self, production: Production) {
        self.grammar.rules[production.rule].productions.push(self.grammar.productions.len());
        self.grammar.productions.push(production);
    }

    fn instance(&mut self, written: &written::Rule<'f>, given: Vec<Symbol>) -> Symbol {
        let arguments: Vec<_> = written.parameters.iter().copied().zip(given.iter().copied()).collect();
        let sort = written.result.as_ref().map_or(Sort::Other, |name| self.sort_of(name, &arguments));
        // Statements with commas between them are parts of one.
        let has_commas = self.terminal(",", true).is_some_and(|comma| given.contains(&comma));
        let (rule, is_new) = self.rule((written.name, given), if has_commas { Sort::Other } else { sort });
        for alternative in written.alternatives.iter().filter(|_| is_new) {
            let Some(mut production) = self.sequence(rule, &alternative.symbols, &arguments) else {
                continue;
            };
            if let Some(action) = &alternative.action {
                let Some(term) = self.term(action, &alternative.symbols, &mut production) else { continue };
                production.term = term;
            }
            let (key, all) =
                ((written.name.to_string(), alternative.text.to_string()), &mut self.grammar.alternatives);
            let index = all.iter().position(|known| *known == key).unwrap_or(all.len());
            all.extend((index == all.len()).then_some(key));
            self.add(Production { alternative: Some(index), ..production });
        }
        Symbol::Rule(rule)
    }

    fn sort_of(&self, name: &written::TypeName, arguments: &Arguments) -> Sort {
        let inner = name.argument.as_ref().map(|inner| self.sort_of(inner, arguments));
        match (name.name.text, inner) {
            ("Expr", _) => Sort::Expression,
            ("Stmt", _) => Sort::Statement,
            ("Vec", Some(Sort::Statement)) => Sort::Statements,
            (name, None) if let Some((_, symbol)) = arguments.iter().find(|(own, _)| *own == name) => {
                self.grammar.sort(*symbol)
            }
            _ => Sort::Other,
        }
    }

    /// A production whose value is its one chosen symbol's. `None` if it is for errors or has a token that is off.
    fn sequence(
        &mut self,
        rule: usize,
        written: &[written::Symbol<'f>],
        arguments: &Arguments<'f>,
    ) -> Option<Production> {
        let symbols = written.iter().map(|symbol| self.symbol(symbol, arguments)).collect::<Option<_>>()?;
        let term = if let [only] = chosen(written)[..] { Term::Symbol(only) } else { Term::List(Vec::new()) };
        Some(plain(rule, symbols, term))
    }

    fn symbol(&mut self, symbol: &written::Symbol<'f>, arguments: &Arguments<'f>) -> Option<Symbol> {
        match symbol {
            written::Symbol::Recovery => None,
            written::Symbol::Chosen(_, inner) => self.symbol(inner, arguments),
            written::Symbol::Quoted(word) => self.terminal(&word.value(), true),
            written::Symbol::Named(word, given) => {
                match arguments.iter().find(|(name, _)| *name == word.text) {
                    Some((_, symbol)) => Some(*symbol),
                    None if let Some(rule) = self.written.rule(word.text) => {
                        // A macro can still be used where one of its arguments cannot.
                        let given =
                            given.iter().map(|symbol| self.symbol_or_void(symbol, arguments)).collect();
                        Some(self.instance(rule, given))
                    }
                    None => self.terminal(word.text, false),
                }
            }
            written::Symbol::Group(symbols) => {
                let production = self.sequence(0, symbols, arguments)?;
                let sort = if let Term::Symbol(at) = production.term {
                    self.grammar.sort(production.symbols[at])
                } else {
                    Sort::Other
                };
                let rule = self.grammar.rules.len();
                self.grammar.rules.push(Rule { sort, productions: Vec::new() });
                self.add(Production { rule, ..production });
                Some(Symbol::Rule(rule))
            }
            written::Symbol::Repeated(inner, sign) => {
                let item = self.symbol_or_void(inner, arguments);
                Some(self.repeated(item, sign))
            }
        }
    }

    /// In the place of a symbol that cannot be used, a rule without productions.
    fn symbol_or_void(&mut self, symbol: &written::Symbol<'f>, arguments: &Arguments<'f>) -> Symbol {
        self.symbol(symbol, arguments)
            .unwrap_or_else(|| Symbol::Rule(self.rule(("!", Vec::new()), Sort::Other).0))
    }

    fn repeated(&mut self, item: Symbol, sign: &'f str) -> Symbol {
        let sort = match self.grammar.sort(item) {
            Sort::Statement if sign != "?" => Sort::Statements,
            Sort::Statement => Sort::Statement,
            _ => Sort::Other,
        };
        let (rule, is_new) = self.rule((sign, vec![item]), sort);
        if is_new && sign == "+" {
            let longer = Term::List(vec![(true, Term::Symbol(0)), (false, Term::Symbol(1))]);
            self.add(plain(rule, vec![item], Term::List(vec![(false, Term::Symbol(0))])));
            self.add(plain(rule, vec![Symbol::Rule(rule), item], longer));
        } else if is_new {
            let some = if sign == "*" { self.repeated(item, "+") } else { item };
            self.add(plain(rule, Vec::new(), Term::List(Vec::new())));
            self.add(plain(rule, vec![some], Term::Symbol(0)));
        }
        Symbol::Rule(rule)
    }

    fn terminal(&self, name: &str, fixed: bool) -> Option<Symbol> {
        let language = self.dialect.language;
        let kind =
            language.terminals.iter().position(|terminal| terminal.name == name && terminal.fixed == fixed)?
                as u16;
        let mut rows = language.tokens.tokens.iter().zip(language.terminal_of);
        rows.any(|(row, own)| *own == Some(kind) && self.dialect.allows(row.option))
            .then_some(Symbol::Token(kind))
    }

    /// `None` if the action needs an option that is off.
    fn term(
        &self,
        action: &Action,
        symbols: &[written::Symbol],
        production: &mut Production,
    ) -> Option<Term> {
        let (word, arguments) = match action {
            Action::List(_, items) => {
                let items = items
                    .iter()
                    .map(|(spliced, item)| Some((*spliced, self.term(item, symbols, production)?)));
                return items.collect::<Option<_>>().map(Term::List);
            }
            Action::Word(word) if word.sort == WordSort::Quoted => return Some(Term::Word(word.value())),
            Action::Word(word) => (word.text, &[][..]),
            Action::Call(word, arguments) => (word.text, &arguments[..]),
        };
        let is_bound = |symbol: &written::Symbol| matches!(symbol, written::Symbol::Chosen(Some(name), _) if name.text == word);
        let mut term = |action| self.term(action, symbols, production);
        Some(match (word, arguments) {
            (_, []) if let Some(position) = symbols.iter().position(is_bound) => Term::Symbol(position),
            ("<>", _) => Term::Symbol(*chosen(symbols).first()?),
            ("None", _) => Term::List(Vec::new()),
            ("Some", [value]) => term(value)?,
            ("needs", [options, value, ..]) if self.is_any_on(options) => term(value)?,
            ("needs", [_, _]) => return None,
            ("needs", [_, value, exempt @ ..]) => {
                Term::Only(exempt.iter().flat_map(words).collect(), Box::new(term(value)?))
            }
            ("spelt", [token, wanted, rest @ ..]) => {
                let (position, wanted, value) =
                    (term(token)?, term(wanted)?, term(rest.first().unwrap_or(token))?);
                production.spelt.extend(position.position().map(|position| (position, wanted)));
                value
            }
            ("apart", [_, second, value]) => {
                let (second, value) = (term(second)?, term(value)?);
                production.apart = second.position();
                value
            }
            (name, [Action::Word(all)]) if all.text == "<>" => {
                Term::Make(name.to_string(), chosen(symbols).into_iter().map(Term::Symbol).collect())
            }
            // To a writer these are their plainer twins.
            ("GroupedValue", [inner]) => Term::Make("Group".to_string(), vec![term(inner)?]),
            ("NamedFormat", [_, format, arguments]) => {
                Term::Make("Format".to_string(), vec![term(format)?, term(arguments)?])
            }
            (name, _) => Term::Make(name.to_string(), arguments.iter().map(term).collect::<Option<_>>()?),
        })
    }

    fn is_any_on(&self, options: &Action) -> bool {
        let (named, all) = (words(options), self.dialect.language.rules.options);
        (0..all.len()).any(|index| self.dialect.is_on(index) && named.iter().any(|name| name == all[index].0))
    }
}

impl Term {
    pub fn position(&self) -> Option<usize> {
        if let Term::Symbol(position) = self { Some(*position) } else { None }
    }
}

fn plain(rule: usize, symbols: Vec<Symbol>, term: Term) -> Production {
    Production { rule, symbols, term, alternative: None, spelt: Vec::new(), apart: None }
}

/// The positions of the symbols between `<` and `>`, or of all if none is.
fn chosen(symbols: &[written::Symbol]) -> Vec<usize> {
    let is_chosen = |symbol: &written::Symbol| matches!(symbol, written::Symbol::Chosen(..));
    (0..symbols.len()).filter(|at| is_chosen(&symbols[*at]) || !symbols.iter().any(is_chosen)).collect()
}

fn words(action: &Action) -> Vec<String> {
    match action {
        Action::Word(word) | Action::Call(word, _) => vec![word.value()],
        Action::List(_, items) => items.iter().flat_map(|(_, item)| words(item)).collect(),
    }
}

//! What a name is for, going by the token before it. The grammar's actions say where each name ends up in the
//! tree, and the textbook's FIRST and FOLLOW sets carry that back to the tokens.

use crate::front::language::{Class, Dialect};
use crate::tools::grammar::{Grammar, Production, Symbol, Term};

/// A set of roles.
pub type Role = u8;

pub const MEMBER: Role = 1;
pub const BUILTIN: Role = 2;
pub const TYPE: Role = 4;
/// The name is being declared.
pub const NEW: Role = 8;
pub const VALUE: Role = 16;
/// In a FIRST set: the symbols may have no tokens.
const EMPTY: Role = 32;
/// The name is its rule's value, and so has the role of the place where the rule is used.
const PASSED: Role = 64;
/// The name says which parameter or field gets a value.
pub const LABEL: Role = 128;

pub struct Roles {
    /// By terminal, the roles of a name after it.
    pub after: Vec<Role>,
    /// By terminal, whether the grammar has it with these options.
    pub is_used: Vec<bool>,
    /// What is written before the name of a built-in, such as a module's name and a dot.
    pub builtin_prefix: String,
}

impl Roles {
    pub fn of(dialect: Dialect) -> Roles {
        let (grammar, language) = (Grammar::of(dialect), dialect.language);
        let terminal = |kind: u16| &language.terminals[usize::from(kind)];
        let is_name = |kind| language.tokens.tokens[terminal(kind).row].class == Class::Name;
        let roles: Vec<Vec<Role>> = grammar.productions.iter().map(of_symbols).collect();
        let productions = || grammar.productions.iter().zip(&roles);
        let of_rules = settled(grammar.rules.len(), |rules| {
            for (own, roles) in productions() {
                for (symbol, role) in own.symbols.iter().zip(roles) {
                    if let Symbol::Rule(rule) = symbol {
                        rules[*rule] |= placed(*role, rules[own.rule]);
                    }
                }
            }
        });
        let first = |production: &Production, roles: &[Role], from: usize, firsts: &[Role]| {
            let mut found = EMPTY;
            for (symbol, role) in production.symbols.iter().zip(roles).skip(from) {
                let own = match *symbol {
                    Symbol::Token(kind) => {
                        if is_name(kind) {
                            *role
                        } else {
                            0
                        }
                    }
                    Symbol::Rule(rule) => placed(firsts[rule], *role),
                };
                found = if found & EMPTY == 0 { found } else { found & !EMPTY | own };
            }
            found
        };
        let firsts = settled(grammar.rules.len(), |firsts| {
            productions().for_each(|(own, roles)| firsts[own.rule] |= first(own, roles, 0, firsts));
        });
        // The terminals come after the rules.
        let slot = |symbol: &Symbol| match *symbol {
            Symbol::Rule(rule) => rule,
            Symbol::Token(kind) => grammar.rules.len() + usize::from(kind),
        };
        let follows = settled(grammar.rules.len() + language.terminals.len(), |follows| {
            for (own, roles) in productions() {
                for (at, symbol) in own.symbols.iter().enumerate() {
                    let next = placed(first(own, roles, at + 1, &firsts), of_rules[own.rule]);
                    follows[slot(symbol)] |=
                        next & !EMPTY | if next & EMPTY == 0 { 0 } else { follows[own.rule] };
                }
            }
        });
        let spelling = |own: &Production, at: usize| match (
            own.symbols[at],
            own.spelt.iter().find(|(place, _)| *place == at),
        ) {
            (_, Some((_, Term::Word(word)))) => Some(word.clone()),
            (Symbol::Token(kind), _) => terminal(kind).fixed.then(|| terminal(kind).name.to_string()),
            _ => None,
        };
        let builtin_prefix = productions().find_map(|(own, roles)| {
            let is_named = |(symbol, role): (&Symbol, &Role)| {
                placed(*role, of_rules[own.rule]) == BUILTIN
                    && matches!(symbol, Symbol::Token(kind) if is_name(*kind))
            };
            (0..own.symbols.iter().zip(roles).position(is_named)?).map(|at| spelling(own, at)).collect()
        });
        let has = |kind| grammar.productions.iter().any(|own| own.symbols.contains(&Symbol::Token(kind)));
        Roles {
            after: follows[grammar.rules.len()..].to_vec(),
            is_used: (0..language.terminals.len() as u16).map(has).collect(),
            builtin_prefix: builtin_prefix.unwrap_or_default(),
        }
    }
}

/// Sets that start empty and grow until nothing changes.
fn settled(count: usize, mut grow: impl FnMut(&mut [Role])) -> Vec<Role> {
    let (mut sets, mut before) = (vec![0; count], Vec::new());
    while sets != before {
        before.clone_from(&sets);
        grow(&mut sets);
    }
    sets
}

/// The roles of a value where it stands in a place with these roles.
fn placed(roles: Role, place: Role) -> Role {
    if roles & PASSED == 0 { roles } else { roles & !PASSED | place }
}

/// The role of each symbol's value.
fn of_symbols(production: &Production) -> Vec<Role> {
    let mut roles = vec![0; production.symbols.len()];
    assign(&production.term, PASSED, &mut roles);
    roles
}

fn assign(term: &Term, role: Role, roles: &mut [Role]) {
    match term {
        Term::Symbol(position) => roles[*position] |= role,
        Term::Word(_) => {}
        Term::Only(_, inner) => assign(inner, role, roles),
        Term::List(items) => items.iter().for_each(|(_, item)| assign(item, role, roles)),
        Term::Make(constructor, fields) => {
            for (position, field) in fields.iter().enumerate() {
                let role = match (constructor.as_str(), position) {
                    ("Member", 1) => MEMBER,
                    ("Labelled", 0) => LABEL,
                    ("Builtin" | "Input", 0) => BUILTIN,
                    ("Named" | "Fields", 0) => TYPE,
                    ("Variable" | "Constant" | "Parameter" | "Definition" | "Declarator" | "Capture", 0) => {
                        NEW
                    }
                    ("Function" | "Forward" | "Routine" | "Define" | "Constructor", 0) => NEW,
                    _ => VALUE,
                };
                assign(field, role, roles);
            }
        }
    }
}

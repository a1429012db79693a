//! What a dialect's tables offer to a program: the types that it can name, its literals and its operations.

use super::spelling::Speller;
use super::ways::{TOKEN, Ways};
use crate::front::language::{Class, ConversionRow, Dialect, Generic, Holding, OperationRow, Step, TypeRef};
use crate::middle::typed::Primitive;
use crate::tools::grammar::{Symbol, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Table {
    Operators,
    Builtins,
    Members,
}

/// One name of a row.
pub struct Operation {
    pub table: Table,
    pub row: &'static OperationRow,
    pub name: &'static str,
    pub steps: &'static [Step],
}

impl Operation {
    pub fn primitive(&self) -> Option<Primitive> {
        if let [Step::Primitive(row, _), ..] = self.steps { Some(Primitive::numbered(*row)) } else { None }
    }

    pub fn is(&self, generic: Generic) -> bool {
        matches!(self.steps, [Step::Generic(own), ..] if *own == generic)
    }

    /// Whether it takes every operand that a later one takes. A row for a named type wins wherever it stands.
    fn hides(&self, later: &Operation) -> bool {
        (self.table, self.name) == (later.table, later.name)
            && !self.is(Generic::ByMember)
            && matches!((self.row.takes, later.row.takes), ([TypeRef::Variable(_)], [own]) if !matches!(own, TypeRef::Named(_)))
    }

    /// Whether it shows its one operand. What the prelude does with a value and gives nothing for is taken to.
    pub fn prints(&self) -> bool {
        let writes = match self.steps.last() {
            Some(Step::Primitive(row, _)) => {
                matches!(
                    Primitive::numbered(*row),
                    Primitive::Write | Primitive::WriteLine | Primitive::WriteHex
                )
            }
            last => matches!(last, Some(Step::Prelude(_) | Step::Generic(Generic::ByMember))),
        };
        writes && self.row.takes.len() == 1 && self.row.gives.is_none()
    }
}

pub struct Vocabulary {
    pub operations: Vec<Operation>,
    pub conversions: Vec<&'static ConversionRow>,
    /// The rows of `types` that a program can name.
    pub types: Vec<u16>,
    /// Each terminal that is a literal, with the row of its type and its escapes.
    pub literals: Vec<(u16, u16, Vec<u8>)>,
    /// Words of the language that are names too, and names that start like a keyword.
    pub odd_names: Vec<String>,
}

impl Vocabulary {
    pub fn of(dialect: Dialect, ways: &Ways, speller: &Speller) -> Vocabulary {
        let (rules, has) =
            (&dialect.language.rules, |constructor: &str| ways.constructors.contains(constructor));
        let has_mixtures = has("Union") || rules.types.iter().any(|(_, row)| row.repr == Holding::Any);
        let mut operations = Vec::new();
        for (table, rows) in [
            (Table::Operators, rules.operators),
            (Table::Builtins, rules.builtins),
            (Table::Members, rules.members),
        ] {
            for row in rows
                .iter()
                .filter(|row| dialect.allows(row.option) && !row.private && !dialect.avoids_row(row.open))
            {
                let can_be_written = |name: &str| match (table, name) {
                    (Table::Operators, _) => {
                        let nodes = if row.takes.len() == 1 {
                            &[("Unary", 0), ("Cast", 1)]
                        } else {
                            &[("Binary", 1), ("Link", 0)]
                        };
                        nodes.iter().any(|(node, field)| is_spelt_in(ways, speller, node, *field, name))
                    }
                    (Table::Builtins, _) if name.starts_with('%') => has("Format"),
                    (Table::Builtins, _) => {
                        let by_name =
                            [("Call", 0), ("Use", 0)].into_iter().filter(|_| dialect.policy.builtins_by_name);
                        by_name
                            .chain([("Builtin", 0), ("Input", 0)])
                            .any(|(node, field)| is_spelt_in(ways, speller, node, field, name))
                            && speller.kind_of(name.as_bytes()).is_none_or(|kind| {
                                !dialect.language.terminals[usize::from(kind)].fixed
                                    || speller.class(kind) != Class::Name
                            })
                    }
                    (Table::Members, "()") => has("Apply"),
                    (Table::Members, "[]") => has("Index"),
                    (Table::Members, _) => has("Member"),
                };
                let exists = |pattern: &TypeRef| match pattern {
                    TypeRef::List(_) => has("NewList"),
                    TypeRef::Range => has("Range"),
                    _ => true,
                };
                let named = row.does.iter().filter(|(name, steps)| {
                    can_be_written(name)
                        && (has_mixtures || !matches!(steps, [Step::Generic(Generic::ByMember)]))
                        && row.takes.iter().chain(&row.gives).all(exists)
                });
                for operation in named.map(|&(name, steps)| Operation { table, row, name, steps }) {
                    if !operations.iter().any(|earlier: &Operation| earlier.hides(&operation)) {
                        operations.push(operation);
                    }
                }
            }
        }
        let is_implicit = |row: &&ConversionRow| {
            row.implicit && dialect.allows(row.option) && !dialect.avoids_row(row.open)
        };
        let is_nameable = |row: &u16| {
            let (name, row) = &rules.types[usize::from(*row)];
            row.shown.is_none() && is_spelt_in(ways, speller, "Named", 0, name)
        };
        let kinds = (0..dialect.language.terminals.len() as u16).filter(|kind| speller.can_write(*kind));
        let literal = |kind| match dialect.language.literal(kind)?.r#type? {
            TypeRef::Named(row) => Some((kind, row, speller.escapes(kind))),
            _ => None,
        };
        let odd_name = |kind: u16| {
            let terminal = &dialect.language.terminals[usize::from(kind)];
            let is_word = terminal.fixed && terminal.name.bytes().all(|byte| byte.is_ascii_alphabetic());
            is_word.then(|| {
                terminal.name.to_string() + if speller.class(kind) == Class::Name { "" } else { "2" }
            })
        };
        Vocabulary {
            operations,
            conversions: rules.conversions.iter().filter(is_implicit).collect(),
            types: (0..rules.types.len() as u16).filter(is_nameable).collect(),
            literals: kinds.clone().filter_map(literal).collect(),
            odd_names: kinds.filter_map(odd_name).collect(),
        }
    }
}

/// Whether a term of a production can be a token that passes a test, or a word with this text.
pub fn can_be(
    ways: &Ways,
    symbols: &[Symbol],
    term: &Term,
    text: &str,
    suits: &impl Fn(u16) -> bool,
) -> bool {
    match term {
        Term::Word(word) => word == text,
        Term::Symbol(at) => match symbols[*at] {
            Symbol::Token(kind) => suits(kind),
            Symbol::Rule(rule) => ways
                .to(rule, TOKEN)
                .iter()
                .any(|way| can_be(ways, &way.head().symbols, way.term, text, suits)),
        },
        _ => false,
    }
}

/// Whether some action can have a text as a field of a constructor.
fn is_spelt_in(ways: &Ways, speller: &Speller, constructor: &str, field: usize, text: &str) -> bool {
    fn any(term: &Term, test: &impl Fn(&str, &[Term]) -> bool) -> bool {
        match term {
            Term::Make(name, fields) => test(name, fields) || fields.iter().any(|field| any(field, test)),
            Term::List(items) => items.iter().any(|(_, item)| any(item, test)),
            Term::Only(_, inner) => any(inner, test),
            _ => false,
        }
    }
    ways.reached.iter().any(|production| {
        let spells =
            |term: &Term| can_be(ways, &production.symbols, term, text, &|kind| speller.spells(kind, text));
        any(&production.term, &|name, fields| name == constructor && fields.get(field).is_some_and(spells))
    })
}

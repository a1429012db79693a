//! What a program has in it. Coverage counts these, and the challenger blames them.

use super::Generator;
use super::derivation::{Derivation, Node};
use super::draft::{Draft, Gap};
use super::vocabulary::{Table, can_be};
use super::ways::unwrapped;
use crate::base::diagnostic::quote;
use crate::front::language::{Class, Dfa, TypeRef};
use crate::tools::grammar::{Production, Sort, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Feature {
    /// The kind of a mistake, and its exit code.
    Mistake(&'static str, u8),
    Fault(&'static str),
    /// Any mistake or fault with this exit code.
    Code(u8),
    /// An index into the vocabulary's operations.
    Operation(usize),
    /// The same operation in any of its rows.
    Name(&'static str),
    Conversion(usize),
    Escape(u8),
    /// A byte of a number that is no digit, in whichever row.
    InNumber(u8),
    /// An index into the grammar's alternatives.
    Alternative(usize),
    /// Something that no table lists, in words.
    Trait(&'static str),
    /// A fixed token's row, and which of its spellings.
    Spelling(usize, usize),
    /// A row of a literal or a comment, and a state of the DFA on the way through it.
    State(usize, u16),
    /// The rule of an expression, the position of an operand, and the rule of that.
    Operand(usize, usize, usize),
    /// The alternative of a statement, and that of one inside it.
    Inside(usize, usize),
}

/// Each with the token at which it is.
pub type Features = Vec<(Feature, usize)>;

impl Generator<'_> {
    pub(super) fn features_of_tokens(&self, draft: &Draft, features: &mut Features) {
        for (at, token) in draft.tokens.iter().enumerate() {
            let mut add = |feature| features.push((feature, at));
            match (&token.wrong, self.speller.class(token.kind)) {
                (Some(wrong), _) => self.features_of_text(wrong, &mut add),
                (_, Class::Name) => {
                    let (text, is_keyword) = (&token.text, |length| {
                        self.speller
                            .kind_of(&token.text[..length])
                            .is_some_and(|kind| self.speller.class(kind) != Class::Name)
                    });
                    let traits = [
                        (text.contains(&b'_'), "a name with `_`"),
                        (text.iter().any(u8::is_ascii_digit), "a name with a digit"),
                        (text.iter().any(u8::is_ascii_uppercase), "a name with a capital"),
                        (text.len() > 16, "a long name"),
                        ((2..text.len()).any(is_keyword), "a name that starts like a keyword"),
                    ];
                    traits
                        .into_iter()
                        .filter(|(has, _)| *has)
                        .for_each(|(_, words)| add(Feature::Trait(words)));
                }
                (_, class) => {
                    self.features_of_text(&token.text, &mut add);
                    let mut bytes = token.text.iter().filter(|_| {
                        self.vocabulary
                            .literals
                            .iter()
                            .any(|(kind, _, escapes)| *kind == token.kind && !escapes.is_empty())
                    });
                    while let Some(escape) = bytes.find(|byte| **byte == b'\\').and_then(|_| bytes.next()) {
                        add(Feature::Escape(*escape));
                    }
                    if class == Class::Literal
                        && token.text.len() > 4
                        && token.text.iter().all(u8::is_ascii_digit)
                    {
                        add(Feature::Trait("a large number"));
                    }
                }
            }
            match &token.gap {
                Gap::Usual => {}
                Gap::Exactly(gap) if gap.is_empty() => {
                    add(Feature::Trait("tokens with no blank between them"))
                }
                Gap::Exactly(gap) | Gap::Below(gap) => self.features_of_gap(gap, &mut add),
            }
        }
        let mut add = |feature| features.push((feature, draft.tokens.len()));
        self.features_of_gap(draft.end.strip_suffix(b"\n").unwrap_or(&draft.end), &mut add);
        if !draft.end.ends_with(b"\n") {
            add(Feature::Trait("no line end at the end of the file"));
        }
    }

    fn features_of_gap(&self, gap: &[u8], add: &mut impl FnMut(Feature)) {
        match gap.trim_ascii() {
            [] if gap.is_empty() => {}
            [] => add(Feature::Trait(if gap.contains(&b'\t') { "a tab" } else { "unusual spacing" })),
            comment => {
                add(Feature::Trait("a comment"));
                self.features_of_text(comment, add);
            }
        }
    }

    fn features_of_text(&self, text: &[u8], add: &mut impl FnMut(Feature)) {
        if text.iter().find(|byte| **byte != b'.').is_some_and(u8::is_ascii_digit) {
            text.iter().filter(|byte| !byte.is_ascii_digit()).for_each(|byte| add(Feature::InNumber(*byte)));
        }
        let lexer = self.speller.main_lexer();
        let Some((index, length)) = lexer.longest(text) else { return };
        match self.speller.row(index).literal {
            [] => {
                let step = |state, byte: &u8| {
                    let next = lexer.dfa.step(state, *byte);
                    add(Feature::State(index, next));
                    next
                };
                text[..length].iter().fold(Dfa::START, step);
            }
            spellings => match spellings.iter().position(|own| own.as_bytes() == &text[..length]) {
                None => add(Feature::Trait("a keyword in capitals")),
                Some(spelling) => add(Feature::Spelling(index, spelling)),
            },
        }
    }

    pub(super) fn features_of_nodes(&self, nodes: &Derivation, features: &mut Features) {
        let builds = |node: &Node| matches!(unwrapped(&node.production.term).0, Term::Make(..));
        let mut around: Vec<&Node> = Vec::new();
        for node in nodes {
            let at = node.tokens.start;
            let productions = self.parser.empty_children(node).into_iter().chain([node.production]);
            features.extend(
                productions
                    .filter_map(|production| Some((Feature::Alternative(production.alternative?), at))),
            );
            if node.sort == Sort::Expression && builds(node) {
                for (position, (_, child)) in node.children.iter().enumerate() {
                    let inner = |operand: &&Node| {
                        Some(&nodes[operand.children[operand.production.term.position()?].1?])
                    };
                    let operand = std::iter::successors(child.map(|child| &nodes[child]), inner).last();
                    let compound = operand
                        .filter(|operand| operand.sort == Sort::Expression && operand.tokens.len() > 1);
                    features.extend(compound.map(|operand| {
                        (Feature::Operand(node.production.rule, position, operand.production.rule), at)
                    }));
                }
            } else if node.sort == Sort::Statement
                && matches!(&node.production.term, Term::Make(name, _) if name != "Block" && name != "Sequence")
            {
                around.retain(|outer| outer.tokens.end > at);
                let pair = around
                    .last()
                    .and_then(|outer| outer.production.alternative.zip(node.production.alternative));
                features.extend(pair.map(|(outer, inner)| (Feature::Inside(outer, inner), at)));
                around.push(node);
            }
        }
    }

    /// What coverage asks for: each alternative, operation and escape that the options allow and the course defines.
    pub fn targets(&self) -> Vec<Feature> {
        let alternatives = self
            .ways
            .reached
            .iter()
            .filter(|production| !self.names_no_type(production))
            .filter_map(|production| production.alternative)
            .map(Feature::Alternative);
        let literals = self.vocabulary.literals.iter();
        let mut targets: Vec<Feature> =
            alternatives.chain((0..self.vocabulary.operations.len()).map(Feature::Operation)).collect();
        targets.extend(literals.flat_map(|(_, _, escapes)| escapes).copied().map(Feature::Escape));
        targets.sort();
        targets.dedup();
        targets
    }

    /// Whether a production is for the name of a type, and no type can have a name of its form.
    fn names_no_type(&self, production: &Production) -> bool {
        let is_for_types = |user: &&Production| {
            let is_named = |at| matches!(unwrapped(&user.term).0, Term::Make(name, fields) if name == "Named" && fields[0].position() == Some(at));
            user.symbols
                .iter()
                .enumerate()
                .all(|(at, symbol)| *symbol != Symbol::Rule(production.rule) || is_named(at))
        };
        let types = self.dialect.language.rules.types.iter().filter(|(_, row)| row.shown.is_none());
        let mut names = types.flat_map(|(name, row)| row.aliases.iter().chain([name]));
        !self.ways.constructors.contains("Define")
            && production.rule != 0
            && production.term.position().is_some()
            && self.ways.reached.iter().all(is_for_types)
            && !names.any(|name| {
                can_be(&self.ways, &production.symbols, &production.term, name, &|kind| {
                    self.speller.spells(kind, name)
                })
            })
    }

    /// A feature in a few words.
    pub fn describe(&self, feature: Feature) -> String {
        let rules = &self.dialect.language.rules;
        let alternative = |index: usize| {
            let (rule, text) = &self.ways.grammar.alternatives[index];
            let symbols =
                text.split("=>").next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
            format!("`{rule} = {symbols}`").replace("= `", "= (nothing)`")
        };
        match feature {
            Feature::Mistake(kind, _) => format!("the mistake `{kind}`"),
            Feature::Fault(kind) => format!("the fault `{kind}`"),
            Feature::Code(code) => format!("the exit code {code}"),
            Feature::Name(name) => quote(name),
            Feature::Operation(index) => {
                let operation = &self.vocabulary.operations[index];
                let what = match operation.table {
                    Table::Operators => "operator",
                    Table::Builtins => "built-in",
                    Table::Members => "member",
                };
                let takes: Vec<String> = operation.row.takes.iter().map(|ty| self.type_name(*ty)).collect();
                format!("the {what} {} of ({})", quote(operation.name), takes.join(", "))
            }
            Feature::Conversion(index) => {
                format!(
                    "the conversion of {} to {}",
                    self.type_name(rules.conversions[index].from),
                    self.type_name(rules.conversions[index].to)
                )
            }
            Feature::Escape(byte) => format!("the escape `\\{}`", char::from(byte)),
            Feature::InNumber(byte) => format!("a number with `{}`", byte.escape_ascii()),
            Feature::Alternative(index) => alternative(index),
            Feature::Trait(words) => words.to_string(),
            Feature::Spelling(row, spelling) => quote(self.speller.row(row).literal[spelling]),
            Feature::State(row, _) => match self.speller.row(row) {
                row if row.class == Class::Comment => "a form of comment".to_string(),
                row => format!("the spelling of {}", row.shown.unwrap_or("a token")),
            },
            Feature::Operand(..) => "one operation as the operand of another".to_string(),
            Feature::Inside(..) => "one statement inside another".to_string(),
        }
    }

    fn type_name(&self, pattern: TypeRef) -> String {
        match pattern {
            TypeRef::Named(row) => {
                let (name, row) = &self.dialect.language.rules.types[usize::from(row)];
                row.shown.unwrap_or(name).to_string()
            }
            TypeRef::Optional(inner) => format!("?{}", self.type_name(*inner)),
            TypeRef::List(_) => "a list".to_string(),
            TypeRef::Array(_) | TypeRef::Flat(_) => "an array".to_string(),
            _ => "a value".to_string(),
        }
    }
}

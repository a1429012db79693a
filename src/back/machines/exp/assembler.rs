//! Reads a program's text. Guarantees a listing whose variables, constants and labels are resolved and
//! whose expressions are flat. The parser keeps its own stack, so expressions may nest to any depth.

use std::sync::Arc;

use foldhash::HashMap;

use super::Edition;
use super::expression::{Cell, Expression, Expressions, Leaf, Term};
use super::integer::Operator;
use super::operands::{Place, Symbols, Text};
use super::scanner::{Token, keyword, scan};
use super::state::Exp;
use super::table::{Instruction, Opcode};
use crate::back::host::big;
use crate::back::isa::labels::{Label, LabelReader};
use crate::back::isa::{Assembled, Executable, InstructionSet, Listing, unknown_mnemonic};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, quote, stray_character};
use crate::base::source::{Source, Span};

/// Reading a number takes more than linear time, so its length has a limit.
const MOST_DIGITS: usize = 1_000_000;
const EXP2_ONLY: &str = "only Exp2bytecode has this; name the file `.exp2`, or use `--machine exp2`";

/// A construct whose operand is being read.
#[derive(Clone, Copy)]
enum Pending {
    LeftOperand(Operator),
    /// The last operand of a term.
    Operand(Term),
    Parenthesis,
    Offset,
}

pub struct Assembler<'s> {
    edition: Edition,
    source: &'s Source,
    /// The next token, and the span of the one before it.
    token: Token,
    span: Span,
    previous: Span,
    expressions: Expressions,
    /// The cells of variables and constants, by spelling.
    cells: HashMap<&'s [u8], Leaf>,
    /// The expression that is being read.
    terms: Vec<Term>,
    pending: Vec<Pending>,
    labels: LabelReader<'s>,
    texts: Vec<Vec<u8>>,
    warnings: Vec<Diagnostic>,
}

pub fn load(
    edition: Edition,
    respell: fn(Vec<u8>) -> Vec<u8>,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Arc<dyn Executable>> {
    let mut assembler = Assembler::new(edition, source);
    let (mut code, mut spans, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    while assembler.token != Token::End && errors.len() < MAX_ERRORS {
        match assembler.statement(code.len()) {
            Ok((instruction, span)) => {
                code.push(instruction);
                spans.push(span);
            }
            Err(error) => {
                errors.push(*error);
                assembler.skip_statement();
            }
        }
    }
    if !errors.is_empty() {
        diagnostics.extend(errors);
        return None;
    }
    let Assembler { expressions, labels: LabelReader { labels, .. }, texts, warnings, .. } = assembler;
    diagnostics.extend(warnings.into_iter().chain(labels.undefined()).take(MAX_ERRORS));
    let symbols = Symbols { edition, respell, expressions, labels, texts };
    let mut listing = Listing::<Exp> { code, spans, entry: 0, labels: symbols.labels.defined(), symbols };
    listing.link();
    Some(Arc::new(listing))
}

impl<'s> Assembler<'s> {
    fn new(edition: Edition, source: &'s Source) -> Self {
        let (token, span) = scan(edition, &source.text, 0);
        Assembler {
            edition,
            source,
            token,
            span,
            previous: Span::default(),
            expressions: Expressions::new(),
            cells: HashMap::default(),
            terms: Vec::new(),
            pending: Vec::new(),
            labels: LabelReader::default(),
            texts: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Takes the next token, and gives its text.
    fn advance(&mut self) -> &'s [u8] {
        self.previous = self.span;
        (self.token, self.span) = scan(self.edition, &self.source.text, self.span.end as usize);
        self.source.slice(self.previous)
    }

    fn accept(&mut self, punctuation: u8) -> bool {
        let found = self.token == Token::Punctuation(punctuation);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, punctuation: u8) -> Assembled<()> {
        if self.accept(punctuation) { Ok(()) } else { Err(self.expected(&quote([punctuation]))) }
    }

    /// The error for a next token that is not `what`.
    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let text = self.source.slice(self.span);
        let error =
            |span, found: &str| Diagnostic::error("syntax", span, format!("expected {what}, found {found}"));
        Box::new(match self.token {
            Token::Stray => {
                let error = stray_character(&self.source.text, self.span.start as usize);
                match text {
                    b"=" => error.with_help("equality is written `==`"),
                    b"%" | b"\"" | b"[" | b"]" if self.edition == Edition::Exp1 => error.with_help(EXP2_ONLY),
                    b"%" => error.with_help("the registers are `%rvx` and `%tsx`"),
                    _ => error,
                }
            }
            Token::UnclosedString => {
                Diagnostic::error("unclosed-string", self.span, "this string does not end on its line")
            }
            Token::End => error(self.previous, "the end of the file"),
            Token::Keyword(_) => error(self.span, &format!("the keyword {}", quote(text))),
            _ => error(self.span, &quote(text)),
        })
    }

    fn skip_statement(&mut self) {
        while self.token != Token::End && !self.accept(b';') {
            self.advance();
        }
    }

    /// Reads the labels, the instruction and the semicolon that stand at an address.
    fn statement(&mut self, address: usize) -> Assembled<(Instruction, Span)> {
        while self.token == Token::Name {
            self.definition(address)?;
        }
        let Token::Keyword(row) = self.token else { return Err(self.expected("an instruction")) };
        let start = self.span;
        let word = self.advance();
        if self.token == Token::Punctuation(b':') {
            let message = format!("the keyword {} cannot be a label", quote(word));
            return Err(Box::new(Diagnostic::error("syntax", start, message)));
        }
        let row = match self.token {
            Token::String if row == Opcode::Print as usize => Opcode::PrintText as usize,
            Token::String if row == Opcode::Input as usize => Opcode::InputPrompted as usize,
            Token::Name | Token::ResultRegister | Token::StackRegister if row == Opcode::Discard as usize => {
                Opcode::Pop as usize
            }
            _ => row,
        };
        self.terms.clear();
        let instruction = Instruction::assemble(row, self).and_then(|instruction| {
            self.expect(b';')?;
            Ok(instruction)
        });
        Ok((instruction.map_err(|error| self.explain_minus(error))?, start.to(self.previous)))
    }

    /// Adds help to an error at the end of an instruction in which a minus may have taken too much.
    fn explain_minus(&self, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
        if self.token == Token::Punctuation(b';')
            && self.terms.last() == Some(&Term::Binary(Operator::Subtract))
        {
            error.help =
                Some("`-` takes a second operand whenever it can; write a negation as `(-x)`".into());
        }
        error
    }

    fn definition(&mut self, address: usize) -> Assembled<()> {
        let (span, name) = (self.span, self.advance());
        if !self.accept(b':') {
            let error = unknown_mnemonic(self.edition.rows(), name, span);
            return Err(match keyword(Edition::Exp2, name) {
                Some(_) => Box::new(Diagnostic { suggestions: Vec::new(), ..error.with_help(EXP2_ONLY) }),
                None if self.token == Token::Stray && error.help.is_none() => self.expected("`:`"),
                None => Box::new(error),
            });
        }
        let label = self.labels.mention(name, span);
        if let Some(earlier) = self.labels.define(label, address, span)
            && self.warnings.len() < MAX_ERRORS
        {
            let message = format!("the label {} is defined again; the last definition counts", quote(name));
            let warning = Diagnostic::warning("duplicate-label", span, message);
            self.warnings.push(warning.with_related(earlier, "also defined here"));
        }
        Ok(())
    }

    pub fn label(&mut self) -> Assembled<Label> {
        if self.token != Token::Name {
            return Err(self.expected("a label"));
        }
        let (span, name) = (self.span, self.advance());
        Ok(self.labels.mention(name, span))
    }

    /// Takes a string, which the caller has seen to be next.
    pub fn text(&mut self) -> Assembled<Text> {
        let quoted = self.advance();
        self.texts.push(quoted[1..quoted.len() - 1].to_vec());
        Ok(Text(self.texts.len() as u32 - 1))
    }

    /// Takes a name or a number, and gives its cell.
    fn cell(&mut self) -> Assembled<Leaf> {
        let (token, span, word) = (self.token, self.span, self.advance());
        if token == Token::Number && word.len() > MOST_DIGITS {
            let message = format!("a number may have at most {MOST_DIGITS} digits");
            return Err(Box::new(Diagnostic::error("number-too-long", span, message)));
        }
        Ok(*self.cells.entry(word).or_insert_with(|| {
            let variable = || Cell::Variable(String::from_utf8_lossy(word).into());
            self.expressions.new_cell(big::parse(word).map_or_else(variable, Cell::Constant))
        }))
    }

    /// Reads a variable, a number or a register. Gives `None` after `%tsx[`, whose offset is still to come.
    fn leaf(&mut self) -> Assembled<Option<Leaf>> {
        if matches!(self.token, Token::Name | Token::Number) {
            return self.cell().map(Some);
        }
        let register = self.token;
        self.advance();
        Ok(match register {
            Token::ResultRegister => Some(Leaf::RESULT_REGISTER),
            _ => (!self.accept(b'[')).then_some(Leaf::stack(0)),
        })
    }

    pub fn place(&mut self) -> Assembled<Place> {
        if !matches!(self.token, Token::Name | Token::ResultRegister | Token::StackRegister) {
            return Err(self.expected("a variable"));
        }
        if let Some(leaf) = self.leaf()? {
            return Ok(Place::Fixed(leaf));
        }
        self.read_terms()?;
        self.expect(b']')?;
        Ok(match self.expressions.fixed_offset(&self.terms) {
            Some((leaf, _)) => Place::Fixed(leaf),
            None => Place::Indexed(self.expressions.add(&self.terms)),
        })
    }

    pub fn expression(&mut self) -> Assembled<Expression> {
        self.read_terms()?;
        Ok(self.expressions.add(&self.terms))
    }

    fn at_operand(&self) -> bool {
        use Token::*;
        matches!(
            self.token,
            Operator(_) | Not | Punctuation(b'(') | Name | Number | ResultRegister | StackRegister
        )
    }

    /// Reads an expression into `terms`, in postfix order.
    fn read_terms(&mut self) -> Assembled<()> {
        self.terms.clear();
        self.pending.clear();
        loop {
            let leaf = self.descend()?;
            self.terms.push(Term::Leaf(leaf));
            if self.ascend()? {
                return Ok(());
            }
        }
    }

    /// Reads operators and opening brackets, up to and including a leaf.
    fn descend(&mut self) -> Assembled<Leaf> {
        while self.at_operand() {
            let pending = match self.token {
                Token::Operator(operator) => Pending::LeftOperand(operator),
                Token::Not => Pending::Operand(Term::Not),
                Token::Punctuation(_) => Pending::Parenthesis,
                _ => match self.leaf()? {
                    Some(leaf) => return Ok(leaf),
                    None => Pending::Offset,
                },
            };
            if !matches!(pending, Pending::Offset) {
                self.advance();
            }
            self.pending.push(pending);
        }
        Err(self.expected("an expression"))
    }

    /// Finishes the constructs that the last operand completes. Says whether that was all of them.
    fn ascend(&mut self) -> Assembled<bool> {
        while let Some(pending) = self.pending.pop() {
            match pending {
                // The minus is greedy: it negates only if no second operand follows.
                Pending::LeftOperand(Operator::Subtract) if !self.at_operand() => {
                    self.terms.push(Term::Negate)
                }
                Pending::LeftOperand(operator) => {
                    self.pending.push(Pending::Operand(Term::Binary(operator)));
                    return Ok(false);
                }
                Pending::Operand(term) => self.terms.push(term),
                Pending::Parenthesis => self.expect(b')')?,
                Pending::Offset => {
                    self.expect(b']')?;
                    let fixed = self.expressions.fixed_offset(&self.terms);
                    self.terms.truncate(self.terms.len() - fixed.map_or(0, |(_, length)| length));
                    self.terms.push(fixed.map_or(Term::Index, |(leaf, _)| Term::Leaf(leaf)));
                }
            }
        }
        Ok(true)
    }
}

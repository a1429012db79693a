//! The syntax tree, generated from `grammar/ast.nodes`, and the tokens at its leaves.

// The build derives every kind of walk for every tree, and this one is never rebuilt.
#![allow(dead_code)]

use super::context::SyntaxContext;
use crate::base::diagnostic::printable;
use crate::base::outline::{Describe, Outline};
use crate::base::source::Span;

include!(concat!(env!("OUT_DIR"), "/ast.rs"));

/// An interned name. The first ones are the language's terminals, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(Rust, packed(2))]
pub struct Symbol(pub u32);

/// Packing it leaves room for the tag of the node that holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(Rust, packed(2))]
pub struct Token {
    /// An index into the language's terminals.
    pub kind: u16,
    /// For a name, its text. For any other token, the name of its terminal.
    pub symbol: Symbol,
    pub span: Span,
}

impl Token {
    /// A token without any text.
    pub fn of_kind(kind: u16, at: u32) -> Token {
        Token { kind, symbol: Symbol(kind.into()), span: Span { start: at, end: at } }
    }
}

type Name = Token;
type Operator = Token;
type BuiltinName = Token;
type TypeName = Token;
type LiteralToken = Token;

type Context<'a> = SyntaxContext<'a>;

impl<'a> Describe<Context<'a>> for Token {
    fn describe(&self, tree: &SyntaxContext<'a>) -> Outline {
        let is_pattern = tree
            .dialect
            .language
            .terminals
            .get(usize::from(self.kind))
            .is_some_and(|terminal| !terminal.fixed);
        Outline::Leaf(if is_pattern {
            printable(tree.text(self.span))
        } else {
            tree.name(self.symbol).to_string()
        })
    }
}

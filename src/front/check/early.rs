//! Types and headers that are declared ahead of their scope's statements can have lengths in them.
//! A constant that such a length names is declared ahead too, when the length needs it.

use foldhash::HashMap;

use super::Checker;
use crate::front::syntax::ast::{self, StmtKind, Symbol, Token};
use crate::middle::typed::{ScopeId, Stmt};

type Node<'a> = &'a ast::Stmt<'a>;

#[derive(Default)]
pub struct EarlyConstants<'a> {
    /// Those of the scope that is being declared ahead, until a length needs them.
    waiting: HashMap<(ScopeId, Symbol), Node<'a>>,
    /// Those that were needed, each with the code that runs in its turn.
    checked: HashMap<*const ast::Stmt<'a>, &'a Stmt<'a>>,
}

impl<'a> Checker<'a, '_> {
    /// Lets the lengths in `work` use the constants among `body` that stand above them.
    pub(super) fn with_constants_of(&mut self, body: &'a [Node<'a>], work: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.early_constants.waiting);
        super::functions::for_each_declaration(body, &mut |node| {
            if let StmtKind::Constant(name, ..) = node.kind
                && !self.early_constants.checked.contains_key(&std::ptr::from_ref(node))
            {
                let key = (self.scope(), name.symbol);
                self.early_constants.waiting.entry(key).or_insert(node);
            }
        });
        work(self);
        self.early_constants.waiting = outer;
    }

    /// Declares the constant that a name is about to be looked up for, if it is still waiting.
    #[inline]
    pub(super) fn declare_constant_for(&mut self, name: Token) {
        if self.early_constants.waiting.is_empty() {
            return;
        }
        let key = (self.scope(), name.symbol);
        if let Some(&node) = self.early_constants.waiting.get(&key)
            && node.span.end <= name.span.start
            && self.can_go_deeper(name.span)
        {
            self.early_constants.waiting.remove(&key);
            let checked = self.statement(node);
            self.early_constants.checked.insert(node, checked);
        }
    }

    /// The code of a constant that was declared before its turn.
    pub(super) fn early_constant(&mut self, node: Node<'a>) -> Option<&'a Stmt<'a>> {
        self.early_constants.checked.remove(&std::ptr::from_ref(node))
    }
}

//! What each name of a file means: its declarations, the places that mention them, and the members of its types.
//! The checker makes one on request, for the tools that answer questions about a text.

use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Variable,
    Constant,
    Parameter,
    Function,
    Method,
    Field,
    Type,
    Label,
    Builtin,
    Operator,
    Instruction,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub sort: Sort,
    /// Its name in the file. What the language provides is [`Span::NOWHERE`].
    pub span: Span,
    /// All of it, with its body.
    pub extent: Span,
    pub signature: String,
    /// A sentence on what it does, or nothing.
    pub about: String,
    /// Where its bare name can mean it, from the offset `visible_from` on.
    pub scope: Span,
    pub visible_from: u32,
    /// The type of its value or its result, as an index into [`Index::types`].
    pub ty: Option<usize>,
    /// A declaration whose name it must share: a forward one, an overridden method or an outer variable.
    pub repeats: Option<usize>,
}

/// What can follow a value of one type.
#[derive(Default)]
pub struct Members {
    pub own: Vec<usize>,
    pub parent: Option<usize>,
    pub element: Option<usize>,
}

#[derive(Default)]
pub struct Index {
    pub declarations: Vec<Declaration>,
    /// Each name in the order of the text, with the declaration that it means or is.
    pub mentions: Vec<(Span, usize)>,
    pub types: Vec<Members>,
    /// Where the name of a member starts, and the type of its receiver, whether or not that has such a member.
    pub receivers: Vec<(u32, usize)>,
    /// The functions that do not see the variables around them.
    pub closed: Vec<Span>,
}

impl Declaration {
    /// The scope of what can be named anywhere.
    pub const EVERYWHERE: Span = Span { start: 0, end: u32::MAX - 1 };

    /// One that no bare name means.
    pub fn new(name: &str, sort: Sort, span: Span, signature: String) -> Declaration {
        Declaration {
            name: name.to_string(),
            sort,
            span,
            extent: span,
            signature,
            about: String::new(),
            scope: Span::NOWHERE,
            visible_from: 0,
            ty: None,
            repeats: None,
        }
    }

    pub fn is_in_file(&self) -> bool {
        self.span != Span::NOWHERE
    }
}

impl Index {
    pub fn declare(&mut self, declaration: Declaration) -> usize {
        let id = self.declarations.len();
        self.mentions.extend(declaration.is_in_file().then_some((declaration.span, id)));
        self.declarations.push(declaration);
        id
    }

    /// Puts the mentions in order. Of several at one place, the first stays.
    pub fn sort_mentions(&mut self) {
        self.mentions.sort_by_key(|(span, _)| span.start);
        self.mentions.dedup_by_key(|(span, _)| span.start);
    }

    /// The mention that holds an offset or ends at it. A name wins over an operator that touches it.
    pub fn mention_at(&self, offset: u32) -> Option<(Span, usize)> {
        let started = &self.mentions[..self.mentions.partition_point(|(span, _)| span.start <= offset)];
        let touching = started.iter().rev().take_while(|(span, _)| span.end >= offset);
        touching.copied().min_by_key(|(_, id)| self.declarations[*id].sort == Sort::Operator)
    }

    /// The first of the declarations that must share a name with this one.
    pub fn origin(&self, id: usize) -> usize {
        std::iter::successors(Some(id), |id| self.declarations[*id].repeats).last().unwrap_or(id)
    }

    /// The members of a type, the inherited ones last.
    pub fn members(&self, ty: usize) -> impl Iterator<Item = usize> {
        let lineage = std::iter::successors(Some(ty), |ty| self.types[*ty].parent);
        lineage.flat_map(|ty| self.types[ty].own.iter().copied())
    }

    /// Tells the declarations that a bare name at `offset` can mean. The scopes around `anchor` count as well.
    pub fn visibility(&self, offset: u32, anchor: u32) -> impl Fn(&Declaration) -> bool {
        let holds =
            move |scope: Span| [offset, anchor].iter().any(|at| (scope.start..=scope.end).contains(at));
        let wall =
            self.closed.iter().filter(|function| holds(**function)).map(|function| function.start).max();
        move |declaration| {
            let is_variable = matches!(declaration.sort, Sort::Variable | Sort::Constant | Sort::Parameter);
            holds(declaration.scope)
                && declaration.visible_from <= offset
                && !(is_variable && wall.is_some_and(|wall| declaration.scope.start < wall))
        }
    }
}

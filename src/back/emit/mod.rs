//! What the emitters share.

pub mod arrays;
pub mod branch;
pub mod flow;
pub mod stack;

use crate::base::diagnostic::{Diagnostic, printable};
use crate::base::source::{Source, Span};
use crate::middle::typed::{Expr, Primitive, Scalar};

#[derive(Clone, Copy, Default)]
pub struct Options<'s> {
    /// The program has been through the optimiser, and the emitter should do its part too.
    pub optimize: bool,
    /// The source, if its lines are to be put in comments.
    pub annotate: Option<&'s Source>,
    /// Whether a comment also says where code starts that comes from no line.
    pub annotate_fully: bool,
}

/// Something that a program needs and a machine does not have.
#[derive(Debug)]
pub struct Lack {
    /// Completes "the machine lacks ...".
    pub what: String,
    pub span: Span,
}

pub type Emitted<T = ()> = Result<T, Box<Lack>>;

pub fn lacks<T>(what: impl Into<String>, span: Span) -> Emitted<T> {
    Err(Box::new(Lack { what: what.into(), span }))
}

/// Refuses a primitive, by the name that a rules table gives it.
pub fn lacks_primitive<T>(primitive: Primitive, operands: &[&Expr], node: &Expr) -> Emitted<T> {
    let name = match operands.first().map_or(node.repr, |first| first.repr).scalar() {
        Some(Scalar::Object) => return lacks_heap(node.span),
        Some(scalar) => primitive.full_name(scalar),
        None => primitive.row().name.to_string(),
    };
    lacks(format!("the operation `{name}`"), node.span)
}

/// The refusal of a machine that cannot make objects.
pub fn lacks_heap<T>(span: Span) -> Emitted<T> {
    lacks("a heap, which records, lists, unions and shared arrays need", span)
}

impl Lack {
    pub fn diagnostic(&self, machine: &str) -> Diagnostic {
        Diagnostic::error("machine-lacks", self.span, format!("the machine `{machine}` lacks {}", self.what))
            .with_help("`--machine vm` takes every program")
    }
}

const NO_LINE: &str = "added by the compiler";

/// Tells which source line to put above the code that comes next.
pub struct Annotator<'s> {
    options: Options<'s>,
    last_line: Option<usize>,
}

impl<'s> Annotator<'s> {
    pub fn new(options: &Options<'s>) -> Annotator<'s> {
        Annotator { options: *options, last_line: None }
    }

    /// The comment, without its mark, for code that comes from `span`; `None` if the last one still holds.
    pub fn comment(&mut self, span: Span) -> Option<String> {
        const LONGEST: usize = 200;
        let source = self.options.annotate?;
        let line = source.line_of(span);
        if line == self.last_line || (line.is_none() && !self.options.annotate_fully) {
            return None;
        }
        self.last_line = line;
        let Some(line) = line else { return Some(NO_LINE.to_string()) };
        let text = source.slice(source.line(line)).trim_ascii();
        Some(format!("{line}: {}", printable(&text[..text.len().min(LONGEST)])))
    }

    /// If a comment is an annotation, the line that it names, or that it names none.
    pub fn origin(comment: &str) -> Option<Option<usize>> {
        if comment == NO_LINE { Some(None) } else { comment.split_once(':')?.0.parse().ok().map(Some) }
    }
}

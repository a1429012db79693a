//! What the emitters share.

pub mod arrays;
pub mod branch;
pub mod flow;
pub mod stack;

use crate::base::diagnostic::{Diagnostic, printable};
use crate::base::source::{Source, Span};
use crate::middle::typed::{Expr, Primitive, Scalar};

pub struct Options<'s> {
    /// The program has been through the optimiser, and the emitter should do its part too.
    pub optimize: bool,
    /// The source, if its lines are to be put in comments.
    pub annotate: Option<&'s Source>,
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

/// Tells which source line to put above the code that comes next.
pub struct Annotator<'s> {
    source: Option<&'s Source>,
    last_line: Option<usize>,
}

impl<'s> Annotator<'s> {
    pub fn new(options: &Options<'s>) -> Annotator<'s> {
        Annotator { source: options.annotate, last_line: None }
    }

    /// The comment, without its mark, for code that comes from `span`; `None` if the last one still holds.
    pub fn comment(&mut self, span: Span) -> Option<String> {
        const LONGEST: usize = 200;
        let source = self.source?;
        let line = source.line_of(span).filter(|line| self.last_line.replace(*line) != Some(*line))?;
        let text = source.slice(source.line(line)).trim_ascii();
        Some(format!("{line}: {}", printable(&text[..text.len().min(LONGEST)])))
    }
}

//! Any tree as plain data, for the printers. The build derives [`Describe`] for every node.

use crate::base::diagnostic::printable;
use crate::base::source::Span;

#[derive(Debug)]
pub enum Outline {
    Leaf(String),
    Absent,
    List(Vec<Outline>),
    Table {
        columns: &'static [&'static str],
        rows: Vec<Vec<serde_json::Value>>,
    },
    Node {
        label: &'static str,
        span: Option<Span>,
        note: Option<String>,
        fields: Vec<(&'static str, Outline)>,
    },
}

impl Outline {
    pub fn node(label: &'static str, span: Option<Span>, fields: Vec<(&'static str, Outline)>) -> Outline {
        Outline::Node { label, span, note: None, fields }
    }

    pub fn bytes(bytes: &[u8]) -> Outline {
        Outline::Leaf(printable(bytes.escape_ascii().to_string().as_bytes()))
    }

    /// Adds a remark to a node, such as its type.
    pub fn noted(mut self, remark: impl ToString) -> Outline {
        if let Outline::Node { note, .. } = &mut self {
            *note = Some(remark.to_string());
        }
        self
    }
}

/// `Context` is what it takes to turn the numbers in a tree back into names.
pub trait Describe<Context> {
    fn describe(&self, context: &Context) -> Outline;
}

impl<Context, T: Describe<Context>> Describe<Context> for Option<T> {
    fn describe(&self, context: &Context) -> Outline {
        self.as_ref().map_or(Outline::Absent, |inner| inner.describe(context))
    }
}

impl<Context, T: Describe<Context>> Describe<Context> for [T] {
    fn describe(&self, context: &Context) -> Outline {
        Outline::List(self.iter().map(|item| item.describe(context)).collect())
    }
}

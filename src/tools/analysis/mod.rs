//! Answers an editor's questions about one text, in any language or assembly, with or without errors.
//!
//! Texts and byte offsets go in, and plain data comes out: nothing here knows a protocol, a file or a stream.
//! Any offset may be asked about. All of it must run [on a large stack](crate::front::on_large_stack).
//!
//! | File | Job |
//! |---|---|
//! | `source`, `assembly` | read a text into its words, its diagnostics and an [`Index`] |
//! | `mending` | makes a text without a tree into one that has one |
//! | `roles`, `lookup` | what a name is for, and what it means, where the checker has not said |
//! | `navigation`, `completion`, `colours` | the answers |
//! | `offsets` | an editor's offsets as bytes, and back |

mod assembly;
mod colours;
mod completion;
mod lookup;
mod mending;
mod navigation;
mod offsets;
mod roles;
mod source;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::Arc;

pub use colours::Colour;
pub use completion::Completion;
pub use navigation::Symbol;
pub use offsets::{Offsets, Unit};
pub use roles::Roles;
pub use source::provided;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Encoding, Source, Span};
use crate::front::index::Index;
use crate::front::language::Dialect;
use crate::front::within_size;
use crate::pipeline::{self, Kind, Settings};

/// What `didact check` reports. It needs no index, and so comes sooner than an [`Analysis`].
pub fn diagnose(text: &str, kind: Kind) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    pipeline::check(&Arc::new(as_source(text.as_bytes())), kind, Settings::default(), &mut diagnostics);
    diagnostics
}

pub struct Analysis {
    /// Without the hints, which cost more runs of the front end.
    diagnostics: Vec<Diagnostic>,
    source: Arc<Source>,
    kind: Kind,
    /// In order, without white space.
    words: Vec<Word>,
    index: Index,
    roles: OnceCell<Roles>,
}

/// A token, a comment or a lexical error.
#[derive(Clone, Copy)]
struct Word {
    span: Span,
    colour: Colour,
    /// In source, its terminal.
    terminal: Option<u16>,
    /// 1 if it opens a bracket or a block, and -1 if it closes one.
    nesting: i8,
}

impl Analysis {
    pub fn new(text: &str, kind: Kind) -> Analysis {
        let source = Arc::new(as_source(text.as_bytes()));
        let (mut diagnostics, roles) = (Vec::new(), OnceCell::new());
        let (words, index) = match kind {
            _ if !within_size(&source, &mut diagnostics) => Default::default(),
            Kind::Source(dialect) => source::read(&source, dialect, &mut diagnostics),
            Kind::Assembly(target) => assembly::read(&source, target, &mut diagnostics),
        };
        let mut analysis = Analysis { diagnostics, source, kind, words, index, roles };
        if analysis.diagnostics.iter().any(Diagnostic::is_error) {
            analysis.look_up_the_rest();
        }
        analysis
    }

    fn text(&self, span: Span) -> Cow<'_, str> {
        String::from_utf8_lossy(self.source.slice(span))
    }

    /// A word without the mark that a name in a string may have.
    fn letters(&self, word: &Word) -> Span {
        let (Kind::Source(Dialect { language, .. }), Some(kind)) = (self.kind, word.terminal) else {
            return word.span;
        };
        let row = &language.tokens.tokens[language.terminals[usize::from(kind)].row];
        Span { start: word.span.start + u32::from(row.marked), ..word.span }
    }

    /// How many words start before an offset.
    fn words_before(&self, offset: u32) -> usize {
        self.words.partition_point(|word| word.span.start < offset)
    }

    /// The last of the first `count` words that is no comment.
    fn previous(&self, count: usize) -> Option<usize> {
        self.words[..count].iter().rposition(|word| word.colour != Colour::Comment)
    }
}

/// An editor has decoded the text already, and a second decoding would move every offset.
pub fn as_source(text: &[u8]) -> Source {
    if Encoding::detect(text) == Encoding::Plain {
        return Source::new("", text.to_vec());
    }
    let mut source = Source::new("", Vec::new());
    (source.text, source.size) = (text.to_vec(), text.len());
    source
}

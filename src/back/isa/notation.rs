//! How a machine's assembly is written down, for the tools that read a text without assembling it.

#[derive(Clone, Copy)]
pub struct Notation {
    /// The marks that start a comment, which runs to the end of the line.
    pub comments: &'static [&'static str],
    /// The characters that are words by themselves.
    pub punctuation: &'static [u8],
    /// What ends a statement.
    pub terminator: u8,
    /// Whether double quotes enclose a string.
    pub strings: bool,
    /// What the name of every label starts with. Such a word defines its label where it stands first.
    pub label_mark: Option<u8>,
    /// The words whose first operand is a name that they define. `NAME :` always defines one.
    pub definers: &'static [&'static str],
    pub labels_ignore_case: bool,
}

impl Notation {
    /// A statement on each line, of words between blanks.
    pub const LINES: Notation = Notation {
        comments: &[],
        punctuation: b"",
        terminator: b'\n',
        strings: false,
        label_mark: None,
        definers: &[],
        labels_ignore_case: false,
    };
}

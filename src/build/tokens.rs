//! Reads `tokens.toml`. Afterwards each row has one well-formed pattern that cannot match the empty
//! string, and each row that the parser sees belongs to a terminal.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::Hir;

use super::declarations::{Declarations, Kind};
use super::file::{File, Outcome};
use super::table::{self, Reader, Value};

pub struct Tokens<'f> {
    pub table: Value<'f>,
    /// By row.
    pub patterns: Vec<Hir>,
    pub terminals: Vec<Terminal>,
    /// By row; `None` for what is skipped or is an error.
    terminal_of: Vec<Option<usize>>,
}

pub struct Terminal {
    pub name: String,
    /// Whether it is spelt out, so that the grammar quotes it.
    pub fixed: bool,
    /// Its first row.
    row: usize,
}

impl Terminal {
    /// How a grammar writes it.
    pub fn written(&self) -> String {
        if self.fixed { format!("{:?}", self.name) } else { self.name.clone() }
    }
}

pub fn read<'f>(file: &'f File, schema: &Declarations) -> Outcome<Tokens<'f>> {
    let table = Reader { file, schema }.read(&table::parse(file)?, &Kind::Named("Tokens".to_string()))?;
    let (mut patterns, mut terminals, mut terminal_of) = (Vec::new(), Vec::<Terminal>::new(), Vec::new());
    for (index, row) in table["tokens"].items().iter().enumerate() {
        patterns.push(pattern(row, table["ignore_case"].flag())?);
        terminal_of.push(terminal(row, index)?.map(|new| {
            terminals.iter().position(|old| old.written() == new.written()).unwrap_or_else(|| {
                terminals.push(new);
                terminals.len() - 1
            })
        }));
    }
    if terminals.is_empty() {
        return Err(table
            .mistake("the table has no token for the grammar to use")
            .help("add rows to `tokens = [ ... ]`"));
    }
    Ok(Tokens { table, patterns, terminals, terminal_of })
}

fn pattern(row: &Value, ignore_case: bool) -> Outcome<Hir> {
    let escape =
        |literal: &Value| literal.text().bytes().map(|byte| format!("\\x{byte:02X}")).collect::<String>();
    let regex = match (row["literal"].items(), row["regex"].given()) {
        ([], Some(regex)) => regex.text().to_string(),
        (literals @ [_, ..], None) => literals.iter().map(escape).collect::<Vec<_>>().join("|"),
        _ => {
            return Err(row
                .mistake("a token needs either `literal` or `regex`")
                .help("give it exactly one of the two"));
        }
    };
    let mut parser = ParserBuilder::new().unicode(false).utf8(false).case_insensitive(ignore_case).build();
    let pattern = parser.parse(&regex).map_err(|error| {
        let reason =
            error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_string();
        row.mistake(format!("bad pattern: {reason}")).help(
            "write it as the `regex` crate does, over bytes; put `\\` before a symbol that stands for itself",
        )
    })?;
    if !pattern.properties().look_set().is_empty() {
        return Err(row
            .mistake("bad pattern: a token cannot look at what is around it")
            .help("remove `^`, `$` and `\\b`: the longest match is taken anyway"));
    }
    if pattern.properties().minimum_len() == Some(0) {
        return Err(row
            .mistake("this pattern matches the empty string, so the scanner would never move on")
            .help("make it take at least one character, say with `+` in the place of `*`"));
    }
    Ok(pattern)
}

fn terminal(row: &Value, index: usize) -> Outcome<Option<Terminal>> {
    let is_capitals = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_uppercase())
            && name
                .chars()
                .all(|letter| letter.is_ascii_uppercase() || letter.is_ascii_digit() || letter == '_')
    };
    match (row["class"].text(), row["literal"].items().first(), row["name"].text()) {
        ("error", ..) if row["message"].given().is_none() => {
            Err(row.mistake("an error row must say what is wrong").help("add `message = \"...\"`"))
        }
        ("space" | "comment" | "error", ..) => Ok(None),
        (_, Some(literal), "") => {
            Ok(Some(Terminal { name: literal.text().to_string(), fixed: true, row: index }))
        }
        (_, _, name) if is_capitals(name) => {
            Ok(Some(Terminal { name: name.to_string(), fixed: false, row: index }))
        }
        _ => Err(row
            .mistake("the grammar needs a name in capitals for this token")
            .help("add one such as `name = \"NUMBER\"`")),
    }
}

impl Tokens<'_> {
    pub fn rows(&self) -> &[Value<'_>] {
        self.table["tokens"].items()
    }

    /// The type of token that the language's parser takes: the shared `Token` beside an enum of the terminals.
    pub fn token_type(&self) -> String {
        let kinds = |prefix: &str| {
            (0..self.terminals.len()).map(|kind| format!("{prefix}T{kind}, ")).collect::<String>()
        };
        format!(
            "#[derive(Clone, Copy, Debug)]\npub enum Kind {{ {} }}\nstatic KINDS: &[Kind] = &[{}];\n\
             #[derive(Clone, Copy, Debug)]\npub struct Lexeme(Kind, Token);\n\
             impl Lexeme {{\n#[inline(always)]\nfn spanned(token: Token) -> (u32, Lexeme, u32) {{\n\
             (token.span.start, Lexeme(KINDS[usize::from(token.kind)], token), token.span.end)\n}}\n}}\n",
            kinds(""),
            kinds("Kind::"),
        )
    }

    /// The fields of a `Language` that link rows and terminals.
    pub fn statics(&self) -> String {
        let terminal = |terminal: &Terminal| {
            let Terminal { name, fixed, row } = terminal;
            format!(
                "Terminal {{ name: {name:?}, written: {:?}, fixed: {fixed}, row: {row} }},\n",
                terminal.written()
            )
        };
        format!(
            "terminals: &[{}],\nterminal_of: &{:?},",
            self.terminals.iter().map(terminal).collect::<String>(),
            self.terminal_of
        )
    }
}

//! Reads `tokens.toml`. Afterwards each row has one well-formed pattern that cannot match the empty
//! string, and each row that the parser sees belongs to a terminal.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Hir, HirKind};

use super::declarations::{Declarations, Kind};
use super::file::{File, Outcome};
use super::statics::position;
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
    let tokens = Tokens { table, patterns, terminals, terminal_of };
    tokens.check_modes()?;
    tokens.check_layout()?;
    Ok(tokens)
}

/// Whether the layout makes a row's tokens, so that it has no pattern.
pub fn is_made(row: &Value) -> bool {
    matches!(row["class"].text(), "line-end" | "indent" | "outdent")
}

fn has_lazy_repetition(pattern: &Hir) -> bool {
    matches!(pattern.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || pattern.kind().subs().iter().any(has_lazy_repetition)
}

fn pattern(row: &Value, ignore_case: bool) -> Outcome<Hir> {
    let escape =
        |literal: &Value| literal.text().bytes().map(|byte| format!("\\x{byte:02X}")).collect::<String>();
    let regex = match (row["literal"].items(), row["regex"].given()) {
        ([], None) if is_made(row) => return Ok(Hir::fail()),
        _ if is_made(row) => {
            return Err(row.mistake("the layout makes this token").help("remove its `literal` or `regex`"));
        }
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
    if has_lazy_repetition(&pattern) {
        return Err(row
            .mistake("bad pattern: the longest match is always taken, so a lazy `*?`, `+?` or `??` would not stop early")
            .help(r"say what may not come inside: a C comment is '/\*([^*]|\*+[^*/])*\*+/'"));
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

    /// The modes, the main one first.
    pub fn modes(&self) -> Vec<&str> {
        let mut modes = vec!["main"];
        for mode in self.rows().iter().map(|row| row["mode"].text()) {
            modes.extend((!modes.contains(&mode)).then_some(mode));
        }
        modes
    }

    fn check_modes(&self) -> Outcome<()> {
        for row in self.rows() {
            if let Some(mode) = row["enters"].given() {
                position(mode, "mode", mode.text(), self.modes().into_iter())?;
            }
            let mode = row["mode"].text();
            if mode != "main" && !self.rows().iter().any(|other| other["enters"].text() == mode) {
                return Err(row
                    .mistake(format!("no token enters the mode `{mode}`"))
                    .help(format!("add `enters = \"{mode}\"` to the token that starts it")));
            }
        }
        Ok(())
    }

    fn check_layout(&self) -> Outcome<()> {
        let (layout, row_of) =
            (&self.table["layout"], |class| self.rows().iter().find(|row| row["class"].text() == class));
        if let Some(row) = self.rows().iter().find(|row| is_made(row) && layout.given().is_none()) {
            return Err(row
                .mistake("only a layout makes this token")
                .help("add the table `[layout]` below `tokens`"));
        }
        if layout.given().is_some()
            && (row_of("line-end").is_none() || row_of("indent").is_some() != row_of("outdent").is_some())
        {
            return Err(layout
                .mistake("a layout needs a row of the class `line-end`, and of `indent` and `outdent` both or neither")
                .help("add `{ class = \"line-end\", name = \"NL\" }` to `tokens`"));
        }
        if let Some(tab) =
            layout.get("tab").and_then(Value::given).filter(|tab| !(1..=64).contains(&tab.integer()))
        {
            return Err(tab.mistake("a tab cannot be this wide").help("use 1 to 64"));
        }
        let names = || self.terminals.iter().map(|terminal| terminal.name.as_str());
        let mut listed = layout.entries().iter().flat_map(|(_, tokens)| tokens.items());
        listed.try_for_each(|token| position(token, "token", token.text(), names()).map(drop))
    }

    /// The type of token that the language's parser takes: the shared `Token` beside an enum of the terminals.
    pub fn token_type(&self) -> String {
        let kinds = |prefix: &str| {
            (0..self.terminals.len()).map(|kind| format!("{prefix}T{kind}, ")).collect::<String>()
        };
        format!(
            "#[derive(Clone, Copy, Debug)]\npub enum Kind {{ {}Cursor }}\nstatic KINDS: &[Kind] = &[{}Kind::Cursor];\n\
             #[derive(Clone, Copy, Debug)]\npub struct Lexeme(Kind, Token);\n\
             impl From<Lexeme> for Token {{\nfn from(lexeme: Lexeme) -> Token {{ lexeme.1 }}\n}}\n\
             impl Lexeme {{\nfn of_kind(kind: u16) -> Lexeme {{ Lexeme::spanned(Token::of_kind(kind, 0)).1 }}\n#[inline(always)]\nfn spanned(token: Token) -> (u32, Lexeme, u32) {{\n\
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

//! A language's reference in Markdown, for a course to hand out. It is true of the options that are set.

use super::ebnf;
use crate::base::exit;
use crate::front::index::Sort;
use crate::front::language::signature::{self, type_name};
use crate::front::language::{
    Class, Convertible, DiagnosticRow, Dialect, Holding, OperationRow, OptionRef, Problem, Rules, Severity,
    TokenRow, TypeRef, TypeRow,
};
use crate::tools::analysis::{Roles, provided};

/// It must run [on a large stack](crate::front::on_large_stack).
pub fn page(dialect: Dialect) -> String {
    let rules = &dialect.language.rules;
    let extensions = listed(rules.extensions.iter().map(|extension| format!(".{extension}")));
    let sections = [
        ("Tokens", tokens(dialect)),
        ("Grammar", grammar(dialect)),
        ("Types", types(dialect)),
        ("Operators", operators(dialect)),
        ("Built-ins", builtins(dialect, false)),
        ("Options", options(dialect)),
        ("Exit codes", exit_codes(dialect)),
    ];
    let sections = sections
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(title, text)| format!("\n## {title}\n\n{text}"));
    format!(
        "# {} reference\n\nSource files end in {extensions}.\n{}",
        rules.title,
        sections.collect::<String>()
    )
}

fn code(text: impl AsRef<str>) -> String {
    let text = text.as_ref().replace('\n', "\\n");
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

fn listed(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts.into_iter().map(code).collect::<Vec<_>>().join(", ")
}

/// A column without entries is left out, and so is a table without rows.
fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = rows.into_iter().collect();
    let used: Vec<usize> = (0..N).filter(|column| rows.iter().any(|row| !row[*column].is_empty())).collect();
    let line = |row: &[String; N]| {
        used.iter().map(|column| format!("| {} ", row[*column].replace('|', "\\|"))).collect::<String>()
            + "|\n"
    };
    let head = line(&header.map(str::to_string)) + &"|---".repeat(used.len()) + "|\n";
    if rows.is_empty() { String::new() } else { head + &rows.iter().map(line).collect::<String>() }
}

fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

fn tokens(dialect: Dialect) -> String {
    let tokens = &dialect.language.tokens;
    let rows = || tokens.tokens.iter().filter(|row| dialect.allows(row.option));
    let classes = [
        ("Keywords", Class::Keyword),
        ("Keywords that can be names too", Class::Name),
        ("Literals", Class::Literal),
        ("Operators", Class::Operator),
        ("Punctuation", Class::Punctuation),
    ];
    let is_fixed = |row: &TokenRow| row.name.is_none() && row.mode == "main" && row.enters.is_none();
    let fixed = classes.into_iter().filter_map(|(title, class)| {
        let own = rows().filter(|row| row.class == class && is_fixed(row) && !row.literal.is_empty());
        let spellings: Vec<String> =
            own.map(|row| row.literal.iter().map(code).collect::<Vec<_>>().join(" or ")).collect();
        (!spellings.is_empty()).then(|| [title.to_string(), spellings.join(", ")])
    });
    let is_open = |row: &&TokenRow| {
        row.class != Class::Error
            && (!is_fixed(row)
                || row.literal.is_empty()
                || matches!(row.class, Class::Comment | Class::Space))
    };
    let open = rows().filter(is_open).map(|row| {
        let form = match (row.regex, row.class) {
            (Some(regex), _) => code(regex),
            (_, Class::LineEnd) => "the end of a line".to_string(),
            (_, Class::Indent) => "a line that is indented more than the one before".to_string(),
            (_, Class::Outdent) => "the end of an indented block".to_string(),
            _ => format!("exactly {}", listed(row.literal)),
        };
        let modes = [
            (row.mode != "main").then(|| format!("is in {}", code(row.mode))),
            row.leaves.then(|| "goes back".to_string()),
            row.enters.map(|mode| format!("enters {}", code(mode))),
        ];
        let modes = modes.into_iter().flatten().collect::<Vec<_>>().join(", ");
        [
            row.name
                .or(row.literal.first().copied().filter(|_| row.class != Class::Comment))
                .map_or(row.class.name().to_string(), code),
            form,
            modes,
        ]
    });
    let case = if tokens.ignore_case { "Letter case does not matter" } else { "Letter case matters" };
    paragraphs([
        format!("The longest match wins. {case}. Comments and space only separate tokens.\n"),
        table(["Class", "Spellings"], fixed),
        table(["Token", "Regular expression", "Mode of the scanner"], open),
    ])
}

fn grammar(dialect: Dialect) -> String {
    let rules = ebnf::of(dialect);
    let has_parameters =
        rules.lines().any(|line| line.split(' ').next().is_some_and(|head| head.contains('<')));
    let parameters =
        if has_parameters { " `Rule<X>` is a rule with `X` in the place of its parameter." } else { "" };
    let groupings = dialect.language.rules.groupings.iter().map(|row| {
        let when = match row.operands {
            Some(ty) => format!(
                "Where every operand of {} is {}",
                listed(row.beside),
                code(type_name(&dialect.language.rules, ty))
            ),
            None => "Otherwise".to_string(),
        };
        [when, row.levels.iter().map(|level| listed(*level)).collect::<Vec<_>>().join("; then ")]
    });
    paragraphs([
        format!(
            "`[ a ]` is optional, and `{{ a }}` is any number of `a`.{parameters}\n\n```ebnf\n{rules}```\n"
        ),
        table(["A chain of operators", "Groups to the left, the tightest first"], groupings),
    ])
}

fn types(dialect: Dialect) -> String {
    let rules = &dialect.language.rules;
    let values = |row: &TypeRow| match (row.repr, row.range) {
        (Holding::Int, [low, high]) => format!("the integers from {low} to {high}"),
        (Holding::Int, _) => "integers".to_string(),
        (Holding::Big, _) => "integers of any size".to_string(),
        (Holding::Float, _) => "floating-point numbers".to_string(),
        (Holding::Bool, _) => "truth values".to_string(),
        (Holding::Text, _) => "strings of bytes".to_string(),
        (Holding::Unit, _) => "one value, which says nothing".to_string(),
        (Holding::Null, _) => "null alone".to_string(),
        (Holding::Any, _) => "every value".to_string(),
    };
    let types = rules.types.iter().map(|(name, row)| {
        let note = row.shown.map(|_| "A program cannot write its name.".to_string());
        [listed([row.shown.unwrap_or(name)].iter().chain(row.aliases)), values(row), note.unwrap_or_default()]
    });
    let conversions = rules.conversions.iter().filter(|row| dialect.allows(row.option)).map(|row| {
        let which = match row.only {
            Convertible::Any => "any value",
            Convertible::Literal => "literals",
            Convertible::Constant => "constant expressions",
            Convertible::WholeConstant => "constant expressions without a fraction",
        };
        let place = if row.implicit { "" } else { ", as an operand of some operators" };
        [code(type_name(rules, row.from)), code(type_name(rules, row.to)), format!("{which}{place}")]
    });
    paragraphs([
        table(["Type", "Values", "Note"], types),
        table(["Converts from", "To", "Without a cast, for"], conversions),
    ])
}

/// The terminal that a row's name is, if it is one.
fn terminal_named(dialect: Dialect, name: &str) -> Option<usize> {
    dialect.language.terminals.iter().position(|own| own.fixed && own.name == name)
}

/// A row needs no option of its own if its token has one.
fn is_switched_off(dialect: Dialect, roles: &Roles, name: &str) -> bool {
    terminal_named(dialect, name).is_some_and(|kind| !roles.is_used[kind])
}

fn operators(dialect: Dialect) -> String {
    let rules = &dialect.language.rules;
    let roles = Roles::of(dialect);
    let rows =
        rules.operators.iter().filter(|row| !row.private && dialect.allows(row.option)).filter_map(|row| {
            let names = listed(
                row.does.iter().map(|(name, _)| name).filter(|name| !is_switched_off(dialect, &roles, name)),
            );
            let takes = listed(row.takes.iter().map(|ty| type_name(rules, *ty)));
            let gives = listed(row.gives.map(|ty| type_name(rules, ty)));
            (!names.is_empty()).then(|| [names, takes + if row.optional { ", or null" } else { "" }, gives])
        });
    table(["Operators", "Operands", "Result"], rows)
}

/// The built-in functions, statements and members. With `of_any_option`, also those that an option would add.
pub fn builtins(dialect: Dialect, of_any_option: bool) -> String {
    let (language, roles) = (dialect.language, Roles::of(dialect));
    let rules = &language.rules;
    // A row for lists needs no option of its own if lists do.
    let has_lists = ebnf::can_make(dialect, &["ListOf", "NewList"]);
    let is_usable = |row: &OperationRow| {
        dialect.allows(row.option)
            && (has_lists || !row.takes.iter().chain(&row.gives).any(|ty| matches!(ty, TypeRef::List(_))))
    };
    let is_listed = |row: &&OperationRow| !row.private && (of_any_option || is_usable(row));
    // A name with `%` is a part of a format, which no program calls.
    let can_be_written =
        |name: &str| !name.starts_with('%') && (of_any_option || !is_switched_off(dialect, &roles, name));
    let of_table = |rows: &'static [OperationRow], written: &dyn Fn(&str, &OperationRow) -> String| {
        let named =
            rows.iter().filter(is_listed).flat_map(|row| row.does.iter().map(move |does| (row, does)));
        let entry = |(row, (name, steps)): (&OperationRow, &(&str, &[_]))| {
            let token = terminal_named(dialect, name)
                .map(|kind| &language.tokens.tokens[language.terminals[kind].row]);
            let options = token.filter(|_| row.option.is_empty()).map_or(row.option, |token| token.option);
            let needs = if of_any_option { conditions(rules, options) } else { String::new() };
            (name.to_string(), [code(written(name, row)), signature::about(steps), needs])
        };
        let mut entries: Vec<_> = named.filter(|(_, (name, _))| can_be_written(name)).map(entry).collect();
        entries.sort_by(|one, other| one.0.cmp(&other.0));
        entries.dedup_by(|one, other| one.1[0] == other.1[0] && one.1[2] == other.1[2]);
        entries.into_iter().map(|(_, cells)| cells).collect::<Vec<_>>()
    };
    let mut functions = of_table(rules.builtins, &|name, row| {
        let prefix = if terminal_named(dialect, name).is_some() { "" } else { &roles.builtin_prefix };
        signature::of_builtin(rules, &format!("{prefix}{name}"), row)
    });
    let prelude = provided(dialect).declarations.into_iter().filter(|own| own.sort == Sort::Function);
    functions.extend(prelude.map(|own| [code(own.signature), own.about, String::new()]));
    let members = of_table(rules.members, &|name, row| signature::of_member(rules, name, row));
    paragraphs([
        table(["Built-in", "Does", "Option"], functions),
        table(["Member", "Does", "Option"], members),
    ])
}

fn conditions(rules: &Rules, options: &[OptionRef]) -> String {
    let named = |option: &OptionRef| {
        format!("{}{}", if option.on { "" } else { "not " }, code(rules.options[option.index].0))
    };
    options.iter().map(named).collect::<Vec<_>>().join(" or ")
}

fn options(dialect: Dialect) -> String {
    let rules = &dialect.language.rules;
    let rows = rules.options.iter().enumerate().map(|(index, (name, row))| {
        let state = if dialect.is_on(index) { "on" } else { "off" };
        [
            code(name),
            state.to_string(),
            row.about.to_string(),
            conditions(rules, row.requires),
            conditions(rules, row.excludes),
        ]
    });
    table(["Option", "In this reference", "Gives", "Needs", "Excludes"], rows)
}

fn exit_codes(dialect: Dialect) -> String {
    let rules = &dialect.language.rules;
    let success = if dialect.policy.entry_status { "any" } else { "0" };
    let result = if dialect.policy.entry_status {
        "The low 8 bits of the program's result."
    } else {
        "The program ran to its end."
    };
    let mut codes: Vec<(u8, String)> = Vec::new();
    let is_refusal = |problem: &&Problem| dialect.severity((**problem).into()) == Severity::Error;
    let usual = |problem: Problem| dialect.diagnostic(problem, Default::default(), "").exit;
    codes.extend(
        Problem::ALL.iter().filter(is_refusal).map(|problem| (usual(*problem), code(problem.name()))),
    );
    // A row with conditions makes an exception to the code of its kinds.
    let with_code: Vec<&DiagnosticRow> =
        rules.diagnostics.iter().filter(|row| row.exit.is_some() && dialect.allows(row.option)).collect();
    let topic = |row: &DiagnosticRow| (row.kind, row.about, row.operator);
    for (at, row) in
        with_code.iter().enumerate().filter(|(_, row)| !(row.about.is_empty() && row.operator.is_empty()))
    {
        if with_code[at + 1..].iter().any(|later| topic(later) == topic(row)) {
            continue;
        }
        let kinds = if row.kind.is_empty() {
            "any error".to_string()
        } else {
            row.kind.iter().map(|kind| code(kind.name())).collect::<Vec<_>>().join(" or ")
        };
        let subjects =
            row.about.iter().map(|subject| subject.name().to_string()).chain(row.operator.iter().map(code));
        codes.extend(
            row.exit.map(|exit| (exit, format!("{kinds} (of: {})", subjects.collect::<Vec<_>>().join(", ")))),
        );
    }
    let general =
        with_code.iter().rfind(|row| row.kind.is_empty() && row.about.is_empty() && row.operator.is_empty());
    let general = general.and_then(|row| row.exit).unwrap_or(exit::REFUSED);
    codes.retain(|(exit, _)| *exit != general);
    let other = |is_needed: bool| if is_needed { "any other" } else { "any" };
    codes.push((general, format!("{} error that refuses the program", other(!codes.is_empty()))));
    codes.extend(rules.faults.iter().map(|row| (row.exit, format!("the fault {}", code(row.kind.name())))));
    codes.push((exit::FAULT, format!("{} fault while it runs", other(!rules.faults.is_empty()))));
    codes.sort_by_key(|(exit, _)| *exit);
    let rows = codes.chunk_by(|one, other| one.0 == other.0).map(|group| {
        [group[0].0.to_string(), group.iter().map(|(_, cause)| cause.as_str()).collect::<Vec<_>>().join(", ")]
    });
    let table = table(["Code", "Cause"], [[success.to_string(), result.to_string()]].into_iter().chain(rows));
    format!("The first error decides. Its kind is in its message, as in `error[syntax-error]`.\n\n{table}")
}

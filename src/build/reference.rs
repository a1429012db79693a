//! Writes `docs/grammar-reference.md` from the schema, the syntax tree and the table of primitives.

use super::declarations::{Declaration, Declarations, Field, Form, split_words};
use super::generic::GENERICS;
use super::primitive::{PRIMITIVES, PrimitiveRow};

const INTRODUCTION: &str = "\
# Grammar reference

Every key of `tokens.toml` and `rules.toml`, every constructor of `syntax.lalrpop` and every primitive.
[Extending a language](extending.md) shows them in use. This page is generated from `grammar/tables.schema`,
`grammar/ast.nodes` and `src/middle/typed/primitive.rs`.

## The tables

| Form | Meaning |
|---|---|
| `[T]` | A list, empty if left out. One value may stand for a list of one. |
| `{T}` | A table whose keys you choose, empty if left out. |
| `T?` | May be left out. |
| `Flag` | `true` or `false`; `false` if left out, unless a default is shown. |
| `Text`, `Integer`, `Byte` | A string; an integer; an integer from 1 to 255. |
| `TypeRef` | A name in `types`. With `?` before it, the optional form of that type. In a row of `operators`, `builtins` or `members`, also a [pattern](#patterns). |
| `OptionRef` | A name in `options`: it holds if the option is on. With `!` before it, if it is off. |
| `ConversionRef` | The `name` of a row in `conversions`. |
| `Step` | A [primitive](#primitives), a [generic operation](#generic-operations), `fault.KIND` to stop with [a fault](#faultkind), or `prelude.NAME` for a function of the prelude. |
| `PolicyChange` | Some of the keys of [Policy](#policy). |

### Patterns

| Pattern | Stands for |
|---|---|
| `T` | Any type, the same one throughout the row. Every capital letter that is not a type's name is such a variable. Of two operands' types it is the one that the other fits. |
| `list<T>` | A list. |
| `array<T>` | A shared array, or an array that is a value. |
| `flat<T>` | A flat array of any number of dimensions, seen as one of one dimension. |
| `union<A,B>` | A union. |
| `function<A,B,R>` | A function of `A` and `B` that gives `R`. |
| `join<T,U>` | The common type of the two. |
| `range` | A `Range`, as a list of the integer type. |

Where a name has one row and that has a pattern, expected types pass down to its operands.
";

const ACTIONS: &str = "
## Actions

An action is built from these, and the build checks its types. Every node gets the span of its alternative.

| Action | Gives |
|---|---|
| `name` | The symbol that is bound as `<name:Symbol>`. |
| `<>` | The chosen symbols, or all of them if none is chosen. |
| `Constructor(a, b)` | A node or a record. Lists and optional fields at the end may be left out. |
| `\"text\"` | A token with this text: the name of an operator, a built-in, a type or a variable. |
| `[a, ..rest]` | A list. `..` splices in a list or an optional value. |
| `None`, `Some(a)` | An optional value. A plain value can stand for an optional one, or for a list of one. |
| `needs(\"option\", a)` | `a`, and a syntax error if the option is off. |
| `needs([\"one\", \"other\"], a, Block)` | The same if all the options are off, unless the node `a` was made by one of the constructors that follow it. |
| `apart(token, token, a)` | `a`, and a syntax error unless a line ends between the tokens. |
| `spelt(token, \"text\")` | The token, and a syntax error unless it has this text, or that of another token in its place. A third argument is given in its place. |

A rule's type is a node or a record below, `Token`, `Vec<T>`, `Option<T>` or `()`. The fields of the kinds `Name`,
`Operator`, `BuiltinName`, `TypeName` and `LiteralToken` all take a `Token`.

## Constructors
";

pub fn page(schema: &Declarations, ast: &Declarations) -> String {
    let mut page = INTRODUCTION.to_string();
    page.extend(schema.0.iter().map(table_section));
    page += ACTIONS;
    page.extend(ast.0.iter().filter(|declared| declared.form == Form::Node).map(node_section));
    page += "\n### Records\n\n| Constructor | Meaning |\n|---|---|\n";
    let records = ast.0.iter().filter(|declared| declared.form == Form::Record);
    page.extend(records.map(|record| constructor_row(&record.name, &record.fields, &record.doc)));
    page += "\n## Primitives\n\n| Primitives | Signature of the first | Meaning |\n|---|---|---|\n";
    page.extend(PRIMITIVES.iter().filter(|row| row.primitive.is_public()).map(primitive_row));
    page += "\n## Generic operations\n\n| Operation | Signature | Meaning |\n|---|---|---|\n";
    page.extend(GENERICS.iter().map(|row| {
        format!(
            "| `{}` | (`{}`) → `{}` | {} |\n",
            row.name,
            row.takes.join("`, `"),
            row.gives,
            row.doc.trim()
        )
    }));
    page
}

fn table_section(Declaration { name, doc, fields, cases, form }: &Declaration) -> String {
    let key = |field: &Field| {
        let default = field.default.as_ref().map(|word| format!(", default `{word}`")).unwrap_or_default();
        format!("| `{}` | `{}`{default} | {} |\n", field.name, field.kind, field.doc)
    };
    let header = if *form == Form::Record {
        "| Key | Form | Meaning |\n|---|---|---|"
    } else {
        "| Value | Meaning |\n|---|---|"
    };
    let values = cases.iter().map(|case| format!("| `{}` | {} |\n", split_words(&case.name, '-'), case.doc));
    format!("\n### {name}\n\n{doc}\n\n{header}\n{}", fields.iter().map(key).chain(values).collect::<String>())
}

fn node_section(node: &Declaration) -> String {
    let rows: String =
        node.cases.iter().map(|case| constructor_row(&case.name, &case.fields, &case.doc)).collect();
    format!("\n### {}\n\n{}\n\n| Constructor | Meaning |\n|---|---|\n{rows}", node.name, node.doc)
}

fn constructor_row(name: &str, fields: &[Field], doc: &str) -> String {
    let fields: Vec<String> = fields.iter().map(|field| format!("{}: {}", field.name, field.kind)).collect();
    let brackets = if fields.is_empty() { String::new() } else { format!("({})", fields.join(", ")) };
    format!("| `{name}{brackets}` | {doc} |\n")
}

fn primitive_row(row: &PrimitiveRow) -> String {
    let names: Vec<String> = row.scalars.iter().map(|scalar| row.primitive.full_name(*scalar)).collect();
    let (takes, gives) = (row.signature)(row.scalars[0]);
    let takes: Vec<String> = takes.iter().map(ToString::to_string).collect();
    format!("| `{}` | ({}) → {gives} | {} |\n", names.join("` `"), takes.join(", "), row.doc.trim())
}

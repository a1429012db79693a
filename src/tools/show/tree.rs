//! Prints any [`Outline`]. The printers recurse, so they must run on the compiler's large stack.
//! The size of their output grows with the number of nodes, and not with their depth.

use serde_json::{Value, json};

use super::{Format, Lines, Out, Places, Written, aligned, ascii, html};
use crate::base::diagnostic::printable;
use crate::base::outline::Outline;
use crate::base::source::{Source, Span};

/// Deeper lines are indented no further, and give their depth as a number.
const DEEPEST_INDENT: usize = 32;

pub fn write(out: Out, tree: &Outline, source: &Source, format: Format) -> Written {
    let mut printer = Printer { out, places: Places::new(source), nodes: 0 };
    match format {
        Format::Text => lines(&mut |line, _| writeln!(printer.out, "{line}"), tree, source),
        Format::Json => printer.json(tree).and_then(|()| writeln!(printer.out)),
        Format::Dot => {
            writeln!(printer.out, "{DOT_HEADER}")?;
            printer.dot(tree)?;
            writeln!(printer.out, "}}")
        }
    }
}

pub fn lines(each: Lines, tree: &Outline, source: &Source) -> Written {
    text(each, &Places::new(source), tree, "", "", 0)
}

/// `lead` starts the node's own line, and `indent` the lines below it.
fn text(each: Lines, places: &Places, node: &Outline, lead: &str, indent: &str, depth: usize) -> Written {
    let parts = Parts::of(node);
    let mut line = format!("{lead}{}", parts.label);
    line.extend(parts.leaves.iter().map(|(name, text)| format!(" {name}=`{text}`")));
    line.extend(parts.note.map(|note| format!(" : {note}")));
    let place = parts.span.map(|span| places.text(span)).filter(|place| !place.is_empty());
    line.extend(place.map(|place| format!("  @{place}")));
    each(&printable(line.as_bytes()), parts.span)?;
    for row in aligned(&parts.table) {
        each(&format!("{indent}{}  {row}", if parts.children.is_empty() { ' ' } else { '│' }), parts.span)?;
    }
    for (index, (field, child)) in parts.children.iter().enumerate() {
        let (branch, rail) =
            if index + 1 == parts.children.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        let (branch, rail) = if depth < DEEPEST_INDENT {
            (branch.to_string(), rail)
        } else {
            (format!("({}) ", depth + 1), "")
        };
        text(
            each,
            places,
            child,
            &format!("{indent}{branch}{field}: "),
            &format!("{indent}{rail}"),
            depth + 1,
        )?;
    }
    Ok(())
}

/// A node's fields, sorted into what is shown inside it and what hangs below it.
#[derive(Default)]
struct Parts<'t> {
    label: &'static str,
    span: Option<Span>,
    note: Option<&'t str>,
    leaves: Vec<(&'static str, String)>,
    /// A table, with its heading as the first row.
    table: Vec<Vec<String>>,
    children: Vec<(String, &'t Outline)>,
}

impl<'t> Parts<'t> {
    fn of(node: &'t Outline) -> Parts<'t> {
        let Outline::Node { label, span, note, fields } = node else { return Parts::default() };
        let mut parts = Parts { label, span: *span, note: note.as_deref(), ..Parts::default() };
        for (name, field) in fields {
            match field {
                Outline::Absent => {}
                Outline::Leaf(text) => parts.leaves.push((name, text.clone())),
                Outline::Node { .. } => parts.children.push((name.to_string(), field)),
                Outline::List(items) => parts.add_list(name, items),
                Outline::Table { rows, .. } if rows.is_empty() => {}
                Outline::Table { columns, rows } => {
                    parts.table.push(columns.iter().map(|column| column.to_string()).collect());
                    parts.table.extend(rows.iter().map(|row| row.iter().map(cell).collect()));
                }
            }
        }
        parts
    }

    fn add_list(&mut self, name: &'static str, items: &'t [Outline]) {
        let mut leaves = Vec::new();
        for (index, item) in items.iter().enumerate() {
            match item {
                Outline::Leaf(text) => leaves.push(text.as_str()),
                _ => self.children.push((format!("{name}[{index}]"), item)),
            }
        }
        if !leaves.is_empty() {
            self.leaves.push((name, leaves.join(", ")));
        }
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => printable(text.as_bytes()),
        other => other.to_string(),
    }
}

const DOT_HEADER: &str = r##"digraph tree {
  graph [ordering=out, nodesep=0.25, ranksep=0.3];
  node [shape=box, style="rounded,filled", color="#44546a", fontname=Helvetica, fontsize=12, height=0.3, margin="0.1,0.05"];
  edge [color="#44546a", fontcolor="#595959", fontname=Helvetica, fontsize=9, arrowhead=none];"##;

struct Printer<'p> {
    out: Out<'p>,
    places: Places<'p>,
    nodes: usize,
}

impl Printer<'_> {
    fn json(&mut self, tree: &Outline) -> Written {
        match tree {
            Outline::Absent => write!(self.out, "null"),
            Outline::Leaf(text) => write!(self.out, "{}", ascii(&json!(text))),
            Outline::Table { columns, rows } => {
                let object =
                    |row: &Vec<Value>| columns.iter().copied().zip(row.iter().cloned()).collect::<Value>();
                write!(self.out, "{}", ascii(&rows.iter().map(object).collect()))
            }
            Outline::List(items) => {
                write!(self.out, "[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(self.out, "{}", if index > 0 { "," } else { "" })?;
                    self.json(item)?;
                }
                write!(self.out, "]")
            }
            Outline::Node { label, span, note, fields } => {
                write!(self.out, r#"{{"node":"{label}""#)?;
                note.iter().try_for_each(|note| write!(self.out, r#","type":{}"#, ascii(&json!(note))))?;
                span.iter()
                    .try_for_each(|span| write!(self.out, r#","place":{}"#, self.places.json(*span)))?;
                write!(self.out, r#","fields":{{"#)?;
                for (index, (name, field)) in fields.iter().enumerate() {
                    write!(self.out, r#"{}"{name}":"#, if index > 0 { "," } else { "" })?;
                    self.json(field)?;
                }
                write!(self.out, "}}}}")
            }
        }
    }

    fn dot(&mut self, node: &Outline) -> Written {
        let (parts, own) = (Parts::of(node), self.nodes);
        self.nodes += 1;
        let fill = if parts.children.is_empty() { "#fff6dc" } else { "#e4eefa" };
        writeln!(self.out, "  n{own} [fillcolor=\"{fill}\", label=<{}>];", dot_label(&parts))?;
        for (field, child) in &parts.children {
            writeln!(self.out, "  n{own} -> n{} [label=\" {field} \"];", self.nodes)?;
            self.dot(child)?;
        }
        Ok(())
    }
}

fn dot_label(parts: &Parts) -> String {
    let code = |text: &str| format!(r#"<font face="Courier">{}</font>"#, html(text));
    let mut lines = vec![format!("<b>{}</b>", parts.label)];
    // Graphviz refuses an element with nothing in it.
    lines.extend(parts.leaves.iter().filter(|(_, text)| !text.is_empty()).map(|(_, text)| code(text)));
    lines.extend(
        parts
            .note
            .map(|note| format!(r##"<font color="#2e6b30" point-size="10"><i>{}</i></font>"##, html(note))),
    );
    if let [heading, rows @ ..] = &parts.table[..] {
        let row = |cells: &[String], style: &dyn Fn(&str) -> String| {
            let cell = |text: &String| {
                format!(
                    r#"<td align="left">{}</td>"#,
                    if text.is_empty() { String::new() } else { style(text) }
                )
            };
            format!("<tr>{}</tr>", cells.iter().map(cell).collect::<String>())
        };
        let heading = row(heading, &|text| format!("<i>{text}</i>"));
        let rows: String = rows.iter().map(|cells| row(cells, &code)).collect();
        lines.push(format!(r##"<table border="0" cellborder="1" cellspacing="0" cellpadding="4" color="#aab4c2" bgcolor="white">{heading}{rows}</table>"##));
    }
    let rows: String = lines.iter().map(|line| format!("<tr><td>{line}</td></tr>")).collect();
    format!(r#"<table border="0" cellspacing="0" cellpadding="1">{rows}</table>"#)
}

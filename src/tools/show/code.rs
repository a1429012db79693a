//! Assembly, as `didact compile` writes it, or as JSON with a list of its instructions.

use serde_json::{Value, json};

use super::{Format, Out, Written, ascii};
use crate::back::Target;
use crate::base::diagnostic::printable;
use crate::base::source::{Source, Span};

pub fn write(out: Out, assembly: Vec<u8>, machine: &Target, format: Format) -> Written {
    if format == Format::Json {
        return writeln!(out, "{}", ascii(&as_json(&Source::new("", assembly), machine)));
    }
    assembly.split_inclusive(|byte| *byte == b'\n').try_for_each(|line| {
        let columns = line.strip_suffix(b"\n").unwrap_or(line).split(|byte| *byte == b'\t');
        writeln!(out, "{}", columns.map(printable).collect::<Vec<_>>().join("\t"))
    })
}

fn as_json(assembly: &Source, machine: &Target) -> Value {
    let loaded = (machine.load)(assembly, &mut Vec::new());
    let spans = loaded.as_ref().map(|loaded| loaded.spans()).unwrap_or_default();
    let instruction = |span: &Span| {
        Some(
            json!({ "line": assembly.line_of(*span)?, "text": String::from_utf8_lossy(assembly.slice(*span)) }),
        )
    };
    json!({
        "machine": machine.name,
        "text": String::from_utf8_lossy(&assembly.text),
        "instructions": spans.iter().filter_map(instruction).collect::<Value>(),
    })
}

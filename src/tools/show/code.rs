//! Assembly, as `didact compile` writes it, or as JSON with a list of its instructions.

use serde_json::{Value, json};

use super::{Format, Lines, Out, Written, ascii};
use crate::back::Target;
use crate::back::emit::Annotator;
use crate::base::diagnostic::printable;
use crate::base::source::{Source, Span};

pub fn write(out: Out, assembly: Vec<u8>, machine: &Target, format: Format) -> Written {
    if format == Format::Json {
        return writeln!(out, "{}", ascii(&as_json(&Source::new("", assembly), machine)));
    }
    lines(&mut |line, _| writeln!(out, "{line}"), &assembly, machine, &Source::new("", Vec::new()))
}

/// In annotated assembly, a line stands for the line of the source that the last annotation has named.
pub fn lines(each: Lines, assembly: &[u8], machine: &Target, source: &Source) -> Written {
    let mut origin = None;
    assembly.split_inclusive(|byte| *byte == b'\n').try_for_each(|line| {
        let columns = line.strip_suffix(b"\n").unwrap_or(line).split(|byte| *byte == b'\t');
        let line = columns.map(printable).collect::<Vec<_>>().join("\t");
        let comment = machine.notation.comments.iter().find_map(|mark| line.trim_start().strip_prefix(mark));
        origin = comment.and_then(|comment| Annotator::origin(comment.trim_start())).unwrap_or(origin);
        each(&line, origin.map(|number| source.line(number)).filter(|_| !line.is_empty()))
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

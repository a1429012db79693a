//! Values as text, for faults, traces and the debugger.

use super::Vm;
use super::assembler::write_text;
use super::heap::objects::Object;
use super::heap::{Heap, NULL};
use super::inspect::MOST_SHOWN;
use crate::middle::typed::{Form, Look, Repr, Scalar, Shape};

impl Vm {
    /// Shows a word whose type is not known, as what it most likely is.
    pub(super) fn guess(&self, word: u64) -> String {
        let is_ordinary_float = (1e-100..1e100).contains(&f64::from_bits(word).abs());
        match word {
            NULL => "null".to_string(),
            _ if self.heap.texts.get(word).is_ok() => self.show(word, Scalar::Text),
            _ if self.heap.objects.get(word).is_some() => self.show(word, Scalar::Object),
            _ if is_ordinary_float => format!("{:?}", f64::from_bits(word)),
            _ if word & 1 == 1 && self.heap.with_big(word, |_| Ok(())).is_ok() => {
                self.show(word, Scalar::Big)
            }
            _ => self.show(word, Scalar::Int),
        }
    }

    pub(super) fn show(&self, word: u64, scalar: Scalar) -> String {
        let shown = match scalar {
            Scalar::Int => Ok((word as i64).to_string()),
            Scalar::Bool => Ok((word != 0).to_string()),
            Scalar::Float => Ok(ryu_js::Buffer::new().format(f64::from_bits(word)).to_string()),
            Scalar::Big => self.heap.with_big(word, |value| Ok(value.to_string())),
            Scalar::Object => Ok(self.object(word, &mut Vec::new(), &mut { MOST_SHOWN })),
            Scalar::Text => self.heap.texts.get(word).map(|bytes| {
                let mut text = String::new();
                write_text(&bytes[..bytes.len().min(4 * MOST_SHOWN)], &mut text);
                if bytes.len() > 4 * MOST_SHOWN { format!("{text}... ({} bytes)", bytes.len()) } else { text }
            }),
        };
        shown.unwrap_or_else(|_| "unset".to_string())
    }

    /// A word of a known type.
    pub(super) fn typed(&self, word: u64, repr: Repr, look: Look) -> String {
        let scalar = repr.scalar().unwrap_or(Scalar::Int);
        let function = || self.listing.symbols.function_values.get((word as usize).wrapping_sub(1));
        match (repr, look) {
            (_, Look::Unit) => "()".to_string(),
            (_, Look::Function) => function().map_or("null".to_string(), |name| format!("<function {name}>")),
            (Repr::Optional(_), _) if word == NULL => "null".to_string(),
            (Repr::Optional(_), _) if Heap::is_boxed(word) => {
                self.show(self.heap.unbox(word).unwrap_or(0), scalar)
            }
            _ => self.show(word, scalar),
        }
    }

    /// An object's fields or elements, and its shape if the code has names.
    pub(super) fn slots<'v>(&'v self, object: &'v Object) -> (&'v [u64], Option<&'v Shape>) {
        let shape = self.listing.symbols.shapes.get(object.tag as usize);
        match (shape.map(|shape| shape.form), object.slots()) {
            (Some(Form::List), &[buffer, start, end]) => {
                let buffer = self.heap.objects.get(buffer).map_or(&[][..], |buffer| buffer.slots());
                (buffer.get(start as usize..end as usize).unwrap_or_default(), shape)
            }
            (_, slots) => (slots, shape),
        }
    }

    /// An object, cut short where it is inside itself and once `room` slots have been shown.
    fn object(&self, handle: u64, around: &mut Vec<u64>, room: &mut usize) -> String {
        let Some(object) = self.heap.objects.get(handle) else {
            return if handle == NULL { "null" } else { "unset" }.to_string();
        };
        if around.contains(&handle) {
            return "<cycle>".to_string();
        }
        let (words, shape) = self.slots(object);
        around.push(handle);
        let mut parts = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            if *room == 0 {
                parts.push(format!("... {} more", words.len() - index));
                break;
            }
            *room -= usize::from(shape.is_none_or(|shape| shape.form != Form::Boxed));
            let slot = shape.and_then(|shape| shape.slots.get(index).or(shape.slots.last()));
            let value = match slot {
                Some((_, Repr::OBJECT, _)) => self.object(word, around, room),
                Some(&(_, repr, look)) => self.typed(word, repr, look),
                None if self.heap.objects.get(word).is_some() => self.object(word, around, room),
                None => self.guess(word),
            };
            let name = slot.map(|(name, ..)| name).filter(|name| !name.is_empty());
            parts.push(name.map_or(value.clone(), |name| format!("{name} = {value}")));
        }
        around.pop();
        let parts = parts.join(", ");
        match shape.map(|shape| (shape.form, &shape.name)) {
            Some((Form::Boxed, _)) => parts,
            Some((Form::Record, name)) => format!("{name}({parts})"),
            Some(_) => format!("[{parts}]"),
            None => format!("object {}({parts})", object.tag),
        }
    }
}

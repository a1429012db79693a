//! What a debugger can name: a word of the frame, any word of memory, the display and the registers.

use super::inspect::word_text;
use super::state::Csc488;
use crate::back::isa::{Machine, Reading, Variable};

const PARTS: [&str; 5] = ["memory", "display", "pc", "msp", "mlp"];

impl Csc488 {
    pub fn named(&self, height: u16, depth: usize, name: &str) -> Option<Variable> {
        let part = PARTS.iter().find(|part| part.eq_ignore_ascii_case(name));
        part.map(|part| Variable::of_machine(part))
            .or_else(|| Variable::among(self.frame_words(height, depth), depth, name))
            .or_else(|| {
                let address = self.address_named(name).filter(|address| *address < self.words().len())?;
                Some(Variable { place: (0, address), ..Variable::of_machine("*") })
            })
    }

    /// `*ADDRESS`, `*LABEL`, or the word that `ADDR LEVEL OFFSET` would push the address of now.
    fn address_named(&self, name: &str) -> Option<usize> {
        if let Some(word) = name.strip_prefix('*').map(str::trim) {
            let label =
                self.listing.symbols.labels.iter().find(|label| label.name.eq_ignore_ascii_case(word));
            return word.parse().ok().or(label.map(|label| label.address));
        }
        let [mnemonic, level, offset] = name.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let start = self
            .display
            .get(level.parse::<usize>().ok()?)
            .filter(|_| mnemonic.eq_ignore_ascii_case("ADDR"))?;
        usize::try_from(start.wrapping_add(offset.parse().ok()?)).ok()
    }

    pub fn value_of(&self, height: u16, slot: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        let text = match variable.name.as_str() {
            "memory" => return element(self.words(), subscripts),
            "display" => return element(&self.display, subscripts),
            "*" => Some(word_text(self.words()[variable.place.1])),
            "pc" => Machine::pc(self, slot).map(|pc| pc.to_string()),
            "msp" => Some((self.base + height).to_string()),
            "mlp" => Some(self.limit().to_string()),
            _ => return Reading::among(self.frame_words(height, variable.depth), variable, subscripts),
        };
        Reading::scalar(text, subscripts)
    }
}

fn element(words: &[i16], subscripts: &[i64]) -> Reading {
    match subscripts {
        &[index] if let Some(&word) = usize::try_from(index).ok().and_then(|index| words.get(index)) => {
            Reading::Value { text: word_text(word), digest: 0 }
        }
        _ => Reading::Misfit(format!("it takes one subscript, from 0 to {}", words.len() - 1)),
    }
}

//! Offsets as an editor counts them, in units of its own encoding, and as bytes of UTF-8.

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Utf8,
    Utf16,
    Utf32,
}

/// After each character that is not ASCII, its offset in bytes and in units. A long line then costs no more than a short one.
pub struct Offsets(Vec<(usize, usize)>);

impl Offsets {
    pub fn new(text: &str, unit: Unit) -> Offsets {
        let (mut marks, mut units) = (vec![(0, 0)], 0);
        for (at, character) in text.char_indices() {
            units += [character.len_utf8(), character.len_utf16(), 1][unit as usize];
            if !character.is_ascii() {
                marks.push((at + character.len_utf8(), units));
            }
        }
        Offsets(marks)
    }

    pub fn units_before(&self, offset: usize) -> usize {
        let (bytes, units) = self.0[self.0.partition_point(|(bytes, _)| *bytes <= offset) - 1];
        units + (offset - bytes)
    }

    /// It may be past the end of the text, or inside a character.
    pub fn bytes_before(&self, wanted: usize) -> usize {
        let (bytes, units) = self.0[self.0.partition_point(|(_, units)| *units <= wanted) - 1];
        bytes.saturating_add(wanted - units)
    }
}

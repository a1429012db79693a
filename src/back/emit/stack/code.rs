//! Code for a stack machine before it has addresses: a list of instructions, marks and jumps to marks.

use crate::middle::typed::FaultKind;

/// A position in the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(u32);

impl Mark {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item<'a, I> {
    /// One of the machine's instructions, which does not mention a mark.
    Do(I),
    /// Defines a mark.
    Here(Mark),
    /// Pushes the address of a mark.
    AddressOf(Mark),
    Jump(Mark),
    /// Pops a condition, and jumps if it is [`StackInstruction::BRANCHES_ON`].
    Branch(Mark),
    /// Something that is sure to fault.
    Fault(FaultKind),
    /// A text, as data.
    Text(&'a [u8]),
    Comment(&'a str),
}

/// What the shared passes need to know about a machine's instructions.
pub trait StackInstruction: Copy + 'static {
    /// The truth value on which the conditional jump is taken.
    const BRANCHES_ON: bool;
    /// Replaces a boolean by its opposite.
    const NOT: &'static [Self];

    /// Whether control never goes on to the next instruction.
    fn ends_flow(self) -> bool;

    /// If the code ends in an idiom that has a shorter form: the idiom's length, and that form.
    fn cheaper<'a>(code: &[Item<'a, Self>]) -> Option<(usize, Vec<Item<'a, Self>>)>;
}

pub struct Code<'a, I> {
    /// Execution starts at the first.
    pub items: Vec<Item<'a, I>>,
    /// For each mark, its name if it starts a routine or data.
    names: Vec<Option<&'a str>>,
}

impl<'a, I: StackInstruction> Code<'a, I> {
    pub fn new() -> Self {
        Code { items: Vec::new(), names: Vec::new() }
    }

    pub fn new_mark(&mut self, name: Option<&'a str>) -> Mark {
        self.names.push(name);
        Mark(self.names.len() as u32 - 1)
    }

    pub fn name(&self, mark: Mark) -> Option<&'a str> {
        self.names[mark.index()]
    }

    pub fn mark_count(&self) -> usize {
        self.names.len()
    }

    /// The address of each mark, by its index, and the address of the end.
    pub fn addresses(&self, size: impl Fn(Item<'a, I>) -> usize) -> (Vec<usize>, usize) {
        let (mut addresses, mut next) = (vec![0; self.mark_count()], 0);
        for &item in &self.items {
            if let Item::Here(mark) = item {
                addresses[mark.index()] = next;
            }
            next += size(item);
        }
        (addresses, next)
    }
}

impl<I: StackInstruction> Item<'_, I> {
    /// The mark that it uses.
    pub fn target(self) -> Option<Mark> {
        match self {
            Item::AddressOf(mark) | Item::Jump(mark) | Item::Branch(mark) => Some(mark),
            _ => None,
        }
    }

    pub fn ends_flow(self) -> bool {
        match self {
            Item::Do(instruction) => instruction.ends_flow(),
            Item::Jump(_) | Item::Fault(_) | Item::Text(_) => true,
            Item::Here(_) | Item::AddressOf(_) | Item::Branch(_) | Item::Comment(_) => false,
        }
    }

    /// Whether control passes it without doing anything.
    pub fn is_transparent(self) -> bool {
        matches!(self, Item::Here(_) | Item::Comment(_))
    }
}

//! The verifier. A program runs only after it has passed, whether it was read or generated. Then:
//!
//! 1. every register and every local or global place lies inside its function's frame;
//! 2. every jump stays inside its function, and no function runs on into the next;
//! 3. every call names a function other than the main program, and knows its entry and frame size;
//! 4. the main program begins with `start`, and never returns.
//!
//! Types are not verified. A wrong one gives a wrong number, or the fault `bad-operand` for a handle.

use super::{Instruction, Vm};
use crate::back::isa::Listing;

/// Gives the broken rules, each with the address of the instruction to blame.
pub fn verify(listing: &mut Listing<Vm>) -> Vec<(usize, String)> {
    if listing.symbols.functions.first().is_none_or(|main| main.code.is_empty())
        || listing.code[0] != Instruction::Start()
    {
        return vec![(0, "the main program must come first, and begin with `start`".to_string())];
    }
    let mut errors = listing.link();
    for (number, function) in listing.symbols.functions.iter().enumerate() {
        let code = &listing.code[function.code.clone()];
        if !code.last().is_some_and(|last| last.ends_path()) {
            errors.push((
                function.code.end - 1,
                format!("f{number} must end with a jump, a return, `fail` or `halt`"),
            ));
        }
        for (address, instruction) in function.code.clone().zip(code) {
            let complaint = match instruction {
                Instruction::Return(_) | Instruction::ReturnNothing() if number == 0 => {
                    "the main program cannot return"
                }
                Instruction::Start() if number > 0 => "only the main program can `start`",
                Instruction::Copy(to, from) if to.1 != from.1 => "these areas differ in length",
                _ => continue,
            };
            errors.push((address, complaint.to_string()));
        }
    }
    errors.sort();
    errors
}

impl Instruction {
    /// Whether control never goes on to the next instruction.
    pub fn ends_path(&self) -> bool {
        use Instruction::*;
        matches!(self, Jump(_) | Return(_) | ReturnNothing() | Fail(_) | Halt() | Exit(_))
    }

    /// The addresses that control can go to next, if the instruction is at `address`.
    #[cfg(native)]
    pub fn successors(mut self, address: usize) -> impl Iterator<Item = usize> {
        let next = (!self.ends_path()).then_some(address + 1);
        next.into_iter().chain(self.target_mut().map(|target| target.0 as usize))
    }

    pub fn target_mut(&mut self) -> Option<&mut super::Destination> {
        use Instruction::*;
        if let Jump(target) | JumpIf(_, target) | JumpUnless(_, target) = self { Some(target) } else { None }
    }
}

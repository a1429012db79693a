//! The two macros in which a machine's instruction set is written.

/// Declares a machine's instructions, a row each: a sentence, a name, the mnemonic, the operands
/// and the effect.
///
/// ```text
/// instruction_table! {
///     machine Toy, seen as cpu;
///     /// Goes to `target` if the top of the stack is zero.
///     JumpZero "jz" (target: Label) { let top = cpu.pop()?; if top == 0 { cpu.jump(target.0) } else { Flow::Next } }
/// }
/// ```
///
/// An effect gives `()` to go on with the next instruction, or a [`Flow`](super::Flow); `?` stops the
/// program. Rows may share a mnemonic if their operands tell them apart. The macro defines the enums
/// `Instruction` and `Opcode`, and implements [`InstructionSet`](super::InstructionSet).
macro_rules! instruction_table {
    (
        machine $machine:ty, seen as $cpu:ident;
        $( $(#[doc = $doc:literal])+ $name:ident $mnemonic:literal ($($operand:ident: $kind:ty),*) $effect:block )+
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(u8)]
        pub enum Instruction {
            $( $(#[doc = $doc])+ $name($($kind),*), )+
        }

        /// The rows' numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            $( $name, )+
        }

        /// A function per row, so that a fused handler holds only the effects that it names.
        pub struct Effect;

        #[allow(non_snake_case, unreachable_code, unused_variables, clippy::diverging_sub_expression)]
        impl Effect {
            $(
                #[cfg_attr(not(debug_assertions), inline(always))]
                pub fn $name(
                    $cpu: &mut $crate::back::isa::Cpu<'_, '_, $machine>,
                    instruction: &Instruction,
                ) -> $crate::back::host::Fallible<$crate::back::isa::Flow<$machine>> {
                    let Instruction::$name($($operand),*) = *instruction else { unreachable!() };
                    let outcome = $effect;
                    Ok($crate::back::isa::IntoFlow::into_flow(outcome))
                }
            )+
        }

        #[allow(unused_variables)]
        impl $crate::back::isa::InstructionSet<$machine> for Instruction {
            const ROWS: &'static [$crate::back::isa::Row] = &[$(
                $crate::back::isa::Row {
                    mnemonic: $mnemonic,
                    operands: &[$( (stringify!($operand), <$kind as $crate::back::isa::Operand<$machine>>::KIND) ),*],
                    doc: concat!($($doc),+),
                },
            )+];

            fn row(&self) -> usize {
                match self {
                    $( Instruction::$name(..) => Opcode::$name as usize, )+
                }
            }

            fn assemble(
                row: usize,
                assembler: &mut <$machine as $crate::back::isa::Machine>::Assembler<'_>,
            ) -> $crate::back::isa::Assembled<Self> {
                Ok(match [$(Opcode::$name),+][row] {
                    $( Opcode::$name => Instruction::$name($( <$kind as $crate::back::isa::Operand<$machine>>::read(assembler)? ),*), )+
                })
            }

            fn operands<V: $crate::back::isa::OperandVisitor<$machine>>(&mut self, visitor: &mut V) {
                match self {
                    $( Instruction::$name($($operand),*) => { $( visitor.visit($operand); )* } )+
                }
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn execute(
                &self,
                cpu: &mut $crate::back::isa::Cpu<'_, '_, $machine>,
            ) -> $crate::back::host::Fallible<$crate::back::isa::Flow<$machine>> {
                match self {
                    $( Instruction::$name(..) => Effect::$name(cpu, self), )+
                }
            }
        }
    };
}

/// Lists the runs of instructions that get a threaded handler of their own, as patterns.
///
/// ```text
/// fused_rows! {
///     machine Toy;
///     Push(Constant(_)), Add();
///     Less(result, _, _), JumpIf(tested, _) if tested == result;
///     [Add Subtract] [(_, Register(_)) (_, Constant(_))], Jump(_);
/// }
/// ```
///
/// Square brackets hold alternatives, so the last line stands for four rows.
///
/// A fused row has no effect of its own. Its handler is the effects of the rows that it names, one
/// after another, compiled with the knowledge that the pattern holds: tests on the kind of an operand
/// vanish, and values pass in CPU registers. A guard must depend on the operands alone. An instruction
/// that starts no fused row runs through one shared, slower handler.
///
/// A handler ends by calling the next one, which becomes a jump only if no local's address has been
/// given away. So the effects named here pass plain values to their slow paths, and format no text
/// themselves. `.ci/check-tail-calls` checks the built binary.
macro_rules! fused_rows {
    (
        machine $machine:ty;
        $( $( $names:tt $operands:tt $(if $guard:expr)? ),+ ; )*
    ) => {
        #[allow(unsafe_code, unused_variables)]
        pub const FUSED: &[$crate::back::isa::Fused<$machine>] = &[
            $( $crate::back::isa::fusion!($machine; [] [$( ($names $operands [$($guard)?]) )+]) ),*
        ];
    };
}

/// Multiplies out the alternatives of one fused row. It moves the steps one by one from the second
/// list to the first, and makes a group wherever a step has a choice.
macro_rules! fusion {
    ($machine:ty; [$($done:tt)+] []) => { $crate::back::isa::fused_handler!($machine; $($done)+) };
    ($machine:ty; [$($done:tt)*] [($name:ident ($($operand:tt)*) $guard:tt) $($rest:tt)*]) => {
        $crate::back::isa::fusion!($machine; [$($done)* ($name ($($operand)*) $guard)] [$($rest)*])
    };
    ($machine:ty; $done:tt [($name:ident [$($operands:tt)+] $guard:tt) $($rest:tt)*]) => {
        $crate::back::isa::fusion!($machine; $done [$($rest)*] choose $( ($name $operands $guard) )+)
    };
    ($machine:ty; $done:tt [([$($name:ident)+] $operands:tt $guard:tt) $($rest:tt)*]) => {
        $crate::back::isa::fusion!($machine; $done [$($rest)*] choose $( ($name $operands $guard) )+)
    };
    ($machine:ty; $done:tt $rest:tt choose $($step:tt)+) => {
        $crate::back::isa::Fused::Group(&[$( $crate::back::isa::fusion!($machine; $done $rest take $step) ),+])
    };
    ($machine:ty; $done:tt [$($rest:tt)*] take $step:tt) => { $crate::back::isa::fusion!($machine; $done [$step $($rest)*]) };
}

/// A build without threaded dispatch makes no handlers, and only checks the patterns' types.
#[cfg(not(threaded))]
macro_rules! fused_handler {
    ($machine:ty; $( ($name:ident $operands:tt [$($guard:expr)?]) )+) => {{
        let _ = |instruction: Instruction| {
            $( let Instruction::$name $operands = instruction else { return }; let _ = (Opcode::$name, Effect::$name); $( let _: bool = $guard; )? )+
        };
        $crate::back::isa::Fused::Group(&[])
    }};
}

#[cfg(threaded)]
macro_rules! fused_handler {
    ($machine:ty; $( ($name:ident $operands:tt [$($guard:expr)?]) )+) => {{
        fn matches(code: &[Instruction]) -> bool {
            let mut code = code.iter();
            $(
                let Some(&Instruction::$name $operands) = code.next() else { return false };
                $( let holds: bool = $guard; if !holds { return false; } )?
            )+
            true
        }

        // LLVM learns that a store through a pointer of the machine leaves `core` itself alone only
        // when it inlines a function that takes `core`. Otherwise it reloads every field after each store.
        unsafe fn threaded_handler(
            slot: $crate::back::isa::SlotPointer<$machine>,
            hot: <$machine as $crate::back::isa::Machine>::Hot,
            core: &mut $crate::back::isa::Core<'_, $machine>,
        ) -> Box<$crate::back::host::Stop> {
            // SAFETY: the two functions are one handler.
            unsafe { threaded_handler_body(slot, hot, core) }
        }

        #[inline]
        unsafe fn threaded_handler_body(
            slot: $crate::back::isa::SlotPointer<$machine>,
            hot: <$machine as $crate::back::isa::Machine>::Hot,
            core: &mut $crate::back::isa::Core<'_, $machine>,
        ) -> Box<$crate::back::host::Stop> {
            let mut cpu = $crate::back::isa::Cpu::at(slot, hot, core);
            $(
                let instruction = cpu.instruction();
                let Instruction::$name $operands = *instruction else {
                    // SAFETY: the loader gives a slot this handler only if `matches` holds there.
                    unsafe { std::hint::unreachable_unchecked() }
                };
                $(
                    let holds: bool = $guard;
                    // SAFETY: as above.
                    unsafe { std::hint::assert_unchecked(holds) };
                )?
                match Effect::$name(&mut cpu, instruction) {
                    Ok($crate::back::isa::Flow::Next) => cpu.advance(),
                    Ok($crate::back::isa::Flow::Jump(target)) => return cpu.dispatch_to(target),
                    Err(stop) => return cpu.stop(stop),
                }
            )+
            cpu.dispatch()
        }

        let rows: &[usize] = &[$(Opcode::$name as usize),+];
        let (first, length) = (rows[0] as u16, rows.len() as u16);
        $crate::back::isa::Fused::Row($crate::back::isa::FusedRow { first, length, matches, handler: threaded_handler })
    }};
}

pub(crate) use {fused_handler, fused_rows, fusion, instruction_table};

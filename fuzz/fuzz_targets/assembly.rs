//! Any bytes as assembly for the machine that `FUZZ` names. What is accepted is run under a step limit.
//! VM code that ends within it runs again with no limit, so as machine code, and must do the same.

#![no_main]

use std::sync::LazyLock;

use didact::{Limits, Program};

static MACHINE: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ").unwrap());

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let Ok(program) = Program::assemble(&MACHINE, "fuzz", text) else { return };
    let run = |max_steps: Option<u64>| {
        let (mut limits, mut output) = (Limits::default(), Vec::new());
        (limits.max_steps, limits.max_memory) = (max_steps, 4 << 20);
        let outcome = program.run(&b"3\n-7\n0x1p2\nword\n"[..], &mut output, &limits);
        (outcome.exit_code, outcome.fault.map(|fault| fault.message), output)
    };
    let counted = run(Some(2000));
    if *MACHINE == "vm" && counted.0 != 124 {
        assert_eq!(counted, run(None));
    }
});

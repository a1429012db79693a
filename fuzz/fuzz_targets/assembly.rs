//! Any bytes as assembly for the machine that `FUZZ` names. What is accepted is run under a step limit.

#![no_main]

use std::sync::LazyLock;

use didact::{Limits, Program};

static MACHINE: LazyLock<String> = LazyLock::new(|| std::env::var("FUZZ").unwrap());

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let Ok(program) = Program::assemble(&MACHINE, "fuzz", text) else { return };
    let mut limits = Limits::default();
    (limits.max_steps, limits.max_memory) = (Some(2000), 4 << 20);
    program.run(&b"3\n-7\n0x1p2\nword\n"[..], std::io::sink(), &limits);
});

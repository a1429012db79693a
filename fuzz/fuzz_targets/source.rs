//! Any bytes as a program of the language that `FUZZ` names. What is accepted must run, and must write
//! the same on the VM and on the course's machine.

#![no_main]

use std::sync::LazyLock;

use didact::{Language, Limits, Program};

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| Language::named(&std::env::var("FUZZ").unwrap()).unwrap());

const MACHINES: [(&str, &str); 6] = [
    ("parl", "parir"),
    ("ifj24", "ifjcode"),
    ("ifj26", "ifjcode26"),
    ("csc488", "csc488"),
    ("cuppa", "exp2"),
    ("pl0", "exp2"),
];

/// The output and the exit code, unless a limit ended the run.
fn run(program: &Program) -> Option<(Vec<u8>, u8)> {
    let (mut limits, mut output) = (Limits::default(), Vec::new());
    (limits.max_steps, limits.max_memory) = (Some(3000), 8 << 20);
    let outcome = program.run(&b"3\n-7\n0\n"[..], &mut output, &limits);
    let limited = outcome.fault.is_some_and(|fault| fault.kind.contains("limit") || fault.kind.contains("stack"));
    (!limited).then_some((output, outcome.exit_code))
}

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let language = LANGUAGE.enable("all").unwrap_or(*LANGUAGE);
    let Ok(program) = language.compile("fuzz", text) else { return };
    let own = MACHINES.into_iter().find(|(name, _)| *name == language.name());
    let machine = own.map_or("vm", |(_, machine)| machine);
    let Ok(assembly) = language.translate("fuzz", text, Some(machine)) else { return };
    let translated = Program::assemble(machine, "fuzz", assembly).unwrap();
    if let (Some(direct), Some(indirect)) = (run(&program), run(&translated)) {
        assert_eq!(direct, indirect);
    }
});

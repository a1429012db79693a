//! The heap: what programs that drop objects keep, and what a list's tail costs.

use std::fs;
use std::path::Path;

use crate::measure::{agreeing, command, compare, has_peer};
use crate::{ROOT, Selection};

const ROUNDS: usize = 3;

/// Each program, with the flags that it needs.
const PROGRAMS: [(&str, &[&str]); 4] = [
    ("records.scala", &["--enable=all"]),
    ("rings.py", &[]),
    ("arrays.ifjcode", &[]),
    ("chain.scala", &["--enable=all"]),
];

pub fn heap(selection: &Selection) -> Result<(), String> {
    let folder = Path::new(ROOT).join("benches/heap");
    if has_peer("lua5.4", "lua5.4") {
        println!("\nPrograms that drop objects, beside Lua 5.4, and their time as a multiple of its own.");
        for (name, flags) in PROGRAMS.into_iter().filter(|(name, _)| selection.has(name)) {
            let file = folder.join(name);
            let mut didact = command(&selection.didact, &[&"run", &file]);
            didact.args(flags);
            let results =
                agreeing(name, &mut [didact, command("lua5.4", &[&file.with_extension("lua")])], ROUNDS)?;
            println!(
                "{name:<16} {} {} {:>5.2}",
                results[0],
                results[1],
                results[0].seconds / results[1].seconds
            );
        }
    }
    let text = fs::read_to_string(folder.join("tails.scala")).map_err(|error| error.to_string())?;
    let mut commands = Vec::new();
    for length in ["10000", "100000"] {
        let file = selection.scratch.path().join(format!("tails{length}.scala"));
        fs::write(&file, text.replace("100000", length)).map_err(|error| error.to_string())?;
        commands.push(command(&selection.didact, &[&"run", &"--enable=all", &file]));
    }
    let results = compare(&mut commands, ROUNDS)?;
    println!(
        "`head` and `tail` over 10,000 elements and over 100,000: {} {}, {:.1} times as long",
        results[0],
        results[1],
        results[1].seconds / results[0].seconds
    );
    Ok(())
}

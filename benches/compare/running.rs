//! The speed of running programs on the course machines, and from a standing start.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::measure::{agreeing, command, compare, geometric_mean, has_peer};
use crate::{ROOT, Selection};

pub const ROUNDS: usize = 5;

/// Each language's extension, with its course machine's.
const MACHINES: [(&str, &str); 4] =
    [("parl", "parir"), ("zig", "ifjcode"), ("488", "488asm"), ("cuppa", "exp2")];

pub fn machines(selection: &Selection) -> Result<(), String> {
    if !has_peer("lua5.4", "lua5.4") {
        return Ok(());
    }
    println!("\nThe course machines, on code compiled with -O, and their time as a multiple of Lua 5.4's.");
    let mut ratios: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    let of_language = |(extension, machine): (&str, &'static str)| {
        selection
            .files("benches/programs", &[extension])
            .into_iter()
            .map(move |(name, file)| (name, file, machine))
    };
    for (name, file, machine) in MACHINES.into_iter().flat_map(of_language) {
        let assembly = selection.scratch.path().join("program").with_extension(machine);
        compare(&mut [command(&selection.didact, &[&"compile", &"-O", &file, &"-o", &assembly])], 1)?;
        let mut commands = [
            command(&selection.didact, &[&"run", &assembly]),
            command("lua5.4", &[&file.with_extension("lua")]),
        ];
        let results = agreeing(&name, &mut commands, ROUNDS)?;
        let ratio = results[0].seconds / results[1].seconds;
        println!("{name:<16} {machine:<8} {} {} {ratio:>5.2}", results[0], results[1]);
        ratios.entry(machine).or_default().push(ratio);
    }
    ratios
        .iter()
        .for_each(|(machine, ratios)| println!("{machine}: geometric mean {:.2}", geometric_mean(ratios)));
    Ok(())
}

pub fn start_up(selection: &Selection) -> Result<(), String> {
    const LINES: [(&str, &str); 8] = [
        ("lua", "print(42)"),
        ("parl", "__print 42;"),
        ("zig", r#"const ifj = @import("ifj24.zig"); pub fn main() void { ifj.write("42\n"); }"#),
        ("488", "{ put 42, newline }"),
        ("cuppa", "put 42"),
        ("scala", "import ifj26.*\n@main def main(): Unit =\n  print(\"42\\n\")"),
        ("py", "print(42)"),
        ("sy", "int main() { putint(42); putch(10); return 0; }"),
    ];
    if !has_peer("lua5.4", "lua5.4") {
        return Ok(());
    }
    println!("\nA one-line program, and its time as a multiple of Lua 5.4's.");
    let mut commands = Vec::new();
    for (extension, line) in LINES {
        let file = selection.scratch.path().join("line").with_extension(extension);
        fs::write(&file, line).map_err(|error| error.to_string())?;
        commands.push(if extension == "lua" {
            command("lua5.4", &[&file])
        } else {
            command(&selection.didact, &[&"run", &file])
        });
    }
    let results = agreeing("the one-line programs", &mut commands, 301)?;
    for ((extension, _), result) in LINES.iter().zip(&results) {
        println!(
            ".{extension:<6} {:>6.3} ms {:>5.2}",
            result.seconds * 1000.0,
            result.seconds / results[0].seconds
        );
    }
    Ok(())
}

/// Needs a list of programs with the fewest steps that any other compiler's code takes.
pub fn steps(selection: &Selection) -> Result<(), String> {
    let folder = Path::new(ROOT).join("../shared/corpus/ifj24");
    let Ok(table) = fs::read_to_string(folder.join("steps.tsv")) else {
        println!(
            "\nThere is no {}, so IFJcode24 steps are not compared.",
            folder.join("steps.tsv").display()
        );
        return Ok(());
    };
    let mut ratios = Vec::new();
    for (case, fewest) in table.lines().skip(1).filter_map(|line| line.split_once('\t')) {
        let mut run = command(
            &selection.didact,
            &[&"run", &"-O", &"--stats", &"--machine", &"ifjcode", &folder.join(case)],
        );
        if let Ok(input) = fs::File::open(folder.join(case).with_extension("in")) {
            run.stdin(input);
        }
        let report = run.output().map_err(|error| error.to_string())?.stderr;
        let steps = String::from_utf8_lossy(&report)
            .rsplit("steps: ")
            .next()
            .and_then(|steps| steps.trim().parse::<f64>().ok());
        let (steps, fewest) = steps
            .zip(fewest.trim().parse::<f64>().ok())
            .ok_or_else(|| format!("{case} gave no count of steps"))?;
        ratios.push(steps.max(1.0) / fewest);
    }
    println!(
        "\nIFJcode24 steps with -O, over the best student compiler's on {} programs: geometric mean {:.2}",
        ratios.len(),
        geometric_mean(&ratios)
    );
    Ok(())
}

//! The speed of the VM beside other implementations, on the same program or on a twin of it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{agreeing_on, command, compare, geometric_mean, has_peer};
use crate::running::ROUNDS;
use crate::{ROOT, Selection};

const PROGRAMS: &str = "benches/programs";
/// The extensions of the programs that have twins.
const TWINNED: [&str; 4] = ["parl", "zig", "488", "cuppa"];

/// Runs didact and a peer on each program. `peer` gives no command for a program that it has no twin of.
fn race(
    selection: &Selection,
    title: &str,
    files: Vec<(String, PathBuf)>,
    native: &str,
    peer: impl Fn(&Path) -> Result<Option<Command>, String>,
) -> Result<(), String> {
    println!("\n{title}: didact, the peer, and didact's time over the peer's.");
    let mut ratios = Vec::new();
    for (name, file) in files {
        let Some(peer) = peer(&file)? else { continue };
        let mut commands = [command(&selection.didact, &[&"run", &"--native", &native, &file]), peer];
        let input = Some(file.with_extension("in")).filter(|input| input.exists());
        let results = agreeing_on(input.as_deref(), &name, &mut commands, ROUNDS)?;
        let ratio = results[0].seconds / results[1].seconds;
        println!("{name:<18} {} {} {ratio:>6.3}", results[0], results[1]);
        ratios.push(ratio);
    }
    let (mean, worst) = (geometric_mean(&ratios), ratios.iter().copied().fold(0.0, f64::max));
    println!("geometric mean {mean:.3}, or {:.2} times as fast; worst {worst:.2}", mean.recip());
    Ok(())
}

/// LuaJIT has no `//`, so its copy of a twin uses `math.floor`.
fn for_luajit(twin: &Path, selection: &Selection) -> Result<PathBuf, String> {
    let text = fs::read_to_string(twin).map_err(|error| error.to_string())?;
    let divisions = regex::Regex::new(r"(\w+) // (\w+)").map_err(|error| error.to_string())?;
    let copy = selection.scratch.path().join("twin.lua");
    fs::write(&copy, format!("local floor = math.floor\n{}", divisions.replace_all(&text, "floor($1 / $2)")))
        .map_err(|error| error.to_string())?;
    Ok(copy)
}

/// Builds an executable, and gives the command that runs it.
fn built(selection: &Selection, build: impl FnOnce(&Path) -> Command) -> Result<Option<Command>, String> {
    let executable = selection.scratch.path().join("twin");
    compare(&mut [build(&executable)], 1)?;
    let mut run = command(&executable.to_string_lossy(), &[]);
    // SysY's library reports its timers there.
    run.stderr(std::process::Stdio::null());
    Ok(Some(run))
}

pub fn interpreter(selection: &Selection) -> Result<(), String> {
    if !has_peer("lua5.4", "lua5.4") {
        return Ok(());
    }
    let lua = |file: &Path| Ok(Some(command("lua5.4", &[&file.with_extension("lua")])));
    race(selection, "The interpreter alone, and Lua 5.4", selection.files(PROGRAMS, &TWINNED), "never", lua)
}

pub fn luajit(selection: &Selection) -> Result<(), String> {
    if !has_peer("luajit", "luajit") {
        return Ok(());
    }
    let luajit =
        |file: &Path| Ok(Some(command("luajit", &[&for_luajit(&file.with_extension("lua"), selection)?])));
    race(selection, "LuaJIT with its compiler on", selection.files(PROGRAMS, &TWINNED), "auto", luajit)
}

pub fn gcc(selection: &Selection) -> Result<(), String> {
    if !has_peer("gcc", "gcc") {
        return Ok(());
    }
    let gcc = |file: &Path| match file.with_extension("c") {
        twin if twin.exists() => {
            built(selection, |executable| command("gcc", &[&"-O2", &twin, &"-o", &executable]))
        }
        _ => Ok(None),
    };
    race(selection, "gcc -O2", selection.files(PROGRAMS, &TWINNED), "auto", gcc)
}

/// Needs other people's programs, and the script that builds them with g++.
pub fn sysy(selection: &Selection) -> Result<(), String> {
    let (files, script) =
        (selection.files("../shared/corpus/sysy-speed", &["sy"]), format!("{ROOT}/../shared/tools/sysy-gcc"));
    if files.is_empty() {
        println!("\nThere are no such programs in ../shared/corpus/sysy-speed, so SysY is not compared.");
        return Ok(());
    }
    let gcc = |file: &Path| built(selection, |executable| command(&script, &[&file, &executable]));
    race(selection, "SysY, and the same files built by g++ -O2", files, "auto", gcc)
}

pub fn python(selection: &Selection) -> Result<(), String> {
    if !has_peer("python3", "python3") {
        return Ok(());
    }
    // `python3` may be a script that takes long to find the interpreter.
    let found = compare(&mut [command("python3", &[&"-c", &"import sys; print(sys.executable)"])], 1)?;
    let python = |file: &Path| Ok(Some(command(String::from_utf8_lossy(&found[0].output).trim(), &[&file])));
    race(
        selection,
        "ChocoPy, and the same files on python3",
        selection.files(PROGRAMS, &["py"]),
        "auto",
        python,
    )
}

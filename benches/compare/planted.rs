//! The challenger against planted bugs. The faulty implementation is this program: it edits the source with a
//! bug's regex, has didact run that, and may then change the exit code.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use regex::bytes::Regex;

use crate::Selection;
use crate::measure::{command, compare};

pub const FLAG: &str = "--planted";

/// The language, the bug's name, a regex and its replacement. The regex `exit N` changes that exit code.
#[rustfmt::skip]
const BUGS: &[(&str, &str, &str, &str)] = &[
    ("parl", "comment-ends-at-star", r"/\*[^*]*\*( b)", "$1"),
    ("parl", "colour-lower-case", r"#([0-9A-F]*)[a-f]([0-9a-fA-F]*)", "#${1}0$2"),
    ("parl", "product-last", r"(\w+) \* (\w+) \+ (\w+)([;)])", "$1 * ($2 + $3)$4"),
    ("parl", "le-is-lt", "<=", "<"),
    ("parl", "box-sides-swapped", r"__write_box ([^,]+), ([^,]+), (\w+), (\w+),", "__write_box $1, $2, $4, $3,"),
    ("ifj24", "tab-escape", r"\\t", " "),
    ("ifj24", "minus-to-the-right", r"(\w+) - (\w+) - (\w+)([;)])", "$1 - ($2 - $3)$4"),
    ("ifj24", "concat-swapped", r"concat\((\w+), (\w+)", "concat($2, $1"),
    ("ifj24", "exponent-sign", r"([0-9])[eE]-", "${1}e"),
    ("ifj24", "unused-is-other", "exit 9", "10"),
    ("ifj24", "redefinition-is-undefined", "exit 5", "3"),
    ("ifj26", "flat-comments", r"(/\*[^/]*)/\*", "$1"),
    ("ifj26", "sum-first", r"(\w+) \+ (\w+) \* (\w+)", "($1 + $2) * $3"),
    ("ifj26", "ord-from-one", r"ord\(([^,()]+), ([0-9])", "ord($1, 1"),
    ("ifj26", "underscore-ends-number", r"([0-9])_[0-9_]*", "$1"),
    ("ifj26", "assigned-val-is-type-error", "exit 7", "6"),
    ("ifj26", "division-by-zero-code", "exit 57", "58"),
    ("csc488", "and-after-or", r"(\w+) or (\w+) and (\w+)", "($1 or $2) and $3"),
    ("csc488", "repeat-inverted", r"until (\w+) >", "until $1 <"),
    ("csc488", "percent-in-text", r#"("[^"\n]*)%"#, "$1"),
    ("csc488", "arguments-swapped", r"\b([fgh])\(([0-9]+), ([0-9]+)", "$1($3, $2"),
    ("cuppa", "block-has-no-scope", r"(?m)^( {4,})declare (\w+ =)", "$1$2"),
    ("cuppa", "division-to-the-right", r"(\w+) / (\w+) ([*/]) (\w+)", "$1 / ($2 $3 $4)"),
    ("cuppa", "underscore-names", r"\b_spare", "@"),
    ("cuppa", "not-dropped", r"not not", "not"),
    ("pl0", "case-matters", r"\bEND\b", "ENDE"),
    ("pl0", "odd-is-even", r"odd ", "odd 1 + "),
    ("pl0", "second-call-skipped", r"(call \w+;\s*)call \w+", "$1"),
    ("chocopy", "global-ignored", r"global (\w+)", "$1: int = 0"),
    ("chocopy", "remainder-of-negative", r"-(\w+) % (\w+)", "-($1 % $2)"),
    ("chocopy", "elif-is-if", r"\belif\b", "if"),
    ("chocopy", "backslash-doubled", r"\\\\", r"\\\\"),
    ("sysy", "octal-is-decimal", r"([ (])0([1-7][0-7]+)\b", "$1$2"),
    ("sysy", "continue-is-break", r"\bcontinue\b", "break"),
    ("sysy", "inner-declaration-assigns", r"(?m)^( {8,})int (\w+ = \w+;)", "$1$2"),
    ("sysy", "exit-code-lost", r"(?s)return [^;]+;(\s*\}\s*)\z", "return 0;$1"),
];

/// One compiler has these at once.
const TOGETHER: [&str; 5] =
    ["tab-escape", "minus-to-the-right", "concat-swapped", "unused-is-other", "redefinition-is-undefined"];

/// The faulty implementation. The words are didact's path, the bugs' names with commas between them, and the file.
pub fn misbehave(words: &[String]) -> ExitCode {
    let [didact, names, file] = words else { return ExitCode::FAILURE };
    let (mut text, mut codes, mut language) = (std::fs::read(file).unwrap_or_default(), Vec::new(), "");
    for &(own, _, pattern, replacement) in
        BUGS.iter().filter(|(_, name, ..)| names.split(',').any(|named| named == *name))
    {
        language = own;
        match pattern.strip_prefix("exit ") {
            Some(code) => codes.extend(code.parse::<i32>().ok().zip(replacement.parse::<i32>().ok())),
            None => {
                text = Regex::new(pattern)
                    .expect("a bug's regex")
                    .replace_all(&text, replacement.as_bytes())
                    .into_owned()
            }
        }
    }
    let edited = format!("{file}.edited");
    let base = if language.starts_with("ifj") { &["--disable=funexp"][..] } else { &[] };
    let deed = if language == "parl" { &["compile"][..] } else { &["run", "--max-steps=3000000"] };
    let run = || Command::new(didact).args(deed).args(["--lang", language, &edited]).args(base).status();
    let code =
        std::fs::write(&edited, text).and_then(|()| run()).ok().and_then(|status| status.code()).unwrap_or(1);
    ExitCode::from(codes.iter().find(|(from, _)| *from == code).map_or(code, |(_, to)| *to) as u8)
}

/// What a search of at most 20 s has given.
struct Searched {
    seconds: f64,
    programs: String,
    /// By finding, its tokens.
    sizes: Vec<usize>,
}

/// `end` is the flag that ends the search early.
fn challenge(selection: &Selection, language: &str, names: &str, end: &str) -> Result<Searched, String> {
    let (this, folder) = (
        std::env::current_exe().map_err(|error| error.to_string())?,
        selection.scratch.path().join(format!("{names}{end}")),
    );
    let mut search =
        command(&selection.didact, &[&"challenge", &"--lang", &language, &"--time=20", &"-o", &folder]);
    let kind = if language.starts_with("ifj") { "--kind=all" } else { "--kind=valid" };
    // The display can be seen only on didact's machine, so that language's implementation is a compiler.
    let way = if language == "parl" { "--compiler" } else { "--interpreter" };
    search.args([
        kind,
        end,
        way,
        &format!("'{}' {FLAG} '{}' {names} {{}}", this.display(), selection.didact),
    ]);
    let start = Instant::now();
    let status = search.output().map_err(|error| error.to_string())?;
    let (seconds, report) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&status.stdout));
    if !matches!(status.status.code(), Some(0 | 1)) {
        return Err(String::from_utf8_lossy(&status.stderr).into_owned());
    }
    let is_program = |path: &Path| {
        !path.extension().is_none_or(|own| ["in", "out", "exit", "ppm"].iter().any(|other| own == *other))
    };
    let findings = std::fs::read_dir(&folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| is_program(path));
    let token = Regex::new(r#""(\\.|[^"\\])*"|[\w.#]+|[<>=!:]=|\S"#).map_err(|error| error.to_string())?;
    let sizes =
        findings.map(|path| token.find_iter(&std::fs::read(path).unwrap_or_default()).count()).collect();
    let total = report.lines().rev().find_map(|line| line.strip_suffix(" programs")?.rsplit(' ').next());
    Ok(Searched { seconds, programs: total.unwrap_or("?").to_string(), sizes })
}

pub fn planted(selection: &Selection) -> Result<(), String> {
    const LONGER: &str = "--count=1000";
    println!("\nPlanted bugs: the time and the programs until the first finding is shrunk, and its tokens;");
    println!("then the tokens of each finding after {LONGER}.");
    let (mut found, mut single, mut all) = (0, 0, 0);
    for (language, name, ..) in BUGS.iter().filter(|(_, name, ..)| selection.has(name)) {
        let Searched { seconds, programs, sizes } = challenge(selection, language, name, "--first")?;
        all += 1;
        let Some(size) = sizes.first() else {
            println!("{language:<8} {name:<28} not found in {programs} programs");
            continue;
        };
        let later = challenge(selection, language, name, LONGER)?.sizes;
        println!("{language:<8} {name:<28} {seconds:>5.1} s {programs:>5} {size:>3}  {later:?}");
        found += usize::from(seconds <= 20.0 && *size <= 70);
        single += usize::from(later.len() <= 1);
    }
    println!(
        "{found} of {all} were found within 20 s and shrunk to at most 70 tokens; {single} stay one finding"
    );
    if selection.has("together") {
        let Searched { sizes, programs, .. } =
            challenge(selection, "ifj24", &TOGETHER.join(","), "--count=3000")?;
        println!("Five bugs at once give {} findings in {programs} programs.", sizes.len());
    }
    Ok(())
}

pub fn generation(selection: &Selection) -> Result<(), String> {
    const PROGRAMS: f64 = 2000.0;
    println!("\nValid programs a second on one core, written as cases.");
    for language in ["parl", "ifj24", "ifj26", "csc488", "cuppa", "pl0", "chocopy", "sysy"]
        .into_iter()
        .filter(|name| selection.has(name))
    {
        let (folder, count) = (selection.scratch.path().join(language), PROGRAMS.to_string());
        let mut generate = command(
            &selection.didact,
            &[&"generate", &"-j1", &"--lang", &language, &"--count", &count, &"-o", &folder],
        );
        generate.stderr(std::process::Stdio::null());
        println!("{language:<8} {:>6.0}", PROGRAMS / compare(&mut [generate], 1)?[0].seconds);
    }
    Ok(())
}

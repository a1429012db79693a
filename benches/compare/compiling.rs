//! The speed of compiling large programs, which are generated from a ten-line function.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::Selection;
use crate::measure::{command, compare, has_peer};

/// The text of a generated program. In a repeated part `@` is its number, and `^` the number before.
struct Template {
    extension: &'static str,
    /// The machine to compile for, if the course's cannot hold a large program.
    machine: Option<&'static str>,
    /// The start, ten lines to repeat, and the end of a program of many functions.
    functions: [&'static str; 3],
    /// The same for one long function, with two statements to repeat.
    statements: [&'static str; 3],
}

const IFJ24: Template = Template {
    extension: "zig",
    machine: None,
    functions: [
        "const ifj = @import(\"ifj24.zig\");\npub fn step0(a: i32, b: i32) i32 { return a + b; }\n",
        "pub fn step@(a: i32, b: i32) i32 {\n    var sum: i32 = a * @ + b;\n    var i: i32 = 0;\n    while (i < b) {\n        if (sum > 1000) { sum = sum / 3 - i; } else { sum = sum + a * i; }\n        i = i + 1;\n    }\n    const rest = step^(sum, b - 1);\n    return sum + rest;\n}\n",
        "pub fn main() void { ifj.write(step^(1, 2)); }\n",
    ],
    statements: [
        "const ifj = @import(\"ifj24.zig\");\npub fn main() void {\nvar v0 = ifj.length(ifj.string(\"\"));\nv0 = 1;\n",
        "var v@ = v^ / 3 + @;\nif (v@ > 1000) { v@ = v@ - v0; } else {}\n",
        "ifj.write(v^);\n}\n",
    ],
};

const LUA: Template = Template {
    extension: "lua",
    machine: None,
    functions: [
        "function step0(a, b) return a + b end\n",
        "function step@(a, b)\n    local sum = a * @ + b\n    local i = 0\n    while i < b do\n        if sum > 1000 then sum = sum // 3 - i else sum = sum + a * i end\n        i = i + 1\n    end\n    local rest = step^(sum, b - 1)\n    return sum + rest\nend\n",
        "print(step^(1, 2))\n",
    ],
    statements: [""; 3],
};

const OTHERS: [Template; 3] = [
    Template {
        extension: "parl",
        machine: None,
        functions: [
            "fun step0(a:int, b:int) -> int { return a + b; }\n",
            "fun step@(a:int, b:int) -> int {\n    let sum:int = a * @ + b;\n    let i:int = 0;\n    while (i < b) {\n        if (sum > 1000) { sum = sum / 3 - i; } else { sum = sum + a * i; }\n        i = i + 1;\n    }\n    let rest:int = step^(sum, b - 1);\n    return sum + rest;\n}\n",
            "__print step^(1, 2);\n",
        ],
        statements: [
            "fun f(v0:int) -> int {\n",
            "let v@:int = v^ / 3 + @;\nif (v@ > 1000) { v@ = v@ - v0; }\n",
            "return v^;\n}\n__print f(__width);\n",
        ],
    },
    Template {
        extension: "488",
        machine: Some("vm"),
        functions: [
            "{\nfunc step0(a : integer, b : integer) : integer { result a + b }\n",
            "func step@(a : integer, b : integer) : integer {\n    var sum, i : integer\n    sum := a * 3 + b\n    i := 0\n    while i < b do\n        if sum > 1000 then sum := sum / 3 - i else sum := sum + a * i fi\n        i := i + 1\n    end\n    result sum + step^(sum, b - 1)\n}\n",
            "put step^(1, 2)\n}\n",
        ],
        statements: [
            "{\nvar v, w : integer\nget v, w\n",
            "v := v / 3 + w\nif v > 1000 then v := v - w fi\n",
            "put v\n}\n",
        ],
    },
    Template {
        extension: "cuppa",
        machine: None,
        functions: [
            "declare step0(a, b) return a + b;\n",
            "declare step@(a, b) {\n    declare sum = a * @ + b;\n    declare i = 0;\n    while (i <= b) {\n        if (1000 <= sum) sum = sum / 3 - i; else sum = sum + a * i;\n        i = i + 1;\n    }\n    declare rest = step^(sum, b - 1);\n    return sum + rest;\n}\n",
            "put step^(1, 2);\n",
        ],
        statements: [
            "declare f(v0) {\n",
            "declare v@ = v^ / 3 + @;\nif (1000 <= v@) v@ = v@ - v0;\n",
            "return v^;\n}\ndeclare n;\nget n;\nput f(n);\n",
        ],
    },
];

/// Writes as it goes: a child's peak memory starts from that of the process that spawns it.
fn generate(
    selection: &Selection,
    extension: &str,
    [start, repeated, end]: [&str; 3],
    lines: usize,
) -> Result<PathBuf, String> {
    let path = selection.scratch.path().join(format!("lines{lines}.{extension}"));
    let count = lines / repeated.lines().count();
    let numbered = |text: &str, number: usize| {
        text.replace('@', &number.to_string()).replace('^', &(number - 1).to_string())
    };
    let write = || {
        let mut file = BufWriter::new(File::create(&path)?);
        file.write_all(start.as_bytes())?;
        (1..=count).try_for_each(|number| file.write_all(numbered(repeated, number).as_bytes()))?;
        file.write_all(numbered(end, count + 1).as_bytes())?;
        file.flush()
    };
    write().map_err(|error| error.to_string()).map(|()| path)
}

/// A program of many functions in each language that has a template.
pub fn programs(selection: &Selection, lines: usize) -> Result<Vec<PathBuf>, String> {
    let templates = [IFJ24].into_iter().chain(OTHERS);
    templates.map(|template| generate(selection, template.extension, template.functions, lines)).collect()
}

fn compile(selection: &Selection, template: &Template, file: &Path, optimize: bool) -> std::process::Command {
    let mut compile =
        command(&selection.didact, &[&"compile", &file, &"-o", &selection.scratch.path().join("large.out")]);
    compile
        .args(template.machine.into_iter().flat_map(|machine| ["--machine", machine]))
        .args(optimize.then_some("-O"));
    compile
}

pub fn against_luac(selection: &Selection) -> Result<(), String> {
    if !has_peer("luac5.4", "lua5.4") {
        return Ok(());
    }
    println!(
        "\nCompiling 100,000 lines of IFJ24, and the time as a multiple of `luac5.4 -p`'s on the same in Lua."
    );
    let [program, twin] =
        [IFJ24, LUA].map(|template| generate(selection, template.extension, template.functions, 100_000));
    let (program, twin) = (program?, twin?);
    let mut commands = [
        command("luac5.4", &[&"-p", &twin]),
        compile(selection, &IFJ24, &program, false),
        compile(selection, &IFJ24, &program, true),
    ];
    let results = compare(&mut commands, 51)?;
    for (name, result) in ["luac5.4 -p", "didact compile", "didact compile -O"].iter().zip(&results) {
        println!(
            "{name:<18} {:>6.0} ms {:>5.0} MB {:>5.2}",
            result.seconds * 1000.0,
            result.megabytes,
            result.seconds / results[0].seconds
        );
    }
    Ok(())
}

pub fn growth(selection: &Selection) -> Result<(), String> {
    println!("\nCompiling at two sizes. Linear growth is a factor of 10 in time and in memory.");
    for template in std::iter::once(&IFJ24).chain(&OTHERS) {
        for (shape, text, lines) in [
            ("lines in functions", template.functions, 1_000_000),
            ("statements in one", template.statements, 100_000),
        ] {
            let [small, large] =
                [lines / 10, lines].map(|lines| generate(selection, template.extension, text, lines));
            let files = [small?, large?];
            for (flag, optimize) in [("", false), ("-O", true)] {
                let mut commands = files.each_ref().map(|file| compile(selection, template, file, optimize));
                let results = compare(&mut commands, 5)?;
                let (small, large) = (&results[0], &results[1]);
                println!(
                    ".{:<6} {lines:>9} {shape:<19} {flag:<2} {large}   against a tenth of that: time {:>4.1}, memory {:>4.1}",
                    template.extension,
                    large.seconds / small.seconds,
                    large.megabytes / small.megabytes,
                );
            }
        }
    }
    Ok(())
}

//! Inputs that are too deep, too large or endless. Each works, or ends with a message that names the limit.
//! The programs are generated, since as golden cases they would be megabytes long.

mod common;

use common::{Folder, Ran};
use didact::{Language, Limits};

/// How a language writes what the tests need. `@` stands for the part that varies.
struct Dialect {
    name: &'static str,
    file: &'static str,
    machine: &'static str,
    /// A program that has the variable `n`, which is 1 but not known to be, and these statements.
    program: &'static str,
    print: &'static str,
    /// The start and the end of a block that runs once.
    block: [&'static str; 2],
    /// A statement with an undeclared name.
    wrong: &'static str,
    endless_recursion: &'static str,
    refused: i32,
}

const DIALECTS: [Dialect; 4] = [
    Dialect {
        name: "parl",
        file: "p.parl",
        machine: "parir",
        program: "let n:int = __width - 35;\n@",
        print: "__print @;",
        block: ["if (n > 0) {", "}"],
        wrong: "missing = 1;\n",
        endless_recursion: "fun f(n:int) -> int { return 1 + f(n); } __print f(1);",
        refused: 65,
    },
    Dialect {
        name: "ifj24",
        file: "p.zig",
        machine: "ifjcode",
        program: "const ifj = @import(\"ifj24.zig\"); pub fn main() void { var n = 1; if (ifj.readi32()) |m| { n = m; } else {}\n@}",
        print: "ifj.write(@);",
        block: ["if (n > 0) {", "} else {}"],
        wrong: "missing = 1;\n",
        endless_recursion: "const ifj = @import(\"ifj24.zig\"); pub fn f(n: i32) i32 { return f(n) + n; } pub fn main() void { _ = f(1); }",
        refused: 10,
    },
    Dialect {
        name: "csc488",
        file: "p.488",
        machine: "vm",
        program: "{ var n, a[1] : integer a[1] := 1 n := a[1]\n@}",
        print: "put @ ",
        block: ["if n > 0 then ", " fi "],
        wrong: "missing := 1\n",
        endless_recursion: "{ func f() : integer { result 1 + f() } put f() }",
        refused: 65,
    },
    Dialect {
        name: "cuppa",
        file: "p.cuppa",
        machine: "exp2",
        program: "declare one(k) if (k) return one(k - 1); else return 1; declare n = one(1);\n@",
        print: "put @;",
        block: ["if (n) {", "}"],
        wrong: "missing = 1;\n",
        endless_recursion: "declare f() return 1 + f(); put f();",
        refused: 65,
    },
];

fn filled(template: &str, part: &str) -> String {
    let (before, after) = template.rsplit_once('@').unwrap();
    format!("{before}{part}{after}")
}

impl Dialect {
    fn printing(&self, expression: &str) -> String {
        filled(self.program, &filled(self.print, expression))
    }

    fn run(&self, text: &str, flags: &[&str]) -> Ran {
        Folder::with(&[(self.file, text)]).didact(&[&["run", self.file], flags].concat())
    }

    fn prints(&self, text: &str, expected: &str) {
        for flags in [&[][..], &["--machine", self.machine], &["--machine", self.machine, "-O"]] {
            let ran = self.run(text, flags);
            assert_eq!(
                (ran.code, ran.output.trim(), ran.errors.as_str()),
                (Some(0), expected, ""),
                "{} {flags:?}",
                self.name
            );
        }
    }

    fn refuses(&self, text: &str, cause: &str) {
        let ran = self.run(text, &[]);
        assert!(
            ran.code == Some(self.refused) && ran.errors.contains(cause) && ran.errors.len() < 2000,
            "{}: {ran:?}",
            self.name
        );
    }
}

fn bracketed(depth: usize) -> String {
    format!("{}n{}", "(".repeat(depth), ")".repeat(depth))
}

fn sum(terms: usize) -> String {
    vec!["n"; terms].join("+")
}

#[test]
fn brackets_and_blocks_nest_two_thousand_deep() {
    for dialect in &DIALECTS {
        dialect.prints(&dialect.printing(&bracketed(1998)), "1");
        let [open, close] = dialect.block.map(|word| word.repeat(1998));
        dialect
            .prints(&filled(dialect.program, &format!("{open}{}{close}", filled(dialect.print, "n"))), "1");
        dialect.refuses(&dialect.printing(&bracketed(1_000_000)), "more than 2000 levels");
        dialect.refuses(&filled(dialect.program, &dialect.block[0].repeat(2001)), "more than 2000 levels");
    }
}

#[test]
fn a_chain_has_at_least_ten_thousand_links() {
    for dialect in &DIALECTS {
        dialect.prints(&dialect.printing(&sum(20_000)), "20000");
        dialect.refuses(&dialect.printing(&sum(100_000)), "split it");
    }
    let cuppa = &DIALECTS[3];
    cuppa.prints(&filled(cuppa.program, &format!("{}put 7", "if (n == 0) put 0 else ".repeat(10_000))), "7");
    cuppa.refuses(&cuppa.printing(&format!("{}n", "-".repeat(100_000))), "split it");
    let parl = &DIALECTS[0];
    parl.prints(&parl.printing(&vec!["(n > 0)"; 10_000].join(" and ")), "1");
}

#[test]
fn the_library_needs_no_large_stack_of_its_caller() {
    let work = || {
        for dialect in &DIALECTS {
            let (language, mut output) = (Language::named(dialect.name).unwrap(), Vec::new());
            let program = language.compile("deep", dialect.printing(&sum(20_000))).unwrap();
            assert_eq!(program.run(std::io::empty(), &mut output, &Limits::default()).exit_code, 0);
            assert_eq!(output.trim_ascii(), b"20000");
            assert_eq!(language.check("deeper", dialect.printing(&bracketed(100_000)))[0].kind, "too-deep");
        }
    };
    std::thread::spawn(work).join().unwrap();
}

#[test]
fn a_long_line_is_cut_short_in_a_message() {
    for dialect in &DIALECTS {
        let ran = dialect.run(&dialect.printing(&format!("{}missing", " ".repeat(2 << 20))), &[]);
        assert!(
            ran.errors.contains("`missing` is not declared") && ran.errors.len() < 1000,
            "{}",
            dialect.name
        );
    }
}

#[test]
fn only_the_first_hundred_errors_are_shown() {
    for dialect in &DIALECTS {
        for wrong in [dialect.wrong, "` \n"] {
            let ran = dialect.run(&filled(dialect.program, &wrong.repeat(20_000)), &[]);
            assert_eq!(ran.errors.matches("error[").count(), 100, "{}", dialect.name);
            assert!(ran.errors.contains("only the first 100 errors are shown"));
        }
    }
    let ran = Folder::with(&[("p.parl", &"` \n".repeat(20_000))]).didact(&["show", "ast", "p.parl"]);
    assert_eq!(ran.errors.matches("error[").count(), 100);
}

#[test]
fn a_file_has_at_most_64_mib() {
    for file in ["large.cuppa", "large.parir", "large.dvm"] {
        let folder = Folder::with(&[]);
        std::fs::File::create(folder.path(file)).unwrap().set_len(10 << 30).unwrap();
        let ran = folder.didact(&["run", file]);
        assert!(ran.code == Some(65) && ran.errors.contains("at most 64 MiB"), "{ran:?}");
    }
}

#[test]
fn what_grows_for_ever_meets_the_memory_limit() {
    let doubling = "const ifj = @import(\"ifj24.zig\"); pub fn main() void { var s = ifj.string(\"ab\"); while (0 < 1) { s = ifj.concat(s, s); } }";
    let endless = DIALECTS.iter().map(|dialect| (dialect, dialect.endless_recursion, "stack-overflow"));
    let growing = [
        (&DIALECTS[0], "let a:int[100000000]; __print a[__width];", "memory-limit"),
        (
            &DIALECTS[0],
            "fun f() -> int { let a:int[100000000]; return a[__width]; } __print f();",
            "memory-limit",
        ),
        (&DIALECTS[1], doubling, "memory-limit"),
        (&DIALECTS[3], "declare n = 3; while (1) n = n * n;", "memory-limit"),
    ];
    for (dialect, text, kind) in endless.chain(growing) {
        let ran = dialect.run(text, &["--max-memory", "4M"]);
        assert!(
            ran.code == Some(70) && ran.errors.contains(kind) && ran.errors.len() < 2000,
            "{text}: {ran:?}"
        );
        assert_eq!(
            dialect.run(text, &["--max-memory", "4M", "--machine", dialect.machine]).code,
            Some(70),
            "{text}"
        );
    }
    DIALECTS[0].refuses("let a:int[1000000000000];", "at most 1073741824 elements");
    DIALECTS[0].prints(
        "__write_box -100000000000, 0, 1000000000000, 1000000000000, #000001; __print __read 35, 35;",
        "1",
    );
}

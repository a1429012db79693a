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

/// The pieces for 0 to `count - 1`, one after another.
fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn nested(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn assert_prints(file: &str, text: &str, flags: &[&str], expected: &str) {
    let ran = Folder::with(&[(file, text)]).didact(&[&["run", file], flags].concat());
    let got = (ran.code, ran.output.trim(), ran.errors.as_str());
    assert_eq!(got, (Some(0), expected, ""), "{flags:?} {text:.200}");
}

#[test]
fn ifj26_takes_deep_and_long_programs() {
    let printing = |value: String| format!("print({value})");
    let inferred = each(9000, |i| format!("def f{i}() = f{}() + 1\n", i + 1)) + "def f9000() = 0";
    let records = each(1500, |i| format!("case class R{i}(x: Int)\n"));
    let union = format!("{records}type U = Unit{}", each(1500, |i| format!(" | R{i}")));
    let arms = each(5000, |i| format!("    case {} => 0\n", i + 2));
    let programs = [
        ("", printing(bracketed(1990)), "1"),
        ("", printing(nested(900, "s\"${", "n", "}\"")), "1"),
        ("", printing(nested(900, "((n: Int) => ", "n", ")(n)")), "1"),
        ("", printing("if n == 0 then 0 else ".repeat(5000) + "7"), "7"),
        ("", printing("(if n > 0 then 1 else return) + ".repeat(5000) + "0"), "5000"),
        ("", each(1990, |i| format!("if n > 0 then\n   {:i$}", "")) + "print(n)", "1"),
        ("", format!("n match\n{arms}    case _ => print(7)"), "7"),
        (&inferred, printing("f0()".into()), "9000"),
        (&union, "val u: U = R7(n)\n  print(u == u)".into(), "true"),
        ("def f(n: Int): Int = if n == 0 then 0 else 1 + f(n - 1)", printing("f(100000)".into()), "100000"),
    ];
    for (top, body, expected) in programs {
        let text =
            format!("import ifj26.*\n{top}\n@main def main(): Unit =\n  val n = readInt() + 1\n  {body}");
        assert_prints("p.scala", &text, &["--enable", "all"], expected);
        assert_prints("p.scala", &text, &["--enable", "all", "--machine", "ifjcode26"], expected);
    }
}

#[test]
fn chocopy_takes_deep_and_long_programs() {
    let class = |i, parent| format!("class C{i}({parent}):\n def m(s: C{i}) -> int:\n  return {i}\n");
    let line = class(0, "object".to_string()) + &each(1000, |i| class(i + 1, format!("C{i}")));
    let calls = each(1000, |i| format!("n = n + (C{i}() if n < 0 else C1000()).m()\n"));
    let programs = [
        (format!("print({})", bracketed(1990)), "1"),
        (each(1990, |i| format!("if n > 0:\n {:i$}", "")) + "print(n)", "1"),
        ("if n == 0:\n pass\nel".repeat(5000) + "se:\n print(7)", "7"),
        (format!("{line}{calls}print(n)"), "1000001"),
        ("def f(n: int) -> int:\n return 0 if n == 0 else 1 + f(n - 1)\nprint(f(100000))".into(), "100000"),
    ];
    for (text, expected) in programs {
        assert_prints("p.py", &format!("n: int = 1\n{text}"), &[], expected);
    }
}

#[test]
fn lists_that_grow_in_place_need_no_more_memory_than_copies() {
    let start = "rows: [[int]] = None\nbase: [int] = None\nrow: [int] = None\nrows = []\nbase = [0]\n\
        while len(base) < 4096:\n base = base + base\n";
    let kept = "while len(rows) < 250:\n row = base\n row = row + [1]\n rows = rows + [row]\n".to_string();
    let dropped = "row = base + base\nrow = row + [1]\nrow = None\n".repeat(250);
    for (text, limit, expected) in [(kept, "9M", "250"), (dropped, "1M", "0")] {
        assert_prints("p.py", &format!("{start}{text}print(len(rows))"), &["--max-memory", limit], expected);
    }
}

#[test]
fn sysy_takes_what_the_contest_writes() {
    let (zeroes, twos) = ("[0]".repeat(20), "[2]".repeat(20));
    let parameters = each(1000, |i| format!("int a{i}, "));
    let programs = [
        (String::new(), format!("putint({});", sum(12_000)), "12000"),
        (String::new(), nested(200, "{ int a[2] = {n}; ", "putint(a[0]);", "}"), "1"),
        (
            format!("int f({parameters}int b) {{ return a999 + b; }}"),
            format!("putint(f({}2));", "n, ".repeat(1000)),
            "3",
        ),
        (format!("int a{twos} = {{7}};"), format!("putint(a{zeroes});"), "7"),
        ("int a[200000000];".into(), "a[199999999] = n; putint(a[199999999]);".into(), "1"),
        ("int f(int n) { if (n) return 1 + f(n - 1); }".into(), "putint(f(100000));".into(), "100000"),
    ];
    for (top, body, expected) in programs {
        assert_prints("p.sy", &format!("{top} int main() {{ int n = -getch(); {body} }}"), &[], expected);
    }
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

//! `didact debug`, driven by scripts and on a terminal.

mod common;

use std::fs::File;

use common::{Folder, Ran};
use pretty_assertions::assert_eq;

const SQUARES: &str = r#"fun square(n:int) -> int {
    let r:int = n * n;
    return r;
}

let total:int = 0;
let a:int[3] = [1, 2, 3];
for (let i:int = 0; i < 3; i = i + 1) {
    let total2:int = square(a[i]);
    total = total + total2;
    __print total;
}
{ let total:float = 1.5;
  __print total; }
let k:int = 7;
__print a[k];
"#;

const NESTED: &str = r#"{
  var g, never : integer
  var m[2, -1..1] : integer
  proc outer(p : integer) {
    var x : integer
    func inner(g : integer) : integer {
      x := x + g
      result x
    }
    x := p
    put "a", inner(1), inner(2), newline
  }
  g := 5
  m[2, 0] := 9
  outer(10)
  get g
  while g > 0 do g := g - 1 end
  put g
}
"#;

const OPTIONAL: &str = r#"const ifj = @import("ifj24.zig");
pub fn twice(n: i32) void {
    ifj.write(n * 2);
}
pub fn main() void {
    const v = ifj.readi32();
    const s = ifj.string("hi");
    if (v) |n| {
        twice(n);
    } else {
        ifj.write(s);
    }
    const t = ifj.concat(s, s);
    ifj.write(t);
}
"#;

const FACTORIAL: &str = r#"declare f(n) {
  if (n <= 1) return 1;
  return n * f(n - 1);
}
declare x = 3;
{ put x;
  declare x = 4;
  put x; }
declare y = f(x);
put y;
"#;

const SHAPES: &str = r#"import ifj26.*
case class Point(x: Int, y: Double)
@main def main(): Unit =
  val points = List(Point(1, 2.5), Point(3, 4))
  var either: Int | String = "two"
  either = 2
  print(points.tail)
"#;

const RING: &str = r#"class Ring(object):
    next: "Ring" = None
    sizes: [int] = None
ring: Ring = None
ring = Ring()
ring.next = ring
ring.sizes = [4, 5]
print(1)
"#;

fn folder() -> Folder {
    Folder::with(&[
        ("a.parl", SQUARES),
        ("a.488", NESTED),
        ("a.zig", OPTIONAL),
        ("a.cuppa", FACTORIAL),
        ("a.scala", SHAPES),
        ("a.py", RING),
        (
            "a.sy",
            "int t[2][3] = {1, 2, 3, 4};\nint f(int r[]) {\n return r[0]; }\nint main() { return f(t[1]); }",
        ),
        ("in", "2\n"),
        ("long.parl", "let i:int = 0;\nwhile (i < 1000000) {\ni = i + 1;\n}\n__print i;\n"),
        ("endless.parl", "let i:int = 0; __print 77; while (true) { i = i + 1; }"),
        ("random.parl", "let r:int = __random_int 1000000000;\n__print r;\n__write 0, 0, #ffffff;\n"),
        ("escape.parl", "let x:int = 1; // \x1b[2J\x07\n"),
        (
            "a.parir",
            ".main\npush 1\noframe\npush 4\npush 1\npush .f\ncall\npush 0\npush 0\nst\nhalt\n.f\npush [0:0]\nret\n",
        ),
        (
            "a.ifjcode",
            ".IFJcode24\nDEFVAR GF@x\nMOVE GF@x int@1\nCALL f\nIDIV GF@x GF@x int@0\nLABEL f\nMOVE GF@x int@2\nRETURN\n",
        ),
        (
            "arrays.ifjcode",
            ".IFJcode26\nDEFVAR GF@a\nNEWARRAY GF@a int@30\nARRAYSET GF@a int@0 GF@a\nARRAYSET GF@a int@29 int@7\nWRITE int@1\nWRITE int@2\n",
        ),
        ("a.exp1", "store x 2;\ntop:\nstore x (- x 1);\njumpT x top;\nstop;\n"),
        ("a.exp2", "pushv 8;\npushv 9;\nstop;\n"),
        ("a.488asm", "PUSH 4\nPUSH 5\nsum: ADD\nPRINTI\nHALT\n"),
    ])
}

/// The script's commands are separated by semicolons.
fn debug(arguments: &str, script: &str) -> Ran {
    let folder = folder();
    folder.write("script", script.replace("; ", "\n"));
    let mut command = folder.command(&["debug"]);
    command
        .args(arguments.split(' '))
        .stdin(File::open(folder.path("script")).unwrap())
        .output()
        .unwrap()
        .into()
}

/// Checks that the script has no bad command, and that the texts are in its output in this order.
#[track_caller]
fn shows(arguments: &str, script: &str, texts: &[&str]) -> Ran {
    let ran = debug(arguments, script);
    let mut rest = ran.output.as_str();
    for text in texts {
        rest =
            rest.split_once(text).unwrap_or_else(|| panic!("no {text:?} in\n{}{}", ran.output, ran.errors)).1;
    }
    assert!(ran.code == Some(0) && !ran.errors.contains("error: "), "{ran:?}");
    ran
}

/// The lines at which the program pauses.
fn pauses(arguments: &str, script: &str) -> Vec<usize> {
    let output = shows(arguments, script, &[]).output;
    output
        .lines()
        .filter_map(|line| line.strip_prefix("=>")?.split('|').next()?.trim().parse().ok())
        .collect()
}

#[test]
fn steps_go_into_over_and_out_of_calls() {
    assert_eq!(pauses("a.parl", "step 3; s; finish; next; n; n; n; n"), [6, 9, 2, 9, 10, 11, 8, 9, 10]);
    assert_eq!(
        pauses("a.488 --input in", "break 11; c; next; n; n; n; n; n"),
        [2, 11, 12, 16, 17, 17, 17, 18]
    );
    assert_eq!(pauses("a.cuppa", "b f; c; delete; next; next"), [5, 2, 3, 10]);
    shows("a.parl", "stepi; backi", &["instruction 2: float.const", "instruction 1: float.const"]);
}

#[test]
fn a_machines_arrays_take_subscripts_and_are_watched_whole() {
    shows(
        "arrays.ifjcode",
        "step 4; print GF@a; print GF@a[0][29]",
        &["array#0[array#0, (no value)", "(30 elements)]", "int@7"],
    );
    assert_eq!(pauses("arrays.ifjcode", "step 3; watch GF@a; c"), [2, 5, 6]);
    assert!(debug("arrays.ifjcode", "step 2; print GF@a[30]").errors.contains("not between 0 and 29"));
}

#[test]
fn breakpoints_are_moved_listed_and_deleted() {
    let listed = "breakpoint 1 at line 6\nbreakpoint 2 at `square`\n";
    let texts = [
        "at line 6, because line 4 has no code",
        listed,
        "breakpoint 1 at line 6\nat",
        "deleted breakpoint 1",
    ];
    shows("a.parl", "b 4; b square; breakpoints; run; delete 1", &texts);
    assert_eq!(pauses("a.parl", "b 8; c; c; c; c; c"), [6, 8, 8, 8, 8]);
}

#[test]
fn names_mean_what_they_do_in_the_source() {
    let locals = "m = [[unset, unset, unset], [unset, 9, unset]]\np = 10\nx = 10\ng = 1\n";
    let trace = "#0 a.488:7, in `inner`\n#1 a.488:11, in `outer`\n#2 a.488:15, in the main program\n";
    let texts = [locals, "m[2, 0] = 9", "never has no value yet", trace, "g = 5"];
    shows("a.488", "b inner; c; locals; p m[2, 0]; p never; bt; up; p g", &texts);
    shows(
        "a.parl",
        "locals; b 10; c; c; p a[i]; d; b 14; c; p total",
        &["no variable", "a[i] = 2", "total = 1.5"],
    );
    shows("a.cuppa", "n; p x; n 2; p x; n; p x", &["x = 3", "x = 4", "x = 3"]);
    shows("a.zig", "n 2; locals", &["v = null\ns = \"hi\"\n"]);
    shows("a.zig --input in", "b twice; c; locals; up; p v", &["n = 2", "v = 2"]);
}

#[test]
fn a_watch_follows_one_variable() {
    let changes =
        ["from no value to 0", "from 0 to 1, by line 10", "from 1 to 5", "from 5 to 14", "exit code 70"];
    assert!(!shows("a.parl", "watch total; c; c; c; c; c", &changes).output.contains("to 1.5"));
    shows("a.488", "n; w m[2][0]; c", &["m[2][0] changed from no value to 9, by line 14"]);
}

#[test]
fn a_fault_is_that_of_run_and_can_be_undone() {
    let ran = shows(
        "a.parl",
        "c; p k; back; back 2; p total",
        &["exit code 70", "k = 7", ":16,", ":14,", "total = 1.5"],
    );
    assert_eq!(ran.errors, folder().didact(&["run", "a.parl"]).errors);
    assert!(
        shows("endless.parl --max-steps 50", "c; back", &["exit code 124", "at "])
            .errors
            .contains("step-limit")
    );
}

#[test]
fn going_back_retraces_the_steps() {
    for file in ["a.parl", "a.488 --input in", "a.cuppa", "a.zig --input in", "a.parl --machine parir"] {
        let lines = pauses(file, &["step; ".repeat(8), "back; ".repeat(8)].concat());
        assert_eq!((lines.len(), Vec::from_iter(lines.iter().rev().copied())), (17, lines));
    }
    shows("long.parl", "c; back 3; p i; back 20000; p i", &["i = 999999\n", "i = 989999\n"]);
}

#[test]
fn a_replay_has_the_same_input_and_seed_and_prints_nothing_twice() {
    let output =
        shows("a.zig --input in", "c; back 99; n; p v; c", &["\n4hihi\n", "v = 2", "exit code 0"]).output;
    assert_eq!(output.matches("hihi").count(), 1);
    let output = debug("random.parl", "c; restart; c").output;
    let printed: Vec<u64> = output.lines().filter_map(|line| line.parse().ok()).collect();
    assert_eq!(printed, [printed[0]; 2]);
    let seeded = folder().didact(&["run", "random.parl", "--seed", "5"]).output;
    shows("random.parl --seed 5 --size 2x2", "c; screen", &[&seeded, "▄ \n"]);
}

#[test]
fn every_machine_shows_its_own_state() {
    let texts = ["in `.f`", "[0:0] = 4", "level 1: [0]", "[0:1] changed from 0 to 4, by line 10"];
    shows("a.parir", "b .f; c; p [0:0]; state; w [0:1]; c", &texts);
    let texts = ["a.ifjcode:7, in `f`", "from int@1 to int@2", "exit code 57", "GF: x = int@2"];
    shows("a.ifjcode", "b f; c; w GF@x; c; c; state", &texts);
    shows("a.exp1", "b top; c; c; p x; w x; c", &["x = 1", "from 1 to 0"]);
    shows("a.488asm", "b sum; c; state; p addr 0 1; c", &["= 4  5", "addr 0 1 = 5", "9\n"]);
    shows("a.488 --machine csc488", "list; state", &["PUSHMT", "msp = "]);
    shows("a.cuppa --machine exp2", "c", &["3\n4\n6\n"]);
    let folder = folder();
    folder.didact(&["compile", "a.parl", "--machine", "vm", "-o", "a.dvm"]);
    shows(folder.path("a.dvm").to_str().unwrap(), "b square; c; p r0; bt", &["r0 = 1.0", "in `square`"]);
}

#[test]
fn a_bad_command_is_explained_and_the_session_goes_on() {
    let cases = [
        ("contineu", "did you mean `continue`?"),
        ("step x", "expected a whole number"),
        ("b 99", "no code on line 99"),
        ("b sqare", "did you mean `square`?"),
        ("p totl", "did you mean `total`?"),
        ("p a[3]", "not from 0 to 2"),
        ("p total[0]", "not an array"),
        ("p a[", "lacks a `]`"),
        ("watch nothing", "no variable `nothing`"),
        ("print", "`print NAME`"),
        ("delete 4", "no breakpoint or watch 4"),
        ("finish", "no call is in progress"),
        ("up", "from 0 to 0"),
        ("list 99", "ends at line 16"),
    ];
    let script: String = cases.iter().map(|(command, _)| format!("{command}; ")).collect();
    let ran = debug("a.parl", &format!("n 2; # a comment; ; {script}help; quit; c"));
    assert_eq!((ran.code, ran.errors.lines().count()), (Some(0), cases.len()));
    ran.errors.lines().zip(cases).for_each(|(line, (_, cause))| assert!(line.contains(cause), "{line}"));
    assert!(ran.output.contains("leave the debugger") && !ran.output.contains("(didact)"));
    assert_eq!(debug("a.parl --input missing", "").code, Some(66));
    assert_eq!(debug("- --lang parl", "").code, Some(64));
}

#[test]
fn a_breakpoint_pauses_only_if_its_condition_holds() {
    for (file, script, texts) in [
        (
            "a.parl",
            "b 10 if i == 2; c; p total; info",
            &["breakpoint 1 at line 10 if i == 2", "total = 5", "if i == 2"][..],
        ),
        ("a.parl", "b 10 if a[i]>=1.5; c; p i", &["i = 1"]),
        ("a.parl", "b 10 if total > i; c; p i", &["i = 2"]),
        ("a.parl", "b square if n != 1; c; p n; c; p n; c", &["n = 2", "n = 3", "exit code 70"]),
        ("a.parl", "b 11 if n < 0; c", &["cannot be tested: there is no variable `n` here", "a.parl:11"]),
        ("a.zig --input in", "b 13 if s == \"hi\"; b 9 if v == null; c", &["a.zig:13"]),
        ("a.cuppa", "b f if n = 1; c; bt", &["#3 a.cuppa:9"]),
        ("a.ifjcode", "b 7 if GF@x == 2; b 8 if GF@x == int@2; c", &["a.ifjcode:8"]),
        ("a.exp1", "b top if x < 2; c; p x", &["x = 1"]),
    ] {
        shows(file, script, texts);
    }
    for (script, cause) in
        [("b 10 if", "NAME OP"), ("b 10 if i =< 2", "NAME OP"), ("b 10 if totl > 1", "`totl`")]
    {
        let ran = debug("a.parl", &format!("{script}; info"));
        assert!(ran.errors.contains(cause) && ran.output.contains("no breakpoints"), "{ran:?}");
    }
}

#[test]
fn reverse_continue_goes_to_where_continue_would_last_have_paused() {
    let ran = shows(
        "a.parl",
        "c; b square if n < 3; reverse-continue; p n; rc; p n; rc; c; p n",
        &["exit code 70", "a.parl:2", "n = 2", "n = 1", "back at the start", "a.parl:6", "n = 1"],
    );
    assert_eq!(ran.output.matches("\n14\n").count(), 1);
    shows(
        "a.parl",
        "b 12; c; d; w total; rc; p i; rc; c",
        &["from 5 to 14", "i = 2", "from 1 to 5", "from 5 to 14"],
    );
    shows("a.exp1", "c; b top; rc; p x; rc; p x", &["x = 1", "x = 2"]);
    assert!(debug("a.parl", "rc").errors.contains("this is the start"));
}

#[test]
fn addresses_are_those_that_the_program_knows() {
    shows(
        "a.488asm",
        "list; break *4; c; state; p pc; p memory[3]; p *7; p *sum; p memory[16383]; w memory[7]; c",
        &[
            "2 |     2 | PUSH 5",
            "at address 4",
            "a.488asm:3",
            "pc = 4: ADD",
            "pc = 4",
            "memory[3] = 5",
            "*7 = 4",
            "*sum = 14",
            "= UNDEFINED",
            "from 4 to 9",
        ],
    );
    let errors = debug("a.488asm", "b *1; p memory[16384]; b *x").errors;
    assert!(
        ["nearest is at 0", "from 0 to 16383", "not an address"].iter().all(|cause| errors.contains(cause)),
        "{errors}"
    );
    shows("a.parir", "b *11; c; bt", &["a.parir:13", "#0 a.parir:13, in `.f`, pc = 12", "pc = 6"]);
    shows("a.exp2", "b *2; c; p %tsx[-1]; p %tsx", &["pc = 2", "%tsx[-1] = 8", "%tsx = 9"]);
}

#[test]
fn the_code_that_calls_a_main_function_is_not_a_frame() {
    let ran = shows(
        "a.zig --input in",
        "b twice; c; bt; fin; fin",
        &["#1 a.zig:9, in `main`", "ended with exit code 0"],
    );
    assert!(!ran.output.contains("#2") && !ran.output.contains("main program"), "{}", ran.output);
    assert!(debug("a.zig", "up").errors.contains("from 0 to 0"));
}

#[cfg(unix)]
#[test]
fn tab_completes_commands_and_names() {
    let folder = folder();
    let mut terminal = common::terminal::Terminal::start(folder.command(&["debug", "a.parl"]), 80, 24);
    for (keys, reply) in [
        ("nex\t\r", "a.parl:7"),
        ("p to\t\r", "total = 0"),
        ("b sq\t if to\t > 1\r", "at `square` if total > 1"),
        ("help rev\t\r", "go back to the last"),
    ] {
        terminal.expect("(didact) ");
        terminal.press(keys);
        terminal.expect(reply);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_pauses_a_program_that_waits_for_input() {
    let folder = folder();
    let mut terminal = common::terminal::Terminal::start(folder.command(&["debug", "a.488"]), 80, 24);
    terminal.expect("(didact) ");
    terminal.press("c\r");
    terminal.expect("a1113");
    terminal.interrupt();
    terminal.expect("paused");
    terminal.expect("a.488:16");
    terminal.expect("(didact) ");
    terminal.press("n\r");
    terminal.expect("\n");
    terminal.press("6\n");
    terminal.expect("(didact) ");
    terminal.press("p g\r");
    terminal.expect("g = 6");
}

#[test]
fn control_characters_are_shown_as_pictures() {
    assert!(!shows("escape.parl", "list", &["␛[2J␇"]).output.contains(['\x1b', '\x07']));
}

#[cfg(unix)]
#[test]
fn a_terminal_has_editing_repeats_input_and_ctrl_c() {
    use common::terminal::Terminal;
    let answer = |terminal: &mut Terminal, keys: &str, reply: &str| {
        terminal.expect("(didact) ");
        terminal.press(keys);
        terminal.expect(reply);
    };
    let folder = folder();
    let mut terminal = Terminal::start(folder.command(&["debug", "a.zig"]), 80, 24);
    answer(&mut terminal, "ext\x01n\r", "\n");
    terminal.press("21\n");
    terminal.expect("a.zig:7");
    answer(&mut terminal, "\r", "a.zig:8");
    answer(&mut terminal, "\x1b[A\r", "a.zig:9");
    answer(&mut terminal, "restart\r", "a.zig:6");
    answer(&mut terminal, "c\r", "42hihi");
    answer(&mut terminal, "\x04", "\n");
    assert_eq!(terminal.finish().0, Some(0));

    let mut terminal = Terminal::start(folder.command(&["debug", "endless.parl"]), 80, 24);
    for command in ["c\r", "run\r"] {
        answer(&mut terminal, command, "\n77");
        terminal.interrupt();
        terminal.expect("paused");
    }
    answer(&mut terminal, "p i\r", "i = ");
    answer(&mut terminal, "q\r", "\n");
    assert_eq!(terminal.finish().0, Some(0));
}

#[test]
fn records_lists_and_unions_are_shown_with_their_parts() {
    shows(
        "a.scala --enable all",
        "break 6; c; p points; p points[1].y; p either; next; p either",
        &[
            "points = [Point(x = 1, y = 2.5), Point(x = 3, y = 4)]",
            "points[1].y = 4",
            "either = \"two\"",
            "either = 2",
        ],
    );
    shows(
        "a.py",
        "break 7; c; watch ring.next.sizes; c; p ring; p ring.next.sizes[1]",
        &["null", "[4, 5]", "ring = Ring(next = <cycle>, sizes = [4, 5])", "ring.next.sizes[1] = 5"],
    );
    shows(
        "a.sy",
        "break 3; c; p t; p t[1][0]; p r",
        &["t = [[1, 2, 3], [4, 0, 0]]", "t[1][0] = 4", "r = [4, 0, 0]"],
    );
    let ran = debug("a.scala --enable all", "break 6; c; p points[2]; p points[0].z; p either[0]");
    for reason in ["the subscript 2 is not from 0 to 1", "has no field `z`", "it is not an array"] {
        assert!(ran.errors.contains(reason), "{ran:?}");
    }
}

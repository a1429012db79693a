//! What golden cases cannot show of the IFJcode and Exp emitters: `--annotate`, another language's
//! program, and functions of unusual sizes.

use std::fs;
use std::process::Command;

use pretty_assertions::assert_eq;

/// The exit code, the output and the errors of a command on a file with the given text.
fn didact(arguments: &[&str], file: &str, program: &str) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(file), program).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_didact"));
    let done = command.args(arguments).arg(file).current_dir(&folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (done.status.code().unwrap(), text(done.stdout), text(done.stderr))
}

fn assert_runs(machine: &str, file: &str, program: &str, exit: i32, output: &str) {
    for arguments in [&["run", "--machine", machine][..], &["run", "--machine", machine, "-O"]] {
        let ran = didact(arguments, file, program);
        assert_eq!((ran.0, &*ran.1), (exit, output), "{arguments:?}: {}", ran.2);
    }
}

const PROLOG: &str = "const ifj = @import(\"ifj24.zig\");\n";

#[test]
fn annotations_stand_above_their_code_and_change_nothing_else() {
    let zig =
        format!("{PROLOG}pub fn main() void {{\n  const line = ifj.readstr();\n  ifj.write(line);\n}}\n");
    let cases = [
        ("a.zig", &*zig, "# 4: ifj.write(line);\nWRITE GF@"),
        (
            "a.cuppa",
            "declare x;\nget x;\nwhile (x)\n  x = x - 1;\n",
            "# 4: x = x - 1;\n\tstore R$x (- R$x 1) ;\n",
        ),
    ];
    for (file, program, expected) in cases {
        for command in [&["compile"][..], &["compile", "-O"]] {
            let annotated = didact(&[command, &["--annotate"]].concat(), file, program).1;
            assert!(annotated.contains(expected), "{annotated}");
            let code: String =
                annotated.split_inclusive('\n').filter(|line| !line.starts_with('#')).collect();
            assert_eq!(code, didact(command, file, program).1);
        }
    }
}

#[test]
fn ifjcode_runs_arrays_nested_routines_and_checked_integers() {
    let program = "{
      var m[-1..1, 2], zero : integer
      func outer(n : integer) : integer {
        var mine[3] : integer
        proc inner(k : integer) { mine[k] := n * k }
        inner(1)
        if n > 1 then put outer(n - 1), \" \" fi
        inner(3)
        result mine[1] + mine[3]
      }
      zero := 0  m[zero - 1, zero + 2] := -7
      put outer(3), \" \", m[-1, 2] / 2
      put LAST
    }";
    for machine in ["ifjcode", "ifjcode26"] {
        assert_runs(machine, "a.488", &program.replace("LAST", "0"), 0, "4 8 12 -30");
        // The machine cannot end with 70.
        for fault in ["m[-1, 2] * 5000", "m[zero, 1]", "m[zero, zero]", "1 / zero"] {
            assert_runs(machine, "a.488", &program.replace("LAST", fault), 57, "4 8 12 -3");
        }
    }
}

/// IFJcode26 rounds, writes nil and makes characters in other ways than IFJ24 means.
#[test]
fn a_language_keeps_its_meaning_in_another_edition() {
    let program = format!(
        "{PROLOG}pub fn show(a: i32, b: i32, c: i32, none: ?i32) void {{
            ifj.write(a / b); ifj.write(b / a); ifj.write((a - 1) / b); ifj.write(a / a);
            ifj.write(none); ifj.write(null);
            const text = ifj.chr(c);
            ifj.write(ifj.ord(text, 0)); ifj.write(ifj.ord(text, 0 - 1)); ifj.write(ifj.ord(text, 1));
        }}
        pub fn main() void {{ show(0 - 7, 2, 200, null); show(7, 2, 65, 1); }}"
    );
    for machine in ["vm", "ifjcode", "ifjcode26"] {
        assert_runs(machine, "a.zig", &program, 0, "-4-1-41nullnull2000030311null6500");
    }
}

#[test]
fn ifjcode26_runs_classes_and_checked_arrays() {
    let program = "\
class A(object):
    def f(self: \"A\") -> int:
        return 1
class B(A):
    def f(self: \"B\") -> int:
        return 2147483647 + len(both)
class C(B):
    pass
both: [A] = None
none: [A] = None
each: A = None
both = [A()] + [B(), C()]
both[1] = both[0]
for each in both:
    print(each.f())
print(LAST)
";
    let output = "1\n1\n-2147483646\n";
    assert_runs(
        "ifjcode26",
        "a.py",
        &program.replace("LAST", "len(both + both) - 6"),
        0,
        &format!("{output}0\n"),
    );
    for fault in ["both[3].f()", "both[-1].f()", "none[0].f()"] {
        assert_runs("ifjcode26", "a.py", &program.replace("LAST", fault), 57, output);
    }
}

/// The course does not say whether `READ` gives nil or the empty string there.
#[test]
fn the_end_of_the_input_may_be_read_in_either_way() {
    let program = "import ifj26.*\n@main def main(): Unit =\n  print(strLength(readLine()))\n";
    let code = didact(&["compile"], "a.scala", program).1;
    let read = code.lines().find(|line| line.starts_with("READ ")).unwrap();
    for value in ["nil@nil", "string@"] {
        let instead = read.replace("READ", "MOVE").replace("string", value);
        assert_eq!(didact(&["run"], "a.ifjcode", &code.replace(read, &instead)), (0, "0".into(), "".into()));
    }
}

#[test]
fn a_machine_names_what_it_lacks() {
    let zig = |statement| format!("{PROLOG}pub fn main() void {{ {statement} }}");
    let (reads, writes) = (zig("ifj.write(ifj.readstr());"), zig("ifj.write(1.5);"));
    let record = "import ifj26.*\ncase class A(n: Int)\n@main def main(): Unit = print(A(1).n)\n";
    let refusal = didact(&["compile", "--machine", "ifjcode", "--enable", "algebdt"], "a.scala", record);
    assert!(refusal.2.contains("lacks a heap"), "{}", refusal.2);
    let cases = [
        ("ifjcode26", "a.zig", &*reads, "lacks a way to read a line exactly"),
        ("ifjcode26", "a.zig", &*writes, "lacks a way to write a float without the `+`"),
        ("exp1", "a.cuppa", "declare f(n) return f(n); put f(1);", "lacks functions"),
        ("ifjcode", "a.cuppa", "put 1;", "lacks integers of unbounded size"),
        ("ifjcode", "a.parl", "__clear #000000;", "lacks a display"),
        ("exp2", "a.parl", "__print 1.5;", "lacks floats"),
        ("exp2", "a.py", "print([1][0])", "lacks a heap"),
        ("ifjcode", "a.py", "print([1][0])", "lacks a heap"),
    ];
    for (machine, file, program, message) in cases {
        let (exit, output, errors) = didact(&["compile", "--machine", machine], file, program);
        assert_eq!((exit, &*output), (65, ""));
        assert!(errors.contains(message), "{errors}");
    }
}

/// There are more parameters than liveness analysis tracks, and all are read after the recursive call.
#[test]
fn recursion_keeps_any_number_of_variables() {
    let list = |item: fn(usize) -> String, separator| (0..300).map(item).collect::<Vec<_>>().join(separator);
    let program = format!(
        "{PROLOG}pub fn f(n: i32, {}) i32 {{ if (n == 0) {{ return 0; }} else {{ return f(n - 1, {}) + {}; }} }}
        pub fn main() void {{ ifj.write(f(3, {})); }}",
        list(|at| format!("p{at}: i32"), ", "),
        list(|at| format!("p{} + 1", (at + 1) % 300), ", "),
        list(|at| format!("p{at}"), " + "),
        list(|at| at.to_string(), ", "),
    );
    assert_runs("ifjcode", "a.zig", &program, 0, &(3 * 44_850 + 300 + 600).to_string());
}

#[test]
fn the_code_for_many_recursive_calls_grows_with_their_number() {
    let program = |calls: usize| {
        let definitions: String = (0..calls).map(|at| format!("const v{at} = f(n - 1) + n;\n")).collect();
        let sum: String = (0..calls).map(|at| format!("v{at} + ")).collect();
        format!(
            "{PROLOG}pub fn f(n: i32) i32 {{ if (n == 0) {{ return 0; }} else {{ {definitions} return {sum}n; }} }}
            pub fn main() void {{ ifj.write(f(2)); }}"
        )
    };
    assert_runs("ifjcode", "a.zig", &program(300), 0, &(300 * (301 + 2) + 2).to_string());
    assert!(didact(&["compile"], "a.zig", &program(2000)).1.lines().count() < 20 * 2000);
}

//! What golden cases cannot show of the stack machines' emitters: another language's program, and sizes.

use std::fs;
use std::process::{Command, Output};

use pretty_assertions::assert_eq;

fn didact(arguments: &[&str], file: &str, program: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(file), program).unwrap();
    Command::new(env!("CARGO_BIN_EXE_didact"))
        .args(arguments)
        .arg(file)
        .current_dir(&folder)
        .output()
        .unwrap()
}

/// PArIR cannot `put`, so the program shows a false condition by dividing by zero.
const NESTED: &str = "{
  var calls, m[-1..1, 2], zero : integer
  proc check(holds : boolean) { if not holds then zero := 1 / zero fi }
  func outer(n : integer) : integer {
    var mine[10] : integer
    proc inner(k : integer) { mine[k] := n * k  calls := calls + 1 }
    inner(1)
    if n > 1 then check(outer(n - 1) = 11 * (n - 1)) fi
    inner(10)
    result mine[1] + mine[10]
  }
  zero := 0  calls := 0
  m[zero - 1, zero + 2] := -7
  check(CONDITION)
}";

#[test]
fn parir_runs_nested_routines_and_checked_integers() {
    let conditions = [
        ("outer(50) = 550 and calls = 100", None),
        ("m[-1, 2] / 2 = -3 and 7 / m[-1, 2] = -1", None),
        ("outer(2) = 0", Some("division-by-zero")),
        ("m[-1, 2] * 5000 < 0", Some("overflow")),
        ("m[zero, 1] = 0", Some("unset-variable")),
        ("m[zero, zero] = 0", Some("bad-subscript")),
    ];
    for (condition, fault) in conditions {
        for arguments in [&["compile", "--machine", "parir"][..], &["compile", "--machine", "parir", "-O"]] {
            // As assembly, so that the fault is the emitted code's and not the VM's.
            let code = didact(arguments, "nested.488", &NESTED.replace("CONDITION", condition)).stdout;
            let ran = didact(&["run"], "nested.parir", &String::from_utf8(code).unwrap());
            let errors = String::from_utf8(ran.stderr).unwrap();
            assert_eq!(ran.status.code(), Some(fault.map_or(0, |_| 70)), "{condition}: {errors}");
            assert!(fault.is_none_or(|fault| errors.contains(&format!("the fault `{fault}`"))), "{errors}");
        }
    }
}

#[test]
fn the_code_for_an_array_does_not_grow_with_it() {
    let lines = |length: u32| {
        let program = "fun same(a:int[N]) -> int[N] { return a; } let a:int[N] = [1]; __print same(a);";
        let compiled = didact(&["compile"], "array.parl", &program.replace('N', &length.to_string()));
        assert!(compiled.status.success());
        String::from_utf8(compiled.stdout).unwrap().lines().count()
    };
    assert_eq!(lines(10), lines(10_000_000));
}

#[test]
fn code_that_does_not_fit_the_csc488_machine_is_refused() {
    let program = format!("{{ var n : integer {} }}", "get n put n ".repeat(2000));
    let compiled = didact(&["compile", "-O"], "long.488", &program);
    let errors = String::from_utf8(compiled.stderr).unwrap();
    assert_eq!((compiled.status.code(), compiled.stdout.len()), (Some(65), 0));
    assert!(errors.contains("words of code: its memory has 16384 words"), "{errors}");
}

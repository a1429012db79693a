//! What the golden cases cannot show of the native tier: its limits, and what it does with memory.

mod common;

use common::{Folder, expect};
use pretty_assertions::assert_eq;

const WHENS: [&str; 3] = ["always", "3", "auto"];

#[test]
fn the_stack_is_full_at_the_same_depth() {
    let endless =
        "declare leaf(n) return n + 1;\ndeclare down(n) return down(leaf(n)) + leaf(n);\nput down(0);\n";
    let folder = Folder::with(&[("a.cuppa", endless)]);
    let run = |when| folder.didact(&["run", "--max-memory=3M", "--native", when, "a.cuppa"]);
    let interpreted = run("never");
    expect(&interpreted, 70, &["stack-overflow", "more calls"]);
    for when in WHENS {
        assert_eq!(run(when).errors, interpreted.errors, "{when}");
    }
}

#[test]
fn a_register_that_native_code_no_longer_writes_keeps_nothing_alive() {
    let queue = "\
class Node(object):
    next: \"Node\" = None
first: Node = None
last: Node = None
i: int = 0
first = Node()
last = first
while i < 150000:
    last.next = Node()
    last = last.next
    first = first.next
    i = i + 1
print(i)
";
    let folder = Folder::with(&[("a.py", queue)]);
    for when in WHENS {
        let ran = folder.didact(&["run", "--max-memory=4M", "--native", when, "a.py"]);
        assert_eq!((ran.code, &*ran.output), (Some(0), "150000\n"), "{when}: {ran:?}");
    }
}

#[test]
fn a_wrong_time_to_compile_is_refused() {
    let ran = Folder::with(&[("a.cuppa", "put 1;")]).didact(&["run", "--native=often", "a.cuppa"]);
    expect(&ran, 64, &["auto, always, never"]);
}

#[cfg(all(target_os = "linux", native))]
#[test]
fn code_is_in_memory_that_cannot_be_written() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = Folder::with(&[("a.cuppa", "declare n;\nput 1;\nget n;\n")]);
    let made_executable = |when| {
        let mut command = folder.command(&["run", "--native", when, "a.cuppa"]);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let maps = std::fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap();
        child.wait().unwrap();
        let regions: Vec<Vec<&str>> = maps.lines().map(|line| line.split_whitespace().collect()).collect();
        assert!(regions.iter().all(|region| !region[1].contains("wx")), "{maps}");
        regions.iter().any(|region| region[1] == "r-xp" && region.len() == 5)
    };
    assert_eq!(["always", "auto", "never"].map(made_executable), [true, false, false]);
}

//! Colour follows `--color`, `NO_COLOR` and `CLICOLOR_FORCE` in every command.

mod common;

use common::{Folder, Ran};

const COMMANDS: [&str; 8] = [
    "check bad.parl",
    "run fault.cuppa",
    "compile absent.parl",
    "show ast bad.parl",
    "test good.parl bad.parl",
    "debug good.parl",
    "run --help",
    "run --nonsense",
];

fn folder() -> Folder {
    Folder::with(&[
        ("bad.parl", "let;"),
        ("bad.out", "1"),
        ("good.parl", "__print 1;"),
        ("fault.cuppa", "put 1 / 0;"),
    ])
}

#[test]
fn the_flag_comes_before_no_color_and_that_before_clicolor_force() {
    let folder = folder();
    let choices: [(&str, &[&str], bool); 5] = [
        ("", &[], false),
        ("", &["CLICOLOR_FORCE"], true),
        ("", &["CLICOLOR_FORCE", "NO_COLOR"], false),
        ("--color always", &["NO_COLOR"], true),
        ("--color=never", &["CLICOLOR_FORCE"], false),
    ];
    for (flag, variables, coloured) in choices {
        for line in
            COMMANDS.iter().flat_map(|command| [format!("{flag} {command}"), format!("{command} {flag}")])
        {
            let mut command = folder.command(&line.split_whitespace().collect::<Vec<_>>());
            let ran = Ran::from(command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap());
            assert_eq!((ran.output + &ran.errors).contains("\x1b["), coloured, "{variables:?} {line}");
        }
    }
}

#[test]
fn forced_colour_does_not_reach_what_a_test_compares() {
    let folder = folder();
    folder.write("fault.err", folder.didact(&["run", "fault.cuppa"]).errors);
    folder.write("fault.exit", "70");
    let ran =
        Ran::from(folder.command(&["test", "fault.cuppa"]).env("CLICOLOR_FORCE", "1").output().unwrap());
    assert_eq!(ran.code, Some(0), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_colour_unless_it_is_declined() {
    let folder = folder();
    for (flag, coloured) in [("--color=auto", true), ("--color=never", false)] {
        let command = folder.command(&["check", "bad.parl", flag]);
        assert_eq!(common::terminal::Terminal::start(command, 80, 24).finish().1.contains("\x1b["), coloured);
    }
}

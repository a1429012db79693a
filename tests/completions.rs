//! What is made from the argument definitions: completions, the manual page and the help.

mod common;

use common::Folder;
use pretty_assertions::assert_eq;

fn output(arguments: &[&str]) -> String {
    let ran = Folder::with(&[]).didact(arguments);
    assert_eq!((ran.code, ran.errors.as_str()), (Some(0), ""));
    ran.output
}

/// The commands that `--help` lists.
fn commands() -> Vec<String> {
    let help = output(&["--help"]);
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let names: Vec<String> = names.map(str::to_string).collect();
    assert!(names.iter().any(|name| name == "show"));
    names
}

#[test]
fn every_command_has_examples_in_its_help_and_in_the_manual() {
    let manual = output(&["man"]).replace("\\-", "-");
    assert!(manual.contains(".TH didact 1") && manual.contains("EXIT STATUS"));
    for command in commands() {
        let help = output(&[&command, "--help"]);
        let (options, examples) =
            help.split_once("Examples:").unwrap_or_else(|| panic!("{command} has no examples"));
        assert!(examples.contains(&format!("didact {command}")));
        let (_, section) = manual.split_once(&format!("DIDACT {}", command.to_uppercase())).unwrap();
        let section = section.split("\n.SH").next().unwrap();
        assert!(section.contains("Examples:"));
        for option in options
            .lines()
            .filter_map(|line| line.split_whitespace().next())
            .filter(|word| word.starts_with("--"))
        {
            assert!(section.contains(option), "the manual lacks {command} {option}");
        }
    }
}

#[test]
fn every_shell_gets_every_command() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = output(&["completions", shell]);
        assert!(
            commands().iter().all(|command| script.contains(command)) && script.contains("junit"),
            "{shell}"
        );
    }
    assert_eq!(Folder::with(&[]).didact(&["completions", "teletype"]).code, Some(64));
}

#[cfg(unix)]
#[test]
fn bash_completes_commands_stages_languages_and_machines() {
    let folder = Folder::with(&[("didact.bash", &output(&["completions", "bash"]))]);
    let script = r#"source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _didact didact "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"; echo "${COMPREPLY[*]}""#;
    for (typed, offered) in [
        ("didact sh", "show shrink"),
        ("didact show sc", "scan scopes"),
        ("didact run --lang cu", "cuppa"),
        ("didact compile --machine ex", "exp1 exp1-book exp2 exp2-book"),
    ] {
        let mut bash = std::process::Command::new("bash");
        let finished = bash
            .args(["-c", script])
            .arg(folder.path("didact.bash"))
            .args(typed.split(' '))
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&finished.stdout).trim(), offered);
    }
}

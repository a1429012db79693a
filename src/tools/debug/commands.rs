//! The table of commands. Reading a command, completing one and `help` all come from it.

use super::points::suggestion;
use super::{Debugger, Reply};
use crate::base::diagnostic::quote;

pub struct Command {
    /// The full name, and then the others.
    names: &'static [&'static str],
    /// What may follow it. In brackets, it can be left out.
    pub argument: &'static str,
    /// Whether an empty line does it again.
    pub repeats: bool,
    action: fn(&mut Debugger, &str) -> Reply,
    help: &'static str,
}

const fn row(
    names: &'static [&'static str],
    argument: &'static str,
    repeats: bool,
    action: fn(&mut Debugger, &str) -> Reply,
    help: &'static str,
) -> Command {
    Command { names, argument, repeats, action, help }
}

#[rustfmt::skip]
const COMMANDS: &[Command] = &[
    row(&["step", "s"], "[N]", true, Debugger::step, "run to the next line, going into calls"),
    row(&["next", "n"], "[N]", true, Debugger::next, "run to the next line, going over calls"),
    row(&["stepi", "si"], "[N]", true, Debugger::step_instruction, "run one instruction"),
    row(&["finish", "fin"], "", true, Debugger::finish, "run until this call returns"),
    row(&["continue", "c"], "", true, Debugger::resume, "run to a breakpoint, a change or the end"),
    row(&["back", "bk"], "[N]", true, Debugger::back, "undo a `step`, also after a fault or the end"),
    row(&["backi", "bi"], "[N]", true, Debugger::back_instruction, "undo one instruction"),
    row(&["reverse-continue", "rc"], "", true, Debugger::resume_backwards, "go back to the last breakpoint or change"),
    row(&["restart"], "", false, Debugger::restart, "go to the start, with the same input and seed"),
    row(&["run", "r"], "", false, Debugger::run, "restart and continue"),
    row(&["break", "b"], "[PLACE]", false, Debugger::add_breakpoint, "pause here, or at a line, label, function or *ADDRESS"),
    row(&["watch", "w"], "NAME", false, Debugger::add_watch, "pause when a variable or an element changes"),
    row(&["breakpoints", "info"], "", false, Debugger::list_points, "list the breakpoints and watches"),
    row(&["delete", "d"], "[N]", false, Debugger::delete, "remove one of them, or all"),
    row(&["print", "p"], "NAME", false, Debugger::print, "show a variable, or a part such as a[2].next"),
    row(&["locals", "vars"], "", false, Debugger::locals, "show every variable in sight"),
    row(&["backtrace", "bt", "where"], "[N]", false, Debugger::backtrace, "show the calls in progress"),
    row(&["frame", "f"], "[N]", false, Debugger::select_frame, "look from a frame of the backtrace"),
    row(&["up"], "[N]", true, Debugger::up, "look from the caller"),
    row(&["down"], "[N]", true, Debugger::down, "look from the callee"),
    row(&["list", "l"], "[PLACE]", true, Debugger::list, "show the text around here or a place"),
    row(&["state", "m"], "", false, Debugger::state, "show the machine's frames, stacks and registers"),
    row(&["screen"], "", false, Debugger::screen, "show the pixel display"),
    row(&["help", "h", "?"], "[COMMAND]", false, help, "show this list, or one line of it"),
    row(&["quit", "q", "exit"], "", false, Debugger::quit, "leave the debugger"),
];

pub fn full_names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(|command| command.names[0])
}

pub fn named(word: &str) -> Result<&'static Command, String> {
    COMMANDS.iter().find(|command| command.names.contains(&word)).ok_or_else(|| {
        let hint = suggestion(word, full_names());
        format!(
            "there is no command {}{}",
            quote(word),
            if hint.is_empty() { "; `help` lists them" } else { &hint }
        )
    })
}

impl Command {
    pub fn perform(&self, debugger: &mut Debugger, argument: &str) -> Reply {
        match (self.names[0], self.argument) {
            (name, "") if !argument.is_empty() => Err(format!("`{name}` takes nothing after it")),
            (name, wanted @ "NAME") if argument.is_empty() => Err(format!("write it as `{name} {wanted}`")),
            _ => (self.action)(debugger, argument),
        }
    }

    fn summary(&self) -> String {
        let usage = format!("{} {}", self.names[0], self.argument);
        format!("{usage:<18}{:<11}{}", self.names[1..].join(", "), self.help)
    }
}

fn help(debugger: &mut Debugger, word: &str) -> Reply {
    const CONDITIONS: &str =
        "A breakpoint may have a condition: `break PLACE if NAME OP VALUE`, as in `break 9 if i >= 3`.";
    if word.is_empty() {
        COMMANDS.iter().for_each(|command| debugger.say(&command.summary()));
        debugger.say(CONDITIONS);
        debugger
            .say("On a terminal Tab completes, an empty line repeats a move, and Ctrl-C pauses the program.");
    } else {
        let command = named(word)?;
        debugger.say(&command.summary());
        if command.names[0] == "break" {
            debugger.say(CONDITIONS);
        }
    }
    Ok(())
}

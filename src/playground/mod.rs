//! didact in a browser: questions in JSON go in, and answers come out. `web/src/engine/protocol.ts` describes them.
//!
//! | File | Job |
//! |---|---|
//! | `exports` | the functions that JavaScript calls |
//! | `file` | the program that a question is about |
//! | `editing`, `stages` | the answers about its text |
//! | `run`, `page` | its run under the debugger, and what that writes and draws |

mod editing;
mod exports;
mod file;
mod page;
mod run;
mod stages;

use serde_json::{Value, json};

use crate::back::{TARGETS, Target};
use crate::base::source::Source;
use crate::front::language::{Dialect, LANGUAGES, Language};
use crate::tools::show::highlighting;
use file::File;
use run::Run;

/// An answer, or why there is none.
type Answer<T = Value> = Result<T, String>;

#[derive(Default)]
struct Playground {
    /// The last one that was asked about, with what is known of it.
    file: Option<File>,
    run: Option<Run>,
}

impl Playground {
    fn answer(&mut self, question: &Value) -> Answer {
        let name = question["ask"].as_str().unwrap_or_default();
        match name {
            "catalogue" => Ok(catalogue()),
            "recognise" => {
                let text = Source::new("", bytes(&question["text"]));
                // A machine's first edition takes the headers of them all.
                Ok(TARGETS.iter().rfind(|target| (target.recognises)(&text)).map(|target| target.name).into())
            }
            "check" => Ok(editing::check(self.file(question)?)),
            "colours" => Ok(editing::colours(self.file(question)?)),
            "hover" => Ok(editing::hover(self.file(question)?, &question["at"])),
            "complete" => Ok(editing::complete(self.file(question)?, &question["at"])),
            "definition" => Ok(editing::definition(self.file(question)?, &question["at"])),
            "stage" => stages::stage(self.file(question)?, question),
            "start" => {
                // The memory of the last run is needed for the next.
                self.run = None;
                match Run::start(File::new(&question["file"])?, question) {
                    Ok(run) => self.run.insert(run).answer("", question),
                    Err(refused) => Ok(refused),
                }
            }
            _ => self.run.as_mut().ok_or("no program is running")?.answer(name, question),
        }
    }

    fn file(&mut self, question: &Value) -> Answer<&File> {
        let known = self.file.take().filter(|file| file.description == question["file"]);
        Ok(self.file.insert(known.map_or_else(|| File::new(&question["file"]), Ok)?))
    }
}

/// A text is a string, or an array of bytes.
fn bytes(text: &Value) -> Vec<u8> {
    match text {
        Value::String(text) => text.clone().into_bytes(),
        _ => numbers(text).map(|byte| byte as u8).collect(),
    }
}

fn numbers(array: &Value) -> impl Iterator<Item = usize> {
    array.as_array().into_iter().flatten().filter_map(number)
}

fn number(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

fn catalogue() -> Value {
    let language = |language: &'static Language| {
        let rules = &language.rules;
        let options = rules.options.iter();
        let options =
            options.map(|(name, own)| json!({ "name": name, "about": own.about, "default": own.default }));
        json!({
            "name": language.name,
            "title": rules.title,
            "extensions": rules.extensions,
            "machines": rules.machines,
            "comment": highlighting::configuration(Dialect::new(language))["comments"]["lineComment"],
            "options": Value::from_iter(options),
        })
    };
    let machine = |Target { name, title, extension, notation, .. }: &Target| json!({ "name": name, "title": title, "extension": extension, "comment": notation.comments.first() });
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "languages": Value::from_iter(LANGUAGES.iter().copied().map(language)),
        "machines": Value::from_iter(TARGETS.iter().copied().map(machine)),
    })
}

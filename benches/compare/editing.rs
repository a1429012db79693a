//! How soon the language server answers an edit of a long file.

#[allow(dead_code)]
#[path = "../../tests/common/editor.rs"]
mod editor;

use std::time::Instant;

use serde_json::json;

use crate::{Selection, compiling};
use editor::Editor;

const ROUNDS: usize = 21;

/// What is typed before a `sum` in the middle of the file, and whether it makes an error.
const EDITS: [(&str, &str, bool); 4] = [
    ("right", " ", false),
    ("wrong name", "x", true),
    ("wrong syntax", "* ", true),
    ("open bracket", "(", true),
];

pub fn edits(selection: &Selection) -> Result<(), String> {
    println!(
        "\nFrom an edit of 5,000 lines to its diagnostics, or to the completions or colours after it, in ms."
    );
    let titles = EDITS.map(|(title, ..)| title).into_iter().chain(["completions", "colours"]);
    println!("{:<8}{}", "", titles.map(|title| format!("{title:>14}")).collect::<String>());
    for path in compiling::programs(selection, 5000)? {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let mut editor = Editor::uninitialised(&selection.didact);
        editor.request("initialize", json!({}));
        let text = std::fs::read_to_string(&path).map_err(|error| error.to_string())?;
        editor.open(&format!("untitled:large.{extension}"), &text);
        editor.diagnostics();
        let place = text[..text.len() / 2].rfind("sum / 3").ok_or("the program has changed")?;
        let mut medians = Vec::new();
        for (title, typed, is_wrong) in EDITS {
            medians.push(median(|| {
                let start = Instant::now();
                editor.edit(place..place, typed);
                let (has_errors, time) =
                    (editor.diagnostics().iter().any(|own| own["severity"] == 1), start.elapsed());
                editor.edit(place..place + typed.len(), "");
                editor.diagnostics();
                (has_errors == is_wrong)
                    .then_some(time.as_secs_f64())
                    .ok_or(format!("`{title}` got the wrong answer"))
            })?);
        }
        for method in ["completion", "semanticTokens/full"] {
            medians.push(median(|| {
                let start = Instant::now();
                editor.edit(place..place, " ");
                let answer = editor.ask(method, place);
                answer["code"].is_null().then(|| start.elapsed().as_secs_f64()).ok_or(answer.to_string())
            })?);
        }
        println!(
            "{extension:<8}{}",
            medians.iter().map(|seconds| format!("{:>14.1}", seconds * 1000.0)).collect::<String>()
        );
        editor.leave();
    }
    Ok(())
}

fn median(mut measure: impl FnMut() -> Result<f64, String>) -> Result<f64, String> {
    let mut times = (0..ROUNDS).map(|_| measure()).collect::<Result<Vec<f64>, String>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[ROUNDS / 2])
}

//! Makes a case's expectation files say what didact does with it.
//!
//! A file that still holds is not touched, and none is left half written. The only files that are ever
//! deleted are a `.exit` that would say 0 and a `.err` that would be empty.

use std::fs;
use std::path::PathBuf;

use super::expectation::{self, Expectation, Verdict};
use super::judge::Judge;
use super::{Judged, Mismatch, diff};
use crate::base::exit;
use crate::tools::files;

pub fn bless(judge: &Judge, changed: &mut Vec<PathBuf>) -> Judged {
    let old = Expectation::of(judge.case)?;
    let holds = old
        .verdict
        .allows(if old.verdict.runs() { &judge.direct()?.finished } else { judge.checked()? }.code);
    let verdict = if holds { old.verdict } else { judge.own_verdict()? };
    let finished = if verdict.runs() { &judge.direct()?.finished } else { judge.checked()? };
    if !holds && [exit::USAGE, exit::NO_INPUT].map(i32::from).contains(&finished.code) {
        return Err(finished.mismatch("didact has no result to bless".to_string()));
    }

    // Everything is worked out before anything is written, so that a case that fails is left as it was.
    let mut updates = vec![("err", Some(finished.errors.clone()).filter(|errors| !errors.is_empty()))];
    if old.errors.as_ref() == Some(&finished.errors) {
        updates.clear();
    }
    if !holds {
        updates.push((
            "exit",
            (verdict != Verdict::Codes(vec![0])).then(|| format!("{verdict}\n").into_bytes()),
        ));
    }
    if verdict.runs() {
        // A silent success keeps an empty `.out`, or it would have no expectation at all.
        if old.output.is_some() || !finished.output.is_empty() || finished.code == 0 {
            updates.push(("out", Some(finished.output.clone())));
        }
        let is_wanted = |display: &&Vec<u8>| match &old.display {
            Some(old) => diff::compare_displays(old, display).is_err(),
            None => old.is_bare && !diff::is_blank(display),
        };
        updates
            .extend(judge.direct()?.display.as_ref().filter(is_wanted).map(|new| ("ppm", Some(new.clone()))));
    }
    if old.listing.is_some() {
        let compiled = judge.compile(None, false)?;
        updates.extend((compiled.code == 0).then_some(("listing", Some(compiled.output))));
    }

    for (extension, contents) in updates {
        if expectation::read(judge.case, extension)? == contents {
            continue;
        }
        let path = judge.case.beside(extension);
        match contents {
            Some(bytes) => files::write(&path, &bytes)
                .map_err(|failure| Mismatch::new(failure.message.unwrap_or_default()))?,
            None => fs::remove_file(&path).map_err(|error| Mismatch::of_file("delete", &path, &error))?,
        }
        changed.push(path);
    }
    Ok(())
}

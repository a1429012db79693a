//! Makes a case's expectation files say what didact does with it.
//!
//! A file that still holds is not touched, and none is left half written. The only files that are ever
//! deleted are a `.exit` that would say 0 and a `.err` that would be empty.

use std::fs;
use std::path::PathBuf;

use super::didact::Didact;
use super::expectation::{self, Expectation, Verdict};
use super::layout::Role;
use super::{Judged, Mismatch, diff};
use crate::tools::files;

pub fn bless(didact: &Didact, changed: &mut Vec<PathBuf>) -> Judged {
    let case = didact.case;
    // A suite in another layout is someone's record of what is right.
    if !case.files.are_golden(&case.path) || case.flags.out_ends_with_exit || case.exit_in_name().is_some() {
        return Err(Mismatch::new(
            "--bless writes only plain .out, .exit and .err files, and this case has another layout",
        ));
    }
    let old = Expectation::of(case)?;
    let ending = |verdict: &Verdict| {
        if verdict.runs() { didact.direct().map(|ran| &ran.finished) } else { didact.checked() }
    };
    let holds = old.verdict.value.holds(case, ending(&old.verdict.value)?.code);
    let verdict = if holds {
        old.verdict.value.clone()
    } else {
        didact.verdict().map_err(|mismatch| mismatch.because("didact has no result to bless"))?
    };
    let finished = ending(&verdict)?;

    // Everything is worked out before anything is written, so that a case that fails is left as it was.
    let mut updates = vec![(Role::Errors, Some(finished.errors.clone()).filter(|errors| !errors.is_empty()))];
    if old.errors.as_ref().is_some_and(|old| old.value == finished.errors) {
        updates.clear();
    }
    if !holds {
        updates.push((
            Role::Exit,
            (verdict != Verdict::Codes(vec![0])).then(|| format!("{verdict}\n").into_bytes()),
        ));
    }
    if verdict.runs() {
        // A silent success keeps an empty `.out`, or it would have no expectation at all.
        if old.output.is_some() || !finished.output.is_empty() || finished.code == 0 {
            updates.push((Role::Output, Some(finished.output.clone())));
        }
        let is_wanted = |display: &&Vec<u8>| match &old.display {
            Some(old) => diff::compare_displays(&old.value, display).is_err(),
            None => old.is_bare() && !diff::is_blank(display),
        };
        updates.extend(
            didact.direct()?.display.as_ref().filter(is_wanted).map(|new| (Role::Display, Some(new.clone()))),
        );
    }
    if old.listing.is_some() {
        let compiled = didact.compile(None, false)?;
        updates.extend((compiled.code == 0).then_some((Role::Listing, Some(compiled.output))));
    }

    for (role, contents) in updates {
        if expectation::read(case, role)?.map(|file| file.value) == contents {
            continue;
        }
        let Some(path) = case.file(role) else { continue };
        match contents {
            Some(bytes) => files::write(&path, &bytes)?,
            None => fs::remove_file(&path).map_err(|error| Mismatch::of_file("delete", &path, &error))?,
        }
        changed.push(path);
    }
    Ok(())
}

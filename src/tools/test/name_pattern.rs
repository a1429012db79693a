//! An exit code that a suite writes in the name of a program or of its folder.

use std::path::{self, Path};

/// The texts before and after the code.
#[derive(Clone)]
pub struct NamePattern(String, String);

impl NamePattern {
    pub fn parse(text: &str) -> Result<NamePattern, String> {
        match text.split("{}").collect::<Vec<_>>()[..] {
            [before, after] if text != "{}" => Ok(NamePattern(before.to_string(), after.to_string())),
            _ => Err(format!("`{text}` needs one {{}} for the code and some text beside it, as in _ERR{{}}")),
        }
    }

    /// The digits that any of the patterns finds nearest to the end of the path.
    pub fn find(patterns: &[NamePattern], program: &Path) -> Option<String> {
        if patterns.is_empty() {
            return None;
        }
        // The current folder may be a part of the suite. Those above it are not.
        let (whole, here) = (path::absolute(program).ok()?, std::env::current_dir().ok()?);
        let within = here.parent().and_then(|above| whole.strip_prefix(above).ok()).unwrap_or(&whole);
        let text = format!("/{}", within.to_string_lossy().replace(path::MAIN_SEPARATOR, "/"));
        let is_digit = |character: char| character.is_ascii_digit();
        text.rmatch_indices(is_digit).find_map(|(at, _)| {
            let (before, rest) = text.split_at(at);
            let after = rest.trim_start_matches(is_digit);
            let fits = |pattern: &NamePattern| before.ends_with(&pattern.0) && after.starts_with(&pattern.1);
            (!before.ends_with(is_digit) && patterns.iter().any(fits))
                .then(|| rest[..rest.len() - after.len()].to_string())
        })
    }
}

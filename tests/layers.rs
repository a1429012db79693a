//! `src/` reads from the top down: each entry imports only from those below it.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// From the top. `docs/architecture.md` says what each is for.
const LAYERS: [&str; 12] = [
    "main.rs",
    "lib.rs",
    "api.rs",
    "cli",
    "playground",
    "tools",
    "pipeline.rs",
    "back",
    "front",
    "middle",
    "base",
    "build",
];

/// The pairs that are in order and still must not meet: a back end knows no language, and the library no terminal.
const APART: [(&str, &str); 3] = [("back", "front"), ("api.rs", "cli"), ("api.rs", "tools")];

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_path_buf()],
    }
}

/// The top-level modules that a file names, outside its comments and strings.
fn imports(file: &Path) -> Vec<String> {
    let prose = Regex::new(r#"//.*|'(?:\\.|[^'\\])'|"(?:\\[\s\S]|[^"\\])*""#).unwrap();
    let code = prose.replace_all(&fs::read_to_string(file).unwrap(), "").into_owned();
    assert!(!code.contains("crate::{"), "{} must import each layer on a line of its own", file.display());
    let depth = file.components().count() - 1 - usize::from(file.ends_with("mod.rs"));
    let path = Regex::new(&format!(r"(?m)(?:\bcrate::|^use (?:super::){{{depth}}})(\w+)")).unwrap();
    path.captures_iter(&code).map(|found| found[1].to_string()).collect()
}

#[test]
fn the_top_of_the_source_holds_the_layers_and_nothing_else() {
    let mut entries: Vec<_> = fs::read_dir("src").unwrap().map(|entry| entry.unwrap().file_name()).collect();
    let mut layers = LAYERS.to_vec();
    entries.sort();
    layers.sort();
    assert_eq!(entries, layers);
}

#[test]
fn each_layer_imports_only_from_those_below_it() {
    let mut seen = 0;
    for (level, layer) in LAYERS.iter().enumerate() {
        for file in files(&Path::new("src").join(layer)) {
            for import in imports(&file) {
                let below = LAYERS[level..].iter().find(|below| below.trim_end_matches(".rs") == import);
                let allowed = below.is_some_and(|below| !APART.contains(&(layer, below)));
                assert!(allowed, "{} imports `{import}`", file.display());
                seen += 1;
            }
        }
    }
    assert!(seen > 500, "the search for imports found only {seen}");
}

//! What `build.rs` runs: the files under `grammar/` in, Rust out.
//!
//! Every mistake in a grammar folder is found here and reported with the user's own file and line,
//! so the Rust that comes out always compiles.

mod actions;
mod declarations;
mod dfa;
mod file;
#[path = "../base/generic.rs"]
mod generic;
mod grammar;
mod open;
mod parser;
mod patch;
#[allow(dead_code)]
#[path = "../middle/typed/primitive.rs"]
mod primitive;
mod reference;
#[allow(dead_code)]
#[path = "../base/repr.rs"]
mod repr;
mod rules;
mod statics;
mod steps;
mod table;
mod tokens;
mod trees;
mod types;
mod words;

use std::fs;
use std::path::{Path, PathBuf};

use declarations::Declarations;
use file::{File, Mistake, Outcome};
pub use parser::lalrpop_child;
use repr::{Repr, Scalar};

/// What all the languages share.
struct Shared {
    ast: Declarations,
    schema: Declarations,
    common: File,
}

/// One language, generated.
struct Language {
    name: String,
    /// Whether it is one of those under `grammar/`, which come first where an extension is shared.
    is_shipped: bool,
    module: String,
}

/// Generates the trees, the tables' types, and each language in a folder below one of `roots`.
pub fn everything(roots: &[PathBuf], out: &Path) -> Outcome<()> {
    let read = |name: &str| File::read(&roots[0].join(name));
    let shared = Shared {
        ast: Declarations::parse(&read("ast.nodes")?)?,
        schema: Declarations::parse(&read("tables.schema")?)?,
        common: read("common.lalrpop")?,
    };
    write(&out.join("ast.rs"), &trees::generate(&shared.ast))?;
    write(&out.join("typed.rs"), &trees::generate(&Declarations::parse(&read("typed.nodes")?)?))?;
    write(&out.join("tables.rs"), &statics::types(&shared.schema))?;
    write(&out.join("grammar-reference.md"), &reference::page(&shared.schema, &shared.ast))?;

    let folders = folders(roots)?;
    let shared = &shared;
    let languages = std::thread::scope(|scope| {
        let jobs: Vec<_> = folders
            .iter()
            .map(|folder| scope.spawn(move || language(folder, &roots[0], shared, out)))
            .collect();
        jobs.into_iter()
            .map(|job| job.join().expect("the generator does not panic"))
            .collect::<Outcome<Vec<_>>>()
    })?;
    write(&out.join("languages.rs"), &registry(&languages))
}

/// The language folders in or at each root, sorted by name.
fn folders(roots: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let mut folders: Vec<PathBuf> = Vec::new();
    for root in roots {
        if root.join("rules.toml").exists() {
            folders.push(root.clone());
            continue;
        }
        let entries = fs::read_dir(root).map_err(|error| {
            Mistake::in_path(root, format!("cannot read this folder: {error}"))
                .help("DIDACT_GRAMMARS names folders by absolute paths, or relative to didact's checkout")
        })?;
        let visible = entries.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let is_language = |path: &PathBuf| FILES.iter().any(|file| path.join(file).exists());
        folders.extend(visible.map(|entry| entry.path()).filter(is_language));
    }
    folders.sort_by_key(|folder| folder.file_name().map(ToOwned::to_owned));
    match folders.windows(2).find(|pair| pair[0].file_name() == pair[1].file_name()) {
        Some(pair) => Err(Mistake::in_path(&pair[1], format!("{} has the same name", pair[0].display()))
            .help("a folder's name is its language's name: rename one of them")),
        None => Ok(folders),
    }
}

const FILES: [&str; 3] = ["rules.toml", "tokens.toml", "syntax.lalrpop"];

/// The passes over one folder.
fn language(folder: &Path, shipped: &Path, shared: &Shared, out: &Path) -> Outcome<Language> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if !name.chars().all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter)) {
        return Err(Mistake::in_path(folder, "this name cannot be a language's")
            .help("use ASCII letters, digits, `-` and `_`"));
    }
    let [rules_file, tokens_file, syntax_file] = FILES.map(|file| File::read(&folder.join(file)));
    let (rules_file, tokens_file, syntax_file) = (rules_file?, tokens_file?, syntax_file?);

    let rules = rules::read(&rules_file, &shared.schema)?;
    let prelude = prelude(folder, &rules)?;
    let names = statics::Names { schema: &shared.schema, rules: &rules, prelude: prelude.as_ref() };
    let rules_static = names.expression(&rules, "Rules")?;
    let tokens = tokens::read(&tokens_file, &shared.schema)?;
    let tokens_static = names.expression(&tokens.table, "Tokens")?;
    rules::check(&rules, &tokens)?;
    let dfa = dfa::build(&tokens)?;
    let grammar = grammar::parse(&syntax_file, &shared.common)?;
    let actions = actions::translate(&grammar, &shared.ast, &tokens, &rules)?;
    open::check(&rules, &grammar, &shared.ast)?;
    let parser = parser::generate(&grammar, &actions, &tokens, &out.join(format!("parser-{name}.lalrpop")))?;

    let prelude = prelude.map(|file| (file.path.display().to_string(), file.text));
    let module = format!(
        "#[allow(unused, clippy::all, clippy::undocumented_unsafe_blocks)]\n\
         mod parser {{ include!({parser:?}); }}\n{token_type}\n\
         pub static LANGUAGE: Language = Language {{\n\
         name: {name:?},\nrules: {rules_static},\ntokens: {tokens_static},\n{terminals}\nmodes: &[{dfa}],\nprelude: {prelude:?},\n\
         syntax: {syntax:?},\nhas_entry: {has_entry},\n\
         advance: parser::{start}Parser::advance,\n\
         parse: |tree, tokens| parser::{start}Parser::drive(tree, tokens).or_else(|tokens| \
         parser::{start}Parser::new().parse(tree, tokens.map(Lexeme::spanned))).map_err(|error| tree.gave_up(error)).ok(),\n}};\n",
        token_type = tokens.token_type(),
        terminals = tokens.statics(),
        syntax = syntax_file.text,
        has_entry = actions.values().any(|action| action.code.contains("StmtKind::Entry(")),
        start = grammar.start().name,
    );
    Ok(Language { name, is_shipped: folder.starts_with(shipped), module })
}

/// The file `prelude.EXTENSION`, if the folder has one.
fn prelude(folder: &Path, rules: &table::Value) -> Outcome<Option<File>> {
    let mut paths = rules["extensions"]
        .items()
        .iter()
        .map(|extension| folder.join(format!("prelude.{}", extension.text())));
    paths.find(|path| path.exists()).map(|path| File::read(&path)).transpose()
}

fn registry(languages: &[Language]) -> String {
    let (mut text, mut list) = (String::new(), String::new());
    let (shipped, others): (Vec<_>, Vec<_>) = languages.iter().partition(|language| language.is_shipped);
    for language in shipped.into_iter().chain(others) {
        let module = format!("language_{}", language.name.replace('_', "__").replace('-', "_"));
        text += &format!("#[allow(non_snake_case)]\nmod {module} {{\nuse super::*;\n{}}}\n", language.module);
        list += &format!("&{module}::LANGUAGE, ");
    }
    format!("{text}pub static LANGUAGES: &[&Language] = &[{list}];\n")
}

/// Leaves a file that is already right untouched, so that nothing is compiled again for it.
fn write(path: &Path, text: &str) -> Outcome<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    fs::write(path, text).map_err(|error| Mistake::in_path(path, format!("cannot write this file: {error}")))
}

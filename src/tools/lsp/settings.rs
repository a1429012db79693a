//! What a document holds, and with which options. The `flags` files around it are read as `didact test` reads them,
//! and come after the editor's settings, since they are nearer to the file.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::back::Target;
use crate::base::source::Source;
use crate::front::language::{Dialect, Language};
use crate::pipeline::Kind;
use crate::tools::test::flags::Flags;

/// Wrong settings are left out, and come back as a complaint.
pub fn kind_of(uri: &str, language_id: &str, text: &str, settings: &Value) -> (Option<Kind>, Option<String>) {
    let path = path_of(uri);
    let folder = path.parent().filter(|_| uri.starts_with("file:"));
    let (flags, mut complaint) = match folder.map(|folder| Flags::of(folder, &[])) {
        Some(Err(failure)) => (Flags::default(), failure.message),
        flags => (flags.and_then(Result::ok).unwrap_or_default(), None),
    };
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let named = language_id.strip_prefix("didact-").unwrap_or(language_id);
    let language =
        flags.language.or_else(|| Language::named(named)).or_else(|| Language::with_extension(&extension));
    let Some(language) = language.filter(|_| Target::with_extension(&extension).is_none()) else {
        // A machine can have the name of a language, so an editor names an assembly by its extension.
        let target = Target::of_file(&extension, &Source::new("", text.into()))
            .or_else(|| Target::with_extension(named));
        let unknown = || {
            format!(
                "cannot tell what `{}` holds; name its language with `--lang` in a file `flags`",
                path.display()
            )
        };
        return (target.map(Kind::Assembly), complaint.or_else(|| target.is_none().then(unknown)));
    };
    let own = &settings["options"][language.name];
    let listed = |key: &str| {
        own[key].as_array().into_iter().flatten().filter_map(Value::as_str).map(str::to_string).collect()
    };
    let mut dialect = Dialect::new(language);
    for (enable, disable) in
        [(listed("enable"), listed("disable")), (flags.options("--enable"), flags.options("--disable"))]
    {
        match dialect.with_options(&enable, &disable) {
            Ok(changed) => dialect = changed,
            Err(mistake) => complaint = Some(mistake),
        }
    }
    (Some(Kind::Source(dialect)), complaint)
}

/// The path of a URI, with its `%` escapes undone.
fn path_of(uri: &str) -> PathBuf {
    let path = uri.split_once("://").map_or(uri, |(_, rest)| rest.find('/').map_or(rest, |at| &rest[at..]));
    let mut pieces = path.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend(format!("%{piece}").bytes()),
        }
    }
    let path = String::from_utf8_lossy(&bytes);
    // A drive's letter follows a slash.
    Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path }).to_path_buf()
}

//! Types as a rules table writes them: a name, `?` and a name, a type variable, or a pattern such as `list<T>`.

use super::file::Outcome;
use super::statics::position;
use super::table::Value;

#[derive(Clone, PartialEq)]
pub enum Pattern {
    /// An index into `types`, with the type's representation.
    Named(usize, String),
    Variable(char),
    Applied(&'static str, Vec<Pattern>),
}

/// Each constructor, its name in Rust, and whether it takes one type or a list of them.
const CONSTRUCTORS: [(&str, &str, bool); 6] = [
    ("list", "List", true),
    ("array", "Array", true),
    ("flat", "Flat", true),
    ("union", "Union", false),
    ("function", "Function", false),
    ("join", "Join", false),
];

pub fn read(rules: &Value, written: &Value) -> Outcome<Pattern> {
    parse(written.text(), &|name| {
        let index = position(written, "type", name, rules["types"].keys())?;
        Ok(Pattern::Named(index, rules["types"][name]["repr"].text().to_string()))
    })
}

/// A pattern of a primitive or a generic operation, whose names are representations.
pub fn of_signature(text: &str) -> Pattern {
    let named = |name: &str| Ok(Pattern::Named(0, name.to_string()));
    let is_word = |name: &str| name.chars().all(|letter| letter.is_ascii_lowercase());
    parse(text, &|name| {
        if is_word(name) { named(name) } else { Err(super::Mistake::in_path("".as_ref(), name)) }
    })
    .unwrap_or(Pattern::Variable('?'))
}

/// A type of the table can have any name, so `named` is asked first.
fn parse(text: &str, named: &dyn Fn(&str) -> Outcome<Pattern>) -> Outcome<Pattern> {
    let text = text.trim();
    let unknown = match named(text) {
        Ok(pattern) => return Ok(pattern),
        Err(unknown) => unknown,
    };
    if let Some(inner) = text.strip_prefix('?') {
        return Ok(Pattern::Applied("?", vec![parse(inner, named)?]));
    }
    match text.as_bytes() {
        [letter] if letter.is_ascii_uppercase() => return Ok(Pattern::Variable(char::from(*letter))),
        b"range" => return Ok(Pattern::Applied("range", Vec::new())),
        _ => {}
    }
    let Some((name, inside)) = text.strip_suffix('>').and_then(|text| text.split_once('<')) else {
        return Err(unknown);
    };
    let mut depth = 0;
    let parts = inside.split(|letter| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        letter == ',' && depth == 0
    });
    let parts = parts.map(|part| parse(part, named)).collect::<Outcome<Vec<_>>>()?;
    match CONSTRUCTORS.iter().find(|(known, _, takes_one)| *known == name && (!takes_one || parts.len() == 1)) {
        Some((name, ..)) => Ok(Pattern::Applied(name, parts)),
        None => Err(unknown.help("the patterns are `list<T>`, `array<T>`, `flat<T>`, `union<A,B>`, `function<A,R>` and `join<A,B>`")),
    }
}

impl Pattern {
    /// A constant `TypeRef`.
    pub fn rust(&self) -> String {
        match self {
            Pattern::Named(index, _) => format!("TypeRef::Named({index})"),
            Pattern::Variable(letter) => format!("TypeRef::Variable(b'{letter}')"),
            Pattern::Applied(name, parts) => {
                let parts = parts.iter().map(Pattern::rust).collect::<Vec<_>>().join(", ");
                match CONSTRUCTORS.iter().find(|(known, ..)| known == name) {
                    Some((_, rust, true)) => format!("TypeRef::{rust}(&{parts})"),
                    Some((_, rust, false)) => format!("TypeRef::{rust}(&[{parts}])"),
                    None if *name == "?" => format!("TypeRef::Optional(&{parts})"),
                    None => "TypeRef::Range".to_string(),
                }
            }
        }
    }

    pub fn variables(&self) -> Vec<char> {
        match self {
            Pattern::Named(..) => Vec::new(),
            Pattern::Variable(letter) => vec![*letter],
            Pattern::Applied(_, parts) => parts.iter().flat_map(Pattern::variables).collect(),
        }
    }

    /// Whether a value of the type `given` is held as this pattern asks. Its variables are bound on the way.
    pub fn takes(&self, given: &Pattern, bound: &mut Vec<(char, Pattern)>) -> bool {
        match (self, given) {
            (Pattern::Variable(letter), _) => match bound.iter().find(|(known, _)| known == letter) {
                Some((_, earlier)) => earlier == given,
                None => {
                    bound.push((*letter, given.clone()));
                    true
                }
            },
            (Pattern::Named(_, wanted), Pattern::Named(_, held)) => wanted == held,
            (Pattern::Applied(name, parts), Pattern::Applied(other, given)) => {
                name == other
                    && parts.len() == given.len()
                    && parts.iter().zip(given).all(|(part, given)| part.takes(given, bound))
            }
            _ => false,
        }
    }
}

/// It shows how values are held, and not which type they have.
impl std::fmt::Display for Pattern {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Pattern::Named(_, repr) => write!(out, "{repr}"),
            Pattern::Variable(letter) => write!(out, "{letter}"),
            Pattern::Applied(name, parts) => {
                let parts = parts.iter().map(Pattern::to_string).collect::<Vec<_>>().join(",");
                if matches!(*name, "?" | "range") {
                    write!(out, "{name}{parts}")
                } else {
                    write!(out, "{name}<{parts}>")
                }
            }
        }
    }
}

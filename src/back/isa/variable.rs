//! A running program's variables, as a debugger sees them on any machine.

/// One variable, as distinct from others of its name.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// It lasts no longer than this many calls are in progress.
    pub depth: usize,
    /// Where its machine finds it again.
    pub place: (usize, usize),
}

impl Variable {
    /// The one of a machine's listed variables that a name means. Case and blanks do not matter,
    /// unless they tell two apart.
    pub fn among(listed: Vec<(String, String)>, depth: usize, name: &str) -> Option<Variable> {
        let squeezed = |name: &str| name.replace(' ', "").to_ascii_lowercase();
        let wanted = squeezed(name);
        let alike = listed.into_iter().map(|(known, _)| known).filter(|known| squeezed(known) == wanted);
        Some(Variable { name: alike.min_by_key(|known| known != name)?, depth, place: (0, 0) })
    }

    /// A part of the machine itself, which outlasts every call.
    pub fn of_machine(name: &str) -> Variable {
        Variable { name: name.to_string(), depth: 0, place: (0, 0) }
    }
}

/// What a look at a [`Variable`] finds.
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// The digest covers what is left out of a long text.
    Value {
        text: String,
        digest: u64,
    },
    Unset,
    /// Its scope has ended.
    Gone,
    /// The subscripts do not fit it, for this reason.
    Misfit(String),
}

impl Reading {
    /// The reading of one of a machine's listed variables.
    pub fn among(listed: Vec<(String, String)>, variable: &Variable, subscripts: &[i64]) -> Reading {
        let found = listed.into_iter().find(|(name, _)| *name == variable.name);
        Reading::scalar(found.map(|(_, value)| value), subscripts)
    }

    /// The reading of a variable that takes no subscripts.
    pub fn scalar(text: Option<String>, subscripts: &[i64]) -> Reading {
        match text {
            None => Reading::Gone,
            Some(_) if !subscripts.is_empty() => Reading::Misfit("it is not an array".to_string()),
            Some(text) => Reading::Value { text, digest: 0 },
        }
    }
}

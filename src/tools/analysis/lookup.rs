//! What a name can mean at a place, going by the index and the words before it. It serves where the checker has
//! not been: at the cursor, and on the lines with syntax errors.

use std::cmp::Reverse;

use super::roles::{BUILTIN, LABEL, MEMBER, NEW, Role, Roles, TYPE, VALUE};
use super::{Analysis, Colour};
use crate::base::source::Span;
use crate::front::index::{Declaration, Sort};
use crate::front::language::Dialect;
use crate::pipeline::Kind;

impl Analysis {
    pub(super) fn roles(&self, dialect: Dialect) -> &Roles {
        self.roles.get_or_init(|| Roles::of(dialect))
    }

    /// The roles of a name that starts at an offset.
    pub(super) fn role_at(&self, dialect: Dialect, start: u32) -> Role {
        let previous = self.previous(self.words_before(start)).map(|index| self.words[index]);
        // The layout may put tokens of its own between two lines.
        let is_apart = |end| {
            dialect.language.tokens.layout.is_some()
                && self.source.slice(Span { start: end, end: start }).contains(&b'\n')
        };
        let terminal = previous.filter(|word| !is_apart(word.span.end)).and_then(|word| word.terminal);
        terminal.map_or(VALUE | TYPE, |kind| self.roles(dialect).after[usize::from(kind)])
    }

    /// The declarations that `wanted` takes, of those that a name at `start` can mean. The innermost come first.
    pub(super) fn candidates(
        &self,
        dialect: Dialect,
        start: u32,
        wanted: impl Fn(&Declaration) -> bool,
    ) -> Vec<usize> {
        let (role, all) = (self.role_at(dialect, start), &self.index.declarations);
        if role & MEMBER != 0 {
            let dot = self.previous(self.words_before(start));
            let checked = self.index.receivers.iter().find(|(name, _)| *name == start).map(|(_, ty)| *ty);
            let receiver = checked.or_else(|| self.type_before(dialect, dot?));
            return receiver
                .into_iter()
                .flat_map(|ty| self.index.members(ty))
                .filter(|id| wanted(&all[*id]))
                .collect();
        }
        let is_visible = self.index.visibility(start, self.anchor(dialect, start));
        let fits = |own: &Declaration| match own.sort {
            Sort::Builtin if role & BUILTIN != 0 => true,
            Sort::Type if role & TYPE != 0 => is_visible(own),
            Sort::Type => role & VALUE != 0 && own.is_in_file() && is_visible(own),
            _ => role & VALUE != 0 && is_visible(own),
        };
        let mut found: Vec<usize> =
            (0..all.len()).filter(|id| wanted(&all[*id]) && fits(&all[*id])).collect();
        found.sort_by_key(|id| (Reverse(all[*id].scope.start), all[*id].scope.end));
        if role & LABEL != 0 {
            found.extend(self.labels(dialect, start).into_iter().flatten().filter(|id| wanted(&all[*id])));
        }
        found
    }

    /// The fields of the type, or the parameters of the function, that is named before the brackets around a place.
    fn labels(&self, dialect: Dialect, start: u32) -> Option<Vec<usize>> {
        let (all, mut depth) = (&self.index.declarations, 0);
        let opener = self.words[..self.words_before(start)].iter().rposition(|word| {
            depth += i32::from(word.nesting);
            depth > 0
        })?;
        let owner = &all[self.name_before(dialect, opener)?.0];
        if owner.sort == Sort::Type {
            return Some(self.index.members(owner.ty?).filter(|id| all[*id].sort == Sort::Field).collect());
        }
        let is_inside = |own: &Declaration| (owner.extent.start..owner.extent.end).contains(&own.span.start);
        let mut parameters: Vec<usize> =
            (0..all.len()).filter(|id| all[*id].sort == Sort::Parameter && is_inside(&all[*id])).collect();
        // The others are those of inner functions.
        let outermost = parameters.iter().map(|id| all[*id].scope.start).min();
        parameters.retain(|id| Some(all[*id].scope.start) == outermost);
        Some(parameters)
    }

    /// Where blocks end with their last statement, a new line after it is outside them all. It belongs with the
    /// nearest line above that is indented no more, and this is a place on that one.
    fn anchor(&self, dialect: Dialect, offset: u32) -> u32 {
        let number = self.source.line_of(Span { start: offset, end: offset });
        let Some(number) = number.filter(|_| dialect.language.tokens.layout.is_some()) else { return offset };
        let indentation = |line: Span| {
            self.source.slice(line).iter().take_while(|byte| byte.is_ascii_whitespace()).count() as u32
        };
        let own = indentation(Span { end: offset, ..self.source.line(number) });
        let above = (1..number).rev().map(|number| self.source.line(number)).find_map(|line| {
            let first = self.words.get(self.words_before(line.start))?;
            let counts =
                first.span.start < line.end && first.colour != Colour::Comment && indentation(line) <= own;
            counts.then_some((first.span, indentation(line)))
        });
        match above {
            Some((first, indentation)) if indentation == own => first.start,
            Some((first, _)) => first.end,
            None => offset,
        }
    }

    /// The type of the name, call or element that ends before a word.
    fn type_before(&self, dialect: Dialect, word: usize) -> Option<usize> {
        let (id, subscripts) = self.name_before(dialect, word)?;
        (0..subscripts).try_fold(self.index.declarations[id].ty?, |ty, _| self.index.types[ty].element)
    }

    /// The declaration of the name before a word, past any brackets, and how many of those are subscripts.
    fn name_before(&self, dialect: Dialect, word: usize) -> Option<(usize, usize)> {
        let (mut last, mut subscripts) = (self.previous(word)?, 0);
        while self.words[last].nesting < 0 {
            let mut depth = 0;
            let opener = self.words[..=last].iter().rposition(|word| {
                depth += i32::from(word.nesting);
                depth == 0
            })?;
            subscripts += usize::from(self.text(self.words[opener].span) == "[");
            last = self.previous(opener)?;
        }
        let span = self.words[last].span;
        let id = self.mention_in(span).or_else(|| {
            // A receiver that is not written has a declaration, but no mentions.
            let (name, is_visible) =
                (self.text(span), self.index.visibility(span.start, self.anchor(dialect, span.start)));
            self.index.declarations.iter().rposition(|own| own.name == name && is_visible(own))
        })?;
        Some((id, subscripts))
    }

    /// The declaration that a word mentions.
    pub(super) fn mention_in(&self, word: Span) -> Option<usize> {
        let mentions = &self.index.mentions;
        let (span, id) = mentions.get(mentions.partition_point(|(span, _)| span.start < word.start))?;
        (span.end <= word.end).then_some(*id)
    }

    /// Adds the mentions that errors have kept from the checker.
    pub(super) fn look_up_the_rest(&mut self) {
        /// Each costs a pass over the declarations.
        const MOST_NAMES: usize = 500;
        let Kind::Source(dialect) = self.kind else { return };
        let language = dialect.language;
        let is_open = |word: &&super::Word| {
            word.colour == Colour::Name
                && self.mention_in(word.span).is_none()
                && self.role_at(dialect, word.span.start) & !NEW != 0
        };
        let open: Vec<_> = self.words.iter().filter(is_open).take(MOST_NAMES).copied().collect();
        for word in open {
            let span = self.letters(&word);
            let name = self.text(span);
            let is_named = |own: &Declaration| {
                own.name == name || (language.tokens.ignore_case && own.name.eq_ignore_ascii_case(&name))
            };
            if let Some(&id) = self.candidates(dialect, word.span.start, is_named).first() {
                let at = self.index.mentions.partition_point(|(other, _)| other.start < span.start);
                self.index.mentions.insert(at, (span, id));
            }
        }
    }
}

//! What one program dwells on. Programs that each favour a few constructs find more than programs that are all alike.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::holes::Hole;
use super::{Writer, Written};
use crate::base::random::Random;
use crate::front::language::Problem;
use crate::tools::generate::ways::{Way, Ways, built, unwrapped};
use crate::tools::grammar::{Production, Sort, Symbol};

/// A rule that the writer can break on purpose, and the constructs that give it the chance. The language must have the first.
pub type Slip = (Problem, &'static [&'static str]);

/// These are the mistakes that a blind change of a finished program seldom makes.
pub const SLIPS: &[Slip] = &[
    (Problem::AssignedConstant, &["Assign", "Constant", "Constants", "Function"]),
    (Problem::AssignedConstant, &["AssignAll", "Function"]),
    (Problem::AssignedParameter, &["Parameter", "Function", "Routine"]),
    (Problem::BadBounds, &["ArrayOf"]),
    (Problem::BadBounds, &["Bounds"]),
    (Problem::BadBounds, &["Definition"]),
    (Problem::BadMethod, &["ClassOf", "Define", "Sequence"]),
    (Problem::BadType, &["Named"]),
    (Problem::CannotInfer, &["Inferred", "Routine"]),
    (Problem::CannotInfer, &["Optional", "Constant"]),
    (Problem::DuplicateName, &["Use"]),
    (Problem::EntrySignature, &["Parameter"]),
    (Problem::ForwardMismatch, &["Forward"]),
    (Problem::IncompleteMatch, &["Match"]),
    (Problem::LateParent, &["ClassOf", "Define", "Sequence"]),
    (Problem::MissingReturn, &["Return", "Function", "Routine"]),
    (Problem::NoLoop, &["Break"]),
    (Problem::NoValue, &["Return", "Function"]),
    (Problem::NotAFunction, &["Function"]),
    (Problem::NotAVariable, &["Function"]),
    (Problem::NotConstant, &["Constants"]),
    (Problem::ReturnOutsideFunction, &["Lambda", "FunctionOf"]),
    (Problem::ShadowedName, &["If"]),
    (Problem::TakenName, &["Function"]),
    (Problem::UnknownMember, &["ClassOf", "Define", "Sequence"]),
    (Problem::UnusedResult, &["Return", "Function"]),
    (Problem::WrongReturn, &["Return", "Function"]),
    (Problem::WrongSubscripts, &["Element"]),
    (Problem::WrongSubscripts, &["Index"]),
    (Problem::ZeroStep, &["Range", "ForEach"]),
];

pub struct Aims<'a> {
    /// Decides which constructs the program favours and which it does without.
    pub taste: u64,
    /// Any one production, so that the rare ones have their turn, and some that lead to it.
    focus: Vec<&'a Production>,
    has_insisted: bool,
    slip: Option<Slip>,
}

impl<'a> Aims<'a> {
    /// The seed `theme` chooses the focus.
    pub fn new(ways: &Ways<'a>, theme: u64, taste: u64, slip: Option<Slip>) -> Aims<'a> {
        const FARTHEST: usize = 8;
        let mut random = Random::new(theme, 0);
        let mut focus = Vec::from_iter(random.pick(&ways.reached));
        while let Some(inner) = focus.last().map(|inner| inner.rule)
            && focus.len() < if ways.grammar.rules[inner].sort == Sort::Other { FARTHEST } else { 2 }
        {
            let leads =
                |outer: &&&Production| outer.rule != inner && outer.symbols.contains(&Symbol::Rule(inner));
            let Some(outer) = random.pick_from(ways.reached.iter().filter(leads)) else { break };
            focus.push(outer);
        }
        Aims { taste, focus, has_insisted: false, slip }
    }

    pub fn has_focus(&self, way: &Way) -> bool {
        way.chain.iter().any(|production| self.focus.iter().any(|own| std::ptr::eq(*own, *production)))
    }
}

impl<'a> Writer<'a> {
    /// At the first statement that is of the focus's own rule, tries several times for one that takes the focus.
    pub(super) fn insist(&mut self, hole: Hole<'a>) -> Written {
        const TRIES: usize = 8;
        let (&focus, (_, rule)) = (self.aims.focus.first()?, hole.rule()?);
        if rule != focus.rule || std::mem::replace(&mut self.aims.has_insisted, true) {
            return None;
        }
        let has_taken =
            |writer: &Self| writer.way_of(hole).is_some_and(|way| std::ptr::eq(way.chain[0], focus));
        (0..TRIES)
            .find_map(|_| self.or_undo(|writer| writer.statement(hole, true).filter(|()| has_taken(writer))))
    }

    /// A weight for a constructor, an operation or a type.
    pub(super) fn liking(&self, construct: &str) -> u32 {
        let Aims { taste, focus, slip, .. } = &self.aims;
        if construct.is_empty() {
            8
        } else if slip.is_some_and(|(_, constructs)| constructs.contains(&construct))
            || focus.iter().any(|production| built(unwrapped(&production.term).0) == construct)
        {
            64
        } else {
            [1, 1, 1, 8, 8, 8, 8, 32][FixedState::with_seed(*taste).hash_one(construct) as usize % 8]
        }
    }

    /// Whether the program is meant to have this mistake. The judge drops all its instances but the first.
    pub(super) fn slips(&self, problem: Problem) -> bool {
        self.aims.slip.is_some_and(|(own, _)| own == problem)
    }
}

//! Writes a random program by running the grammar's actions backwards.
//!
//! The writer knows the syntax tree, which all languages share, and the tables. It knows no syntax. To write
//! "a sum of two integers" at some [`Hole`], it looks for a way from that hole's rule to an action that builds
//! `Binary` with `+`, and the operands of that action are the next holes. Where there is no way, it thinks of
//! something else. It keeps track of names and types only roughly: the checker has the last word.
//!
//! | File | Job |
//! |---|---|
//! | `aims` | what the program dwells on, and the rule that it breaks |
//! | `holes` | choosing ways, and the shapes of lists |
//! | `plans` | trees that are decided before they are written |
//! | `known` | the names in scope |
//! | `types` | choosing a type, and writing one |
//! | `values`, `literals`, `operations`, `matches` | expressions |
//! | `blocks`, `statements`, `loops` | statements, and making sure that they print what they compute and end |
//! | `variables`, `functions`, `records` | declarations |
//! | `tokens` | the finished derivation as tokens |

mod aims;
mod blocks;
mod functions;
mod holes;
mod known;
mod literals;
mod loops;
mod matches;
mod operations;
mod plans;
mod records;
mod statements;
mod tokens;
mod types;
mod values;
mod variables;

pub use aims::{Aims, SLIPS, Slip};
use bumpalo::Bump;
use holes::{Filling, Hole};
use known::{Context, Known};
use plans::Plan;
use types::Ty;

use super::draft::Token;
use super::spelling::Speller;
use super::vocabulary::Vocabulary;
use super::ways::Ways;
use crate::base::random::Random;
use crate::front::language::{Dialect, Policy, Problem, Rules, Severity, Topic};
use crate::tools::grammar::{Production, Symbol, Term};

/// `None` is a dead end, after which the caller tries something else.
type Written = Option<()>;

/// Something to try at a hole: a constructor that the hole must offer, or none, and how likely it is.
type Idea<'a, Goal> = (&'static str, u32, fn(&mut Writer<'a>, Hole<'a>, Goal) -> Written);

struct Writer<'a> {
    arena: &'a Bump,
    dialect: &'a Dialect,
    rules: &'static Rules,
    policy: &'a Policy,
    ways: &'a Ways<'a>,
    speller: &'a Speller,
    vocabulary: &'a Vocabulary,
    random: &'a mut Random,
    aims: Aims<'a>,

    /// The derivation so far: a slot for each symbol of each head.
    slots: Vec<Filling<'a>>,
    /// How many more ways may be tried.
    fuel: usize,
    /// About how many more statements the program should have.
    room: usize,
    /// How many operators an expression may have.
    richness: usize,

    known: Known<'a>,
    context: Context<'a>,
    /// The statement that must come next, such as the loop after its counter.
    follow_up: Option<Plan<'a>>,
    truth: Ty<'a>,
    integer: Ty<'a>,
    /// What a procedure gives.
    nothing: Ty<'a>,
}

/// The tokens of a program of about `size` statements.
pub fn write(
    dialect: &Dialect,
    ways: &Ways,
    speller: &Speller,
    vocabulary: &Vocabulary,
    size: usize,
    aims: Aims,
    random: &mut Random,
) -> Option<Vec<Token>> {
    let root = Production {
        rule: 0,
        symbols: vec![Symbol::Rule(0)],
        term: Term::Symbol(0),
        alternative: None,
        spelt: Vec::new(),
        apart: None,
    };
    let (arena, policy) = (Bump::new(), &dialect.policy);
    let mut writer = Writer {
        arena: &arena,
        dialect,
        rules: &dialect.language.rules,
        policy,
        ways,
        speller,
        vocabulary,
        aims,
        richness: random.between(1, 3 + size / 4),
        random,
        slots: vec![Filling::Empty],
        fuel: 500 + 300 * size,
        room: size,
        known: Known::default(),
        context: Context::default(),
        follow_up: None,
        truth: Ty::plain(policy.condition),
        integer: Ty::plain(policy.integer),
        nothing: policy.nothing.map_or(Ty::Void, Ty::plain),
    };
    writer.make(Hole::root(&root), "Program", |writer, [body]| writer.program(body))?;
    writer.tokens()
}

impl<'a> Writer<'a> {
    /// Tries the ideas that the hole has room for, in a random order, until one works.
    fn try_ideas<Goal: Copy>(&mut self, hole: Hole<'a>, goal: Goal, ideas: &[Idea<'a, Goal>]) -> Written {
        self.fuel = self.fuel.checked_sub(1)?;
        let possible = ideas.iter().filter(|(needed, ..)| needed.is_empty() || self.offers(hole, needed));
        let mut left = possible.map(|(needed, weight, idea)| (weight * self.liking(needed), *idea)).collect();
        while let Some(idea) = self.random.draw(&mut left) {
            if idea(self, hole, goal).is_some() {
                return Some(());
            }
        }
        None
    }

    /// Gives up on some work after so many ways, so that one dead end does not use up all the fuel.
    fn within(&mut self, ways: usize, work: impl FnOnce(&mut Self) -> Written) -> Written {
        let reserve = self.fuel.saturating_sub(ways);
        self.fuel -= reserve;
        let written = work(self);
        self.fuel += reserve;
        written
    }

    fn has(&self, constructor: &str) -> bool {
        self.ways.constructors.contains(constructor)
    }

    /// Whether the language accepts a program that has this problem, or the program is meant to have it.
    fn tolerates(&self, topic: impl Into<Topic<'a>>) -> bool {
        let topic = topic.into();
        self.slips(topic.problem) || self.dialect.severity(topic) == Severity::Allow
    }

    fn forbids(&self, problem: Problem) -> bool {
        !self.tolerates(problem)
    }

    fn list<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    fn text(&self, text: impl ToString) -> &'a str {
        self.arena.alloc_str(&text.to_string())
    }
}

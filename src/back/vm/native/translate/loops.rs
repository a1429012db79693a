//! The head of a loop is translated before the jumps back to it, so it rests on assumptions. They start
//! hopeful: nothing changes. A jump back that breaks one weakens it, and the whole translation starts again.
//!
//! The body also leaves wishes for the next attempt: work that would be better done once, before the loop.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir;
use foldhash::{HashMap, HashSet};

use super::Translator;
use super::datum::{Datum, Form};
use super::exits::Doubt;
use super::interval::Interval;
use super::state::{Cell, Held, State, Zone};
use super::views::Kind;

/// A loop, by the address of its head and the path of inlined calls that leads to it.
type Site = (usize, u64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wish {
    /// Load the cell.
    Hold,
    /// Check that it is a small number of this form.
    Number(Form),
    /// Look up its handle.
    View(Kind),
}

/// What a loop does to a cell that it does not leave alone.
#[derive(Clone, Copy)]
enum Fate {
    /// It is not held at a jump back.
    Lost,
    Varies {
        form: Form,
        /// The values that jumps back may bring, and those that they brought in the latest attempt.
        allowed: Option<Interval>,
        brought: Option<Interval>,
    },
}

#[derive(Default)]
pub struct Assumptions {
    wishes: HashSet<(Site, Cell, Wish)>,
    /// How many of them the fates were found with.
    granted: usize,
    fates: HashMap<(Site, Cell), Fate>,
    /// The loops in which views stop holding.
    forgetful: HashSet<Site>,
    is_broken: bool,
    is_narrowed: bool,
}

impl Assumptions {
    /// Whether the attempt that has just ended is right, and as good as any. If not, prepares the next.
    pub fn have_held(&mut self) -> bool {
        if self.granted < self.wishes.len() {
            (self.granted, self.is_broken, self.is_narrowed) = (self.wishes.len(), true, false);
            self.fates.clear();
        }
        // A range that grows is at once given all the room there is. Then, once, it is cut back to what was needed.
        let narrows = !self.is_broken && !std::mem::replace(&mut self.is_narrowed, true);
        for fate in self.fates.values_mut() {
            if let Fate::Varies { allowed, brought, .. } = fate
                && let Some(needed) = brought.take()
                && narrows
            {
                let narrower = allowed.and_then(|allowed| allowed.meet(needed));
                self.is_broken |= std::mem::replace(allowed, narrower) != narrower;
            }
        }
        !std::mem::take(&mut self.is_broken)
    }
}

/// A loop whose head has been translated, and whose last block has not.
pub struct Loop {
    site: Site,
    /// The position of its last block.
    pub end: usize,
    block: ir::Block,
    parameters: Vec<(Cell, Form)>,
    state: State,
}

impl Translator<'_> {
    pub(super) fn wish_in_every_loop(&mut self, cell: Cell, wish: Wish) {
        self.lessons.assumptions.wishes.extend(self.loops.iter().map(|open| (open.site, cell, wish)));
    }

    /// Leaves a wish with the loops at whose heads the value is there already.
    pub(super) fn wish(&mut self, value: ir::Value, wish: Wish) {
        for open in &self.loops {
            let holders = open.state.held.iter().filter(|held| held.datum.value == value);
            self.lessons.assumptions.wishes.extend(holders.map(|held| (open.site, held.cell, wish)));
        }
    }

    fn is_wished(&self, cell: Cell, wish: Wish) -> bool {
        self.lessons.assumptions.wishes.contains(&((self.address, self.frame.path), cell, wish))
    }

    fn fate(&self, cell: Cell) -> Option<Fate> {
        self.lessons.assumptions.fates.get(&((self.address, self.frame.path), cell)).copied()
    }

    pub(super) fn open_loop(&mut self, end: usize) {
        let site = (self.address, self.frame.path);
        let is_forgetful = self.lessons.assumptions.forgetful.contains(&site);
        if is_forgetful {
            self.state.memo.views.clear();
        }
        self.state.memo.slots.clear();
        self.grant_wishes(site, is_forgetful);

        let (block, mut parameters, mut held) = (self.new_block(), Vec::new(), Vec::new());
        for own @ Held { cell, datum, bit, is_saved } in self.state.held.clone() {
            match self.fate(cell) {
                Some(Fate::Varies { form, allowed, .. }) if bit != 0 || self.is_wished(cell, Wish::Hold) => {
                    let form = form.join(datum.form);
                    let range = allowed.into_iter().fold(datum.range_as(form), Interval::join);
                    let value = self.cursor.func.dfg.append_block_param(block, form.held_as());
                    parameters.push((cell, form));
                    held.push(Held {
                        datum: Datum::new(value, form).within(range),
                        is_saved: bit == 0,
                        ..own
                    });
                }
                // One store here spares one at every exit and call in the loop.
                fate => {
                    (!is_saved).then(|| self.save(cell, datum));
                    held.extend(fate.is_none().then_some(Held { is_saved: true, ..own }));
                }
            }
        }
        self.jump_with(block, &parameters);
        self.cursor.goto_bottom(block);
        self.state.held = held;
        self.loops.push(Loop { site, end, block, parameters, state: self.state.clone() });
    }

    fn grant_wishes(&mut self, site: Site, is_forgetful: bool) {
        let wishes = self.lessons.assumptions.wishes.iter();
        let mut cells: Vec<Cell> = wishes
            .filter(|(own, _, wish)| *own == site && *wish == Wish::Hold)
            .map(|(_, cell, _)| *cell)
            .collect();
        cells.sort_unstable();
        let (live, frame_end) = (self.frame.plan.live(self.address), self.frame.offset + self.frame.words);
        for cell in cells {
            let is_there = (cell.0 != Zone::Frame || cell.1 < frame_end) && self.bit(cell) & !live == 0;
            match cell.0 {
                _ if !is_there
                    || self.state.get(cell).is_some()
                    || matches!(self.fate(cell), Some(Fate::Lost)) => {}
                Zone::Outer(_) => self.guess(cell, |code, _| _ = code.fetch(cell)),
                Zone::Frame | Zone::Global => _ = self.fetch(cell),
            }
        }
        for cell in self.state.held.iter().map(|held| held.cell).collect::<Vec<_>>() {
            let fate = self.fate(cell);
            let form = [Form::Small, Form::Float, Form::Word]
                .into_iter()
                .find(|form| self.is_wished(cell, Wish::Number(*form)));
            let kind =
                [Kind::Object, Kind::Text].into_iter().find(|kind| self.is_wished(cell, Wish::View(*kind)));
            match (fate, kind, form) {
                (Some(Fate::Lost), ..) => {}
                (None, Some(kind), _) if !is_forgetful => self.guess(cell, |code, _| {
                    let handle = code.read_cell(cell);
                    let handle = code.convert(handle, Form::Word);
                    code.view_of(handle, kind);
                }),
                (_, None, Some(form)) => {
                    let stays_float = matches!(fate, Some(Fate::Varies { form: Form::Float, .. }));
                    self.guess(cell, |code, misses| code.guess_number(cell, form, misses > 0, stays_float))
                }
                _ => {}
            }
        }
    }

    /// Does work whose checks may fail though the program is right. It is told how often they have.
    fn guess(&mut self, cell: Cell, work: impl FnOnce(&mut Self, u8)) {
        const MOST_MISSES: u8 = 2;
        let misses = self.task.doubts.get(&Doubt(self.address, Some(cell))).copied().unwrap_or(0);
        if misses < MOST_MISSES && !self.task.doubts_all {
            self.guessing = Some(cell);
            work(self, misses);
            self.guessing = None;
        }
    }

    /// Guesses that a cell will be much like what it holds now, while the program waits for this code.
    fn guess_number(&mut self, cell: Cell, form: Form, has_missed: bool, stays_float: bool) {
        let (Some(Held { datum, .. }), Some(sample)) = (self.state.get(cell), self.sample(cell)) else {
            return;
        };
        let form = match form {
            _ if datum.form != Form::Word && datum.form != Form::Float => return,
            Form::Float if stays_float => return,
            Form::Float if self.task.habits.has_singles => return self.guess_single(datum, sample),
            Form::Float => Form::Whole,
            _ if datum.form == Form::Float => return,
            other => other,
        };
        let Some(sample) = form.integer_for(sample) else { return };
        // The first leaves room for a sum that does not overflow 32 bits.
        let ranges = [Interval::new(0, 1 << 30), Interval::INT32, Interval::NATURAL, Interval::ALL];
        let Some(range) = ranges.into_iter().skip(has_missed.into()).find(|range| range.contains(sample))
        else {
            return;
        };
        let range = form.limits().meet(range).unwrap_or(range);
        let number = match form {
            Form::Whole => self.expect_whole(datum, range),
            Form::Small => self.expect_small(datum),
            _ => datum,
        };
        let number = self.expect_within(number, range, Self::expect);
        self.state.improve(datum.value, |_| number);
    }

    fn sample(&self, Cell(zone, offset): Cell) -> Option<u64> {
        let start = match zone {
            Zone::Frame => self.task.frame_start as u64,
            Zone::Global => 0,
            Zone::Outer(function) => self.task.vm.display[function as usize],
        };
        self.task.vm.stack.get(start.wrapping_add(offset) as usize).copied()
    }

    /// If `target` is the head of an open loop, ends the present path with a jump back to it.
    pub(super) fn repeat_loop(&mut self, target: usize) {
        let site = (target, self.frame.path);
        let Some(open) = self.loops.iter().rfind(|open| open.site == site) else { return };
        let assumptions = &mut self.lessons.assumptions;
        if open.state.memo.join(&self.state.memo) != open.state.memo {
            // Anything else in the memo is lost only on a path that has entered the loop in the middle.
            if !assumptions.forgetful.insert(site) && !assumptions.is_broken {
                self.address = target;
                return self.leave();
            }
            assumptions.is_broken = true;
        }
        for head in &open.state.held {
            let is_parameter = open.parameters.iter().any(|(cell, _)| *cell == head.cell);
            let old = assumptions.fates.get(&(site, head.cell)).copied();
            let (fate, holds) = match (self.state.get(head.cell), old) {
                (None, _) | (_, Some(Fate::Lost)) => (Fate::Lost, false),
                (Some(back), _) if !is_parameter && back.is_saved && is_part_of(back.datum, head.datum) => {
                    continue;
                }
                (Some(back), _) => {
                    let (fate, fits) = widened(old, head.datum, back.datum);
                    (fate, fits && is_parameter)
                }
            };
            assumptions.fates.insert((site, head.cell), fate);
            assumptions.is_broken |= !holds;
        }
        if !assumptions.is_broken {
            let (block, parameters) = (open.block, open.parameters.clone());
            self.save_where(|cell| parameters.iter().all(|(own, _)| *own != cell));
            self.jump_with(block, &parameters);
        }
        self.pause();
    }
}

fn is_part_of(back: Datum, head: Datum) -> bool {
    (back.value, back.form) == (head.value, head.form) && back.range.is_within(head.range)
}

/// The fate that makes room for what a jump back brings, and whether the head had that room already.
fn widened(old: Option<Fate>, head: Datum, back: Datum) -> (Fate, bool) {
    let (mut form, mut allowed, mut brought) = (head.form.join(back.form), None, None);
    if let Some(Fate::Varies { form: old_form, allowed: old_allowed, brought: old_brought }) = old {
        (form, allowed, brought) = (form.join(old_form), old_allowed, old_brought);
    }
    let (room, range, limits) = (head.range_as(form), back.range_as(form), form.limits());
    let low = if range.low < room.low { limits.low } else { range.low };
    let high = if range.high > room.high { limits.high } else { range.high };
    let with = |old: Option<Interval>, new: Interval| Some(old.map_or(new, |old| old.join(new)));
    let fate = Fate::Varies {
        form,
        allowed: with(allowed, Interval::new(low, high)),
        brought: with(brought, range),
    };
    (fate, form == head.form && range.is_within(room))
}

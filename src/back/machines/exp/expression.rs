//! Expressions, flattened so that nothing recurses however deeply they nest.
//!
//! Each is kept in two forms. Its [`Term`]s, in postfix order, say what it means. Its [`Shape`] is a
//! quick way to its value while all numbers are small and nothing faults. An expression changes nothing,
//! so when the quick way gives up, the terms are evaluated from the start.

use dashu_int::IBig;

use super::integer::Operator;

/// An operand that needs no computing: a cell or a fixed place on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub on_stack: bool,
    /// A cell's number, or how far below the top of the stack the place is.
    pub number: u32,
}

impl Leaf {
    pub const ZERO: Leaf = Leaf::cell(0);
    pub const RESULT_REGISTER: Leaf = Leaf::cell(1);

    pub const fn cell(number: u32) -> Leaf {
        Leaf { on_stack: false, number }
    }

    pub const fn stack(depth: u32) -> Leaf {
        Leaf { on_stack: true, number: depth }
    }
}

/// What a cell is for.
pub enum Cell {
    Variable(String),
    Constant(IBig),
    /// Holds a part of an expression while the rest is computed.
    Temporary,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Leaf(Leaf),
    Binary(Operator),
    Negate,
    Not,
    /// `%tsx[offset]`.
    Index,
}

/// What a [`Step`] does with the accumulator and its leaf. The names that end in a preposition take the
/// leaf as the left operand. The list is flat so that a step takes one indirect jump.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Load,
    Save,
    Index,
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    Divide,
    DivideInto,
    Equal,
    AtMost,
    AtLeast,
}

impl Action {
    /// The actions for an operator whose left operand is the accumulator, and whose right one is.
    fn of(operator: Operator) -> (Action, Action) {
        match operator {
            Operator::Add => (Action::Add, Action::Add),
            Operator::Subtract => (Action::Subtract, Action::SubtractFrom),
            Operator::Multiply => (Action::Multiply, Action::Multiply),
            Operator::Divide => (Action::Divide, Action::DivideInto),
            Operator::Equal => (Action::Equal, Action::Equal),
            Operator::AtMost => (Action::AtMost, Action::AtLeast),
        }
    }
}

/// An instruction of a machine with one accumulator.
#[derive(Clone, Copy, Debug)]
pub struct Step(pub Action, pub Leaf);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Leaf(Leaf),
    Binary(Operator, Leaf, Leaf),
    /// The accumulator's first value, and the start and end of its steps.
    Steps(Leaf, u32, u32),
}

/// An expression: its shape, and its number in [`Expressions`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expression(pub Shape, pub u32);

/// A program's expressions, and the cells that they use.
pub struct Expressions {
    pub cells: Vec<Cell>,
    pub steps: Vec<Step>,
    terms: Vec<Term>,
    /// Expression `n` has the terms from `bounds[n]` up to `bounds[n + 1]`.
    bounds: Vec<u32>,
    temporaries: Vec<Leaf>,
}

impl Expressions {
    pub fn new() -> Expressions {
        let cells = vec![Cell::Constant(IBig::ZERO), Cell::Variable("%rvx".to_string())];
        Expressions { cells, steps: Vec::new(), terms: Vec::new(), bounds: vec![0], temporaries: Vec::new() }
    }

    pub fn terms(&self, number: u32) -> &[Term] {
        &self.terms[self.bounds[number as usize] as usize..self.bounds[number as usize + 1] as usize]
    }

    pub fn new_cell(&mut self, cell: Cell) -> Leaf {
        self.cells.push(cell);
        Leaf::cell(self.cells.len() as u32 - 1)
    }

    pub fn constant(&self, leaf: Leaf) -> Option<&IBig> {
        match self.cells.get(leaf.number as usize) {
            Some(Cell::Constant(value)) if !leaf.on_stack => Some(value),
            _ => None,
        }
    }

    /// The leaf for `%tsx[offset]`, if the terms end in an offset that is 0 or a negated constant.
    /// Gives the number of terms in that offset too.
    pub fn fixed_offset(&self, terms: &[Term]) -> Option<(Leaf, usize)> {
        match *terms {
            [.., Term::Leaf(leaf)] if self.constant(leaf)?.is_zero() => Some((Leaf::stack(0), 1)),
            [.., Term::Leaf(leaf), Term::Negate] => {
                Some((Leaf::stack(self.constant(leaf)?.try_into().ok()?), 2))
            }
            _ => None,
        }
    }

    /// Stores an expression, given as well-formed postfix.
    pub fn add(&mut self, terms: &[Term]) -> Expression {
        self.terms.extend_from_slice(terms);
        self.bounds.push(self.terms.len() as u32);
        let shape = match *terms {
            [Term::Leaf(a)] => Shape::Leaf(a),
            [Term::Leaf(a), Term::Leaf(b), Term::Binary(operator)] => Shape::Binary(operator, a, b),
            [Term::Leaf(a), Term::Negate] => Shape::Binary(Operator::Subtract, Leaf::ZERO, a),
            [Term::Leaf(a), Term::Not] => Shape::Binary(Operator::Equal, a, Leaf::ZERO),
            _ => self.compile(terms),
        };
        Expression(shape, self.bounds.len() as u32 - 2)
    }

    /// Turns postfix into steps. A leaf is loaded only when no operator can use it where it is.
    fn compile(&mut self, terms: &[Term]) -> Shape {
        let start = self.steps.len();
        // Where each pending operand is, and which of them is in the accumulator instead.
        let mut operands: Vec<Leaf> = Vec::new();
        let mut accumulated: Option<usize> = None;
        for &term in terms {
            let step = match term {
                Term::Leaf(leaf) => {
                    operands.push(leaf);
                    continue;
                }
                Term::Binary(operator) => {
                    let right = operands.pop().expect("the postfix is well formed");
                    if accumulated == Some(operands.len()) {
                        accumulated = Some(operands.len() - 1);
                        Step(Action::of(operator).1, operands[operands.len() - 1])
                    } else {
                        Step(Action::of(operator).0, right)
                    }
                }
                Term::Negate => Step(Action::SubtractFrom, Leaf::ZERO),
                Term::Not => Step(Action::Equal, Leaf::ZERO),
                Term::Index => Step(Action::Index, Leaf::ZERO),
            };
            let top = operands.len() - 1;
            let previous = accumulated.replace(top);
            if previous != Some(top) {
                if let Some(position) = previous {
                    operands[position] = self.temporary(position);
                    self.steps.push(Step(Action::Save, operands[position]));
                }
                self.steps.push(Step(Action::Load, operands[top]));
            }
            self.steps.push(step);
        }
        // The first step is always a load, which the shape does by itself.
        let Step(_, first) = self.steps.remove(start);
        Shape::Steps(first, start as u32, self.steps.len() as u32)
    }

    fn temporary(&mut self, position: usize) -> Leaf {
        while self.temporaries.len() <= position {
            let leaf = self.new_cell(Cell::Temporary);
            self.temporaries.push(leaf);
        }
        self.temporaries[position]
    }

    pub fn leaf_text(&self, leaf: Leaf) -> String {
        match (leaf.on_stack, leaf.number) {
            (true, depth) => format!("%tsx[{}]", -i64::from(depth)),
            (false, number) => match &self.cells[number as usize] {
                Cell::Variable(name) => name.clone(),
                Cell::Constant(value) => value.to_string(),
                Cell::Temporary => unreachable!("no term is a temporary"),
            },
        }
    }

    /// Writes an expression with brackets round every operator, which keeps a minus from taking too much.
    pub fn write(&self, expression: Expression, text: &mut String) {
        // Postfix read backwards meets the pieces of prefix text from last to first.
        let mut pieces: Vec<String> = Vec::new();
        // For each operator that has been met: its opening, and how many operands it still waits for.
        let mut open: Vec<(String, u8)> = Vec::new();
        for &term in self.terms(expression.1).iter().rev() {
            let (last_piece, opening) = match term {
                Term::Leaf(leaf) => (self.leaf_text(leaf), None),
                Term::Binary(operator) => (")".into(), Some((format!("({} ", operator.spelling()), 2))),
                Term::Negate => (")".into(), Some(("(- ".into(), 1))),
                Term::Not => (")".into(), Some(("(! ".into(), 1))),
                Term::Index => ("]".into(), Some(("%tsx[".into(), 1))),
            };
            pieces.push(last_piece);
            if let Some(opening) = opening {
                open.push(opening);
                continue;
            }
            while let Some((opening, _)) = open.pop_if(|(_, waiting)| *waiting == 1) {
                pieces.push(opening);
            }
            if let Some((_, waiting)) = open.last_mut() {
                *waiting -= 1;
                pieces.push(" ".into());
            }
        }
        text.extend(pieces.into_iter().rev());
    }
}

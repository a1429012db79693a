//! VM code to Cranelift's IR, in one walk that is also the optimiser.
//!
//! The walk runs the code in the abstract. For each register it holds an SSA value, with the form that it has and
//! the range that it can have, and each row's lowering reads and writes those. So values stay in CPU registers, and a
//! check that the ranges decide is never written.
//!
//! | File | Job |
//! |---|---|
//! | `datum`, `interval`, `state` | what is known of a value, and of a point in the code |
//! | `graph`, `flow`, `loops` | the order of the walk; paths that meet; what a loop's head assumes |
//! | `exits` | checks, and the ways back to the interpreter |
//! | `views` | handles, and what they lead to |
//! | `selects` | a last pass, which turns the smallest branches into choices |
//! | `integers`, `floats`, `places`, `objects`, `texts`, `calls` | the words in which the table's lowerings are written |

mod calls;
mod datum;
mod exits;
mod floats;
mod flow;
mod graph;
mod integers;
mod interval;
mod loops;
mod objects;
mod places;
mod selects;
mod state;
mod texts;
mod views;

use std::ops::Range;
use std::rc::Rc;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use foldhash::HashMap;

pub use calls::DEEPEST_INLINING;
use calls::Frame;
use datum::Datum;
pub use datum::Form;
pub use exits::Doubt;
use flow::Edge;
use state::{Held, State};
pub use views::Kind;

use super::runtime::{Entry, Mirror, Point};
use crate::back::vm::{Instruction, Reg, Vm};

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

/// Short names for the table. Floats are compared by them too.
pub mod comparisons {
    pub use cranelift_codegen::ir::condcodes::IntCC::{
        Equal as EQ, NotEqual as NE, SignedGreaterThan as GT, SignedGreaterThanOrEqual as GE,
        SignedLessThan as LT, SignedLessThanOrEqual as LE,
    };
}

/// What to translate, and for which run. The code holds the addresses of these very parts.
pub struct Task<'t> {
    pub vm: &'t Vm,
    pub mirror: *const Mirror,
    /// By function, its native code.
    pub entries: &'t [Entry],
    /// The unit's own number, and that of its first [`Point`].
    pub unit: usize,
    pub first_point: usize,
    pub function: usize,
    pub region: Range<usize>,
    pub entry: usize,
    /// Whether it is called and returns, or else is entered and left in the middle of its function.
    pub is_function: bool,
    /// Where in the stack a frame of it lies now.
    pub frame_start: usize,
    /// How often each guess has proved wrong, and whether to stop guessing altogether.
    pub doubts: &'t HashMap<Doubt, u8>,
    pub doubts_all: bool,
    pub habits: Habits,
}

/// What a whole program does.
#[derive(Clone, Copy)]
pub struct Habits {
    /// It rounds to floats of 32 bits.
    has_singles: bool,
    /// It makes objects that hold more than numbers.
    has_references: bool,
    /// It comes from a file, and so may use any word as a handle.
    may_forge: bool,
}

impl Habits {
    pub fn of(vm: &Vm) -> Habits {
        use Instruction::{FloatRound32, ObjectFill, ObjectJoin, ObjectNew};
        let code = &vm.listing.code;
        Habits {
            may_forge: vm.listing.symbols.functions[0].promises.is_none(),
            has_singles: code.iter().any(|instruction| matches!(instruction, FloatRound32(..))),
            has_references: code
                .iter()
                .any(|instruction| matches!(instruction, ObjectNew(..) | ObjectFill(..) | ObjectJoin(..))),
        }
    }
}

/// What one attempt passes on to the next.
#[derive(Default)]
struct Lessons {
    blocks: HashMap<(usize, usize), Rc<[graph::Block]>>,
    assumptions: loops::Assumptions,
}

/// How a value was made, for an instruction that can do better with its parts.
#[derive(Clone, Copy)]
enum Note {
    Comparison(IntCC, Datum, Datum),
    /// The sign of the difference.
    Order(Datum, Datum),
    /// Of two whole floats.
    Quotient(Datum, Datum),
    /// The same operation on singles.
    Single(ir::Value),
}

pub struct Translator<'t> {
    task: &'t Task<'t>,
    lessons: &'t mut Lessons,
    /// It stands nowhere while no path leads to the code being walked.
    cursor: FuncCursor<'t>,
    points: Vec<Point>,
    /// The unit's parameters: its frame, and the record for its next call.
    base: ir::Value,
    record: ir::Value,
    /// The block that tells the runtime of an exit, and the one that then returns.
    exit: ir::Block,
    stopped: ir::Block,

    address: usize,
    state: State,
    frame: Frame<'t>,
    callers: Vec<Frame<'t>>,
    loops: Vec<loops::Loop>,
    /// The paths that have turned away from this instruction's lowering.
    detours: Vec<Edge>,
    /// The cell that a loop's head is making a guess about.
    guessing: Option<state::Cell>,
    notes: HashMap<ir::Value, Note>,
    /// How many more instructions may be inlined.
    budget: usize,
}

/// All native code takes a frame, a record and some arguments. It gives a result, and whether it has stopped.
fn signature(convention: CallConv, parameters: usize) -> Signature {
    let word = AbiParam::new(I64);
    Signature { params: vec![word; parameters], returns: vec![word; 2], call_conv: convention }
}

/// Fills `function`, and gives the points at which it visits the runtime; `None` if its loops do not settle.
pub fn translate(task: &Task, convention: CallConv, function: &mut ir::Function) -> Option<Vec<Point>> {
    const MOST_ATTEMPTS: usize = 40;
    let mut lessons = Lessons::default();
    let points = (0..MOST_ATTEMPTS).find_map(|_| {
        function.clear();
        let points = attempt(task, &mut lessons, convention, function);
        lessons.assumptions.have_held().then_some(points)
    })?;
    selects::replace_branches(function);
    Some(points)
}

fn attempt(
    task: &Task,
    lessons: &mut Lessons,
    convention: CallConv,
    function: &mut ir::Function,
) -> Vec<Point> {
    let frame = Frame::new(task.vm, task.function, 0, 0);
    let count = 2 + if task.is_function { frame.plan.fast_arguments } else { 0 };
    function.signature = signature(convention, count);
    let [start, exit, stopped] = [(); 3].map(|()| function.dfg.make_block());
    function.layout.append_block(start);
    let parameters: Vec<ir::Value> =
        (0..count).map(|_| function.dfg.append_block_param(start, I64)).collect();
    let mut code = Translator {
        task,
        lessons,
        cursor: FuncCursor::new(function).at_bottom(start),
        points: Vec::new(),
        base: parameters[0],
        record: parameters[1],
        exit,
        stopped,
        address: task.entry,
        state: State::default(),
        frame,
        callers: Vec::new(),
        loops: Vec::new(),
        detours: Vec::new(),
        guessing: None,
        notes: HashMap::default(),
        budget: calls::INLINING_BUDGET,
    };
    for (value, register) in parameters[2..].iter().zip(0..) {
        let (cell, datum) = (code.cell(Reg(register)), Datum::new(*value, Form::Word));
        code.state.hold(Held { cell, datum, bit: code.bit(cell), is_saved: false });
    }
    if task.function == 0 {
        // The main program's frame is at the bottom, and the stacks never shrink.
        let memo = &mut code.state.memo;
        (memo.words, memo.calls) = (task.vm.stack.len() as u64, task.vm.calls.len().min(DEEPEST_INLINING));
    }
    code.walk(task.region.clone(), task.entry);
    code.write_ending();
    code.points
}

impl<'t> Translator<'t> {
    fn write_ending(&mut self) {
        let (exit, stopped) = (self.exit, self.stopped);
        for block in [exit, stopped] {
            self.cursor.func.layout.append_block(block);
            self.cursor.func.layout.set_cold(block);
        }
        let point = self.cursor.func.dfg.append_block_param(exit, I64);
        self.cursor.goto_bottom(exit);
        self.visit(point);
        self.ins().jump(stopped, &[]);
        self.cursor.goto_bottom(stopped);
        let yes = self.ins().iconst(I64, 1);
        self.ins().return_(&[yes, yes]);
    }

    fn ins<'i>(&'i mut self) -> impl InstBuilder<'i> + use<'i, 't> {
        self.cursor.ins()
    }

    fn load_at(&mut self, kind: ir::Type, pointer: ir::Value, bytes: usize) -> ir::Value {
        self.ins().load(kind, MemFlagsData::trusted(), pointer, bytes as i32)
    }

    fn store_at(&mut self, value: ir::Value, pointer: ir::Value, bytes: usize) {
        self.ins().store(MemFlagsData::trusted(), value, pointer, bytes as i32);
    }

    fn address_of<T>(&mut self, part: *const T) -> ir::Value {
        self.ins().iconst(I64, part.expose_provenance() as i64)
    }

    /// The runtime, which begins with its [`Mirror`].
    fn runtime(&mut self) -> ir::Value {
        self.address_of(self.task.mirror)
    }

    fn mirrored(&mut self, field: usize) -> ir::Value {
        let runtime = self.runtime();
        self.load_at(I64, runtime, field)
    }
}

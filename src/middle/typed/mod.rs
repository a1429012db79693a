//! The typed tree, generated from `grammar/typed.nodes`, and the program that holds it. A back end needs
//! nothing else: it knows primitives and representations, and no language.

pub mod analysis;
mod builder;
pub mod constant;
mod flatten;
mod inlinings;
// Only the build script reads the signatures and the descriptions.
#[allow(dead_code)]
mod primitive;
mod shapes;

pub use crate::base::repr::{Repr, Scalar};
pub use builder::Builder;
pub use flatten::flatten;
pub use inlinings::Inlinings;
pub use primitive::{Effects, Primitive};
pub use shapes::{Form, Look, Shape, Shapes};
pub use tree::*;

use crate::base::repr::Length;
use crate::base::source::Span;
use crate::base::tables::FaultRow;
pub use crate::base::tables::{FaultKind, Order};

macro_rules! index_type {
    ($(#[doc = $doc:literal])+ $name:ident, $field:ident: $item:ty) => {
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<'a> std::ops::Index<$name> for TypedProgram<'a> {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl<'a> std::ops::IndexMut<$name> for TypedProgram<'a> {
            fn index_mut(&mut self, id: $name) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    };
}

index_type! {
    /// An index into [`TypedProgram::functions`].
    FunctionId, functions: Function<'a>
}
index_type! {
    /// An index into [`TypedProgram::variables`].
    VariableId, variables: Variable<'a>
}
index_type! {
    /// An index into [`TypedProgram::scopes`].
    ScopeId, scopes: Scope
}
index_type! {
    /// An index into [`TypedProgram::shapes`].
    ShapeId, shapes: Shape
}

impl FunctionId {
    /// The main program: the outermost statements. Its variables are the globals.
    pub const MAIN: FunctionId = FunctionId(0);
}

/// The name of a `Block`. No two blocks of a function share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub u32);

#[derive(Clone)]
pub struct TypedProgram<'a> {
    pub build: Builder<'a>,
    /// The main program first. A function comes after the one that encloses it.
    pub functions: Vec<Function<'a>>,
    pub variables: Vec<Variable<'a>>,
    /// A scope comes after its parent.
    pub scopes: Vec<Scope>,
    pub shapes: Shapes,
    /// For the debugger: the names of the functions that are values. The first is the value 1.
    pub function_values: Vec<&'a str>,
    pub order: Order,
    /// The range of the language's integers, if all are range-checked. Every `int` is then inside it,
    /// or is the marker of an unset variable, or is about to be tested by an `InRange`.
    pub integer_range: Option<(i64, i64)>,
    /// What an `int` or a `bool` variable holds while it is unset, if the language checks for that.
    pub unset_marker: Option<i64>,
    /// The faults whose exit code is not the usual one.
    pub fault_exits: &'static [FaultRow],
    pub inlinings: Inlinings,
    labels: u32,
}

#[derive(Clone)]
pub struct Function<'a> {
    /// As in the source, so it need not be unique. It is empty for a routine that the compiler made.
    pub name: &'a str,
    pub span: Span,
    /// The function around it; `None` for the main program.
    pub parent: Option<FunctionId>,
    /// How many functions are around it; 0 for the main program.
    pub level: u32,
    /// Its outermost scope, which holds the parameters.
    pub scope: ScopeId,
    pub parameters: Vec<VariableId>,
    pub result: Repr,
    pub body: &'a Stmt<'a>,
}

#[derive(Clone)]
pub struct Variable<'a> {
    /// As in the source, so it need not be unique. It is empty for a temporary that the compiler made.
    pub name: &'a str,
    pub appearance: &'a Appearance<'a>,
    pub span: Span,
    /// The end of its declaration.
    pub ready: u32,
    pub repr: Repr,
    /// An array's dimensions.
    pub bounds: &'a [Bounds],
    pub scope: ScopeId,
    /// For a parameter: whether its argument is an `Address`. Loads and stores then reach that place.
    pub by_reference: bool,
    /// Whether it may be read before any store to it, and so must be zero when its function starts.
    pub starts_zero: bool,
    /// Whether it is a global that no statement declares.
    pub undeclared: bool,
}

/// What the debugger needs of a variable's type. All the variables of one type share it.
pub struct Appearance<'a> {
    /// As the language writes it.
    pub type_name: &'a str,
    pub look: Look,
    /// The dimensions of a flat array, which is one object. As a parameter, it has its offset after it.
    pub lengths: &'a [u32],
}

/// The subscripts of a dimension are `low..low + length`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: i32,
    pub length: u32,
}

#[derive(Clone, Copy)]
pub struct Scope {
    /// The scope around it in the same function.
    pub parent: Option<ScopeId>,
    pub function: FunctionId,
    /// How many scopes are around it in the source, those of enclosing functions included.
    pub depth: u32,
    pub span: Span,
}

impl<'a> TypedProgram<'a> {
    pub fn new(
        build: Builder<'a>,
        order: Order,
        integer_range: Option<(i64, i64)>,
        fault_exits: &'static [FaultRow],
    ) -> Self {
        TypedProgram {
            build,
            functions: Vec::new(),
            variables: Vec::new(),
            scopes: Vec::new(),
            shapes: Shapes::default(),
            function_values: Vec::new(),
            order,
            integer_range,
            fault_exits,
            unset_marker: None,
            inlinings: Inlinings::default(),
            labels: 0,
        }
    }

    pub fn function_ids(&self) -> impl DoubleEndedIterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }

    pub fn variable_ids(&self) -> impl DoubleEndedIterator<Item = VariableId> + use<> {
        (0..self.variables.len() as u32).map(VariableId)
    }

    /// The function in whose frame a variable lives.
    pub fn owner(&self, variable: VariableId) -> FunctionId {
        self[self[variable].scope].function
    }

    pub fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn add_scope(&mut self, scope: Scope) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(self.scopes.len() as u32 - 1)
    }

    pub fn add_variable(&mut self, variable: Variable<'a>) -> VariableId {
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn add_temporary(&mut self, scope: ScopeId, repr: Repr) -> VariableId {
        let bounds: &[Bounds] = match repr {
            Repr::Array(_, Length(length)) => self.build.list(&[Bounds { low: 0, length }]),
            _ => &[],
        };
        let span = Span::NOWHERE;
        self.add_variable(Variable {
            name: "",
            appearance: &Appearance { type_name: "", look: Look::Plain, lengths: &[] },
            span,
            ready: span.end,
            repr,
            bounds,
            scope,
            by_reference: false,
            starts_zero: false,
            undeclared: false,
        })
    }

    /// The value of a whole variable.
    pub fn load(&self, variable: VariableId, span: Span) -> &'a Expr<'a> {
        self.build.expr(ExprKind::Load(Place::whole(variable)), self[variable].repr, span)
    }

    /// The representation of what a place holds.
    pub fn repr_of(&self, place: Place) -> Repr {
        match self[place.variable].repr {
            Repr::Array(element, _) if !place.subscripts.is_empty() => Repr::Scalar(element),
            whole => whole,
        }
    }

    /// The positions `0..count` in the order in which operands are evaluated.
    pub fn in_order(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let forwards = self.order == Order::LeftToRight;
        (0..count).map(move |index| if forwards { index } else { count - 1 - index })
    }
}

// The build derives every kind of walk and alias for every tree.
#[allow(dead_code)]
mod tree {
    use super::{Effects, FaultKind, FunctionId, Label, Primitive, Repr, ShapeId, TypedProgram, VariableId};
    use crate::base::outline::{Describe, Outline};
    use crate::base::source::Span;

    include!(concat!(env!("OUT_DIR"), "/typed.rs"));

    type Context<'a> = TypedProgram<'a>;

    macro_rules! leaves {
        ($( $leaf:ty: |$value:pat_param, $program:pat_param| $text:expr; )+) => {$(
            impl<'a> Describe<TypedProgram<'a>> for $leaf {
                fn describe(&self, $program: &TypedProgram<'a>) -> Outline {
                    let $value = *self;
                    Outline::Leaf($text.to_string())
                }
            }
        )+};
    }

    leaves! {
        i32: |value, _| value;
        i64: |value, _| value;
        f64: |value, _| format!("{value:?}");
        Label: |label, _| format!("L{}", label.0);
        FaultKind: |failure, _| failure.name();
        Primitive: |primitive, _| primitive.row().name;
        FunctionId: |id, program| if program[id].name.is_empty() { format!("#{}", id.0) } else { program[id].name.to_string() };
        ShapeId: |id, program| program[id].name;
        VariableId: |id, program| format!("{}#{}", program[id].name, id.0);
    }
}

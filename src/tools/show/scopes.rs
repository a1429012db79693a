//! The scopes of a checked program as a tree, each with the table of its variables.
//! Blocks that declare nothing are left out, and so is the prelude.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::base::outline::Outline;
use crate::base::source::Source;
use crate::middle::typed::analysis::Layout;
use crate::middle::typed::{FunctionId, ScopeId, TypedProgram, VariableId};

const COLUMNS: &[&str] = &["name", "type", "kind", "slot", "line"];

struct Scopes<'s, 'a> {
    program: &'s TypedProgram<'a>,
    source: &'s Source,
    layout: Layout,
    /// These two are by scope.
    variables: Vec<Vec<VariableId>>,
    inner: Vec<Vec<ScopeId>>,
}

/// Must run on the compiler's large stack.
pub fn outline(program: &TypedProgram, source: &Source) -> Outline {
    let mut variables = vec![Vec::new(); program.scopes.len()];
    for id in program.variable_ids() {
        let variable = &program[id];
        if !variable.name.is_empty() && (variable.undeclared || source.line_of(variable.span).is_some()) {
            variables[shown_scope(program, id).index()].push(id);
        }
    }
    let (layout, inner) = (Layout::of(program, |_| true), nesting(program, source));
    Scopes { program, source, layout, variables, inner }.scope(program[FunctionId::MAIN].scope)
}

/// The file's outermost scope lies in that of the prelude, and the two are shown as one.
fn shown_scope(program: &TypedProgram, id: VariableId) -> ScopeId {
    let (own, outermost) = (program[id].scope, program[FunctionId::MAIN].scope);
    if program[own].parent == Some(outermost) { outermost } else { own }
}

/// By scope, those directly inside it, in the order of the text.
fn nesting(program: &TypedProgram, source: &Source) -> Vec<Vec<ScopeId>> {
    let ids = || (0..program.scopes.len() as u32).map(ScopeId);
    let by_place: BTreeMap<_, _> =
        ids().map(|id| ((program[id].function, program[id].depth, program[id].span.start), id)).collect();
    // A function's outermost scope has no parent on record: it is in the last one, a level up, that starts before it.
    let around_function = |id: ScopeId| {
        let (function, depth) = (&program[program[id].function], program[id].depth.saturating_sub(1));
        let parent = function.parent.filter(|_| source.line_of(function.span).is_some())?;
        let found = by_place.range((parent, depth, 0)..=(parent, depth, function.span.start)).next_back();
        Some(found.map_or(program[parent].scope, |(_, around)| *around))
    };
    let mut inner = vec![Vec::new(); program.scopes.len()];
    for id in ids() {
        if let Some(around) = program[id].parent.or_else(|| around_function(id)) {
            inner[around.index()].push(id);
        }
    }
    inner.iter_mut().for_each(|scopes| scopes.sort_by_key(|id| program[*id].span.start));
    inner
}

impl Scopes<'_, '_> {
    fn scope(&self, id: ScopeId) -> Outline {
        let (scope, mut inner) = (&self.program[id], Vec::new());
        self.collect_inner(id, &mut inner);
        let rows = self.variables[id.index()].iter().map(|variable| self.row(*variable)).collect();
        let mut fields =
            vec![("variables", Outline::Table { columns: COLUMNS, rows }), ("scopes", Outline::List(inner))];
        let function = &self.program[scope.function];
        if scope.parent.is_some() {
            return Outline::node("Block", Some(scope.span), fields);
        } else if scope.function == FunctionId::MAIN {
            return Outline::node("Program", None, fields);
        }
        fields.insert(0, ("name", Outline::Leaf(function.name.to_string())));
        Outline::node("Function", Some(function.span), fields)
    }

    fn collect_inner(&self, id: ScopeId, found: &mut Vec<Outline>) {
        for &inner in &self.inner[id.index()] {
            if self.program[inner].parent.is_some() && self.variables[inner.index()].is_empty() {
                self.collect_inner(inner, found);
            } else {
                found.push(self.scope(inner));
            }
        }
    }

    fn row(&self, id: VariableId) -> Vec<Value> {
        let (variable, owner) = (&self.program[id], self.program.owner(id));
        let kind = if variable.by_reference {
            "reference"
        } else if self.program[owner].parameters.contains(&id) {
            "parameter"
        } else if shown_scope(self.program, id) == self.program[FunctionId::MAIN].scope {
            "global"
        } else {
            "local"
        };
        let line = self.source.line_of(variable.span);
        vec![
            json!(variable.name),
            json!(variable.appearance.type_name),
            json!(kind),
            json!(self.layout.offset(id)),
            json!(line),
        ]
    }
}

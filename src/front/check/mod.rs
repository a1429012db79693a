//! The checker: a fold from the syntax tree to the typed tree, led by the language's rules.
//!
//! It reports every error of a file. A faulty expression gets the type [`Ty::Error`], which fits
//! everywhere, so no error causes another. If it reports none, the tree that it gives is well typed.
//!
//! | File | Job |
//! |---|---|
//! | `names` | scopes, declaring and looking up |
//! | `types` | the types, and fitting a value to one |
//! | `operations` | choosing a row of `operators` or `builtins` |
//! | `literals` | reading a literal's text |
//! | `expressions`, `statements` | the two folds |
//! | `places`, `variables`, `functions`, `loops` | the larger cases of those folds |
//! | `flow` | which statements always return |
//! | `report` | ranking and filtering the diagnostics |

mod expressions;
mod flow;
mod functions;
mod literals;
mod loops;
mod names;
mod operations;
mod places;
mod report;
mod statements;
mod types;
mod variables;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::front::language::{Dialect, Policy, Rules, Unset};
use crate::front::syntax::ast::{self, FoldStmt, StmtKind};
use crate::front::syntax::context::SyntaxContext as Tree;
use crate::front::syntax::{Damage, Parsed};
use crate::middle::typed::{self, Builder, Function, FunctionId, Repr, TypedProgram};

/// The most elements that an array, and the most words that a function's variables, may have.
const MAX_WORDS: u64 = 1 << 30;

struct Checker<'a, 't> {
    tree: &'t Tree<'a>,
    dialect: &'t Dialect,
    rules: &'static Rules,
    policy: &'t Policy,
    damage: Damage,
    reports: report::Reports,
    build: Builder<'a>,
    program: TypedProgram<'a>,
    names: names::Names<'a>,
    operations: operations::Operations,
    /// By function.
    signatures: Vec<functions::Signature>,
    /// The function whose body is being checked.
    function: FunctionId,
    /// The loops around the statement being checked, in that function.
    loops: Vec<loops::Loop>,
    /// By type, its plain and its optional name.
    type_names: Vec<[&'a str; 2]>,
}

/// Gives the typed tree, unless the file has an error.
pub fn check<'a>(
    tree: &Tree<'a>,
    parsed: Parsed<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<TypedProgram<'a>> {
    let mut checker = Checker::new(tree, parsed.damage);
    // Room that is claimed at once is faster to fill than a list that keeps growing, and costs nothing unused.
    let likely_names = (tree.prelude_start() / 24).min(1 << 20);
    checker.program.variables.reserve(likely_names);
    checker.program.scopes.reserve(2 * likely_names);
    checker.names.bindings.reserve(likely_names);
    let everywhere = Span::new(0, tree.prelude_start());
    let nothing = checker.build.sequence(&[], everywhere);
    let scope = checker.open_scope(&[], everywhere);
    checker.program.functions.push(Function {
        name: "main program",
        span: Span::NOWHERE,
        parent: None,
        level: 0,
        scope,
        parameters: Vec::new(),
        result: Repr::Void,
        body: nothing,
    });

    checker.prelude(parsed.prelude.map_or(&[], |prelude| prelude.body));
    checker.open_outermost_scope(parsed.program.body, everywhere);
    checker.hoist(parsed.program.body);
    let hoisted_entry = checker.policy.hoist_functions.then(|| checker.entry_call());
    let mut body = checker.statements(parsed.program.body).to_vec();
    body.extend(hoisted_entry.unwrap_or_else(|| checker.entry_call()));
    checker.program[FunctionId::MAIN].body = checker.build.sequence(&body, everywhere);
    checker.close_scope();

    checker.zero_early_variables();
    checker.check_frames();
    checker.check_uses();
    checker.reports.finish(diagnostics);
    diagnostics.iter().all(|diagnostic| !diagnostic.is_error()).then_some(checker.program)
}

impl<'a, 't> Checker<'a, 't> {
    fn new(tree: &'t Tree<'a>, damage: Damage) -> Self {
        let (dialect, build) = (&tree.dialect, Builder(tree.arena));
        let (rules, policy) = (&dialect.language.rules, &dialect.policy);
        let names = rules.types.iter().map(|(name, row)| row.shown.unwrap_or(name));
        let range = types::common_range(rules, policy.integer.into());
        let mut program = TypedProgram::new(build, policy.order, range, rules.faults);
        program.unset_marker =
            (policy.unset == Unset::Fault).then(|| range.map_or(i64::MIN, |(low, _)| low - 1));
        Checker {
            tree,
            dialect,
            rules,
            policy,
            damage,
            reports: report::Reports::default(),
            build,
            program,
            names: names::Names::default(),
            operations: operations::Operations::new(tree),
            signatures: vec![functions::Signature::default()],
            function: FunctionId::MAIN,
            loops: Vec::new(),
            type_names: names.map(|name| [name, tree.arena.alloc_str(&format!("?{name}"))]).collect(),
        }
    }

    /// Declares the prelude's functions in a scope around the program's. Its other statements never run.
    fn prelude(&mut self, body: &'a [&'a ast::Stmt<'a>]) {
        self.hoist(body);
        for statement in body {
            match statement.kind {
                StmtKind::Function(..) | StmtKind::Forward(..) => drop(self.fold_stmt(statement)),
                StmtKind::Sequence(inner) => self.prelude(inner),
                _ => {}
            }
        }
    }

    fn statement(&mut self, statement: &'a ast::Stmt<'a>) -> &'a typed::Stmt<'a> {
        self.reports.next_statement();
        let checked = self.fold_stmt(statement);
        self.reports.next_statement();
        checked
    }

    fn statements(&mut self, body: &'a [&'a ast::Stmt<'a>]) -> &'a [&'a typed::Stmt<'a>] {
        let checked =
            self.tree.arena.alloc_slice_fill_iter(body.iter().map(|statement| self.statement(statement)));
        let mut kept = 0;
        for index in 0..checked.len() {
            checked[kept] = checked[index];
            kept += usize::from(!checked[index].is_empty());
        }
        &checked[..kept]
    }

    fn name(&self, token: ast::Token) -> &'a str {
        self.tree.name(token.symbol)
    }

    /// A name between backquotes, for a message.
    fn quoted(&self, token: ast::Token) -> String {
        crate::base::diagnostic::quote(self.name(token))
    }
}

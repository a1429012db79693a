//! The checker: a fold from the syntax tree to the typed tree, led by the language's rules.
//!
//! It reports every error of a file. A faulty expression gets the type [`Ty::ERROR`], which fits
//! everywhere, so no error causes another. If it reports none, the tree that it gives is well typed.
//!
//! Types go both ways: each expression is told what is [wanted](Want) of it, and gives a [`Value`].
//! Whatever has structure is lowered here, to objects with slots and to plain functions.
//!
//! | File | Job |
//! |---|---|
//! | `types` | the table of types, what fits what, and how values lie on the heap |
//! | `names`, `early` | scopes, declaring and looking up; constants that are needed before their turn |
//! | `expressions`, `statements` | the two folds |
//! | `literals`, `places`, `variables`, `loops`, `blocks`, `matches`, `arrays`, `flat` | their larger cases |
//! | `functions`, `bodies`, `calls`, `lambdas` | declaring a function, checking it, calling it, and it as a value |
//! | `classes`, `members` | making records and objects; fields, methods and extensions |
//! | `operations`, `patterns`, `steps` | choosing a row of a table, binding its type variables, and doing what it says |
//! | `prelude`, `derived` | the functions that a language writes in itself, and those that follow from a type |
//! | `flow` | which statements always return |
//! | `report` | ranking and filtering the diagnostics |
//! | `indexing` | what each name means, for an editor |

mod arrays;
mod blocks;
mod bodies;
mod calls;
mod classes;
mod derived;
mod early;
mod expressions;
mod flat;
mod flow;
mod functions;
mod indexing;
mod lambdas;
mod literals;
mod loops;
mod matches;
mod members;
mod names;
mod operations;
mod patterns;
mod places;
mod prelude;
mod report;
mod statements;
mod steps;
mod types;
mod variables;

use foldhash::{HashMap, HashSet};

use self::types::{Ty, Types};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::front::index::Index;
use crate::front::language::{Dialect, Policy, Problem, Rules, Subject, Unset};
use crate::front::syntax::ast::{self, FoldExpr, FoldStmt, Symbol};
use crate::front::syntax::context::SyntaxContext;
use crate::front::syntax::{Damage, MAX_DEPTH, Parsed};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{self, Builder, Expr, ExprKind, Function, FunctionId, Repr, TypedProgram};

/// The most elements that an array, and the most words that a function's variables, may have.
const MAX_WORDS: u64 = 1 << 30;

struct Checker<'a, 't> {
    tree: &'t SyntaxContext<'a>,
    rules: &'static Rules,
    /// These three are the prelude's while that is being checked.
    dialect: &'t Dialect,
    policy: &'t Policy,
    operations: operations::Operations<'a>,
    damage: Damage,
    reports: report::Reports,
    /// Only a checker that makes an index has these.
    notes: Option<indexing::Notes>,
    build: Builder<'a>,
    program: TypedProgram<'a>,
    names: names::Names<'a>,
    early_constants: early::EarlyConstants<'a>,

    types: Types<'a>,
    definitions: Vec<types::Definition<'a>>,
    /// By row of `conversions`, what it takes and gives.
    conversions: Vec<(Ty, Ty)>,
    /// The types of the policies `condition`, `integer` and `nothing`. Without the last, that is [`Ty::VOID`].
    truth: Ty,
    integer: Ty,
    nothing: Ty,

    /// By function.
    signatures: Vec<functions::Signature<'a>>,
    entries: Vec<FunctionId>,
    /// The functions of extensions, by name, each with the type of its receiver.
    extensions: HashMap<Symbol, Vec<(Ty, FunctionId)>>,
    /// The names of those that take their receiver by reference.
    reference_receivers: HashSet<Symbol>,
    /// By method, those that override it directly, each with its class.
    overriders: HashMap<FunctionId, Vec<(Ty, FunctionId)>>,
    /// The functions that are used as values: the number of each, and by type those that have it.
    function_numbers: HashMap<FunctionId, usize>,
    function_values: HashMap<Ty, Vec<(usize, FunctionId)>>,
    /// Each function that names another as a value, with that one.
    mentions: Vec<(FunctionId, FunctionId)>,
    flat: flat::FlatArrays,
    prelude: prelude::Prelude<'a>,
    derived: derived::Derived,

    /// The function whose body is being checked, and the types that its type variables stand for.
    function: FunctionId,
    bindings: patterns::Bindings,
    /// The loops around the statement being checked, in that function.
    loops: Vec<loops::Loop>,
    /// What is wanted of the expression being checked.
    want: Want,
    /// For a lambda that is about to be checked, the place whose type decides its result.
    result_subject: Option<Subject>,
    /// Inside [`Checker::remembering`], the expressions that have been checked.
    remembered: Option<HashMap<(*const ast::Expr<'a>, FunctionId), Value<'a>>>,
    /// How many levels of trees the checker is inside.
    depth: usize,
}

/// A checked expression.
#[derive(Clone, Copy)]
struct Value<'a> {
    expr: &'a Expr<'a>,
    ty: Ty,
    /// Its value, if it is a constant expression.
    known: Option<Number>,
    /// Whether it is made of literals alone.
    literal: bool,
}

impl<'a> Value<'a> {
    fn new(expr: &'a Expr<'a>, ty: Ty) -> Value<'a> {
        Value { expr, ty, known: None, literal: false }
    }
}

/// What the place of an expression asks of it.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    /// Its value is not used.
    Nothing,
    /// A value, whose type it decides itself.
    Any,
    /// A value that fits this type. A part that does not is an error about this subject.
    Type(Ty, Subject),
}

/// Gives the typed tree, unless the file has an error.
pub fn check<'a>(
    tree: &SyntaxContext<'a>,
    parsed: Parsed<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<TypedProgram<'a>> {
    let mut checker = Checker::new(tree, parsed.damage);
    checker.check_file(parsed.prelude, parsed.program, diagnostics);
    diagnostics.iter().all(|diagnostic| !diagnostic.is_error()).then_some(checker.program)
}

/// Checks a file as [`check`] does, and says what its names mean, whatever errors it has.
pub fn index<'a>(tree: &SyntaxContext<'a>, parsed: Parsed<'a>, diagnostics: &mut Vec<Diagnostic>) -> Index {
    let mut checker = Checker::new(tree, parsed.damage);
    checker.notes = Some(indexing::Notes::default());
    checker.check_file(parsed.prelude, parsed.program, diagnostics);
    checker.index()
}

/// Checks all of a prelude, where [`check`] takes only as much as its program needs.
pub fn check_prelude<'a>(
    tree: &SyntaxContext<'a>,
    prelude: ast::Program<'a>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut checker = Checker::new(tree, Damage::default());
    checker.declare_prelude(prelude.body);
    checker.check_whole_prelude();
    checker.finish_functions();
    checker.reports.finish(diagnostics);
}

impl<'a, 't> Checker<'a, 't> {
    fn new(tree: &'t SyntaxContext<'a>, damage: Damage) -> Self {
        let (dialect, build) = (&tree.dialect, Builder(tree.arena));
        let (rules, policy) = (&dialect.language.rules, &dialect.policy);
        let mut types = Types::new(tree.arena, rules);
        let mut named =
            |ty| patterns::resolve(&mut types, ty, &patterns::Bindings::NONE).unwrap_or(Ty::ERROR);
        let conversions = rules.conversions.iter().map(|row| (named(row.from), named(row.to))).collect();
        let (truth, integer, nothing) =
            (named(policy.condition), named(policy.integer), policy.nothing.map_or(Ty::VOID, named));
        let range = types.common_range(integer);
        let mut program = TypedProgram::new(build, policy.order, range, rules.faults);
        program.unset_marker =
            (policy.unset == Unset::Fault).then(|| range.map_or(i64::MIN, |(low, _)| low - 1));
        let mut checker = Checker {
            tree,
            rules,
            dialect,
            policy,
            operations: operations::Operations::new(tree, dialect, false, &mut types),
            damage,
            reports: report::Reports::default(),
            notes: None,
            build,
            program,
            names: names::Names::new(rules),
            early_constants: early::EarlyConstants::default(),
            types,
            definitions: Vec::new(),
            conversions,
            truth,
            integer,
            nothing,
            signatures: vec![functions::Signature::of_routine(Ty::VOID)],
            entries: Vec::new(),
            extensions: HashMap::default(),
            reference_receivers: HashSet::default(),
            overriders: HashMap::default(),
            function_numbers: HashMap::default(),
            function_values: HashMap::default(),
            mentions: Vec::new(),
            flat: flat::FlatArrays::default(),
            prelude: prelude::Prelude::default(),
            derived: derived::Derived::default(),
            function: FunctionId::MAIN,
            bindings: patterns::Bindings::NONE,
            loops: Vec::new(),
            want: Want::Any,
            result_subject: None,
            remembered: None,
            depth: 0,
        };
        // Room that is claimed at once is faster to fill than a list that keeps growing, and costs nothing unused.
        let likely_names = (tree.prelude_start() / 24).min(1 << 20);
        checker.program.variables.reserve(likely_names);
        checker.program.scopes.reserve(2 * likely_names);
        checker.names.bindings.reserve(likely_names);
        let (scope, span) = (checker.open_scope(&[], Span::new(0, tree.prelude_start())), Span::NOWHERE);
        let (name, parameters, body) = ("main program", Vec::new(), checker.no_statement(span));
        checker.program.functions.push(Function {
            name,
            span,
            parent: None,
            level: 0,
            scope,
            parameters,
            result: Repr::Void,
            body,
        });
        checker
    }

    fn check_file(
        &mut self,
        prelude: ast::Program<'a>,
        program: ast::Program<'a>,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        self.declare_prelude(prelude.body);
        self.main_program(program.body);
        if self.reports.is_clean() {
            self.finish_functions();
        }
        self.describe_shapes();
        self.check_inferred_cycles();
        self.zero_early_variables();
        self.check_frames();
        self.check_uses();
        self.rename_private_functions();
        self.reports.finish(diagnostics);
    }

    fn main_program(&mut self, body: &'a [&'a ast::Stmt<'a>]) {
        let everywhere = Span::new(0, self.tree.prelude_start());
        self.open_outermost_scope(body, everywhere);
        self.hoist(body);
        let hoisted_entry = self.policy.hoist_functions.then(|| self.entry_call());
        let mut steps = self.statements(body).to_vec();
        steps.extend(hoisted_entry.unwrap_or_else(|| self.entry_call()));
        self.set_body(FunctionId::MAIN, self.build.sequence(&steps, everywhere));
        self.close_scope();
    }

    #[inline]
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Whether there is room to check one declaration in the middle of another. If not, that is reported.
    fn can_go_deeper(&mut self, span: Span) -> bool {
        if self.depth > MAX_DEPTH / 2 {
            self.report(
                Problem::TooDeep,
                span,
                "too many declarations depend on one another, each on a later one",
            );
        }
        self.depth <= MAX_DEPTH / 2
    }

    #[inline]
    fn value_for(&mut self, node: &'a ast::Expr<'a>, want: Want) -> Value<'a> {
        self.want = want;
        if self.remembered.is_some() {
            return self.remembered_value(node);
        }
        self.deeper(|this| this.fold_expr(node))
    }

    /// Only its type tells whether a receiver or an overload's argument is passed by reference, so it is
    /// read first and resolved as a place afterwards. Within `work`, that checks none of its parts again.
    fn remembering<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_outermost = self.remembered.is_none();
        self.remembered.get_or_insert_default();
        let result = work(self);
        self.remembered.take_if(|_| is_outermost);
        result
    }

    #[inline(never)]
    fn remembered_value(&mut self, node: &'a ast::Expr<'a>) -> Value<'a> {
        let key = (std::ptr::from_ref(node), self.function);
        if let Some(value) = self.remembered.as_ref().and_then(|values| values.get(&key)) {
            return *value;
        }
        let value = self.deeper(|this| this.fold_expr(node));
        self.remembered.get_or_insert_default().insert(key, value);
        value
    }

    #[inline]
    fn value(&mut self, node: &'a ast::Expr<'a>) -> Value<'a> {
        self.value_for(node, Want::Any)
    }

    /// The value of an expression whose error has been reported.
    fn faulty(&self, span: Span) -> Value<'a> {
        Value::new(self.build.expr(ExprKind::Null, Repr::Void, span), Ty::ERROR)
    }

    /// Whether `value` is a proper one. If it is not, and that is news, it is reported.
    #[inline]
    fn has_value(&mut self, value: &Value, about: Subject) -> bool {
        let (problem, message) = match value.ty {
            Ty::ERROR => return false,
            Ty::VOID => (Problem::NoValue, "this call gives no value, but one is needed here"),
            Ty::NEVER => (Problem::CannotInfer, "this never gives a value, so it has no type"),
            _ => return true,
        };
        self.report((problem, about), value.expr.span, message);
        false
    }

    fn have_values(&mut self, values: &[Value], about: Subject) -> bool {
        values.iter().filter(|value| !self.has_value(value, about)).count() == 0
    }

    fn statement(&mut self, statement: &'a ast::Stmt<'a>) -> &'a typed::Stmt<'a> {
        self.reports.next_statement();
        let checked = self.deeper(|this| this.fold_stmt(statement));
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

//! The stages that are trees. They must be made and dropped on the compiler's large stack.

use bumpalo::Bump;

use super::scopes;
use crate::back::Target;
use crate::base::diagnostic::Diagnostic;
use crate::base::outline::{Describe, Outline};
use crate::base::source::Source;
use crate::front::language::Dialect;
use crate::front::syntax::context::SyntaxContext;
use crate::front::{self, hints, syntax};
use crate::middle::optimize;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{FunctionId, TypedProgram};
use crate::pipeline::Settings;

#[derive(Clone, Copy, PartialEq)]
pub enum Tree {
    Syntax,
    Scopes,
    Typed,
}

impl Tree {
    /// There is a syntax tree whenever the parser can recover, but a typed one only for a correct program.
    pub fn outline(
        self,
        source: &Source,
        dialect: Dialect,
        settings: Settings,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Outline> {
        let arena = Bump::new();
        let outline = if self == Tree::Syntax {
            let tree = SyntaxContext::new(&arena, dialect, &source.text);
            let parsed = syntax::parse(&tree, source, diagnostics);
            front::drop_excess_errors(diagnostics);
            parsed.map(|parsed| parsed.program.describe(&tree))
        } else {
            front::analyse(&arena, source, dialect, diagnostics).map(|mut program| {
                if self == Tree::Scopes {
                    return scopes::outline(&program, source);
                }
                if settings.optimize {
                    let for_vm =
                        settings.machine.map_or(dialect.language.rules.machines.is_empty(), Target::is_vm);
                    optimize::optimize(&mut program, for_vm);
                }
                typed(&program, source)
            })
        };
        hints::add(source, dialect, diagnostics);
        outline
    }
}

/// The main program, the file's own functions, and those of the prelude that they call.
fn typed(program: &TypedProgram, source: &Source) -> Outline {
    let analysis = Analysis::of(program);
    let is_shown =
        |id: &FunctionId| source.line_of(program[*id].span).is_some() || analysis.calls(*id).reachable;
    let function = |id: FunctionId| {
        let function = &program[id];
        let fields = vec![
            ("name", id.describe(program)),
            ("parameters", function.parameters.describe(program)),
            ("body", function.body.describe(program)),
        ];
        Outline::node("Function", Some(function.span), fields).noted(function.result)
    };
    let functions = program.function_ids().skip(1).filter(is_shown).map(function).collect();
    let body = program[FunctionId::MAIN].body.describe(program);
    Outline::node("Program", None, vec![("functions", Outline::List(functions)), ("body", body)])
}

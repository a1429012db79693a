//! Gives a draft its right result, by the checker and the VM, or says where it is not fit to be a case.

use std::cell::Cell;
use std::sync::Arc;

use bumpalo::Bump;

use super::behaviours::{self, Seen};
use super::derivation::Derivation;
use super::draft::{self, Draft, Space};
use super::features::{Feature, Features};
use super::sample::{Ending, Sample};
use super::{Generator, input, patterns};
use crate::back::host::{self, Host, Stop};
use crate::back::isa::{self, Executable};
use crate::back::vm::codegen;
use crate::base::diagnostic::Diagnostic;
use crate::base::outline::Describe;
use crate::base::random::Random;
use crate::base::source::{Source, Span};
use crate::front::language::{Behaviour, Convertible, Dialect, LEFT_OPEN, Problem};
use crate::front::syntax::context::{RowUse, SyntaxContext};
use crate::front::{analyse, check, syntax};
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{Effects, Expr, ExprKind, FaultKind, TypedProgram};

/// The tokens that are to blame. There may be none.
pub type Objection = Vec<usize>;

/// A draft that is being judged.
struct Hearing<'h> {
    source: Source,
    /// By token.
    spans: Vec<Span>,
    draft: &'h Draft,
    features: Features,
}

impl Hearing<'_> {
    fn token_at(&self, span: Span) -> usize {
        self.spans.partition_point(|own| own.end <= span.start && own.start < span.start)
    }

    fn objection(&self, spans: impl IntoIterator<Item = Span>) -> Objection {
        spans.into_iter().filter(|span| *span != Span::NOWHERE).map(|span| self.token_at(span)).collect()
    }

    fn object_to(&self, spans: Vec<Span>) -> Result<(), Objection> {
        if spans.is_empty() { Ok(()) } else { Err(self.objection(spans)) }
    }
}

impl<'g> Generator<'g> {
    /// A mistake is an objection unless `may_be_wrong`. With `random` the draft gets a new input.
    /// It must run [on a large stack](crate::front::on_large_stack).
    pub fn judge(
        &self,
        draft: &Draft,
        nodes: &Derivation,
        may_be_wrong: bool,
        random: Option<&mut Random>,
    ) -> Result<Sample, Objection> {
        let spaces = draft::spaces(draft, nodes, self.speller);
        let (text, spans) = draft.print(&spaces);
        let mut hearing = Hearing {
            source: Source::new("program", text),
            spans,
            draft,
            features: Vec::with_capacity(8 * draft.tokens.len()),
        };
        let (arena, source, mut errors) =
            (Bump::new(), Source::new("program", hearing.source.text.to_vec()), Vec::new());
        let mut tree = SyntaxContext::new(&arena, self.dialect, &source.text);
        tree.uses = Some(Default::default());
        let parsed = syntax::parse(&tree, &source, &mut errors);
        let mut open = Vec::new();
        if let Some(parsed) = parsed.as_ref().filter(|_| !self.patterns.is_empty()) {
            patterns::find(&self.patterns, &parsed.program.describe(&tree), Span::NOWHERE, &mut open);
        }
        let program = parsed.and_then(|parsed| check::check(&tree, parsed, &mut errors));
        errors.retain(Diagnostic::is_error);
        if !errors.is_empty() && !may_be_wrong {
            return Err(hearing.objection(errors.iter().map(|error| error.span).chain(open)));
        }
        self.rows_used(&tree, &mut hearing, &mut open);
        self.open_tokens(&hearing, nodes, &mut open);
        hearing.object_to(open)?;
        let mut sample = match program {
            Some(program) => self.run(program, &mut hearing, random)?,
            None => self
                .refusal(&errors, &mut hearing, &spaces)
                .ok_or_else(|| hearing.objection(errors.iter().skip(1).map(|error| error.span)))?,
        };
        self.features_of_tokens(draft, &mut hearing.features);
        self.features_of_nodes(nodes, &mut hearing.features);
        sample.features = hearing.features;
        Ok(sample)
    }

    fn rows_used(&self, tree: &SyntaxContext, hearing: &mut Hearing, open: &mut Vec<Span>) {
        let (uses, rules) =
            (tree.uses.as_ref().map(|uses| uses.take()).unwrap_or_default(), &self.dialect.language.rules);
        for (index, &(used, span)) in uses.iter().enumerate() {
            let (at, features) = (hearing.token_at(span), &mut hearing.features);
            let is_open = match used {
                RowUse::Operation(row, name) => {
                    let (operations, name) = (&self.vocabulary.operations, tree.name(name));
                    let known = operations
                        .iter()
                        .position(|own| std::ptr::eq(own.row, row) && own.name.eq_ignore_ascii_case(name));
                    features.extend(known.into_iter().flat_map(|known| {
                        [(Feature::Operation(known), at), (Feature::Name(operations[known].name), at)]
                    }));
                    self.dialect.avoids_row(row.open)
                }
                RowUse::Conversion(row) => {
                    features.extend(
                        rules
                            .conversions
                            .iter()
                            .position(|own| std::ptr::eq(own, row))
                            .map(|own| (Feature::Conversion(own), at)),
                    );
                    let is_operand = || {
                        uses[index..]
                            .iter()
                            .any(|(later, _)| matches!(later, RowUse::OfOperands(first) if *first <= index))
                    };
                    let is_folded = row.only == Convertible::Literal
                        && hearing.spans.get(at).is_some_and(|first| first.end < span.end);
                    self.dialect.avoids_row(row.open)
                        || self.dialect.avoids(Behaviour::ConvertedValues) && (is_folded || !is_operand())
                }
                RowUse::OfOperands(_) => false,
            };
            open.extend(is_open.then_some(span));
        }
    }

    fn open_tokens(&self, hearing: &Hearing, nodes: &Derivation, open: &mut Vec<Span>) {
        let is_open = |token: &draft::Token| match &token.wrong {
            Some(wrong) => self.speller.is_open(wrong),
            None => self.speller.is_open_token(token.kind, &token.text),
        };
        open.extend(
            hearing
                .draft
                .tokens
                .iter()
                .zip(&hearing.spans)
                .filter(|(token, _)| is_open(token))
                .map(|(_, span)| span),
        );
        let (tokens, fragile) =
            (&hearing.draft.tokens, self.dialect.avoided().map_or(&[][..], |open| open.fragile_tokens));
        for (at, wrong) in
            tokens.iter().enumerate().filter_map(|(at, token)| Some((at, token.wrong.as_ref()?)))
        {
            let near = tokens[at.saturating_sub(1)..=at].iter().map(|token| &token.text[..]);
            let mut texts = near.chain(wrong.split(|byte| *byte == b' '));
            open.extend(
                texts
                    .any(|text| fragile.iter().any(|own| own.as_bytes() == text))
                    .then_some(hearing.spans[at]),
            );
        }
        let parts = self.dialect.avoided().map_or(&[][..], |open| open.alternatives);
        let is_named =
            |index: usize| parts.iter().any(|part| self.ways.grammar.alternatives[index].1.contains(part));
        let named = nodes.iter().filter(|node| node.production.alternative.is_some_and(is_named));
        open.extend(named.filter_map(|node| hearing.spans.get(node.tokens.start)));
    }

    /// The verdict on a program with one mistake, if every reading of the course has it.
    fn refusal(&self, errors: &[Diagnostic], hearing: &mut Hearing, spaces: &[Space]) -> Option<Sample> {
        let first = errors.first()?;
        let is_of_form = |error: &Diagnostic| {
            [Problem::BadCharacter, Problem::BadToken, Problem::SyntaxError]
                .iter()
                .any(|problem| problem.name() == error.kind)
        };
        let first_error = |dialect: Dialect, source: &Source| {
            let mut errors = Vec::new();
            analyse(&Bump::new(), source, dialect, &mut errors);
            errors.into_iter().find(Diagnostic::is_error).map(|error| (error.kind, error.exit))
        };
        if self.is_strict() {
            let mut mended = hearing.draft.clone();
            let is_marked = mended.tokens.iter_mut().filter_map(|token| token.wrong.take()).count() > 0;
            // What follows a mistake of form is only the parser finding its way again.
            let is_one = if is_marked {
                errors.iter().all(|error| is_of_form(error) && error.span.start >= first.span.start)
                    && first_error(self.dialect, &Source::new("mended", mended.print(spaces).0)).is_none()
            } else {
                errors.len() == 1
            };
            let parts = self.dialect.avoided().map_or(&[][..], |open| open.messages);
            let mut words = errors.iter().flat_map(|error| error.help.iter().chain([&error.message]));
            let mut readings = self.other_readings.iter();
            if !is_one
                || first.kind == LEFT_OPEN
                || words.any(|words| parts.iter().any(|part| words.contains(part)))
                || readings
                    .any(|other| first_error(*other, &hearing.source) != Some((first.kind, first.exit)))
            {
                return None;
            }
        }
        let at = hearing.token_at(first.span);
        hearing.features.extend(
            [Feature::Mistake(first.kind, first.exit), Feature::Code(first.exit)]
                .map(|feature| (feature, at)),
        );
        let draft = Draft { input: Vec::new(), ..hearing.draft.clone() };
        Some(Sample::new(draft, hearing.source.text.to_vec(), Ending::Refused(first.kind, first.exit)))
    }

    fn run(
        &self,
        mut program: TypedProgram,
        hearing: &mut Hearing,
        random: Option<&mut Random>,
    ) -> Result<Sample, Objection> {
        let (analysis, end, mut draft) =
            (Analysis::of(&program), hearing.source.text.len() as u32, hearing.draft.clone());
        traits(&program, &analysis, hearing);
        if let Some(random) = random {
            let mut reads = Vec::new();
            let mut look = |seen| match seen {
                Seen::Value(node)
                    if let ExprKind::Apply(primitive, []) = node.kind
                        && primitive.row().effects == Effects::Acts =>
                {
                    reads.extend(node.repr.scalar().map(|scalar| (primitive, scalar)));
                }
                _ => {}
            };
            analysis.bottom_up.iter().for_each(|id| behaviours::survey(&program[*id].body, &mut look));
            draft.input = input::invent(&reads, random);
        }
        let mut is_guarded = false;
        if self.is_strict() {
            hearing.object_to(behaviours::inspect(&program, &analysis, &self.dialect, end))?;
            is_guarded = behaviours::guard(&mut program, &self.dialect, end);
        }
        let listing = Arc::new(codegen::generate(&program, false).map_err(|_| Vec::new())?);
        let (reached, mut output) = (Cell::new(0), Vec::new());
        let lines = input::Lines { text: &draft.input, position: 0, reached: &reached };
        let settings = host::Settings { max_memory: self.limits.memory, ..host::Settings::default() };
        let mut process = listing.start(Host::new(lines, &mut output, std::io::sink(), settings));
        let (stop, _) = isa::run(
            &mut *process,
            &hearing.source,
            isa::Watch { max_steps: Some(self.limits.steps), ..isa::Watch::default() },
        );
        let ending = match &stop {
            Stop::Exit(code) => Ending::Exits(*code),
            Stop::Fault(fault) => {
                let at = hearing.objection(
                    isa::explain(&stop, &*process, &hearing.source, false).1.map(|fault| fault.span),
                );
                let kind = FaultKind::ALL.iter().find(|kind| kind.name() == fault.kind);
                let is_open = |kind: &&FaultKind| {
                    is_guarded && **kind == FaultKind::Overflow
                        || self.dialect.avoided().is_some_and(|open| open.undefined_faults.contains(kind))
                };
                let kind = kind.filter(|kind| !is_open(kind)).ok_or_else(|| at.clone())?;
                let at = at.first().copied().unwrap_or(0);
                hearing.features.extend(
                    [Feature::Fault(kind.name()), Feature::Code(fault.exit)].map(|feature| (feature, at)),
                );
                Ending::Faults(kind.name(), fault.exit)
            }
            _ => return Err(Vec::new()),
        };
        let display = Sample::picture(&process.host().display);
        drop(process);
        if output.len() > self.limits.output
            || reached.get() > draft.input.len() && self.dialect.avoids(Behaviour::EndOfInput)
        {
            return Err(Vec::new());
        }
        draft.input.truncate(reached.get());
        Ok(Sample { output, display, ..Sample::new(draft, hearing.source.text.to_vec(), ending) })
    }
}

/// Adds the features that only the typed tree shows.
fn traits(program: &TypedProgram, analysis: &Analysis, hearing: &mut Hearing) {
    let end = hearing.source.text.len() as u32;
    let mut add = |words, span: Span| {
        if span.start < end {
            hearing.features.push((Feature::Trait(words), hearing.token_at(span)));
        }
    };
    for (index, variable) in
        program.variables.iter().enumerate().filter(|(_, variable)| !variable.name.is_empty())
    {
        match program.variables[..index]
            .iter()
            .rfind(|other| other.name == variable.name && other.span.start < variable.span.start)
        {
            Some(other) if program[other.scope].span.end >= variable.span.end => {
                add("a name that hides another", variable.span)
            }
            Some(_) => add("a name that is used again", variable.span),
            None => {}
        }
    }
    for id in program.function_ids().skip(1).filter(|id| analysis.calls(*id).reachable) {
        let (function, calls) = (&program[id], analysis.calls(id));
        let traits = [
            (calls.recursive, "recursion"),
            (function.parameters.len() > 1, "several parameters"),
            (calls.sites > 1, "a function that is called twice"),
        ];
        traits.into_iter().filter(|(has, _)| *has).for_each(|(_, words)| add(words, function.span));
    }
    let mut look = |seen| {
        if let Seen::Value(&Expr { kind: ExprKind::Call(callee, _), span, .. }) = seen
            && (span.end..end).contains(&program[callee].span.start)
        {
            add("a call before the definition", span);
        }
    };
    program.functions.iter().for_each(|function| behaviours::survey(&function.body, &mut look));
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::front::language::LANGUAGES;

    fn expected_errors(folder: &Path) -> String {
        let paths = std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
        let text = |path: std::path::PathBuf| match path.extension() {
            Some(extension) if extension == "err" => {
                String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned()
            }
            _ => expected_errors(&path),
        };
        paths.map(text).collect()
    }

    /// A message that is reworded would otherwise stop being open, and nothing would say so.
    #[test]
    fn a_golden_case_has_each_message_that_is_left_open() {
        for language in LANGUAGES {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(language.name);
            let errors = expected_errors(&folder);
            for part in language.rules.open.iter().flat_map(|open| open.messages) {
                assert!(errors.contains(part) || !folder.exists(), "{}: {part}", language.name);
            }
        }
    }
}

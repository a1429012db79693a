//! The shrinker's edits. Each function gives the drafts that it makes at one place of a program, the boldest first.
//! None needs to be right: the parser and the judge throw out those that are not.

use std::ops::Range;

use crate::base::random::Random;
use crate::front::language::Class;
use crate::tools::generate::Generator;
use crate::tools::generate::derivation::{Derivation, Node};
use crate::tools::generate::draft::{Draft, Gap, Token};
use crate::tools::grammar::Sort;

/// The whole of a length, then its halves, its quarters and so on, one after another.
fn stretch(length: usize, mut place: usize) -> Option<Range<usize>> {
    let mut width = length.max(1);
    loop {
        match place.checked_sub(length.div_ceil(width)) {
            None => return Some(place * width..length.min((place + 1) * width)),
            Some(_) if width == 1 => return None,
            Some(rest) => (place, width) = (rest, width.div_ceil(2)),
        }
    }
}

/// The same text without each stretch in turn, for a text that is short.
fn shorter(text: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..48)
        .map_while(|place| stretch(text.len(), place))
        .map(|gone| [&text[..gone.start], &text[gone.end..]].concat())
}

/// Removes comments and unusual spacing.
pub fn layout(_: &Generator, draft: &Draft, _: &Derivation, place: usize) -> Option<Vec<Draft>> {
    let unusual: Vec<usize> = (0..=draft.tokens.len())
        .filter(|at| draft.tokens.get(*at).map_or(draft.end != b"\n", |token| token.gap != Gap::Usual))
        .collect();
    let chosen = &unusual[stretch(unusual.len(), place)?];
    let with = |text: Option<Vec<u8>>| {
        let mut plain = draft.clone();
        for at in chosen {
            match (plain.tokens.get_mut(*at).map(|token| &mut token.gap), text.clone()) {
                (None, text) => plain.end = text.unwrap_or(b"\n".to_vec()),
                (Some(Gap::Exactly(gap) | Gap::Below(gap)), Some(text)) => *gap = text,
                (Some(gap), _) => *gap = Gap::Usual,
            }
        }
        plain
    };
    let only = match (chosen, draft.tokens.get(chosen[0]).map(|token| &token.gap)) {
        ([_], Some(Gap::Exactly(gap) | Gap::Below(gap))) => &gap[..],
        ([_], _) => &draft.end,
        _ => &[],
    };
    Some(
        [None]
            .into_iter()
            .chain(shorter(only).filter(|text| !text.trim_ascii().is_empty()).map(Some))
            .map(with)
            .collect(),
    )
}

/// The descendants of the node at an index, the largest first, and of those with the same tokens only one.
fn inside(nodes: &Derivation, index: usize, suits: impl Fn(&Node) -> bool) -> Vec<Range<usize>> {
    let own = &nodes[index].tokens;
    let descendants = nodes[index + 1..].iter().take_while(|node| node.tokens.start < own.end);
    let mut ranges: Vec<_> = descendants
        .filter(|node| node.tokens != *own && suits(node))
        .map(|node| node.tokens.clone())
        .collect();
    ranges.dedup();
    ranges
}

fn is_repeat(nodes: &Derivation, index: usize) -> bool {
    index > 0 && nodes[index - 1].tokens == nodes[index].tokens && nodes[index - 1].sort == nodes[index].sort
}

/// Drops a statement, a list of them or any other part that is no expression, or puts what is inside it in its place.
pub fn statements(
    generator: &Generator,
    draft: &Draft,
    nodes: &Derivation,
    place: usize,
) -> Option<Vec<Draft>> {
    if nodes.is_empty() {
        // There is no derivation of a program with a syntax error.
        return Some(vec![draft.replacing(stretch(draft.tokens.len(), place)?, &[])]);
    }
    let node = nodes.get(place)?;
    if node.sort == Sort::Expression || is_repeat(nodes, place) {
        return Some(Vec::new());
    }
    let is_statement = |node: &Node| matches!(node.sort, Sort::Statement | Sort::Statements);
    let mut hoisted = inside(nodes, place, |inner| {
        inner.production.rule == node.production.rule || is_statement(inner) && is_statement(node)
    });
    // Of a long list, a half or a quarter is tried before all but one item.
    if node.sort == Sort::Statements {
        hoisted.retain(|range| range.start == node.tokens.start);
        hoisted = [hoisted.len() * 3 / 4, hoisted.len() / 2, 0]
            .into_iter()
            .filter_map(|index| hoisted.get(index).cloned())
            .collect();
    }
    let dropped = generator.removals(draft, node.tokens.clone()).map(|range| draft.replacing(range, &[]));
    Some(
        dropped
            .chain(
                hoisted
                    .into_iter()
                    .take(12)
                    .map(|range| draft.replacing(node.tokens.clone(), &draft.tokens[range])),
            )
            .collect(),
    )
}

/// Puts a literal or an operand in the place of an expression, or drops it from its list.
pub fn expressions(
    generator: &Generator,
    draft: &Draft,
    nodes: &Derivation,
    place: usize,
) -> Option<Vec<Draft>> {
    let node = nodes.get(place)?;
    if node.sort != Sort::Expression || is_repeat(nodes, place) {
        return Some(Vec::new());
    }
    let (speller, mut parts) =
        (generator.speller, inside(nodes, place, |inner| inner.sort == Sort::Expression));
    parts.sort_by_key(Range::len);
    let kinds =
        (0..speller.language.terminals.len() as u16).filter(|kind| speller.language.literal(*kind).is_some());
    let literals =
        kinds.flat_map(|kind| plainest(generator, kind).into_iter().map(move |text| Token::new(kind, text)));
    let replacements = literals
        .map(|literal| vec![literal])
        .chain(parts.into_iter().take(16).map(|range| draft.tokens[range].to_vec()));
    let dropped = generator.removals(draft, node.tokens.clone()).map(|range| draft.replacing(range, &[]));
    Some(dropped.chain(replacements.map(|tokens| draft.replacing(node.tokens.clone(), &tokens))).collect())
}

fn plainest(generator: &Generator, kind: u16) -> Vec<Vec<u8>> {
    let Some(&row) = generator.speller.rows(kind).first() else { return Vec::new() };
    let mut texts: Vec<Vec<u8>> = ["1.0", "0.0", "2.0"]
        .iter()
        .filter_map(|script| {
            let is_whole = generator.speller.kind_of(b"1") == Some(kind)
                || generator.speller.kind_of(b"1.0") != Some(kind);
            generator.speller.spell(
                row,
                &script.as_bytes()[..if is_whole { 1 } else { 3 }],
                &mut Random::new(0, 0),
            )
        })
        .collect();
    texts.dedup();
    texts
}

fn names_of<'d>(generator: &Generator, draft: &'d Draft) -> Vec<&'d [u8]> {
    let mut names: Vec<&[u8]> = Vec::new();
    for token in draft.tokens.iter().filter(|token| generator.speller.class(token.kind) == Class::Name) {
        names.extend((!names.contains(&&token.text[..])).then_some(&token.text[..]));
    }
    names
}

/// Removes a parameter, with its argument from every call.
pub fn parameters<'d>(
    generator: &Generator,
    draft: &'d Draft,
    _: &Derivation,
    place: usize,
) -> Option<Vec<Draft>> {
    let (names, tokens) = (names_of(generator, draft), &draft.tokens);
    let name = *names.get(place)?;
    // The positions of the brackets and commas of each list that follows the name.
    let marks = |open: usize| {
        let (mut depth, mut marks) = (0, Vec::new());
        for (at, token) in tokens.iter().enumerate().skip(open) {
            let (opens, closes) = (
                matches!(&token.text[..], b"(" | b"[" | b"{"),
                matches!(&token.text[..], b")" | b"]" | b"}"),
            );
            depth += i32::from(opens) - i32::from(closes);
            marks.extend((at == open || depth == 0 || depth == 1 && token.text == b",").then_some(at));
            if depth == 0 {
                break;
            }
        }
        marks
    };
    let lists_of = |name: &[u8]| -> Vec<Vec<usize>> {
        (1..tokens.len())
            .filter(|at| tokens[at - 1].text == name && tokens[*at].text == b"(")
            .map(marks)
            .collect()
    };
    let items = |name: &'d [u8]| {
        (0..lists_of(name).iter().map(Vec::len).max().unwrap_or(1) - 1).map(move |index| (name, index))
    };
    let without = |chosen: &[(&[u8], usize)]| {
        let mut is_gone = vec![false; tokens.len()];
        for &(name, index) in chosen {
            for marks in lists_of(name).iter().filter(|marks| index + 1 < marks.len()) {
                // The item goes with the comma before it, or else with the one after it.
                let (start, end) = (marks[index], marks[index + 1]);
                is_gone[start + usize::from(index == 0)..end + usize::from(index == 0 && marks.len() > 2)]
                    .fill(true);
            }
        }
        Draft {
            tokens: tokens
                .iter()
                .zip(is_gone)
                .filter(|(_, is_gone)| !is_gone)
                .map(|(token, _)| token.clone())
                .collect(),
            ..draft.clone()
        }
    };
    // Where a parameter is only passed on, and an unused one is an error, both must go at once.
    let later = || names[place + 1..].iter().flat_map(|other| items(other));
    let pairs = items(name).flat_map(|own| later().map(move |other| [own, other])).take(24);
    Some(items(name).map(|own| without(&[own])).chain(pairs.map(|pair| without(&pair))).collect())
}

/// Drops a statement that gives a name a value, and writes that value where the name is used. For a function
/// without parameters, its statements take the place of its call.
pub fn variables(
    generator: &Generator,
    draft: &Draft,
    nodes: &Derivation,
    place: usize,
) -> Option<Vec<Draft>> {
    let node = nodes.get(place)?;
    let name = draft.tokens[node.tokens.clone()]
        .iter()
        .find(|token| generator.speller.class(token.kind) == Class::Name);
    let Some(name) = name.filter(|_| node.sort == Sort::Statement && !is_repeat(nodes, place)) else {
        return Some(Vec::new());
    };
    let is_later_use = |other: &&Node, sort| other.sort == sort && !node.tokens.contains(&other.tokens.start);
    let mut drafts = Vec::new();
    for (meaning, sort) in [(Sort::Expression, Sort::Expression), (Sort::Statements, Sort::Statement)] {
        let Some(value) =
            inside(nodes, place, |inner| inner.sort == meaning).into_iter().rev().max_by_key(Range::len)
        else {
            continue;
        };
        let mentions = |other: &&Node| {
            draft.tokens[other.tokens.clone()].iter().take(2).any(|token| token.text == name.text)
                && match &draft.tokens[other.tokens.clone()] {
                    [_] => true,
                    [_, bracket, _] if bracket.text == b"(" => true,
                    tokens => sort != meaning && tokens.len() <= 4,
                }
        };
        let mut uses: Vec<_> = nodes
            .iter()
            .filter(|other| is_later_use(other, sort) && mentions(other))
            .map(|other| (other.tokens.clone(), &draft.tokens[value.clone()]))
            .collect();
        uses.dedup_by_key(|(range, _)| range.start);
        for gone in generator.removals(draft, node.tokens.clone()).filter(|_| !uses.is_empty()) {
            let mut edits: Vec<_> = uses.iter().cloned().chain([(gone, &[][..])]).collect();
            edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
            if edits.windows(2).all(|pair| pair[1].0.end <= pair[0].0.start) {
                drafts.push(
                    edits
                        .into_iter()
                        .fold(draft.clone(), |draft, (range, tokens)| draft.replacing(range, tokens)),
                );
            }
        }
    }
    Some(drafts)
}

/// Shortens a literal or a misspelt token, or gives a token its usual spelling.
pub fn literals(generator: &Generator, draft: &Draft, _: &Derivation, place: usize) -> Option<Vec<Draft>> {
    let (token, speller) = (draft.tokens.get(place)?, generator.speller);
    let terminal = &speller.language.terminals[usize::from(token.kind)];
    let changed: Vec<Token> = match &token.wrong {
        Some(wrong) => shorter(wrong)
            .filter(|text| !text.is_empty())
            .map(|text| Token { wrong: Some(text), ..token.clone() })
            .collect(),
        None if terminal.fixed => vec![Token { text: terminal.name.into(), ..token.clone() }],
        None if speller.class(token.kind) == Class::Literal => {
            let is_alike =
                |text: &Vec<u8>| !text.is_empty() && speller.kind_of(text) == speller.kind_of(&token.text);
            shorter(&token.text).filter(is_alike).map(|text| Token { text, ..token.clone() }).collect()
        }
        None => Vec::new(),
    };
    Some(
        changed
            .into_iter()
            .filter(|own| own != token)
            .map(|own| draft.replacing(place..place + 1, &[own]))
            .collect(),
    )
}

/// Drops lines of the input, or makes them `1`.
pub fn input(_: &Generator, draft: &Draft, _: &Derivation, place: usize) -> Option<Vec<Draft>> {
    let lines: Vec<&[u8]> = draft.input.split_inclusive(|byte| *byte == b'\n').collect();
    let chosen = stretch(lines.len(), place)?;
    let with = |line: &[u8]| Draft {
        input: [lines[..chosen.start].concat(), line.repeat(chosen.len()), lines[chosen.end..].concat()]
            .concat(),
        ..draft.clone()
    };
    Some(vec![with(b""), with(b"1\n")])
}

/// Gives a name the first plain one that is free.
pub fn names(generator: &Generator, draft: &Draft, _: &Derivation, place: usize) -> Option<Vec<Draft>> {
    let names = names_of(generator, draft);
    let old = *names.get(place)?;
    let is_called = draft.tokens.windows(2).any(|pair| pair[0].text == old && pair[1].text == b"(");
    let letters: &[u8] = if old[0].is_ascii_uppercase() && is_called {
        b"ABCDE"
    } else if is_called {
        b"fghpq"
    } else {
        b"abcdemnxyz"
    };
    let free = letters
        .chunks(1)
        .find(|letter| !names.iter().any(|name| name.eq_ignore_ascii_case(letter)))
        .filter(|_| old.len() > 1);
    let renamed = |new: &[u8]| {
        let mut renamed = draft.clone();
        for token in &mut renamed.tokens {
            // A name may have a mark before it, or be in quotes.
            let bare = token
                .text
                .iter()
                .position(|byte| !byte.is_ascii_punctuation() || *byte == b'_')
                .filter(|start| *start < 2)
                .unwrap_or(0);
            if token.text[bare..]
                .strip_prefix(old)
                .is_some_and(|rest| rest.is_empty() || rest == &token.text[..bare])
            {
                token.text.splice(bare..bare + old.len(), new.iter().copied());
            }
        }
        renamed
    };
    Some(free.map(renamed).into_iter().collect())
}

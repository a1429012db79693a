//! The loop of an LR parser, over the tables and actions that LALRPOP has made.
//!
//! LALRPOP's own loop can recover from errors. This one cannot, and is faster, so it has the first try.

use lalrpop_util::state_machine::{ParserAction, ParserDefinition};

use super::Scanner;
use super::ast::Token;

/// Gives the tree, or else the scanner back at its start. `passes` has, for each reduction that only passes one
/// value on, the nonterminal that it makes.
#[inline(always)]
pub fn drive<'a, 't, Parser>(
    mut parser: Parser,
    mut tokens: Scanner<'a, 't>,
    lexeme: fn(Token) -> Parser::Token,
    passes: &[Option<u16>],
) -> Result<Parser::Success, Box<Scanner<'a, 't>>>
where
    Parser: ParserDefinition<Location = u32, NonterminalIndex = usize>,
    Parser::ReduceIndex: Into<i16>,
{
    if tokens.ends_in_cursor {
        return Err(Box::new(tokens));
    }
    let notes = tokens.tree.notes.borrow().len();
    let (mut states, mut values) = (vec![parser.start_state()], Vec::new());
    let mut state = states[0];
    'tokens: loop {
        let token = tokens.next();
        let column = token.map(|token| parser.token_to_index(&lexeme(token)));
        loop {
            let action = match column {
                Some(Some(column)) => parser.action(state, column),
                Some(None) => break 'tokens,
                None => parser.eof_action(state),
            };
            if let (Some(next), Some(token), Some(Some(column))) = (action.as_shift(), token, column) {
                values.push((
                    token.span.start,
                    parser.token_to_symbol(column, lexeme(token)),
                    token.span.end,
                ));
                states.push(next);
                state = next;
                continue 'tokens;
            }
            let Some(reduction) = action.as_reduce() else { break 'tokens };
            // Most reductions are such, one for each level of precedence that an operand has no operator of.
            if let (Some(made), [.., below, top]) = (passes[reduction.into() as usize], &mut states[..]) {
                state = parser.goto(*below, made.into());
                *top = state;
                continue;
            }
            let start = token.map(|token| token.span.start);
            match parser.reduce(reduction, start.as_ref(), &mut states, &mut values) {
                None => state = states[states.len() - 1],
                Some(Ok(tree)) if token.is_none() => return Ok(tree),
                Some(_) => break 'tokens,
            }
        }
    }
    Err(Box::new(tokens.again(notes)))
}

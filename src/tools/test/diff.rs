//! Compares outputs and displays. However large they are, the account of a difference is short.

use similar::{Algorithm, ChangeTag};

use super::{Judged, Mismatch};
use crate::base::diagnostic::printable;

const CONTEXT: usize = 2;
/// How many lines of each side are compared, from the first difference on.
const WINDOW: usize = 400;
const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 160;

/// In the mismatch's details, `-` marks what was expected and `+` what came instead.
pub fn compare(what: &str, expected: &[u8], actual: &[u8]) -> Judged {
    if expected == actual {
        return Ok(());
    }
    let same = lines(expected).zip(lines(actual)).take_while(|(one, other)| one == other).count();
    let skipped = same.saturating_sub(CONTEXT);
    let [old, new] =
        [expected, actual].map(|text| lines(text).skip(skipped).take(WINDOW).collect::<Vec<_>>());

    // Long lines are shown from just before the column at which the first two differ.
    let [one, other] = [&old, &new].map(|side| side.get(same - skipped).copied().unwrap_or_default());
    let column = one.iter().zip(other).take_while(|(one, other)| one == other).count();
    let from = if column < LONGEST_LINE { 0 } else { column - LONGEST_LINE / 2 };

    let mut details = Vec::new();
    for group in similar::group_diff_ops(similar::capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT)
    {
        details.push(format!("@ line {}", skipped + group[0].old_range().start + 1));
        for change in group.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            let sign = match change.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            details.push(format!("{sign} {}", visible(change.value(), from)));
        }
    }
    if details.len() > MOST_LINES {
        details.truncate(MOST_LINES);
        details.push("@ and more".to_string());
    }
    let reason = format!("{what} differs at line {} (- expected, + actual)", same + 1);
    Err(Mismatch { details, ..Mismatch::new(reason) })
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|byte| *byte == b'\n')
}

/// A line in which tabs, trailing spaces, stray bytes and a missing line end can be seen.
fn visible(line: &[u8], from: usize) -> String {
    let body = line.strip_suffix(b"\n").unwrap_or(line);
    let from = if from < body.len() { from } else { 0 };
    let to = body.len().min(from + LONGEST_LINE);
    let mut text = String::from(if from > 0 { "..." } else { "" });
    for chunk in body[from..to].utf8_chunks() {
        text += &printable(chunk.valid().replace('\t', "\u{2409}").as_bytes());
        text += &chunk.invalid().escape_ascii().to_string();
    }
    let kept = text.trim_end_matches(' ');
    let ending = match (to < body.len(), body.len() < line.len()) {
        (true, _) => "...",
        (false, true) => "",
        (false, false) => " (no line end)",
    };
    format!("{kept}{}{ending}", "\u{B7}".repeat(text.len() - kept.len()))
}

/// A plain PPM file has the words `P3`, width, height and 255, and then three for each pixel.
const HEADER: usize = 4;

fn words(picture: &[u8]) -> Vec<&[u8]> {
    picture.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect()
}

pub fn is_blank(picture: &[u8]) -> bool {
    words(picture).iter().skip(HEADER).all(|sample| *sample == b"0")
}

pub fn compare_displays(expected: &[u8], actual: &[u8]) -> Judged {
    let (expected, actual) = (words(expected), words(actual));
    if expected == actual {
        return Ok(());
    }
    let show = |words: &[&[u8]]| printable(&words.join(&b' '));
    let (reason, old, new) = if expected.len() != actual.len()
        || expected.get(..HEADER) != actual.get(..HEADER)
        || actual.len() <= HEADER
    {
        let [old, new] = [&expected, &actual].map(|words| show(&words[..words.len().min(HEADER)]));
        ("the display differs in its size or format".to_string(), old, new)
    } else {
        let width = show(&actual[1..2]).parse().unwrap_or(1);
        let pixels = expected[HEADER..].chunks(3).zip(actual[HEADER..].chunks(3));
        let mut wrong = pixels.enumerate().filter(|(_, (old, new))| old != new);
        let Some((index, (old, new))) = wrong.next() else { return Ok(()) };
        let (count, column, row) = (wrong.count() + 1, index % width, index / width);
        let count = crate::base::diagnostic::count(count, "pixel");
        (
            format!("the display differs in {count}, first at column {column} of row {row} from the top"),
            show(old),
            show(new),
        )
    };
    Err(Mismatch { details: vec![format!("- {old}"), format!("+ {new}")], ..Mismatch::new(reason) })
}

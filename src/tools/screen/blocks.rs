//! The display as text. A character is two pixels, one above the other, so that pixels come out square.

use std::fmt::Write;

use super::picture::channels;
use crate::back::host::display::Display;
use crate::tools::colour::Palette;

type Pixel = [u8; 3];

/// The columns and lines that can be written on the terminal without making it wrap or scroll.
pub fn room() -> (usize, usize) {
    let (columns, lines) =
        terminal_size::terminal_size().map_or((80, 24), |(width, height)| (width.0, height.0));
    (usize::from(columns).max(2) - 1, usize::from(lines).max(2) - 1)
}

/// The picture in at most so many columns and lines. Each line leaves the terminal's colours as they were.
pub fn lines(display: &Display, (columns, lines): (usize, usize), palette: Palette) -> Vec<String> {
    let factor =
        (display.width as usize).div_ceil(columns).max((display.height as usize).div_ceil(2 * lines));
    let rows = shrink(display, factor);
    let total: usize = rows.iter().flatten().map(brightness).sum();
    // Without colour a pixel is lit if it is no darker than the average, which suits any palette.
    let threshold = (total / (rows.len() * rows[0].len())).max(1);
    let line = |pair: &[Vec<Pixel>]| match palette {
        Palette::None => plain(pair, threshold),
        _ => coloured(pair, palette),
    };
    rows.chunks(2).map(line).collect()
}

/// Makes one pixel of each square of `factor` by `factor`. It is their average, so a thin line still shows.
fn shrink(display: &Display, factor: usize) -> Vec<Vec<Pixel>> {
    let (rows, width) = (Vec::from_iter(display.rows()), display.width as usize);
    let average = |band: &[&[u32]], left: usize| {
        let right = width.min(left + factor);
        let mut sums = [0; 3];
        for pixel in band.iter().flat_map(|row| &row[left..right]) {
            sums.iter_mut().zip(channels(*pixel)).for_each(|(sum, channel)| *sum += usize::from(channel));
        }
        sums.map(|sum| (sum / (band.len() * (right - left))) as u8)
    };
    rows.chunks(factor)
        .map(|band| (0..width).step_by(factor).map(|left| average(band, left)).collect())
        .collect()
}

fn brightness(&[red, green, blue]: &Pixel) -> usize {
    3 * usize::from(red) + 6 * usize::from(green) + usize::from(blue)
}

/// The last row of an odd height has the terminal's own background under it.
fn coloured(pair: &[Vec<Pixel>], palette: Palette) -> String {
    const FOREGROUND_AND_BACKGROUND: [u8; 2] = [38, 48];
    let mut text = String::new();
    for column in 0..pair[0].len() {
        for (row, layer) in pair.iter().zip(FOREGROUND_AND_BACKGROUND) {
            if column == 0 || row[column] != row[column - 1] {
                let [red, green, blue] = row[column];
                let _ = match palette {
                    Palette::Full => write!(text, "\x1b[{layer};2;{red};{green};{blue}m"),
                    _ => write!(text, "\x1b[{layer};5;{}m", nearest_indexed(row[column])),
                };
            }
        }
        text.push('▀');
    }
    text + "\x1b[0m"
}

/// Of a terminal's 256 colours, 216 are a cube and 24 are greys. The first 16 vary with its theme.
fn nearest_indexed(pixel: Pixel) -> u8 {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let steps = pixel.map(|channel| (0..6).min_by_key(|&step| LEVELS[step].abs_diff(channel)).unwrap_or(0));
    let mean = pixel.iter().map(|&channel| usize::from(channel)).sum::<usize>() / 3;
    let grey = (mean.saturating_sub(3) / 10).min(23) as u8;
    let error = |shown: Pixel| (0..3).map(|at| u32::from(shown[at].abs_diff(pixel[at])).pow(2)).sum::<u32>();
    if error([8 + 10 * grey; 3]) < error(steps.map(|step| LEVELS[step])) {
        232 + grey
    } else {
        (16 + 36 * steps[0] + 6 * steps[1] + steps[2]) as u8
    }
}

fn plain(pair: &[Vec<Pixel>], threshold: usize) -> String {
    let lit =
        |row: usize, column: usize| pair.get(row).is_some_and(|row| brightness(&row[column]) >= threshold);
    let block = |column| [' ', '▀', '▄', '█'][usize::from(lit(0, column)) + 2 * usize::from(lit(1, column))];
    (0..pair[0].len()).map(block).collect()
}

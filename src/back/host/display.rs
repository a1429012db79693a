//! The pixel display. (0, 0) is at the bottom left, and whatever falls outside is discarded.

use std::ops::Range;

use super::Fallible;

/// The longest side of a display, in pixels.
pub const MAX_SIDE: u32 = 4096;

/// Is told of everything that happens to a display, so as to show or record it.
pub trait Viewer {
    /// A box, which lies inside the display, has been given a colour.
    fn paint(&self, columns: Range<usize>, rows: Range<usize>, colour: u32);
    fn delay(&self, milliseconds: f64) -> Fallible;
}

pub struct Display {
    pub width: u32,
    pub height: u32,
    /// `0xRRGGBB` by rows, the bottom row first.
    pixels: Vec<u32>,
    pub viewer: Option<Box<dyn Viewer + Send>>,
}

/// The low 24 bits of the number's whole part.
fn colour(value: f64) -> u32 {
    let whole = if value.abs() < 1e18 { value } else { value % f64::from(1 << 24) };
    whole as i64 as u32 & 0xFF_FFFF
}

/// The part of `start..start + length` that lies in `0..limit`.
fn clip(start: f64, length: f64, limit: u32) -> Range<usize> {
    let (start, end) = (start.trunc(), start.trunc() + length.trunc());
    let bound = |edge: f64| edge.clamp(0.0, f64::from(limit)) as usize;
    if start < end { bound(start)..bound(end) } else { 0..0 }
}

impl Display {
    pub fn new((width, height): (u32, u32)) -> Display {
        Display { width, height, pixels: vec![0; width as usize * height as usize], viewer: None }
    }

    fn index(&self, x: f64, y: f64) -> Option<usize> {
        let inside = x > -1.0 && y > -1.0 && x < f64::from(self.width) && y < f64::from(self.height);
        inside.then(|| y as usize * self.width as usize + x as usize)
    }

    pub fn read(&self, x: f64, y: f64) -> f64 {
        self.index(x, y).map_or(0.0, |index| f64::from(self.pixels[index]))
    }

    pub fn write(&mut self, x: f64, y: f64, value: f64) {
        if let Some(index) = self.index(x, y) {
            self.pixels[index] = colour(value);
            if self.viewer.is_some() {
                self.fill(x, y, 1.0, 1.0, value);
            }
        }
    }

    #[inline(never)]
    pub fn fill(&mut self, x: f64, y: f64, width: f64, height: f64, value: f64) {
        self.paint(clip(x, width, self.width), clip(y, height, self.height), colour(value));
    }

    #[inline(never)]
    pub fn clear(&mut self, value: f64) {
        self.paint(0..self.width as usize, 0..self.height as usize, colour(value));
    }

    /// Gives a colour to a box that lies inside the display.
    #[inline]
    pub fn paint(&mut self, columns: Range<usize>, rows: Range<usize>, colour: u32) {
        for row in rows.clone() {
            self.pixels[row * self.width as usize..][columns.clone()].fill(colour);
        }
        if let Some(viewer) = &self.viewer {
            viewer.paint(columns, rows, colour);
        }
    }

    /// The rows of `0xRRGGBB` pixels, the top row first.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> {
        self.pixels.chunks(self.width as usize).rev()
    }
}

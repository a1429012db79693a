//! The display as an image file: its last state as PPM or PNG, or a frame per delay as GIF.
//! The file is gathered on disk, and takes the place of an old one only when it is complete.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::iter::repeat_n;
use std::path::{Path, PathBuf};

use crate::back::host::display::Display;
use crate::tools::{Outcome, files};

/// The longest side of an enlarged picture, in pixels.
pub const LONGEST_SIDE: u32 = 8192;

/// How long an animation rests on its final state before it starts again, in milliseconds.
const LAST_FRAME: f64 = 1000.0;

#[derive(Clone, Copy)]
pub enum Format {
    Ppm,
    Png,
    Gif,
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "ppm" => Some(Format::Ppm),
            "png" => Some(Format::Png),
            "gif" => Some(Format::Gif),
            _ => None,
        }
    }
}

/// A picture file in the making.
pub struct Recording {
    pub path: PathBuf,
    scale: u32,
    spool: Spool,
}

enum Spool {
    Ppm(File),
    Png(File),
    Gif(gif::Encoder<BufWriter<File>>),
}

impl Recording {
    /// No side may be longer than [`LONGEST_SIDE`] at this scale.
    pub fn start(
        path: PathBuf,
        format: Format,
        (width, height): (u32, u32),
        scale: u32,
    ) -> Outcome<Recording> {
        let spool = files::spool(&path).and_then(|file| match format {
            Format::Ppm => Ok(Spool::Ppm(file)),
            Format::Png => Ok(Spool::Png(file)),
            Format::Gif => {
                let (width, height) = ((width * scale) as u16, (height * scale) as u16);
                let mut encoder =
                    gif::Encoder::new(BufWriter::new(file), width, height, &[]).map_err(cause)?;
                encoder.set_repeat(gif::Repeat::Infinite).map_err(cause)?;
                Ok(Spool::Gif(encoder))
            }
        });
        Ok(Recording { spool: spool.map_err(|error| files::cannot_write(&path, &error))?, path, scale })
    }

    /// Adds a frame, if the format has frames.
    pub fn frame(&mut self, display: &Display, milliseconds: f64) -> io::Result<()> {
        let Spool::Gif(encoder) = &mut self.spool else { return Ok(()) };
        encoder.write_frame(&gif_frame(display, self.scale, milliseconds)).map_err(cause)
    }

    /// Adds the final state, and puts the file in its place.
    pub fn save(mut self, display: &Display) -> Outcome<()> {
        let saved = self.frame(display, LAST_FRAME).and_then(|()| {
            let mut file = match self.spool {
                Spool::Ppm(mut file) => file.write_all(&ppm(display)).map(|()| file)?,
                Spool::Png(mut file) => file.write_all(&png(display, self.scale)?).map(|()| file)?,
                Spool::Gif(encoder) => encoder.into_inner().map_err(cause)?.into_inner()?,
            };
            file.rewind()?;
            files::replace(&self.path, file)
        });
        saved.map_err(|error| files::cannot_write(&self.path, &error))
    }
}

fn cause(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

/// Red, green and blue.
pub fn channels(pixel: u32) -> [u8; 3] {
    let [_, channels @ ..] = pixel.to_be_bytes();
    channels
}

/// A row with each pixel `scale` times.
fn widen<T: Copy>(row: &[T], scale: u32) -> impl Iterator<Item = T> {
    row.iter().flat_map(move |&pixel| repeat_n(pixel, scale as usize))
}

/// Each frame has its own palette: the exact colours if there are at most 256, and else the nearest 256.
fn gif_frame(display: &Display, scale: u32, milliseconds: f64) -> gif::Frame<'static> {
    const SAMPLES_FOR_PALETTE: u32 = 20_000;
    /// Browsers stretch a shorter frame to a tenth of a second.
    const FEWEST_HUNDREDTHS: u16 = 2;
    let samples: Vec<u8> = display.rows().flatten().copied().flat_map(channels).collect();
    let stride = (display.width * display.height / SAMPLES_FOR_PALETTE).clamp(1, 30);
    let small =
        gif::Frame::from_rgb_speed(display.width as u16, display.height as u16, &samples, stride as i32);
    let mut buffer = Vec::new();
    for row in small.buffer.chunks(display.width as usize) {
        buffer.extend(Vec::from_iter(widen(row, scale)).repeat(scale as usize));
    }
    gif::Frame {
        width: small.width * scale as u16,
        height: small.height * scale as u16,
        delay: ((milliseconds / 10.0).round() as u16).max(FEWEST_HUNDREDTHS),
        buffer: buffer.into(),
        ..small
    }
}

/// Plain P3. Each row of pixels starts a line.
pub fn ppm(display: &Display) -> Vec<u8> {
    /// A pixel takes up to 12 characters, and Netpbm allows a line 70.
    const PIXELS_IN_A_LINE: usize = 5;
    let mut text = format!("P3\n{} {}\n255\n", display.width, display.height);
    for line in display.rows().flat_map(|row| row.chunks(PIXELS_IN_A_LINE)) {
        for pixel in line {
            let [red, green, blue] = channels(*pixel);
            let _ = write!(text, "{red} {green} {blue} ");
        }
        text.pop();
        text.push('\n');
    }
    text.into_bytes()
}

fn png(display: &Display, scale: u32) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, display.width * scale, display.height * scale);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer()?;
    for row in display.rows() {
        let samples: Vec<u8> = widen(row, scale).flat_map(channels).collect();
        (0..scale).try_for_each(|_| stream.write_all(&samples))?;
    }
    stream.finish()?;
    writer.finish()?;
    Ok(file)
}

//! The display as an image file.

use std::fmt::Write;
use std::io;

use super::display::Display;

/// Plain P3, a line per row of pixels.
pub fn ppm(display: &Display) -> Vec<u8> {
    let mut text = format!("P3\n{} {}\n255\n", display.width, display.height);
    for row in display.rows() {
        for pixel in row {
            let [_, red, green, blue] = pixel.to_be_bytes();
            let _ = write!(text, "{red} {green} {blue} ");
        }
        text.pop();
        text.push('\n');
    }
    text.into_bytes()
}

pub fn png(display: &Display) -> io::Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, display.width, display.height);
    encoder.set_color(png::ColorType::Rgb);
    let samples: Vec<u8> =
        display.rows().flatten().flat_map(|pixel| pixel.to_be_bytes().into_iter().skip(1)).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&samples)?;
    writer.finish()?;
    Ok(file)
}

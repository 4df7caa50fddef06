//! An RGB image to draw rectangles and text on.

use crate::colours::Colour;
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use std::io::{self, Write};

pub(crate) const LETTER_WIDTH: usize = get_raster_width(FontWeight::Regular, RasterHeight::Size20);
pub(crate) const LETTER_HEIGHT: usize = RasterHeight::Size20.val();

/// Pixels count from the top left. What falls outside is dropped.
pub(crate) struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: usize, height: usize, background: Colour) -> Self {
        Self { width, height, pixels: vec![background; width * height] }
    }

    pub fn fill(&mut self, [left, top]: [usize; 2], [width, height]: [usize; 2], colour: Colour) {
        for y in top..(top + height).min(self.height) {
            for x in left..(left + width).min(self.width) {
                self.pixels[y * self.width + x] = colour;
            }
        }
    }

    /// Writes ASCII text, from its top left corner.
    pub fn text(&mut self, [left, top]: [usize; 2], text: &str, colour: Colour) {
        let letters =
            text.chars().map(|c| get_raster(c, FontWeight::Regular, RasterHeight::Size20));
        for (letter, left) in letters.zip((left..).step_by(LETTER_WIDTH)) {
            for (row, y) in letter.iter().flat_map(|letter| letter.rows()).zip(top..self.height) {
                for (&cover, x) in row.iter().zip(left..self.width) {
                    for (old, new) in self.pixels[y * self.width + x].iter_mut().zip(colour) {
                        let step = (i32::from(new) - i32::from(*old)) * i32::from(cover) / 255;
                        *old = (i32::from(*old) + step) as u8;
                    }
                }
            }
        }
    }

    pub fn write_png(&self, writer: impl Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(writer, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }
}

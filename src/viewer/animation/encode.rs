//! Frames as a GIF or an APNG that loops. Each frame holds only the pixels that differ from the one before.

use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use color_quant::NeuQuant;
use image::{Rgb, RgbImage};
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};

/// The index of a GIF's pixels that stay as they were. The others are the palette's.
const CLEAR: u8 = 255;
/// So many of a picture's commonest colours are kept exactly, since a wrong shade would show on their wide areas.
const EXACT: usize = 48;

pub(super) struct Encoder {
    format: Format,
    rate: u16,
    before: Option<RgbImage>,
}

enum Format {
    Gif(gif::Encoder<Vec<u8>>, Palette),
    Apng(png::Writer<Shared>, Shared),
}

/// A PNG's writer does not give its buffer back.
#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// One for all frames, so that what the robot uncovers has the colour that it had.
struct Palette {
    colours: Vec<[u8; 3]>,
    known: FxHashMap<[u8; 3], u8>,
}

impl Palette {
    fn of(picture: &RgbImage) -> Self {
        let mut counts = FxHashMap::<_, u32>::default();
        picture.pixels().for_each(|pixel| *counts.entry(pixel.0).or_default() += 1);
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|&(colour, count)| (std::cmp::Reverse(count), colour));
        let mut colours: Vec<_> = counts.iter().take(usize::from(CLEAR)).map(|own| own.0).collect();
        if counts.len() > colours.len() {
            // Weighted by the root of the count, so that a thin bright line is not lost among the greys.
            let weighted = |&([red, green, blue], count): &([u8; 3], u32)| {
                std::iter::repeat_n([red, green, blue, 255], count.isqrt() as usize)
            };
            let samples: Vec<_> = counts[EXACT..].iter().flat_map(weighted).flatten().collect();
            let learnt = NeuQuant::new(
                1,
                usize::from(CLEAR) - EXACT,
                &samples.repeat(400_000_usize.div_ceil(samples.len())),
            );
            colours.splice(EXACT.., learnt.color_map_rgb().as_chunks().0.iter().copied());
        }
        Self { colours, known: FxHashMap::default() }
    }

    fn nearest(&mut self, colour: [u8; 3]) -> u8 {
        let gap = |own: &[u8; 3]| {
            (0..3).map(|part| u32::from(own[part].abs_diff(colour[part])).pow(2)).sum::<u32>()
        };
        *self.known.entry(colour).or_insert_with(|| {
            (0..CLEAR).zip(&self.colours).min_by_key(|own| gap(own.1)).map_or(0, |own| own.0)
        })
    }
}

fn failed(cause: impl std::error::Error) -> Error {
    Error::Internal(format!("the animation could not be encoded: {cause}"))
}

impl Encoder {
    /// For so many frames like `sample`, at this `rate` a second.
    pub fn new(is_gif: bool, sample: &RgbImage, count: u32, rate: u16) -> Result<Self> {
        let (width, height) = sample.dimensions();
        let format = if is_gif {
            let palette = Palette::of(sample);
            let mut table = palette.colours.concat();
            table.resize(3 * 256, 0);
            let mut encoder =
                gif::Encoder::new(Vec::new(), width as u16, height as u16, &table).map_err(failed)?;
            encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
            Format::Gif(encoder, palette)
        } else {
            let bytes = Shared::default();
            let mut encoder = png::Encoder::new(bytes.clone(), width, height);
            encoder.set_color(png::ColorType::Rgba);
            encoder
                .set_animated(count, 0)
                .and_then(|()| encoder.set_blend_op(png::BlendOp::Over))
                .map_err(failed)?;
            Format::Apng(encoder.write_header().map_err(failed)?, bytes)
        };
        Ok(Self { format, rate, before: None })
    }

    /// A picture that stays for so many frames.
    pub fn add(&mut self, picture: RgbImage, held: u16) -> Result<()> {
        let before = self.before.take();
        let changed = |x: u32, y: u32| {
            Some(picture[(x, y)]).filter(|&now| before.as_ref().is_none_or(|old| old[(x, y)] != now))
        };
        let places = picture
            .enumerate_pixels()
            .map(|(x, y, _)| [x, y, x, y])
            .filter(|&[x, y, ..]| changed(x, y).is_some());
        let around =
            places.reduce(|all, [x, y, ..]| [all[0].min(x), all[1].min(y), all[2].max(x), all[3].max(y)]);
        let [left, top, right, bottom] = around.unwrap_or_default();
        let (width, height) = (right - left + 1, bottom - top + 1);
        let pixels = (top..=bottom).flat_map(|y| (left..=right).map(move |x| changed(x, y)));
        match &mut self.format {
            Format::Gif(encoder, palette) => {
                let indices: Vec<_> =
                    pixels.map(|pixel| pixel.map_or(CLEAR, |own| palette.nearest(own.0))).collect();
                let frame =
                    gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, Some(CLEAR));
                let frame = gif::Frame {
                    left: left as u16,
                    top: top as u16,
                    delay: held * 100 / self.rate,
                    dispose: gif::DisposalMethod::Keep,
                    ..frame
                };
                encoder.write_frame(&frame).map_err(failed)?;
            }
            Format::Apng(writer, _) => {
                let bytes: Vec<_> = pixels
                    .flat_map(|pixel| pixel.map_or([0; 4], |Rgb([red, green, blue])| [red, green, blue, 255]))
                    .collect();
                writer
                    .reset_frame_position()
                    .and_then(|()| writer.set_frame_dimension(width, height))
                    .map_err(failed)?;
                writer
                    .set_frame_position(left, top)
                    .and_then(|()| writer.set_frame_delay(held, self.rate))
                    .map_err(failed)?;
                writer.write_image_data(&bytes).map_err(failed)?;
            }
        }
        self.before = Some(picture);
        Ok(())
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        match self.format {
            Format::Gif(encoder, _) => encoder.into_inner().map_err(failed),
            Format::Apng(writer, bytes) => {
                writer.finish().map_err(failed)?;
                Ok(std::mem::take(&mut bytes.0.lock().unwrap_or_else(PoisonError::into_inner)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use image::AnimationDecoder;
    use image::codecs::gif::GifDecoder;
    use image::codecs::png::PngDecoder;

    use super::*;

    #[test]
    fn both_formats_give_back_a_dot_that_moves_and_then_stays() {
        let frame = |dot: u32| {
            RgbImage::from_fn(40, 30, |x, y| {
                if (x, y) == (dot, 7) { Rgb([255, 0, 0]) } else { Rgb([x as u8, 3 * y as u8, 90]) }
            })
        };
        let frames = [5, 20, 20, 33].map(frame);
        for is_gif in [true, false] {
            let mut encoder = Encoder::new(is_gif, &frames[3], 4, 20).unwrap();
            frames.iter().for_each(|frame| encoder.add(frame.clone(), 2).unwrap());
            let bytes = Cursor::new(encoder.finish().unwrap());
            let read = match is_gif {
                true => GifDecoder::new(bytes).unwrap().into_frames(),
                false => PngDecoder::new(bytes).unwrap().apng().unwrap().into_frames(),
            };
            let read = read.collect_frames().unwrap();
            assert_eq!(read.len(), 4);
            for (read, written) in read.iter().zip(&frames) {
                assert_eq!(std::time::Duration::from(read.delay()).as_millis(), 100);
                let gaps = read
                    .buffer()
                    .pixels()
                    .zip(written.pixels())
                    .flat_map(|(one, other)| (0..3).map(|part| one[part].abs_diff(other[part])));
                assert!(gaps.max().unwrap() <= if is_gif { 24 } else { 0 });
            }
        }
    }
}

//! From a grid of blocked pixels to outlines. Pixel (x, y) is the unit square with that least corner.

mod simplify;
mod trace;

pub(super) use simplify::simplify;

use crate::error::{Result, ensure};
use crate::limits;

pub(super) struct Grid {
    width: usize,
    height: usize,
    blocked: Vec<bool>,
}

impl Grid {
    pub fn new(width: usize, height: usize, mut is_blocked: impl FnMut(usize, usize) -> bool) -> Self {
        let blocked =
            (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(|(x, y)| is_blocked(x, y));
        Self { width, height, blocked: blocked.collect() }
    }

    /// Everything outside the grid is free.
    pub fn is_blocked(&self, x: isize, y: isize) -> bool {
        let (x, y) = (x.cast_unsigned(), y.cast_unsigned());
        x < self.width && y < self.height && self.blocked[y * self.width + x]
    }
}

/// To be called with the size in a header, before the pixels are read.
pub(super) fn ensure_size(width: usize, height: usize) -> Result<()> {
    ensure!(width > 0 && height > 0, "the map is {width} by {height} pixels, which is empty");
    ensure!(
        width.max(height) <= limits::PIXELS_A_SIDE && width as u64 * height as u64 <= limits::PIXELS,
        "the map is {width} by {height} pixels; the limit is {} in all and {} a side",
        limits::PIXELS,
        limits::PIXELS_A_SIDE
    );
    Ok(())
}

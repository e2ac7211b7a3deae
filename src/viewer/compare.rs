//! Comparing a picture with a reference.

use image::{Rgb, RgbImage};

/// Renderers round colours differently; a channel must move further than this to count.
const COLOUR_SLACK: u8 = 24;

pub(super) struct Difference {
    /// The share of the pixels that changed, in per cent.
    pub percent: f64,
    /// The new picture, faded, with the changed pixels in magenta.
    pub picture: RgbImage,
}

/// Pixels that only one of the two pictures has count as changed.
pub(super) fn difference(picture: &RgbImage, reference: &RgbImage) -> Difference {
    let (width, height) = (picture.width().max(reference.width()), picture.height().max(reference.height()));
    let is_like = |new: &Rgb<u8>, old: &Rgb<u8>| (0..3).all(|at| new[at].abs_diff(old[at]) <= COLOUR_SLACK);
    let mut changed = 0u32;
    let picture = RgbImage::from_fn(width, height, |x, y| {
        match (picture.get_pixel_checked(x, y), reference.get_pixel_checked(x, y)) {
            (Some(new), Some(old)) if is_like(new, old) => Rgb([170 + new[1] / 3; 3]),
            _ => {
                changed += 1;
                Rgb([230, 0, 140])
            }
        }
    });
    Difference { percent: 100.0 * f64::from(changed) / (f64::from(width) * f64::from(height)), picture }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_ignored_and_real_changes_are_counted_and_marked() {
        let reference = RgbImage::from_pixel(10, 10, Rgb([100; 3]));
        let mut picture = RgbImage::from_pixel(10, 10, Rgb([103; 3]));
        assert_eq!(difference(&picture, &reference).percent, 0.0);
        picture.put_pixel(3, 4, Rgb([100, 100, 160]));
        let found = difference(&picture, &reference);
        assert_eq!(found.percent, 1.0);
        assert_ne!(found.picture.get_pixel(3, 4), found.picture.get_pixel(4, 4));
        assert_eq!(difference(&RgbImage::from_pixel(10, 5, Rgb([100; 3])), &reference).percent, 50.0);
    }
}

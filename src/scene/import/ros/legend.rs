//! What a pixel's colour means. ROS's map loaders do not all agree on that.

use image::Rgba;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Trinary,
    Scale,
    Raw,
}

/// From the most open to the most surely blocked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Occupancy {
    Free,
    Unknown,
    /// Between the thresholds, in a mode that keeps such values.
    Partial,
    Occupied,
}

pub(super) struct Legend {
    pub mode: Mode,
    pub negate: bool,
    /// The thresholds, from 0 to 1.
    pub occupied: f64,
    pub free: f64,
}

/// The shade that ROS saves unknown cells in.
pub(super) const UNKNOWN_GREY: [u8; 3] = [205; 3];

impl Legend {
    /// As ROS 1, and ROS 2 up to Humble: the mean of the channels, and a value on a threshold is between them.
    pub fn older(&self, Rgba([red, green, blue, alpha]): Rgba<u8>, has_alpha: bool) -> Occupancy {
        let sum = f64::from(red) + f64::from(green) + f64::from(blue);
        let shade = match self.mode {
            Mode::Trinary if has_alpha => (sum + f64::from(alpha)) / 4.0,
            Mode::Scale if alpha < u8::MAX => return Occupancy::Unknown,
            _ => sum / 3.0,
        };
        // On a scale, the free threshold itself is an occupancy of 0.
        self.classify(shade, |chance| {
            (
                chance > self.occupied,
                chance < self.free || (chance == self.free && self.mode != Mode::Trinary),
            )
        })
    }

    /// As Jazzy and later: the luma, thresholds that include their own value, and only opaque pixels are known.
    pub fn newer(&self, Rgba([red, green, blue, alpha]): Rgba<u8>) -> Occupancy {
        if alpha < u8::MAX {
            return Occupancy::Unknown;
        }
        let luma = 0.299 * f64::from(red) + 0.587 * f64::from(green) + 0.114 * f64::from(blue);
        self.classify(luma.round(), |chance| (chance >= self.occupied && chance > 0.0, chance <= self.free))
    }

    /// The occupancy that the pixel was saved from, whatever the thresholds; `None` if it is unknown.
    pub fn percent(&self, pixel @ Rgba([red, green, blue, alpha]): Rgba<u8>) -> Option<u8> {
        let shade = (f64::from(red) + f64::from(green) + f64::from(blue)) / 3.0;
        let is_unknown_grey = pixel.0[..3] == UNKNOWN_GREY && self.older(pixel, false) == Occupancy::Unknown;
        self.chance(shade)
            .filter(|_| alpha == u8::MAX && !is_unknown_grey)
            .map(|chance| (100.0 * chance).round() as u8)
    }

    fn chance(&self, shade: f64) -> Option<f64> {
        match self.mode {
            Mode::Raw => (shade.round() <= 100.0).then(|| shade.round() / 100.0),
            _ if self.negate => Some(shade / 255.0),
            _ => Some((255.0 - shade) / 255.0),
        }
    }

    /// `judge` says whether a chance of being occupied counts as occupied, and whether as free.
    fn classify(&self, shade: f64, judge: impl Fn(f64) -> (bool, bool)) -> Occupancy {
        let Some(chance) = self.chance(shade) else { return Occupancy::Unknown };
        match judge(chance) {
            (true, _) => Occupancy::Occupied,
            (_, true) => Occupancy::Free,
            _ if self.mode == Mode::Trinary => Occupancy::Unknown,
            _ => Occupancy::Partial,
        }
    }
}

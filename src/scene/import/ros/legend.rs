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

    /// `judge` says whether a chance of being occupied counts as occupied, and whether as free.
    fn classify(&self, shade: f64, judge: impl Fn(f64) -> (bool, bool)) -> Occupancy {
        let chance = match self.mode {
            Mode::Raw if shade.round() > 100.0 => return Occupancy::Unknown,
            Mode::Raw => shade.round() / 100.0,
            _ if self.negate => shade / 255.0,
            _ => (255.0 - shade) / 255.0,
        };
        match judge(chance) {
            (true, _) => Occupancy::Occupied,
            (_, true) => Occupancy::Free,
            _ if self.mode == Mode::Trinary => Occupancy::Unknown,
            _ => Occupancy::Partial,
        }
    }
}

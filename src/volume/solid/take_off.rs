//! The room of a take-off from a surface that is not quite level, as no real mesh is.
//!
//! ```text
//!        │ ╭───╮
//!        ●─┤   │     A ball that rests on the surface has its centre here. From there up, the obstacle that it
//!        ┊ ╰───╯     stands on counts like any other. Below, only the others do.
//!   ___,,●--''""
//! ```

use super::{Skipped, Solids};
use crate::gate::Solid;
use crate::geometry::vector::Vector;

/// A ball rests with its centre at most this many radii above the surface, which allows a slope of 20°.
const RESTING: f64 = 1.065;
/// What is no higher than the surface but for this share of the radius is part of it, as the next tile of a floor is.
const UNEVEN: f64 = 1e-3;
/// Each try is for a ball as large as the room that the last one found. On a steeper slope none fits.
const MOST_TRIES: usize = 4;

impl Solids {
    /// The least distance from a take-off to all but the surface under it, which is at z = `level`, or `enough` if that
    /// is less. It begins straight up.
    pub fn take_off_clearance(&self, take_off: &[Vector], level: f64, enough: f64) -> f64 {
        let above = |points: &[Vector], level: f64, enough: f64| {
            points.array_windows().fold(enough, |least, &along| self.clearance_above(along, level, least))
        };
        let if_flat = above(take_off, level, enough);
        if if_flat >= enough {
            return enough;
        }
        let (nearest, piece) = self.nearest(&self.roots, take_off[0].with_z(level));
        let stood_on = match self.owner(piece) {
            Solid::Obstacle(index) if nearest.distance <= self.stand_off => {
                index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]
            }
            _ => 0..0,
        };
        let (mut radius, mut resting) = (enough.min(self.airspace.size().length()), take_off.to_vec());
        for _ in 0..MOST_TRIES {
            resting[0].z = (level + RESTING * radius).max(take_off[0].z).min(take_off[1].z);
            let skipped = Skipped { up_to: level + UNEVEN * radius, pieces: stood_on.clone() };
            let below = self.clearance_ignoring(&skipped, [take_off[0], resting[0]], radius);
            let clearance = above(&resting, skipped.up_to, below);
            if clearance >= radius - self.stand_off {
                return clearance.max(if_flat);
            }
            radius = clearance;
        }
        if_flat
    }
}

//! The clearance of a take-off from a surface that is not quite level, as in any real mesh.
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

/// A resting ball's centre is at most this many radii above the surface: about 1 / cos 20°, for slopes up to 20°.
const RESTING: f64 = 1.065;
/// A piece that rises less than this share of the radius above the surface is part of it, like a floor's next tile.
const UNEVEN: f64 = 1e-3;
/// Each try shrinks the ball to the clearance that the last one found. On a slope over 20° that never converges.
const MOST_TRIES: usize = 4;

impl Solids {
    /// The clearance of a take-off, capped at `enough`, ignoring the surface under it at z = `level`. Its first segment
    /// must be vertical.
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
            Solid::Obstacle(index) if nearest.distance <= self.stand_off => self.pieces_of(index),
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

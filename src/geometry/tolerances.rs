//! How lengths that differ only by rounding are told apart, the same way in every kind of space.
//!
//! ```text
//!   kept(r)    r - touching     r      circle(r)
//!   ──┼────────────┼────────────┼─────────┼──────────▶ distance to the solid
//!   a path keeps   an end fits            a gap of twice this is open
//! ```

use crate::geometry::Bounds;

/// Solids are merged when they are this many touching distances apart, so none has moved further.
const MOVED: f64 = crate::geometry::builder::MERGING;

/// An arc is written as segments that lie outside it, turning 10° each. No vertex is further out than this many radii.
pub(crate) const ARC_BULGE: f64 = 1.004;

/// The three tolerances of [`Bounds`], and the lengths that are derived from them.
#[derive(Clone, Copy)]
pub(crate) struct Tolerances {
    pub rounding: f64,
    pub touching: f64,
    pub stand_off: f64,
}

impl Tolerances {
    pub fn of(bounds: Bounds) -> Self {
        Self { rounding: bounds.rounding(), touching: bounds.touching(), stand_off: bounds.stand_off() }
    }

    /// Whether a place with this much clearance holds a robot. One of exactly its size does.
    pub fn fits(&self, clearance: f64, radius: f64) -> bool {
        clearance >= radius - self.touching
    }

    /// The radius of the circles that keep a robot off the corners, beyond any rounding. So a gap of exactly its size
    /// is closed.
    pub fn circle(&self, radius: f64) -> f64 {
        (radius + MOVED * self.touching).max(self.stand_off)
    }

    /// The radius of the largest robot that gets through a gap.
    pub fn largest_through(&self, width: f64) -> f64 {
        width / 2.0 - (MOVED + 1.0) * self.touching
    }

    /// A radius that is as good as `clearance`, and gets through a gap of exactly twice that.
    pub fn just_under(&self, clearance: f64) -> f64 {
        self.largest_through(2.0 * clearance) - self.touching
    }

    /// What a move must keep to count as keeping `clearance`. It may not touch the solid even if that is 0.
    pub fn kept(&self, clearance: f64) -> f64 {
        (clearance - MOVED * self.touching).max(self.rounding)
    }

    /// The radius of the ball that is flown for a robot. It is a little smaller, so that the robot can begin exactly a
    /// radius above a roof.
    pub fn flown(&self, radius: f64) -> f64 {
        radius - MOVED / 2.0 * self.touching
    }

    /// What such a ball needs between a roof and the ceiling, so that a gap of exactly the robot's size is closed.
    pub fn headroom(&self, flown: f64) -> f64 {
        self.circle(flown + MOVED / 2.0 * self.touching)
    }

    /// Widths that differ by less are equal: both ends of both gates may have moved.
    pub fn tie(&self) -> f64 {
        4.0 * MOVED * self.touching
    }

    /// The least clearance that counts as not touching, for a path that could not keep a whole stand-off.
    pub fn apart(&self) -> f64 {
        self.stand_off / 100.0
    }

    /// How far from a surface or a line a point can be after it has stepped off it.
    pub fn stepped(&self) -> f64 {
        2.0 * self.stand_off
    }

    /// What a length or a gap can change by when both of its ends have [stepped](Self::stepped).
    pub fn both_stepped(&self) -> f64 {
        2.0 * self.stepped()
    }
}

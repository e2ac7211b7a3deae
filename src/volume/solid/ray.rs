//! A move, ready to be tested against many boxes.

use crate::geometry::vector::{Extent, Vector};

pub(super) struct Ray {
    from: Vector,
    inverse_step: Vector,
}

impl Ray {
    #[inline]
    pub fn new([from, to]: [Vector; 2]) -> Self {
        // A finite stand-in for 1 / 0 keeps 0 times it a number.
        let inverse_step = (to - from).map(|part| if part.abs() < 1e-200 { 1e200 } else { part.recip() });
        Self { from, inverse_step }
    }

    /// The shares of the move between which it is in the box grown by `reach`. They are reversed if it never is.
    #[inline]
    pub fn clip(&self, extent: &Extent, reach: f64) -> [f64; 2] {
        let low = (extent.min - reach - self.from) * self.inverse_step;
        let high = (extent.max + reach - self.from) * self.inverse_step;
        let (enter, leave) = (low.min(high).max_element(), low.max(high).min_element());
        [if enter > 0.0 { enter } else { 0.0 }, if leave < 1.0 { leave } else { 1.0 }]
    }

    /// A cost for [`Tree::search`](crate::volume::tree::Tree::search) that is negative, and lower toward the move's end, or infinite if the box is missed.
    #[inline]
    pub fn priority(&self, extent: &Extent, reach: f64) -> f64 {
        let [enter, leave] = self.clip(extent, reach);
        if enter <= leave { -leave } else { f64::INFINITY }
    }
}

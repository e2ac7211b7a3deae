//! A segment, prepared for slab tests against boxes.

use crate::geometry::vector::{Extent, Vector};

pub(super) struct Ray {
    from: Vector,
    inverse_step: Vector,
}

impl Ray {
    #[inline]
    pub fn new([from, to]: [Vector; 2]) -> Self {
        // With an infinite inverse, a segment in the plane of a box's face would give 0 × ∞ = NaN.
        let inverse_step = (to - from).map(|part| if part.abs() < 1e-200 { 1e200 } else { part.recip() });
        Self { from, inverse_step }
    }

    /// The shares of the segment at which it enters and leaves the box grown by `reach`. On a miss, enter > leave.
    #[inline]
    pub fn clip(&self, extent: &Extent, reach: f64) -> [f64; 2] {
        let low = (extent.min - reach - self.from) * self.inverse_step;
        let high = (extent.max + reach - self.from) * self.inverse_step;
        let (enter, leave) = (low.min(high).max_element(), low.max(high).min_element());
        [if enter > 0.0 { enter } else { 0.0 }, if leave < 1.0 { leave } else { 1.0 }]
    }
}

//! The last check of a finished path. It measures the scene's own obstacles, and shares nothing with the searches.

use std::ops::Range;

use crate::geometry::Position;
use crate::routing::Router;

impl Router {
    /// The least distance from a take-off to all but the surface that it stands on, or `enough` if that is less.
    pub(crate) fn take_off_clearance(&self, leg: &[Position], enough: f64) -> f64 {
        // A roof's height has been through another sum than the obstacle's.
        let level = self.surface_under(leg[0]) + self.tolerances.touching;
        self.passages.clearance().of_leg(leg, level, enough)
    }

    /// Whether a whole path keeps `radius` from everything but the surfaces that its take-off and landing stand on.
    /// `cruise` is the range of the points from the top of the one to the top of the other.
    pub(crate) fn keeps_radius(&self, points: &[Position], cruise: Range<usize>, radius: f64) -> bool {
        let least = radius - self.tolerances.tie();
        if least <= 0.0 {
            return true;
        }
        let landing: Vec<_> = points[cruise.end - 1..].iter().rev().copied().collect();
        let legs = [&points[..=cruise.start], &landing];
        points[cruise.clone()].iter().all(|&point| self.above_ground(point) >= least)
            && self.passages.clearance().is_kept(&points[cruise], least)
            && legs.into_iter().all(|leg| leg.len() < 2 || self.take_off_clearance(leg, least) >= least)
    }
}

//! The target clearance of a path at each place: as much as is wanted, but less around pinch points.
//!
//! ```text
//!   most ────────╲               ╱────────
//!           slant ╲             ╱
//!                  ╲_____●_____╱     a pinch's clearance, out to its extent
//! ```

use crate::geometry::vector::Vector;
use crate::volume::solid::{Climb, Solids};

/// The target is this share above the required clearance, so that the band's steps need not be exact.
pub(super) const SLACK: f64 = 0.006;
/// The slope at which the target rises from an end that has no slack.
const GENTLE_SLANT: f64 = 0.02;
/// A pinch is noted only below this share of the target, and aims for this share of its clearance, which is in reach.
const PINCHED: f64 = 1.0 - SLACK / 4.0;
/// Targets within this ratio are uniform. It exceeds the slack, which an end with exactly the radius lacks.
const UNIFORM: f64 = 1.0 + 2.0 * SLACK;

/// A place with less clearance than is wanted.
struct Pinch {
    at: Vector,
    clearance: f64,
    /// How far around it the target stays that low.
    extent: f64,
}

pub(super) struct Margin {
    pub most: f64,
    pub slant: f64,
    pinches: Vec<Pinch>,
}

impl Margin {
    /// The same target everywhere, except near an end that has less clearance.
    pub fn uniform(solids: &Solids, radius: f64, ends: [Vector; 2]) -> Self {
        let most = radius * (1.0 + SLACK);
        let ends = ends.map(|at| Pinch { at, clearance: solids.clearance_at(at), extent: 0.0 });
        Self {
            most,
            slant: GENTLE_SLANT,
            pinches: ends.into_iter().filter(|end| end.clearance < most).collect(),
        }
    }

    /// A target of `wanted`, but less near the ends, and where climbing in the plane across the path cannot reach that.
    /// Clearance that grows more slowly than `slant`, as along a wedge, is not worth a detour.
    pub fn along(solids: &Solids, points: &[Vector], wanted: f64, slant: f64) -> Self {
        let mut margin =
            Self { slant, ..Self::uniform(solids, wanted, [points[0], points[points.len() - 1]]) };
        let shortest_step = super::band::length(points) / 2000.0;
        for &[from, to] in points.array_windows().filter(|[from, to]| from != to) {
            let Some(tightest) = solids.approach([from, to], wanted) else { continue };
            let (length, heading) = (from.distance(to), (to - from).normalize());
            let mut probe = |along: f64| {
                let at = from + heading * along;
                let enough = margin.target(at);
                let climb = Climb { enough, least_slope: slant, ..solids.climb_within(2.0 * enough) };
                let summit = solids.climb(at, Climb { perpendicular_to: heading, ..climb });
                let clearance = summit.clearance;
                if clearance < enough * PINCHED {
                    let (clearance, extent) = (clearance * PINCHED, clearance / 2.0);
                    margin.pinches.push(Pinch { at: summit.at, clearance, extent });
                }
                clearance.max(2.0 * (clearance - wanted)) / 2.0
            };
            probe(tightest.share * length);
            let mut along = 0.0;
            while along < length {
                along += probe(along).max(shortest_step);
            }
        }
        margin
    }

    pub fn is_uniform(&self) -> bool {
        self.pinches.iter().all(|pinch| pinch.clearance >= self.most / UNIFORM)
    }

    pub fn target(&self, at: Vector) -> f64 {
        let near =
            |pinch: &Pinch| pinch.clearance + self.slant * (pinch.at.distance(at) - pinch.extent).max(0.0);
        self.pinches.iter().map(near).fold(self.most, f64::min)
    }
}

//! A path, and what is measured along it.

mod along;
mod motion;
mod pose;
mod segments;

use serde::{Deserialize, Serialize};

use crate::gate::Crossing;
use crate::geometry::Position;

pub(crate) use self::along::{distance_to_nearest, position_at};
pub use self::motion::{Gear, Motion};
pub(crate) use self::motion::{LARGEST_TURN, reversals};
pub use self::pose::Pose;
pub(crate) use self::pose::ensure_spacing;
pub use self::segments::Segment;
pub(crate) use self::segments::{Turn, segments};

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// There is a path.
    Solved,
    /// A plan's samples hold no path, though one exists. Or a route's search gave up, and one may exist.
    NotFound,
    /// It is proven that no path exists.
    Unreachable,
}

/// A polyline from the start to the goal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Path {
    /// Its corners, from the start to the goal.
    pub points: Vec<Position>,
    /// Its length.
    pub length: f64,
    /// Every gate that it crosses, in order.
    pub crossings: Vec<Crossing>,
    /// How many of those are narrower than the run's `min_width`.
    pub violations: usize,
    /// Its least distance to an obstacle or wall.
    pub clearance: f64,
}

impl Path {
    /// The widths of the gates crossed, in order.
    pub fn widths(&self) -> Vec<f64> {
        self.crossings.iter().map(|crossing| crossing.width).collect()
    }

    /// Its length as seen from above.
    pub(crate) fn length_from_above(&self) -> f64 {
        self.points.array_windows().map(|[from, to]| from.ground().distance(to.ground())).sum()
    }

    /// The `k` narrowest widths, ascending; fewer if the path crosses fewer gates.
    pub fn narrowest(&self, k: usize) -> Vec<f64> {
        narrowest(self.widths(), k)
    }
}

pub(crate) fn narrowest(mut widths: Vec<f64>, k: usize) -> Vec<f64> {
    widths.sort_by(f64::total_cmp);
    widths.truncate(k);
    widths
}

pub(crate) fn length(points: &[Position]) -> f64 {
    points.windows(2).fold(0.0, |sum, pair| sum + pair[0].distance(pair[1]))
}

/// A position just off `end` on the way to `next`, which settles what side of a face or gate a path is on.
pub(crate) fn just_off(end: Position, next: Position, stand_off: f64) -> Position {
    let distance = end.distance(next);
    if distance == 0.0 { end } else { end.lerp(next, (stand_off / distance).min(0.5)) }
}

/// The sum of the angles by which a path turns.
pub(crate) fn turning(points: &[Position]) -> f64 {
    let angle =
        |[before, at, after]: &[Position; 3]| (*at - *before).vector().angle_between((*after - *at).vector());
    points.array_windows().map(angle).filter(|angle| angle.is_finite()).sum()
}

/// The path without its first and last stand-off.
pub(crate) fn off_ends(points: &[Position], stand_off: f64) -> Vec<Position> {
    let mut inner = points.to_vec();
    if let [first, second, ..] = *points {
        inner[0] = just_off(first, second, stand_off);
    }
    if let [.., before, last] = *points {
        inner[points.len() - 1] = just_off(last, before, stand_off);
    }
    inner
}

/// The part of a path between two distances along it.
pub(crate) fn between(points: &[Position], part: std::ops::Range<f64>) -> Vec<Position> {
    let mut travelled = 0.0;
    let inside = points.array_windows().filter_map(|[from, to]| {
        travelled += from.distance(*to);
        (part.start < travelled && travelled < part.end).then_some(*to)
    });
    [position_at(points, part.start)]
        .into_iter()
        .chain(inside)
        .chain([position_at(points, part.end)])
        .collect()
}

//! A path, and what is measured along it.

mod along;
mod pose;

use serde::{Deserialize, Serialize};

pub(crate) use self::along::{distance_to_nearest, position_at};
pub use self::pose::Pose;
use crate::gate::{Crossing, Gate};
use crate::geometry::Position;
use crate::prisms::gated_mesh::{CrossingRule, GatedMesh, Site};

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// There is a path.
    Solved,
    /// A path exists, but the samples so far hold none.
    NotFound,
    /// It is proven that no path exists.
    Unreachable,
}

/// A way from the start to the goal.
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

/// The gates that a free path crosses, in order.
pub(crate) fn crossings(points: &[Position], space: &GatedMesh, counting: &CrossingRule) -> Vec<Crossing> {
    let (mut found, mut crossed, mut travelled, mut site) = (Vec::new(), Vec::new(), 0.0, None);
    let inner = off_ends(points, space.terrain.mesh.bounds.stand_off());
    for (inner, whole) in inner.windows(2).zip(points.windows(2)) {
        site = walk(site, [inner[0], inner[1]], (space, counting), &mut crossed);
        let (length, first) = (whole[0].distance(whole[1]), found.len());
        found.extend(crossed.drain(..).map(|index| {
            let gate = &space.gates[index as usize];
            let share = share_at(gate, [whole[0], whole[1]]);
            let (at, distance) = (whole[0].lerp(whole[1], share), travelled + share * length);
            Crossing { gate: index as usize, width: gate.width, at, distance }
        }));
        found[first..].sort_by(|one, other| one.distance.total_cmp(&other.distance));
        travelled += length;
    }
    found
}

fn walk(
    site: Option<Site>,
    [from, to]: [Position; 2],
    (space, counting): (&GatedMesh, &CrossingRule),
    crossed: &mut Vec<u32>,
) -> Option<Site> {
    let site = site.or_else(|| space.site(from));
    let reached = site.and_then(|site| space.move_to(site, to, counting, crossed));
    if reached.is_none() {
        // The walk cannot follow a move that lies exactly along an edge of the mesh.
        let is_crossed = |&gate: &u32| counting.crosses([from, to], &space.gates[gate as usize]);
        *crossed = (0..space.gates.len() as u32).filter(is_crossed).collect();
    }
    reached
}

/// The share of the way at which a move meets the line of a gate that it is known to cross.
pub(crate) fn share_at(gate: &Gate, [from, to]: [Position; 2]) -> f64 {
    let [before, after] = [from, to].map(|end| (gate.b - gate.a).cross(end.ground() - gate.a));
    if before == after { 0.5 } else { (before / (before - after)).clamp(0.0, 1.0) }
}

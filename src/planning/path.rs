//! A path, and what is measured along it.

use super::objective::WidthLimit;
use super::query::FreeSpace;
use crate::geometry::Position;
use crate::passages::Gate;
use crate::passages::space::Located;

/// A way from the start to the goal.
#[derive(Clone, Debug, PartialEq)]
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

/// A place where a path goes through a gate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Crossing {
    /// The gate's index in [`Passages::gates`](crate::Passages::gates).
    pub gate: usize,
    /// The gate's width.
    pub width: f64,
    /// Where the path meets it.
    pub at: Position,
    /// How far along the path that is.
    pub distance: f64,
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

    /// `free` is that of a point robot.
    pub(super) fn measure(points: Vec<Position>, free: &FreeSpace, limit: WidthLimit) -> Self {
        let crossings = crossings(&points, free);
        Self {
            length: length(&points),
            violations: crossings.iter().filter(|crossing| limit.is_broken_by(crossing.width)).count(),
            clearance: free.passages.clearance().of_path(&points),
            crossings,
            points,
        }
    }

    /// The last check, by distances that share nothing with the planners' mesh. The ends may touch an obstacle.
    pub(super) fn keeps_clear(&self, free: &FreeSpace, radius: f64) -> bool {
        let rounding = free.passages.world.bounds.rounding();
        if radius > 0.0 {
            return self.clearance >= radius - free.stand_off();
        }
        self.clearance > rounding
            || self.length <= 4.0 * free.stand_off()
            || free.passages.clearance().of_path(&off_ends(&self.points, free)) > rounding
    }
}

pub(super) fn narrowest(mut widths: Vec<f64>, k: usize) -> Vec<f64> {
    widths.sort_by(f64::total_cmp);
    widths.truncate(k);
    widths
}

pub(super) fn length(points: &[Position]) -> f64 {
    points.windows(2).fold(0.0, |sum, pair| sum + pair[0].distance(pair[1]))
}

/// The path without its first and last stand-off.
pub(super) fn off_ends(points: &[Position], free: &FreeSpace) -> Vec<Position> {
    let mut inner = points.to_vec();
    if let [first, second, ..] = *points {
        inner[0] = free.just_off(first, second);
    }
    if let [.., before, last] = *points {
        inner[points.len() - 1] = free.just_off(last, before);
    }
    inner
}

/// The gates that a free path crosses, in order.
fn crossings(points: &[Position], free: &FreeSpace) -> Vec<Crossing> {
    let (mut found, mut travelled, mut site) = (Vec::new(), 0.0, None);
    for (inner, whole) in off_ends(points, free).windows(2).zip(points.windows(2)) {
        let (crossed, reached) = crossed_between(site, [inner[0], inner[1]], free);
        let (length, first) = (whole[0].distance(whole[1]), found.len());
        found.extend(crossed.into_iter().map(|index| {
            let gate = &free.space.gates[index as usize];
            let share = share_at(gate, [whole[0], whole[1]]);
            let (at, distance) = (whole[0].lerp(whole[1], share), travelled + share * length);
            Crossing { gate: index as usize, width: gate.width, at, distance }
        }));
        found[first..].sort_by(|one, other| one.distance.total_cmp(&other.distance));
        (travelled, site) = (travelled + length, reached);
    }
    found
}

fn crossed_between(
    site: Option<Located>,
    [from, to]: [Position; 2],
    free: &FreeSpace,
) -> (Vec<u32>, Option<Located>) {
    let (space, mut crossed) = (&free.space, Vec::new());
    let site = site.or_else(|| space.site(from));
    let reached = site.and_then(|site| space.move_to(site, to, &free.counting, &mut crossed));
    if reached.is_none() {
        // The walk cannot follow a move that lies exactly along an edge of the mesh.
        let is_crossed = |&gate: &u32| free.counting.crosses([from, to], &space.gates[gate as usize]);
        crossed = (0..space.gates.len() as u32).filter(is_crossed).collect();
    }
    (crossed, reached)
}

/// The share of the way at which a move meets the line of a gate that it is known to cross.
pub(super) fn share_at(gate: &Gate, [from, to]: [Position; 2]) -> f64 {
    let [before, after] = [from, to].map(|end| (gate.b - gate.a).cross(end.ground() - gate.a));
    if before == after { 0.5 } else { (before / (before - after)).clamp(0.0, 1.0) }
}

//! Keeping a route when the world has changed out of its reach.

use super::{Route, Router};
use crate::geometry::{Bounds, Point, polygon, segment};
use crate::path::Path;

impl Router {
    /// `route` as this router would give it, if no obstacle that came or went in the `changes` can have affected it.
    ///
    /// A route with no findings is the shortest that has its whole margin. Every path as short lies within the ellipse
    /// that has the ends as its foci. So a change that is outside that ellipse, by more than the clearance that a path
    /// needs, can neither block this path nor open a shorter one.
    pub(crate) fn carried_over(
        &self,
        route: &Route,
        mut changes: impl Iterator<Item = Bounds>,
    ) -> Option<Route> {
        let is_plain = route.driving.is_none()
            && route.timing.is_none()
            && route.notes.is_empty()
            && route.tight.is_empty()
            && !route.settings.options;
        let path = route.path.as_ref().filter(|_| is_plain && self.space().relief.is_none())?;
        let ends = [path.points[0], path.points[path.points.len() - 1]].map(|end| end.ground());
        let gate = route.settings.min_width.max(2.0 * route.settings.clearance());
        let reach = gate.max(path.clearance) + self.space().tolerances.stepped();
        if changes.any(|area| {
            shortest_by(ends, area.grown(reach)) <= path.length + self.space().tolerances.stand_off
        }) {
            return None;
        }
        // A wide gate can reach the path from far away, and the gates are numbered anew.
        let crossings = self.space().free.crossings(&path.points, route.settings.radius);
        let is_same = crossings.iter().map(|crossing| crossing.width).eq(path.widths());
        is_same.then(|| Route { path: Some(Path { crossings, ..path.clone() }), ..route.clone() })
    }
}

/// The length of the shortest line between the ends that touches `area`.
fn shortest_by([from, to]: [Point; 2], area: Bounds) -> f64 {
    if area.contains(from) {
        return from.distance(to);
    }
    // The shortest line by way of a side is that of a ray which is reflected in it, or goes through it.
    let by_side = |side: [Point; 2]| {
        let [before, after] = [from, to].map(|end| segment::foot(side, end).distance(end));
        let share = if before > 0.0 { before / (before + after) } else { 0.0 };
        let touch = segment::nearest(side, from.lerp(to, share));
        from.distance(touch) + touch.distance(to)
    };
    polygon::sides(&area.corners()).map(by_side).fold(f64::INFINITY, f64::min)
}

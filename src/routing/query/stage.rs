//! The part of a route between two consecutive ends.

use super::Robot;
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::path::just_off;
use crate::search::{
    Budget, Closures, Constriction, FoundPath, NarrowPlace, SLANT, SearchEnd, SearchRequest,
};
use crate::space::End;

/// The fraction of a move that is left out at each end, to test the rest of a move whose ends may be on a face.
const TRIMMED: f64 = 1e-3;

/// A part of a route that is searched for in one piece.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub robot: Robot<'a>,
    pub ends: [&'a End; 2],
    pub budget: &'a Budget,
}

impl Stage<'_> {
    pub fn request<'a>(&'a self, closed: &'a Closures) -> SearchRequest<'a> {
        let ends = self.ends.map(|end| SearchEnd { at: end.at, clearance: end.clearance });
        SearchRequest { ends, settings: self.robot.settings, closed, budget: self.budget }
    }

    /// Its length and the `limit` include the take-offs and escapes of the ends. Its points do not.
    pub fn shortest(&self, radius: f64, closed: &Closures, limit: f64) -> Option<FoundPath> {
        let of_ends = self.ends[0].length() + self.ends[1].length();
        let limit = limit - of_ends + self.robot.space.tolerances.stand_off;
        let path =
            self.budget.in_time(|| self.robot.search.shortest(&self.request(closed), radius, limit))??;
        Some(FoundPath { length: path.length + of_ends, ..path })
    }

    /// The gates that a path crosses, and the other constrictions that it passes.
    pub fn narrow_places(&self, path: &FoundPath) -> Vec<NarrowPlace> {
        let gates = self.robot.space.free.crossings(&path.points, self.robot.settings.radius).into_iter();
        let gates = gates.map(|Crossing { gate, width, at, .. }| NarrowPlace {
            constriction: Constriction::Gate(gate),
            width,
            at,
        });
        gates
            .chain(self.robot.search.gateless_constrictions(&self.request(&Closures::default()), path))
            .collect()
    }

    /// The cruise: the points that a search found, joined to the top of the take-off and of the landing.
    pub fn cruise(&self, mut points: Vec<Position>) -> Vec<Position> {
        // Each turn mends the front of the list, and reverses it.
        for end in self.ends {
            let stepped_off = std::mem::replace(&mut points[0], end.at);
            if end.top() != end.at {
                self.slant_escape(end, &mut points);
            } else if stepped_off != end.at && self.meets_solid([end.at, points[1]]) {
                points.insert(1, stepped_off);
            }
            points.insert(0, end.top());
            points.reverse();
        }
        points.dedup();
        self.robot.space.free.laid(points)
    }

    /// Whether a move meets the solid between its ends. A search from a face begins just off it, so its first move was
    /// checked from there, and the same move from the face itself may clip a corner.
    fn meets_solid(&self, [from, to]: [Position; 2]) -> bool {
        from != to && !self.keeps([from.lerp(to, TRIMMED), to.lerp(from, TRIMMED)], 0.0)
    }

    fn keeps(&self, along: [Position; 2], clearance: f64) -> bool {
        let least = self.robot.space.tolerances.kept(clearance);
        self.robot.space.free.clearance(along, least) >= least
    }

    /// An escape goes straight away from the wall, which makes a sharp corner. This leaves at a slant instead, if that
    /// comes no nearer to the solid than the end is.
    fn slant_escape(&self, end: &End, points: &mut [Position]) {
        let (from, next) = (end.top(), points[1]);
        let [direct, slanted] =
            [from, end.at].map(|first| just_off(first, next, from.distance(end.at) / SLANT));
        // If both ends have escapes and one move joins them, the other escape still needs this corner.
        let has_more = points.len() > 2 || self.ends.iter().any(|end| end.top() == end.at);
        if has_more
            && self.keeps([from, direct], end.top_clearance)
            && self.keeps([direct, next], self.robot.settings.radius)
        {
            points[0] = from;
        } else if self.keeps([from, slanted], end.top_clearance) {
            points[0] = slanted;
        }
    }
}

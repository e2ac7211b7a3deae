//! The ways between two ends where the robot fits, and the whole path along one.

use super::ends::End;
use crate::geometry::Position;
use crate::path::just_off;
use crate::routing::Router;
use crate::scene::RouteSettings;
use crate::search::{Budget, Closures, Constriction, FoundPath, NarrowPlace, SLANT, SearchRequest};

/// A part of a route that is searched for in one piece.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub router: &'a Router,
    pub ends: [&'a End; 2],
    pub settings: &'a RouteSettings,
    pub budget: &'a Budget,
}

impl Stage<'_> {
    pub fn request<'a>(&'a self, shut: &'a Closures) -> SearchRequest<'a> {
        SearchRequest {
            ends: self.ends.map(End::for_search),
            settings: self.settings,
            shut,
            budget: self.budget,
        }
    }

    /// Its length and the `limit` count the ends' legs and escapes.
    pub fn shortest(&self, radius: f64, shut: &Closures, limit: f64) -> Option<FoundPath> {
        let ends = self.ends[0].length() + self.ends[1].length();
        let limit = limit - ends + self.router.tolerances.stand_off;
        let way = self.router.space.shortest(&self.in_one_order().request(shut), radius, limit)?;
        Some(FoundPath { length: way.length + ends, points: self.reordered(way.points), ..way })
    }

    /// A way with the margin wherever there is room. `tightest` is the clearance at its tightest known place.
    pub fn widened(&self, way: FoundPath, shut: &Closures, tightest: f64) -> Vec<Position> {
        let way = FoundPath { points: self.reordered(way.points), ..way };
        self.reordered(self.router.space.widened(&self.in_one_order().request(shut), &way, tightest))
    }

    /// A space that is not exact is always asked in one order of the ends, so that a route is the same backward.
    fn is_backward(&self) -> bool {
        !self.router.space.is_exact() && self.ends[0].at.to_array() > self.ends[1].at.to_array()
    }

    fn in_one_order(&self) -> Self {
        let [from, to] = self.ends;
        Self { ends: if self.is_backward() { [to, from] } else { self.ends }, ..*self }
    }

    /// From this stage's order to the one in which the space is asked, or back.
    fn reordered(&self, mut points: Vec<Position>) -> Vec<Position> {
        if self.is_backward() {
            points.reverse();
        }
        points
    }

    /// The gates that a way crosses, and its other narrow places.
    pub fn passed(&self, way: &FoundPath) -> Vec<NarrowPlace> {
        let gates = self.router.crossings(&way.points, self.settings.radius).into_iter().map(|crossing| {
            NarrowPlace { narrows: Constriction::Gate(crossing.gate), width: crossing.width, at: crossing.at }
        });
        gates.chain(self.router.space.squeezes(&self.request(&Closures::default()), way)).collect()
    }

    /// From the top of one end's leg to the other's, given the corners between the places where the search began and
    /// ended.
    pub fn cruise(&self, mut points: Vec<Position>) -> Vec<Position> {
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
        points
    }

    /// Whether a move meets the solid other than at its ends. A point on a face begins its search just off it, and the
    /// move from the face itself can clip a corner that is in line.
    fn meets_solid(&self, [from, to]: [Position; 2]) -> bool {
        from != to && !self.keeps([from.lerp(to, 1e-3), to.lerp(from, 1e-3)], 0.0)
    }

    fn keeps(&self, along: [Position; 2], clearance: f64) -> bool {
        let least = self.router.tolerances.kept(clearance);
        self.router.clearance_along(along, least) >= least
    }

    /// Turns the sideways step out of a cramped end into a slant along the way.
    fn slant_escape(&self, end: &End, points: &mut [Position]) {
        let (from, next) = (end.top(), points[1]);
        let [direct, slanted] =
            [from, end.at].map(|first| just_off(first, next, from.distance(end.at) / SLANT));
        // A single move between two cramped ends needs its corners.
        let has_more = points.len() > 2 || self.ends.iter().any(|end| end.top() == end.at);
        if has_more
            && self.keeps([from, direct], end.rooms[0])
            && self.keeps([direct, next], self.settings.radius)
        {
            points[0] = from;
        } else if self.keeps([from, slanted], end.rooms[0]) {
            points[0] = slanted;
        }
    }
}

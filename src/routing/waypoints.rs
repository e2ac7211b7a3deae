//! Takes out the corners of a path that add nothing, and for a mission those that only round an arc.

use super::frame::Frame;
use super::way::Query;
use super::{Route, Router, ends::End, margin::SLANT, path};
use crate::geometry::{Point, Position};
use crate::scene::RouteSettings;

/// A corner that is within this share of the clearance from the line past it adds nothing.
const IDLE: f64 = 0.003;
/// A mission turns by no more than this at a corner that stands for an arc, in radians.
const SHARPEST_TURN: f64 = 1.66;

impl Query<'_> {
    /// The whole path, from the corners between the places where the search began and ended.
    pub fn with_leads(&self, mut points: Vec<Position>) -> Vec<Position> {
        for end in self.ends {
            let stepped_off = std::mem::replace(&mut points[0], end.at);
            if end.raised != end.at {
                self.slant_escape(end, &mut points);
            } else if stepped_off != end.at && self.is_clipped([end.at, points[1]]) {
                points.insert(1, stepped_off);
            }
            points.splice(0..0, [end.place, end.raised]);
            points.reverse();
        }
        points.dedup();
        points.extend((points.len() == 1).then_some(points[0]));
        points
    }

    /// Whether a leg meets the solid other than at its ends. A point on a face begins its search just off it, and the
    /// leg from the face itself can clip a corner that is in line.
    fn is_clipped(&self, [from, to]: [Position; 2]) -> bool {
        let rounding = self.router.navmesh.rounding;
        from != to && self.router.room_along([from.lerp(to, 1e-3), to.lerp(from, 1e-3)], rounding) < rounding
    }

    /// Turns the sideways step out of a cramped end into a slant along the way.
    fn slant_escape(&self, end: &End, points: &mut [Position]) {
        let (router, from, next) = (self.router, end.raised, points[1]);
        let keeps = |leg, least: f64| {
            let least = (least - 4.0 * router.navmesh.touching).max(router.navmesh.rounding);
            router.room_along(leg, least) >= least
        };
        let [direct, slanted] =
            [from, end.at].map(|first| path::just_off(first, next, from.distance(end.at) / SLANT));
        // A single leg between two cramped ends needs its corners.
        let has_more = points.len() > 2 || self.ends.iter().any(|end| end.raised == end.at);
        if has_more && keeps([from, direct], end.rooms[0]) && keeps([direct, next], self.settings.radius) {
            points[0] = from;
        } else if keeps([from, slanted], end.rooms[0]) {
            points[0] = slanted;
        }
    }

    /// A flight without the corners that a straight leg can pass with as much room, or as good as straight through.
    pub fn without_idle_corners(&self, points: Vec<Position>) -> Vec<Position> {
        let (router, settings) = (self.router, self.settings);
        let (mut kept, mut last) = (vec![points[0]], 0);
        for corner in 1..points.len() - 1 {
            let (old, leg @ [from, to]) = (&points[last..corner + 2], [points[last], points[corner + 1]]);
            let is_on_leg = |point: &Position| {
                let offset = (from.distance(*point) + point.distance(to) - from.distance(to)).max(0.0);
                let [before, after] = [from, to].map(|end| end.distance(*point));
                // The distance from the leg, for small offsets.
                2.0 * offset * before * after
                    <= (IDLE * settings.clearance() + router.navmesh.stand_off * 4.0).powi(2)
                        * (before + after)
            };
            let least = if old.iter().all(is_on_leg) { settings.radius } else { settings.clearance() };
            let least = (least - 4.0 * router.navmesh.touching).max(router.navmesh.stand_off / 100.0);
            if router.room_along(leg, least) < least || !router.is_as_wide(&leg, old, settings) {
                kept.push(points[corner]);
                last = corner;
            }
        }
        kept.push(points[points.len() - 1]);
        kept
    }
}

impl Router {
    /// Whether `new` passes no gate that is too narrow, and narrower than those of `old`.
    fn is_as_wide(&self, new: &[Position], old: &[Position], settings: &RouteSettings) -> bool {
        let enough = settings.min_width.max(2.0 * settings.clearance());
        let narrowest = |points| {
            self.crossings(points, settings.radius).iter().fold(enough, |least, gate| least.min(gate.width))
        };
        let width = narrowest(new);
        width >= enough || width >= narrowest(old)
    }

    /// A route's corners for an autopilot, which stops at each: an arc becomes as few corners outside it as keep its
    /// clearance.
    pub(crate) fn waypoints(&self, route: &Route) -> Vec<Position> {
        let mut points = route.path.as_ref().map(|path| path.points.clone()).unwrap_or_default();
        loop {
            let merges =
                points.windows(4).enumerate().filter_map(|(first, four)| Some((first, self.merged(four)?)));
            let added = |&(first, corner): &(usize, Position)| {
                path::length(&[points[first + 1], corner, points[first + 2]])
                    - points[first + 1].distance(points[first + 2])
            };
            // Between two arcs there is a long leg, and merging across that would be a detour.
            let mut merges: Vec<_> =
                merges.filter(|merge| added(merge) <= 0.5 * route.settings.clearance()).collect();
            merges.sort_by(|one, other| added(one).total_cmp(&added(other)));
            let keeps_room = |&(first, corner): &(usize, Position)| {
                let old = &points[first..first + 4];
                let room = |points: &[Position]| {
                    let along = |least, leg: &[Position]| self.room_along([leg[0], leg[1]], least);
                    points.windows(2).fold(route.settings.clearance() + self.navmesh.stand_off / 2.0, along)
                };
                let (whole, middle) = ([old[0], corner, old[3]], [old[1], corner, old[2]]);
                [(whole, old), (middle, &old[1..3])]
                    .iter()
                    .all(|(new, old)| room(new) >= room(old) - self.navmesh.stand_off / 4.0)
                    && self.is_as_wide(&whole, old, &route.settings)
            };
            let Some((first, corner)) = merges.into_iter().find(keeps_room) else { return points };
            points.splice(first + 1..first + 3, [corner]);
        }
    }

    /// Where the first and last of three legs would meet, if they turn the same way and not too sharply.
    fn merged(&self, four: &[Position]) -> Option<Position> {
        let [before, middle, after] =
            [0, 1, 2].map(|leg| Frame::new([four[leg].ground(), four[leg + 1].ground()]));
        let turn = before.heading.cross(after.heading);
        let is_bend = [before.heading.cross(middle.heading), middle.heading.cross(after.heading)]
            .iter()
            .all(|part| part * turn > 0.0);
        if !is_bend
            || before.length.min(after.length) == 0.0
            || super::track::angle_between(before.heading, after.heading) > SHARPEST_TURN
        {
            return None;
        }
        let distance = (after.origin - before.origin).cross(after.heading) / turn;
        let corner: Point = before.along(distance);
        let arriving = four[0].lerp(four[1], distance / before.length).z;
        let leaving = four[3].lerp(four[2], corner.distance(four[3].ground()) / after.length).z;
        let z = arriving.max(leaving).min(self.passages.world.band().1);
        self.passages.world.bounds.contains(corner).then(|| corner.at(z))
    }
}

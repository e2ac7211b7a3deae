//! From a route's many corners to the few of its mission, which is checked as it will be flown.

use crate::error::{Result, ensure};
use crate::figures::brief;
use crate::finding::{Finding, FindingCode};
use crate::geometry::Position;
use crate::path;
use crate::routing::Route;
use crate::scene::GeoOrigin;
use crate::space::{Space, Which};

/// A corner that stands for an arc turns by no more than this, in radians: a little over a right angle.
const SHARPEST_CORNER: f64 = 1.66;
/// The length that one such corner may add, in clearances. More would be a detour across the leg between two arcs.
const LONGEST_WAY_ROUND: f64 = 0.5;

/// Each end, and what a mission does there.
const ENDS: [(Which, &str); 2] = [(Which::Start, "take off from"), (Which::Goal, "land on")];

pub(super) struct Flight<'a> {
    pub space: &'a Space,
    pub route: &'a Route,
    /// The corners that the route was asked to pass.
    pub stops: Vec<Position>,
}

impl Flight<'_> {
    /// The place of take-off, the waypoints and the place of landing, for a path with these corners.
    pub fn corners(&self, mut points: Vec<Position>, origin: GeoOrigin) -> Result<Vec<Position>> {
        let radius = self.route.settings.radius;
        let on_surface = |at: Position| Position { z: self.space.surface_under(at), ..at };
        let ends = [points[0], points[points.len() - 1]];
        for (end, (which, verb)) in ends.into_iter().zip(ENDS) {
            ensure!(
                self.space.footing(end).is_some() || self.space.bears(end, radius),
                "the {which} is in the air over {}, where that is too narrow, too steep or too near its edge to {verb}; move the {which} over the ground or well onto a roof",
                self.under(end)
            );
            // An autopilot takes off and lands straight, in one item, and the ball must be off the surface to move.
            let is_climb = |[from, to]: &&[Position; 2]| {
                to.ground() == end.ground() && to.z >= from.z && !self.stops.contains(from)
            };
            let top = points.array_windows().take_while(is_climb).count();
            points.splice(..=top, [Position { z: points[top].z.max(on_surface(end).z + radius), ..end }]);
            points.reverse();
        }
        self.merge_arcs(&mut points);
        let (home, mut points) = (on_surface(ends[0]), self.split_long_legs(&points, origin));
        self.move_off_zeros(&mut points, home, origin);

        let last = points[points.len() - 1];
        let pad = on_surface(if last.ground() == ends[1].ground() { ends[1] } else { last });
        let legs = [("take-off", [home, points[0]]), ("landing", [pad, last])];
        let legs = legs.map(|(name, leg)| (name, leg[0], self.space.take_off_clearance(&leg, radius)));
        let cruise = points.windows(2).map(|leg| [leg[0], leg[1]]).chain([[last; 2]]);
        for (name, Position { x, y, .. }, room) in
            legs.into_iter().chain(cruise.map(|leg| ("leg", leg[0], self.clearance(leg, radius))))
        {
            ensure!(
                room >= radius - self.hair(),
                "the {name} at ({}, {}) comes within {} m of the solid or the ground, and the radius is {} m",
                brief(x),
                brief(y),
                brief(room.max(0.0)),
                brief(radius)
            );
        }
        Ok([&[home], &points[..], &[pad]].concat())
    }

    /// Says so if the mission stands on an obstacle where its route is in the air.
    pub fn about_surfaces(&self, ends: [Position; 2]) -> impl Iterator<Item = Finding> {
        let in_the_air = ends.into_iter().zip(ENDS).filter(|&(end, _)| self.space.footing(end).is_none());
        in_the_air.map(|(end, (which, verb))| {
            FindingCode::AssumedSurface.with(format!(
                "Warning: the {which} is in the air, so the mission will {verb} {}, {} m below it.",
                self.under(end),
                brief(end.z - self.space.surface_under(end))
            ))
        })
    }

    /// The name of the obstacle under a position.
    fn under(&self, at: Position) -> String {
        let index =
            self.space.distances().nearest_obstacle(Position { z: self.space.surface_under(at), ..at });
        index.map_or("an obstacle".into(), |index| self.space.world.obstacles[index].label(index))
    }

    /// The distance from a leg to the solid and the ground, or `enough` if that is less.
    pub fn clearance(&self, leg: [Position; 2], enough: f64) -> f64 {
        self.space.free.clearance(leg, enough).min(self.space.least_height(leg))
    }

    /// A length too small to count as room lost.
    pub fn hair(&self) -> f64 {
        self.space.world.bounds.stand_off()
    }

    /// Replaces two corners by one outside them, the cheapest first, for as long as that loses no room.
    ///
    /// ```text
    ///          x
    ///        /   \
    ///       b-----c        x takes the place of b and c
    ///      /  ###  \
    ///     a   ###   d
    /// ```
    fn merge_arcs(&self, points: &mut Vec<Position>) {
        // What each leg of the route had, so that small losses do not add up.
        let wanted = self.route.settings.clearance();
        let mut owed: Vec<_> =
            points.windows(2).map(|leg| self.clearance([leg[0], leg[1]], wanted)).collect();
        let mut merges: Vec<_> =
            points.windows(4).zip(owed.windows(3)).map(|(four, owed)| self.merged(four, owed)).collect();
        let cheapest = |merges: &[Option<(f64, Position)>]| {
            let possible = merges.iter().enumerate().filter_map(|(first, merge)| Some((first, (*merge)?)));
            possible.min_by(|(_, one), (_, other)| one.0.total_cmp(&other.0))
        };
        while let Some((first, (_, corner))) = cheapest(&merges) {
            points.splice(first + 1..first + 3, [corner]);
            let middle = owed.remove(first + 1);
            owed[first..first + 2].iter_mut().for_each(|room| *room = room.min(middle));
            merges.remove(first);
            for near in first.saturating_sub(2)..merges.len().min(first + 2) {
                merges[near] = self.merged(&points[near..near + 4], &owed[near..near + 3]);
            }
        }
    }

    /// The corner that can stand for the middle two of four, and the length that it adds.
    fn merged(&self, four: &[Position], owed: &[f64]) -> Option<(f64, Position)> {
        let &[a, b, c, d] = four else { return None };
        if self.stops.contains(&b) || self.stops.contains(&c) {
            return None;
        }
        let (world, settings) = (&self.space.world, &self.route.settings);
        let keeps = |leg, room: f64| self.clearance(leg, room) >= room - self.hair() / 4.0;
        let added = |corner| path::length(&[a, corner, d]) - path::length(four);
        let floor = [[a, b], [b, c], [c, d]]
            .map(|leg| self.space.least_height(leg))
            .into_iter()
            .fold(f64::INFINITY, f64::min);
        let fits = |&corner: &Position| {
            added(corner) <= LONGEST_WAY_ROUND * settings.clearance()
                && world.bounds.contains(corner.ground())
                && [[a, corner], [corner, d]]
                    .iter()
                    .all(|&leg| self.space.least_height(leg) >= floor - self.hair())
                && keeps([corner; 2], owed[1])
                && keeps([a, corner], owed[0].min(owed[1]))
                && keeps([corner, d], owed[2].min(owed[1]))
                && self.space.free.is_as_wide(&[a, corner, d], four, settings)
        };
        // Two climbs would meet above both, and a mission goes no higher than its route.
        let (low, high) =
            four.iter().fold((a.z, a.z), |(low, high), point| (low.min(point.z), high.max(point.z)));
        let levelled = |corner: Position| Position { z: corner.z.clamp(low, high), ..corner };
        let corner = meetings([a, b], [d, c]).into_iter().flatten().map(levelled).find(fits)?;
        Some((added(corner), corner))
    }
}

/// Where two legs that point towards each other would meet if they went on: as seen from above, and then each one's
/// nearest point to the other.
fn meetings(one: [Position; 2], other: [Position; 2]) -> [Option<Position>; 3] {
    let nearest = |flat: bool| {
        let dot = |u: Position, v: Position| u.ground().dot(v.ground()) + if flat { 0.0 } else { u.z * v.z };
        let (u, v, gap) = (one[1] - one[0], other[1] - other[0], other[0] - one[0]);
        let (uu, uv, vv) = (dot(u, u), dot(u, v), dot(v, v));
        let shares = [vv * dot(u, gap) - uv * dot(v, gap), uv * dot(u, gap) - uu * dot(v, gap)]
            .map(|part| part / (uu * vv - uv * uv));
        let is_gentle = -uv >= libm::cos(SHARPEST_CORNER) * (uu * vv).sqrt();
        (is_gentle && shares.iter().all(|share| (1.0..f64::INFINITY).contains(share)))
            .then(|| [one[0] + u * shares[0], other[0] + v * shares[1]])
    };
    let (above, in_space) = (nearest(true), nearest(false));
    [
        above.map(|[one, other]| Position { z: one.z.max(other.z), ..one }),
        in_space.map(|[one, _]| one),
        in_space.map(|[_, other]| other),
    ]
}

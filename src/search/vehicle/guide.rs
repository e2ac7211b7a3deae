//! How far it is round the walls to one end of a route, and which way. It only guides the search, and need not be exact.
//!
//! A front spreads from that end through the triangles, as far as it is asked about. It keeps a tree of shortest paths
//! between corners, so a path to any point follows from the two ends of the edge by which the front came in.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::course::{Course, Place};
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Triangle};

/// A corner in the tree, or an end that it grows from.
#[derive(Clone, Copy)]
struct Bend {
    at: Point,
    distance: f64,
    /// The unit direction from its parent. An end has none.
    arrival: Point,
    /// It comes earlier in the list.
    parent: u32,
}

/// An edge that the front has reached.
#[derive(Clone, Copy)]
struct Portal {
    /// On the side of the triangle that it leads into.
    entry: Edge,
    /// The bends at its left and right end, as seen from the end that the front comes from.
    ends: [u32; 2],
    door: Option<Edge>,
}

pub(super) struct Hint {
    pub distance: f64,
    /// Where to head for.
    pub aim: Point,
    /// Whether no corner is in the way.
    pub is_in_sight: bool,
    /// The next narrow gate on the way, on the side from which it is approached.
    pub door: Option<Edge>,
}

pub(super) struct Guide<'a> {
    course: &'a Course<'a>,
    /// The other end, toward which the front spreads first.
    target: Point,
    /// How far from a corner the hub passes.
    swing: f64,
    bends: Vec<Bend>,
    /// The triangle of each of the first bends.
    sources: Vec<Triangle>,
    portals: Vec<Portal>,
    /// For each edge that the front has passed, 1 more than the index of its portal.
    passed: Vec<u32>,
    pending: BinaryHeap<Reverse<(u64, u32)>>,
}

impl<'a> Guide<'a> {
    pub fn new(course: &'a Course<'a>, end: &[Place], target: Point) -> Self {
        let mesh = course.navmesh.mesh();
        let (bends, sources, portals, pending) = Default::default();
        let swing = course.chassis.width / 2.0 + course.least;
        let mut guide =
            Self { course, target, swing, bends, sources, portals, passed: mesh.per_edge(0), pending };
        for place in end {
            if !guide.sources.contains(&place.triangle) {
                let (at, parent) = (course.hub(&place.stance), guide.bends.len() as u32);
                guide.bends.push(Bend { at, distance: 0.0, arrival: Point::default(), parent });
                guide.sources.push(place.triangle);
            }
        }
        for (source, triangle) in (0..).zip(guide.sources.clone()) {
            let corners = mesh.corners(triangle).map(|corner| guide.add_bend([source; 2], corner));
            for (side, exit) in triangle.edges().into_iter().enumerate() {
                guide.reach(exit, [corners[(side + 1) % 3], corners[side]], None);
            }
        }
        guide
    }

    /// The last bend on the way to a point beyond a portal with these ends.
    #[inline]
    fn last_bend(&self, mut ends: [u32; 2], point: Point) -> u32 {
        while ends[0] != ends[1] {
            // The later of the two cannot be where their paths part.
            let side = usize::from(ends[1] > ends[0]);
            let bend = &self.bends[ends[side] as usize];
            if bend.arrival.cross(point - bend.at) * [1.0, -1.0][side] > 0.0 {
                return ends[side];
            }
            ends[side] = bend.parent;
        }
        ends[0]
    }

    /// The distance to a point by way of a bend, and the direction in which it arrives.
    #[inline]
    fn beyond(&self, bend: u32, point: Point) -> (f64, Point) {
        let bend = &self.bends[bend as usize];
        let length = point.distance(bend.at);
        let arrival = (point - bend.at) * (1.0 / length.max(f64::MIN_POSITIVE));
        let turn = if bend.distance > 0.0 { arrival.distance(bend.arrival) } else { 0.0 };
        (bend.distance + length + self.swing * turn, arrival)
    }

    fn add_bend(&mut self, ends: [u32; 2], at: Point) -> u32 {
        let parent = self.last_bend(ends, at);
        let (distance, arrival) = self.beyond(parent, at);
        self.bends.push(Bend { at, distance, arrival, parent });
        self.bends.len() as u32 - 1
    }

    fn reach(&mut self, exit: Edge, ends: [u32; 2], door: Option<Edge>) {
        let navmesh = self.course.navmesh;
        let entry =
            navmesh.mesh().twin(exit).filter(|&entry| self.passed[entry] == 0 && self.course.is_open(exit));
        let Some(entry) = entry else { return };
        let distances = |ends: [u32; 2]| ends.map(|end| self.bends[end as usize].distance);
        // A front that came the other way, and sooner at both ends, has left nothing for this one to find.
        if let Some(against) = self.passed[exit].checked_sub(1) {
            let ([left, right], others) = (distances(ends), distances(self.portals[against as usize].ends));
            if others[1] <= left && others[0] <= right {
                return;
            }
        }
        let [left, right] = ends.map(|end| self.bends[end as usize].at);
        // A target that is behind the edge is as far as its mirror image.
        let normal = (right - left).left();
        let behind = (normal.dot(left - self.target) / normal.length_squared()).max(0.0);
        let target = self.target + normal * (2.0 * behind);
        let bend = &self.bends[self.last_bend(ends, target) as usize];
        self.pending
            .push(Reverse(((bend.distance + bend.at.distance(target)).to_bits(), self.portals.len() as u32)));
        self.portals.push(Portal {
            entry,
            ends,
            door: if self.course.is_door(exit) { Some(entry) } else { door },
        });
    }

    /// Passes the next portal, unless all that are left lie further than `limit` on the way to the target. Gives the
    /// triangle that it leads into.
    fn advance(&mut self, limit: f64) -> Option<Triangle> {
        let &Reverse((_, index)) = self.pending.peek().filter(|next| f64::from_bits(next.0.0) < limit)?;
        let Portal { entry, ends: ends @ [left, right], door } = self.portals[index as usize];
        self.pending.pop();
        if self.passed[entry] == 0 {
            self.passed[entry] = index + 1;
            let mesh = self.course.navmesh.mesh();
            let apex = self.add_bend(ends, mesh.point(mesh.apex(entry)));
            self.reach(entry.next(), [apex, right], door);
            self.reach(entry.previous(), [left, apex], door);
        }
        Some(entry.triangle())
    }

    /// The distance to a point by the portals passed so far, with its last bend and its door.
    fn known(&self, point: Point, triangle: Triangle) -> (f64, u32, Option<Edge>) {
        if let Some(source) = self.sources.iter().position(|&own| own == triangle) {
            return (self.bends[source].at.distance(point), source as u32, None);
        }
        let entries = triangle.edges().into_iter().filter_map(|edge| self.passed[edge].checked_sub(1));
        entries.fold((f64::INFINITY, 0, None), |best, index| {
            let portal = &self.portals[index as usize];
            let bend = self.last_bend(portal.ends, point);
            let distance = self.beyond(bend, point).0;
            if distance < best.0 { (distance, bend, portal.door) } else { best }
        })
    }

    /// `None` if no open gates lead to the place.
    pub fn hint(&mut self, place: &Place) -> Option<Hint> {
        let point = self.course.hub(&place.stance);
        let (mut best, rest) = (self.known(point, place.triangle), point.distance(self.target));
        while let Some(entered) = self.advance(best.0 + rest) {
            if entered == place.triangle {
                best = self.known(point, place.triangle);
            }
        }
        let (distance, bend, door) = (best.0, &self.bends[best.1 as usize], best.2);
        let (away, is_in_sight) = (point - bend.at, bend.distance == 0.0);
        let wide =
            (self.course.chassis.width / 2.0 + self.course.wanted) / away.length().max(f64::MIN_POSITIVE);
        let aim = if is_in_sight {
            bend.at
        } else {
            bend.at - away.left() * wide.copysign(bend.arrival.cross(away))
        };
        distance.is_finite().then_some(Hint { distance, aim, is_in_sight, door })
    }
}

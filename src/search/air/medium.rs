//! The air as the search sees it: a track costs the length of the shortest flight above it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::BallInAir;
use super::profile::{self, Hurdle, Summit};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::Edge;
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::{Corner, Step};
use crate::search::tangents::{Medium, Node, shortest_by};

/// Of two tracks to a corner, one must be better by this share of the flight at some height to be kept.
const WORTH_KEEPING: f64 = 2e-4;
/// A search settles for a flight that is within this share of the best for each long stretch that it has run, up to a
/// most. Over a town of equal blocks, countless flights are nearly as short as each other.
const SETTLES_FOR: f64 = 0.008;
const SETTLES_FOR_AT_MOST: f64 = 0.05;

/// The roof that a line of sight has passed over which adds most to a flight.
#[derive(Clone, Copy, Default)]
pub(super) struct Overflown {
    /// The least and the greatest distance along the track at which it can be.
    span: [f64; 2],
    height: f64,
    /// The least cost of a flight over it.
    estimate: f64,
}

/// Something that an arc round a corner must clear, in this direction from it. Its height is `None` if it is too tall.
type Barrier = (Point, Option<f64>);

pub(super) struct AirMedium<'a> {
    airspace: &'a BallInAir<'a>,
    goal: Point,
    /// The heights at the two ends.
    heights: [f64; 2],
    /// Solids are looked for this far from a track.
    reach: f64,
    /// Heights count for this share of themselves.
    climb: f64,
    /// The search gives up when less than this is left of the budget.
    pub reserve: usize,
    /// The cost of the best flight so far.
    pub to_beat: f64,
    /// What was left of the budget at the beginning.
    granted: usize,
    /// Every profile's hull, with its heights scaled by `climb`.
    summits: Vec<Summit>,
    /// By profile, its place in `summits`.
    hulls: Vec<Range<usize>>,
    /// By corner.
    barriers: FxHashMap<u32, SmallVec<[Barrier; 2]>>,
    hurdles: Vec<Hurdle>,
}

impl<'a> AirMedium<'a> {
    pub fn new(airspace: &'a BallInAir<'a>, goal: Point, heights: [f64; 2], reach: f64, climb: f64) -> Self {
        let (summits, hulls) = (vec![Summit::start(climb * heights[0])], std::iter::once(0..1).collect());
        Self {
            airspace,
            goal,
            heights,
            reach,
            climb,
            reserve: 0,
            to_beat: f64::INFINITY,
            granted: airspace.budget.left(),
            summits,
            hulls,
            barriers: FxHashMap::default(),
            hurdles: Vec::new(),
        }
    }

    fn is_at_ceiling(&self) -> bool {
        self.lowest() >= self.airspace.ceiling
    }

    fn lowest(&self) -> f64 {
        self.heights[0].min(self.heights[1])
    }

    #[inline]
    fn hull(&self, profile: u32) -> &[Summit] {
        &self.summits[self.hulls[profile as usize].clone()]
    }

    #[inline]
    fn end(&self, whole: f64) -> Point {
        Point::new(whole, self.climb * self.heights[1])
    }

    /// The summit that a flight over a roof would have, at the best place in its span. `None` if it needs none.
    #[inline]
    fn summit_over(&self, hull: &[Summit], roof: &Overflown, end: Point) -> Option<Point> {
        let (from, z) = (profile::summit_before(hull, end).hurdle.at, self.climb * roof.height);
        let (up, down) = (z - from.y, z - end.y);
        let share = if up <= 0.0 {
            0.0
        } else if down <= 0.0 {
            1.0
        } else {
            up / (up + down)
        };
        let summit =
            Point::new((from.x + share * (end.x - from.x)).clamp(roof.span[0], roof.span[1]).min(end.x), z);
        ((end - from).cross(summit - from) > 0.0).then_some(summit)
    }

    fn barriers(&mut self, node: &Node<u32>) -> &[Barrier] {
        let (airspace, navmesh, radius) = (self.airspace, self.airspace.navmesh, node.offset.abs());
        let (reach, lowest, corner) = (self.reach, self.lowest(), &navmesh.corners[node.index as usize]);
        self.barriers.entry(node.index).or_insert_with(|| {
            let (mut barriers, mut gates) = (SmallVec::new(), Vec::new());
            let mut add = |direction: Point, z: Option<f64>| {
                if corner.faces.iter().all(|face| face.dot(direction) < 0.0) && z.is_none_or(|z| z > lowest) {
                    barriers.push((direction, z));
                }
            };
            navmesh.flood(
                &Frame::at(node.centre),
                node.first_out.triangle(),
                radius + reach,
                |edge, side, gap| {
                    let (own, beyond) = (navmesh.height(edge.triangle()), navmesh.height_beyond(edge));
                    if gap.sqrt() <= navmesh.tolerances.touching {
                        gates.extend(
                            navmesh
                                .space
                                .gate_on(edge)
                                .into_iter()
                                .chain(navmesh.space.gates_over(edge.triangle())),
                        );
                    } else if own != beyond {
                        let gap = (gap.sqrt() - radius).max(0.0).powi(2);
                        add(
                            segment::nearest(side, Point::default()),
                            airspace.height_over(own.max(beyond), gap, reach),
                        );
                    }
                    Step::Cross
                },
            );
            for (gate, top) in gates.into_iter().filter_map(|gate| Some((gate, airspace.shut_up_to(gate)?))) {
                let [a, b] = navmesh.space.gates[gate as usize].ends();
                if segment::distance([a, b], node.centre) <= navmesh.tolerances.stand_off {
                    let far = if a.distance(node.centre) > b.distance(node.centre) { a } else { b };
                    add(far - node.centre, airspace.height_over(top, 0.0, reach));
                }
            }
            barriers
        })
    }

    /// The heights of the barriers on a node's arc, from its own heading to another.
    fn barriers_until(&mut self, node: &Node<u32>, heading: Point) -> impl Iterator<Item = Option<f64>> {
        let headings = [node.heading, heading];
        let is_between = move |barrier: &&Barrier| {
            (headings[0].dot(barrier.0) > 0.0) != (headings[1].dot(barrier.0) > 0.0)
        };
        self.barriers(node).iter().filter(is_between).map(|barrier| barrier.1)
    }
}

impl Medium for AirMedium<'_> {
    type Profile = u32;
    type Hurdle = Overflown;
    const IS_FLAT: bool = false;

    #[inline]
    fn gives_up(&self, horizon: f64) -> bool {
        let left = self.airspace.budget.left();
        let stretches = (self.granted - left) / self.airspace.long_stretch();
        let share = SETTLES_FOR_AT_MOST.min(SETTLES_FOR * stretches as f64);
        left < self.reserve || stretches > 0 && horizon >= (1.0 - share) * self.to_beat
    }

    #[inline]
    fn radius(&self) -> f64 {
        self.reach + 2.0 * self.airspace.navmesh.tolerances.touching
    }

    #[inline]
    fn radius_at(&self, corner: &Corner) -> Option<f64> {
        let (airspace, radius) = (self.airspace, self.radius());
        if !airspace.is_flyable(corner.top) {
            return Some(radius);
        }
        if !self.is_at_ceiling() {
            return (corner.top + airspace.radius > self.lowest()).then_some(radius);
        }
        // A ball at the ceiling can overhang a roof that it cannot fly over.
        let below = airspace.ceiling - corner.top;
        let aside = || radius * (1.0 - (below / airspace.headroom()).powi(2)).sqrt();
        (below < airspace.headroom()).then(|| radius.min(aside() + airspace.navmesh.tolerances.stand_off))
    }

    #[inline]
    fn is_open(&self, exit: Edge) -> bool {
        let (airspace, roof) = (self.airspace, self.airspace.navmesh.height_beyond(exit));
        if roof == 0.0 {
            return airspace.navmesh.space.gate_on(exit).is_none_or(|gate| !airspace.is_barred(gate));
        }
        airspace.is_flyable(roof) && (self.is_at_ceiling() || roof + airspace.headroom() <= airspace.ceiling)
    }

    #[inline]
    fn pass(&self, eye: &Node<u32>, worst: &mut Overflown, exit: Edge) {
        self.airspace.budget.spend(1);
        let navmesh = self.airspace.navmesh;
        let (own, beyond) = (navmesh.height(exit.triangle()), navmesh.height_beyond(exit));
        if beyond <= own || beyond <= self.lowest() {
            return;
        }
        // A roof that is no higher than the worst so far seldom adds more.
        if beyond <= worst.height && beyond <= self.heights[1] {
            return;
        }
        let side = navmesh.mesh().segment(exit);
        let furthest =
            side.map(|end| (end - eye.centre).length_squared()).into_iter().fold(0.0, f64::max).sqrt();
        let span = [eye.length + segment::distance(side, eye.centre).min(furthest), eye.length + furthest];
        let whole = eye.length + (shortest_by(eye.centre, side, self.goal) - self.reach).max(0.0);
        let (roof, hull, end) =
            (Overflown { span, height: beyond, estimate: 0.0 }, self.hull(eye.profile), self.end(whole));
        if let Some(summit) = self.summit_over(hull, &roof, end) {
            let estimate = profile::length_to(hull, summit) + summit.distance(end);
            if estimate > worst.estimate {
                *worst = Overflown { estimate, ..roof };
            }
        }
    }

    #[inline]
    fn cost_over(roof: &Overflown) -> f64 {
        roof.estimate
    }

    #[inline]
    fn estimate(&self, profile: u32, roof: &Overflown, whole: f64) -> f64 {
        let (hull, end) = (self.hull(profile), self.end(whole));
        match self.summit_over(hull, roof, end).filter(|_| roof.height > 0.0) {
            Some(summit) => profile::length_to(hull, summit) + summit.distance(end),
            None => profile::length_to(hull, end),
        }
    }

    #[inline]
    fn is_above(&self, node: &Node<u32>, roof: &Overflown, whole: f64) -> bool {
        let top = self.airspace.navmesh.corners[node.index as usize].top;
        let (hull, end) = (self.hull(node.profile), self.end(whole));
        let summit = self.summit_over(hull, roof, end).filter(|_| roof.height > 0.0);
        let from = summit.unwrap_or_else(|| profile::summit_before(hull, end).hurdle.at);
        let z = from.lerp(end, ((node.length - from.x) / (end.x - from.x)).clamp(0.0, 1.0)).y / self.climb;
        // A longer track would climb more gently, and be a little lower here.
        let z = z - 0.1 * (z - self.lowest());
        self.airspace.is_flyable(top) && top + self.airspace.radius.max(self.airspace.headroom()) < z
    }

    fn follow(&mut self, from: &Node<u32>, to: &Node<u32>) -> Option<u32> {
        let (mut hurdles, leaves_at) = (std::mem::take(&mut self.hurdles), to.length - to.leg);
        hurdles.clear();
        let reach = self.reach.min(to.room * (1.0 - 1e-6));
        let mut is_flyable = self.airspace.add_hurdles(
            &to.tangent(),
            to.first_out.triangle(),
            reach,
            self.lowest(),
            &mut hurdles,
        );
        if is_flyable && from.offset != 0.0 {
            for z in self.barriers_until(from, to.heading) {
                is_flyable &= z.is_some();
                hurdles.extend(z.map(|z| Hurdle { at: Point::new(0.0, z), ..Hurdle::default() }));
            }
        }
        let mut profile = from.profile;
        if is_flyable && !hurdles.is_empty() {
            hurdles.sort_unstable_by(|one, other| one.at.total_cmp(&other.at));
            let mut hull = self.hull(profile).to_vec();
            for hurdle in &hurdles {
                let at = Point::new(leaves_at + hurdle.at.x, self.climb * hurdle.at.y);
                profile::extend(&mut hull, Hurdle { at, ..*hurdle });
            }
            profile = self.hulls.len() as u32;
            self.hulls.push(self.summits.len()..self.summits.len() + hull.len());
            self.summits.extend(hull);
        }
        self.hurdles = hurdles;
        is_flyable.then_some(profile)
    }

    /// A flight passes a corner at some height below its top. The one that has climbed already may be the better
    /// there though it is the longer so far, so they are compared at several heights.
    fn dominates(&mut self, settled: &Node<u32>, arc: f64, other: &Node<u32>) -> bool {
        let top = self.airspace.navmesh.corners[other.index as usize].top + self.airspace.radius;
        let (lowest, highest) = (self.lowest(), top.min(self.airspace.ceiling));
        let slack = WORTH_KEEPING * (other.length + other.centre.distance(self.goal));
        let is_no_worse = |share: f64| {
            let z = self.climb * (lowest + share * (highest - lowest));
            profile::length_to(self.hull(settled.profile), Point::new(settled.length + arc, z))
                <= profile::length_to(self.hull(other.profile), Point::new(other.length, z)) + slack
        };
        [1.0, 0.6, 0.3].into_iter().all(is_no_worse)
            && self.barriers_until(settled, other.heading).next().is_none()
    }
}

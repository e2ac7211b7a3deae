//! The air as the search sees it: a ground path costs the length of the shortest flight path above it.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::BallInAir;
use super::profile::{self, Constraint, HullVertex};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::Edge;
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::{Corner, Step};
use crate::search::tangents::{Medium, Node, shortest_via};

/// A later path to a corner is kept only if at some height it is shorter by this share of the whole length.
const WORTH_KEEPING: f64 = 2e-4;
/// For each [`BallInAir::long_search_steps`] that it has run, a search accepts this much more suboptimality, up to a
/// maximum. Over a town of equal blocks, countless paths are nearly as short as each other.
const SUBOPTIMALITY: f64 = 0.008;
const MOST_SUBOPTIMALITY: f64 = 0.05;
/// A corner is ignored only if the path would clear it with this share less climb, as a longer, gentler path has there.
const CLIMB_DOUBT: f64 = 0.1;
/// A tangent is checked with this share less than its end's clearance, so that the solid nearest that end is no hit.
const END_SLACK: f64 = 1e-6;

/// Of the roofs that a line of sight has passed over, the one that adds most to the cost.
#[derive(Clone, Copy, Default)]
pub(super) struct OverflownRoof {
    /// Bounds on the distance along the ground path at which it is reached.
    span: [f64; 2],
    height: f64,
    /// A lower bound on the cost of a path over it.
    estimate: f64,
}

/// Something that an arc round a corner must clear, in this direction from it. Its height is `None` if it is too tall.
type Barrier = (Point, Option<f64>);

pub(super) struct AirMedium<'a> {
    airspace: &'a BallInAir<'a>,
    goal: Point,
    /// The heights at the two ends.
    heights: [f64; 2],
    /// Solids are looked for this far from a path.
    reach: f64,
    /// Heights are multiplied by this in the cost.
    z_scale: f64,
    /// The search gives up when less than this is left of the budget.
    pub reserve: usize,
    /// The cost of the best path so far.
    pub to_beat: f64,
    /// What was left of the budget at the beginning.
    granted: usize,
    /// Every profile's hull, with its heights scaled by `z_scale`.
    vertices: Vec<HullVertex>,
    /// By profile, its place in `vertices`.
    hulls: Vec<Range<usize>>,
    /// By corner.
    barriers: FxHashMap<u32, SmallVec<[Barrier; 2]>>,
    constraints: Vec<Constraint>,
}

impl<'a> AirMedium<'a> {
    pub fn new(
        airspace: &'a BallInAir<'a>,
        goal: Point,
        heights: [f64; 2],
        reach: f64,
        z_scale: f64,
    ) -> Self {
        let (vertices, hulls) =
            (vec![HullVertex::start(z_scale * heights[0])], std::iter::once(0..1).collect());
        Self {
            airspace,
            goal,
            heights,
            reach,
            z_scale,
            reserve: 0,
            to_beat: f64::INFINITY,
            granted: airspace.budget.left(),
            vertices,
            hulls,
            barriers: FxHashMap::default(),
            constraints: Vec::new(),
        }
    }

    fn is_at_ceiling(&self) -> bool {
        self.lowest() >= self.airspace.ceiling
    }

    fn lowest(&self) -> f64 {
        self.heights[0].min(self.heights[1])
    }

    #[inline]
    fn hull(&self, profile: u32) -> &[HullVertex] {
        &self.vertices[self.hulls[profile as usize].clone()]
    }

    #[inline]
    fn end(&self, total_length: f64) -> Point {
        Point::new(total_length, self.z_scale * self.heights[1])
    }

    /// The hull vertex that a roof would add, placed in its span so that the path is shortest. `None` if it adds none.
    #[inline]
    fn vertex_over(&self, hull: &[HullVertex], roof: &OverflownRoof, end: Point) -> Option<Point> {
        let (from, z) = (profile::vertex_before(hull, end).constraint.at, self.z_scale * roof.height);
        let (up, down) = (z - from.y, z - end.y);
        // The shortest path that touches the height `z` rises and falls at equal slopes.
        let share = if up <= 0.0 {
            0.0
        } else if down <= 0.0 {
            1.0
        } else {
            up / (up + down)
        };
        let vertex =
            Point::new((from.x + share * (end.x - from.x)).clamp(roof.span[0], roof.span[1]).min(end.x), z);
        ((end - from).cross(vertex - from) > 0.0).then_some(vertex)
    }

    /// The roof edges and closed gates that an arc round a node's corner could meet. They are cached by corner.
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
            let (centre, first) = (Frame::at(node.centre), node.first_out.triangle());
            navmesh.flood(&centre, first, radius + reach, |edge, side, gap_squared| {
                let (own, beyond) = (navmesh.height(edge.triangle()), navmesh.height_beyond(edge));
                if gap_squared.sqrt() <= navmesh.tolerances.touching {
                    gates.extend(navmesh.space.gate_on(edge));
                    gates.extend(navmesh.space.gates_over(edge.triangle()));
                } else if own != beyond {
                    let from_arc = (gap_squared.sqrt() - radius).max(0.0);
                    let z = airspace.height_over(own.max(beyond), from_arc.powi(2), reach);
                    add(segment::nearest(side, Point::default()), z);
                }
                Step::Cross
            });
            for (gate, top) in
                gates.into_iter().filter_map(|gate| Some((gate, airspace.closed_gate_top(gate)?)))
            {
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
        // The arc passes a barrier if that changes from being ahead to being behind.
        let is_between = move |barrier: &&Barrier| {
            (headings[0].dot(barrier.0) > 0.0) != (headings[1].dot(barrier.0) > 0.0)
        };
        self.barriers(node).iter().filter(is_between).map(|barrier| barrier.1)
    }
}

impl Medium for AirMedium<'_> {
    type Profile = u32;
    type Obstruction = OverflownRoof;
    const IS_FLAT: bool = false;

    #[inline]
    fn gives_up(&self, lower_bound: f64) -> bool {
        let left = self.airspace.budget.left();
        let periods = (self.granted - left) / self.airspace.long_search_steps();
        let share = MOST_SUBOPTIMALITY.min(SUBOPTIMALITY * periods as f64);
        left < self.reserve || periods > 0 && lower_bound >= (1.0 - share) * self.to_beat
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
    fn note_crossing(&self, eye: &Node<u32>, worst: &mut OverflownRoof, exit: Edge) {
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
        let total_length = eye.length + (shortest_via(eye.centre, side, self.goal) - self.reach).max(0.0);
        let (roof, hull, end) = (
            OverflownRoof { span, height: beyond, estimate: 0.0 },
            self.hull(eye.profile),
            self.end(total_length),
        );
        if let Some(vertex) = self.vertex_over(hull, &roof, end) {
            let estimate = profile::length_to(hull, vertex) + vertex.distance(end);
            if estimate > worst.estimate {
                *worst = OverflownRoof { estimate, ..roof };
            }
        }
    }

    #[inline]
    fn cost_over(roof: &OverflownRoof) -> f64 {
        roof.estimate
    }

    #[inline]
    fn estimate(&self, profile: u32, roof: &OverflownRoof, total_length: f64) -> f64 {
        let (hull, end) = (self.hull(profile), self.end(total_length));
        match self.vertex_over(hull, roof, end).filter(|_| roof.height > 0.0) {
            Some(vertex) => profile::length_to(hull, vertex) + vertex.distance(end),
            None => profile::length_to(hull, end),
        }
    }

    #[inline]
    fn is_above(&self, node: &Node<u32>, roof: &OverflownRoof, total_length: f64) -> bool {
        let top = self.airspace.navmesh.corners[node.index as usize].top;
        let (hull, end) = (self.hull(node.profile), self.end(total_length));
        let vertex = self.vertex_over(hull, roof, end).filter(|_| roof.height > 0.0);
        let from = vertex.unwrap_or_else(|| profile::vertex_before(hull, end).constraint.at);
        let z = from.lerp(end, ((node.length - from.x) / (end.x - from.x)).clamp(0.0, 1.0)).y / self.z_scale;
        let z = z - CLIMB_DOUBT * (z - self.lowest());
        self.airspace.is_flyable(top) && top + self.airspace.radius.max(self.airspace.headroom()) < z
    }

    fn check(&mut self, from: &Node<u32>, to: &Node<u32>) -> Option<u32> {
        let (mut constraints, leaves_at) =
            (std::mem::take(&mut self.constraints), to.length - to.tangent_length);
        constraints.clear();
        let reach = self.reach.min(to.end_clearance * (1.0 - END_SLACK));
        let mut is_flyable = self.airspace.add_constraints(
            &to.tangent(),
            to.first_out.triangle(),
            reach,
            self.lowest(),
            &mut constraints,
        );
        if is_flyable && from.offset != 0.0 {
            for z in self.barriers_until(from, to.heading) {
                is_flyable &= z.is_some();
                constraints.extend(z.map(|z| Constraint { at: Point::new(0.0, z), ..Constraint::default() }));
            }
        }
        let mut profile = from.profile;
        if is_flyable && !constraints.is_empty() {
            constraints.sort_unstable_by(|one, other| one.at.total_cmp(&other.at));
            let mut hull = self.hull(profile).to_vec();
            for constraint in &constraints {
                let at = Point::new(leaves_at + constraint.at.x, self.z_scale * constraint.at.y);
                profile::extend(&mut hull, Constraint { at, ..*constraint });
            }
            profile = self.hulls.len() as u32;
            self.hulls.push(self.vertices.len()..self.vertices.len() + hull.len());
            self.vertices.extend(hull);
        }
        self.constraints = constraints;
        is_flyable.then_some(profile)
    }

    /// A path passes a corner at a height that is not known yet. One that has climbed already may be better there
    /// though it is longer so far, so the two are compared at several heights up to the corner's top.
    fn dominates(&mut self, settled: &Node<u32>, arc: f64, other: &Node<u32>) -> bool {
        let top = self.airspace.navmesh.corners[other.index as usize].top + self.airspace.radius;
        let (lowest, highest) = (self.lowest(), top.min(self.airspace.ceiling));
        let slack = WORTH_KEEPING * (other.length + other.centre.distance(self.goal));
        let is_no_worse = |share: f64| {
            let z = self.z_scale * (lowest + share * (highest - lowest));
            profile::length_to(self.hull(settled.profile), Point::new(settled.length + arc, z))
                <= profile::length_to(self.hull(other.profile), Point::new(other.length, z)) + slack
        };
        [1.0, 0.6, 0.3].into_iter().all(is_no_worse)
            && self.barriers_until(settled, other.heading).next().is_none()
    }
}

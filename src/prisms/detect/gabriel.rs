//! Whether two points of the solid make a gate, and between which heights.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::faces::{BEARING_TOLERANCE, FaceId, Faces};
use super::height_index::{HeightIndex, STEP_BUDGET};
use crate::gate::{Gate, Level, Solid};
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::{Edge, Mesh, Triangle, Vertex, Visited};
use crate::geometry::{Point, segment};
use crate::prisms::terrain::{Anchor, Anchored, Terrain};

/// The skew of a gate that ends at a corner, in touching distances. The corner stands in for any foot within
/// [`MERGING`] of it, and one more allows for rounding.
const CORNER_SKEW: f64 = MERGING + 1.0;
/// The same between parallel faces, where both ends may have been snapped to corners; the third share is for rounding.
const MIDDLE_SKEW: f64 = 3.0 * MERGING;
/// Safety factors on the two terms of [`Disc::end_zone_squared`].
const ROUNDING_SAFETY: f64 = 8.0;
const SKEW_SAFETY: f64 = 2.0;
/// The triangles that the flood of a disc may visit before the height index is used instead. There are fewer once the
/// index exists, since building it is most of its cost.
const STEPS_BEFORE_INDEX: usize = STEP_BUDGET / 2;
const STEPS_WITH_INDEX: usize = STEP_BUDGET / 12;

/// One end of a candidate gate.
#[derive(Clone, Copy)]
pub(super) enum GateEnd {
    Corner(Vertex),
    /// A point within a rising edge.
    Face(Edge, Point),
}

impl GateEnd {
    /// The foot of the perpendicular from `from` to `edge`. `None` if `from` is behind the edge, or the foot is off the
    /// edge or so near an end that it would merge with it.
    #[inline]
    pub fn foot(mesh: &Mesh, edge: Edge, from: Point, touching: f64) -> Option<Self> {
        let [first, second] = mesh.segment(edge);
        let (along, toward) = (second - first, from - first);
        // `projection` and `margin` are distances along the edge times its length, which saves a square root.
        let (projection, length_squared) = (along.dot(toward), along.length_squared());
        let margin = projection.min(length_squared - projection);
        let is_clear = margin > 0.0 && margin * margin > (MERGING * touching).powi(2) * length_squared;
        (is_clear && along.cross(toward) > 0.0)
            .then(|| Self::Face(edge, segment::foot([first, second], from)))
    }
}

/// The closed disc that has a candidate gate as its diameter.
struct Disc {
    ends: [Point; 2],
    centre: Point,
    /// The squares of the radius less and plus the rounding error ε. What lies between the two is on the circle.
    inner_squared: f64,
    outer_squared: f64,
    /// A contact with the circle this near to an end is the end's own face. A tangent leaves a circle by t² / 2r at a
    /// distance t, so it seems to be on it while t² ≤ 2rε. A skewed gate moves the contact further, by up to its skew.
    end_zone_squared: f64,
}

impl Disc {
    /// Whether the segment meets the disc anywhere but at the gate's ends.
    #[inline]
    fn meets(&self, side: [Point; 2]) -> bool {
        let (from, along) = (side[0] - self.centre, side[1] - side[0]);
        let nearest = from + along * (-from.dot(along) / along.length_squared()).clamp(0.0, 1.0);
        let distance_squared = nearest.length_squared();
        let is_inside = distance_squared < self.inner_squared;
        if is_inside | (distance_squared > self.outer_squared) {
            return is_inside;
        }
        self.ends.iter().all(|&end| (nearest + self.centre - end).length_squared() > self.end_zone_squared)
    }
}

/// Tests candidates, and collects those that are gates.
pub(super) struct GabrielTest<'a> {
    terrain: &'a Terrain,
    faces: &'a Faces,
    /// The tallest solid at each vertex.
    peaks: Vec<Level>,
    height_index: OnceCell<HeightIndex>,
    /// Test the disc against every side, not only those that a flood from its ends reaches.
    exhaustive: bool,
    pub touching: f64,
    rounding: f64,
    visited: Visited,
    pending: Vec<Triangle>,
    found: Vec<Anchored>,
    /// Parallel faces for whose middle gate a candidate was rejected. They must be proposed too, since the search for
    /// parallel faces can miss a pair that barely overlaps.
    pub parallel_pairs: Vec<[FaceId; 2]>,
}

impl<'a> GabrielTest<'a> {
    pub fn new(terrain: &'a Terrain, faces: &'a Faces, exhaustive: bool) -> Self {
        let mesh = &terrain.mesh;
        Self {
            terrain,
            faces,
            peaks: mesh.vertices().map(|vertex| terrain.peak(vertex)).collect(),
            height_index: OnceCell::new(),
            exhaustive,
            touching: mesh.bounds.touching(),
            rounding: mesh.bounds.rounding(),
            visited: Visited::new(mesh.triangles().len()),
            pending: Vec::new(),
            parallel_pairs: Vec::new(),
            found: Vec::with_capacity(mesh.vertices().len()),
        }
    }

    /// The height of the tallest solid at a vertex.
    pub fn peak_height(&self, vertex: Vertex) -> f64 {
        self.peaks[vertex].height
    }

    /// Built when first needed, which in a small or planar scene is never.
    pub fn height_index(&self) -> &HeightIndex {
        self.height_index.get_or_init(|| HeightIndex::of(self.terrain))
    }

    /// Keeps the gate between two ends, at the heights where its disc is free and it is not between parallel faces.
    pub fn consider(&mut self, a: GateEnd, b: GateEnd) {
        let top = self.level(a).height.min(self.level(b).height);
        let floor = self.top_of_parallel_faces(a, b);
        self.keep_if_free([a, b], floor, top, CORNER_SKEW * self.touching);
    }

    /// Keeps the gate in the middle of parallel faces, at the heights from `floor` to `top` where its disc is free.
    pub fn consider_middle(&mut self, a: GateEnd, b: GateEnd, floor: Level, top: f64) {
        // The second term is for faces that are only nearly parallel.
        let skew = MIDDLE_SKEW * self.touching + BEARING_TOLERANCE * self.point(a).distance(self.point(b));
        self.keep_if_free([a, b], floor, top, skew);
    }

    /// `skew` is how far, sideways, one end may be from the normal of a face at the other end.
    fn keep_if_free(&mut self, [a, b]: [GateEnd; 2], floor: Level, top: f64, skew: f64) {
        let (Some(on_a), Some(on_b)) = (self.level(a).solid, self.level(b).solid) else { return };
        if floor.height >= top || (on_a, on_b) == (Solid::Wall, Solid::Wall) && !self.terrain.mesh.is_layered
        {
            return;
        }
        let bottom = self.tallest_in_disc([a, b], floor, top, skew);
        if bottom.height < top {
            let gate = Gate::new([(self.point(a), on_a), (self.point(b), on_b)], bottom, top);
            let anchor = |end| match end {
                GateEnd::Corner(vertex) => Anchor::Corner(vertex),
                GateEnd::Face(edge, _) => Anchor::Face(self.terrain.mesh.ends(edge)),
            };
            let anchors =
                if gate.a == self.point(a) { [anchor(a), anchor(b)] } else { [anchor(b), anchor(a)] };
            self.found.push((gate, anchors));
        }
    }

    /// The gates, sorted by position. Those at one position whose ranges of height meet are joined into one.
    pub fn into_gates(mut self) -> Vec<Anchored> {
        // In a layered mesh, gates at one position are on different floors.
        if self.faces.any_parallel() && !self.terrain.mesh.is_layered {
            self.join_stacked();
        }
        // A `Gate` is slow to move, so indices are sorted instead.
        let mut order: Vec<(f64, usize)> = self.found.iter().map(|(gate, _)| gate.a.x).zip(0..).collect();
        order.sort_unstable_by(|a, b| {
            a.0.total_cmp(&b.0).then_with(|| self.found[a.1].0.total_cmp(&self.found[b.1].0))
        });
        order.into_iter().map(|(_, index)| self.found[index].clone()).collect()
    }

    /// Parallel faces give a gate for each layer of height, and the positions of these agree only to within rounding.
    fn join_stacked(&mut self) {
        let near = MERGING * self.touching;
        // Sorted along an arbitrary unit vector, since the gates of a grid would tie along an axis or a diagonal.
        let place = |(gate, _): &Anchored| gate.middle().dot(Point::new(0.813_7, 0.581_3));
        self.found.sort_unstable_by(|one, other| place(one).total_cmp(&place(other)));
        for stack in self.found.chunk_by_mut(|one, other| place(other) - place(one) <= near) {
            stack.sort_by(|(one, _), (other, _)| {
                one.bottom.total_cmp(&other.bottom).then(one.total_cmp(other))
            });
            for index in 1..stack.len() {
                let (below, [(upper, _), ..]) = stack.split_at_mut(index) else { continue };
                if below.iter_mut().any(|(lower, _)| lower.extend_by(upper, near)) {
                    // Now part of a lower gate, so it is emptied here and removed below.
                    upper.top = f64::NEG_INFINITY;
                }
            }
        }
        self.found.retain(|(gate, _)| gate.bottom < gate.top);
    }

    fn point(&self, end: GateEnd) -> Point {
        match end {
            GateEnd::Corner(vertex) => self.terrain.mesh.point(vertex),
            GateEnd::Face(_, point) => point,
        }
    }

    fn level(&self, end: GateEnd) -> Level {
        match end {
            GateEnd::Corner(vertex) => self.peaks[vertex],
            GateEnd::Face(edge, _) => self.terrain.beyond(edge),
        }
    }

    /// The height up to which the ends lie on two parallel faces that overlap beside the candidate. Every pair of
    /// points across that overlap is equally close, so below this height only the middle one is a gate.
    ///
    /// ```text
    ///   a###########
    ///   :     |          a-b is rejected, and | is the gate
    ///   b###########
    /// ```
    fn top_of_parallel_faces(&mut self, a: GateEnd, b: GateEnd) -> Level {
        if !self.faces.any_parallel() {
            return Level::GROUND;
        }
        let (at_a, at_b) = (self.faces_at(a), self.faces_at(b));
        let mut level = Level::GROUND;
        for &(one, leaves) in &at_a {
            // Opposite faces run in opposite directions. So they extend to the same side of the candidate only if one
            // leaves its end and the other arrives.
            for &(other, _) in at_b.iter().filter(|(_, also_leaves)| *also_leaves != leaves) {
                let pair = [self.faces.of_edge(one), self.faces.of_edge(other)];
                if self.faces.are_parallel(pair[0], pair[1]) {
                    self.parallel_pairs.push([pair[0].min(pair[1]), pair[0].max(pair[1])]);
                    level = level.higher(self.terrain.beyond(one).lower(self.terrain.beyond(other)));
                }
            }
        }
        level
    }

    /// The rising edges at an end, each with whether it leaves the end or arrives at it.
    fn faces_at(&self, end: GateEnd) -> SmallVec<[(Edge, bool); 4]> {
        match end {
            GateEnd::Face(edge, _) => SmallVec::from_slice(&[(edge, true), (edge, false)]),
            GateEnd::Corner(vertex) => (self.terrain.mesh.fan(vertex))
                .flat_map(|edge| [(edge, true), (edge.previous(), false)])
                .filter(|&(edge, _)| self.terrain.rises(edge))
                .collect(),
        }
    }

    /// The tallest solid that meets the disc, at least `floor`. The search stops once `top` is reached.
    fn tallest_in_disc(&mut self, [a, b]: [GateEnd; 2], floor: Level, top: f64, skew: f64) -> Level {
        let (terrain, mesh) = (self.terrain, &self.terrain.mesh);
        let ends = [self.point(a), self.point(b)];
        let radius = ends[0].distance(ends[1]) / 2.0;
        self.visited.clear();
        self.pending.clear();
        let mut tallest = floor;
        for (end, across) in [(b, ends[0] - ends[1]), (a, ends[1] - ends[0])] {
            tallest = tallest.higher(self.enter_disc(end, across, 2.0 * radius, skew));
            if tallest.height >= top {
                return tallest;
            }
        }
        let disc = Disc {
            ends,
            centre: ends[0].midpoint(ends[1]),
            inner_squared: (radius - self.rounding).powi(2),
            outer_squared: (radius + self.rounding).powi(2),
            end_zone_squared: ROUNDING_SAFETY * 2.0 * radius * self.rounding + (SKEW_SAFETY * skew).powi(2),
        };
        if self.exhaustive {
            let blockers = mesh.edges().filter(|&edge| terrain.rises(edge) && disc.meets(mesh.segment(edge)));
            return blockers.map(|edge| terrain.beyond(edge)).fold(tallest, Level::higher);
        }
        let budget = if self.height_index.get().is_some() { STEPS_WITH_INDEX } else { STEPS_BEFORE_INDEX };
        let mut next = 0;
        while let Some(&triangle) = self.pending.get(next) {
            next += 1;
            if next > budget && !mesh.is_layered {
                let circle = (disc.centre, disc.outer_squared);
                return self
                    .height_index()
                    .tallest(terrain, circle, tallest, |edge| disc.meets(mesh.segment(edge)));
            }
            for edge in triangle.edges() {
                let twin = mesh.twin(edge).map(Edge::triangle);
                if twin.is_some_and(|twin| self.visited.contains(twin.0)) || !disc.meets(mesh.segment(edge)) {
                    continue;
                }
                tallest = tallest.higher(terrain.beyond(edge));
                if tallest.height >= top {
                    return tallest;
                }
                self.enqueue(twin);
            }
        }
        tallest
    }

    /// Seeds the flood at one end, and gives the tallest solid that enters the disc there. `across` leads to the other
    /// end. A side enters the disc if its angle with `across` is acute, by more than `skew / width`. The angle is
    /// tested, and not the depth, because the depth is quadratic in the angle and is soon lost in rounding.
    fn enter_disc(&mut self, end: GateEnd, across: Point, width: f64, skew: f64) -> Level {
        let (terrain, mesh) = (self.terrain, &self.terrain.mesh);
        let vertex = match end {
            GateEnd::Corner(vertex) => vertex,
            GateEnd::Face(edge, _) => {
                self.enqueue(Some(edge.triangle()));
                return terrain.level(edge.triangle());
            }
        };
        let (here, touching) = (mesh.point(vertex), self.touching);
        let enters_disc = |other: Vertex| {
            let along = mesh.point(other) - here;
            let lean = along.dot(across) - touching * width;
            lean > 0.0 && lean * lean > skew * skew * along.length_squared()
        };
        let mut tallest = Level::GROUND;
        for edge in mesh.fan(vertex) {
            for (side, other) in [(edge, mesh.origin(edge.next())), (edge.previous(), mesh.apex(edge))] {
                if enters_disc(other) {
                    tallest = tallest.higher(terrain.level(edge.triangle())).higher(terrain.beyond(side));
                    self.enqueue(Some(edge.triangle()));
                }
            }
        }
        tallest
    }

    fn enqueue(&mut self, triangle: Option<Triangle>) {
        self.pending.extend(triangle.filter(|triangle| self.visited.insert(triangle.0)));
    }
}

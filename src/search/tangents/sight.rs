//! What is visible from a point, the eye. Intervals are pushed through the mesh and split at its vertices, as in
//! Polyanya (Cui, Harabor and Grastien, 2017).
//!
//! ```text
//!             ╱ left
//!           ╱ │╲
//!   eye ● ╌╌╌╌│╌╌● apex      an apex between the two rays is visible, and splits the interval in two
//!           ╲ │╱
//!             ╲ right
//! ```

use super::Terminal;
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Mesh, Vertex};
use crate::geometry::predicates::side;
use crate::prisms::navmesh::{Navmesh, protrusion};

/// A vertex of a face is in line with its neighbours if it is off by no more than its own rounding error and theirs.
const IN_LINE_ROUNDINGS: f64 = 2.0;
/// A face is followed past a bend of up to this many radians. A vertex before such a bend may seem to lie on the line to
/// the far corner, and so keep that from being seen otherwise.
const SLIGHT_BEND: f64 = 1e-4;

/// What is seen through `exit`: everything between the rays through `right` and `left`.
#[derive(Clone, Copy)]
pub(super) struct Interval<H> {
    pub exit: Edge,
    pub right: Point,
    pub left: Point,
    /// The vertices that the right and left rays graze; the eye's own for a ray that grazes none.
    pub sides: [Vertex; 2],
    /// How many edges were crossed before `exit`.
    pub depth: u32,
    pub obstruction: H,
}

impl<H: Default> Interval<H> {
    /// All of an edge.
    #[inline]
    pub fn through(mesh: &Mesh, exit: Edge) -> Self {
        let sides = mesh.ends(exit);
        let (right, left) = (mesh.point(sides[0]), mesh.point(sides[1]));
        Self { exit, right, left, sides, depth: 0, obstruction: H::default() }
    }
}

/// Decides how far a visibility expansion goes, and receives the visible vertices.
pub(super) trait Observer {
    type Obstruction: Copy + Default;
    /// Whether a face ends at its first corner.
    const IS_FLAT: bool;

    /// Whether the view continues through the interval's exit.
    fn crosses(&mut self, interval: &mut Interval<Self::Obstruction>) -> bool;
    /// The same for a view along a face, at an edge that ends on the face.
    fn crosses_on_face(&self, exit: Edge, obstruction: &mut Self::Obstruction) -> bool;
    /// The origin of `out` is seen from within the triangle of `out`.
    fn sees(&mut self, out: Edge, interval: &Interval<Self::Obstruction>);
}

/// Follows the pending intervals through the mesh.
#[inline]
pub(super) fn expand<O: Observer>(
    mesh: &Mesh,
    eye: Point,
    pending: &mut Vec<Interval<O::Obstruction>>,
    observer: &mut O,
) {
    while let Some(mut interval) = pending.pop() {
        while observer.crosses(&mut interval) {
            let Some(entry) = mesh.twin(interval.exit) else { break };
            let vertex = mesh.apex(entry);
            let apex = mesh.point(vertex);
            let (from_right, from_left) = (side(eye, interval.right, apex), side(eye, interval.left, apex));
            if from_right >= 0.0 && from_left <= 0.0 {
                observer.sees(entry.previous(), &interval);
                if from_right > 0.0 && from_left < 0.0 {
                    let sides = [interval.sides[0], vertex];
                    pending.push(Interval { exit: entry.next(), left: apex, sides, ..interval });
                    (interval.right, interval.sides[0]) = (apex, vertex);
                }
            }
            interval.exit = if from_left < 0.0 { entry.previous() } else { entry.next() };
        }
    }
}

/// The edge by which a turn round the origin of `out` leaves the triangle of `out`.
#[inline(always)]
pub(super) fn turn_exit(out: Edge, is_left_turn: bool) -> Edge {
    if is_left_turn { out.previous() } else { out }
}

/// The next edge out of the same vertex in the direction of a turn, if the edge between their triangles `is_open`.
#[inline(always)]
pub(super) fn round(
    mesh: &Mesh,
    out: Edge,
    is_left_turn: bool,
    is_open: impl FnOnce(Edge) -> bool,
) -> Option<Edge> {
    let exit = turn_exit(out, is_left_turn);
    let entry = mesh.twin(exit).filter(|_| is_open(exit))?;
    Some(if is_left_turn { entry } else { entry.next() })
}

/// The edge of the same triangle that begins at the other end of the [`turn_exit`].
#[inline]
pub(super) fn far_end(out: Edge, is_left_turn: bool) -> Edge {
    if is_left_turn { out.previous() } else { out.next() }
}

/// Walks along a face to the corner at its far end. A face is split wherever a gate ends on it, and rounding can make
/// each such vertex hide the next from [`expand`]. `out` leaves the eye, in the triangle beside the face.
pub(super) fn follow_face<O: Observer>(navmesh: &Navmesh, out: Edge, is_left_turn: bool, observer: &mut O) {
    let (mesh, own) = (navmesh.mesh(), navmesh.mesh().origin(out));
    let (mut out, mut before, mut obstruction) =
        (far_end(out, is_left_turn), mesh.point(own), Default::default());
    while !O::IS_FLAT || navmesh.corners_at(mesh.origin(out)).is_empty() {
        let (first, cut) = (out, mesh.point(mesh.origin(out)));
        while let Some(next) =
            round(mesh, out, is_left_turn, |exit| observer.crosses_on_face(exit, &mut obstruction))
        {
            if next == first {
                return;
            }
            out = next;
        }
        out = far_end(out, is_left_turn);
        let after = mesh.point(mesh.origin(out));
        let slight = SLIGHT_BEND * before.distance(cut).min(cut.distance(after));
        if protrusion(before, cut, after).abs() > slight.max(IN_LINE_ROUNDINGS * navmesh.tolerances.rounding)
            || (cut - before).dot(after - cut) <= 0.0
        {
            return;
        }
        before = cut;
        observer.sees(out, &Interval { sides: [own; 2], obstruction, ..Interval::through(mesh, out) });
    }
}

/// The narrowest gate that a line of sight has crossed: its width and one of its edges.
#[derive(Clone, Copy)]
pub(super) struct Narrowest(pub f64, pub Edge);

pub(super) const NO_GATE: Edge = Edge(u32::MAX);

impl Default for Narrowest {
    fn default() -> Self {
        Self(f64::INFINITY, NO_GATE)
    }
}

/// Finds every vertex that is visible on the ground, with no search to prune it.
pub(super) struct Scan<'a, F> {
    navmesh: &'a Navmesh,
    openings: &'a Vec<f64>,
    closed_up_to: f64,
    steps_left: usize,
    /// Whether the vertices now being found can follow a right turn at the eye, and a left turn.
    turns: [bool; 2],
    record: F,
}

impl<'a, F: FnMut(Edge, &Interval<Narrowest>, [bool; 2])> Scan<'a, F> {
    /// Gates up to `closed_up_to` block the view, and fewer than `steps` edges are crossed. `record` gets the arguments
    /// of [`Observer::sees`], and `turns`.
    pub fn new(
        navmesh: &'a Navmesh,
        openings: &'a Vec<f64>,
        closed_up_to: f64,
        steps: usize,
        record: F,
    ) -> Self {
        Self { navmesh, openings, closed_up_to, steps_left: steps, turns: [true; 2], record }
    }

    /// Returns the steps that are left, or `None` if they ran out. `pending` is scratch space.
    pub fn look_from_corner(
        mut self,
        corner: Vertex,
        pending: &mut Vec<Interval<Narrowest>>,
    ) -> Option<usize> {
        let (navmesh, mesh) = (self.navmesh, self.navmesh.mesh());
        for out in mesh.fan(corner).filter(|out| navmesh.height(out.triangle()) == 0.0) {
            let interval = Interval::through(mesh, out.next());
            for is_left_turn in [false, true] {
                self.turns = [!is_left_turn, is_left_turn];
                self.sees(far_end(out, is_left_turn), &interval);
                if round(mesh, out, is_left_turn, |exit| self.openings[exit] > 0.0).is_none() {
                    follow_face(navmesh, out, is_left_turn, &mut self);
                }
            }
            self.turns = [true; 2];
            pending.push(interval);
            expand(mesh, mesh.point(corner), pending, &mut self);
        }
        (self.steps_left > 0).then_some(self.steps_left)
    }

    /// The same from a start or goal. Also `None` if that is not strictly inside its triangle.
    pub fn look_from(mut self, end: &Terminal) -> Option<usize> {
        let mesh = self.navmesh.mesh();
        let mut pending = end.triangle.edges().map(|exit| Interval::through(mesh, exit)).to_vec();
        if !pending.iter().all(|interval| side(interval.right, interval.left, end.point) > 0.0) {
            return None;
        }
        pending.iter().for_each(|interval| self.sees(interval.exit, interval));
        expand(mesh, end.point, &mut pending, &mut self);
        (self.steps_left > 0).then_some(self.steps_left)
    }
}

impl<F: FnMut(Edge, &Interval<Narrowest>, [bool; 2])> Observer for Scan<'_, F> {
    type Obstruction = Narrowest;
    const IS_FLAT: bool = true;

    #[inline]
    fn crosses(&mut self, interval: &mut Interval<Narrowest>) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.crosses_on_face(interval.exit, &mut interval.obstruction) && self.steps_left > 0
    }

    #[inline]
    fn crosses_on_face(&self, exit: Edge, narrowest: &mut Narrowest) -> bool {
        let width = self.openings[exit];
        if width > self.closed_up_to && width < narrowest.0 {
            *narrowest = Narrowest(width, exit);
        }
        width > self.closed_up_to
    }

    #[inline]
    fn sees(&mut self, out: Edge, interval: &Interval<Narrowest>) {
        (self.record)(out, interval, self.turns);
    }
}

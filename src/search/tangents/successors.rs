//! A node's successors: the visible corners that a shortest path could go round next, and the tangents to them.

use super::sight::{self, Interval, Observer};
use super::{Medium, NONE, Node, TangentSearch, Task};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Vertex};
use crate::geometry::predicates::side;
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::Corner;
use crate::search::tangent_path::angle_between;

/// Most intervals end within this many triangles, so their cost is bounded only once in so many.
const BOUND_DEPTH: u32 = 8;
/// A path may turn the wrong way by this angle, so that rounding does not lose one along a straight row of corners.
pub(super) const STRAIGHT: f64 = 1e-6;
/// A face may stick out across a tangent by this many rounding errors, since each point in that test has its own.
const TANGENT_ROUNDINGS: f64 = 4.0;
/// The quick filters before that test allow more, so that they never reject what it would accept.
pub(super) const FILTER_ROUNDINGS: f64 = 2.0 * TANGENT_ROUNDINGS;
/// A corner within this share of the radius from a tangent blocks it, whatever the full check's tolerance.
const SURELY_BLOCKS: f64 = 0.99;

/// The visibility expansion from one node.
struct Expansion<'s, 'a, M: Medium> {
    search: &'s mut TangentSearch<'a, M>,
    eye: Node<M::Profile>,
    index: u32,
    /// The unit normal of the node's heading, on the side that the path turns to.
    inward: Point,
    /// How far outward from `eye.centre`, across its heading, the next corner can be: the sum of the two radii.
    outermost: f64,
}

impl<M: Medium> Expansion<'_, '_, M> {
    #[inline]
    fn is_outside(&self, point: Point) -> bool {
        self.inward.dot(point - self.eye.centre) < -self.outermost
    }

    /// Whether the vertex on an interval's inner side blocks a path that goes straight on, before anything that is
    /// reachable through the interval. A path to there goes round that vertex first, and is found from it. Without
    /// this, each corner in a straight row would look along the whole row.
    ///
    /// ```text
    ///   ─────────────▶─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─
    ///     eye ●#      ●#      ●#      ●#        only the second is a successor
    /// ```
    #[inline]
    fn is_in_shadow(&self, interval: &Interval<M::Obstruction>) -> bool {
        let (navmesh, eye) = (self.search.navmesh, &self.eye);
        let (inner, vertex) = if eye.offset > 0.0 {
            (interval.left, interval.sides[1])
        } else {
            (interval.right, interval.sides[0])
        };
        // x is along the heading, and y is outward from it.
        let local = |point: Point| {
            Point::new(eye.heading.dot(point - eye.centre), -self.inward.dot(point - eye.centre))
        };
        let solid = local(inner);
        if solid.y < -navmesh.tolerances.touching || solid.x <= 0.0 {
            return false;
        }
        let [one, other] = navmesh.mesh().segment(interval.exit).map(local);
        // The x of an end of the exit, once that is clipped to y ≤ `outermost`.
        let within = |end: Point, far: Point| match end.y > self.outermost && far.y <= self.outermost {
            true => end.lerp(far, (end.y - self.outermost) / (end.y - far.y)).x,
            false => end.x,
        };
        within(one, other).min(within(other, one)) > solid.x + self.outermost && navmesh.is_solid(vertex)
    }

    fn expand(&mut self) {
        let mut pending = std::mem::take(&mut self.search.pending);
        sight::expand(self.search.navmesh.mesh(), self.eye.centre, &mut pending, self);
        self.search.pending = pending;
    }
}

impl<M: Medium> Observer for Expansion<'_, '_, M> {
    type Obstruction = M::Obstruction;
    const IS_FLAT: bool = M::IS_FLAT;

    #[inline(always)]
    fn crosses(&mut self, interval: &mut Interval<M::Obstruction>) -> bool {
        let (mesh, exit, centre) = (self.search.navmesh.mesh(), interval.exit, self.eye.centre);
        let inner = if self.eye.offset > 0.0 { interval.left } else { interval.right };
        if !self.search.medium.is_open(exit)
            || self.inward.dot(inner - centre) < 0.0
                && mesh.segment(exit).into_iter().all(|end| self.is_outside(end))
        {
            return false;
        }
        if M::IS_FLAT && self.eye.offset != 0.0 && self.is_in_shadow(interval) {
            return false;
        }
        let Some(entry) = mesh.twin(exit) else { return false };
        super::count_step(super::Work::Search);
        let (search, eye) = (&mut *self.search, &self.eye);
        search.medium.note_crossing(eye, &mut interval.obstruction, exit);
        interval.depth += 1;
        if interval.depth >= BOUND_DEPTH && search.is_edge_dominated(eye, exit) {
            return false;
        }
        let is_due =
            interval.depth % BOUND_DEPTH == 0 || M::cost_over(&interval.obstruction) > search.lower_bound;
        if is_due && search.defers(eye, self.index, interval) {
            return false;
        }
        let Interval { right, left, .. } = *interval;
        let is_within = |point| side(centre, right, point) >= 0.0 && side(centre, left, point) <= 0.0;
        search.see_goals(eye, self.index, entry, &interval.obstruction, is_within);
        true
    }

    #[inline]
    fn crosses_on_face(&self, exit: Edge, _: &mut M::Obstruction) -> bool {
        self.search.may_round(exit, self.search.navmesh.corners[self.eye.index as usize].top)
    }

    #[inline]
    fn sees(&mut self, out: Edge, interval: &Interval<M::Obstruction>) {
        if self.search.medium.is_dead_end(out.triangle()) {
            return;
        }
        let (navmesh, vertex) = (self.search.navmesh, self.search.navmesh.mesh().origin(out));
        for place in navmesh.corners_at(vertex) {
            let (corner, centre) = (&navmesh.corners[place as usize], navmesh.mesh().point(vertex));
            let Some(radius) = self.search.medium.radius_at(corner).filter(|_| !self.is_outside(centre))
            else {
                continue;
            };
            let between = centre - self.eye.centre;
            let rounding = FILTER_ROUNDINGS * navmesh.tolerances.rounding;
            let overlaps = corner.overlaps(between, between.x.abs() + between.y.abs(), rounding);
            // A start may lie inside the circles, which tilts its tangent further.
            let slack = if self.eye.offset == 0.0 { 2.0 * self.outermost } else { 0.0 };
            for (offset, overlap) in [(radius, overlaps[1]), (-radius, overlaps[0])] {
                let is_along_row = || {
                    let inner = interval.sides[usize::from(offset > 0.0)];
                    M::IS_FLAT
                        && offset == self.eye.offset
                        && navmesh.is_on_line(inner, self.eye.centre, between)
                };
                if overlap <= (offset - self.eye.offset).abs() + slack && !is_along_row() {
                    let seen = (Some(interval.sides), &interval.obstruction);
                    if let Some(node) = self.search.node_at(&self.eye, self.index, (out, place), offset, seen)
                        && !self.search.is_dominated(&node)
                    {
                        self.search.add_node(node, &interval.obstruction);
                    }
                }
            }
        }
    }
}

impl<'a, M: Medium> TangentSearch<'a, M> {
    #[inline]
    fn expansion(&mut self, index: u32) -> Expansion<'_, 'a, M> {
        let eye = self.nodes[index as usize];
        let outermost = (eye.offset.abs() + self.medium.radius()) * (1.0 + STRAIGHT);
        Expansion { inward: eye.heading.left() * eye.offset.signum(), outermost, search: self, eye, index }
    }

    pub(super) fn expand_start(&mut self, index: u32) {
        let (eye, mesh) = (self.nodes[index as usize], self.navmesh.mesh());
        let mut expansion = self.expansion(index);
        expansion.search.see_goals(&eye, index, eye.first_out, &Default::default(), |_| true);
        for exit in eye.first_out.triangle().edges() {
            let interval = Interval::through(mesh, exit);
            expansion.sees(exit, &interval);
            if side(interval.right, interval.left, eye.centre) > 0.0 {
                expansion.search.pending.push(interval);
            }
        }
        expansion.expand();
    }

    pub(super) fn expand_corner(&mut self, index: u32) {
        let (eye, navmesh) = (self.nodes[index as usize], self.navmesh);
        let (is_left_turn, own) = (eye.offset > 0.0, navmesh.mesh().origin(eye.first_out));
        // Sightlines assume that the arc can go on until it meets a face, so no closed gate may end it sooner.
        let last_exit = sight::turn_exit(eye.last_out, is_left_turn);
        if let Some(lines) = self
            .sightlines
            .and_then(|(sightlines, _)| sightlines.for_search(navmesh, own, eye.offset, self.settled.count()))
            && navmesh.height_beyond(last_exit) > 0.0
        {
            return self.expand_listed(&eye, index, lines);
        }
        let (mut expansion, mut out) = (self.expansion(index), eye.first_out);
        loop {
            let mut interval = Interval::through(navmesh.mesh(), out.next());
            if out == eye.first_out {
                // Nothing behind the beginning of the arc can be a successor.
                let abreast = eye.centre - expansion.inward;
                match is_left_turn {
                    true => (interval.right, interval.sides[0]) = (abreast, own),
                    false => (interval.left, interval.sides[1]) = (abreast, own),
                }
            }
            expansion.search.see_goals(&eye, index, out, &interval.obstruction, |_| true);
            expansion.search.pending.push(interval);
            expansion.sees(sight::far_end(out, is_left_turn), &interval);
            if out == eye.last_out {
                sight::follow_face(navmesh, out, is_left_turn, &mut expansion);
                break;
            }
            let Some(next) = expansion.search.round(out, is_left_turn, f64::INFINITY) else { break };
            out = next;
        }
        expansion.expand();
    }

    pub(super) fn resume(&mut self, place: u32) {
        let (index, interval) = self.deferred[place as usize];
        self.pending.push(Interval { depth: interval.depth.next_multiple_of(BOUND_DEPTH), ..interval });
        self.expansion(index).expand();
    }

    /// Whether a path below `top` may cross an edge as it goes round a vertex.
    #[inline]
    fn may_round(&self, exit: Edge, top: f64) -> bool {
        self.medium.is_open(exit) && (M::IS_FLAT || self.navmesh.height_beyond(exit) < top)
    }

    #[inline(always)]
    pub(super) fn round(&self, out: Edge, is_left_turn: bool, top: f64) -> Option<Edge> {
        sight::round(self.navmesh.mesh(), out, is_left_turn, |exit| self.may_round(exit, top))
    }

    /// Defers an interval if every path through it costs more than the current task. Returns whether it stops here.
    fn defers(&mut self, eye: &Node<M::Profile>, index: u32, interval: &Interval<M::Obstruction>) -> bool {
        let over = M::cost_over(&interval.obstruction);
        let estimate = if over > self.lower_bound { over } else { self.cost_through(eye, interval) };
        if estimate > self.lower_bound && estimate <= self.limit {
            self.enqueue(estimate, Task::Resume(self.deferred.len() as u32));
            self.deferred.push((index, *interval));
        }
        estimate > self.lower_bound
    }

    /// A lower bound on the cost of any path through an interval.
    fn cost_through(&self, eye: &Node<M::Profile>, interval: &Interval<M::Obstruction>) -> f64 {
        let ([first, second], centre) = (self.navmesh.mesh().segment(interval.exit), eye.centre);
        let on_exit = |through: Point| {
            let share = (through - centre).cross(first - centre) / (through - centre).cross(first - second);
            first.lerp(second, if share > 0.0 { share.min(1.0) } else { 0.0 })
        };
        let via =
            shortest_via(centre, [on_exit(interval.right), on_exit(interval.left)], self.goals[0].point);
        // The path begins within a radius of `centre`, and crosses the exit within a radius of the visible part. The
        // first can save one radius of length, and the second one on each side of the exit.
        let total_length = (eye.length + via - 3.0 * self.medium.radius()).max(self.total_length(eye));
        self.medium.estimate(eye.profile, &interval.obstruction, total_length)
    }

    #[inline]
    pub(super) fn see_goals(
        &mut self,
        eye: &Node<M::Profile>,
        index: u32,
        within: Edge,
        obstruction: &M::Obstruction,
        is_seen: impl Fn(Point) -> bool,
    ) {
        for (place, goal) in (0..).zip(self.goals) {
            if goal.triangle == within.triangle()
                && is_seen(goal.point)
                && let Some(node) = self.tangent(eye, index, goal.point, 0.0, goal.clearance, None)
            {
                let node = Node { index: place, first_out: within, last_out: within, ..node };
                self.add_node(node, obstruction);
            }
        }
    }

    /// The node on the circle round corner number `place`, which is the origin of `out` and is seen from its triangle.
    #[inline]
    pub(super) fn node_at(
        &self,
        eye: &Node<M::Profile>,
        index: u32,
        (out, place): (Edge, u32),
        offset: f64,
        (sides, obstruction): (Option<[Vertex; 2]>, &M::Obstruction),
    ) -> Option<Node<M::Profile>> {
        let (mesh, corner) = (self.navmesh.mesh(), &self.navmesh.corners[place as usize]);
        let mut node =
            self.tangent(eye, index, mesh.point(mesh.origin(out)), offset, f64::INFINITY, Some(corner))?;
        node.index = place;
        if M::IS_FLAT && sides.is_some_and(|sides| self.is_blocked_by_sides(&node, sides))
            || !M::IS_FLAT && self.medium.is_above(&node, obstruction, self.total_length(&node))
        {
            return None;
        }
        [node.first_out, node.last_out] = self.fan_of(&node, out, corner.top)?;
        Some(node)
    }

    /// The node at the end of the tangent from `eye` to a circle, if a shortest path could use that tangent.
    #[inline(always)]
    fn tangent(
        &self,
        eye: &Node<M::Profile>,
        parent: u32,
        centre: Point,
        offset: f64,
        clearance: f64,
        corner: Option<&Corner>,
    ) -> Option<Node<M::Profile>> {
        let (between, shift) = (centre - eye.centre, offset - eye.offset);
        let clearance = if eye.parent == NONE { clearance.min(eye.end_clearance) } else { clearance };
        // A start or goal may be this far inside the circles, which tilts its tangent.
        let slack = if clearance < self.medium.radius() { self.medium.radius() - clearance } else { 0.0 };
        let squared = between.length_squared();
        let (tangent_length, heading) = if squared > shift * shift {
            let tangent_length = (squared - shift * shift).sqrt();
            (tangent_length, heading_of(between, shift, tangent_length))
        } else if squared == 0.0 && shift == 0.0 && offset == 0.0 {
            (0.0, Point::new(1.0, 0.0))
        } else if squared > 0.0 && squared.sqrt() + slack + self.navmesh.tolerances.touching >= shift.abs() {
            (0.0, between.unit().left() * -shift.signum())
        } else {
            return None;
        };
        // Whether both of a corner's faces lie on the inner side of the tangent.
        let touches = |corner: &Corner, offset: f64| {
            let inward = heading.left() * offset.signum();
            let inside = inward.dot(corner.faces[0]).min(inward.dot(corner.faces[1])) + corner.doubt;
            // The tilt is `slack` over the tangent's own length, which beside a face is far less than `between`.
            let run = if slack > 0.0 { tangent_length * tangent_length } else { squared };
            let allowed = 2.0 * slack + TANGENT_ROUNDINGS * self.navmesh.tolerances.rounding;
            inside >= 0.0 || inside * inside * run <= allowed.powi(2)
        };
        if corner.is_some_and(|corner| !touches(corner, offset)) {
            return None;
        }
        let mut length = eye.length + tangent_length;
        if eye.offset != 0.0 {
            let turns_inward = eye.offset.signum() * eye.heading.cross(heading) >= -STRAIGHT;
            if !turns_inward || !touches(&self.navmesh.corners[eye.index as usize], eye.offset) {
                return None;
            }
            length += eye.offset.abs() * angle_between(eye.heading, heading);
        }
        Some(Node {
            centre,
            offset,
            heading,
            length,
            tangent_length,
            end_clearance: clearance,
            parent,
            earlier: NONE,
            ..*eye
        })
    }

    /// Whether one of the two vertices that bound the line of sight blocks the tangent. Along a ragged wall that is the
    /// usual case, and this is much quicker than the full collision check.
    #[inline]
    fn is_blocked_by_sides(&self, node: &Node<M::Profile>, sides: [Vertex; 2]) -> bool {
        let (tangent, reach) = (node.tangent(), SURELY_BLOCKS * self.medium.radius().min(node.end_clearance));
        sides.into_iter().any(|vertex| {
            Frame::distance_squared(&tangent, tangent.local(self.navmesh.mesh().point(vertex)))
                < reach * reach
                && !self.navmesh.corners_at(vertex).is_empty()
        })
    }

    /// A node's `first_out` and `last_out`, if its corner is seen from the triangle of `out`.
    #[inline]
    fn fan_of(&self, node: &Node<M::Profile>, out: Edge, top: f64) -> Option<[Edge; 2]> {
        let (mesh, is_left_turn) = (self.navmesh.mesh(), node.offset > 0.0);
        let (mut first, mut last) = (None, out);
        loop {
            if first.is_none() {
                let far = mesh.point(if is_left_turn { mesh.apex(last) } else { mesh.origin(last.next()) });
                first = (node.heading.dot(far - node.centre) > 0.0).then_some(last);
            }
            match self.round(last, is_left_turn, top) {
                Some(next) if next == out => return None,
                Some(next) => last = next,
                None => return Some([first?, last]),
            }
        }
    }

    #[inline]
    pub(super) fn add_node(&mut self, node: Node<M::Profile>, obstruction: &M::Obstruction) {
        let estimate = self.medium.estimate(node.profile, obstruction, self.total_length(&node));
        if estimate <= self.limit {
            self.enqueue(estimate, Task::Check(self.nodes.len() as u32));
            self.nodes.push(node);
        }
    }
}

/// The heading of a tangent between circles whose centres are `between` apart, and whose offsets differ by `shift`.
#[inline(always)]
pub(super) fn heading_of(between: Point, shift: f64, tangent_length: f64) -> Point {
    (between * tangent_length - between.left() * shift) * between.length_squared().recip()
}

/// The length of the shortest path from one point to another that touches a segment, by the law of reflection.
pub(crate) fn shortest_via(from: Point, via @ [first, second]: [Point; 2], to: Point) -> f64 {
    let [from_off, to_off] = [from, to].map(|end| (second - first).cross(end - first).abs());
    let weight = if from_off > 0.0 { from_off / (from_off + to_off) } else { 0.0 };
    let touch = segment::nearest(via, from.lerp(to, weight));
    from.distance(touch) + touch.distance(to)
}

//! The corners that a taut track can go to next.

use super::sight::{self, Interval, Observer};
use super::{Medium, NONE, Node, TangentSearch, Task};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Vertex};
use crate::geometry::predicates::side;
use crate::geometry::{Point, segment};
use crate::prisms::navmesh::Corner;
use crate::search::tangent_path::angle_between;

/// Most intervals end within this many triangles, so they are not worth holding against the horizon more often.
const HORIZON_DEPTH: u32 = 8;
/// A track may turn the wrong way by this angle, so that rounding does not lose one along a straight row of corners.
pub(super) const STRAIGHT: f64 = 1e-6;

/// A search that looks out from one of its nodes.
struct Looking<'s, 'a, M: Medium> {
    search: &'s mut TangentSearch<'a, M>,
    eye: Node<M::Profile>,
    index: u32,
    /// Toward the side that the track turns to.
    inward: Point,
    /// The next corner is no further out than this from the way that the track came: the two radii.
    outermost: f64,
}

impl<M: Medium> Looking<'_, '_, M> {
    #[inline]
    fn is_outside(&self, point: Point) -> bool {
        self.inward.dot(point - self.eye.centre) < -self.outermost
    }

    /// Whether a track that goes straight on touches a solid before all that it could turn to through an interval. Any
    /// such track passes that solid's corner, and goes on from there. Without this, each corner in a straight row
    /// would look along the whole of it.
    ///
    /// ```text
    ///   ─────────────▶─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─
    ///     eye ●#      ●#      ●#      ●#        only the second is next
    /// ```
    #[inline]
    fn is_in_shadow(&self, interval: &Interval<M::Hurdle>) -> bool {
        let (navmesh, eye) = (self.search.navmesh, &self.eye);
        let (inner, vertex) = if eye.offset > 0.0 {
            (interval.left, interval.sides[1])
        } else {
            (interval.right, interval.sides[0])
        };
        // Along the track and outward from it.
        let local = |point: Point| {
            Point::new(eye.heading.dot(point - eye.centre), -self.inward.dot(point - eye.centre))
        };
        let solid = local(inner);
        if solid.y < -navmesh.tolerances.touching || solid.x <= 0.0 {
            return false;
        }
        let [one, other] = navmesh.mesh().segment(interval.exit).map(local);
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

impl<M: Medium> Observer for Looking<'_, '_, M> {
    type Hurdle = M::Hurdle;
    const IS_FLAT: bool = M::IS_FLAT;

    #[inline(always)]
    fn crosses(&mut self, interval: &mut Interval<M::Hurdle>) -> bool {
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
        super::count_step();
        let (search, eye) = (&mut *self.search, &self.eye);
        search.medium.pass(eye, &mut interval.hurdle, exit);
        interval.depth += 1;
        if interval.depth >= HORIZON_DEPTH && search.is_overtaken(eye, exit) {
            return false;
        }
        let is_due = interval.depth % HORIZON_DEPTH == 0 || M::cost_over(&interval.hurdle) > search.horizon;
        if is_due && search.puts_off(eye, self.index, interval) {
            return false;
        }
        let Interval { right, left, .. } = *interval;
        let is_within = |point| side(centre, right, point) >= 0.0 && side(centre, left, point) <= 0.0;
        search.see_goals(eye, self.index, entry, &interval.hurdle, is_within);
        true
    }

    #[inline]
    fn rounds(&self, exit: Edge, _: &mut M::Hurdle) -> bool {
        self.search.may_round(exit, self.search.navmesh.corners[self.eye.index as usize].top)
    }

    #[inline]
    fn sees(&mut self, out: Edge, interval: &Interval<M::Hurdle>) {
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
            let overlaps = corner.overlaps(
                between,
                between.x.abs() + between.y.abs(),
                8.0 * navmesh.tolerances.rounding,
            );
            // An end may lie within the circles, which tilts its tangent further.
            let slack = if self.eye.offset == 0.0 { 2.0 * self.outermost } else { 0.0 };
            for (offset, overlap) in [(radius, overlaps[1]), (-radius, overlaps[0])] {
                let is_along_row = || {
                    let inner = interval.sides[usize::from(offset > 0.0)];
                    M::IS_FLAT
                        && offset == self.eye.offset
                        && navmesh.is_on_line(inner, self.eye.centre, between)
                };
                if overlap <= (offset - self.eye.offset).abs() + slack && !is_along_row() {
                    let seen = (Some(interval.sides), &interval.hurdle);
                    if let Some(node) = self.search.node_at(&self.eye, self.index, (out, place), offset, seen)
                        && !self.search.is_dominated(&node)
                    {
                        self.search.add_node(node, &interval.hurdle);
                    }
                }
            }
        }
    }
}

impl<'a, M: Medium> TangentSearch<'a, M> {
    #[inline]
    fn looking(&mut self, index: u32) -> Looking<'_, 'a, M> {
        let eye = self.nodes[index as usize];
        let outermost = (eye.offset.abs() + self.medium.radius()) * (1.0 + STRAIGHT);
        Looking { inward: eye.heading.left() * eye.offset.signum(), outermost, search: self, eye, index }
    }

    pub(super) fn look_from_start(&mut self, index: u32) {
        let (eye, mesh) = (self.nodes[index as usize], self.navmesh.mesh());
        let mut looking = self.looking(index);
        looking.search.see_goals(&eye, index, eye.first_out, &Default::default(), |_| true);
        for exit in eye.first_out.triangle().edges() {
            let interval = Interval::through(mesh, exit);
            looking.sees(exit, &interval);
            if side(interval.right, interval.left, eye.centre) > 0.0 {
                looking.search.pending.push(interval);
            }
        }
        looking.expand();
    }

    pub(super) fn look_from_corner(&mut self, index: u32) {
        let (eye, navmesh) = (self.nodes[index as usize], self.navmesh);
        let (is_left_turn, own) = (eye.offset > 0.0, navmesh.mesh().origin(eye.first_out));
        // The lines take the whole way round the corner as open.
        let last_exit = sight::turn_exit(eye.last_out, is_left_turn);
        if let Some(lines) = self
            .sightlines
            .and_then(|(sightlines, _)| sightlines.for_search(navmesh, own, eye.offset, self.settled.count()))
            && navmesh.height_beyond(last_exit) > 0.0
        {
            return self.look_along(&eye, index, lines);
        }
        let (mut looking, mut out) = (self.looking(index), eye.first_out);
        loop {
            let mut interval = Interval::through(navmesh.mesh(), out.next());
            if out == eye.first_out {
                // Nothing behind the arc's beginning can be next.
                let abreast = eye.centre - looking.inward;
                match is_left_turn {
                    true => (interval.right, interval.sides[0]) = (abreast, own),
                    false => (interval.left, interval.sides[1]) = (abreast, own),
                }
            }
            looking.search.see_goals(&eye, index, out, &interval.hurdle, |_| true);
            looking.search.pending.push(interval);
            looking.sees(sight::far_end(out, is_left_turn), &interval);
            if out == eye.last_out {
                sight::follow_face(navmesh, out, is_left_turn, &mut looking);
                break;
            }
            let Some(next) = looking.search.round(out, is_left_turn, f64::INFINITY) else { break };
            out = next;
        }
        looking.expand();
    }

    pub(super) fn resume(&mut self, put_off: u32) {
        let (index, interval) = self.put_off[put_off as usize];
        self.pending.push(Interval { depth: interval.depth.next_multiple_of(HORIZON_DEPTH), ..interval });
        self.looking(index).expand();
    }

    /// Whether a track below `top` may cross an edge as it goes round a vertex.
    #[inline]
    fn may_round(&self, exit: Edge, top: f64) -> bool {
        self.medium.is_open(exit) && (M::IS_FLAT || self.navmesh.height_beyond(exit) < top)
    }

    #[inline(always)]
    pub(super) fn round(&self, out: Edge, is_left_turn: bool, top: f64) -> Option<Edge> {
        sight::round(self.navmesh.mesh(), out, is_left_turn, |exit| self.may_round(exit, top))
    }

    /// Leaves an interval for later if no track through it is as cheap as the one in hand.
    fn puts_off(&mut self, eye: &Node<M::Profile>, index: u32, interval: &Interval<M::Hurdle>) -> bool {
        let over = M::cost_over(&interval.hurdle);
        let estimate = if over > self.horizon { over } else { self.cost_through(eye, interval) };
        if estimate > self.horizon && estimate <= self.limit {
            self.enqueue(estimate, Task::Resume(self.put_off.len() as u32));
            self.put_off.push((index, *interval));
        }
        estimate > self.horizon
    }

    /// No more than the cost of any track through an interval.
    fn cost_through(&self, eye: &Node<M::Profile>, interval: &Interval<M::Hurdle>) -> f64 {
        let ([first, second], centre) = (self.navmesh.mesh().segment(interval.exit), eye.centre);
        let on_exit = |through: Point| {
            let share = (through - centre).cross(first - centre) / (through - centre).cross(first - second);
            first.lerp(second, if share > 0.0 { share.min(1.0) } else { 0.0 })
        };
        let by = shortest_by(centre, [on_exit(interval.right), on_exit(interval.left)], self.goals[0].point);
        // The line of sight is within a radius of the track, both at its beginning and at the exit.
        let whole = (eye.length + by - 3.0 * self.medium.radius()).max(self.whole_length(eye));
        self.medium.estimate(eye.profile, &interval.hurdle, whole)
    }

    #[inline]
    pub(super) fn see_goals(
        &mut self,
        eye: &Node<M::Profile>,
        index: u32,
        within: Edge,
        hurdle: &M::Hurdle,
        is_seen: impl Fn(Point) -> bool,
    ) {
        for (place, goal) in (0..).zip(self.goals) {
            if goal.triangle == within.triangle()
                && is_seen(goal.point)
                && let Some(node) = self.tangent(eye, index, goal.point, 0.0, goal.room, None)
            {
                let node = Node { index: place, first_out: within, last_out: within, ..node };
                self.add_node(node, hurdle);
            }
        }
    }

    /// The node beside the corner at `place`, which is the origin of `out` and is seen from within its triangle.
    #[inline]
    pub(super) fn node_at(
        &self,
        eye: &Node<M::Profile>,
        index: u32,
        (out, place): (Edge, u32),
        offset: f64,
        (sides, hurdle): (Option<[Vertex; 2]>, &M::Hurdle),
    ) -> Option<Node<M::Profile>> {
        let (mesh, corner) = (self.navmesh.mesh(), &self.navmesh.corners[place as usize]);
        let mut node =
            self.tangent(eye, index, mesh.point(mesh.origin(out)), offset, f64::INFINITY, Some(corner))?;
        node.index = place;
        if M::IS_FLAT && sides.is_some_and(|sides| self.is_cut(&node, sides))
            || !M::IS_FLAT && self.medium.is_above(&node, hurdle, self.whole_length(&node))
        {
            return None;
        }
        [node.first_out, node.last_out] = self.fan_of(&node, out, corner.top)?;
        Some(node)
    }

    /// The node at the end of the tangent from `eye` to a circle, if a taut track can take that.
    #[inline(always)]
    fn tangent(
        &self,
        eye: &Node<M::Profile>,
        parent: u32,
        centre: Point,
        offset: f64,
        room: f64,
        corner: Option<&Corner>,
    ) -> Option<Node<M::Profile>> {
        let (between, shift) = (centre - eye.centre, offset - eye.offset);
        let room = if eye.parent == NONE { room.min(eye.room) } else { room };
        // An end may be this much inside the circles, which tilts its tangent.
        let slack = if room < self.medium.radius() { self.medium.radius() - room } else { 0.0 };
        let squared = between.length_squared();
        let (leg, heading) = if squared > shift * shift {
            let leg = (squared - shift * shift).sqrt();
            (leg, heading_of(between, shift, leg))
        } else if squared == 0.0 && shift == 0.0 && offset == 0.0 {
            (0.0, Point::new(1.0, 0.0))
        } else if squared > 0.0 && squared.sqrt() + slack + self.navmesh.tolerances.touching >= shift.abs() {
            (0.0, between.unit().left() * -shift.signum())
        } else {
            return None;
        };
        let touches = |corner: &Corner, offset: f64| {
            let inward = heading.left() * offset.signum();
            let inside = inward.dot(corner.faces[0]).min(inward.dot(corner.faces[1])) + corner.doubt;
            // The tilt is the slack over the tangent's own length, which beside a face is far less than `between`.
            let run = if slack > 0.0 { leg * leg } else { squared };
            inside >= 0.0
                || inside * inside * run <= (2.0 * slack + 4.0 * self.navmesh.tolerances.rounding).powi(2)
        };
        if corner.is_some_and(|corner| !touches(corner, offset)) {
            return None;
        }
        let mut length = eye.length + leg;
        if eye.offset != 0.0 {
            let is_taut = eye.offset.signum() * eye.heading.cross(heading) >= -STRAIGHT;
            if !is_taut || !touches(&self.navmesh.corners[eye.index as usize], eye.offset) {
                return None;
            }
            length += eye.offset.abs() * angle_between(eye.heading, heading);
        }
        Some(Node { centre, offset, heading, length, leg, room, parent, earlier: NONE, ..*eye })
    }

    /// Whether the tangent runs into one of the two vertices that its line of sight passes most nearly. Along a ragged
    /// wall most do, and this is much quicker than the whole check.
    #[inline]
    fn is_cut(&self, node: &Node<M::Profile>, sides: [Vertex; 2]) -> bool {
        let (tangent, reach) = (node.tangent(), 0.99 * self.medium.radius().min(node.room));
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
    pub(super) fn add_node(&mut self, node: Node<M::Profile>, hurdle: &M::Hurdle) {
        let estimate = self.medium.estimate(node.profile, hurdle, self.whole_length(&node));
        if estimate <= self.limit {
            self.enqueue(estimate, Task::Arrive(self.nodes.len() as u32));
            self.nodes.push(node);
        }
    }
}

/// The heading of a tangent of length `leg` between circles whose centres are `between` apart, and whose offsets differ
/// by `shift`.
#[inline(always)]
pub(super) fn heading_of(between: Point, shift: f64, leg: f64) -> Point {
    (between * leg - between.left() * shift) * between.length_squared().recip()
}

/// The length of the shortest way from one point to another that touches a segment.
pub(crate) fn shortest_by(from: Point, by @ [first, second]: [Point; 2], to: Point) -> f64 {
    let [from_off, to_off] = [from, to].map(|end| (second - first).cross(end - first).abs());
    let weight = if from_off > 0.0 { from_off / (from_off + to_off) } else { 0.0 };
    let touch = segment::nearest(by, from.lerp(to, weight));
    from.distance(touch) + touch.distance(to)
}

//! The corners that a taut track can go to next, by visibility expansion: intervals of sight are pushed through the
//! mesh and split at its vertices, as in Polyanya (Cui, Harabor and Grastien, 2017).

use super::{Medium, NONE, Node, TangentSearch, Task};
use crate::geometry::mesh::{Edge, Vertex};
use crate::geometry::predicates::side;
use crate::geometry::{Point, segment};
use crate::routing::frame::Frame;
use crate::routing::navmesh::{Corner, protrusion};
use crate::routing::track::angle_between;

/// Most intervals end within this many triangles, so they are not worth holding against the horizon more often.
const HORIZON_DEPTH: u32 = 8;
/// A track may turn the wrong way by this angle, so that rounding does not lose one along a straight row of corners.
const STRAIGHT: f64 = 1e-6;

/// What is seen through `exit`: all between the rays through `right` and `left`.
#[derive(Clone, Copy)]
pub(super) struct Interval<H> {
    exit: Edge,
    right: Point,
    left: Point,
    /// The vertices that those rays pass; the eye's own where one passes none.
    sides: [Vertex; 2],
    /// How many edges were crossed before `exit`.
    depth: u32,
    hurdle: H,
}

impl<M: Medium> TangentSearch<'_, M> {
    pub(super) fn look_from_start(&mut self, index: u32) {
        let (eye, mesh) = (self.nodes[index as usize], self.navmesh.mesh());
        for exit in eye.first_out.triangle().edges() {
            let interval = self.through(exit, Default::default());
            self.see_vertex(&eye, index, exit, &interval);
            if side(interval.right, interval.left, eye.centre) > 0.0 && mesh.twin(exit).is_some() {
                self.pending.push(interval);
            }
        }
        self.see_goals(&eye, index, eye.first_out, &Default::default(), |_| true);
        self.expand(&eye, index);
    }

    pub(super) fn look_from_corner(&mut self, index: u32) {
        let (eye, mesh) = (self.nodes[index as usize], self.navmesh.mesh());
        let (is_left_turn, own) = (eye.offset > 0.0, mesh.origin(eye.first_out));
        let mut out = eye.first_out;
        loop {
            let mut interval = self.through(out.next(), Default::default());
            if out == eye.first_out {
                // Nothing behind the arc's beginning can be next.
                let abreast = eye.centre - eye.heading.left() * eye.offset.signum();
                match is_left_turn {
                    true => (interval.right, interval.sides[0]) = (abreast, own),
                    false => (interval.left, interval.sides[1]) = (abreast, own),
                }
            }
            self.see_goals(&eye, index, out, &interval.hurdle, |_| true);
            self.pending.push(interval);
            let far = if is_left_turn { out.previous() } else { out.next() };
            self.see_vertex(&eye, index, far, &interval);
            if out == eye.last_out {
                self.see_along_face(&eye, index, far);
                break;
            }
            let Some(next) = self.round(out, is_left_turn, f64::INFINITY) else { break };
            out = next;
        }
        self.expand(&eye, index);
    }

    pub(super) fn resume(&mut self, put_off: u32) {
        let (index, interval) = self.put_off[put_off as usize];
        self.pending.push(Interval { depth: HORIZON_DEPTH, ..interval });
        self.expand(&self.nodes[index as usize].clone(), index);
    }

    #[inline]
    fn through(&self, exit: Edge, hurdle: M::Hurdle) -> Interval<M::Hurdle> {
        let mesh = self.navmesh.mesh();
        let sides = mesh.ends(exit);
        Interval { exit, right: mesh.point(sides[0]), left: mesh.point(sides[1]), sides, depth: 0, hurdle }
    }

    /// The next edge out of the same vertex, if a track below `top` may go round that way.
    #[inline]
    fn round(&self, out: Edge, is_left_turn: bool, top: f64) -> Option<Edge> {
        let exit = if is_left_turn { out.previous() } else { out };
        let is_open = self.medium.is_open(exit) && (M::IS_FLAT || self.navmesh.height_beyond(exit) < top);
        let entry = self.navmesh.mesh().twin(exit).filter(|_| is_open)?;
        Some(if is_left_turn { entry } else { entry.next() })
    }

    /// A face is cut at the feet of its gates, and rounding can make each cut hide the next. So the corner at its far
    /// end is found by following it, from the origin of `out`.
    fn see_along_face(&mut self, eye: &Node<M::Profile>, index: u32, mut out: Edge) {
        let (mesh, is_left_turn) = (self.navmesh.mesh(), eye.offset > 0.0);
        let (top, own) = (self.navmesh.corners[eye.index as usize].top, mesh.origin(eye.first_out));
        let mut before = eye.centre;
        while !M::IS_FLAT || self.navmesh.corners_at(mesh.origin(out)).is_empty() {
            let (first, cut) = (out, mesh.point(mesh.origin(out)));
            while let Some(next) = self.round(out, is_left_turn, top) {
                if next == first {
                    return;
                }
                out = next;
            }
            out = if is_left_turn { out.previous() } else { out.next() };
            let after = mesh.point(mesh.origin(out));
            if protrusion(before, cut, after).abs() > 2.0 * self.navmesh.rounding
                || (cut - before).dot(after - cut) <= 0.0
            {
                return;
            }
            before = cut;
            self.see_vertex(
                eye,
                index,
                out,
                &Interval { sides: [own; 2], ..self.through(out, Default::default()) },
            );
        }
    }

    /// Follows the pending intervals through the mesh.
    fn expand(&mut self, eye: &Node<M::Profile>, index: u32) {
        let (mesh, centre) = (self.navmesh.mesh(), eye.centre);
        // The next corner is no further out from the way that the track came than the two radii.
        let (inward, outermost) =
            (eye.heading.left() * eye.offset.signum(), eye.offset.abs() + self.medium.radius());
        let is_outside = |point: Point| inward.dot(point - centre) < -outermost * (1.0 + STRAIGHT);
        let has_left = |interval: &Interval<_>| {
            let inner = if eye.offset > 0.0 { interval.left } else { interval.right };
            inward.dot(inner - centre) < 0.0 && mesh.segment(interval.exit).into_iter().all(is_outside)
        };
        let mut steps = 0;
        while let Some(mut interval) = self.pending.pop() {
            while self.medium.is_open(interval.exit) && !has_left(&interval) {
                let Some(entry) = mesh.twin(interval.exit) else { break };
                interval.hurdle = self.medium.pass(eye, interval.hurdle, interval.exit);
                interval.depth += 1;
                steps += 1;
                if interval.depth >= HORIZON_DEPTH && self.is_overtaken(eye, interval.exit) {
                    break;
                }
                if interval.depth % HORIZON_DEPTH == 0 && self.puts_off(eye, index, &interval) {
                    break;
                }
                let Interval { right, left, .. } = interval;
                let is_within = |point| side(centre, right, point) >= 0.0 && side(centre, left, point) <= 0.0;
                self.see_goals(eye, index, entry, &interval.hurdle, is_within);
                let vertex = mesh.apex(entry);
                let apex = mesh.point(vertex);
                let (from_right, from_left) = (side(centre, right, apex), side(centre, left, apex));
                if from_right >= 0.0 && from_left <= 0.0 {
                    self.see_vertex(eye, index, entry.previous(), &interval);
                }
                if from_right > 0.0 && from_left < 0.0 {
                    let sides = [interval.sides[0], vertex];
                    self.pending.push(Interval { exit: entry.next(), left: apex, sides, ..interval });
                    (interval.right, interval.sides[0]) = (apex, vertex);
                }
                interval.exit = if from_left < 0.0 { entry.previous() } else { entry.next() };
            }
        }
        self.budget = self.budget.saturating_sub(steps);
    }

    /// Leaves an interval for later if no track through it is as cheap as the one in hand.
    fn puts_off(&mut self, eye: &Node<M::Profile>, index: u32, interval: &Interval<M::Hurdle>) -> bool {
        let ([first, second], centre) = (self.navmesh.mesh().segment(interval.exit), eye.centre);
        let on_exit = |through: Point| {
            let share = (through - centre).cross(first - centre) / (through - centre).cross(first - second);
            first.lerp(second, if share > 0.0 { share.min(1.0) } else { 0.0 })
        };
        let by = shortest_by(centre, [on_exit(interval.right), on_exit(interval.left)], self.goals[0].point);
        // The line of sight is within a radius of the track, both at its beginning and at the exit.
        let whole = (eye.length + by - 3.0 * self.medium.radius()).max(self.whole_length(eye));
        let estimate = self.medium.estimate(eye.profile, &interval.hurdle, whole);
        if estimate > self.horizon && estimate <= self.limit {
            self.enqueue(estimate, Task::Resume(self.put_off.len() as u32));
            self.put_off.push((index, *interval));
        }
        estimate > self.horizon
    }

    /// Whether a settled track to one end of a gate, and on along it, is shorter to all of it than the one by `eye`.
    /// Without this, every corner of a regular grid would look down the whole length of its streets.
    #[inline]
    fn is_overtaken(&self, eye: &Node<M::Profile>, exit: Edge) -> bool {
        if !M::IS_FLAT || self.veto.is_some() || self.navmesh.space.gate_on(exit).is_none() {
            return false;
        }
        let mesh = self.navmesh.mesh();
        let [first, second] = mesh.segment(exit);
        let handicap =
            first.distance(second) + (std::f64::consts::PI + 2.0) * self.medium.radius() - eye.length;
        [(exit, second), (exit.next(), first)].into_iter().any(|(out, far)| {
            self.settled.get(&mesh.origin(out)).is_some_and(|&rival| {
                let rival = &self.nodes[rival as usize];
                rival.length + handicap < eye.centre.distance(far) && self.leads_round(rival.first_out, out)
            })
        })
    }

    /// Whether a track may go round a vertex from the triangle of one edge out of it to that of another.
    fn leads_round(&self, from: Edge, to: Edge) -> bool {
        [true, false].into_iter().any(|is_left_turn| {
            let next =
                |&out: &Edge| self.round(out, is_left_turn, f64::INFINITY).filter(|&next| next != from);
            std::iter::successors(Some(from), next).any(|out| out == to)
        })
    }

    #[inline]
    fn see_goals(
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
                self.offer(node, hurdle);
            }
        }
    }

    /// Offers each way of going round the origin of `out`, which is seen from within the triangle of `out`.
    #[inline]
    fn see_vertex(&mut self, eye: &Node<M::Profile>, index: u32, out: Edge, seen: &Interval<M::Hurdle>) {
        for corner in self.navmesh.corners_at(self.navmesh.mesh().origin(out)) {
            self.see_corner(eye, index, out, corner, seen);
        }
    }

    fn see_corner(
        &mut self,
        eye: &Node<M::Profile>,
        index: u32,
        out: Edge,
        place: u32,
        seen: &Interval<M::Hurdle>,
    ) {
        let (mesh, corner) = (self.navmesh.mesh(), &self.navmesh.corners[place as usize]);
        let Some(radius) = self.medium.radius_at(corner) else { return };
        let centre = mesh.point(mesh.origin(out));
        for offset in [radius, -radius] {
            let Some(mut node) = self.tangent(eye, index, centre, offset, f64::INFINITY, Some(corner)) else {
                continue;
            };
            node.index = place;
            if M::IS_FLAT && self.is_cut(&node, seen.sides)
                || self.medium.is_above(&node, &seen.hurdle, self.whole_length(&node))
            {
                continue;
            }
            let Some([first_out, last_out]) = self.fan_of(&node, out, corner.top) else { continue };
            let node = Node { first_out, last_out, ..node };
            if !self.is_dominated(&node) {
                self.offer(node, &seen.hurdle);
            }
        }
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
            (leg, (between * leg - between.left() * shift) * squared.recip())
        } else if squared == 0.0 && shift == 0.0 && offset == 0.0 {
            (0.0, Point::new(1.0, 0.0))
        } else if squared > 0.0 && squared.sqrt() + slack + self.navmesh.touching >= shift.abs() {
            (0.0, between.unit().left() * -shift.signum())
        } else {
            return None;
        };
        let touches = |corner: &Corner, offset: f64| {
            let inward = heading.left() * offset.signum();
            let inside = inward.dot(corner.faces[0]).min(inward.dot(corner.faces[1])) + corner.doubt;
            inside >= 0.0 || inside * inside * squared <= (2.0 * slack + 4.0 * self.navmesh.rounding).powi(2)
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
    fn offer(&mut self, node: Node<M::Profile>, hurdle: &M::Hurdle) {
        let estimate = self.medium.estimate(node.profile, hurdle, self.whole_length(&node));
        if estimate <= self.limit {
            self.enqueue(estimate, Task::Arrive(self.nodes.len() as u32));
            self.nodes.push(node);
        }
    }
}

/// The length of the shortest way from one point to another that touches a segment.
pub(in crate::routing) fn shortest_by(from: Point, by @ [first, second]: [Point; 2], to: Point) -> f64 {
    let [from_off, to_off] = [from, to].map(|end| (second - first).cross(end - first).abs());
    let weight = if from_off > 0.0 { from_off / (from_off + to_off) } else { 0.0 };
    let touch = segment::nearest(by, from.lerp(to, weight));
    from.distance(touch) + touch.distance(to)
}

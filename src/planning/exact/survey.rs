//! What a taut string can reach next from a corner, found by pushing wedges of sight through the mesh.

use super::route::Corridor;
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Mesh};
use crate::geometry::predicates::side;
use crate::geometry::segment;

/// Most wedges end within this many triangles, so they are not worth holding against the horizon more often.
const HORIZON_INTERVAL: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Start(usize),
    /// The origin of `out`, reached within the triangle of `out`.
    Corner {
        out: Edge,
        turn: Turn,
    },
    Goal(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    CounterClockwise,
    Clockwise,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub place: Place,
    pub point: Point,
    pub parent: usize,
    pub length: f64,
}

/// What is seen through `exit`: all that is left of the line `right` and right of the line `left`.
#[derive(Clone, Copy)]
pub(super) struct Wedge {
    exit: Edge,
    right: [Point; 2],
    left: [Point; 2],
    /// How many edges were crossed before `exit`.
    depth: usize,
}

pub(super) struct Survey<'a> {
    mesh: &'a Mesh,
    corridor: &'a Corridor,
    wedges: Vec<Wedge>,
    /// The edges entered on the way to what is being looked at.
    trail: Vec<Edge>,
    /// The shortest way known to each edge's origin within its triangle. Without it, every corner of a regular grid
    /// would look down the whole length of its streets. It is empty while retracing.
    reached: Vec<f64>,
    /// Ways that differ by less are equally long.
    slack: f64,
    /// A wedge through which no path can be as short as this is put off, with the least that one can be.
    pub horizon: f64,
    pub postponed: Vec<(f64, Wedge)>,
}

impl<'a> Survey<'a> {
    pub fn new(mesh: &'a Mesh, corridor: &'a Corridor) -> Self {
        Self {
            mesh,
            corridor,
            wedges: Vec::new(),
            trail: Vec::new(),
            reached: mesh.per_edge(f64::INFINITY),
            slack: mesh.bounds.touching(),
            horizon: 0.0,
            postponed: Vec::new(),
        }
    }

    /// From now on it sees all, however long the way.
    pub fn forget(&mut self) {
        self.reached.clear();
        self.horizon = f64::INFINITY;
    }

    /// Goes on with a wedge of `node` that was put off.
    pub fn resume(
        &mut self,
        node: Node,
        wedge: Wedge,
        mut seen: impl FnMut(Place, Point, Option<Edge>, &[Edge]),
    ) {
        self.trail.clear();
        self.wedges.push(Wedge { depth: 0, ..wedge });
        self.expand(&node, &mut seen);
    }

    #[inline]
    fn reached(&self, out: Edge) -> f64 {
        self.reached.get(out.0 as usize).copied().unwrap_or(f64::INFINITY)
    }

    #[inline]
    fn reach(&mut self, out: Edge, length: f64) {
        if let Some(known) = self.reached.get_mut(out.0 as usize).filter(|known| length < **known) {
            *known = length;
        }
    }

    /// Whether a known way to one end of `edge`, and on along it, is shorter to all of it than the way by `node`.
    #[inline]
    fn is_overtaken(&self, node: &Node, edge: Edge) -> bool {
        let [first, second] = self.mesh.segment(edge);
        let handicap = first.distance(second) + self.slack - node.length;
        let overtakes = |out: Edge, far: Point| self.reached(out) + handicap < node.point.distance(far);
        overtakes(edge, second) || overtakes(edge.next(), first)
    }

    /// The next edge out of the same vertex, if a path may go round that way, and the edge that it enters by.
    #[inline]
    fn round(&self, out: Edge, turn: Turn) -> Option<(Edge, Edge)> {
        let exit = if turn == Turn::CounterClockwise { out.previous() } else { out };
        let entry = self.mesh.twin(exit).filter(|_| self.corridor.open[exit])?;
        Some((if turn == Turn::CounterClockwise { entry } else { entry.next() }, entry))
    }

    /// Whether going round the origin of `out`, reached from `from`, has come half a turn or more by the far side
    /// of this triangle.
    #[inline]
    fn is_in_shadow(&self, from: Point, out: Edge, turn: Turn) -> bool {
        let corner = self.mesh.point(self.mesh.origin(out));
        let (far, sign) = match turn {
            Turn::CounterClockwise => (self.mesh.point(self.mesh.apex(out)), 1.0),
            Turn::Clockwise => (self.mesh.point(self.mesh.origin(out.next())), -1.0),
        };
        let beside = sign * side(from, corner, far);
        beside > 0.0 || beside == 0.0 && (far - corner).dot(corner - from) > 0.0
    }

    /// Tells of the origin of `out` if a taut path from `from` can bend there, with the last edge round it. Arrivals
    /// that end at the same edge have the same ways on, so only the shortest matters.
    #[inline]
    fn sight(&mut self, node: &Node, out: Edge, seen: &mut impl FnMut(Place, Point, Option<Edge>, &[Edge])) {
        let (from, corner) = (node.point, self.mesh.point(self.mesh.origin(out)));
        let length = node.length + from.distance(corner);
        if self.reached(out) + self.slack < length {
            return;
        }
        self.reach(out, length);
        'turns: for turn in [Turn::CounterClockwise, Turn::Clockwise] {
            let mut last = out;
            while let Some((next, _)) = self.round(last, turn) {
                if next == out {
                    continue 'turns;
                }
                last = next;
                self.reach(last, length);
            }
            if self.is_in_shadow(from, last, turn) {
                seen(Place::Corner { out, turn }, corner, Some(last), &self.trail);
            }
        }
    }

    /// Tells of each goal and corner that a taut path from `before` through `node` can go to next.
    pub fn look(
        &mut self,
        node: Node,
        before: Point,
        mut seen: impl FnMut(Place, Point, Option<Edge>, &[Edge]),
    ) {
        let (mesh, eye) = (self.mesh, node.point);
        self.trail.clear();
        let through = |exit: Edge, depth: usize| {
            let [right, left] = mesh.segment(exit);
            Wedge { exit, right: [eye, right], left: [eye, left], depth }
        };
        match node.place {
            Place::Start(index) => {
                let triangle = self.corridor.starts[index].triangle;
                self.sight_goals(triangle.edges()[0], |_| true, &mut seen);
                triangle.edges().into_iter().for_each(|out| self.sight(&node, out, &mut seen));
                self.wedges.extend(triangle.edges().map(|exit| through(exit, 0)));
                self.expand(&node, &mut seen);
            }
            Place::Corner { mut out, turn } => {
                let mut is_first = true;
                loop {
                    let depth = self.trail.len();
                    if self.is_in_shadow(before, out, turn) {
                        let mut wedge = through(out.next(), depth);
                        if std::mem::take(&mut is_first) {
                            *(if turn == Turn::CounterClockwise {
                                &mut wedge.right
                            } else {
                                &mut wedge.left
                            }) = [before, eye];
                        }
                        self.sight_goals(out, |_| true, &mut seen);
                        [out.next(), out.previous()]
                            .into_iter()
                            .for_each(|out| self.sight(&node, out, &mut seen));
                        let [right, left] = mesh.segment(wedge.exit);
                        if side(wedge.right[0], wedge.right[1], left) > 0.0
                            && side(wedge.left[0], wedge.left[1], right) < 0.0
                        {
                            self.wedges.push(wedge);
                            self.expand(&node, &mut seen);
                            self.trail.truncate(depth);
                        }
                    }
                    let Some((next, entry)) = self.round(out, turn) else { break };
                    self.trail.push(entry);
                    out = next;
                }
            }
            Place::Goal(_) => {}
        }
    }

    /// Follows the pending wedges through the mesh, splitting each at the vertices in it.
    fn expand(&mut self, node: &Node, seen: &mut impl FnMut(Place, Point, Option<Edge>, &[Edge])) {
        let eye = node.point;
        while let Some(wedge @ Wedge { exit, right, left, depth }) = self.wedges.pop() {
            let Some(entry) = self.mesh.twin(exit).filter(|_| self.corridor.open[exit]) else { continue };
            if self.is_overtaken(node, exit) {
                continue;
            }
            if depth % HORIZON_INTERVAL == HORIZON_INTERVAL - 1 {
                let (ends, goal) = (self.mesh.segment(exit), self.corridor.goals[0].position.ground());
                let least = node.length + segment::distance(ends, eye) + segment::distance(ends, goal);
                if least > self.horizon {
                    self.postponed.push((least, wedge));
                    continue;
                }
            }
            self.trail.truncate(depth);
            self.trail.push(entry);
            let sides = |point: Point| (side(right[0], right[1], point), side(left[0], left[1], point));
            self.sight_goals(entry, |goal| sides(goal).0 >= 0.0 && sides(goal).1 <= 0.0, seen);
            let apex = self.mesh.point(self.mesh.apex(entry));
            let (from_right, from_left) = sides(apex);
            if from_right >= 0.0 && from_left <= 0.0 {
                self.sight(node, entry.previous(), seen);
            }
            if from_right > 0.0 {
                let left = if from_left < 0.0 { [eye, apex] } else { left };
                self.wedges.push(Wedge { exit: entry.next(), right, left, depth: depth + 1 });
            }
            if from_left < 0.0 {
                let right = if from_right > 0.0 { [eye, apex] } else { right };
                self.wedges.push(Wedge { exit: entry.previous(), right, left, depth: depth + 1 });
            }
        }
    }

    #[inline]
    fn sight_goals(
        &self,
        within: Edge,
        is_seen: impl Fn(Point) -> bool,
        seen: &mut impl FnMut(Place, Point, Option<Edge>, &[Edge]),
    ) {
        for (index, goal) in self.corridor.goals.iter().enumerate() {
            if goal.triangle == within.triangle() && is_seen(goal.position.ground()) {
                seen(Place::Goal(index), goal.position.ground(), None, &self.trail);
            }
        }
    }
}

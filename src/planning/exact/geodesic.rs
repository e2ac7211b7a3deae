//! The shortest way through a corridor: A* over the corners that a taut string can bend at.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::route::Corridor;
use crate::geometry::Point;
use crate::geometry::mesh::{Edge, Mesh};
use crate::geometry::predicates::side;
use crate::passages::space::Site;

/// The triangles that a path goes through.
pub(super) struct Sleeve {
    pub start: Site,
    /// The edges by which it enters each triangle after the first.
    pub entries: Vec<Edge>,
    pub goal: Site,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start(usize),
    /// The origin of `out`, reached within the triangle of `out`.
    Corner {
        out: Edge,
        turn: Turn,
    },
    Goal(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    CounterClockwise,
    Clockwise,
}

#[derive(Clone, Copy)]
struct Node {
    place: Place,
    point: Point,
    parent: usize,
    length: f64,
}

/// What is seen through `exit`: all that is left of the line `right` and right of the line `left`.
#[derive(Clone, Copy)]
struct Wedge {
    exit: Edge,
    right: [Point; 2],
    left: [Point; 2],
    /// How many edges were crossed before `exit`.
    depth: usize,
}

struct Survey<'a> {
    mesh: &'a Mesh,
    corridor: &'a Corridor,
    wedges: Vec<Wedge>,
    /// The edges entered on the way to what is being looked at.
    trail: Vec<Edge>,
}

pub(super) fn shortest_sleeve(mesh: &Mesh, corridor: &Corridor) -> Option<Sleeve> {
    let goal = corridor.goals.first()?.position.ground();
    let mut survey = Survey { mesh, corridor, wedges: Vec::new(), trail: Vec::new() };
    let start = |(index, site): (usize, &Site)| Node {
        place: Place::Start(index),
        point: site.position.ground(),
        parent: index,
        length: 0.0,
    };
    let mut nodes: Vec<_> = corridor.starts.iter().enumerate().map(start).collect();
    // Each entry: the estimate's bits, the node, and the slot in `least` that tells whether it has been beaten since.
    let mut queue: BinaryHeap<_> = (0..nodes.len()).map(|node| Reverse((0, node, None))).collect();
    let mut least = mesh.per_edge([f64::INFINITY; 2]);
    while let Some(Reverse((_, index, slot))) = queue.pop() {
        let node = nodes[index];
        if let Place::Goal(goal) = node.place {
            return survey.retrace(&nodes, index, corridor.goals[goal]);
        }
        if slot.is_some_and(|(edge, turn): (Edge, usize)| least[edge][turn] < node.length) {
            continue;
        }
        survey.look(node, nodes[node.parent].point, |place, point, last, _| {
            let length = node.length + node.point.distance(point);
            let slot = match place {
                Place::Corner { turn, .. } => last.map(|last| (last, turn as usize)),
                _ => None,
            };
            if let Some((edge, turn)) = slot {
                if length >= least[edge][turn] {
                    return;
                }
                least[edge][turn] = length;
            }
            queue.push(Reverse(((length + point.distance(goal)).to_bits(), nodes.len(), slot)));
            nodes.push(Node { place, point, parent: index, length });
        });
    }
    None
}

impl Survey<'_> {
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
    fn sight(&self, from: Point, out: Edge, seen: &mut impl FnMut(Place, Point, Option<Edge>, &[Edge])) {
        'turns: for turn in [Turn::CounterClockwise, Turn::Clockwise] {
            let mut last = out;
            while let Some((next, _)) = self.round(last, turn) {
                if next == out {
                    continue 'turns;
                }
                last = next;
            }
            if self.is_in_shadow(from, last, turn) {
                seen(
                    Place::Corner { out, turn },
                    self.mesh.point(self.mesh.origin(out)),
                    Some(last),
                    &self.trail,
                );
            }
        }
    }

    /// Tells of each goal and corner that a taut path from `before` through `node` can go to next.
    fn look(&mut self, node: Node, before: Point, mut seen: impl FnMut(Place, Point, Option<Edge>, &[Edge])) {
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
                triangle.edges().into_iter().for_each(|out| self.sight(eye, out, &mut seen));
                self.wedges.extend(triangle.edges().map(|exit| through(exit, 0)));
                self.expand(eye, &mut seen);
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
                            .for_each(|out| self.sight(eye, out, &mut seen));
                        let [right, left] = mesh.segment(wedge.exit);
                        if side(wedge.right[0], wedge.right[1], left) > 0.0
                            && side(wedge.left[0], wedge.left[1], right) < 0.0
                        {
                            self.wedges.push(wedge);
                            self.expand(eye, &mut seen);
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
    fn expand(&mut self, eye: Point, seen: &mut impl FnMut(Place, Point, Option<Edge>, &[Edge])) {
        while let Some(Wedge { exit, right, left, depth }) = self.wedges.pop() {
            let Some(entry) = self.mesh.twin(exit).filter(|_| self.corridor.open[exit]) else { continue };
            self.trail.truncate(depth);
            self.trail.push(entry);
            let sides = |point: Point| (side(right[0], right[1], point), side(left[0], left[1], point));
            self.sight_goals(entry, |goal| sides(goal).0 >= 0.0 && sides(goal).1 <= 0.0, seen);
            let apex = self.mesh.point(self.mesh.apex(entry));
            let (from_right, from_left) = sides(apex);
            if from_right >= 0.0 && from_left <= 0.0 {
                self.sight(eye, entry.previous(), seen);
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

    /// Looks again along each leg of the path that ends at node `last`, this time keeping the trails.
    fn retrace(&mut self, nodes: &[Node], last: usize, goal: Site) -> Option<Sleeve> {
        let (mut legs, mut child) = (Vec::new(), nodes[last]);
        loop {
            if let Place::Start(index) = child.place {
                let mut entries: Vec<Edge> = Vec::new();
                for entry in legs.into_iter().rev().flatten() {
                    // A leg along an edge may end on the far side of it from where the next leg sets out.
                    if entries.last().is_some_and(|&before| self.mesh.twin(before) == Some(entry)) {
                        entries.pop();
                    } else {
                        entries.push(entry);
                    }
                }
                return Some(Sleeve { start: self.corridor.starts[index], entries, goal });
            }
            let (parent, mut leg) = (nodes[child.parent], None);
            self.look(parent, nodes[parent.parent].point, |place, _, _, trail| {
                if place == child.place {
                    leg.get_or_insert_with(|| trail.to_vec());
                }
            });
            legs.push(leg?);
            child = parent;
        }
    }
}

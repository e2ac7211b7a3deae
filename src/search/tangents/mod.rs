//! The exact search: A* over the tangents between circles round the solid's corners.
//!
//! A disc's shortest path is made of such tangents, and of arcs between them. A tangent is free only if its two
//! corners see each other, since the line between them lies in the ground that the disc sweeps. So the corners to try
//! next are found by sight, in the one mesh that serves every radius, and a tangent is checked only when A* takes it.
//! A point is a disc whose radius is the stand-off.

mod landmarks;
mod listed;
mod settled;
mod sight;
mod sightlines;
mod successors;

use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub(crate) use self::landmarks::{Landmarks, ToGoal};
use self::listed::Waiting;
use self::settled::Settled;
use self::sight::Interval;
pub(crate) use self::sightlines::Sightlines;
pub(crate) use self::successors::shortest_by;
use super::tangent_path::{Bend, TangentPath};
use crate::geometry::Point;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle, Vertex};
use crate::prisms::navmesh::{Corner, Navmesh};

const NONE: u32 = u32::MAX;

#[cfg(test)]
thread_local! {
    /// The edges that searches have looked across or flooded, and the tasks that they have taken.
    pub(crate) static STEPS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Tests bound a search's work by its steps, which no clock affects.
#[inline(always)]
pub(crate) fn count_step() {
    #[cfg(test)]
    STEPS.set(STEPS.get() + 1);
}

/// Where a track may begin or end.
#[derive(Clone, Copy)]
pub(crate) struct Terminal {
    pub point: Point,
    pub triangle: Triangle,
    /// Its clearance, as far as that is less than the search's radius.
    pub room: f64,
}

/// What differs between the plane and the air: what stands in the way, and what a track costs.
pub(crate) trait Medium {
    /// What the cost of a track depends on, beside its length.
    type Profile: Copy + Default;
    /// What a line of sight has passed over.
    type Hurdle: Copy + Default;
    /// Whether every face stops a track, so that its cost is its length.
    const IS_FLAT: bool;

    /// Whether the search has done all the work that it may, given that no track costs less than `horizon`.
    fn gives_up(&self, _horizon: f64) -> bool {
        false
    }
    /// The largest that [`Medium::radius_at`] gives.
    fn radius(&self) -> f64;
    /// `None` if the corner is never in the way.
    fn radius_at(&self, _: &Corner) -> Option<f64> {
        Some(self.radius())
    }
    /// Whether a line of sight may leave a triangle by this edge.
    fn is_open(&self, exit: Edge) -> bool;
    /// Whether it is known that the cheapest track keeps out of a triangle.
    fn is_dead_end(&self, _: Triangle) -> bool {
        false
    }
    /// Replaces `hurdle` with the step at `exit` if that is worse, for a line of sight from `eye`.
    fn pass(&self, _eye: &Node<Self::Profile>, _worst: &mut Self::Hurdle, _exit: Edge) {}
    /// The least cost at the goal that the hurdle alone implies.
    fn cost_over(_: &Self::Hurdle) -> f64 {
        0.0
    }
    /// The least cost at the goal, if the whole track is this long.
    fn estimate(&self, _: Self::Profile, _: &Self::Hurdle, whole: f64) -> f64 {
        whole
    }
    /// Whether the path would clear the corner of `node` without going round it.
    fn is_above(&self, _: &Node<Self::Profile>, _: &Self::Hurdle, _whole: f64) -> bool {
        false
    }
    /// The profile at `to`, if the way there from `from` is free.
    fn follow(&mut self, from: &Node<Self::Profile>, to: &Node<Self::Profile>) -> Option<Self::Profile>;
    /// Whether going on from `settled`, by an arc of this length, is no worse than going on from `other`.
    fn dominates(&mut self, settled: &Node<Self::Profile>, arc: f64, other: &Node<Self::Profile>) -> bool;
}

/// A track as far as a start, a corner's circle or a goal.
#[derive(Clone, Copy)]
pub(crate) struct Node<P> {
    pub centre: Point,
    /// As for a [`Bend`]; 0 at a start or goal.
    pub offset: f64,
    pub heading: Point,
    pub length: f64,
    /// The length of its last tangent.
    pub leg: f64,
    /// The least room at a start or goal on that tangent.
    pub room: f64,
    /// An index among the corners, or else among the starts or goals.
    pub index: u32,
    /// At a corner, the edge out of it in whose triangle the arc begins. Elsewhere, an edge of the triangle.
    pub first_out: Edge,
    /// The same for the furthest that the arc can go. Nodes that share it have the same ways on.
    pub last_out: Edge,
    pub profile: P,
    parent: u32,
    /// The node settled before this one at the same vertex.
    earlier: u32,
}

impl<P> Node<P> {
    /// Where its last tangent ends.
    #[inline]
    pub fn point(&self) -> Point {
        self.centre - self.heading.left() * self.offset
    }

    #[inline]
    pub fn tangent(&self) -> Frame {
        Frame { origin: self.point() - self.heading * self.leg, heading: self.heading, length: self.leg }
    }
}

#[derive(Clone, Copy)]
enum Task {
    /// Check a node's last tangent.
    Arrive(u32),
    /// Go on from a node that has been checked.
    Leave(u32),
    /// Look further through an interval that was put off.
    Resume(u32),
    /// Find the tangent along a line of sight.
    Take(u32),
}

struct Entry {
    /// Estimates are not negative, so their bits are in their order.
    estimate: u64,
    task: Task,
}

impl Ord for Entry {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.estimate.cmp(&self.estimate)
    }
}

impl PartialOrd for Entry {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.estimate == other.estimate
    }
}

impl Eq for Entry {}

pub(crate) struct TangentSearch<'a, M: Medium> {
    navmesh: &'a Navmesh,
    medium: M,
    goals: &'a [Terminal],
    /// No dearer track is looked for.
    pub limit: f64,
    /// For a flat medium in which the gates are shut up to this width, and no others.
    pub sightlines: Option<(&'a Sightlines, f64)>,
    /// For a flat medium.
    pub to_goal: Option<&'a ToGoal<'a>>,
    nodes: Vec<Node<M::Profile>>,
    queue: BinaryHeap<Entry>,
    settled: Settled,
    /// The estimate of the task in hand.
    horizon: f64,
    pending: Vec<Interval<M::Hurdle>>,
    /// Each with the index of the node that looks.
    put_off: Vec<(u32, Interval<M::Hurdle>)>,
    waiting: Vec<Waiting<'a>>,
}

impl<'a, M: Medium> TangentSearch<'a, M> {
    /// The goals must be at one place, or as good as.
    pub fn new(navmesh: &'a Navmesh, medium: M, [starts, goals]: [&'a [Terminal]; 2], limit: f64) -> Self {
        // Enough that a short query never has to grow them.
        const ROOM: usize = 256;
        let mut search = Self {
            navmesh,
            medium,
            goals,
            limit,
            sightlines: None,
            to_goal: None,
            nodes: Vec::with_capacity(ROOM),
            queue: BinaryHeap::with_capacity(ROOM),
            settled: Settled::new(navmesh.mesh().vertices().len()),
            horizon: 0.0,
            pending: Vec::with_capacity(ROOM / 16),
            put_off: Vec::with_capacity(ROOM / 8),
            waiting: Vec::with_capacity(ROOM),
        };
        for (index, start) in (0..).zip(starts).filter(|_| !goals.is_empty()) {
            let edge = start.triangle.edges()[0];
            search.nodes.push(Node {
                centre: start.point,
                offset: 0.0,
                heading: Point::default(),
                length: 0.0,
                leg: 0.0,
                room: start.room,
                index,
                first_out: edge,
                last_out: edge,
                profile: Default::default(),
                parent: NONE,
                earlier: NONE,
            });
            search.enqueue(0.0, Task::Leave(index));
        }
        search
    }

    /// The cheapest track that has not been given yet.
    pub fn next_track(&mut self) -> Option<TangentPath> {
        while let Some(Entry { estimate, task }) = self.queue.pop() {
            crate::interrupt::checkpoint();
            count_step();
            self.horizon = f64::from_bits(estimate);
            if self.horizon > self.limit || self.medium.gives_up(self.horizon) {
                return None;
            }
            let index = match task {
                Task::Arrive(index) | Task::Leave(index) => index,
                Task::Resume(put_off) => {
                    self.resume(put_off);
                    continue;
                }
                Task::Take(waiting) => match self.take(waiting) {
                    Some(index) => index,
                    None => continue,
                },
            };
            let node = self.nodes[index as usize];
            if self.is_dominated(&node) || !matches!(task, Task::Leave(_)) && !self.arrive(index) {
                continue;
            }
            match (node.parent, node.offset) {
                (NONE, _) => self.look_from_start(index),
                (_, 0.0) => return Some(self.track_to(index)),
                _ => {
                    self.settle(index);
                    self.look_from_corner(index);
                }
            }
        }
        None
    }

    #[inline]
    fn enqueue(&mut self, estimate: f64, task: Task) {
        self.queue.push(Entry { estimate: estimate.to_bits(), task });
    }

    #[inline(always)]
    fn whole_length(&self, node: &Node<M::Profile>) -> f64 {
        let straight = node.point().distance(self.goals[0].point);
        if !M::IS_FLAT || node.offset == 0.0 || self.to_goal.is_none() {
            return node.length + straight;
        }
        node.length
            + straight.max(self.left_from(self.navmesh.mesh().origin(node.first_out)) - node.offset.abs())
    }

    /// What the landmarks say is left from a corner, at least.
    #[inline]
    fn left_from(&self, corner: Vertex) -> f64 {
        self.to_goal.map_or(0.0, |to_goal| to_goal.from(corner))
    }

    /// Checks the way to a node. Whether it is free, and still the best to go on from.
    #[inline]
    fn arrive(&mut self, index: u32) -> bool {
        let node = &self.nodes[index as usize];
        let Some(profile) = self.medium.follow(&self.nodes[node.parent as usize], node) else { return false };
        if !M::IS_FLAT {
            let estimate = self.medium.estimate(profile, &Default::default(), self.whole_length(node));
            self.nodes[index as usize].profile = profile;
            self.enqueue(estimate.max(self.horizon), Task::Leave(index));
        }
        M::IS_FLAT
    }

    fn track_to(&self, goal: u32) -> TangentPath {
        let goal = &self.nodes[goal as usize];
        let (mut bends, mut after) = (Vec::new(), goal);
        loop {
            let node = &self.nodes[after.parent as usize];
            if node.parent == NONE {
                bends.reverse();
                return TangentPath {
                    first: node.index as usize,
                    ends: [node.centre, goal.centre],
                    bends,
                    length: goal.length,
                };
            }
            let (headings, triangle) = ([node.heading, after.heading], node.first_out.triangle());
            bends.push(Bend { centre: node.centre, offset: node.offset, headings, triangle });
            after = node;
        }
    }
}

//! The exact search: A* over the tangent graph of circles round the solid's corners.
//!
//! ```text
//!                  ╭──────────────────● goal
//!                 ╱ ●####
//!                ╱  #####              a tangent, an arc round the corner, and another tangent
//!       start ● ╱   #####
//! ```
//!
//! A disc's shortest path consists of such tangents and of arcs between them. A tangent can be free only if its two
//! corners see each other, since the line between them lies in the area that the disc sweeps. So a node's successors
//! are found by visibility, in one mesh that serves every radius, and a tangent is checked for collisions only when A*
//! pops it. A point robot is a disc whose radius is the stand-off.
//!
//! A path here is two-dimensional, and its length is measured on the ground. Its cost is up to the [`Medium`].

mod landmarks;
mod listed;
mod settled;
mod sight;
mod sightlines;
mod successors;

use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub(crate) use self::landmarks::{Landmarks, ToGoal};
use self::listed::Candidate;
use self::settled::Settled;
use self::sight::Interval;
pub(crate) use self::sightlines::Sightlines;
pub(crate) use self::successors::shortest_via;
use super::tangent_path::{Bend, TangentPath};
use crate::geometry::Point;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle, Vertex};
use crate::prisms::navmesh::{Corner, Navmesh};

const NONE: u32 = u32::MAX;

#[cfg(test)]
thread_local! {
    /// The work done on this thread, by [`Work`].
    pub(crate) static STEPS: std::cell::Cell<[usize; 2]> = const { std::cell::Cell::new([0; 2]) };
}

/// What tests count, to bound a search's work without timing it.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// A task taken from the queue, or an edge looked across.
    Search,
    /// An edge visited in a check for collisions.
    Check,
}

#[inline(always)]
pub(crate) fn count_step(_work: Work) {
    #[cfg(test)]
    STEPS.with(|steps| std::cell::Cell::as_array_of_cells(steps)[_work as usize].update(|count| count + 1));
}

/// A start or a goal.
#[derive(Clone, Copy)]
pub(crate) struct Terminal {
    pub point: Point,
    pub triangle: Triangle,
    /// It need be exact only where it is less than the search's radius.
    pub clearance: f64,
}

/// What blocks a path and what it costs, which differ between the ground and the air. The defaults suit the ground.
pub(crate) trait Medium {
    /// What a path's cost depends on besides its length. In the air, the heights that it has had to clear.
    type Profile: Copy + Default;
    /// The costliest thing that a line of sight has passed over. In the air, a roof.
    type Obstruction: Copy + Default;
    /// Whether every face stops a path, so that its cost is its length.
    const IS_FLAT: bool;

    /// Whether the search should stop early, given that no remaining path costs less than `lower_bound`.
    fn gives_up(&self, _lower_bound: f64) -> bool {
        false
    }
    /// The largest that [`Medium::radius_at`] gives.
    fn radius(&self) -> f64;
    /// The radius of the circle round a corner; `None` if no path needs to go round it.
    fn radius_at(&self, _: &Corner) -> Option<f64> {
        Some(self.radius())
    }
    /// Whether a line of sight may leave a triangle by this edge.
    fn is_open(&self, exit: Edge) -> bool;
    /// Whether the cheapest path is known to keep out of a triangle.
    fn is_dead_end(&self, _: Triangle) -> bool {
        false
    }
    /// Updates `worst` as a line of sight from `eye` crosses `exit`.
    fn note_crossing(&self, _eye: &Node<Self::Profile>, _worst: &mut Self::Obstruction, _exit: Edge) {}
    /// A lower bound on the cost at the goal, from the obstruction alone.
    fn cost_over(_: &Self::Obstruction) -> f64 {
        0.0
    }
    /// A lower bound on the cost at the goal, for a path that is `total_length` long from start to goal.
    fn estimate(&self, _: Self::Profile, _: &Self::Obstruction, total_length: f64) -> f64 {
        total_length
    }
    /// Whether the path would pass above the corner of `node`, and so need not go round it.
    fn is_above(&self, _: &Node<Self::Profile>, _: &Self::Obstruction, _total_length: f64) -> bool {
        false
    }
    /// The collision check: the profile at `to`, or `None` if the arc and tangent that lead there are blocked.
    fn check(&mut self, from: &Node<Self::Profile>, to: &Node<Self::Profile>) -> Option<Self::Profile>;
    /// Whether `settled`, extended by an arc of this length to where `other` is, is at least as good as `other`.
    fn dominates(&mut self, settled: &Node<Self::Profile>, arc: f64, other: &Node<Self::Profile>) -> bool;
}

/// A path that ends at a start, on a corner's circle or at a goal.
#[derive(Clone, Copy)]
pub(crate) struct Node<P> {
    pub centre: Point,
    /// The circle's radius: positive for a left turn, negative for a right turn, and 0 at a start or goal.
    pub offset: f64,
    pub heading: Point,
    pub length: f64,
    /// The length of the last tangent, whose direction is `heading`.
    pub tangent_length: f64,
    /// The least clearance of a start or goal on that tangent; infinite between two corners.
    pub end_clearance: f64,
    /// An index among the corners, or else among the starts or goals.
    pub index: u32,
    /// At a corner, the outgoing edge in whose triangle the arc begins. At a start or goal, any edge of its triangle.
    pub first_out: Edge,
    /// The same for the furthest that the arc can go. Nodes that share it have the same successors.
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
        Frame {
            origin: self.point() - self.heading * self.tangent_length,
            heading: self.heading,
            length: self.tangent_length,
        }
    }
}

#[derive(Clone, Copy)]
enum Task {
    /// Check a node's last tangent for collisions, and then expand the node.
    Check(u32),
    /// Expand a node that has been checked.
    Expand(u32),
    /// Continue the visibility expansion of a deferred interval.
    Resume(u32),
    /// Make a node from a candidate sightline.
    Follow(u32),
}

/// Ordered by estimate alone, least first, so that the heap's comparisons are of one integer.
struct Entry {
    /// The bits of an `f64`. It is not negative, so they sort as it does.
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
    /// Paths that cost more are pruned.
    pub limit: f64,
    /// Only for a flat medium whose closed gates are exactly those up to this width.
    pub sightlines: Option<(&'a Sightlines, f64)>,
    /// For a flat medium.
    pub to_goal: Option<&'a ToGoal<'a>>,
    nodes: Vec<Node<M::Profile>>,
    queue: BinaryHeap<Entry>,
    settled: Settled,
    /// The estimate of the current task. No path that is still to be found costs less.
    lower_bound: f64,
    pending: Vec<Interval<M::Obstruction>>,
    /// Each with the index of the node that it is seen from.
    deferred: Vec<(u32, Interval<M::Obstruction>)>,
    candidates: Vec<Candidate<'a>>,
}

impl<'a, M: Medium> TangentSearch<'a, M> {
    /// The goals must coincide to within the tolerances, since the heuristic uses only the first.
    pub fn new(navmesh: &'a Navmesh, medium: M, [starts, goals]: [&'a [Terminal]; 2], limit: f64) -> Self {
        // Enough that a short query never has to grow them.
        const CAPACITY: usize = 256;
        let mut search = Self {
            navmesh,
            medium,
            goals,
            limit,
            sightlines: None,
            to_goal: None,
            nodes: Vec::with_capacity(CAPACITY),
            queue: BinaryHeap::with_capacity(CAPACITY),
            settled: Settled::new(navmesh.mesh().vertices().len()),
            lower_bound: 0.0,
            pending: Vec::with_capacity(CAPACITY / 16),
            deferred: Vec::with_capacity(CAPACITY / 8),
            candidates: Vec::with_capacity(CAPACITY),
        };
        for (index, start) in (0..).zip(starts).filter(|_| !goals.is_empty()) {
            let edge = start.triangle.edges()[0];
            search.nodes.push(Node {
                centre: start.point,
                offset: 0.0,
                heading: Point::default(),
                length: 0.0,
                tangent_length: 0.0,
                end_clearance: start.clearance,
                index,
                first_out: edge,
                last_out: edge,
                profile: Default::default(),
                parent: NONE,
                earlier: NONE,
            });
            search.enqueue(0.0, Task::Expand(index));
        }
        search
    }

    /// The cheapest path that has not been returned yet.
    pub fn next_path(&mut self) -> Option<TangentPath> {
        while let Some(Entry { estimate, task }) = self.queue.pop() {
            crate::interrupt::checkpoint();
            count_step(Work::Search);
            self.lower_bound = f64::from_bits(estimate);
            if self.lower_bound > self.limit || self.medium.gives_up(self.lower_bound) {
                return None;
            }
            let index = match task {
                Task::Check(index) | Task::Expand(index) => index,
                Task::Resume(deferred) => {
                    self.resume(deferred);
                    continue;
                }
                Task::Follow(candidate) => match self.follow_candidate(candidate) {
                    Some(index) => index,
                    None => continue,
                },
            };
            let node = self.nodes[index as usize];
            if self.is_dominated(&node) || !matches!(task, Task::Expand(_)) && !self.check(index) {
                continue;
            }
            match (node.parent, node.offset) {
                (NONE, _) => self.expand_start(index),
                (_, 0.0) => return Some(self.path_to(index)),
                _ => {
                    self.settle(index);
                    self.expand_corner(index);
                }
            }
        }
        None
    }

    #[inline]
    fn enqueue(&mut self, estimate: f64, task: Task) {
        self.queue.push(Entry { estimate: estimate.to_bits(), task });
    }

    /// A lower bound on the length from start to goal through a node.
    #[inline(always)]
    fn total_length(&self, node: &Node<M::Profile>) -> f64 {
        let straight = node.point().distance(self.goals[0].point);
        if !M::IS_FLAT || node.offset == 0.0 || self.to_goal.is_none() {
            return node.length + straight;
        }
        node.length
            + straight
                .max(self.landmark_bound(self.navmesh.mesh().origin(node.first_out)) - node.offset.abs())
    }

    /// The landmarks' lower bound on the distance from a corner to the goal.
    #[inline]
    fn landmark_bound(&self, corner: Vertex) -> f64 {
        self.to_goal.map_or(0.0, |to_goal| to_goal.from(corner))
    }

    /// Checks a node for collisions, and returns whether to expand it now. In the air the check can raise its cost, so
    /// it goes back in the queue.
    #[inline]
    fn check(&mut self, index: u32) -> bool {
        let node = &self.nodes[index as usize];
        let Some(profile) = self.medium.check(&self.nodes[node.parent as usize], node) else { return false };
        if !M::IS_FLAT {
            let estimate = self.medium.estimate(profile, &Default::default(), self.total_length(node));
            self.nodes[index as usize].profile = profile;
            self.enqueue(estimate.max(self.lower_bound), Task::Expand(index));
        }
        M::IS_FLAT
    }

    fn path_to(&self, goal: u32) -> TangentPath {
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

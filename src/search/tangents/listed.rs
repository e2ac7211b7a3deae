//! Successors from the precomputed [sightlines](super::sightlines).
//!
//! Most lines are never followed. So each becomes a candidate with a cheap lower bound, and only the best candidate of
//! each node is in the queue.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::sightlines::Sightline;
use super::successors::{FILTER_ROUNDINGS, STRAIGHT, heading_of};
use super::{Medium, Node, TangentSearch, Task};
use crate::geometry::Point;
use crate::geometry::predicates::side;

/// A sightline from a node, whose own node has not been made yet.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    estimate: f64,
    /// A lower bound on the length of the path to the line's far corner.
    length: f64,
    line: &'a Sightline,
    node: u32,
    /// The end of that node's range of candidates. Set only in the one that is queued.
    end: u32,
}

impl<'a, M: Medium> TangentSearch<'a, M> {
    pub(super) fn expand_listed(&mut self, eye: &Node<M::Profile>, index: u32, lines: &'a [Sightline]) {
        let (mesh, width, goal) = (self.navmesh.mesh(), 2.0 * eye.offset.abs(), self.goals[0].point);
        let (inward, outermost) = (eye.heading.left() * eye.offset.signum(), -width * (1.0 + STRAIGHT));
        // A corner that is over two radii outside the current heading could be reached only by turning the wrong way.
        let is_ahead = |point: Point| {
            let between = point - eye.centre;
            inward.dot(between) >= outermost - STRAIGHT * eye.heading.dot(between)
        };
        let first = self.candidates.len();
        // Picked without a branch, since whether a line is ahead is as good as random.
        for lines in lines.chunks(u64::BITS as usize) {
            let is_wanted = |line: &Sightline| {
                (f64::from(line.crossover) <= width)
                    & (width <= f64::from(line.widest))
                    & is_ahead(mesh.point(line.vertex))
            };
            let mut wanted =
                lines.iter().rev().fold(0u64, |bits, line| bits << 1 | u64::from(is_wanted(line)));
            while wanted != 0 {
                let line = &lines[wanted.trailing_zeros() as usize];
                wanted &= wanted - 1;
                let (length, place, slack) = self.length_bound(eye, line);
                if length > self.settled.length_limit(line.vertex)
                    || self.medium.is_dead_end(line.to.triangle())
                {
                    continue;
                }
                let rest = (place.distance(goal) - slack).max(self.landmark_bound(line.vertex) - width / 2.0);
                let estimate = (length + rest).max(0.0);
                self.candidates.push(Candidate { estimate, length, line, node: index, end: 0 });
            }
        }
        self.enqueue_best(first..self.candidates.len());
        let corner = &self.navmesh.corners[eye.index as usize];
        let between = goal - eye.centre;
        let slack = width + FILTER_ROUNDINGS * self.navmesh.tolerances.rounding;
        let overlaps = corner.overlaps(between, between.x.abs() + between.y.abs(), slack);
        if is_ahead(goal) && overlaps[usize::from(eye.offset > 0.0)] <= 0.0 {
            self.look_for_goals(eye, index);
        }
    }

    /// A lower bound on the length of the path to a line's far circle, a point near where it arrives, and how near.
    #[inline(always)]
    fn length_bound(&self, eye: &Node<M::Profile>, line: &Sightline) -> (f64, Point, f64) {
        let (centre, radius) = (self.navmesh.mesh().point(line.vertex), eye.offset.abs());
        let between = centre - eye.centre;
        if radius <= self.navmesh.tolerances.stand_off {
            return (eye.length + between.length() - 2.0 * radius, centre, radius);
        }
        let offset = line.offset_after(eye.offset);
        let tangent_length = (between.length_squared() - (offset - eye.offset).powi(2)).max(0.0).sqrt();
        let heading = heading_of(between, offset - eye.offset, tangent_length);
        // An arc is no shorter than its sine.
        let arc = (eye.offset * eye.heading.cross(heading)).max(0.0);
        (eye.length + arc + tangent_length, centre - heading.left() * offset, 0.0)
    }

    /// Moves the best candidate in a range to its front, and queues it.
    #[inline]
    fn enqueue_best(&mut self, places: Range<usize>) {
        let lines = &mut self.candidates[places.clone()];
        let lesser = |best: (usize, f64), (place, line): (usize, &Candidate)| {
            select_unpredictable(line.estimate < best.1, (place, line.estimate), best)
        };
        let (best, estimate) = lines.iter().enumerate().fold((0, f64::INFINITY), lesser);
        if estimate <= self.limit && !lines.is_empty() {
            lines.swap(0, best);
            lines[0].end = places.end as u32;
            self.enqueue(estimate, Task::Follow(places.start as u32));
        }
    }

    /// Makes a candidate's node. Usually that is still the best in the queue, and is returned without being queued.
    #[inline]
    pub(super) fn follow_candidate(&mut self, place: u32) -> Option<u32> {
        let Candidate { line, length, node: index, end, .. } = self.candidates[place as usize];
        self.enqueue_best(place as usize + 1..end as usize);
        let is_open = || self.sightlines.is_some_and(|(sightlines, closed)| sightlines.is_open(line, closed));
        (length <= self.settled.length_limit(line.vertex) && is_open()).then_some(())?;
        let eye = &self.nodes[index as usize];
        let offset = line.offset_after(eye.offset);
        let corner = (line.to, self.navmesh.corners_at(line.vertex).start);
        let node = self.node_at(eye, index, corner, offset, (None, &Default::default()))?;
        let estimate = self.total_length(&node);
        if estimate <= self.limit && self.queue.peek().is_none_or(|next| estimate.to_bits() <= next.estimate)
        {
            self.nodes.push(node);
            return Some(self.nodes.len() as u32 - 1);
        }
        self.add_node(node, &Default::default());
        None
    }

    /// Sightlines list only corners, so the goals are found by walking one ray through the mesh.
    fn look_for_goals(&mut self, eye: &Node<M::Profile>, index: u32) {
        let (mesh, goal, mut out) = (self.navmesh.mesh(), self.goals[0].point, Some(eye.first_out));
        while let Some(within) = out {
            self.see_goals(eye, index, within, &Default::default(), |_| true);
            let (mut exit, [right, left]) = (within.next(), mesh.segment(within.next()));
            let is_toward = side(eye.centre, right, goal) >= 0.0 && side(eye.centre, left, goal) <= 0.0;
            while let Some(entry) = mesh.twin(exit).filter(|_| is_toward && self.medium.is_open(exit)) {
                if self.goals.iter().any(|goal| goal.triangle == entry.triangle()) {
                    return self.see_goals(eye, index, entry, &Default::default(), |_| true);
                }
                let is_left = side(eye.centre, goal, mesh.point(mesh.apex(entry))) >= 0.0;
                exit = if is_left { entry.next() } else { entry.previous() };
            }
            out = self.round(within, eye.offset > 0.0, f64::INFINITY);
        }
    }
}

//! The nodes that A* has expanded, and the tests by which they dominate later ones.
//!
//! A node is a path that has reached the circle round a corner. Its `offset` is that circle's radius, positive if it
//! goes round to the left and negative to the right. A part of a shortest path is itself shortest, so a node can be
//! dropped if an earlier one reaches all the same places sooner. Two of the tests compare lengths alone, and so apply
//! only in the plane (`IS_FLAT`). In the air, a longer path may be the better one because of its height.

use std::cell::RefCell;
use std::f64::consts::PI;

use super::sight::turn_exit;
use super::{Medium, NONE, Node, TangentSearch};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Vertex};
use crate::search::tangent_path::angle_between;

/// A vertex's [`Settled::latest`] and [`Settled::length_limit`], encoded so that zeros mean no node and no limit.
/// The first is inverted, since [`NONE`] is all ones. The second is an `f32`, XORed with the bits of infinity.
type Slot = [u32; 2];

/// The cosine up to which two faces count as meeting at a right angle or more, despite rounding.
const RIGHT_ANGLE: f64 = 1e-6;
/// A path is strictly shorter than another if it wins by this many times the step that moves a start or goal off a
/// wall, plus this share of the radius, which covers the error in the lengths of arcs.
const MARGIN_STEPS: f64 = 4.0;
const MARGIN_RADII: f64 = 1e-3;

thread_local! {
    /// Blank tables, kept between searches so that one costs only what it visits.
    static SPARE: RefCell<Vec<Vec<Slot>>> = const { RefCell::new(Vec::new()) };
}

pub(super) struct Settled {
    slots: Vec<Slot>,
    /// Those whose slots are in use, and must be cleared afterward.
    vertices: Vec<Vertex>,
}

impl Settled {
    pub fn new(vertices: usize) -> Self {
        let spare = SPARE.with_borrow_mut(Vec::pop).filter(|slots| slots.len() >= vertices);
        // With spare capacity for a world that grows by small edits.
        let slots = spare.unwrap_or_else(|| vec![[0; 2]; vertices + vertices / 8]);
        Self { slots, vertices: Vec::with_capacity(256) }
    }

    /// How many vertices have a node.
    pub fn count(&self) -> usize {
        self.vertices.len()
    }

    /// [`NONE`] if it has no node.
    #[inline]
    fn latest(&self, vertex: Vertex) -> u32 {
        !self.slots[vertex][0]
    }

    /// Whether its first node showed that all of the corner's arc is free. Only then does it have a length limit.
    #[inline]
    fn is_open_all_round(&self, vertex: Vertex) -> bool {
        self.length_limit(vertex).is_finite()
    }

    /// A longer path than this to the corner's circle is no part of a shortest path.
    #[inline]
    pub fn length_limit(&self, vertex: Vertex) -> f64 {
        f64::from(f32::from_bits(self.slots[vertex][1] ^ f32::INFINITY.to_bits()))
    }
}

impl Drop for Settled {
    fn drop(&mut self) {
        self.vertices.iter().for_each(|&vertex| self.slots[vertex] = [0; 2]);
        SPARE.try_with(|spare| spare.borrow_mut().push(std::mem::take(&mut self.slots))).ok();
    }
}

impl<M: Medium> TangentSearch<'_, M> {
    #[inline]
    pub(super) fn settle(&mut self, index: u32) {
        let node = &self.nodes[index as usize];
        let vertex = self.navmesh.mesh().origin(node.first_out);
        let earlier = self.settled.latest(vertex);
        if earlier == NONE {
            self.settled.vertices.push(vertex);
            if M::IS_FLAT && self.is_open_all_round(node) {
                let [one, other] = self.navmesh.corners[node.index as usize].faces;
                // `faces` are the directions of the two walls from the corner. This node reaches any point of the arc
                // between them, which spans π less their angle: at most π/2 unless that angle is acute.
                let longest_arc =
                    node.offset.abs() * if one.dot(other) <= RIGHT_ANGLE { PI / 2.0 } else { PI };
                let longest = node.length + longest_arc + self.strict_margin();
                self.settled.slots[vertex][1] =
                    (longest as f32).next_up().to_bits() ^ f32::INFINITY.to_bits();
            }
        }
        (self.nodes[index as usize].earlier, self.settled.slots[vertex][0]) = (earlier, !index);
    }

    #[inline]
    fn strict_margin(&self) -> f64 {
        MARGIN_STEPS * self.navmesh.tolerances.stepped() + MARGIN_RADII * self.medium.radius()
    }

    /// Whether the whole arc round a node's corner is free: it runs from face to face, past no closed gate.
    #[inline]
    fn is_open_all_round(&self, node: &Node<M::Profile>) -> bool {
        let (is_left_turn, mut first) = (node.offset > 0.0, node.first_out);
        let is_face = |out, is_left_turn| self.navmesh.height_beyond(turn_exit(out, is_left_turn)) > 0.0;
        if !is_face(node.last_out, is_left_turn) {
            return false;
        }
        while let Some(before) = self.round(first, !is_left_turn, f64::INFINITY) {
            first = before;
        }
        is_face(first, !is_left_turn)
    }

    /// Whether a node is past its corner's length limit, or a settled node can follow the circle to it at no more cost.
    ///
    /// Two that turn the same way and share `last_out` have the same successors, whichever is ahead on the circle. One
    /// that turns the other way has the opposite heading at the same point, so the arc between them is π less the angle
    /// between their headings. It would have to reverse, which the search never does, so it must be strictly shorter:
    /// a tie could lose both paths.
    #[inline]
    pub(super) fn is_dominated(&mut self, node: &Node<M::Profile>) -> bool {
        if node.offset == 0.0 {
            return false;
        }
        let vertex = self.navmesh.mesh().origin(node.first_out);
        let (mut next, longest) = (self.settled.latest(vertex), self.settled.length_limit(vertex));
        if node.length > longest {
            return true;
        }
        while let Some(settled) = self.nodes.get(next as usize) {
            let turn = || angle_between(settled.heading, node.heading);
            let dominates = match settled.offset == node.offset {
                true => {
                    settled.last_out == node.last_out
                        && self.medium.dominates(settled, node.offset.abs() * turn(), node)
                }
                false => {
                    self.settled.is_open_all_round(vertex)
                        && settled.length + node.offset.abs() * (PI - turn()) + self.strict_margin()
                            < node.length
                }
            };
            if dominates {
                return true;
            }
            next = settled.earlier;
        }
        false
    }

    /// Whether every point at which the disc could cross an edge is reached sooner from the latest nodes at its two
    /// vertices than from `eye`, the node that is being expanded. No shortest path from `eye` then crosses it.
    /// Without this, every corner of a regular grid would look down the whole length
    /// of its streets.
    ///
    /// ```text
    ///               ╭─●###  x = 0
    ///   eye ●╌╌╌╌╌╌╌╌╌┊     x = meeting
    ///               ╰─●###  x = edge.length
    /// ```
    ///
    /// `one` and `other` are the lengths of those two paths to where their circles cut the edge, and x is the distance
    /// along it, from `radius` to `edge.length - radius`.
    /// If the circle that has the edge as its diameter is empty, the disc can slide along the edge. So the point at x
    /// is reached in `S(x) = min(one + x, other + edge.length - x) - radius`, and from `eye` in no less than `E(x) =
    /// eye.length + |eye - x|`. S rises with slope 1 until its two terms meet, and then falls with slope 1. E is never
    /// steeper, so `E - S` is least where they meet, or at the nearest x in range, and `S < E` need be tested only
    /// there.
    #[inline]
    pub(super) fn is_edge_dominated(&self, eye: &Node<M::Profile>, exit: Edge) -> bool {
        let (navmesh, mesh, radius) = (self.navmesh, self.navmesh.mesh(), self.medium.radius());
        let ends = mesh.ends(exit);
        let settled = ends.map(|end| self.nodes.get(self.settled.latest(end) as usize));
        if !M::IS_FLAT || settled.iter().all(Option::is_none) {
            return false;
        }
        let edge = Frame::new(mesh.segment(exit));
        // The length of an end's settled path, continued round its circle as far as the edge.
        let length = |end: usize, direction: f64| {
            let node = settled[end].filter(|_| self.settled.is_open_all_round(ends[end]));
            node.map_or(f64::INFINITY, |node| {
                let outward = node.heading.left() * -node.offset.signum();
                node.length + radius * angle_between(outward, edge.heading * direction)
            })
        };
        let [one, other] = [length(0, 1.0), length(1, -1.0)];
        let meeting = ((other - one + edge.length) / 2.0).max(radius).min(edge.length - radius);
        let by_ends = (one + meeting).min(other + edge.length - meeting) - radius;
        let is_empty = || {
            let (middle, half) = (Frame::at(edge.along(edge.length / 2.0)), edge.length / 2.0);
            let least = half - navmesh.tolerances.touching;
            half > radius && navmesh.clearance_from(&middle, exit.triangle(), 0.0, least) >= least
        };
        by_ends + self.strict_margin() < eye.length + eye.point().distance(edge.along(meeting))
            && ends.into_iter().all(|end| navmesh.is_solid(end))
            && is_empty()
    }
}

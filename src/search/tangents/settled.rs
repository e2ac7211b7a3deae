//! The nodes that a search has gone on from, and the later ones that they make pointless.

use std::cell::RefCell;
use std::f64::consts::PI;

use super::sight::turn_exit;
use super::{Medium, NONE, Node, TangentSearch};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Vertex};
use crate::search::tangent_path::angle_between;

/// What is known of a vertex, as bits that are 0 while nothing is: its latest node, and [`Settled::longest_to`].
type Slot = [u32; 2];

thread_local! {
    /// Blank tables, kept between searches so that one costs only what it visits.
    static SPARE: RefCell<Vec<Vec<Slot>>> = const { RefCell::new(Vec::new()) };
}

pub(super) struct Settled {
    slots: Vec<Slot>,
    vertices: Vec<Vertex>,
}

impl Settled {
    pub fn new(vertices: usize) -> Self {
        let spare = SPARE.with_borrow_mut(Vec::pop).filter(|slots| slots.len() >= vertices);
        // With room for a world that is growing by small edits.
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

    /// No longer track to a corner's circle is part of a shortest one.
    #[inline]
    pub fn longest_to(&self, vertex: Vertex) -> f64 {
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
                let longest_arc = node.offset.abs() * if one.dot(other) <= 1e-6 { PI / 2.0 } else { PI };
                let longest = node.length + longest_arc + self.clearly();
                self.settled.slots[vertex][1] =
                    (longest as f32).next_up().to_bits() ^ f32::INFINITY.to_bits();
            }
        }
        (self.nodes[index as usize].earlier, self.settled.slots[vertex][0]) = (earlier, !index);
    }

    /// A track that is shorter by this much is so beyond any rounding.
    #[inline]
    fn clearly(&self) -> f64 {
        4.0 * self.navmesh.tolerances.stepped() + 1e-3 * self.medium.radius()
    }

    /// Whether no shut gate stands on a node's corner.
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

    /// Whether a settled node can come round the same corner to this one, at no more cost. One that would have to turn
    /// back for that must cost clearly less, since the search does not follow it on.
    #[inline]
    pub(super) fn is_dominated(&mut self, node: &Node<M::Profile>) -> bool {
        if node.offset == 0.0 {
            return false;
        }
        let vertex = self.navmesh.mesh().origin(node.first_out);
        let (mut next, longest) = (self.settled.latest(vertex), self.settled.longest_to(vertex));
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
                    longest.is_finite()
                        && settled.length + node.offset.abs() * (PI - turn()) + self.clearly() < node.length
                }
            };
            if dominates {
                return true;
            }
            next = settled.earlier;
        }
        false
    }

    /// Whether settled tracks to the ends of an edge, and on along it, are shorter to all of it than one by `eye`.
    /// Without this, every corner of a regular grid would look down the whole length of its streets.
    ///
    /// ```text
    ///               ╭─●###        A track to what is seen through an edge crosses it, and a disc can move along
    ///   eye ●╌╌╌╌╌╌╌╌╌┊╌╌▶        it, if the circle on the edge is empty. The rivals have least to spare where
    ///               ╰─●###        they meet.
    /// ```
    #[inline]
    pub(super) fn is_overtaken(&self, eye: &Node<M::Profile>, exit: Edge) -> bool {
        let (navmesh, mesh, radius) = (self.navmesh, self.navmesh.mesh(), self.medium.radius());
        let ends = mesh.ends(exit);
        let rivals = ends.map(|end| self.nodes.get(self.settled.latest(end) as usize));
        if !M::IS_FLAT || rivals.iter().all(Option::is_none) {
            return false;
        }
        let edge = Frame::new(mesh.segment(exit));
        // To where its circle meets the edge.
        let length = |end: usize, along: f64| {
            let rival = rivals[end].filter(|_| self.settled.longest_to(ends[end]).is_finite());
            rival.map_or(f64::INFINITY, |rival| {
                let outward = rival.heading.left() * -rival.offset.signum();
                rival.length + radius * angle_between(outward, edge.heading * along)
            })
        };
        let [one, other] = [length(0, 1.0), length(1, -1.0)];
        let meeting = ((other - one + edge.length) / 2.0).max(radius).min(edge.length - radius);
        let theirs = (one + meeting).min(other + edge.length - meeting) - radius;
        let is_empty = || {
            let (middle, half) = (Frame::at(edge.along(edge.length / 2.0)), edge.length / 2.0);
            let least = half - navmesh.tolerances.touching;
            half > radius && navmesh.clearance_from(&middle, exit.triangle(), 0.0, least) >= least
        };
        theirs + self.clearly() < eye.length + eye.point().distance(edge.along(meeting))
            && ends.into_iter().all(|end| navmesh.is_solid(end))
            && is_empty()
    }
}

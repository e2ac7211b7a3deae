//! Building a tree by the surface area heuristic, and carrying one over to a world that has changed.

use smallvec::{SmallVec, smallvec};

use super::Tree;
use super::quad::{Child, Frame, Node, Quad};
use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;

/// The places along an axis at which a split is tried.
const BINS: usize = 12;
/// About this many items are sampled for the middle of them all.
const SAMPLES: usize = 64;

impl Tree {
    /// A tree of the items `0..count`, which have these boxes and mostly lie in `world`, and its root.
    pub fn new(world: Extent, count: usize, extent: impl Fn(usize) -> Extent) -> (Self, Quad) {
        // The median is among the bodies, wherever a stray one is.
        let mut centres: Vec<_> =
            (0..count).step_by(1 + count / SAMPLES).map(|item| extent(item).centre()).collect();
        centres.push(world.centre());
        let origin = Vector::from_array(std::array::from_fn(|axis| {
            centres.sort_unstable_by(|one, other| one[axis].total_cmp(&other[axis]));
            centres[centres.len() / 2][axis]
        }));
        let mut tree = Self { frame: Frame::new(origin, world.size().max_element()), quads: Vec::new() };
        let root = tree.add((0..count).map(|item| (item, extent(item))));
        (tree, root)
    }

    /// Adds a separate tree of these numbered boxes, and gives its root.
    pub fn add(&mut self, items: impl Iterator<Item = (usize, Extent)>) -> Quad {
        let mut leaves: Vec<_> =
            items.map(|(item, extent)| self.frame.node(extent, Child::of_item(item))).collect();
        self.quads.reserve(leaves.len() / 2);
        self.divided(&mut leaves)
    }

    /// The largest group is split until there are four.
    fn divided(&mut self, leaves: &mut [Node]) -> Quad {
        if leaves.len() <= 4 {
            return Quad::of(leaves.iter().copied());
        }
        checkpoint();
        let mut groups: SmallVec<[(Node, &mut [Node]); 4]> = smallvec![(Node::EMPTY, leaves)];
        while groups.len() < 4 {
            // A group that fits a quad is best left whole.
            let worth = |(bounds, leaves): &(Node, &mut [Node])| {
                (leaves.len() > 4, leaves.len() > 1, bounds.area().to_bits())
            };
            let largest = (0..groups.len()).max_by_key(|&group| worth(&groups[group])).unwrap_or(0);
            let leaves = groups.remove(largest).1;
            let middle = partition(leaves);
            let (low, high) = leaves.split_at_mut(middle);
            groups.extend([low, high].map(|half| (half.iter().copied().fold(Node::EMPTY, Node::with), half)));
        }
        Quad::of(groups.into_iter().flat_map(|(_, leaves)| {
            let quad = self.divided(leaves);
            self.holding(quad)
        }))
    }

    /// Keeps a quad, and gives the box round it. An only child stands in for its parent.
    fn holding(&mut self, quad: Quad) -> Option<Node> {
        let bounds = quad.nodes().reduce(Node::with)?;
        if quad.len() == 1 {
            return Some(bounds);
        }
        self.quads.push(quad);
        Some(Node { child: Child::of_quad(self.quads.len() - 1), ..bounds })
    }

    /// A copy of the tree under `root` with a graft of `added` items, and its root. The old items get the numbers in
    /// `renumbered`, and those that have none are left out.
    pub fn grafted(
        &self,
        root: &Quad,
        renumbered: &[Option<u32>],
        added: impl Iterator<Item = (usize, Extent)>,
    ) -> (Self, Quad) {
        let mut tree = Self { frame: self.frame, quads: Vec::with_capacity(self.quads.len() + 2) };
        let (old, graft) = (tree.pruned_copy(self, root, renumbered), tree.add(added));
        let root = Quad::of([old, graft].into_iter().flat_map(|part| tree.holding(part)));
        (tree, root)
    }

    fn pruned_copy(&mut self, old: &Self, quad: &Quad, renumbered: &[Option<u32>]) -> Quad {
        Quad::of(quad.nodes().filter_map(|node| {
            if node.child.is_item() {
                return Some(Node {
                    child: Child::of_item(renumbered[node.child.index()]? as usize),
                    ..node
                });
            }
            let copy = self.pruned_copy(old, &old.quads[node.child.index()], renumbered);
            self.holding(copy)
        }))
    }
}

/// Partitions two or more leaves at the cheapest bin boundary, and returns the size of the first group.
fn partition(leaves: &mut [Node]) -> usize {
    let twice_centre = |leaf: &Node| leaf.min + leaf.max;
    let as_point = |leaf: &Node| Node { min: twice_centre(leaf), max: twice_centre(leaf), ..*leaf };
    let centres = leaves.iter().map(as_point).fold(Node::EMPTY, Node::with);
    let size = (centres.max - centres.min).to_array();
    let axis = (0..3).max_by(|&one, &other| size[one].total_cmp(&size[other])).unwrap_or(0);
    let (first, scale) = (centres.min.to_array()[axis], BINS as f32 / size[axis]);
    if leaves.len() == 2 || !scale.is_normal() {
        return leaves.len() / 2;
    }
    let bin =
        |leaf: &Node| (((twice_centre(leaf).to_array()[axis] - first) * scale) as u32 as usize).min(BINS - 1);
    let join = |(count, bounds): (u32, Node), (more, other): (u32, Node)| (count + more, bounds.with(other));
    let mut bins = [(0, Node::EMPTY); BINS];
    leaves.iter().for_each(|leaf| bins[bin(leaf)] = join(bins[bin(leaf)], (1, *leaf)));
    let cost = |(count, bounds): (u32, Node)| count as f32 * bounds.area();
    let mut from_bin = bins;
    (1..BINS).rev().for_each(|at| from_bin[at - 1] = join(from_bin[at - 1], from_bin[at]));
    let (mut before, mut best) = (bins[0], (f32::INFINITY, 1));
    for at in 1..BINS {
        if cost(before) + cost(from_bin[at]) < best.0 {
            best = (cost(before) + cost(from_bin[at]), at);
        }
        before = join(before, bins[at]);
    }
    let mut middle = 0;
    for index in 0..leaves.len() {
        let is_low = bin(&leaves[index]) < best.1;
        leaves.swap(index, middle);
        middle += usize::from(is_low);
    }
    middle
}

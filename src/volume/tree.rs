//! A bounding volume hierarchy whose searches can begin at any set of its nodes, which parry's cannot.

use smallvec::SmallVec;

use crate::geometry::vector::{Extent, Vector};
use crate::interrupt::checkpoint;

/// The places along an axis at which a split is tried.
const BINS: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub extent: Extent,
    /// A leaf's item, or else the first of two children.
    pub index: u32,
    pub is_leaf: bool,
}

#[derive(Default)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    /// Adds a tree of these numbered boxes, split by the surface area heuristic. Returns its root, or `None` if empty.
    pub fn add(&mut self, items: impl Iterator<Item = (usize, Extent)>) -> Option<u32> {
        let mut leaves: Vec<_> =
            items.map(|(index, extent)| Node { extent, index: index as u32, is_leaf: true }).collect();
        let root = self.nodes.len();
        self.nodes.reserve(2 * leaves.len());
        self.nodes.push(*leaves.first()?);
        let mut pending = vec![(root, &mut leaves[..])];
        while let Some((slot, leaves)) = pending.pop() {
            checkpoint();
            if let [only] = leaves {
                self.nodes[slot] = *only;
                continue;
            }
            let (first, extent) =
                (self.nodes.len(), leaves.iter().fold(Extent::EMPTY, |all, leaf| all.with(leaf.extent)));
            self.nodes[slot] = Node { extent, index: first as u32, is_leaf: false };
            self.nodes.extend([leaves[0]; 2]);
            let middle = partition(leaves);
            let (low, high) = leaves.split_at_mut(middle);
            pending.extend([(first + 1, high), (first, low)]);
        }
        Some(root as u32)
    }

    /// Adds a copy of another tree from its root, joined to the tree at `graft` in this one. Its items get the numbers
    /// in `renumbered`, and those that have none are left out. Returns the root of it all.
    pub fn add_pruned(
        &mut self,
        (old, root): (&Self, Option<u32>),
        renumbered: &[Option<u32>],
        graft: Option<u32>,
    ) -> Option<u32> {
        self.nodes.reserve(old.nodes.len());
        // Children are copied before their parent, which `None` stands for.
        let (mut pending, mut copies): (Vec<_>, _) = (vec![root; usize::from(root.is_some())], Vec::new());
        while let Some(next) = pending.pop() {
            match next.map(|index| old.nodes[index as usize]) {
                Some(leaf) if leaf.is_leaf => {
                    copies.push(renumbered[leaf.index as usize].map(|index| Node { index, ..leaf }))
                }
                Some(node) => pending.extend([None, Some(node.index + 1), Some(node.index)]),
                None => {
                    let [second, first] = [(); 2].map(|()| copies.pop().flatten());
                    copies.push(self.parent_of([first, second]));
                }
            }
        }
        let root = self.parent_of([copies.pop().flatten(), graft.map(|graft| self.nodes[graft as usize])])?;
        self.nodes.push(root);
        Some(self.nodes.len() as u32 - 1)
    }

    /// An only child stands in for its parent.
    fn parent_of(&mut self, children: [Option<Node>; 2]) -> Option<Node> {
        let [Some(first), Some(second)] = children else { return children[0].or(children[1]) };
        self.nodes.extend([first, second]);
        Some(Node {
            extent: first.extent.with(second.extent),
            index: self.nodes.len() as u32 - 2,
            is_leaf: false,
        })
    }

    /// Branch and bound under `roots`: depth first, the child with the lower `cost` first, and pruning nodes whose cost
    /// is above `limit`. `visit` is called on leaves and returns the new limit.
    #[inline]
    pub fn search(
        &self,
        roots: &[u32],
        mut limit: f64,
        cost: impl Fn(&Extent, f64) -> f64,
        mut visit: impl FnMut(&Node) -> f64,
    ) {
        let mut pending = SmallVec::<[(u32, f64); 32]>::new();
        for &root in roots {
            let mut next = Some((root, cost(&self.nodes[root as usize].extent, limit)));
            while let Some((index, own)) = next.take().or_else(|| pending.pop()) {
                let node = &self.nodes[index as usize];
                if own > limit {
                    continue;
                }
                if node.is_leaf {
                    limit = visit(node);
                    continue;
                }
                let child = |index: u32| (index, cost(&self.nodes[index as usize].extent, limit));
                let (one, other) = (child(node.index), child(node.index + 1));
                let (near, far) = if one.1 <= other.1 { (one, other) } else { (other, one) };
                if far.1 <= limit {
                    pending.push(far);
                }
                next = Some(near);
            }
        }
    }
}

/// Partitions the leaves at the cheapest bin boundary, and returns the size of the first group.
fn partition(leaves: &mut [Node]) -> usize {
    let centres = Extent::around(leaves.iter().map(|leaf| leaf.extent.centre()));
    let axis = centres.size().max_position();
    let scale = BINS as f64 / centres.size()[axis];
    if leaves.len() == 2 || !scale.is_finite() {
        return leaves.len() / 2;
    }
    let bin =
        |leaf: &Node| (((leaf.extent.centre()[axis] - centres.min[axis]) * scale) as usize).min(BINS - 1);
    let join =
        |(count, extent): (usize, Extent), (more, other): (usize, Extent)| (count + more, extent.with(other));
    let mut bins = [(0, Extent::EMPTY); BINS];
    leaves.iter().for_each(|leaf| bins[bin(leaf)] = join(bins[bin(leaf)], (1, leaf.extent)));
    let cost = |(count, extent): (usize, Extent)| {
        let size = extent.size();
        count as f64 * size.dot(Vector::new(size.y, size.z, size.x))
    };
    let mut from_bin = bins;
    (1..BINS).rev().for_each(|at| from_bin[at - 1] = join(from_bin[at - 1], from_bin[at]));
    let (mut before, mut best) = (bins[0], (f64::INFINITY, 1));
    for at in 1..BINS {
        if cost(before) + cost(from_bin[at]) < best.0 {
            best = (cost(before) + cost(from_bin[at]), at);
        }
        before = join(before, bins[at]);
    }
    let mut middle = 0;
    for index in 0..leaves.len() {
        if bin(&leaves[index]) < best.1 {
            leaves.swap(index, middle);
            middle += 1;
        }
    }
    middle
}

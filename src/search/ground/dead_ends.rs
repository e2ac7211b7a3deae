//! Dead ends: groups of cells that a disc could only enter and leave by the same gate.
//!
//! The part of a gate that a disc fits on is one straight segment, so no shortest path crosses a gate and comes back.
//! In a building most corners are in such rooms, and the straight-line heuristic would lead A* into every one.
//!
//! ```text
//!   root ─── A ─── B ─── C       ─── gates of the maximum spanning forest
//!            ╰╌╌╌╌╌╌╌╌╌╌╌╯       ╌╌╌ another gate: the bypass of the subtrees at B and at C
//! ```
//!
//! A subtree is a dead end if its bypass is closed, and it holds neither the start nor the goal.

use smallvec::SmallVec;

use super::widest::Door;
use crate::geometry::mesh::Triangle;
use crate::prisms::cells::Regions;
use crate::search::tangents::Terminal;

/// A dead end with fewer cells is quicker to search than to recognise.
const FEWEST_CELLS: u32 = 3;
const NONE: u32 = u32::MAX;

/// A cell and its descendants in the maximum spanning forest.
#[derive(Clone, Copy)]
struct Subtree {
    /// The width of the widest gate that leads into it, other than the one from its parent.
    bypass: f64,
    /// The least of its own bypass and its ancestors'.
    least_bypass: f64,
    /// The nearest ancestor with a narrower bypass.
    outer: u32,
    /// Its cells have consecutive depth-first numbers, from this one.
    first: u32,
    count: u32,
}

pub(super) struct DeadEnds {
    /// By cell.
    subtrees: Vec<Subtree>,
    least_bypass: f64,
}

/// The dead ends of one search.
pub(super) struct PrunedCells<'a> {
    dead_ends: &'a DeadEnds,
    cells: &'a Regions,
    closed_up_to: f64,
    /// The numbers of the cells that hold a start or a goal.
    ends: SmallVec<[u32; 4]>,
}

impl DeadEnds {
    /// `spanning` are the doors in the forest, and `spare` the others. Both are widest first.
    pub fn new(cells: usize, spanning: &[Door], spare: &[Door]) -> Self {
        let (order, parents) = depth_first(cells, spanning);
        let leaf = Subtree { bypass: 0.0, least_bypass: 0.0, outer: NONE, first: 0, count: 1 };
        let mut subtrees = vec![leaf; cells];
        for (first, &cell) in order.iter().enumerate().rev() {
            subtrees[cell].first = first as u32;
            let count = subtrees[cell].count;
            parents[cell].into_iter().for_each(|parent| subtrees[parent].count += count);
        }
        set_bypasses(&mut subtrees, &parents, spare);
        link_outward(&mut subtrees, &parents, &order);
        let least_bypass = subtrees.iter().fold(f64::INFINITY, |least, subtree| least.min(subtree.bypass));
        Self { subtrees, least_bypass }
    }

    /// For a search in which all gates up to `closed_up_to` are closed. `None` if that makes no dead end.
    pub fn pruned_cells<'a>(
        &'a self,
        cells: &'a Regions,
        ends: [&[Terminal]; 2],
        closed_up_to: f64,
    ) -> Option<PrunedCells<'a>> {
        let number = |end: &Terminal| Some(self.subtrees[cells.of(end.triangle)?].first);
        (self.least_bypass <= closed_up_to).then(|| PrunedCells {
            dead_ends: self,
            cells,
            closed_up_to,
            ends: ends.into_iter().flatten().filter_map(number).collect(),
        })
    }

    /// Whether a cell is in a dead end that holds none of the cells numbered in `ends`.
    #[inline]
    fn is_pruned(&self, cell: usize, ends: &[u32], closed_up_to: f64) -> bool {
        let mut subtree = &self.subtrees[cell];
        if subtree.least_bypass > closed_up_to {
            return false;
        }
        while subtree.bypass > closed_up_to {
            subtree = &self.subtrees[subtree.outer as usize];
        }
        !ends.iter().any(|&end| subtree.holds(end))
    }
}

impl Subtree {
    #[inline]
    fn holds(&self, number: u32) -> bool {
        number.wrapping_sub(self.first) < self.count
    }
}

impl PrunedCells<'_> {
    #[inline]
    pub fn contains(&self, triangle: Triangle) -> bool {
        self.cells
            .of(triangle)
            .is_some_and(|cell| self.dead_ends.is_pruned(cell, &self.ends, self.closed_up_to))
    }
}

/// A spare door bypasses the subtrees on the tree path between its cells. The first door to do so is the widest.
fn set_bypasses(subtrees: &mut [Subtree], parents: &[Option<usize>], spare: &[Door]) {
    // Leads from a subtree that has its bypass toward an ancestor that has none yet.
    let mut skip_to: Vec<_> = (0..subtrees.len()).collect();
    for &Door { width, cells: [one, other], .. } in spare {
        for (from, to) in [(one, other), (other, one)] {
            let mut cell = skip(&mut skip_to, from);
            while let Some(parent) = parents[cell].filter(|_| !subtrees[cell].holds(subtrees[to].first)) {
                (subtrees[cell].bypass, skip_to[cell]) = (width, parent);
                cell = skip(&mut skip_to, parent);
            }
        }
    }
}

/// Union-find's `find`, with path halving.
fn skip(skip_to: &mut [usize], mut cell: usize) -> usize {
    while skip_to[cell] != cell {
        skip_to[cell] = skip_to[skip_to[cell]];
        cell = skip_to[cell];
    }
    cell
}

/// Sets each subtree's `outer` and `least_bypass`. A root or a small subtree is never a dead end.
fn link_outward(subtrees: &mut [Subtree], parents: &[Option<usize>], parents_first: &[usize]) {
    for &cell in parents_first {
        let is_kept = parents[cell].is_some() && subtrees[cell].count >= FEWEST_CELLS;
        let bypass = if is_kept { subtrees[cell].bypass } else { f64::INFINITY };
        let leads_to_narrower = parents[cell].filter(|&parent| subtrees[parent].least_bypass < bypass);
        let mut outer = leads_to_narrower.map_or(NONE, |parent| parent as u32);
        while let Some(wider) = subtrees.get(outer as usize).filter(|outer| outer.bypass >= bypass) {
            outer = wider.outer;
        }
        let least_bypass = subtrees.get(outer as usize).map_or(bypass, |outer| outer.least_bypass);
        subtrees[cell] = Subtree { bypass, least_bypass, outer, ..subtrees[cell] };
    }
}

/// The cells, parents first, and each cell's parent. A tree's root is at its widest door, where
/// it is least likely to be in a dead end itself.
fn depth_first(cells: usize, forest: &[Door]) -> (Vec<usize>, Vec<Option<usize>>) {
    let mut neighbours = vec![SmallVec::<[u32; 4]>::new(); cells];
    for &Door { cells: [one, other], .. } in forest {
        neighbours[one].push(other as u32);
        neighbours[other].push(one as u32);
    }
    let (mut order, mut parents, mut is_reached) = (Vec::new(), vec![None; cells], vec![false; cells]);
    let mut pending = Vec::new();
    for root in forest.iter().map(|door| door.cells[0]).chain(0..cells) {
        pending.extend((!is_reached[root]).then_some(root));
        while let Some(cell) = pending.pop() {
            is_reached[cell] = true;
            order.push(cell);
            for child in neighbours[cell].iter().map(|&next| next as usize).filter(|&next| !is_reached[next])
            {
                parents[child] = Some(cell);
                pending.push(child);
            }
        }
    }
    (order, parents)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random::Random;

    const CELLS: usize = 16;

    /// For each cell, the lowest one that the doors join it to.
    fn components<'a>(doors: impl Iterator<Item = &'a Door>) -> Vec<usize> {
        doors.fold((0..CELLS).collect(), |labels: Vec<_>, door| {
            let [one, other] = door.cells.map(|cell| labels[cell]);
            labels.iter().map(|&label| if label == one.max(other) { one.min(other) } else { label }).collect()
        })
    }

    #[test]
    fn one_door_at_most_joins_a_dead_end_to_the_ends() {
        let mut random = Random::new(1);
        let mut found = 0;
        for _ in 0..300 {
            // Few widths, so that many tie.
            let (mut spanning, mut spare) = (Vec::new(), Vec::new());
            for width in (0..20).rev().map(|rank| f64::from(1 + rank / 4)) {
                let cells = [(); 2].map(|()| random.below(CELLS));
                let joined = components(spanning.iter());
                let list = if joined[cells[0]] == joined[cells[1]] { &mut spare } else { &mut spanning };
                list.push(Door { gate: 0, width, cells });
            }
            let dead_ends = DeadEnds::new(CELLS, &spanning, &spare);
            let closed_up_to = random.below(4) as f64;
            let ends = [(); 2].map(|()| random.below(CELLS));
            let numbers = ends.map(|cell| dead_ends.subtrees[cell].first);
            let open: Vec<_> =
                spanning.iter().chain(&spare).filter(|door| door.width > closed_up_to).collect();
            for cell in (0..CELLS).filter(|&cell| dead_ends.is_pruned(cell, &numbers, closed_up_to)) {
                let is_cut_off_without = |closed: usize| {
                    let others = open.iter().enumerate().filter(|&(index, _)| index != closed);
                    let joined = components(others.map(|(_, &door)| door));
                    ends.iter().all(|&end| joined[end] != joined[cell])
                };
                assert!((0..=open.len()).any(is_cut_off_without));
                found += 1;
            }
        }
        assert!(found > 300, "only {found} cells were in dead ends");
    }
}

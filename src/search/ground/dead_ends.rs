//! The rooms that a disc could only enter and leave by the same gate.
//!
//! The part of a gate that a disc fits on is one straight stretch, so no shortest track crosses a gate and comes back.
//! In a building most corners are in such rooms, and the distance to the goal would lead A* into every one.

use smallvec::SmallVec;

use super::widest::Door;
use crate::geometry::mesh::Triangle;
use crate::prisms::cells::Regions;
use crate::search::tangents::Terminal;

/// A dead end with fewer cells is searched sooner than it is recognised.
const FEWEST_CELLS: u32 = 3;
const NONE: u32 = u32::MAX;

/// A cell, and all that lie behind it in the widest spanning forest.
#[derive(Clone, Copy)]
struct Branch {
    /// The widest gate that leads into it, but for the one from its parent.
    bypass: f64,
    /// The least of its own bypass and its ancestors'.
    least_bypass: f64,
    /// The nearest ancestor with a narrower bypass.
    outer: u32,
    /// Its cells are numbered from its own, depth first.
    first: u32,
    count: u32,
}

pub(super) struct DeadEnds {
    /// By cell.
    branches: Vec<Branch>,
    least_bypass: f64,
}

/// The dead ends of one search.
pub(super) struct OffTheWay<'a> {
    dead_ends: &'a DeadEnds,
    cells: &'a Regions,
    open_above: f64,
    /// The numbers of the cells that hold a start or a goal.
    ends: SmallVec<[u32; 4]>,
}

impl DeadEnds {
    /// Both lists of doors are widest first.
    pub fn new(cells: usize, spanning: &[Door], spare: &[Door]) -> Self {
        let (order, parents) = depth_first(cells, spanning);
        let leaf = Branch { bypass: 0.0, least_bypass: 0.0, outer: NONE, first: 0, count: 1 };
        let mut branches = vec![leaf; cells];
        for (first, &cell) in order.iter().enumerate().rev() {
            branches[cell].first = first as u32;
            let count = branches[cell].count;
            parents[cell].into_iter().for_each(|parent| branches[parent].count += count);
        }
        set_bypasses(&mut branches, &parents, spare);
        link_outward(&mut branches, &parents, &order);
        let least_bypass = branches.iter().fold(f64::INFINITY, |least, branch| least.min(branch.bypass));
        Self { branches, least_bypass }
    }

    /// For a search in which no gate up to `open_above` is open. `None` if that makes no dead end.
    pub fn off_the_way<'a>(
        &'a self,
        cells: &'a Regions,
        ends: [&[Terminal]; 2],
        open_above: f64,
    ) -> Option<OffTheWay<'a>> {
        let number = |end: &Terminal| Some(self.branches[cells.of(end.triangle)?].first);
        (self.least_bypass <= open_above).then(|| OffTheWay {
            dead_ends: self,
            cells,
            open_above,
            ends: ends.into_iter().flatten().filter_map(number).collect(),
        })
    }

    /// Whether a cell is in a dead end that holds none of the cells numbered in `ends`.
    #[inline]
    fn is_off_the_way(&self, cell: usize, ends: &[u32], open_above: f64) -> bool {
        let mut branch = &self.branches[cell];
        if branch.least_bypass > open_above {
            return false;
        }
        while branch.bypass > open_above {
            branch = &self.branches[branch.outer as usize];
        }
        !ends.iter().any(|&end| branch.holds(end))
    }
}

impl Branch {
    #[inline]
    fn holds(&self, number: u32) -> bool {
        number.wrapping_sub(self.first) < self.count
    }
}

impl OffTheWay<'_> {
    #[inline]
    pub fn contains(&self, triangle: Triangle) -> bool {
        self.cells
            .of(triangle)
            .is_some_and(|cell| self.dead_ends.is_off_the_way(cell, &self.ends, self.open_above))
    }
}

/// A spare door bypasses the branches on the way between its cells. The first to do so is the widest.
fn set_bypasses(branches: &mut [Branch], parents: &[Option<usize>], spare: &[Door]) {
    // Leads from a branch that has its bypass toward an ancestor that has none yet.
    let mut skip_to: Vec<_> = (0..branches.len()).collect();
    for &Door { width, cells: [one, other], .. } in spare {
        for (from, to) in [(one, other), (other, one)] {
            let mut cell = skip(&mut skip_to, from);
            while let Some(parent) = parents[cell].filter(|_| !branches[cell].holds(branches[to].first)) {
                (branches[cell].bypass, skip_to[cell]) = (width, parent);
                cell = skip(&mut skip_to, parent);
            }
        }
    }
}

/// Follows the links to their end, and halves the way for the next time.
fn skip(skip_to: &mut [usize], mut cell: usize) -> usize {
    while skip_to[cell] != cell {
        skip_to[cell] = skip_to[skip_to[cell]];
        cell = skip_to[cell];
    }
    cell
}

/// Sets each branch's `outer` and `least_bypass`. A root or a small branch is never a dead end.
fn link_outward(branches: &mut [Branch], parents: &[Option<usize>], parents_first: &[usize]) {
    for &cell in parents_first {
        let is_kept = parents[cell].is_some() && branches[cell].count >= FEWEST_CELLS;
        let bypass = if is_kept { branches[cell].bypass } else { f64::INFINITY };
        let leads_to_narrower = parents[cell].filter(|&parent| branches[parent].least_bypass < bypass);
        let mut outer = leads_to_narrower.map_or(NONE, |parent| parent as u32);
        while let Some(wider) = branches.get(outer as usize).filter(|outer| outer.bypass >= bypass) {
            outer = wider.outer;
        }
        let least_bypass = branches.get(outer as usize).map_or(bypass, |outer| outer.least_bypass);
        branches[cell] = Branch { bypass, least_bypass, outer, ..branches[cell] };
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
            let open_above = random.below(4) as f64;
            let ends = [(); 2].map(|()| random.below(CELLS));
            let numbers = ends.map(|cell| dead_ends.branches[cell].first);
            let open: Vec<_> = spanning.iter().chain(&spare).filter(|door| door.width > open_above).collect();
            for cell in (0..CELLS).filter(|&cell| dead_ends.is_off_the_way(cell, &numbers, open_above)) {
                let is_cut_off_without = |shut: usize| {
                    let others = open.iter().enumerate().filter(|&(index, _)| index != shut);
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

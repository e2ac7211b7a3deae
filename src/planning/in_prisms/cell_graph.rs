//! The best rank, by Dijkstra's search over cells, and the edges that a path of that rank may cross.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::geometry::mesh::Edge;
use crate::geometry::rows::Rows;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::GatedMesh;
use crate::space::Site;

/// A directed edge of the cell graph: a mesh edge on a gate.
#[derive(Clone, Copy, Default)]
struct Door {
    from: u32,
    to: u32,
    gate: u32,
}

pub(crate) struct CellGraph<'a> {
    space: &'a GatedMesh,
    cells: &'a Regions,
    /// A row for each cell, with the doors out of it.
    doors: Rows<Door>,
    /// A gate that is no wider is a wall.
    closed_up_to: f64,
}

/// The edges and ends that a path may use and still have the best rank.
pub(crate) struct Corridor {
    /// Whether each edge may be crossed, out of its triangle.
    pub open: Vec<bool>,
    pub starts: Vec<Site>,
    pub goals: Vec<Site>,
}

impl<'a> CellGraph<'a> {
    pub fn new(space: &'a GatedMesh, cells: &'a Regions) -> Self {
        Self::wider_than(space, cells, 0.0)
    }

    pub fn wider_than(space: &'a GatedMesh, cells: &'a Regions, closed_up_to: f64) -> Self {
        let graph = Self { space, cells, doors: Rows::new(), closed_up_to };
        let doors = space.terrain.mesh.edges().filter_map(|edge| graph.door(edge));
        let mut doors: Vec<_> = doors.filter(|door| graph.is_open(door)).collect();
        doors.sort_unstable_by_key(|door| door.from);
        Self { doors: Rows::from_sorted(cells.count, doors, |door| door.from as usize), ..graph }
    }

    #[inline]
    fn door(&self, edge: Edge) -> Option<Door> {
        let gate = self.space.gate_on(edge)?;
        let beyond = self.space.terrain.mesh.twin(edge)?.triangle();
        Some(Door { from: self.cells.of(edge.triangle())? as u32, to: self.cells.of(beyond)? as u32, gate })
    }

    fn is_open(&self, door: &Door) -> bool {
        self.space.gates[door.gate as usize].width > self.closed_up_to
    }

    fn cells_of(&self, sites: &[Site]) -> Vec<usize> {
        sites.iter().filter_map(|site| self.cells.of(site.triangle())).collect()
    }

    /// The best list of narrowest widths at a goal, and the best list of each cell whose list is no worse than that.
    fn label<L: Narrowest>(
        &self,
        rank: &Rank<L>,
        [starts, goals]: [&[Site]; 2],
    ) -> Option<(L, Vec<Option<L>>)> {
        let (mut labels, mut best, goals) = (vec![None; self.cells.count], None, self.cells_of(goals));
        let mut queue: BinaryHeap<_> =
            self.cells_of(starts).into_iter().map(|cell| Reverse((L::empty(), cell))).collect();
        while let Some(Reverse((narrowest, cell))) = queue.pop() {
            crate::interrupt::checkpoint();
            if best.as_ref().is_some_and(|best| narrowest > *best) {
                break;
            }
            if labels[cell].is_some() {
                continue;
            }
            let onward = self.doors.row(cell).iter().filter(|door| labels[door.to as usize].is_none());
            queue
                .extend(onward.map(|door| Reverse((rank.after(&narrowest, &[door.gate]), door.to as usize))));
            if goals.contains(&cell) {
                best = Some(narrowest.clone());
            }
            labels[cell] = Some(narrowest);
        }
        Some((best?, labels))
    }

    pub fn best<L: Narrowest>(&self, rank: &Rank<L>, ends: [&[Site]; 2]) -> Option<L> {
        self.label(rank, ends).map(|(best, _)| best)
    }

    /// `rank` must come from [`Rank::ignoring_wider`], so that its lists of widths add up. A path is then best exactly
    /// if it enters each cell with that cell's best list, which makes every gate open, closed or one-way.
    pub fn corridor<L: Narrowest>(&self, rank: &Rank<L>, ends: [&[Site]; 2]) -> Option<(L, Corridor)> {
        let (best, labels) = self.label(rank, ends)?;
        let is_tight = |from: u32, to: u32, gate: u32| match (&labels[from as usize], &labels[to as usize]) {
            (Some(before), Some(after)) => rank.after(before, &[gate]) == *after,
            _ => false,
        };
        let (mut reaches_goal, mut pending) = (vec![false; self.cells.count], self.cells_of(ends[1]));
        pending.retain(|&cell| labels[cell].as_ref() == Some(&best));
        let within = |sites: &[Site], holds: &dyn Fn(usize) -> bool| {
            sites.iter().copied().filter(|site| self.cells.of(site.triangle()).is_some_and(holds)).collect()
        };
        let goals = within(ends[1], &|cell| pending.contains(&cell));
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut reaches_goal[cell], true) {
                let inward =
                    self.doors.row(cell).iter().filter(|door| is_tight(door.to, door.from, door.gate));
                pending.extend(inward.map(|door| door.to as usize));
            }
        }
        let mesh = &self.space.terrain.mesh;
        let mut open = mesh.per_edge(false);
        for edge in mesh.edges() {
            let beyond = mesh.twin(edge).and_then(|twin| self.cells.of(twin.triangle()));
            open[edge] = beyond.is_some_and(|cell| reaches_goal[cell])
                && self
                    .door(edge)
                    .is_none_or(|door| self.is_open(&door) && is_tight(door.from, door.to, door.gate));
        }
        Some((best, Corridor { open, starts: within(ends[0], &|cell| reaches_goal[cell]), goals }))
    }
}

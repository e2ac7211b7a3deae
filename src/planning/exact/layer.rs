//! The world at one height, where planning is planar and exact.

use std::sync::Arc;

use super::funnel::pull_taut;
use super::geodesic::shortest_sleeve;
use super::route::CellGraph;
use crate::error::{Error, Result};
use crate::passages::Gate;
use crate::passages::cells::Regions;
use crate::passages::space::{Located, Space};
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::{FreeSpace, Query};

pub(super) struct Layer {
    free: FreeSpace,
    cells: Arc<Regions>,
    starts: Vec<Located>,
    goals: Vec<Located>,
}

impl Layer {
    /// A planar scene itself, or what stands in the way at a spatial scene's ceiling.
    pub fn top(query: &Query) -> Result<Self> {
        let free = &query.free;
        if free.passages.world.is_spatial() {
            return Self::at(query, free.counting.ceiling.next_down(), |_| true);
        }
        let cells = match free.radius {
            0.0 => free.passages.regions.clone(),
            _ => Arc::new(Regions::cells(&free.space)),
        };
        let (starts, goals) = (query.starts.clone(), query.goals.clone());
        Ok(Self { free: free.flat(free.space.clone()), cells, starts, goals })
    }

    /// What is taller than `z`, with those of the gates that count there that are `wanted`.
    pub fn at(query: &Query, z: f64, wanted: impl Fn(u32) -> bool) -> Result<Self> {
        let (free, gates) = (&query.free, &query.free.space.gates);
        let is_drawn = |gate: &Gate| {
            gate.top > z
                && gate.bottom < free.counting.ceiling
                && gates.element_offset(gate).is_some_and(|index| wanted(index as u32))
        };
        let space = Space::new(&free.scene().layer(z).0, gates, is_drawn, |_| false)?;
        let lowered = |sites: &[Located]| -> Vec<Located> {
            sites
                .iter()
                .flat_map(|site| space.snapped_ends(site.position.ground().at(0.0), f64::INFINITY))
                .collect()
        };
        let (starts, goals) = (lowered(&query.starts), lowered(&query.goals));
        Ok(Self { cells: Arc::new(Regions::cells(&space)), free: free.flat(Arc::new(space)), starts, goals })
    }

    pub fn graph(&self) -> CellGraph<'_> {
        CellGraph::new(&self.free.space, &self.cells)
    }

    pub fn ends(&self) -> [&[Located]; 2] {
        [&self.starts, &self.goals]
    }

    /// The best list of narrowest widths under a rank that is blind beyond it, and the shortest path that has it.
    pub fn shortest<L: Narrowest>(
        &self,
        graph: &CellGraph,
        rank: &Rank<L>,
    ) -> Result<Option<(L, Vec<Located>)>> {
        let Some((best, corridor)) = graph.corridor(rank, self.ends()) else { return Ok(None) };
        let mesh = &self.free.space.terrain.mesh;
        let fault = |what: &str| Error::Internal(format!("the exact planner {what}"));
        let sleeve =
            shortest_sleeve(mesh, &corridor).ok_or_else(|| fault("lost its way between two cells"))?;
        let stand_off = |share: f64| {
            let corners = pull_taut(mesh, &sleeve, share * self.free.stand_off());
            let sites = self.free.follow(sleeve.start, corners.into_iter().map(|corner| corner.at(0.0)))?;
            self.free.cost(rank, &sites).filter(|(narrowest, _)| *narrowest == best).map(|_| sites)
        };
        // Among slivers, a stand-off can be too much.
        let sites = [1.0, 0.13, 0.017, 0.002].into_iter().find_map(stand_off);
        let sites = sites.ok_or_else(|| fault("could not keep its path off the corners"))?;
        Ok(Some((best, sites)))
    }
}

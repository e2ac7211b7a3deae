//! The world at its ceiling, where planning is planar and exact.

use std::sync::Arc;

use super::InPrisms;
use super::cell_graph::CellGraph;
use crate::error::{Error, Result};
use crate::gate::Gate;
use crate::geometry::Position;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::PlanQuery;
use crate::planning::robot_space::{AnySpace, RobotSpace};
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::{CrossingRule, GatedMesh};
use crate::space::Site;

/// The fractions of the stand-off that a path tries to keep from corners. Among slivers, all of it may not fit.
pub(crate) const STAND_OFFS: [f64; 4] = [1.0, 0.13, 0.017, 0.002];

pub(super) struct TopLayer {
    /// The layer as a planar space, in which every gate that is drawn counts.
    free: RobotSpace,
    space: InPrisms,
    cells: Arc<Regions>,
    starts: Vec<Site>,
    goals: Vec<Site>,
}

impl TopLayer {
    /// A planar scene itself, or the cross-section of a spatial scene at its ceiling.
    pub fn new(space: &InPrisms, query: &PlanQuery) -> Result<Self> {
        if !space.is_planar() {
            return Self::at(space, query, query.free.rule.ceiling.next_down());
        }
        let cells = match query.free.radius() {
            0.0 => space.prisms.regions.clone(),
            _ => Arc::new(Regions::cells(&space.mesh)),
        };
        Ok(Self::of(space.clone(), &query.free, cells, [query.starts.clone(), query.goals.clone()]))
    }

    fn of(space: InPrisms, whole: &RobotSpace, cells: Arc<Regions>, [starts, goals]: [Vec<Site>; 2]) -> Self {
        let (passages, rule) = (whole.passages.clone(), CrossingRule::new(f64::INFINITY, whole.radius()));
        Self {
            free: RobotSpace { passages, space: AnySpace::Prisms(space.clone()), rule },
            space,
            cells,
            starts,
            goals,
        }
    }

    /// The obstacles taller than `z`, with the gates that a move at that height crosses.
    fn at(whole: &InPrisms, query: &PlanQuery, z: f64) -> Result<Self> {
        let (free, gates) = (&query.free, &whole.mesh.gates);
        let is_drawn = |gate: &Gate| gate.top + free.radius() > z && gate.bottom < free.rule.ceiling;
        let space = GatedMesh::new(&whole.grown.layer(z).0, gates, is_drawn, |_| false)?;
        let below = |position: Position| space.snapped_ends(position.ground().at(0.0), f64::INFINITY);
        let cells = Arc::new(Regions::cells(&space));
        let lowered = |end: Position, sites: &[Site]| {
            let mut lowered: Vec<_> = sites.iter().flat_map(|site| below(site.position)).collect();
            // The sites of an end on a mid-air gate may all have stepped off to one side of it.
            let is_other_side = |own: &Site| {
                lowered.iter().all(|known| cells.of(known.triangle()) != cells.of(own.triangle()))
                    && free.site(own.position.ground().at(sites[0].position.z)).is_some()
            };
            let others: Vec<_> =
                below(end).into_iter().filter(|own| !lowered.is_empty() && is_other_side(own)).collect();
            lowered.extend(others);
            lowered
        };
        let ends = [lowered(query.start, &query.starts), lowered(query.goal, &query.goals)];
        Ok(Self::of(InPrisms { mesh: Arc::new(space), ..whole.clone() }, free, cells, ends))
    }

    pub fn graph(&self) -> CellGraph<'_> {
        CellGraph::new(&self.space.mesh, &self.cells)
    }

    pub fn ends(&self) -> [&[Site]; 2] {
        [&self.starts, &self.goals]
    }

    /// The best list of narrowest widths under a rank that ignores wider gates, and the shortest path that has it.
    pub fn shortest<L: Narrowest>(
        &self,
        graph: &CellGraph,
        rank: &Rank<L>,
    ) -> Result<Option<(L, Vec<Site>)>> {
        let Some((best, corridor)) = graph.corridor(rank, self.ends()) else { return Ok(None) };
        let navmesh = self.space.navmesh();
        let with_stand_off = |share: f64| {
            let ends = [&corridor.starts[..], &corridor.goals];
            let (first, corners) =
                navmesh.shortest_through(&corridor.open, ends, share * self.free.stand_off())?;
            let sites =
                self.free.follow(corridor.starts[first], corners[1..].iter().map(|corner| corner.at(0.0)))?;
            self.free.cost(rank, &sites).filter(|(narrowest, _)| *narrowest == best).map(|_| sites)
        };
        let sites = STAND_OFFS
            .into_iter()
            .find_map(with_stand_off)
            .ok_or_else(|| Error::Internal("the exact planner lost its way between two cells".into()))?;
        Ok(Some((best, sites)))
    }
}

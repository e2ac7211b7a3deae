//! Planning among prisms. The obstacles are grown by the robot's radius, and a move is a walk through their
//! triangulation.
//!
//! The exact method finds the best rank on the `cell_graph` of the `layer` at the ceiling, and then the shortest path
//! that has it. In a spatial scene, `flight` brings that path down from the ceiling.

mod band;
mod cell_graph;
mod corners;
mod flight;
mod layer;
mod region;

use std::sync::Arc;

pub(super) use self::cell_graph::CellGraph;
pub(super) use self::corners::Corners;
pub(super) use self::layer::STAND_OFFS;
use self::layer::TopLayer;
pub(super) use self::region::OverTriangles;
use super::objective::Objective;
use super::robot_space::{AnySpace, Effort, PlannerSpace};
use super::sampling::Region;
use crate::error::{Error, Result};
use crate::gate::{Crossing, Gate};
use crate::geometry::Position;
use crate::geometry::mesh::Triangle;
use crate::geometry::tolerances::Tolerances;
use crate::path::{self, Path};
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::PlanQuery;
use crate::planning::refine::Refinement;
use crate::planning::sampling::shortest::{ShortestOfBest, best_path};
use crate::prisms::Prisms;
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::{CrossingRule, GatedMesh};
use crate::prisms::inflate::inflated;
use crate::prisms::navmesh::Navmesh;
use crate::scene::Scene;
use crate::space::Site;

#[derive(Clone)]
pub(super) struct InPrisms {
    prisms: Arc<Prisms>,
    /// What the robot's centre must avoid: the obstacles, grown by its radius.
    grown: Arc<Scene>,
    /// The triangulation of those, with the gates of the original ones.
    mesh: Arc<GatedMesh>,
}

impl InPrisms {
    pub fn new(prisms: &Arc<Prisms>) -> Self {
        Self { prisms: prisms.clone(), grown: prisms.world.clone(), mesh: prisms.space.clone() }
    }

    fn is_planar(&self) -> bool {
        !self.grown.is_spatial()
    }

    fn navmesh(&self) -> Arc<Navmesh> {
        match Arc::ptr_eq(&self.mesh, &self.prisms.space) {
            true => self.prisms.navmesh().clone(),
            false => Arc::new(Navmesh::new(self.mesh.clone())),
        }
    }

    /// Whether a triangle is in a connected component of free space that holds both a start and a goal.
    fn joining(&self, query: &PlanQuery) -> impl Fn(Triangle) -> bool {
        // A roof just under the ceiling can be flown over. In a planar scene the ceiling is 0, as the ground is.
        Regions::flood(&self.mesh, self.grown.band().1.next_down().max(0.0), |_| true)
            .joining([&query.starts, &query.goals])
    }
}

impl PlannerSpace for InPrisms {
    fn with_radius(&self, radius: f64, ends: &[Position]) -> Result<AnySpace> {
        let mut space = Self::new(&self.prisms);
        if radius > 0.0 {
            let (gates, ends): (_, Vec<_>) =
                (&self.mesh.gates, ends.iter().map(|end| end.ground()).collect());
            space.grown = Arc::new(inflated(&self.prisms.world, gates, &ends, radius));
            space.mesh =
                Arc::new(GatedMesh::new(&space.grown, gates, Gate::is_ground, |gate| !gate.is_ground())?);
        }
        Ok(AnySpace::Prisms(space))
    }

    #[inline]
    fn site(&self, position: Position) -> Option<Site> {
        self.mesh.site(position)
    }

    fn snapped_ends(&self, end: Position, rule: &CrossingRule) -> Vec<Site> {
        let (mut sites, tolerances) =
            (self.mesh.snapped_ends(end, rule.ceiling), Tolerances::of(self.grown.bounds));
        // A grown roof has square edges where a ball needs round ones, so a ball that fits may be inside one, and is
        // then moved up out of it. A point that would be moved up is inside the solid.
        sites.retain(|site| rule.radius > 0.0 || site.position.z - end.z < tolerances.stepped());
        sites
    }

    #[inline]
    fn passes(&self, from: Site, to: Site, rule: &CrossingRule, crossed: &mut Vec<u32>) -> bool {
        self.mesh.passes(from, to, rule, crossed)
    }

    fn move_to(&self, from: Site, to: Position, rule: &CrossingRule, crossed: &mut Vec<u32>) -> Option<Site> {
        self.mesh.move_to(from, to, rule, crossed)
    }

    fn crossings(&self, points: &[Position], rule: &CrossingRule) -> Vec<Crossing> {
        self.prisms.space.crossings(points, rule)
    }

    fn is_reachable(&self, query: &PlanQuery) -> Result<bool> {
        Ok(query.starts.iter().map(|site| site.triangle()).any(self.joining(query)))
    }

    fn region(&self, query: Option<&PlanQuery>) -> Box<dyn Region> {
        let joining = query.map(|query| self.joining(query));
        Box::new(OverTriangles::new(self, |triangle| joining.as_ref().is_none_or(|joins| joins(triangle))))
    }

    fn best_widths<L: Narrowest>(&self, query: &PlanQuery, rank: &Rank<L>) -> Result<Option<L>> {
        let top = TopLayer::new(self, query)?;
        Ok(top.graph().best(rank, top.ends()))
    }

    fn solve<L: Narrowest>(
        &self,
        query: &PlanQuery,
        rank: &Rank<L>,
        effort: Effort,
    ) -> Result<Option<(L, Vec<Site>)>> {
        let top = TopLayer::new(self, query)?;
        let graph = top.graph();
        let Some(best) = graph.best(rank, top.ends()) else { return Ok(None) };
        let ignoring = rank.ignoring_wider(&best);
        let Some((least, sites)) = top.shortest(&graph, &ignoring)? else { return Ok(None) };
        if self.is_planar() {
            return Ok(Some((best, sites)));
        }
        let mut query = query.clone();
        query.free.rule.open_gates = false;
        let path = flight::over_roofs(&self.navmesh(), &query, (&ignoring, &least), &sites, effort)
            .ok_or_else(|| {
                Error::Internal("the exact planner could not lift its path over the roofs".into())
            })?;
        Ok(Some((best, path)))
    }

    fn best_over_corners<O: Objective>(
        &self,
        objective: &O,
        query: &PlanQuery,
        known: Vec<Site>,
    ) -> Result<Vec<Site>> {
        let corners = Corners::new(&self.mesh, query, &known)?;
        Ok(best_path(&corners, objective, query, &ShortestOfBest::Afterward).map_or(known, |(path, _)| path))
    }

    fn refined(&self, refinement: &Refinement) -> Option<Path> {
        let Refinement { free, path, most_wanted, .. } = refinement;
        let inner = path::off_ends(&path.points, free.stand_off());
        let sites = free.follow(free.site(inner[0])?, inner[1..].iter().copied())?;
        // A route's shape is quicker and smoother. The band is for spatial paths, and those that go back through a gate.
        let centred = self
            .is_planar()
            .then(|| self.navmesh().centred(path, *most_wanted, |at| self.mesh.site(at)))
            .flatten();
        centred.and_then(|points| refinement.accepted(points)).or_else(|| band::relaxed(refinement, sites))
    }
}

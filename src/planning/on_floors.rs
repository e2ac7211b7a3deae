//! Planning on floors. A move is a walk through their triangulation, and is straight as seen from above.

use std::f64::consts::FRAC_PI_4;
use std::sync::Arc;

use super::in_prisms::{CellGraph, Corners, OverTriangles, STAND_OFFS};
use super::objective::Objective;
use super::objective::rank::{Narrowest, Rank};
use super::query::PlanQuery;
use super::refine::Refinement;
use super::robot_space::{AnySpace, Effort, PlannerSpace};
use super::sampling::Region;
use super::sampling::shortest::{ShortestOfBest, best_path};
use crate::error::{Error, Result};
use crate::floors::{Floors, Spot};
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::frame::Frame;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::random::Random;
use crate::path::Path;
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::CrossingRule;
use crate::space::{FreeSpace, Site};

/// How many samples may fall too near a wall before a place that is known to be free is taken.
const MOST_DRAWS: usize = 200;

#[derive(Clone)]
pub(super) struct OnFloors {
    floors: Arc<Floors>,
    radius: f64,
}

impl OnFloors {
    pub fn new(floors: &Arc<Floors>) -> Self {
        Self { floors: floors.clone(), radius: 0.0 }
    }

    fn keeps_radius(&self, along: &Frame, first: Triangle) -> bool {
        self.radius == 0.0
            || self.floors.keeps(along, first, self.floors.navmesh.tolerances.kept(self.radius))
    }

    fn site_at(&self, spot: Spot) -> Option<Site> {
        self.keeps_radius(&spot.frame(), spot.triangle).then_some(Site::over(spot.triangle, spot.at))
    }

    /// The robot does not fit through a gate of this width.
    fn closed_up_to(&self) -> f64 {
        if self.radius > 0.0 { 2.0 * self.floors.navmesh.tolerances.circle(self.radius) } else { 0.0 }
    }

    fn graph(&self) -> CellGraph<'_> {
        CellGraph::wider_than(&self.floors.navmesh.space, &self.floors.cells, self.closed_up_to())
    }

    /// Whether the robot gets to a triangle from a start, and on to a goal.
    fn joining(&self, query: &PlanQuery) -> impl Fn(Triangle) -> bool {
        let space = &self.floors.navmesh.space;
        let is_open = |edge: Edge| {
            space.gate_on(edge).is_none_or(|gate| space.gates[gate as usize].width > self.closed_up_to())
        };
        Regions::flood(space, 0.0, is_open).joining([&query.starts, &query.goals])
    }
}

impl PlannerSpace for OnFloors {
    fn with_radius(&self, radius: f64, _: &[Position]) -> Result<AnySpace> {
        Ok(AnySpace::Floors(Self { radius, ..self.clone() }))
    }

    /// A planner steers in straight lines through space, which leave a floor that bends. This is the nearest floor.
    fn site(&self, position: Position) -> Option<Site> {
        self.site_at(self.floors.nearest_spot(position)?)
    }

    fn snapped_ends(&self, end: Position, _: &CrossingRule) -> Vec<Site> {
        self.floors.sites(end)
    }

    fn passes(&self, from: Site, to: Site, rule: &CrossingRule, crossed: &mut Vec<u32>) -> bool {
        let (begin, ends) = (crossed.len(), [from, to].map(|end| end.position.ground()));
        let passes = self.floors.navmesh.space.passes(from, to, rule, crossed)
            && self.keeps_radius(&Frame::new(ends), from.triangle());
        crossed.truncate(if passes { crossed.len() } else { begin });
        passes
    }

    fn move_to(&self, from: Site, to: Position, rule: &CrossingRule, crossed: &mut Vec<u32>) -> Option<Site> {
        let triangle = self.floors.navmesh.walk_to([from.position.ground(), to.ground()], from.triangle())?;
        Some(Site::over(triangle, self.floors.spot_in(triangle, to.ground()).at))
            .filter(|&to| self.passes(from, to, rule, crossed))
    }

    fn crossings(&self, points: &[Position], rule: &CrossingRule) -> Vec<Crossing> {
        self.floors.crossings(points, rule.radius)
    }

    fn is_reachable(&self, query: &PlanQuery) -> Result<bool> {
        Ok(query.starts.iter().map(|site| site.triangle()).any(self.joining(query)))
    }

    fn region(&self, query: Option<&PlanQuery>) -> Box<dyn Region> {
        let (mesh, joining) = (self.floors.mesh(), query.map(|query| self.joining(query)));
        let is_wanted = |triangle| joining.as_ref().is_none_or(|joins| joins(triangle));
        let middle = |triangle| {
            let [a, b, c] = mesh.corners(triangle);
            self.site_at(self.floors.spot_in(triangle, a.lerp(b.midpoint(c), 2.0 / 3.0)))
        };
        let known = query
            .and_then(|query| query.starts.first().copied())
            .or_else(|| mesh.triangles().find_map(middle));
        Box::new(Samples {
            space: self.clone(),
            area: OverTriangles::planar(&self.floors.navmesh.space, is_wanted),
            known,
        })
    }

    fn best_widths<L: Narrowest>(&self, query: &PlanQuery, rank: &Rank<L>) -> Result<Option<L>> {
        Ok(self.graph().best(rank, [&query.starts, &query.goals]))
    }

    fn solve<L: Narrowest>(
        &self,
        query: &PlanQuery,
        rank: &Rank<L>,
        _: Effort,
    ) -> Result<Option<(L, Vec<Site>)>> {
        let (graph, ends) = (self.graph(), [&query.starts[..], &query.goals]);
        let Some(best) = graph.best(rank, ends) else { return Ok(None) };
        let Some((_, corridor)) = graph.corridor(&rank.ignoring_wider(&best), ends) else { return Ok(None) };
        let (navmesh, ends) = (&self.floors.navmesh, [&corridor.starts[..], &corridor.goals]);
        // As in the plane, a point's whole stand-off may not fit among slivers.
        let shares = if self.radius == 0.0 { &STAND_OFFS[..] } else { &[1.0] };
        let sites = shares.iter().find_map(|share| {
            let (first, corners) = navmesh.shortest_through(
                &corridor.open,
                ends,
                share * navmesh.tolerances.circle(self.radius),
            )?;
            query.free.follow(corridor.starts[first], corners[1..].iter().map(|corner| corner.at(0.0)))
        });
        let sites = sites
            .ok_or_else(|| Error::Internal("the exact planner lost its way between two cells".into()))?;
        Ok(Some((best, sites)))
    }

    fn best_over_corners<O: Objective>(
        &self,
        objective: &O,
        query: &PlanQuery,
        known: Vec<Site>,
    ) -> Result<Vec<Site>> {
        let (navmesh, mesh) = (&self.floors.navmesh, self.floors.mesh());
        let mut sites = known.clone();
        for vertex in mesh.vertices() {
            for corner in navmesh.corners_at(vertex).map(|place| &navmesh.corners[place as usize]) {
                // The corners of a polygon round the robot's arc.
                let (first, centre) = (corner.faces[0].left(), mesh.point(vertex));
                let sweep = first.angle_to(-corner.faces[1].left());
                let steps = (sweep / FRAC_PI_4).ceil();
                let reach = navmesh.tolerances.circle(self.radius) / libm::cos(sweep / steps / 2.0);
                for at in (0..steps as u32)
                    .map(|step| centre + first.turned(sweep * (f64::from(step) + 0.5) / steps) * reach)
                {
                    let triangle = navmesh.beside_corner(vertex, at);
                    sites.extend(
                        triangle.and_then(|triangle| self.site_at(self.floors.spot_in(triangle, at))),
                    );
                }
            }
        }
        let corners = Corners::of(&navmesh.space, query, sites)?;
        Ok(best_path(&corners, objective, query, &ShortestOfBest::Afterward).map_or(known, |(path, _)| path))
    }

    fn refined(&self, refinement: &Refinement) -> Option<Path> {
        let site = |at| self.floors.site(at);
        let centred = self.floors.navmesh.centred(&refinement.path, refinement.most_wanted, site)?;
        refinement.accepted(self.floors.laid(centred))
    }
}

/// Uniform samples of where the robot fits.
struct Samples {
    space: OnFloors,
    area: OverTriangles,
    known: Option<Site>,
}

impl Region for Samples {
    fn volume(&self) -> f64 {
        self.known.map_or(0.0, |_| self.area.volume())
    }

    fn draw(&self, random: &mut Random, share: &mut dyn FnMut(&mut Random) -> f64) -> Site {
        let free = |_| {
            let site = self.area.draw(random, share);
            self.space.site_at(self.space.floors.spot_in(site.triangle(), site.position.ground()))
        };
        (0..MOST_DRAWS).find_map(free).or(self.known).expect("nothing is drawn where the robot fits nowhere")
    }

    fn near(&self, on_path: Position, spread: f64, random: &mut Random) -> Position {
        on_path + (random.gaussian() * spread).at(0.0)
    }
}

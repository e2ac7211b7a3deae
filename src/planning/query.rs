//! A start and a goal in the space that one run may use.

use std::sync::Arc;

use super::objective::{FreeMove, Move, Objective};
use crate::error::Result;
use crate::gate::Gate;
use crate::geometry::Position;
use crate::geometry::mesh::Triangle;
use crate::passages::{Passages, only_for_prisms};
use crate::path;
use crate::prisms::gated_mesh::{CrossingRule, GatedMesh, Site};
use crate::prisms::inflate::inflated;
use crate::scene::{Scene, Settings, Traversal};
use crate::volume::{Owned, Volume};

/// Where the centre of the robot may be, and when it crosses a gate.
#[derive(Clone)]
pub(super) struct RobotSpace {
    pub passages: Arc<Passages>,
    /// The obstacles grown by the robot's radius, if it has one.
    grown: Option<Arc<Scene>>,
    pub radius: f64,
    pub space: Arc<GatedMesh>,
    pub counting: CrossingRule,
}

impl RobotSpace {
    /// For a point robot.
    pub fn new(passages: Arc<Passages>, settings: &Settings) -> Result<Self> {
        if passages.volume.is_some() {
            only_for_prisms([
                ("`paper`", settings.paper),
                ("`open_gates` (--open-gates)", settings.has_open_gates()),
                ("`traversal`", settings.traversal != Traversal::Cells),
            ])?;
        }
        let counting = CrossingRule {
            ceiling: passages.world.altitude.map_or(f64::INFINITY, |(_, ceiling)| ceiling),
            radius: 0.0,
            open_gates: settings.has_open_gates() && passages.world.is_spatial(),
            traversal: settings.traversal,
            closed_up_to: 0.0,
        };
        Ok(Self { space: passages.space.clone(), passages, grown: None, radius: 0.0, counting })
    }

    /// For a disc or ball. Each of `ends` is free in it exactly if the robot fits there.
    pub fn with_radius(&self, radius: f64, ends: &[Position]) -> Result<Self> {
        let (passages, counting) = (&self.passages, CrossingRule { radius, ..self.counting });
        if radius == 0.0 {
            return Ok(Self { grown: None, radius, space: passages.space.clone(), counting, ..self.clone() });
        }
        if passages.volume.is_some() {
            return Ok(Self { radius, counting, ..self.clone() });
        }
        let ends: Vec<_> = ends.iter().map(|end| end.ground()).collect();
        let grown = inflated(&passages.world, passages.gates(), &ends, radius);
        let space = GatedMesh::new(&grown, &passages.space.gates, Gate::is_ground, |gate| !gate.is_ground())?;
        Ok(Self { grown: Some(Arc::new(grown)), radius, space: Arc::new(space), counting, ..self.clone() })
    }

    /// The same, with no ducking under gates.
    pub fn sealed(&self) -> Self {
        Self { counting: CrossingRule { open_gates: false, ..self.counting }, ..self.clone() }
    }

    /// A planar space in which every gate that is drawn counts.
    pub fn flat(&self, space: Arc<GatedMesh>) -> Self {
        let counting = CrossingRule {
            ceiling: f64::INFINITY,
            open_gates: false,
            traversal: Traversal::Cells,
            ..self.counting
        };
        Self { space, counting, ..self.clone() }
    }

    /// The obstacles that the robot's centre must avoid.
    pub fn scene(&self) -> &Scene {
        self.grown.as_deref().unwrap_or(&self.passages.world)
    }

    pub fn stand_off(&self) -> f64 {
        self.passages.world.bounds.stand_off()
    }

    #[inline]
    pub fn volume(&self) -> Option<&Volume> {
        self.passages.volume.as_deref()
    }

    /// The site at `position`, if it is free. In a volume a site's triangle is the number of the ball that owns it.
    #[inline]
    pub fn site(&self, position: Position) -> Option<Site> {
        let Some(volume) = self.volume() else { return self.space.site(position) };
        let (at, solids) = (position.vector(), &volume.solids);
        let is_free =
            solids.airspace.distance_squared(at) == 0.0 && solids.clearance_at(at) >= self.least_room(volume);
        Some(Site { position, triangle: Triangle(is_free.then(|| volume.owned(at))??.ball) })
    }

    fn least_room(&self, volume: &Volume) -> f64 {
        self.radius.max(volume.solids.stand_off / 2.0) - 8.0 * volume.solids.rounding
    }

    /// Whether the move is free. If so, the gates that it crosses have been added to `crossed`.
    pub fn passes(&self, from: Site, to: Site, crossed: &mut Vec<u32>) -> bool {
        let Some(volume) = self.volume() else { return self.space.passes(from, to, &self.counting, crossed) };
        let [from, to] = [from, to].map(|site| Owned { at: site.position.vector(), ball: site.triangle.0 });
        volume.solids.is_clear([from.at, to.at], self.least_room(volume))
            && volume.gates_between(from, to, crossed)
    }

    /// Like [`RobotSpace::passes`], to a position that has not been located.
    fn move_to(&self, from: Site, to: Position, crossed: &mut Vec<u32>) -> Option<Site> {
        match self.volume() {
            Some(_) => self.site(to).filter(|&to| self.passes(from, to, crossed)),
            None => self.space.move_to(from, to, &self.counting, crossed),
        }
    }

    /// The move between two sites, if it is free. `crossed` is scratch space.
    #[inline]
    pub fn link(&self, from: Site, to: Site, length: f64, crossed: &mut Vec<u32>) -> Option<FreeMove> {
        self.link_wider(from, to, length, 0.0, crossed)
    }

    /// Like [`RobotSpace::link`], but it may give up at a gate that is no wider than `closed_up_to`.
    #[inline]
    pub fn link_wider(
        &self,
        from: Site,
        to: Site,
        length: f64,
        closed_up_to: f64,
        crossed: &mut Vec<u32>,
    ) -> Option<FreeMove> {
        crossed.clear();
        if self.volume().is_some() {
            return self.passes(from, to, crossed).then(|| FreeMove::new(length, crossed));
        }
        let counting = CrossingRule { closed_up_to, ..self.counting };
        self.space.passes(from, to, &counting, crossed).then(|| FreeMove::new(length, crossed))
    }

    #[inline]
    pub fn along<'a>(&'a self, from: Site, to: Site, link: &'a FreeMove) -> Move<'a> {
        Move { ends: [from.position, to.position], link, passages: &self.passages }
    }

    /// The cost of a path, if it is free.
    pub fn cost<O: Objective>(&self, objective: &O, sites: &[Site]) -> Option<O::Cost> {
        let mut crossed = Vec::new();
        sites.windows(2).try_fold(objective.start(), |cost, pair| {
            let length = pair[0].position.distance(pair[1].position);
            let link = self.link(pair[0], pair[1], length, &mut crossed)?;
            Some(self.along(pair[0], pair[1], &link).added_to(&cost, objective))
        })
    }

    /// The path from `first` through `positions`, if it is free.
    pub fn follow(&self, first: Site, positions: impl IntoIterator<Item = Position>) -> Option<Vec<Site>> {
        let (mut sites, mut crossed) = (vec![first], Vec::new());
        for position in positions {
            sites.push(self.move_to(sites[sites.len() - 1], position, &mut crossed)?);
        }
        Some(sites)
    }

    /// The sites that can stand for an end; none if the robot does not fit there.
    pub fn snapped_ends(&self, end: Position) -> Vec<Site> {
        if self.radius > 0.0 && self.passages.clearance().at(end) < self.radius - self.stand_off() {
            return Vec::new();
        }
        if let Some(volume) = self.volume() {
            let off = volume.escape(end.vector(), self.radius.max(4.0 * volume.solids.stand_off));
            let site = off.and_then(|mut way| self.site(Position::of(way.pop()?)));
            return site
                .into_iter()
                .filter(|site| site.position.distance(end) < volume.resolution())
                .collect();
        }
        let mut snapped_ends = self.space.snapped_ends(end, self.counting.ceiling);
        // A ball can rise out of a grown roof's square shoulder, but a point cannot out of a seam in the solid.
        snapped_ends
            .retain(|snapped| self.radius > 0.0 || snapped.position.z - end.z < 2.0 * self.stand_off());
        snapped_ends
    }
}

#[derive(Clone)]
pub(super) struct PlanQuery {
    pub free: RobotSpace,
    pub start: Position,
    pub goal: Position,
    pub starts: Vec<Site>,
    pub goals: Vec<Site>,
}

impl PlanQuery {
    pub fn new(free: RobotSpace, [start, goal]: [Position; 2]) -> Self {
        Self { starts: free.snapped_ends(start), goals: free.snapped_ends(goal), free, start, goal }
    }

    pub fn with_radius(&self, radius: f64) -> Result<Self> {
        let ends = [self.start, self.goal];
        Ok(Self::new(self.free.with_radius(radius, &ends)?, ends))
    }

    /// The largest radius that fits at both ends.
    pub fn clearance_at_ends(&self) -> f64 {
        let clearance = self.free.passages.clearance();
        clearance.at(self.start).min(clearance.at(self.goal))
    }

    /// A path between snapped ends as one from the start to the goal. A snapped end stays only where it is needed.
    pub fn points(&self, sites: &[Site]) -> Vec<Position> {
        let positions = sites.iter().map(|site| site.position);
        let mut points: Vec<_> = [self.start].into_iter().chain(positions).chain([self.goal]).collect();
        points.dedup();
        if self.start == self.goal {
            return vec![self.start, self.goal];
        }
        for (end, snapped) in [(self.start, sites[0]), (self.goal, sites[sites.len() - 1])] {
            if snapped.position != end && points.len() > 2 && self.may_skip(&points, snapped) {
                points.remove(1);
            }
            points.reverse();
        }
        points
    }

    /// Whether the path is as good without `snapped`, its second point.
    fn may_skip(&self, points: &[Position], snapped: Site) -> bool {
        let (free, end, next) = (&self.free, points[0], points[2]);
        let from = path::just_off(end, next, free.stand_off());
        let to = if points.len() == 3 { path::just_off(next, end, free.stand_off()) } else { next };
        let crossed_from = |site: Site| {
            let mut crossed = Vec::new();
            free.move_to(site, to, &mut crossed).map(|_| crossed)
        };
        let least = free.radius.max(free.passages.world.bounds.touching());
        points[1] == snapped.position
            && free
                .site(from)
                .and_then(crossed_from)
                .is_some_and(|gates| Some(gates) == crossed_from(snapped))
            && free.passages.clearance().along(from, to) >= least
    }
}

//! Planning in a volume. A move is checked by true distances, and its gates and the best rank come from the network of
//! balls.

use std::sync::Arc;

use super::objective::Objective;
use super::robot_space::{AnySpace, Effort, PlannerSpace};
use super::sampling::Region;
use crate::error::{Error, Result};
use crate::gate::Crossing;
use crate::geometry::Position;
use crate::geometry::random::Random;
use crate::geometry::vector::Vector;
use crate::passages::only_for_prisms;
use crate::path::Path;
use crate::planning::objective::rank::{Narrowest, Rank};
use crate::planning::query::PlanQuery;
use crate::planning::refine::Refinement;
use crate::planning::sampling::shortest::{Adjacency, ShortestOfBest, best_path};
use crate::prisms::gated_mesh::CrossingRule;
use crate::scene::{Settings, Traversal};
use crate::search::SLANT;
use crate::search::volume::SHARPEST_TURN;
use crate::space::Site;
use crate::volume::{Owned, Passable, Volume};

/// How many random positions are tried for one free sample, and to estimate the free volume.
const MOST_REJECTED: usize = 2000;
/// For an objective with no exact method, this many paths give their corners: the shortest, and then ever wider ones.
const MOST_PATHS: usize = 30;
/// Each of those is at least this many times as wide as the one before. Widths in a volume are known to about 2%.
const WIDER: f64 = 1.02;
/// A site may lack this many rounding errors of the radius. It is twice what the volume's own searches may lack, so
/// that their paths are free here.
const ROUNDINGS: f64 = 8.0;

#[derive(Clone)]
pub(super) struct InVolume {
    volume: Arc<Volume>,
    radius: f64,
}

impl InVolume {
    pub fn new(volume: &Arc<Volume>, settings: &Settings) -> Result<Self> {
        only_for_prisms([
            ("`paper`", settings.paper),
            ("`open_gates` (--open-gates)", settings.has_open_gates()),
            ("`traversal`", settings.traversal != Traversal::Cells),
        ])?;
        Ok(Self { volume: volume.clone(), radius: 0.0 })
    }

    /// What a site or a move must keep. Even a point may not touch the solid.
    fn least_clearance(&self) -> f64 {
        self.radius.max(self.volume.solids.stand_off / 2.0) - ROUNDINGS * self.volume.solids.rounding
    }

    /// A short path through the gates that are open.
    fn shortest(&self, query: &PlanQuery, is_open: &dyn Fn(u32) -> bool) -> Option<Vec<Site>> {
        let closed =
            (0..).zip(self.volume.gates()).filter(|&(index, _)| !is_open(index)).map(|(_, gate)| gate.width);
        // An opening too small to have a gate is closed too.
        let passable = Passable { is_open, widest_closed: closed.fold(self.volume.resolution(), f64::max) };
        let points = self.volume.shortest(ends(query)?, self.radius, passable, f64::INFINITY, &mut 0)?;
        query.free.follow(query.starts[0], points[1..].iter().copied())
    }

    /// [`PlannerSpace::solve`], for a query that is reachable.
    fn best_ranked<L: Narrowest>(&self, query: &PlanQuery, rank: &Rank<L>) -> Option<(L, Vec<Site>)> {
        let ideal = self.best_widths(query, rank).ok()??;
        let ignoring = rank.ignoring_wider(&ideal);
        let after = |cost: &L, gates: &[u32]| ignoring.after(cost, gates);
        let (_, gates, centres) = self.volume.best_chain(ends(query)?, self.radius, (L::empty(), after))?;
        // The shortest path that crosses no gate which bears on these widths, except those of a known path.
        let shortest_like = |widths: &L, gates: &[u32]| {
            let ignoring = rank.ignoring_wider(widths);
            self.shortest(query, &|gate| !ignoring.minds(gate) || gates.contains(&gate))
        };
        let costed = |sites: Vec<Site>| Some((query.free.cost(rank, &sites)?, sites));
        let best_of = |paths: [Option<_>; 2]| {
            paths.into_iter().flatten().min_by(|one: &(_, _), other| rank.compare(&one.0, &other.0))
        };
        let along_links = query.free.follow(query.starts[0], centres).and_then(costed);
        let mut best = best_of([shortest_like(&ideal, &gates).and_then(costed), along_links])?;
        // An end near a gate may be on the other side of it from the ball that it is joined to. The path then crosses
        // other gates than the chain of links does, and so others are open to it.
        let own_gates: Vec<_> = query.free.gates_along(&best.1).into_iter().flatten().collect();
        if best.0.0 != ideal || own_gates.iter().any(|&gate| ignoring.minds(gate) && !gates.contains(&gate)) {
            best = best_of([shortest_like(&best.0.0, &own_gates).and_then(costed), Some(best)])?;
        }
        let ((widths, _), sites) = best;
        Some((widths, sites))
    }

    fn in_airspace(&self, random: &mut Random) -> Vector {
        let airspace = self.volume.solids.airspace;
        airspace.min + airspace.size() * Vector::new(random.unit(), random.unit(), random.unit())
    }

    /// The centre of one of the network's balls that hold the robot. `share` picks it.
    fn some_centre(&self, share: f64) -> Option<Site> {
        self.site(Position::of(self.volume.some_centre(self.radius, share)?))
    }
}

fn ends(query: &PlanQuery) -> Option<[Position; 2]> {
    Some([query.starts.first()?.position, query.goals.first()?.position])
}

impl PlannerSpace for InVolume {
    fn with_radius(&self, radius: f64, _: &[Position]) -> Result<AnySpace> {
        Ok(AnySpace::Volume(Self { radius, ..self.clone() }))
    }

    /// Its piece is the ball that owns it.
    fn site(&self, position: Position) -> Option<Site> {
        let (at, solids) = (position.vector(), &self.volume.solids);
        let is_free =
            solids.airspace.distance_squared(at) == 0.0 && solids.clearance_at(at) >= self.least_clearance();
        Some(Site { position, piece: is_free.then(|| self.volume.owned(at))??.ball })
    }

    fn snapped_ends(&self, end: Position, _: &CrossingRule) -> Vec<Site> {
        let steps = self.volume.escape(end.vector(), self.radius.max(4.0 * self.volume.solids.stand_off));
        let site = steps.and_then(|mut steps| self.site(Position::of(steps.pop()?)));
        site.into_iter().filter(|site| site.position.distance(end) < self.volume.resolution()).collect()
    }

    fn passes(&self, from: Site, to: Site, _: &CrossingRule, crossed: &mut Vec<u32>) -> bool {
        let [from, to] = [from, to].map(|site| Owned { at: site.position.vector(), ball: site.piece });
        self.volume.solids.is_clear([from.at, to.at], self.least_clearance())
            && self.volume.gates_between(from, to, crossed)
    }

    fn crossings(&self, points: &[Position], _: &CrossingRule) -> Vec<Crossing> {
        self.volume.gates_along(points)
    }

    /// If the only way is through openings that are too small to have gates, those get theirs.
    fn is_reachable(&self, query: &PlanQuery) -> Result<bool> {
        let Some(ends) = ends(query) else { return Ok(false) };
        query.free.passages.space().decided(|| self.volume.joins_by_gates(ends, self.radius))
    }

    fn region(&self, _: Option<&PlanQuery>) -> Box<dyn Region> {
        Box::new(self.clone())
    }

    fn best_widths<L: Narrowest>(&self, query: &PlanQuery, rank: &Rank<L>) -> Result<Option<L>> {
        let after = |cost: &L, gates: &[u32]| rank.after(cost, gates);
        Ok(ends(query)
            .and_then(|ends| self.volume.best_chain(ends, self.radius, (L::empty(), after)))
            .map(|(best, ..)| best))
    }

    fn solve<L: Narrowest>(
        &self,
        query: &PlanQuery,
        rank: &Rank<L>,
        _: Effort,
    ) -> Result<Option<(L, Vec<Site>)>> {
        let lost = || Error::Internal("the cells planner lost its way through the volume".into());
        self.best_ranked(query, rank).map(Some).ok_or_else(lost)
    }

    /// The corners are those of the paths that no other beats in both length and narrowest gate.
    fn best_over_corners<O: Objective>(
        &self,
        objective: &O,
        query: &PlanQuery,
        known: Vec<Site>,
    ) -> Result<Vec<Site>> {
        let (mut corners, mut closed_up_to) = (known.clone(), 0.0);
        for _ in 0..MOST_PATHS {
            let is_open = |gate: u32| self.volume.gate(gate).width > closed_up_to;
            let Some(sites) = self.shortest(query, &is_open) else { break };
            let crossings =
                self.volume.gates_along(&sites.iter().map(|site| site.position).collect::<Vec<_>>());
            corners.extend(sites);
            let Some(narrowest) = crossings.iter().map(|crossing| crossing.width).reduce(f64::min) else {
                break;
            };
            closed_up_to = WIDER * narrowest;
        }
        Ok(best_path(&AllPairs(corners), objective, query, &ShortestOfBest::Afterward)
            .map_or(known, |(path, _)| path))
    }

    fn refined(&self, refinement: &Refinement) -> Option<Path> {
        let (&Refinement { ref path, narrowest, most_wanted, .. }, volume) = (refinement, &self.volume);
        let is_open = |gate: u32| path.crossings.iter().any(|crossing| crossing.gate == gate as usize);
        let passable = Passable { is_open: &is_open, widest_closed: f64::INFINITY };
        // Widening works best from a path that has most of its clearance already: that of a ball which nearly fills the
        // gate.
        let (ends, large) = ([path.points[0], path.points[path.points.len() - 1]], 0.49 * narrowest);
        let searched = volume.shortest(ends, large.max(path.clearance), passable, f64::INFINITY, &mut 0);
        let mut shapes = searched.iter().chain([&path.points]).flat_map(|points| {
            let widened =
                volume.widened(points, [path.clearance, most_wanted.max(path.clearance)], SLANT, passable);
            [volume.rounded(&widened, most_wanted, SHARPEST_TURN, passable), widened]
        });
        shapes.find_map(|points| refinement.accepted(points))
    }
}

impl Region for InVolume {
    fn volume(&self) -> f64 {
        let (solids, mut random) = (&self.volume.solids, Random::new(0));
        let free = (0..MOST_REJECTED)
            .filter(|_| solids.clearance_at(self.in_airspace(&mut random)) > self.radius)
            .count();
        let fits = f64::from(self.some_centre(0.0).is_some());
        fits * solids.airspace.size().element_product() * free.max(1) as f64 / MOST_REJECTED as f64
    }

    /// Where next to nothing is free, it is the centre of one of the network's balls.
    fn draw(&self, random: &mut Random, _: &mut dyn FnMut(&mut Random) -> f64) -> Site {
        loop {
            crate::interrupt::checkpoint();
            let drawn = (0..MOST_REJECTED).find_map(|_| self.site(Position::of(self.in_airspace(random))));
            if let Some(site) = drawn.or_else(|| self.some_centre(random.unit())) {
                return site;
            }
        }
    }

    fn near(&self, on_path: Position, spread: f64, random: &mut Random) -> Position {
        on_path + random.gaussian().at(random.gaussian().x) * spread
    }
}

/// So few sites that each may be tried with every other.
struct AllPairs(Vec<Site>);

impl Adjacency for AllPairs {
    fn sites(&self) -> &[Site] {
        &self.0
    }

    fn near(&self, _: Option<usize>) -> impl Iterator<Item = u32> {
        0..self.0.len() as u32
    }

    fn is_near_goal(&self, _: usize) -> bool {
        true
    }
}

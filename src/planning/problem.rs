//! All that is known of a query before a planner runs: whether it can be solved, and how well.

use std::sync::Arc;

use super::Optimum;
use super::objective::WidthLimit;
use super::objective::rank::{Listed, Narrowest, PACKED_WIDTHS, Packed, Rank, WidthRanks};
use super::query::PlanQuery;
use super::sampling::Sampler;
use crate::error::{Result, ensure};
use crate::geometry::Position;
use crate::geometry::tolerances::Tolerances;
use crate::passages::Passages;
use crate::path::{self, Path};
use crate::planning::robot_space::{Effort, PlannerSpace, RobotSpace, in_space};
use crate::scene::{ObjectiveKind, Planner, Scene, Settings};
use crate::space::Site;

pub(super) struct Problem {
    pub query: PlanQuery,
    /// The free space of a point robot, in which paths are measured.
    pub point: RobotSpace,
    pub settings: Settings,
    pub limit: WidthLimit,
    pub ranks: Arc<WidthRanks>,
    pub is_reachable: bool,
    /// A path of the best rank; for an objective without ranks, of the best narrowest width.
    pub guide: Option<Vec<Site>>,
    /// Its `cost` is left to whoever has the objective.
    pub optimum: Option<Optimum>,
    pub widest_possible: Option<f64>,
    pub largest_radius: Option<f64>,
    /// Why there is no guide, though there is a path.
    pub fault: Option<String>,
}

/// Checks that the settings are valid, and that the passages are theirs and the scene's.
pub(super) fn ensure_suits(scene: &Scene, passages: &Passages, settings: &Settings) -> Result<()> {
    settings.validate()?;
    let world = &passages.world;
    ensure!(
        (world.bounds, world.altitude, &world.obstacles) == (scene.bounds, scene.altitude, &scene.obstacles)
            && (world.ground, world.resolution) == (scene.ground, scene.resolution)
            && (world.ground_robot, world.bottomless) == (scene.ground_robot, scene.bottomless),
        "the passages were found in another world; find them again for this scene"
    );
    ensure!(
        passages.detection == settings.detection(),
        "the passages were found with another rule or detector than the settings ask for"
    );
    passages.survey()
}

impl Problem {
    /// `objective` is `None` for one of the user's own.
    pub fn new(query: PlanQuery, settings: &Settings, objective: Option<ObjectiveKind>) -> Result<Self> {
        let (free, passages) = (&query.free, &query.free.passages);
        // This comes before the ranks, since it may add gates.
        let is_reachable = in_space!(free, space => space.is_reachable(&query))?;
        let mut problem = Self {
            point: free.with_radius(0.0, &[])?,
            settings: settings.clone(),
            limit: WidthLimit::new(settings.min_width, passages),
            ranks: WidthRanks::new(passages, settings.min_width),
            is_reachable,
            query,
            guide: None,
            optimum: None,
            widest_possible: None,
            largest_radius: None,
            fault: None,
        };
        if !problem.is_reachable {
            problem.find_largest_radius()?;
        } else if let Err(fault) = problem.solve(objective) {
            if settings.planner == Planner::Cells {
                return Err(fault);
            }
            problem.fault = Some(fault.to_string());
        }
        Ok(problem)
    }

    fn tolerances(&self) -> Tolerances {
        Tolerances::of(self.point.passages.world.bounds)
    }

    /// Whether the start and goal are as good as one point.
    pub fn is_trivial(&self) -> bool {
        let length = |sites: &Vec<Site>| path::length(&self.query.cruise(sites));
        self.guide.as_ref().is_some_and(|guide| length(guide) <= self.tolerances().both_stepped())
    }

    /// A cruise alone, with its gates and clearance.
    pub fn measure_cruise(&self, cruise: Vec<Position>) -> Path {
        let clearance = self.point.passages.distances().of_path(&cruise);
        self.query.free.measure(cruise, self.limit, clearance)
    }

    /// The whole path that has this cruise.
    pub fn measure(&self, cruise: &[Position]) -> Path {
        self.query.free.measure(self.query.whole(cruise), self.limit, self.query.clearance_with(cruise))
    }

    /// The last check, by the [distances](crate::space::Distances) to the scene's own obstacles. The ends of a point's
    /// path may touch one.
    pub fn keeps_clear(&self, path: &Path, cruise: &[Position], radius: f64) -> bool {
        let Tolerances { rounding, stand_off, .. } = self.tolerances();
        if radius > 0.0 {
            return path.clearance >= radius - stand_off;
        }
        path.clearance > rounding
            || path::length(cruise) <= self.tolerances().both_stepped()
            || self.point.passages.distances().of_path(&path::off_ends(cruise, stand_off)) > rounding
    }

    /// Draws from where a path can go, and aims at the guide's gates.
    pub fn sampler(&self) -> Sampler {
        let best = self.guide.as_ref().map(|guide| self.measure_cruise(self.query.cruise(guide)));
        Sampler::new(&self.query.free, Some(&self.query), &self.settings, best)
    }

    /// Ranks by the narrowest width alone.
    fn widest(&self) -> Rank<Packed> {
        Rank::new(&WidthRanks::new(&self.point.passages, 0.0), 1)
    }

    fn find_largest_radius(&mut self) -> Result<()> {
        if self.settings.radius > 0.0 {
            let (places, passages, widest) = (self.query.places(), &self.point.passages, self.widest());
            let for_radius = |radius| PlanQuery::new(&self.point, radius, places);
            let at_end = |place| {
                passages.distances().at(place).max(passages.space().largest_at(place, self.settings.radius))
            };
            let point = for_radius(0.0)?;
            if point.blocked_end().is_some() {
                self.largest_radius = Some(0.0);
            } else if point.best_widths(&widest)?.is_some() {
                let largest =
                    point.largest((&widest, 0), at_end(places[0]).min(at_end(places[1])), for_radius)?;
                self.largest_radius = Some(largest.free.radius());
            }
        }
        Ok(())
    }

    fn solve(&mut self, objective: Option<ObjectiveKind>) -> Result<()> {
        let is_exact = objective.is_some_and(ObjectiveKind::is_order_preserving);
        let k = if is_exact { self.settings.ranked_widths() } else { 1 };
        let mut optimum = match k {
            ..=PACKED_WIDTHS => self.solve_rank::<Packed>(k)?,
            _ => self.solve_rank::<Listed>(k)?,
        };
        if let Some(optimum) = optimum.as_mut().filter(|_| objective == Some(ObjectiveKind::Clearance)) {
            self.widen(optimum)?;
        }
        // The exact method never ducks under a gate. If a path may, it can do better, so the optimum is not known.
        if !self.point.rule.open_gates {
            if optimum.as_ref().is_some_and(|optimum| optimum.violations > 0) {
                let widest = self.widest();
                self.widest_possible =
                    self.query.best_widths(&widest)?.and_then(|best| widest.widths(&best).next());
            }
            self.optimum = optimum.filter(|_| is_exact);
        }
        Ok(())
    }

    fn effort(&self) -> Effort {
        if self.settings.planner == Planner::Cells { Effort::Shorten } else { Effort::RankOnly }
    }

    fn solve_rank<L: Narrowest>(&mut self, k: usize) -> Result<Option<Optimum>> {
        let rank = Rank::<L>::new(&self.ranks, k);
        let Some((best, sites)) = self.query.solve(&rank, self.effort())? else { return Ok(None) };
        let points = self.query.whole(&self.query.cruise(self.guide.insert(sites)));
        Ok(Some(Optimum {
            violations: best.violations(),
            narrowest: rank.widths(&best).collect(),
            clearance: None,
            length: (!self.point.passages.world.is_spatial()).then(|| path::length(&points)),
            cost: 0.0,
            points,
        }))
    }

    /// Turns the shortest path into that of the largest robot that has no more violations.
    fn widen(&mut self, optimum: &mut Optimum) -> Result<()> {
        let (query, rank) = (&self.query, (&Rank::new(&self.ranks, 1), optimum.violations));
        let largest = query
            .with_radius(0.0)?
            .largest(rank, query.clearance_at_ends(), |radius| query.with_radius(radius))?;
        let found = largest.solve(&Rank::<Packed>::new(&self.ranks, 0), self.effort())?;
        let follow = |(_, sites): (_, Vec<Site>)| {
            let first = self.query.free.site(sites[0].position)?;
            self.query.free.follow(first, sites[1..].iter().map(|site| site.position))
        };
        if let Some(sites) = found.and_then(follow) {
            optimum.points = query.whole(&query.cruise(self.guide.insert(sites)));
            optimum.length = optimum.length.map(|_| path::length(&optimum.points));
        }
        optimum.clearance = Some(query.clearance_with(&query.cruise_of(&optimum.points)));
        Ok(())
    }
}

//! All that is known of a query before a planner runs: whether it can be solved, and how well.

use std::sync::Arc;

use super::Optimum;
use super::exact::{self, Effort};
use super::objective::WidthLimit;
use super::objective::rank::{Listed, Narrowest, PACKED_WIDTHS, Packed, Rank, WidthRanks};
use super::query::{PlanQuery, RobotSpace};
use super::sampling::Sampler;
use crate::error::{Result, ensure, invalid};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::{self, Path};
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::Site;
use crate::scene::{ObjectiveKind, Planner, Scene, Settings};
use crate::volume::Volume;

pub(super) struct Problem {
    pub query: PlanQuery,
    /// The free space of a point robot, in which paths are measured.
    pub point: RobotSpace,
    pub settings: Settings,
    pub limit: WidthLimit,
    pub ranks: Arc<WidthRanks>,
    /// The connected pieces of free space, and those that hold both a start and a goal.
    pieces: (Regions, Vec<usize>),
    /// A path of the best rank; for an objective without ranks, of the best narrowest width.
    pub guide: Option<Vec<Site>>,
    /// Its `cost` is left to whoever has the objective.
    pub optimum: Option<Optimum>,
    pub widest_possible: Option<f64>,
    pub largest_radius: Option<f64>,
    /// Why there is no guide, though there is a way.
    pub fault: Option<String>,
}

/// Checks that the settings are valid, and that the passages are theirs and the scene's.
pub(super) fn ensure_suits(scene: &Scene, passages: &Passages, settings: &Settings) -> Result<()> {
    settings.validate()?;
    let world = &passages.world;
    ensure!(
        (world.bounds, world.altitude, &world.obstacles) == (scene.bounds, scene.altitude, &scene.obstacles)
            && (world.ground, world.resolution) == (scene.ground, scene.resolution),
        "the passages were found in another world; find them again for this scene"
    );
    ensure!(
        passages.detection == settings.detection(),
        "the passages were found with another rule or detector than the settings ask for"
    );
    Ok(())
}

/// The scene's start and goal, once they and the rest are known to be fit for `point`, a point robot's free space.
pub(super) fn checked_ends(scene: &Scene, point: &RobotSpace, settings: &Settings) -> Result<[Position; 2]> {
    ensure_suits(scene, &point.passages, settings)?;
    let end = |name: &str, end: Option<Position>| {
        let end = end.ok_or_else(|| invalid!("the scene has no {name}; set its {name} field"))?;
        checked_end(name, end, point)
    };
    Ok([end("start", scene.start)?, end("goal", scene.goal)?])
}

/// `point` is the free space of a point robot.
pub(super) fn checked_end(name: &str, end: Position, point: &RobotSpace) -> Result<Position> {
    let world = &point.passages.world;
    ensure!(
        !world.has_slopes(),
        "a plan takes the ground as flat, and this town is on slopes; use a route, or leave out `ground_property`"
    );
    world.validate_end(name, end)?;
    if let Some(index) = point.volume().and_then(|_| point.passages.obstacle_at(end)) {
        let (Position { x, y, z }, obstacle) = (end, world.obstacles[index].label(index));
        return Err(invalid!("the {name} ({x}, {y}, {z}) is inside {obstacle}; move it to free space"));
    }
    ensure!(
        !point.snapped_ends(end).is_empty(),
        "the {name} ({}, {}) is inside the solid, where an obstacle meets another or a wall; move it to free space",
        end.x,
        end.y
    );
    Ok(end)
}

/// A plan ranks its gates, so it cannot go through an opening that is too small to have one.
fn is_joined(volume: &Volume, query: &PlanQuery) -> Result<bool> {
    let (Some(start), Some(goal)) = (query.starts.first(), query.goals.first()) else { return Ok(false) };
    let (ends, radius) = ([start.position, goal.position], query.free.radius);
    let is_joined = volume.joins_by_gates(ends, radius);
    ensure!(
        is_joined || !volume.joins(ends, radius),
        "the only way is through an opening narrower than the resolution, {}; give a smaller `resolution`, or for a map `smallest_opening`",
        crate::figures::brief(volume.resolution())
    );
    Ok(is_joined)
}

impl RobotSpace {
    /// The path with its gates, which are those that a point meets, counted as for this robot.
    pub fn measure(&self, points: Vec<Position>, limit: WidthLimit) -> Path {
        let crossings = match self.volume() {
            Some(volume) => volume.crossings(&points).0,
            None => path::crossings(&points, &self.passages.space, &self.counting),
        };
        Path {
            length: path::length(&points),
            violations: crossings.iter().filter(|crossing| limit.is_broken_by(crossing.width)).count(),
            clearance: self.passages.clearance().of_path(&points),
            crossings,
            points,
        }
    }
}

impl Problem {
    /// `objective` is `None` for one of the user's own.
    pub fn new(query: PlanQuery, settings: &Settings, objective: Option<ObjectiveKind>) -> Result<Self> {
        let (free, passages) = (&query.free, &query.free.passages);
        let highest_roof = if passages.world.is_spatial() { free.counting.ceiling.next_down() } else { 0.0 };
        let pieces = Regions::flood(&free.space, highest_roof, |_| true);
        let pieces_of =
            |sites: &[Site]| sites.iter().filter_map(|site| pieces.of(site.triangle)).collect::<Vec<_>>();
        let shared = match free.volume() {
            Some(volume) => Vec::from_iter(is_joined(volume, &query)?.then_some(0)),
            None => {
                let at_goal = pieces_of(&query.goals);
                pieces_of(&query.starts).into_iter().filter(|piece| at_goal.contains(piece)).collect()
            }
        };
        let mut problem = Self {
            point: free.with_radius(0.0, &[])?,
            settings: settings.clone(),
            limit: WidthLimit::new(settings.min_width, passages),
            ranks: WidthRanks::new(passages, settings.min_width),
            pieces: (pieces, shared),
            query,
            guide: None,
            optimum: None,
            widest_possible: None,
            largest_radius: None,
            fault: None,
        };
        if !problem.is_reachable() {
            problem.find_largest_radius()?;
        } else if let Err(fault) = problem.solve(objective) {
            if settings.planner == Planner::Cells {
                return Err(fault);
            }
            problem.fault = Some(fault.to_string());
        }
        Ok(problem)
    }

    pub fn is_reachable(&self) -> bool {
        !self.pieces.1.is_empty()
    }

    /// The start and goal are as good as one point.
    pub fn is_trivial(&self) -> bool {
        let length = |sites: &Vec<Site>| path::length(&self.query.points(sites));
        self.guide.as_ref().is_some_and(|guide| length(guide) <= 4.0 * self.point.stand_off())
    }

    pub fn measure(&self, points: Vec<Position>) -> Path {
        self.query.free.measure(points, self.limit)
    }

    /// The last check, by distances that share nothing with the planners' mesh. The ends may touch an obstacle.
    pub fn keeps_clear(&self, path: &Path, radius: f64) -> bool {
        let (passages, stand_off) = (&self.point.passages, self.point.stand_off());
        let rounding = passages.world.bounds.rounding();
        if radius > 0.0 {
            return path.clearance >= radius - stand_off;
        }
        path.clearance > rounding
            || path.length <= 4.0 * stand_off
            || passages.clearance().of_path(&path::off_ends(&path.points, stand_off)) > rounding
    }

    /// Draws from where a path can go, and aims at the guide's gates.
    pub fn sampler(&self) -> Sampler {
        let (pieces, shared) = &self.pieces;
        let route = self.guide.as_ref().map(|guide| self.measure(self.query.points(guide)));
        let is_wanted = |triangle| pieces.of(triangle).is_some_and(|piece| shared.contains(&piece));
        Sampler::new(&self.query.free, &self.settings, is_wanted, route)
    }

    /// Ranks by the narrowest width alone.
    fn widest(&self) -> Rank<Packed> {
        Rank::new(&WidthRanks::new(&self.point.passages, 0.0), 1)
    }

    fn find_largest_radius(&mut self) -> Result<()> {
        if self.settings.radius > 0.0 {
            let (point, widest) = (self.query.with_radius(0.0)?, self.widest());
            if exact::best_widths(&point, &widest)?.is_some() {
                self.largest_radius = Some(exact::largest_radius(&point, &widest, 0)?.free.radius);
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
        // A path that may duck under gates can do better than the sealed optimum.
        if !self.point.counting.open_gates {
            if optimum.as_ref().is_some_and(|optimum| optimum.violations > 0) {
                let widest = self.widest();
                self.widest_possible =
                    exact::best_widths(&self.query, &widest)?.and_then(|best| widest.widths(&best).next());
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
        let Some((best, sites)) = exact::solve(&self.query, &rank, self.effort())? else { return Ok(None) };
        let points = self.query.points(self.guide.insert(sites));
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
        let point = self.query.with_radius(0.0)?;
        let largest = exact::largest_radius(&point, &Rank::new(&self.ranks, 1), optimum.violations)?;
        let found = exact::solve(&largest, &Rank::<Packed>::new(&self.ranks, 0), self.effort())?;
        let follow = |(_, sites): (_, Vec<Site>)| {
            let first = self.query.free.site(sites[0].position)?;
            self.query.free.follow(first, sites[1..].iter().map(|site| site.position))
        };
        if let Some(sites) = found.and_then(follow) {
            optimum.points = self.query.points(self.guide.insert(sites));
            optimum.length = optimum.length.map(|_| path::length(&optimum.points));
        }
        optimum.clearance = Some(self.point.passages.clearance().of_path(&optimum.points));
        Ok(())
    }
}

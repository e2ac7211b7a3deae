//! Which vertices a new one may be joined to.

use std::f64::consts::{E, PI};

use crate::geometry::Position;
use crate::geometry::kd_tree::{Found, KdTree};
use crate::planning::robot_space::RobotSpace;
use crate::scene::{Planner, Settings};
use crate::space::Site;

/// How far above Karaman and Frazzoli's bounds for asymptotic optimality the radius and k are.
const MARGIN: f64 = 1.03;
/// The same for the radius of a roadmap, which has no later rewiring to straighten its paths.
const ROADMAP_MARGIN: f64 = 1.3;

/// The radius and k are recomputed each time that this many vertices have been added.
const BATCH: usize = 32;

pub(crate) struct Neighbours {
    index: KdTree,
    count: usize,
    dimensions: f64,
    /// The radius is this times (ln n / n) to the power of 1 / dimensions.
    gamma: f64,
    max_radius: f64,
    radius: f64,
    /// How many nearest vertices to take, if not those within the radius.
    k: Option<usize>,
    pub step: f64,
}

impl Neighbours {
    pub fn new(free: &RobotSpace, settings: &Settings, free_volume: f64) -> Self {
        let world = &free.passages.world;
        // The volume of the unit ball is π in 2D and 4π/3 in 3D.
        let dimensions = world.dimensions() as f64;
        let unit_ball = (dimensions + 1.0) * PI / 3.0;
        let step = settings.step.unwrap_or(world.bounds.diagonal() / 12.0);
        let steers = settings.planner != Planner::PrmStar || settings.paper;
        let mut neighbours = Self {
            index: KdTree::new(),
            count: 0,
            dimensions,
            gamma: if settings.planner == Planner::RrtStar { MARGIN } else { ROADMAP_MARGIN }
                * libm::pow(2.0 * (1.0 + 1.0 / dimensions) * free_volume / unit_ball, 1.0 / dimensions),
            max_radius: if steers { step } else { f64::INFINITY },
            radius: 0.0,
            k: settings.k_nearest.then_some(0),
            step,
        };
        neighbours.update_radius_and_k();
        neighbours
    }

    fn radius_at(&self, count: usize) -> f64 {
        let count = count.max(3) as f64;
        self.max_radius.min(self.gamma * libm::pow(libm::log(count) / count, 1.0 / self.dimensions))
    }

    fn update_radius_and_k(&mut self) {
        self.radius = self.radius_at(self.count);
        let k = || MARGIN * E * (1.0 + 1.0 / self.dimensions) * libm::log(self.count.max(3) as f64);
        self.k = self.k.map(|_| k().ceil() as usize);
    }

    #[inline]
    pub fn insert(&mut self, position: Position, id: u32) {
        self.index.insert(position, id);
        self.count += 1;
        if self.count.is_multiple_of(BATCH) {
            self.update_radius_and_k();
        }
    }

    /// Replaces `found` with the neighbours of `position`.
    #[inline]
    pub fn of(&self, position: Position, found: &mut Vec<Found>) {
        match self.k {
            Some(k) => self.index.nearest(position, k, found),
            None => self.index.within(position, self.radius, found),
        }
    }

    /// Which of the `sites` an end of a query is joined to: those that had it within their radius when they were
    /// added. So a roadmap that grows never loses a path.
    pub fn of_end(&self, end: Position, sites: &[Site]) -> Vec<u32> {
        let in_batch = |(batch, first): (&[Site], u32)| {
            let limit = self.radius_at(first as usize).powi(2);
            let near =
                batch.iter().zip(first..).filter(|(site, _)| site.position.distance_squared(end) <= limit);
            near.map(|(_, id)| id).collect::<Vec<_>>()
        };
        sites.chunks(BATCH).zip((0..).step_by(BATCH)).flat_map(in_batch).collect()
    }

    /// The site at most a step from the nearest vertex toward `target`, and that vertex. `found` is replaced with the
    /// site's neighbours, among which the nearest vertex always is.
    #[inline]
    pub fn steer(
        &self,
        target: Site,
        free: &RobotSpace,
        site_of: impl Fn(u32) -> Site,
        found: &mut Vec<Found>,
    ) -> Option<(Site, Found)> {
        // Once the graph has spread, the target's neighbours include its nearest vertex, so one query is enough.
        self.of(target.position, found);
        if found.is_empty() {
            self.index.nearest(target.position, 1, found);
        }
        let nearest = *found.iter().min_by_key(|entry| entry.distance_squared.to_bits())?;
        let distance = nearest.distance_squared.sqrt();
        if distance <= self.step {
            return (distance > 0.0).then_some((target, nearest));
        }
        let site = free.site(site_of(nearest.id).position.lerp(target.position, self.step / distance))?;
        let distance_squared = site_of(nearest.id).position.distance_squared(site.position);
        let nearest = Found { distance_squared, ..nearest };
        self.of(site.position, found);
        if !found.iter().any(|entry| entry.id == nearest.id) {
            found.push(nearest);
        }
        found.iter().all(|entry| entry.distance_squared > 0.0).then_some((site, nearest))
    }
}

//! A start and a goal for a volume that has none.

use std::f64::consts::TAU;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Ball, Volume, in_parallel};
use crate::geometry::random::Random;
use crate::geometry::sets::Sets;
use crate::geometry::vector::Vector;
use crate::geometry::{Point, Position};
use crate::limits;

/// How many places are sampled, and how many horizontal rays are cast from each.
const PLACES: usize = 2000;
const DIRECTIONS: u32 = 8;

impl Volume {
    /// Two places far apart, with ample clearance, that a robot of this radius can fly between. They are among the
    /// obstacles, as indoors, and not in the strip between those and the walls of the world.
    pub fn far_ends(&self, radius: f64) -> Option<[Position; 2]> {
        let (network, least) = (&self.network, radius.max(self.resolution()));
        let (all, _) = network.all_balls(network.class_for(least), limits::SURVEY_TILES);
        let wide_links = |&ball: &u32| {
            network
                .edges(ball)
                .filter(|edge| edge.straight_clearance() >= least)
                .map(|edge| edge.ends())
                .collect::<Vec<_>>()
        };
        let mut joined = Sets::new(all.iter().max().map_or(0, |&last| last as usize + 1));
        in_parallel(&all, None, wide_links).into_iter().flatten().for_each(|ends| joined.join(ends));
        // Places are sampled uniformly. The network's balls are biased: a room can have one, and a narrow gap hundreds.
        let (mut random, airspace) = (Random::new(0), self.solids.airspace);
        let anywhere = |_| airspace.min + airspace.size() * Vector::from([(); 3].map(|()| random.unit()));
        let own = all.iter().step_by(all.len().div_ceil(PLACES / 20).max(1)).map(|&ball| network.ball(ball));
        let places = (0..20 * PLACES).map(anywhere).map(|centre| self.solids.ball_at(centre));
        let mut balls: Vec<_> = places.filter(|ball| ball.radius >= least).take(PLACES).chain(own).collect();
        let largest = balls.iter().fold(0.0, |largest, ball| ball.radius.max(largest));
        balls.retain(|ball| ball.radius >= (2.0 * least).min(largest / 2.0).max(radius));
        let listed: FxHashSet<_> = all.iter().copied().collect();
        let rate = |&ball: &Ball| {
            let access = network.access(ball.centre).filter(|access| access.clearance >= radius)?;
            listed.contains(&access.ball).then(|| (access.ball, ball, self.enclosure(ball)))
        };
        let rated = in_parallel(&balls, None, rate).into_iter().flatten();
        let mut rated: Vec<_> =
            rated.map(|(near, ball, enclosure)| (joined.find(near), ball, enclosure)).collect();

        // Choose a connected component by enclosure and by size, since the inside of a crate is as enclosed as a room.
        // Then keep its most enclosed places, and of those the half with most clearance.
        let mut scores = FxHashMap::<u32, f64>::default();
        for &(part, ball, enclosure) in &rated {
            *scores.entry(part).or_default() += ball.radius * f64::from(1 + enclosure.pow(4));
        }
        let best =
            rated.iter().map(|rated| rated.0).max_by(|one, other| scores[one].total_cmp(&scores[other]))?;
        rated.retain(|&(part, ..)| part == best);
        rated.sort_by_key(|&(.., enclosure)| std::cmp::Reverse(enclosure));
        let enough = rated.get(rated.len() / 10)?.2.saturating_sub(1);
        rated.truncate(rated.partition_point(|&(.., enclosure)| enclosure >= enough).max(2));
        rated.sort_by(|one, other| other.1.radius.total_cmp(&one.1.radius));
        rated.truncate(rated.len().div_ceil(2).max(2));

        let furthest = |from: Vector, is_wanted: &dyn Fn(Vector) -> bool| {
            let centres = rated.iter().map(|(_, ball, _)| ball.centre).filter(|&at| is_wanted(at));
            centres.max_by(|one, other| one.distance(from).total_cmp(&other.distance(from)))
        };
        let one = furthest(rated[0].1.centre, &|_| true)?;
        // Prefer a goal that is out of sight, since a straight path demonstrates nothing.
        let is_hidden = |at: Vector| self.solids.first_hit([one, at]).is_some();
        let other = furthest(one, &is_hidden).or_else(|| furthest(one, &|_| true))?;
        Some(if one.x <= other.x { [one, other] } else { [other, one] }.map(Position::of))
    }

    /// How many horizontal rays hit an obstacle before a wall of the world.
    fn enclosure(&self, ball: Ball) -> u32 {
        let reach = Point::new(self.solids.airspace.size().length(), 0.0);
        let meets = |turn: &u32| {
            let ray = reach.turned(TAU * (f64::from(*turn) + 0.25) / f64::from(DIRECTIONS)).at(0.0).vector();
            let hit = self.solids.first_hit([ball.centre, ball.centre + ray]);
            hit.is_some_and(|hit| self.solids.owner(hit.piece).obstacle().is_some())
        };
        (0..DIRECTIONS).filter(meets).count() as u32
    }
}

//! Which end of a query is shut in, and by what, when not even a point gets from one to the other.

use std::f64::consts::TAU;

use super::BallSearch;
use crate::geometry::{Point, Position};
use crate::space::{Space, Which};

/// How many horizontal rays look for what shuts an end in.
const RAYS: u32 = 6;
/// Along a ray, each place that is tried is this fraction as far from the end as the last.
const NEARER: f64 = 0.8;
/// The most places on one ray, and the steps of a bisection.
const STEPS: usize = 40;
/// The places that stand for the outside are this fraction of the world's size within its bounds.
const INSET: f64 = 1e-3;
const MOST_NAMED: usize = 3;

/// The sentence that ends "No route exists: ". `ends` are free positions that nothing joins.
pub(crate) fn why_cut_off(space: &Space, search: &dyn BallSearch, ends: [(Which, Position); 2]) -> String {
    if space.world.ground_robot.is_some() {
        return format!("no floor leads from the {} to the {}.", ends[0].0, ends[1].0);
    }
    let cause = format!("obstacles cut the {} off from the {}.", ends[1].0, ends[0].0);
    let enclosures = ends.map(|(which, at)| Some((which, Probe { space, search, end: at }.enclosure()?)));
    // In a map with walls all round, both are shut in. The smaller place is the one that the user did not mean.
    let smaller = enclosures.into_iter().flatten().min_by(|one, other| one.1.size.total_cmp(&other.1.size));
    let Some((which, Enclosure { obstacles, .. })) = smaller else { return cause };
    let mut names: Vec<_> =
        obstacles.iter().take(MOST_NAMED).map(|&index| space.world.obstacles[index].label(index)).collect();
    names.extend((obstacles.len() > MOST_NAMED).then(|| "others".into()));
    let Some(last) = names.pop() else { return format!("{cause} The {which} is shut in.") };
    let first = if names.is_empty() { String::new() } else { names.join(", ") + " and " };
    format!("{cause} The {which} is shut in by {first}{last}.")
}

struct Enclosure {
    /// Some of those that bound it.
    obstacles: Vec<usize>,
    /// In proportion to its area, or in 3D to its volume.
    size: f64,
}

struct Probe<'a> {
    space: &'a Space,
    search: &'a dyn BallSearch,
    end: Position,
}

impl Probe<'_> {
    /// `None` if the end can reach the edge of the world.
    fn enclosure(&self) -> Option<Enclosure> {
        let (bounds, shares) = (self.space.world.bounds, [INSET, 0.5, 1.0 - INSET]);
        let grid =
            shares.into_iter().flat_map(|x| shares.map(|y| (x, y))).filter(|&place| place != (0.5, 0.5));
        let mut outside =
            grid.map(|(x, y)| bounds.min + Point::new(x * bounds.size().x, y * bounds.size().y));
        if outside.any(|point| self.reaches(point.at(self.space.band.1))) {
            return None;
        }
        // From the floor itself, the nearest solid would be the floor.
        let raised =
            Position { z: (self.end.z + INSET * bounds.diagonal()).min(self.space.band.1), ..self.end };
        let from = Some(raised).filter(|&raised| self.reaches(raised)).unwrap_or(self.end);
        let [bottom, top] = [self.space.world.ground, self.space.band.1]
            .map(|z| self.last_free([from, Position { z, ..from }]).z);
        let height = (top - bottom).max(self.space.tolerances.stand_off);
        let mut enclosure = Enclosure { obstacles: Vec::new(), size: 0.0 };
        for ray in 0..RAYS {
            // Off the axes, so that no ray runs along a wall.
            let hit = self.limit_towards(
                from,
                Point::new(1.0, 0.0).turned(TAU * (f64::from(ray) + 0.1) / f64::from(RAYS)),
            );
            let obstacle = self.space.distances().nearest_obstacle(hit);
            enclosure.size += hit.distance_squared(from) * height;
            enclosure.obstacles.extend(obstacle.filter(|index| !enclosure.obstacles.contains(index)));
        }
        enclosure.obstacles.sort_unstable();
        Some(enclosure)
    }

    fn clearance(&self, at: Position, enough: f64) -> f64 {
        if self.space.world.bounds.contains(at.ground()) {
            self.space.free.clearance([at; 2], enough)
        } else {
            0.0
        }
    }

    fn reaches(&self, at: Position) -> bool {
        let least = self.space.tolerances.stepped();
        self.clearance(at, least) >= least && self.search.seems_to_join([self.end, at])
    }

    /// A position beside the solid that ends the enclosure in a direction. It starts from the furthest place there that
    /// can be reached, so that the furniture in a room is not taken for its walls.
    fn limit_towards(&self, from: Position, direction: Point) -> Position {
        let (diagonal, along) = (self.space.world.bounds.diagonal(), direction.at(0.0));
        let distances = std::iter::successors(Some(diagonal), |distance| Some(NEARER * distance));
        let furthest =
            distances.take(STEPS).map(|distance| from + along * distance).find(|&at| self.reaches(at));
        self.last_free([furthest.unwrap_or(from), from + along * diagonal])
    }

    /// Where a move from a free position first meets the solid, or else its end.
    fn last_free(&self, [mut free, mut blocked]: [Position; 2]) -> Position {
        let least = self.space.tolerances.stand_off;
        for _ in 0..STEPS {
            let middle = free.lerp(blocked, 0.5);
            let is_free = self.space.world.bounds.contains(middle.ground())
                && self.space.free.clearance([free, middle], least) >= least;
            *(if is_free { &mut free } else { &mut blocked }) = middle;
        }
        free
    }
}

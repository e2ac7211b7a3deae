//! The last check of a finished path, by its distance to the scene's own obstacles.
//!
//! In the plane this is independent of the search, which walks a triangulation. Over prisms, smoothing and the margin
//! use these same distances, and in a volume the whole search does. There the check catches a fault in a search, but
//! not a fault in the distances, which the tests compare with brute force instead.

use std::ops::Range;

use super::Space;
use crate::geometry::Position;

/// Distances from free positions to the obstacles and walls. The ground counts only in a volume.
pub(crate) trait Distances {
    /// The least distance along a move, or `enough` if that is less. A small `enough` is quicker. It is 0, to within
    /// rounding, if the move enters an obstacle.
    fn along_below(&self, from: Position, to: Position, enough: f64) -> f64;

    /// The same for a take-off, ignoring the surface that it stands on, which is at z = `level`.
    fn of_take_off(&self, take_off: &[Position], level: f64, enough: f64) -> f64;

    /// The distance from a free position to the obstacles alone. It may be beyond the walls.
    fn to_obstacles(&self, position: Position) -> f64;

    /// The index of the obstacle that is nearest to a free position. `None` if a wall, or a ground that counts, is
    /// nearer.
    fn nearest_obstacle(&self, position: Position) -> Option<usize>;

    /// [`Distances::is_kept`], if there is a quicker way to tell than one move at a time.
    fn is_kept_in_bulk(&self, _points: &[Position], _least: f64) -> Option<bool> {
        None
    }

    fn at(&self, position: Position) -> f64 {
        self.along(position, position)
    }

    fn along(&self, from: Position, to: Position) -> f64 {
        self.along_below(from, to, f64::INFINITY)
    }

    fn of_path(&self, points: &[Position]) -> f64 {
        let first = points.first().map_or(f64::INFINITY, |&first| self.at(first));
        points.windows(2).fold(first, |least, pair| self.along_below(pair[0], pair[1], least))
    }

    /// Whether a path keeps `least` from the solid.
    fn is_kept(&self, points: &[Position], least: f64) -> bool {
        let mut moves = points.iter().zip(&points[usize::from(points.len() > 1)..]);
        self.is_kept_in_bulk(points, least)
            .unwrap_or_else(|| moves.all(|(&from, &to)| self.along_below(from, to, least) >= least))
    }
}

impl Space {
    /// The distance from any position to the solid and the ground; 0 inside them. Bounds that can grow do not count.
    pub fn clearance_at(&self, at: Position) -> f64 {
        let (world, above_ground) = (&self.world, self.above_ground(at).max(0.0));
        if !world.has_open_bounds() {
            return self.free.clearance([at; 2], above_ground);
        }
        // Only the space within the bounds is indexed, but a zone to keep out of may reach beyond them.
        let is_inside = match world.bounds.distance_to_border(at.ground()) > self.tolerances.stand_off {
            true => self.free.clearance([at; 2], self.tolerances.rounding) == 0.0,
            false => world.prism_holding(at).is_some(),
        };
        if is_inside { 0.0 } else { self.distances().to_obstacles(at).min(above_ground) }
    }

    /// The least distance from a take-off to all but the surface that it [stands on](Space::footing), or `enough` if
    /// that is less. If it begins in the air, everything counts.
    pub fn take_off_clearance(&self, take_off: &[Position], enough: f64) -> f64 {
        // The surface's height and the obstacle's may differ by rounding.
        let level = self.footing(take_off[0]).map(|surface| surface + self.tolerances.touching);
        match level {
            Some(level) => self.distances().of_take_off(take_off, level, enough),
            None => take_off.array_windows().fold(enough, |least, &along| self.free.clearance(along, least)),
        }
    }

    /// Whether a whole path keeps `radius` from everything but the surfaces that its take-off and landing stand on.
    /// `cruise` is the range of the points from the top of the one to the top of the other.
    pub fn keeps_radius(&self, points: &[Position], cruise: Range<usize>, radius: f64) -> bool {
        let least = radius - self.tolerances.tie();
        if least <= 0.0 {
            return true;
        }
        let landing: Vec<_> = points[cruise.end - 1..].iter().rev().copied().collect();
        let is_clear = |climb: &[Position]| climb.len() < 2 || self.take_off_clearance(climb, least) >= least;
        points[cruise.clone()].iter().all(|&point| self.above_ground(point) >= least)
            && self.distances().is_kept(&points[cruise.clone()], least)
            && is_clear(&points[..=cruise.start])
            && is_clear(&landing)
    }
}

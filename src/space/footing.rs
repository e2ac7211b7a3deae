//! Whether a robot stands on a surface or is in the air. Only a surface that it stands on may be nearer than its radius.

use std::f64::consts::TAU;

use super::Space;
use crate::geometry::{Point, Position};

/// A surface bears a robot if it goes on this many radii to every side, which is about where a drone has its feet.
const FEET: f64 = 0.5;
/// How many directions are tried.
const DIRECTIONS: u32 = 8;
/// The most that such a surface may rise or fall for each unit of distance: a little over 20°.
const STEEPEST: f64 = 0.4;

impl Space {
    /// The z of the surface that a robot at a free position stands on. It does if the position lies on that surface, or
    /// has only the ground under it. `None` if it is in the air over an obstacle, which may be a mere wire.
    pub fn footing(&self, at: Position) -> Option<f64> {
        let surface = self.surface_under(at);
        (self.lies_at(at, surface) || self.is_ground(at.ground(), surface)).then_some(surface)
    }

    fn lies_at(&self, at: Position, surface: f64) -> bool {
        at.z - surface <= self.tolerances.stepped()
    }

    fn is_ground(&self, point: Point, surface: f64) -> bool {
        surface <= self.ground_at(point) + self.tolerances.stepped()
    }

    /// Whether a free position lies on the ground or on top of an obstacle.
    pub(super) fn is_on_surface(&self, at: Position) -> bool {
        self.lies_at(at, self.surface_under(at))
    }

    /// Whether a robot at a free position is flying already, and so needs no take-off.
    pub(super) fn is_aloft(&self, at: Position, radius: f64) -> bool {
        let surface = self.surface_under(at);
        at.z >= self.band_at(at.ground()).0
            && !self.lies_at(at, surface)
            && self.tolerances.fits(at.z - surface, radius)
    }

    /// Whether the surface under a free position is wide and level enough to put a robot down on. A surface that the
    /// user has chosen is taken on trust; this is for one that the library chooses.
    pub fn bears(&self, at: Position, radius: f64) -> bool {
        let (surface, reach) = (self.surface_under(at), FEET * radius);
        let is_level_towards = |turn: u32| {
            let foot =
                at.ground() + Point::new(reach, 0.0).turned(TAU * f64::from(turn) / f64::from(DIRECTIONS));
            let step = STEEPEST * reach + self.tolerances.stepped();
            self.world.bounds.contains(foot)
                && (self.surface_under(foot.at((surface + step).min(self.band.1))) - surface).abs() <= step
        };
        self.is_ground(at.ground(), surface) || (0..DIRECTIONS).all(is_level_towards)
    }

    /// The position on the obstacle below, if it is too low over that for the robot to hover. Otherwise the same.
    pub(super) fn put_down(&self, at: Position, radius: f64) -> Position {
        if !self.world.is_flown() || !self.world.bounds.contains(at.ground()) {
            return at;
        }
        let surface = self.surface_under(at);
        let is_too_low = at.z > surface && !self.tolerances.fits(at.z - surface, radius);
        if is_too_low && !self.is_ground(at.ground(), surface) { Position { z: surface, ..at } } else { at }
    }
}

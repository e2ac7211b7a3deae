//! A place that a route must pass.

use crate::geometry::{Point, Position};

/// A place that a route passes on its way, with the margin kept through it.
///
/// ```
/// use ptopp::{Position, Stop};
///
/// assert_eq!(Stop::new((4.0, 2.0)).z, None);
/// assert_eq!(Stop::from(Position::new(4.0, 2.0, 30.0)).z, Some(30.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// The place, seen from above.
    pub at: Point,
    /// Its height. With `None` it is passed in flight, at any height in the altitude band.
    pub z: Option<f64>,
    /// The way that a [vehicle](crate::Vehicle) faces there, in radians counter-clockwise from the x axis. With `None`,
    /// any heading will do.
    pub yaw: Option<f64>,
}

impl Stop {
    /// A stop at any height.
    pub fn new(at: impl Into<Point>) -> Self {
        Self { at: at.into(), z: None, yaw: None }
    }

    /// The same with a heading.
    #[must_use]
    pub fn facing(self, yaw: f64) -> Self {
        Self { yaw: Some(yaw), ..self }
    }

    pub(crate) fn is_finite(&self) -> bool {
        [self.at.x, self.at.y].iter().chain(&self.z).chain(&self.yaw).all(|number| number.is_finite())
    }

    /// At a position, or if its height is not to be used, only at its place from above.
    pub(crate) fn at(position: Position, has_height: bool) -> Self {
        Self { z: has_height.then_some(position.z), ..position.into() }
    }

    /// From two numbers or three.
    pub(crate) fn of(numbers: &[f64]) -> Self {
        Self { at: Point::new(numbers[0], numbers[1]), z: numbers.get(2).copied(), yaw: None }
    }
}

impl From<Position> for Stop {
    fn from(position: Position) -> Self {
        Self { at: position.ground(), z: Some(position.z), yaw: None }
    }
}

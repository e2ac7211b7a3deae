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
}

impl Stop {
    /// A stop at any height.
    pub fn new(at: impl Into<Point>) -> Self {
        Self { at: at.into(), z: None }
    }

    pub(crate) fn is_finite(&self) -> bool {
        [self.at.x, self.at.y].iter().chain(&self.z).all(|number| number.is_finite())
    }

    /// From two numbers or three.
    pub(crate) fn of(numbers: &[f64]) -> Self {
        Self { at: Point::new(numbers[0], numbers[1]), z: numbers.get(2).copied() }
    }
}

impl From<Position> for Stop {
    fn from(position: Position) -> Self {
        Self { at: position.ground(), z: Some(position.z) }
    }
}

//! Points, polygons, exact predicates, the triangle mesh and the spatial index.

pub(crate) mod dice;
mod point;
pub(crate) mod polygon;
pub(crate) mod predicates;
pub(crate) mod segment;

pub use point::{Bounds, Point, Position};

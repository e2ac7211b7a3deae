//! Points, polygons, exact predicates, the triangle mesh and the spatial index.

pub(crate) mod box_tree;
pub(crate) mod builder;
pub(crate) mod convex;
mod crossings;
pub(crate) mod frame;
pub(crate) mod hull;
pub(crate) mod kd_tree;
pub(crate) mod mesh;
mod point;
pub(crate) mod polygon;
pub(crate) mod predicates;
pub(crate) mod random;
pub(crate) mod region;
pub(crate) mod rows;
pub(crate) mod segment;
pub(crate) mod sets;
pub(crate) mod sweep;
pub(crate) mod tolerances;
pub(crate) mod twist;
pub(crate) mod vector;

pub use point::{Bounds, Point, Position};

/// The one of some things whose `height` is nearest to `z`.
pub(crate) fn nearest_in_height<T>(
    all: impl IntoIterator<Item = T>,
    z: f64,
    height: impl Fn(&T) -> f64,
) -> Option<T> {
    all.into_iter().min_by(|one, other| (height(one) - z).abs().total_cmp(&(height(other) - z).abs()))
}

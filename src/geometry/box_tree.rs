//! Finding the rectangles that meet another.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use super::Bounds;

/// A bounding volume hierarchy of rectangles of any mix of sizes, numbered in the order given.
pub(crate) struct BoxTree(Bvh);

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        Self(Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes.into_iter().map(slab).collect::<Vec<_>>()))
    }

    /// Whether `holds` for the number of any rectangle that meets `area`.
    pub fn any_meeting(&self, area: Bounds, holds: impl Fn(usize) -> bool) -> bool {
        self.0.intersect_aabb(&slab(area)).any(|index| holds(index as usize))
    }
}

/// The tree is balanced by volume, so a rectangle needs a thickness.
fn slab(Bounds { min, max }: Bounds) -> Aabb {
    Aabb::new(Vector::new(min.x, min.y, 0.0), Vector::new(max.x, max.y, f64::EPSILON))
}

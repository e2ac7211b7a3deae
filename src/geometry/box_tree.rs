//! Finding the rectangles, or the boxes in space, that meet another.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy, BvhNode};

use super::vector::Extent;
use super::{Bounds, Point};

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

    /// The numbers of the rectangles that `is_wanted`, which must hold for any rectangle around one of them too.
    pub fn within(&self, is_wanted: impl Fn(Bounds) -> bool) -> impl Iterator<Item = usize> {
        let is_wanted = move |node: &BvhNode| {
            is_wanted(Bounds::new((node.mins().x, node.mins().y), (node.maxs().x, node.maxs().y)))
        };
        self.0.leaves(is_wanted).map(|leaf| leaf as usize)
    }

    /// The number of the thing that is nearest to `point`, given the `distance` to each. Each is within its rectangle.
    pub fn nearest(&self, point: Point, distance: impl Fn(usize) -> f64) -> Option<usize> {
        let at = Vector::new(point.x, point.y, 0.0);
        let found = self.0.find_best(
            f64::MAX,
            |node, _| (node.mins() - at).max(at - node.maxs()).max(Vector::ZERO).length(),
            |leaf, _| Some(distance(leaf as usize)),
        );
        found.map(|(leaf, _)| leaf as usize)
    }
}

/// The tree is balanced by volume, so a rectangle needs a thickness.
fn slab(Bounds { min, max }: Bounds) -> Aabb {
    Aabb::new(Vector::new(min.x, min.y, 0.0), Vector::new(max.x, max.y, f64::EPSILON))
}

/// The same for upright boxes in space.
pub(crate) struct ExtentTree(Bvh);

impl ExtentTree {
    /// A box that is flat is given the `thickness`, so that the tree is balanced.
    pub fn new(boxes: impl IntoIterator<Item = Extent>, thickness: f64) -> Self {
        let thick = |Extent { min, max }| Aabb::new(min, max.max(min + thickness));
        Self(Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes.into_iter().map(thick).collect::<Vec<_>>()))
    }

    /// The numbers of the boxes that meet `extent`, and perhaps of some that are within the thickness of it.
    pub fn meeting(&self, extent: Extent) -> impl Iterator<Item = usize> {
        let meets = move |node: &BvhNode| extent.meets(Extent { min: node.mins(), max: node.maxs() });
        self.0.leaves(meets).map(|leaf| leaf as usize)
    }
}

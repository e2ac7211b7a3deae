//! The solid round a [`Clearing`], found by walking the mesh outward from its seed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::Navmesh;
use crate::geometry::mesh::{Edge, Triangle};
use crate::geometry::vector::Vector;
use crate::geometry::{Point, Position, polygon, segment};
use crate::space::{Clearing, ConvexSolid};

/// A segment or a triangle, raised between two heights.
struct Upright<const CORNERS: usize> {
    /// A segment has the free side on its left. A triangle is counter-clockwise.
    corners: [Point; CORNERS],
    heights: [f64; 2],
}

impl<const CORNERS: usize> ConvexSolid for Upright<CORNERS> {
    fn distance_to(&self, point: Vector) -> (f64, Vector) {
        let (at, sides) = (Position::of(point).ground(), || polygon::sides(&self.corners));
        let is_over = CORNERS > 2 && sides().all(|[from, to]| (to - from).cross(at - from) >= 0.0);
        // Measured from the point, since far from the origin a tiny gap would lose its direction.
        let from_side = |side: [Point; 2]| -segment::nearest(side.map(|end| end - at), Point::default());
        let gaps = sides().take(if CORNERS > 2 { CORNERS } else { 1 }).map(from_side);
        let aside = gaps.min_by(|one, other| one.length_squared().total_cmp(&other.length_squared()));
        let aside = aside.filter(|_| !is_over).unwrap_or_default();
        let gap = aside.at((point.z - self.heights[1]).max(0.0)).vector();
        let on_contact = || match CORNERS {
            2 => (self.corners[1] - self.corners[0]).unit().left().at(0.0).vector(),
            _ => Vector::Z,
        };
        (gap.length(), gap.try_normalize().unwrap_or_else(on_contact))
    }

    #[inline]
    fn support(&self, direction: Vector) -> f64 {
        let level = self.corners.iter().map(|corner| corner.x * direction.x + corner.y * direction.y);
        level.fold(f64::MIN, f64::max) + direction.z * self.heights[usize::from(direction.z > 0.0)]
    }
}

impl Navmesh {
    /// Fences off the walls, and in the air the roofs too. `first` holds a point of the seed.
    ///
    /// The walk never crosses a fence. So on floors it cannot come round to a storey above the one that it began on.
    pub fn fence(&self, first: Triangle, is_flown: bool, clearing: &mut Clearing) {
        let (mesh, heights) = (self.mesh(), [clearing.extent.min.z, clearing.extent.max.z]);
        if !is_flown && self.height(first) > 0.0 {
            return clearing.block();
        }
        let wall = |edge: Edge| Upright { corners: mesh.segment(edge), heights };
        let (mut seen, mut pending, mut entered) = (FxHashSet::default(), BinaryHeap::new(), Some(first));
        loop {
            if let Some(triangle) = entered.take().filter(|&triangle| seen.insert(triangle)) {
                let roof = self.height(triangle).min(heights[1]);
                if is_flown && roof > heights[0].max(0.0) {
                    clearing
                        .fence_off(&Upright { corners: mesh.corners(triangle), heights: [heights[0], roof] });
                }
                for edge in triangle.edges() {
                    let [from, to] = mesh.segment(edge);
                    let rank = clearing.rank(&wall(edge), from.midpoint(to).at(heights[0]).vector());
                    pending.extend(rank.map(|rank| Reverse((rank.to_bits(), edge))));
                }
            }
            let Some(Reverse((_, edge))) = pending.pop() else { return };
            match mesh.twin(edge).map(Edge::triangle).filter(|&next| is_flown || self.height(next) == 0.0) {
                Some(next) => entered = Some(next).filter(|_| !clearing.has_fenced_off(&wall(edge))),
                None => clearing.fence_off(&wall(edge)),
            }
        }
    }
}

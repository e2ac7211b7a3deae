//! Distances in space to the obstacles and walls.
//!
//! This works from the scene's own footprints with parry, and shares nothing with the mesh that planners walk. So it is
//! also the independent check that a path is free.

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::PointQuery;
use parry3d_f64::query::details::closest_points_segment_segment_with_locations_nD as closest_locations;
use parry3d_f64::shape::Segment;

use crate::geometry::{Bounds, Point, Position, polygon};
use crate::scene::Scene;

/// A few consecutive sides share a leaf, which makes the tree several times quicker to build.
const SIDES_PER_LEAF: usize = 6;

enum Part {
    /// A range of `corners`, joined by upright faces.
    Faces(std::ops::Range<usize>),
    /// A range of `rings`: a footprint and its holes.
    Roof(std::ops::Range<usize>),
}

pub(crate) struct AmongPrisms {
    bounds: Bounds,
    /// Lengths are divided by this, since parry's tolerances are absolute.
    scale: f64,
    /// Each ring's corners, and its first again.
    corners: Vec<Point>,
    rings: Vec<std::ops::Range<usize>>,
    parts: Vec<(Part, f64)>,
    tree: Bvh,
}

impl AmongPrisms {
    pub fn new(scene: &Scene) -> Self {
        let (bounds, scale) = (scene.bounds, scene.bounds.diagonal() / 1e4);
        let (mut corners, mut rings, mut parts, mut extents) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let above_all = 2.0 * scene.band().1 / scale + 2e4;
        for obstacle in &scene.obstacles {
            let (height, first_ring) = ((scene.height_of(obstacle) / scale).min(above_all), rings.len());
            let mut add = |part: Part, points: &[Point]| {
                let Bounds { min, max } = Bounds::around(points.iter().copied());
                extents.push(Aabb::new(Vector::new(min.x, min.y, 0.0), Vector::new(max.x, max.y, height)));
                parts.push((part, height));
            };
            for ring in obstacle.rings() {
                let begin = corners.len();
                corners.extend(
                    ring.iter().chain(&ring[..1]).map(|&corner| (corner - bounds.min) * scale.recip()),
                );
                rings.push(begin..corners.len());
                for first in (begin..corners.len() - 1).step_by(SIDES_PER_LEAF) {
                    let range = first..corners.len().min(first + SIDES_PER_LEAF + 1);
                    add(Part::Faces(range.clone()), &corners[range]);
                }
            }
            if height < above_all {
                add(Part::Roof(first_ring..rings.len()), &corners[rings[first_ring].clone()]);
            }
        }
        Self {
            bounds,
            scale,
            corners,
            rings,
            parts,
            tree: Bvh::from_leaves(BvhBuildStrategy::Binned, &extents),
        }
    }

    /// The least distance along a move from a free position to the walls and to what is higher than z = `level`, or
    /// `enough` if that is less. The ground does not count.
    pub fn along_above(&self, from: Position, to: Position, level: f64, enough: f64) -> f64 {
        let to_walls = |end: Position| self.bounds.distance_to_border(end.ground()).max(0.0);
        let limit = enough.min(to_walls(from)).min(to_walls(to));
        let [from, to] =
            [from, to].map(|end| Vector::from_array((end - self.bounds.min.at(0.0)).to_array()) / self.scale);
        let (low, high) = (from.min(to), from.max(to));
        let across = Vector::new(from.y - to.y, to.x - from.x, 0.0).normalize_or_zero();
        let nearest = self.tree.find_best(
            limit / self.scale,
            |node, _| {
                let (mins, maxs) = (node.mins(), node.maxs());
                // The distance to the move's line also bounds it, which matters for long diagonal moves.
                let beside =
                    across.dot((mins + maxs) / 2.0 - from).abs() - across.abs().dot(maxs - mins) / 2.0;
                (mins - high).max(low - maxs).max(Vector::ZERO).length().max(beside)
            },
            |leaf, _| {
                (self.parts[leaf as usize].1 > level / self.scale)
                    .then(|| self.distance_to_part(leaf as usize, from, to))
            },
        );
        nearest.map_or(limit, |(_, distance)| limit.min(distance * self.scale))
    }

    fn distance_to_part(&self, part: usize, from: Vector, to: Vector) -> f64 {
        let (part, height) = &self.parts[part];
        let distances = |range: &std::ops::Range<usize>| self.corners[range.clone()].windows(2);
        match part {
            Part::Faces(range) => distances(range)
                .map(|side| distance_to_face([side[0], side[1]], *height, from, to))
                .fold(f64::INFINITY, f64::min),
            // Elsewhere a move is nearest to a roof at its rim, which is the top of a face.
            Part::Roof(rings) => {
                let is_over = |end: &Vector| {
                    let mut rings = self.rings[rings.clone()]
                        .iter()
                        .map(|ring| polygon::contains(&self.corners[ring.clone()], Point::new(end.x, end.y)));
                    rings.next() == Some(true) && !rings.any(|in_hole| in_hole)
                };
                [from, to]
                    .into_iter()
                    .filter(is_over)
                    .map(|end| (end.z - height).max(0.0))
                    .fold(f64::INFINITY, f64::min)
            }
        }
    }
}

/// The part of the move below the face's top is as far as it looks from above; the rest is nearest to the top edge.
fn distance_to_face(side: [Point; 2], height: f64, from: Vector, to: Vector) -> f64 {
    let (low, high) = if from.z <= to.z { (from, to) } else { (to, from) };
    let top =
        Segment::new(Vector::new(side[0].x, side[0].y, height), Vector::new(side[1].x, side[1].y, height));
    let distance = |path: Segment| {
        let (on_path, on_top) = closest_locations((&path.a, &path.b), (&top.a, &top.b));
        let (one, other) = (path.b - path.a, top.b - top.a);
        let found = path.point_at(&on_path).distance(top.point_at(&on_top));
        if one.cross(other).length_squared() > 1e-6 * one.length_squared() * other.length_squared() {
            return found;
        }
        // Where the two are nearly parallel, parry's closest points are lost to rounding.
        let from_ends = [(path.a, &top), (path.b, &top), (top.a, &path), (top.b, &path)];
        from_ends.into_iter().map(|(end, to)| to.distance_to_local_point(end, true)).fold(found, f64::min)
    };
    if high.z <= height {
        distance(Segment::new(low.with_z(height), high.with_z(height)))
    } else if low.z >= height {
        distance(Segment::new(low, high))
    } else {
        let level = low.lerp(high, (height - low.z) / (high.z - low.z));
        distance(Segment::new(low.with_z(height), level)).min(distance(Segment::new(level, high)))
    }
}

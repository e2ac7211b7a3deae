//! Distances in space to the obstacles and walls.
//!
//! This works from the scene's own footprints with parry, and shares nothing with the triangulation that searches walk.

use std::sync::Arc;

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry3d_f64::query::PointQuery;
use parry3d_f64::query::details::closest_points_segment_segment_with_locations_nD as closest_locations;
use parry3d_f64::shape::Segment;

use crate::geometry::{Bounds, Point, Position, polygon, segment};
use crate::scene::{Edit, GONE};
use crate::scene::{Obstacle, Scene};
use crate::space::Distances;

/// A few consecutive sides share a leaf, which makes the tree several times quicker to build.
const SIDES_PER_LEAF: usize = 6;
/// [`FaceTree::is_kept`] takes corners within this many clearances of a move's end as one arc that follows it.
const ARC_REACH: f64 = 5.0;

enum Part {
    /// A range of `corners`, joined by upright faces.
    Faces(std::ops::Range<usize>),
    /// A range of `rings`: a footprint and its holes.
    Roof(std::ops::Range<usize>),
}

/// The obstacles as they were when a tree was last built, and those that have come since.
pub(crate) struct PrismDistances {
    built: Arc<FaceTree>,
    /// The index in the scene of each obstacle of `built`. It is empty if nothing has changed.
    indices: Vec<u32>,
    added: Option<(FaceTree, Vec<u32>)>,
}

impl PrismDistances {
    pub fn new(scene: &Scene) -> Self {
        Self {
            built: Arc::new(FaceTree::new(scene, scene.obstacles.iter())),
            indices: Vec::new(),
            added: None,
        }
    }

    /// The distances in `world`, which is this one's scene after `edit`.
    pub(super) fn edited(&self, world: &Scene, edit: &Edit) -> Self {
        let renumbered = |&index: &u32| *edit.renumbered.get(index as usize).unwrap_or(&GONE);
        let earlier =
            self.added.iter().flat_map(|(_, indices)| indices).map(renumbered).filter(|&index| index != GONE);
        let added: Vec<_> = earlier.chain(edit.new.iter().map(|&index| index as u32)).collect();
        // Each edit rebuilds the tree of added obstacles. Rebuilding all n after √(2n) minimises the amortised cost.
        if added.len().pow(2) > 2 * world.obstacles.len() {
            return Self::new(world);
        }
        let indices = if self.added.is_none() {
            edit.renumbered.clone()
        } else {
            self.indices.iter().map(renumbered).collect()
        };
        let tree = FaceTree::new(world, added.iter().map(|&index| &world.obstacles[index as usize]));
        Self { built: self.built.clone(), indices, added: Some((tree, added)) }
    }

    /// Each tree, with the indices that say which of its obstacles are gone.
    fn trees(&self) -> impl Iterator<Item = (&FaceTree, &[u32])> {
        let added = self.added.iter().map(|(tree, indices)| (tree, indices.as_slice()));
        std::iter::once((&*self.built, self.indices.as_slice())).chain(added)
    }

    /// The least distance along a move from a free position to the walls and to what is higher than z = `level`, or
    /// `enough` if that is less. The ground does not count.
    fn along_above(&self, from: Position, to: Position, level: f64, enough: f64) -> f64 {
        let to_walls = |end: Position| self.built.bounds.distance_to_border(end.ground()).max(0.0);
        self.ignoring_walls([from, to], level, enough.min(to_walls(from)).min(to_walls(to)))
    }

    fn ignoring_walls(&self, along: [Position; 2], level: f64, enough: f64) -> f64 {
        self.nearest(along, level, enough).1
    }

    /// The nearest obstacle that is higher than `level` and nearer than `enough`, if any, and the lesser distance.
    fn nearest(&self, along: [Position; 2], level: f64, enough: f64) -> (Option<usize>, f64) {
        self.trees().fold((None, enough), |best, (tree, indices)| {
            let found = tree.nearest(along, level, best.1, indices).filter(|found| found.1 < best.1);
            let in_scene = |owner: u32| *indices.get(owner as usize).unwrap_or(&owner) as usize;
            found.map_or(best, |(owner, distance)| (Some(in_scene(owner)), distance))
        })
    }
}

impl Distances for PrismDistances {
    fn along_below(&self, from: Position, to: Position, enough: f64) -> f64 {
        self.along_above(from, to, f64::NEG_INFINITY, enough)
    }

    fn of_take_off(&self, take_off: &[Position], level: f64, enough: f64) -> f64 {
        take_off.windows(2).fold(enough, |least, pair| self.along_above(pair[0], pair[1], level, least))
    }

    fn to_obstacles(&self, position: Position) -> f64 {
        self.ignoring_walls([position; 2], f64::NEG_INFINITY, f64::INFINITY)
    }

    fn nearest_obstacle(&self, position: Position) -> Option<usize> {
        self.nearest(
            [position; 2],
            f64::NEG_INFINITY,
            self.built.bounds.distance_to_border(position.ground()),
        )
        .0
    }

    fn is_kept_in_bulk(&self, points: &[Position], least: f64) -> Option<bool> {
        (self.built.is_planar && points.len() > 1)
            .then(|| self.trees().all(|(tree, indices)| tree.is_kept(points, least, indices)))
    }
}

/// A bounding volume hierarchy of the faces and roofs of some obstacles.
struct FaceTree {
    is_planar: bool,
    bounds: Bounds,
    /// Lengths are divided by this, since parry's tolerances are absolute.
    scale: f64,
    /// Each ring's corners, and its first again.
    corners: Vec<Point>,
    rings: Vec<std::ops::Range<usize>>,
    /// Each part with its height and the index of its obstacle.
    parts: Vec<(Part, f64, u32)>,
    tree: Bvh,
}

impl FaceTree {
    fn new<'a>(scene: &Scene, obstacles: impl Iterator<Item = &'a Obstacle>) -> Self {
        let (bounds, scale) = (scene.bounds, scene.bounds.diagonal() / 1e4);
        let (mut corners, mut rings, mut parts, mut extents) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let above_all = 2.0 * scene.band().1 / scale + 2e4;
        for (owner, obstacle) in (0..).zip(obstacles) {
            let (height, first_ring) = ((scene.height_of(obstacle) / scale).min(above_all), rings.len());
            let mut add = |part: Part, points: &[Point]| {
                let Bounds { min, max } = Bounds::around(points.iter().copied());
                extents.push(Aabb::new(Vector::new(min.x, min.y, 0.0), Vector::new(max.x, max.y, height)));
                parts.push((part, height, owner));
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
            is_planar: !scene.is_spatial(),
            bounds,
            scale,
            corners,
            rings,
            parts,
            tree: Bvh::from_leaves(BvhBuildStrategy::Binned, &extents),
        }
    }

    /// A leaf's part and its height, unless the obstacle is gone.
    fn part(&self, leaf: u32, indices: &[u32]) -> Option<(&Part, f64)> {
        let (part, height, owner) = &self.parts[leaf as usize];
        (indices.get(*owner as usize) != Some(&GONE)).then_some((part, *height))
    }

    /// Whether a planar path keeps a clearance of `least`. A move and the arc after it share one query of the tree.
    fn is_kept(&self, points: &[Position], least: f64, indices: &[u32]) -> bool {
        if points.iter().any(|point| self.bounds.distance_to_border(point.ground()) < least) {
            return false;
        }
        let points: Vec<_> =
            points.iter().map(|point| (point.ground() - self.bounds.min) * self.scale.recip()).collect();
        let (least, mut first) = (least / self.scale, 0);
        while let [from, to, ref rest @ ..] = points[first..] {
            let is_near = |point: &&Point| (**point - to).length_squared() <= (ARC_REACH * least).powi(2);
            let run = &points[first..first + 2 + rest.iter().take_while(is_near).count()];
            let across = if from == to { Point::default() } else { (to - from).unit().left() };
            let lateral = Bounds::around(run.iter().map(|&point| Point::new(across.dot(point - from), 0.0)))
                .grown(least);
            let around = Bounds::around(run.iter().copied()).grown(least);
            let may_meet = |extent: Bounds| {
                let (middle, size) = (across.dot(extent.centre() - from), extent.size());
                let half = (across.x.abs() * size.x).midpoint(across.y.abs() * size.y);
                extent.meets(&around) & (middle - half <= lateral.max.x) & (middle + half >= lateral.min.x)
            };
            let leaves = self.tree.leaves(|node| {
                may_meet(Bounds::new((node.mins().x, node.mins().y), (node.maxs().x, node.maxs().y)))
            });
            for leaf in leaves {
                let Some((Part::Faces(range), _)) = self.part(leaf, indices) else { continue };
                let is_too_near = |&side: &[Point; 2]| {
                    may_meet(Bounds::around(side))
                        && run.array_windows().any(|&along| is_nearer(side, along, least))
                };
                if self.corners[range.clone()].array_windows().any(is_too_near) {
                    return false;
                }
            }
            first += run.len() - 1;
        }
        true
    }

    /// The nearest obstacle within `limit`, by its index in this tree, and its distance.
    fn nearest(
        &self,
        [from, to]: [Position; 2],
        level: f64,
        limit: f64,
        indices: &[u32],
    ) -> Option<(u32, f64)> {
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
                self.part(leaf, indices)
                    .is_some_and(|(_, height)| height > level / self.scale)
                    .then(|| self.distance_to_part(leaf as usize, from, to))
            },
        );
        nearest.map(|(leaf, distance)| (self.parts[leaf as usize].2, distance * self.scale))
    }

    fn distance_to_part(&self, part: usize, from: Vector, to: Vector) -> f64 {
        let (part, height, _) = &self.parts[part];
        let sides = |range: &std::ops::Range<usize>| self.corners[range.clone()].windows(2);
        match part {
            Part::Faces(range) => sides(range)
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

/// Below the face's top, the distance is the horizontal one. Above it, the nearest point is on the top edge.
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

/// Whether two segments come nearer to each other than `least`.
fn is_nearer(one: [Point; 2], other: [Point; 2], least: f64) -> bool {
    // Usually one lies at least that far to one side of the other's line, which can be tested without a division.
    let is_beside = |[from, to]: [Point; 2], ends: [Point; 2]| {
        let ([first, second], enough) =
            (ends.map(|end| (to - from).cross(end - from)), least * least * (to - from).length_squared());
        first * second > 0.0 && (first * first).min(second * second) >= enough
    };
    !is_beside(other, one) && !is_beside(one, other) && segment::gap(one, other) < least
}

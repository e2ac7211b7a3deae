//! The geometry of two whole obstacles, as the paper treats them.

use std::borrow::Cow;

use crate::gate::Solid;
use crate::geometry::predicates::side;
use crate::geometry::{Bounds, Point, polygon, segment};
use crate::scene::{Obstacle, Scene};

/// The thickness of a wall's slab is the scene's diagonal over this. Any would do, since gates end on its inner face.
const WALL_SLENDERNESS: f64 = 1000.0;
/// How far a convex outline may turn the wrong way by rounding: a cross product, over the square of its diagonal.
const CONVEXITY_SLACK: f64 = 1e-12;
/// Between one full turn and two, in radians. A star turns the same way at every corner too, but goes round twice.
const MOST_TURNING: f64 = 7.0;
/// Widths tie within the rounding error over this, so that hardly any but parallel faces do. Tied pairs span the same
/// gap if their vectors agree within the rounding error times this, since a direction is less exact than a width.
const TIE_FACTOR: f64 = 1000.0;
/// A side at a smaller sine to the gate than this is parallel to it, and does not bound a shadow.
const PARALLEL_SINE: f64 = 1e-9;

/// An obstacle, or a slab that stands for a wall.
pub(crate) struct Body<'a> {
    pub solid: Solid,
    pub shape: Cow<'a, Obstacle>,
    pub height: f64,
    pub extent: Bounds,
}

impl<'a> Body<'a> {
    fn new(solid: Solid, shape: Cow<'a, Obstacle>, height: f64) -> Self {
        Self { solid, extent: shape.extent(), shape, height }
    }

    /// The obstacles in order, then the four walls.
    pub fn all(scene: &'a Scene) -> Vec<Self> {
        (0..scene.obstacles.len())
            .map(|index| Self::obstacle(scene, index))
            .chain(Self::walls(scene))
            .collect()
    }

    pub fn obstacle(scene: &'a Scene, index: usize) -> Self {
        let shape = &scene.obstacles[index];
        Self::new(Solid::Obstacle(index), Cow::Borrowed(shape), scene.height_of(shape))
    }

    pub fn walls(scene: &Scene) -> [Self; 4] {
        let (corners, thickness) = (scene.bounds.corners(), scene.bounds.diagonal() / WALL_SLENDERNESS);
        std::array::from_fn(|index| {
            let (from, to) = (corners[index], corners[(index + 1) % 4]);
            let outward = (to - from).unit().left() * -thickness;
            let shape = Obstacle::new([to, from, from + outward, to + outward]);
            Self::new(Solid::Wall, Cow::Owned(shape), f64::INFINITY)
        })
    }

    pub fn is_convex(&self) -> bool {
        let ring = &self.shape.footprint;
        let (sense, slack) =
            (polygon::signed_area(ring).signum(), CONVEXITY_SLACK * self.extent.diagonal().powi(2));
        let turns = polygon::sides(ring).zip(polygon::sides(ring).cycle().skip(1));
        let angle = |([a, b], [_, c]): ([Point; 2], [Point; 2])| {
            libm::atan2((b - a).cross(c - b), (b - a).dot(c - b))
        };
        self.shape.holes.is_empty()
            && turns.clone().all(|([a, b], [_, c])| side(a, b, c) * sense >= -slack)
            && turns.map(angle).sum::<f64>().abs() < MOST_TURNING
    }

    pub fn meets_disc(&self, centre: Point, radius: f64) -> bool {
        self.extent.distance_squared(centre) <= radius * radius
            && (self.shape.distance_to_outline(centre) <= radius || self.shape.covers(centre))
    }

    /// Whether the footprint meets a convex ring or a segment with the given extent.
    pub fn meets(&self, ring: &[Point], extent: &Bounds) -> bool {
        self.extent.meets(extent) && polygon::gap(&self.shape.footprint, ring) == 0.0
    }
}

/// The closest points of two outlines; between parallel faces, the middle of their overlap.
pub(crate) fn closest_points(one: &Body, other: &Body, rounding: f64) -> [Point; 2] {
    let mut tied: smallvec::SmallVec<[[Point; 2]; 8]> = smallvec::SmallVec::new();
    let mut least = f64::INFINITY;
    for (ours, theirs) in
        one.shape.sides().flat_map(|ours| other.shape.sides().map(move |theirs| (ours, theirs)))
    {
        for pair in
            [[ours[0], segment::nearest(theirs, ours[0])], [segment::nearest(ours, theirs[0]), theirs[0]]]
        {
            let width = pair[0].distance(pair[1]);
            if width < least - rounding / TIE_FACTOR {
                tied.clear();
            }
            if width <= least + rounding / TIE_FACTOR {
                tied.push(pair);
                least = least.min(width);
            }
        }
    }
    let [a, b] = tied[0];
    tied.retain(|pair| (pair[1] - pair[0]).distance(b - a) <= TIE_FACTOR * rounding);
    tied.sort_unstable_by(|one, other| (b - a).cross(one[0] - a).total_cmp(&(b - a).cross(other[0] - a)));
    [0, 1].map(|end| tied[0][end].midpoint(tied[tied.len() - 1][end]))
}

/// Sweeps each of two convex bodies toward the other, parallel to the gate, and gives the intersection of the two swept
/// areas, or shadows. It includes parts of both bodies.
///
/// ```text
///   ######
///   ######:::::::::######
///   #####a:::::::::b#####      : is the free part of the region
///                  ######
/// ```
pub(crate) fn shadow_region(one: &Body, other: &Body, [a, b]: [Point; 2]) -> Vec<Point> {
    let along = (b - a).unit();
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for body in [one, other] {
        let offsets = body.shape.footprint.iter().map(|&corner| along.cross(corner - a));
        low = low.max(offsets.clone().fold(f64::INFINITY, f64::min));
        high = high.min(offsets.fold(f64::NEG_INFINITY, f64::max));
    }
    let reach = one.extent.diagonal() + other.extent.diagonal() + a.distance(b);
    let strip = [(-reach, low), (reach, low), (reach, high), (-reach, high)];
    let mut region: Vec<_> =
        strip.iter().map(|&(ahead, aside)| a + along * ahead + along.left() * aside).collect();
    for (body, cast) in [(one, along), (other, -along)] {
        let sense = polygon::signed_area(&body.shape.footprint).signum();
        // A shadow begins at the sides that face away from the other body.
        for [from, to] in body
            .shape
            .sides()
            .filter(|&[from, to]| sense * (to - from).cross(cast) > PARALLEL_SINE * from.distance(to))
        {
            region = polygon::clip(&region, |point| sense * (to - from).cross(point - from));
        }
    }
    region
}

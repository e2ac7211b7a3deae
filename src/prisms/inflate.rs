//! The configuration space of a disc or ball: every solid grown by the radius.

use std::f64::consts::PI;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use crate::gate::Gate;
use crate::geometry::builder::MERGING;
use crate::geometry::tolerances::Tolerances;
use crate::geometry::{Bounds, Point, polygon};
use crate::scene::{Obstacle, Scene};

/// The greatest angle between the segments that approximate an arc. They lie outside it by under 1% of the radius.
const ARC_STEP: f64 = PI / 12.0;

/// A scene whose free space keeps at least `radius` from the obstacles and walls of `scene`.
///
/// Around each corner the outline touches the true arc in the directions of the corner's gates and of `ends`. So a gate
/// stays open exactly if it is wider than twice the radius, and an end is free exactly if the robot fits there.
pub(crate) fn inflated(scene: &Scene, gates: &[Gate], ends: &[Point], radius: f64) -> Scene {
    let (bounds, ceiling) = (scene.bounds, scene.band().1);
    let radius = radius + MERGING * bounds.touching();
    let highest_roof = ceiling - Tolerances::of(bounds).both_stepped();
    let targets = Targets::new(gates, ends, radius, bounds.touching());
    let mut grown = Scene { altitude: scene.altitude, ..Scene::new(bounds) };
    // Obstacles of one height grow as one solid. Grown apart, the pieces of a building that is cut into triangles would
    // cross each other many times over.
    let mut by_height: Vec<_> =
        scene.obstacles.iter().map(|obstacle| (scene.height_of(obstacle), obstacle)).collect();
    by_height.sort_by(|one, other| one.0.total_cmp(&other.0));
    for level in by_height.chunk_by(|one, other| one.0 == other.0) {
        crate::interrupt::checkpoint();
        let (height, solid) = (level[0].0, union(level.iter().map(|&(_, obstacle)| obstacle), bounds.min));
        let mut add = |by: f64, height: f64| {
            let height = Some(height).filter(|height| height.is_finite());
            grown
                .obstacles
                .extend(offset(&solid, by, &targets, bounds.min).map(|shape| Obstacle { height, ..shape }));
        };
        if height >= ceiling || height + radius < highest_roof {
            add(radius, height + radius);
        } else {
            // A ball at the ceiling can overhang this roof, so there the solid grows by less than the radius.
            add(radius, highest_roof);
            let above_roof = (highest_roof - height).max(0.0);
            add((radius * radius - above_roof.powi(2)).max(0.0).sqrt(), f64::INFINITY);
        }
    }
    let inner = bounds.grown(-radius);
    let robot_fits = inner.min.x < inner.max.x && inner.min.y < inner.max.y;
    let holes = robot_fits.then(|| inner.corners().to_vec()).into_iter().collect();
    grown.obstacles.push(Obstacle { holes, ..Obstacle::new(bounds.corners()) });
    grown
}

/// The points toward which a corner's outline must touch the true arc.
struct Targets<'a> {
    /// The ends of each gate that is about as wide as the robot, in both orders; sorted by the first end's `x`.
    narrow: Vec<[Point; 2]>,
    ends: &'a [Point],
    /// A little more than the furthest that the outline lies from a corner; see [`ARC_STEP`].
    reach: f64,
    /// How far a gate's end may be from its corner: twice what merging can move a vertex by.
    near: f64,
}

impl<'a> Targets<'a> {
    fn new(gates: &[Gate], ends: &'a [Point], radius: f64, touching: f64) -> Self {
        let reach = 1.02 * radius;
        let narrow = gates.iter().filter(|gate| (1.98 * radius..2.0 * reach).contains(&gate.width));
        let mut narrow: Vec<_> = narrow.flat_map(|gate| [[gate.a, gate.b], [gate.b, gate.a]]).collect();
        narrow.sort_unstable_by(|one, other| one[0].total_cmp(&other[0]));
        Self { narrow, ends, reach, near: 2.0 * MERGING * touching }
    }

    fn from(&self, corner: Point) -> impl Iterator<Item = Point> {
        let around = Bounds::new(corner, corner).grown(self.near);
        let gates = self.narrow[self.narrow.partition_point(|gate| gate[0].x < around.min.x)..].iter();
        let gates = gates
            .take_while(move |gate| gate[0].x <= around.max.x)
            .filter(move |gate| around.contains(gate[0]));
        let ends = self.ends.iter().copied().filter(move |end| end.distance(corner) < self.reach);
        gates.map(|gate| gate[1]).chain(ends).map(move |target| target - corner)
    }
}

/// A ring's corners, as offsets from an origin that keeps the numbers small.
type Ring = Vec<[f64; 2]>;

/// The outlines of the obstacles' union, with the solid on their left.
fn union<'a>(obstacles: impl Iterator<Item = &'a Obstacle>, origin: Point) -> Vec<Ring> {
    let clean = |obstacle: &Obstacle| {
        // Each ring is made simple on its own, and holes are reversed, so that the solid has a positive winding number.
        let simple = obstacle.rings().enumerate().flat_map(|(place, ring)| {
            let ring: Ring = ring.iter().map(|point| [point.x - origin.x, point.y - origin.y]).collect();
            ring.simplify_shape_as::<i64>(FillRule::NonZero).into_iter().flatten().map(move |mut ring| {
                if place > 0 {
                    ring.reverse();
                }
                ring
            })
        });
        let simple: Vec<_> = simple.collect();
        if obstacle.holes.is_empty() { simple } else { positive(simple) }
    };
    positive(obstacles.flat_map(clean).collect())
}

fn positive(rings: Vec<Ring>) -> Vec<Ring> {
    rings.simplify_shape_as::<i64>(FillRule::Positive).into_iter().flatten().collect()
}

/// The solid grown by `by`, as polygons that do not overlap or intersect themselves.
fn offset(
    solid: &[Ring],
    by: f64,
    targets: &Targets,
    origin: Point,
) -> impl Iterator<Item = Obstacle> + use<> {
    let local = |point: Point| [point.x - origin.x, point.y - origin.y];
    let world = move |ring: &Ring| ring.iter().map(|&[x, y]| origin + Point::new(x, y)).collect::<Vec<_>>();
    let pushed_out =
        |ring| push_out(&polygon::without_repeats(world(ring)), by, targets).into_iter().map(local).collect();
    let raw: Vec<Ring> = solid.iter().map(pushed_out).collect();
    raw.simplify_shape_as::<i64>(FillRule::Positive).into_iter().map(move |shape| Obstacle {
        holes: shape[1..].iter().map(world).collect(),
        ..Obstacle::new(world(&shape[0]))
    })
}

/// A ring with the solid on its left, offset to the right. The positive fill rule removes its loops at concave corners.
fn push_out(ring: &[Point], by: f64, targets: &Targets) -> Vec<Point> {
    let outward = |[from, to]: [Point; 2]| -(to - from).unit().left();
    let mut pushed = Vec::with_capacity(4 * ring.len());
    for (before, after) in polygon::sides(ring).zip(polygon::sides(ring).cycle().skip(1)) {
        let (corner, first, last) = (before[1], outward(before), outward(after));
        let sweep = first.angle_to(last);
        if sweep > PI + 1e-9 {
            pushed.extend([corner + first * by, corner, corner + last * by]);
            continue;
        }
        let steps = (sweep / ARC_STEP).ceil().max(1.0);
        let mut angles: Vec<f64> = (0..=steps as u32).map(|step| sweep * f64::from(step) / steps).collect();
        angles.extend(targets.from(corner).map(|ray| first.angle_to(ray)).filter(|&angle| angle < sweep));
        angles.sort_by(f64::total_cmp);
        // Each corner of the outline is where the tangents at two neighbouring angles meet.
        pushed.extend(angles.windows(2).map(|pair| {
            corner + first.turned(pair[0].midpoint(pair[1])) * (by / libm::cos((pair[1] - pair[0]) / 2.0))
        }));
    }
    pushed
}

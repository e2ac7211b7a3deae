//! The planar scene of a ground robot: all that is between its wheels and its top, seen from above.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use smallvec::SmallVec;

use crate::error::{Result, ensure};
use crate::geometry::vector::Vector;
use crate::geometry::{Bounds, Point, Position, polygon};
use crate::scene::import::source::Source;
use crate::scene::import::{ImportOptions, Log, metres};
use crate::scene::{Body, Form, Obstacle, Scene};

/// What a robot drives over, unless that is more than a tenth of its height.
const USUAL_STEP: f64 = 0.02;
/// From a floor that is higher above the ground than this, a robot must not drive off.
const HIGHEST_KERB: f64 = 0.1;
/// How far a surface is thickened to each side, as a share of the bounds' diagonal. From above, a wall is only a line.
const SKIN: f64 = 1e-5;
/// The sides of the polygon round a circle, which is then within 0.5%.
const CIRCLE_SIDES: usize = 32;
/// Pieces that are merged at once. All of a fine mesh's at once would cross each other too often.
const LOT: usize = 64;

type Ring = Vec<[f64; 2]>;

pub(super) fn flatten(scene: &mut Scene, height: f64, options: &ImportOptions, log: &mut Log) -> Result<()> {
    let floor = options.ground_height.unwrap_or_else(|| scene.floor());
    let step = options.step_height.unwrap_or(USUAL_STEP.min(height / 10.0));
    let slab = Slab { low: floor + step, high: floor + height, skin: SKIN * scene.bounds.diagonal() };
    ensure!(
        slab.low >= scene.ground,
        "`ground_height` is below the scene's own, which is at z = {}",
        metres(scene.ground)
    );
    scene.obstacles = slab.section(scene);
    if let Source::World { geometry } = scene.source
        && options.ground_height.is_none()
        && floor - scene.ground > HIGHEST_KERB
    {
        (scene.bounds, scene.source) = (geometry, Source::Exact);
        log.notes.push("the floor is raised, so the bounds end where the geometry does".into());
    }
    (scene.altitude, scene.ground, scene.resolution, scene.random) = (None, 0.0, None, None);
    for end in [&mut scene.start, &mut scene.goal] {
        *end = end.filter(|end| (floor..=slab.high).contains(&end.z)).map(|end| end.ground().at(0.0));
    }
    log.notes.push(format!(
        "the floor is taken to be level, at z = {} (`ground_height`). What is from {} (`step_height`) to {} above it blocks the \
         robot; holes and drops do not",
        metres(floor),
        metres(step),
        metres(height)
    ));
    Ok(())
}

struct Slab {
    low: f64,
    high: f64,
    skin: f64,
}

impl Scene {
    /// The solid at one height, as footprints.
    pub(crate) fn section(&self, z: f64) -> Vec<Obstacle> {
        let skin = SKIN * self.bounds.diagonal();
        Slab { low: z, high: z + skin, skin }.section(self)
    }
}

impl Slab {
    fn section(&self, scene: &Scene) -> Vec<Obstacle> {
        let in_slab = |solid: &&Obstacle| {
            solid.base.is_none_or(|base| base < self.high) && solid.height.is_none_or(|top| top > self.low)
        };
        let outlines = |solid: &Obstacle| {
            let prism = || vec![Obstacle { base: None, height: None, ..solid.clone() }];
            let name = solid.name.clone();
            solid
                .body()
                .map_or_else(prism, |body| self.outlines(body))
                .into_iter()
                .map(move |outline| Obstacle { name: name.clone(), ..outline })
        };
        scene.obstacles.iter().filter(in_slab).flat_map(outlines).collect()
    }

    fn outlines(&self, body: &Body) -> Vec<Obstacle> {
        let circle = |radius| vec![Obstacle::cylinder(body.centre.ground(), radius, CIRCLE_SIDES)];
        let is_upright = body.rotation().z_axis.z.abs() == 1.0;
        let cuts = |triangle: [Position; 3]| self.cut(triangle.map(Position::vector));
        match &body.form {
            &Form::Cylinder { radius, .. } if is_upright => circle(radius),
            &Form::Sphere { radius } => {
                let off = body.centre.z.clamp(self.low, self.high) - body.centre.z;
                circle((radius * radius - off * off).sqrt().max(self.skin))
            }
            Form::Mesh(_) => {
                union(body.triangles().into_iter().map(|triangle| self.thickened(&cuts(triangle))))
            }
            Form::Voxels(voxels) => {
                let place = body.scene_from_form();
                union(voxels.extents().map(|block| {
                    let corners: Vec<_> =
                        block.triangles().flat_map(|face| self.cut(face.map(place))).collect();
                    // Rounding would leave cracks between blocks that are turned.
                    if body.turn == [0.0; 3] { convex_hull(corners) } else { self.thickened(&corners) }
                }))
            }
            _ => {
                let corners: Vec<_> = body.triangles().into_iter().flat_map(cuts).collect();
                let hull = convex_hull(corners.clone());
                let is_thin = hull.len() < 3 || polygon::signed_area(&hull) < self.skin * self.skin;
                let hull = if is_thin { self.thickened(&corners) } else { hull };
                (!hull.is_empty()).then(|| Obstacle::new(hull)).into_iter().collect()
            }
        }
    }

    /// The corners of a triangle's part in the slab. One that only touches the slab has none.
    fn cut(&self, triangle: [Vector; 3]) -> SmallVec<[Point; 5]> {
        if triangle.iter().all(|at| at.z <= self.low) || triangle.iter().all(|at| at.z >= self.high) {
            return SmallVec::new();
        }
        let part = clipped(&clipped(&triangle, |at| at.z - self.low), |at| self.high - at.z);
        part.into_iter().map(|corner| Position::of(corner).ground()).collect()
    }

    fn thickened(&self, corners: &[Point]) -> Vec<Point> {
        let square = |&corner: &Point| Bounds::new(corner, corner).grown(self.skin).corners();
        convex_hull(corners.iter().flat_map(square).collect())
    }
}

/// The part of a convex polygon where `depth`, a linear function, is not negative.
pub(super) fn clipped(corners: &[Vector], depth: impl Fn(Vector) -> f64) -> SmallVec<[Vector; 5]> {
    let mut kept = SmallVec::new();
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (here, there) = (depth(from), depth(to));
        kept.extend((here >= 0.0).then_some(from));
        kept.extend((here * there < 0.0).then(|| from + (to - from) * (here / (here - there))));
    }
    kept
}

/// Counter-clockwise, by Andrew's monotone chain.
fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(Point::total_cmp);
    points.dedup();
    let mut hull = Vec::new();
    for _ in ["lower", "upper"] {
        let first = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[first..]
                && crate::geometry::predicates::side(a, b, point) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.truncate(first.max(hull.len().saturating_sub(1)));
        points.reverse();
    }
    hull
}

/// Of counter-clockwise rings, merged in lots of near neighbours and then the lots in the same way.
fn union(rings: impl Iterator<Item = Vec<Point>>) -> Vec<Obstacle> {
    fn merged(rings: &mut [Ring]) -> Vec<Vec<Ring>> {
        crate::interrupt::checkpoint();
        if rings.len() <= LOT {
            return rings.simplify_shape_as::<i64>(FillRule::Positive);
        }
        let size = Bounds::around(rings.iter().map(|ring| Point::new(ring[0][0], ring[0][1]))).size();
        let (axis, half) = (usize::from(size.y > size.x), rings.len() / 2);
        rings.select_nth_unstable_by(half, |one, other| one[0][axis].total_cmp(&other[0][axis]));
        let (one, other) = rings.split_at_mut(half);
        let both: Vec<Ring> = merged(one).into_iter().chain(merged(other)).flatten().collect();
        both.simplify_shape_as::<i64>(FillRule::Positive)
    }
    let plain = |ring: Vec<Point>| ring.into_iter().map(|corner| [corner.x, corner.y]).collect();
    let mut rings: Vec<Ring> = rings.filter(|ring| ring.len() >= 3).map(plain).collect();
    let outline = |shape: Vec<Ring>| {
        let mut rings =
            shape.iter().map(|ring| straightened(ring.iter().map(|&[x, y]| Point::new(x, y)).collect()));
        let footprint = rings.next().filter(|ring| ring.len() >= 3)?;
        Some(Obstacle { holes: rings.filter(|ring| ring.len() >= 3).collect(), ..Obstacle::new(footprint) })
    };
    merged(&mut rings).into_iter().filter_map(outline).collect()
}

/// Without the corners that rounding has left in straight sides.
fn straightened(ring: Vec<Point>) -> Vec<Point> {
    let rounding = Bounds::around(ring.iter().copied()).rounding();
    let mut kept: Vec<Point> = Vec::with_capacity(ring.len());
    for [corner, next] in polygon::sides(&ring) {
        let before = kept.last().copied().unwrap_or(ring[ring.len() - 1]);
        if crate::geometry::segment::distance([before, next], corner) > rounding {
            kept.push(corner);
        }
    }
    kept
}

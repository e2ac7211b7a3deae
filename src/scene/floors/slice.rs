//! The planar scene of one level floor: all that is between a robot's wheels and its top, seen from above.

use smallvec::SmallVec;

use super::Shapes;
use super::shapes::footprint_within;
use crate::geometry::convex::{self, Convex};
use crate::geometry::region::Grid;
use crate::geometry::vector::{Vector, clipped};
use crate::geometry::{Bounds, Point, Position, polygon};
use crate::scene::import::source::Source;
use crate::scene::{Body, Form, Obstacle, Scene};

/// How far a surface is thickened to each side, as a share of the bounds' diagonal. From above, a wall is only a line.
const SECTION_SKIN: f64 = 1e-5;
/// The sides of the polygon round a circle, which is then within 0.5%.
const CIRCLE_SIDES: usize = 32;

/// The plan of the floor at height `z`. Where that has no floor, it has an obstacle.
pub(super) fn plan_of(world: &Scene, shapes: &Shapes, z: f64) -> Scene {
    let (limits, bounds) = (&shapes.limits, world.bounds);
    let (step, height) =
        world.ground_robot.map_or((limits.step, limits.height), |robot| (robot.step(), robot.height));
    let mut obstacles =
        Slab { low: z + step, high: z + height, skin: SECTION_SKIN * bounds.diagonal() }.section(world);
    let mut source = world.source.clone();
    if world.bottomless || z - world.ground > limits.step {
        let at_level = shapes.facets.iter().map(|facet| {
            let under = convex::clipped(&facet.outline, |at| z + limits.step - facet.plane.z_at(at));
            convex::clipped(&under, |at| facet.plane.z_at(at) - z + limits.step)
        });
        let blocked =
            obstacles.iter().map(|one| footprint_within(one, bounds.grown(bounds.diagonal()), limits.grid));
        let floor = limits.grid.union(at_level).closed(limits.gap, 0.0).with(blocked);
        let is_wide = |rings: &Vec<Vec<Point>>| {
            let area: f64 = rings.iter().map(|ring| polygon::signed_area(ring)).sum();
            area > limits.skin
                * rings
                    .iter()
                    .flat_map(|ring| polygon::sides(ring))
                    .map(|[from, to]| from.distance(to))
                    .sum::<f64>()
        };
        for rings in
            limits.grid.inside(&bounds.corners()).without([floor]).pieces(bounds.rounding()).filter(is_wide)
        {
            obstacles.push(Obstacle { name: Some(Obstacle::DROP.into()), ..with_rings(rings) });
            source = Source::Exact;
        }
    }
    Scene { obstacles, source, ..Scene::new(bounds) }
}

struct Slab {
    low: f64,
    high: f64,
    skin: f64,
}

impl Scene {
    /// The solid at one height, as footprints.
    pub(crate) fn section(&self, z: f64) -> Vec<Obstacle> {
        let skin = SECTION_SKIN * self.bounds.diagonal();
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
                    if body.turn == [0.0; 3] { convex::hull(corners) } else { self.thickened(&corners) }
                }))
            }
            _ => {
                let corners: Vec<_> = body.triangles().into_iter().flat_map(cuts).collect();
                let hull = convex::hull(corners.clone());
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

    fn thickened(&self, corners: &[Point]) -> Convex {
        convex::grown(corners, self.skin)
    }
}

/// Of counter-clockwise rings.
fn union(rings: impl Iterator<Item = Convex>) -> Vec<Obstacle> {
    let rings: Vec<_> = rings.collect();
    let extent = Bounds::around(rings.iter().flatten().copied());
    if rings.iter().all(|ring| ring.is_empty()) {
        return Vec::new();
    }
    Grid::exact(extent).union(rings).pieces(extent.rounding()).map(with_rings).collect()
}

/// The footprint comes first.
fn with_rings(mut rings: Vec<Vec<Point>>) -> Obstacle {
    let footprint = rings.remove(0);
    Obstacle { holes: rings, ..Obstacle::new(footprint) }
}

//! Where a transform puts an obstacle: as it is in a volume, and by its outline from above in any other world.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

use super::PlanningWorld;
use crate::error::{Result, ensure};
use crate::geometry::vector::{Extent, Matrix, Vector, turn_of};
use crate::geometry::{Point, Position, hull, polygon};
use crate::prisms::Prisms;
use crate::scene::{Body, Detection, Form, Obstacle, Scene, TriangleMesh, Voxels};

/// The tilt that is ignored outside a volume, about half a degree: a physics engine leaves that in a resting crate.
const LEVEL: f64 = 0.01;
/// What rounding leaves in a `Transform`, whose numbers have single precision.
const ROUNDING: f64 = 1e-6;
/// The thickness that an upright sheet has from above, as a share of its size.
const SHEET: f64 = 1e-4;

/// From an obstacle's frame to its world's, both with z up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placing {
    pub matrix: Matrix,
    pub shift: Vector,
}

impl Placing {
    const NONE: Self = Self { matrix: Matrix::IDENTITY, shift: Vector::ZERO };

    /// The solid that the obstacle is in this world. Seen from above, a mesh can be several, and what is wholly under
    /// the ground is none.
    pub fn solids(self, obstacle: &Obstacle, world: &PlanningWorld) -> Result<Vec<Obstacle>> {
        ensure!(
            self.matrix.is_finite() && self.shift.is_finite(),
            "the obstacle's transform has a number that is not finite"
        );
        // Any ground will do, since its top is yet to be moved.
        obstacle.validate_on(world.ground.min(0.0))?;
        let mut solids = match world.has_undersides() && world.altitude.is_some() {
            true if self == Self::NONE => vec![obstacle.clone()],
            true => self.placed(obstacle, world, ROUNDING, |body| vec![Obstacle::from_body(body)])?,
            false => {
                let solids = self.placed(obstacle, world, LEVEL, |body| from_above(&body))?.into_iter();
                let above_ground = solids.filter(|solid| solid.height.is_none_or(|top| top > world.ground));
                above_ground.map(|solid| Obstacle { base: None, ..solid }).collect()
            }
        };
        for solid in &mut solids {
            solid.name.clone_from(&obstacle.name);
            solid.validate_on(world.ground)?;
        }
        Ok(solids)
    }

    /// A prism that leans by no more than `lean` stays a prism. All else becomes a body, and what `of_body` makes of
    /// that.
    fn placed(
        self,
        obstacle: &Obstacle,
        world: &PlanningWorld,
        lean: f64,
        of_body: impl Fn(Body) -> Vec<Obstacle>,
    ) -> Result<Vec<Obstacle>> {
        Ok(match obstacle.body() {
            None if self.is_upright(lean) => vec![self.prism(obstacle)],
            // Bevy apps hide a thing by scaling it to nothing.
            _ if self.matrix == Matrix::ZERO => Vec::new(),
            Some(body) => of_body(self.body(body)?),
            None => of_body(self.body(&self.as_body(obstacle, world)?)?),
        })
    }

    fn carry(self, point: Vector) -> Vector {
        self.matrix * point + self.shift
    }

    fn is_upright(self, tilt: f64) -> bool {
        let is_level = |axis: Vector| axis.z.abs() <= tilt * axis.length();
        let Matrix { x_axis, y_axis, z_axis: up } = self.matrix;
        self.matrix.determinant() != 0.0
            && up.z > 0.0
            && up.x.hypot(up.y) <= tilt * up.z
            && is_level(x_axis)
            && is_level(y_axis)
    }

    fn prism(self, prism: &Obstacle) -> Obstacle {
        let mut placed = prism.reshaped(|corner| Position::of(self.carry(corner.at(0.0).vector())).ground());
        let lifted = |z: f64| self.carry(Vector::Z * z).z;
        // A prism with a top and no base stands on its entity, wherever that is lifted to.
        let base = prism.base.or((prism.height.is_some() && self.shift.z != 0.0).then_some(0.0));
        (placed.base, placed.height) = (base.map(lifted), prism.height.map(lifted));
        placed
    }

    /// A prism that is to be tilted, in its own frame.
    fn as_body(self, prism: &Obstacle, world: &PlanningWorld) -> Result<Body> {
        let extent = prism.extent();
        let base = prism.base.unwrap_or(0.0);
        let top = prism.height.unwrap_or_else(|| {
            let space = world.empty_scene().airspace();
            let beyond = space.size().length()
                + space.centre().distance(self.carry(extent.centre().at(base).vector()));
            base + beyond / self.matrix.z_axis.length().max(ROUNDING)
        });
        let corners = &prism.footprint;
        if prism.holes.is_empty() && corners[..] == extent.corners() {
            let size = [extent.size().x, extent.size().y, top - base];
            return Ok(Body::new(Form::Box { size }).at(extent.centre().at(base.midpoint(top))));
        }
        // Only a convex ring has every corner on one side of each of its sides.
        let turn = polygon::signed_area(corners).signum();
        let holds_all = |[from, to]: [Point; 2]| {
            corners.iter().all(|&corner| turn * (to - from).cross(corner - from) >= 0.0)
        };
        if prism.holes.is_empty() && polygon::sides(corners).all(holds_all) {
            return Ok(Body::new(Form::Hull(
                corners.iter().flat_map(|corner| [corner.at(base), corner.at(top)]).collect(),
            )));
        }
        let flat = Obstacle { holes: prism.holes.clone(), ..Obstacle::new(corners.clone()) };
        let alone = Scene { obstacles: vec![flat], ..Scene::new(extent.grown(extent.diagonal())) };
        alone.validate_world()?;
        let prisms = Prisms::new(alone.into(), Detection::default())?;
        let caps = prisms
            .solid_triangles()
            .flat_map(|(.., cap)| [base, top].map(|z| cap.map(|corner| corner.at(z))));
        let faces = prism
            .sides()
            .flat_map(|[a, b]| [[a.at(base), b.at(base), b.at(top)], [a.at(base), b.at(top), a.at(top)]]);
        mesh_of(caps.chain(faces).flatten().collect())
    }

    /// The same form if the transform only turns and enlarges it, and otherwise its hull or its surface.
    fn body(self, body: &Body) -> Result<Body> {
        let matrix = self.matrix * body.rotation();
        let axes = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
        let scales @ [wide, deep, tall] = axes
            .map(|axis| Some(axis.length()).filter(|length| (length - 1.0).abs() > ROUNDING).unwrap_or(1.0));
        let [x, y, z] = axes.map(Vector::normalize_or_zero);
        let is_turn = x.cross(y).distance(z) <= 10.0 * ROUNDING
            && x.dot(y).abs() <= 10.0 * ROUNDING
            && z != Vector::ZERO;
        let is_like = |other: f64| (other - wide).abs() <= 10.0 * ROUNDING * wide;
        let is_even = is_like(deep) && is_like(tall);
        let scaled = match body.form {
            Form::Box { size } => {
                Some(Form::Box { size: std::array::from_fn(|axis| size[axis] * scales[axis]) })
            }
            Form::Sphere { radius } => is_even.then_some(Form::Sphere { radius: radius * wide }),
            Form::Cylinder { radius, length } => {
                is_like(deep).then_some(Form::Cylinder { radius: radius * wide, length: length * tall })
            }
            Form::Capsule { radius, length } => {
                is_even.then_some(Form::Capsule { radius: radius * wide, length: length * wide })
            }
            _ if scales == [1.0; 3] => Some(body.form.clone()),
            Form::Voxels(ref voxels) if is_even && is_turn => {
                Some(Form::Voxels(Voxels::new(voxels.side() * wide, voxels.blocks().to_vec())?))
            }
            _ => None,
        };
        if let Some(form) = scaled.filter(|_| is_turn) {
            let centre = Position::of(self.carry(body.centre.vector()));
            return Ok(Body::new(form).at(centre).turned(turn_of(Matrix::from_cols(x, y, z))));
        }
        let corners: Vec<_> =
            body.triangles().into_iter().flatten().map(|corner| self.carry(corner.vector())).collect();
        let is_convex = !matches!(body.form, Form::Mesh(_) | Form::Voxels(_));
        match is_convex.then(|| hull::faces(&corners)).flatten() {
            Some(faces) => {
                let mut used = faces.into_flattened();
                used.sort_unstable();
                used.dedup();
                Ok(Body::new(Form::Hull(
                    used.into_iter().map(|corner| Position::of(corners[corner])).collect(),
                )))
            }
            None => mesh_of(corners.into_iter().map(Position::of).collect()),
        }
    }
}

/// From three corners for each triangle.
fn mesh_of(corners: Vec<Position>) -> Result<Body> {
    let triangles =
        (0..corners.len() as u32 / 3).map(|first| [0, 1, 2].map(|corner| 3 * first + corner)).collect();
    Ok(Body::new(Form::Mesh(TriangleMesh::new(corners, triangles)?)))
}

/// The prisms that cover a body, from the ground to its top.
fn from_above(body: &Body) -> Vec<Obstacle> {
    let triangles = body.triangles();
    let extent = Extent::around(triangles.iter().flatten().map(|corner| corner.vector()));
    let (origin, thickness) = (extent.bounds().centre(), SHEET * extent.size().length());
    let shadow = |triangle: &[Position; 3]| {
        let mut ring = triangle.map(|corner| corner.ground() - origin).to_vec();
        let area = polygon::signed_area(&ring);
        let longest =
            polygon::sides(&ring).max_by(|[a, b], [c, d]| a.distance(*b).total_cmp(&c.distance(*d)));
        // A mesh may be a single sheet, which has no area from above and is a wall all the same.
        if let Some([from, to]) = longest
            && matches!(body.form, Form::Mesh(_))
            && 2.0 * area.abs() <= thickness * from.distance(to)
        {
            let along = if from == to { Point::new(thickness, 0.0) } else { (to - from).unit() * thickness };
            let [from, to, side] = [from - along, to + along, along.left()];
            ring = vec![from - side, to - side, to + side, from + side];
        } else if area < 0.0 {
            ring.reverse();
        }
        ring.into_iter().map(|corner| [corner.x, corner.y]).collect::<Vec<_>>()
    };
    let shadows: Vec<_> = triangles.iter().map(shadow).collect();
    let ring =
        |ring: &Vec<[f64; 2]>| ring.iter().map(|&[x, y]| origin + Point::new(x, y)).collect::<Vec<_>>();
    let prism = |shape: Vec<Vec<[f64; 2]>>| Obstacle {
        // Rounding leaves slivers between triangles, which are no holes.
        holes: shape[1..]
            .iter()
            .map(ring)
            .filter(|hole| polygon::signed_area(hole).abs() > thickness * thickness)
            .collect(),
        ..Obstacle::new(ring(&shape[0])).with_height(extent.max.z)
    };
    shadows.simplify_shape_as::<i64>(FillRule::NonZero).into_iter().map(prism).collect()
}

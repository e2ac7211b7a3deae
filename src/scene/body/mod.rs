//! Obstacles of any shape, anywhere in space.

mod mesh;
mod voxels;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

pub use mesh::TriangleMesh;
pub use voxels::Voxels;

use super::ensure_numbers;
use crate::error::{Result, ensure};
use crate::geometry::vector::{Extent, Matrix, Vector, rotation};
use crate::geometry::{Position, hull};
use crate::limits;

/// The facets round the axis of a round form, where it must be triangles.
const FACETS: usize = 32;

/// A shape in its own frame. All but a mesh are solid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// A box about the origin.
    Box {
        /// Its sides along x, y and z.
        size: [f64; 3],
    },
    /// A ball about the origin.
    Sphere {
        /// Above 0.
        radius: f64,
    },
    /// A cylinder about the origin, along z.
    Cylinder {
        /// Above 0.
        radius: f64,
        /// From end to end.
        length: f64,
    },
    /// A cylinder about the origin, along z, with half a ball on each end.
    Capsule {
        /// Above 0.
        radius: f64,
        /// Between the centres of the two balls.
        length: f64,
    },
    /// The convex hull of the points.
    Hull(Vec<Position>),
    /// A surface with two sides and no inside.
    Mesh(TriangleMesh),
    /// Solid cubes of a grid.
    Voxels(Voxels),
}

/// A form, turned and put in its place. A scene with a body is a [volume](crate::Scene::is_volume).
///
/// ```
/// use ptopp::{Body, Form, Obstacle};
///
/// let ramp = Body::new(Form::Box { size: [4.0, 2.0, 0.1] }).at((6.0, 3.0, 1.0)).turned([0.0, -20.0, 0.0]);
/// let obstacle = Obstacle::from_body(ramp);
/// assert!(obstacle.height > Some(1.7));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// Its shape.
    pub form: Form,
    /// Where the form's origin is.
    pub centre: Position,
    /// Degrees of roll about x, then pitch about y, then yaw about z.
    pub turn: [f64; 3],
}

impl Body {
    /// The form as it is: its own frame is the scene's.
    pub fn new(form: Form) -> Self {
        Self { form, centre: Position::default(), turn: [0.0; 3] }
    }

    /// The same body with its origin at `centre`.
    #[must_use]
    pub fn at(self, centre: impl Into<Position>) -> Self {
        Self { centre: centre.into(), ..self }
    }

    /// The same body with this roll, pitch and yaw, in degrees.
    #[must_use]
    pub fn turned(self, turn: [f64; 3]) -> Self {
        Self { turn, ..self }
    }

    /// Its surface in the scene, counter-clockwise from outside. The facets of a round form enclose it, within 1%.
    pub fn triangles(&self) -> Vec<[Position; 3]> {
        let scene_from_form = self.scene_from_form();
        let placed = |triangle: [Vector; 3]| triangle.map(|corner| Position::of(scene_from_form(corner)));
        let wider = libm::cos(PI / FACETS as f64).recip();
        let rounded = |radius: f64, length: f64| {
            let quarter =
                (0..=FACETS / 4).map(|step| libm::sincos(FRAC_PI_2 * (4 * step) as f64 / FACETS as f64));
            let cap = quarter.map(|(sin, cos)| (radius * wider * sin, length / 2.0 + radius * wider * cos));
            let lower = cap.clone().map(|(reach, z)| (reach, -z));
            lower.chain(cap.rev().skip(usize::from(length == 0.0))).collect()
        };
        let profile: Vec<(f64, f64)> = match &self.form {
            &Form::Box { size } => {
                return Extent::about(Vector::ZERO, Vector::from(size) / 2.0)
                    .triangles()
                    .map(placed)
                    .collect();
            }
            Form::Hull(points) => {
                let points: Vec<_> = points.iter().map(|point| point.vector()).collect();
                let faces = hull::faces(&points).unwrap_or_default();
                return faces.into_iter().map(|face| placed(face.map(|corner| points[corner]))).collect();
            }
            Form::Mesh(mesh) => return mesh.corners().map(placed).collect(),
            Form::Voxels(voxels) => {
                return voxels.extents().flat_map(Extent::triangles).map(placed).collect();
            }
            &Form::Sphere { radius } => rounded(radius, 0.0),
            &Form::Capsule { radius, length } => rounded(radius, length),
            &Form::Cylinder { radius, length } => {
                let top = length / 2.0;
                vec![(0.0, -top), (radius, -top), (radius, top), (0.0, top)]
            }
        };
        let swept = |(reach, z): (f64, f64), facet: usize| {
            let (sin, cos) = libm::sincos(TAU * (facet % FACETS) as f64 / FACETS as f64);
            Vector::new(reach * wider * cos, reach * wider * sin, z)
        };
        let quads = profile.windows(2).flat_map(|pair| {
            (0..FACETS).map(move |at| {
                [(0, at), (0, at + 1), (1, at + 1), (1, at)].map(|(end, at)| swept(pair[end], at))
            })
        });
        let halves = quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        halves.filter(|[a, b, c]| a != b && b != c).map(placed).collect()
    }

    pub(crate) fn rotation(&self) -> Matrix {
        rotation(self.turn)
    }

    pub(crate) fn scene_from_form(&self) -> impl Fn(Vector) -> Vector + Copy + use<> {
        let (rotation, centre) = (self.rotation(), self.centre.vector());
        move |point| rotation * point + centre
    }

    /// An upright box that holds it. It is the smallest, but for turned voxels.
    pub(crate) fn extent(&self) -> Extent {
        let (rotation, centre, place) = (self.rotation(), self.centre.vector(), self.scene_from_form());
        let axis = rotation.z_axis;
        match &self.form {
            &Form::Box { size } => Extent::about(centre, rotation.abs() * Vector::from(size) / 2.0),
            &Form::Sphere { radius } => Extent::about(centre, Vector::splat(radius)),
            &Form::Capsule { radius, length } => Extent::about(centre, axis.abs() * length / 2.0 + radius),
            &Form::Cylinder { radius, length } => {
                let rim = axis.map(|along| (1.0 - along * along).max(0.0).sqrt()) * radius;
                Extent::about(centre, axis.abs() * length / 2.0 + rim)
            }
            Form::Hull(points) => Extent::around(points.iter().map(|point| place(point.vector()))),
            Form::Mesh(mesh) => Extent::around(mesh.vertices().iter().map(|point| place(point.vector()))),
            Form::Voxels(voxels) => {
                Extent::around(voxels.extents().fold(Extent::EMPTY, Extent::with).corners().map(place))
            }
        }
    }

    /// How many triangles or blocks it counts as, against the scene's limit.
    pub(crate) fn piece_count(&self) -> usize {
        match &self.form {
            Form::Hull(points) => 2 * points.len(),
            Form::Mesh(mesh) => mesh.triangles().len(),
            Form::Voxels(voxels) => voxels.blocks().len(),
            _ => 1,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        ensure_numbers("the centre", self.centre.to_array())?;
        ensure_numbers("the turn", self.turn)?;
        let positive = |name: &str, lengths: &[f64]| {
            ensure_numbers(name, lengths.iter().copied())?;
            ensure!(lengths.iter().all(|&length| length > 0.0), "{name} must be above 0, not {lengths:?}");
            Ok(())
        };
        match &self.form {
            Form::Box { size } => positive("the size of a box", size)?,
            &Form::Sphere { radius } => positive("the radius of a sphere", &[radius])?,
            &Form::Cylinder { radius, length } => {
                positive("a cylinder's radius and length", &[radius, length])?
            }
            &Form::Capsule { radius, length } => {
                positive("a capsule's radius and length", &[radius, length])?
            }
            Form::Hull(points) => {
                let (count, limit) = (points.len(), limits::HULL_POINTS);
                ensure!(count <= limit, "the hull has {count} points; the limit is {limit}");
                ensure_numbers("the hull", points.iter().flat_map(|point| point.to_array()))?;
                ensure!(count >= 4, "a hull needs at least 4 points, and has {count}");
                ensure!(
                    hull::faces(&points.iter().map(|point| point.vector()).collect::<Vec<_>>()).is_some(),
                    "the hull is flat: its points are all in one plane; give it some thickness, or make it a mesh"
                );
            }
            // These are checked as they are made.
            Form::Mesh(_) | Form::Voxels(_) => {}
        }
        let extent = self.extent();
        ensure_numbers("the body", extent.min.to_array().into_iter().chain(extent.max.to_array()))
    }
}

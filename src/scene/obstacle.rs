//! A footprint raised to a height, or a body.

use super::Body;
use crate::geometry::{Bounds, Point, polygon, segment};

/// The sides of the polygon around a cylinder, unless a file says otherwise.
pub(crate) const CYLINDER_SIDES: usize = 24;

/// A prism: a footprint raised from the ground, or from a base, to a height. Or else a [`Body`] of any shape; the
/// footprint, base and height are then those of the upright box around it, and only to be read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The outline's corners, in either direction. Whatever it winds around is solid.
    pub footprint: Vec<Point>,
    /// Outlines cut out of the footprint.
    pub holes: Vec<Vec<Point>>,
    /// The z of its underside. `None` is the ground.
    pub base: Option<f64>,
    /// The z of its top. `None` is unlimited.
    pub height: Option<f64>,
    /// A label for people.
    pub name: Option<String>,
    /// The z of the ground that it stands on, in a town on slopes.
    pub(crate) ground: Option<f64>,
    pub(crate) body: Option<Box<Body>>,
}

impl Obstacle {
    /// The name of the voxels that a scan has not seen.
    pub(crate) const UNKNOWN_SPACE: &str = "unknown space";

    /// The name of what stands for a hole in the plan of a floor, or for all that is beyond its edge.
    pub(crate) const DROP: &str = "a drop";

    pub(crate) fn is_drop(&self) -> bool {
        self.name.as_deref() == Some(Self::DROP)
    }

    /// Whether it is blocked only because nothing is known of it.
    pub(crate) fn is_unknown_space(&self) -> bool {
        self.name.as_deref() == Some(Self::UNKNOWN_SPACE)
            && self.body().is_some_and(|body| matches!(body.form, super::Form::Voxels(_)))
    }

    /// An obstacle of unlimited height, with no holes.
    pub fn new(footprint: impl IntoIterator<Item = impl Into<Point>>) -> Self {
        let footprint = footprint.into_iter().map(Into::into).collect();
        Self { footprint, holes: Vec::new(), base: None, height: None, name: None, ground: None, body: None }
    }

    /// The obstacle that is this body. To move it, make another.
    pub fn from_body(body: Body) -> Self {
        let extent = body.extent();
        let envelope = Self::new(extent.bounds().corners()).with_base(extent.min.z).with_height(extent.max.z);
        Self { body: Some(Box::new(body)), ..envelope }
    }

    /// `None` for a prism.
    pub fn body(&self) -> Option<&Body> {
        self.body.as_deref()
    }

    /// The same obstacle with its underside at `base`. Its top stays where it is.
    #[must_use]
    pub fn with_base(self, base: f64) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Whether it is a prism with no room between it and z = 0.
    pub(crate) fn stands_on_the_ground(&self) -> bool {
        self.body.is_none()
            && self.base.is_none_or(|base| base <= 0.0 && self.height.is_none_or(|top| top > 0.0))
    }

    /// The same obstacle, `height` tall.
    #[must_use]
    pub fn with_height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// A rectangle of `size` about `centre`, turned counter-clockwise by `radians`.
    pub(crate) fn rectangle(centre: Point, size: Point, radians: f64) -> Self {
        Self::new(
            Bounds::new(size * -0.5, size * 0.5).corners().map(|corner| centre + corner.turned(radians)),
        )
    }

    /// The regular polygon that encloses a circle.
    pub(crate) fn cylinder(centre: Point, radius: f64, sides: usize) -> Self {
        let half_step = std::f64::consts::PI / sides as f64;
        let spoke = Point::new(radius / libm::cos(half_step), 0.0);
        Self::new((0..sides).map(|corner| centre + spoke.turned((2 * corner + 1) as f64 * half_step)))
    }

    /// The prism with every corner, those of its holes too, sent through `change`.
    pub(crate) fn reshaped(&self, change: impl Fn(Point) -> Point) -> Self {
        let mut changed = self.clone();
        changed.reshape(change);
        changed
    }

    /// The same, in place.
    pub(super) fn reshape(&mut self, change: impl Fn(Point) -> Point) {
        self.rings_mut().flatten().for_each(|corner| *corner = change(*corner));
    }

    pub(super) fn rings_mut(&mut self) -> impl Iterator<Item = &mut Vec<Point>> {
        std::iter::once(&mut self.footprint).chain(&mut self.holes)
    }

    /// The footprint, then the holes.
    pub(crate) fn rings(&self) -> impl Iterator<Item = &[Point]> + Clone {
        std::iter::once(self.footprint.as_slice()).chain(self.holes.iter().map(Vec::as_slice))
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = [Point; 2]> + Clone + '_ {
        self.rings().flat_map(polygon::sides)
    }

    pub(crate) fn extent(&self) -> Bounds {
        Bounds::around(self.footprint.iter().copied())
    }

    /// Whether `point` is in the footprint and in no hole. A point on a side may fall either way.
    pub(crate) fn covers(&self, point: Point) -> bool {
        polygon::contains(&self.footprint, point)
            && !self.holes.iter().any(|hole| polygon::contains(hole, point))
    }

    pub(crate) fn distance_to_outline(&self, point: Point) -> f64 {
        self.sides().map(|side| segment::distance(side, point)).fold(f64::INFINITY, f64::min)
    }

    /// How messages refer to the obstacle at `index`. Counting starts at 0, as in the JSON.
    pub(crate) fn label(&self, index: usize) -> String {
        match &self.name {
            Some(name) => format!("obstacle {index} ({})", crate::text::one_line(name)),
            None => format!("obstacle {index}"),
        }
    }
}

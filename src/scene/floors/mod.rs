//! Where a ground robot can be, as polygons. Nothing here depends on its radius.
//!
//! | module | job |
//! |---|---|
//! | `shapes` | the solid as convex shapes, and their *facets*: the faces that are gentle enough to drive on |
//! | `pieces` | the parts of each facet that no other lies low over, and the walls on them |
//! | `sheets` | joined pieces, cut into *sheets* that do not lie over themselves, and the outline of each |
//! | `column` | the surfaces over and under one point, and what is a roof |
//! | `reading` | whether a floor is assumed, and whether the plan of one level will do |
//! | `slice` | that plan |

mod column;
mod pieces;
mod reading;
mod shapes;
mod sheets;
mod slice;

pub(crate) use self::pieces::Piece;
pub(crate) use self::reading::Reading;
pub(crate) use self::shapes::Shapes;
pub(crate) use self::sheets::Sheet;
use super::GroundRobot;
use crate::geometry::region::Grid;
use crate::geometry::{Bounds, Point, Position};

/// A step, slope or headroom of exactly the robot's own passes, though a file's numbers are off by this share.
const ROUNDING: f64 = 1e-5;
/// The thickness that walls gain and floors lose, as a share of the bounds' diagonal. From above, a wall may be a line.
const SKIN: f64 = 1e-6;
/// Cracks of this many skins are always closed, since single precision leaves them.
const LEAST_GAP: f64 = 8.0;

/// A robot's limits in one world, with allowances for rounding.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub height: f64,
    pub step: f64,
    /// The greatest rise for each unit of run.
    pub gradient: f64,
    pub gap: f64,
    pub skin: f64,
    grid: Grid,
}

impl Limits {
    fn of(robot: &GroundRobot, bounds: Bounds) -> Self {
        let (skin, spare) =
            ((SKIN * bounds.diagonal()).max(10.0 * bounds.stand_off()), ROUNDING * robot.height);
        Self {
            height: robot.height - spare,
            step: (robot.step() + spare).min(robot.height - 2.0 * spare),
            gradient: libm::tan(robot.slope().to_radians()) * (1.0 + ROUNDING) + ROUNDING,
            gap: robot.gap().max(LEAST_GAP * skin),
            skin,
            grid: Grid::shaken(bounds),
        }
    }

    /// A height between any step and any headroom, by which two floors at one point are told apart.
    pub fn between_floors(&self) -> f64 {
        self.step.midpoint(self.height)
    }

    /// The highest step from one plane to another. Planes are compared up to a gap beyond their facets, and at a
    /// crease that alone must not look like a step.
    fn step_between(&self, one: &Plane, other: &Plane) -> f64 {
        let crease = other.gradient - one.gradient;
        self.step.max(((crease.x.abs() + crease.y.abs()) * self.reach()).min(self.between_floors()))
    }

    /// How far from a piece of floor something can matter to it.
    fn reach(&self) -> f64 {
        self.gap + 2.0 * self.skin
    }
}

/// A plane that is not upright.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Plane {
    through: Position,
    pub gradient: Point,
}

impl Plane {
    fn level(z: f64) -> Self {
        Self { through: Position::new(0.0, 0.0, z), gradient: Point::default() }
    }

    #[inline]
    pub fn z_at(&self, point: Point) -> f64 {
        self.through.z + self.gradient.dot(point - self.through.ground())
    }

    /// The least and greatest z over these corners.
    pub fn z_over(&self, corners: &[Point]) -> [f64; 2] {
        range_of(corners.iter().map(|&corner| self.z_at(corner)))
    }
}

/// The least and the greatest.
fn range_of(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widened = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widened)
}

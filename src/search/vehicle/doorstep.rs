//! Where to line up for a narrow gate.

use super::course::{Course, Place};
use crate::geometry::mesh::Edge;
use crate::geometry::twist::{Stance, Twist, bearing, rotated};
use crate::geometry::{Bounds, Point};
use crate::scene::Drive;

/// An aisle is followed back from its gate for at most this many steps.
const LONGEST_AISLE: usize = 400;

/// A stance from which the body goes straight through the middle of a gate. The gate of an aisle is half way along it, so
/// this may be far before the gate.
#[derive(Clone, Copy)]
pub(super) struct Doorstep {
    pub stance: Stance,
    /// One step toward the gate, and how many of those take the body through.
    pub onward: Twist,
    pub steps: usize,
}

/// The direction of travel through a `door`, which is an edge on the side that it is approached from.
fn through(course: &Course, door: Edge) -> Point {
    let [from, to] = course.navmesh.mesh().segment(door);
    (from - to).unit().left()
}

/// The direction in the body that is to point through a door, forward or backward.
fn lengthwise(course: &Course) -> Point {
    if course.steering.drive == Drive::Omni { course.chassis.lengthwise } else { Point::new(1.0, 0.0) }
}

impl Doorstep {
    /// Whether a body at this place has its front toward the door.
    pub fn is_entered_forward(course: &Course, door: Edge, place: &Place) -> bool {
        rotated(lengthwise(course), place.stance.heading).dot(through(course, door)) >= 0.0
    }

    /// `None` if the body does not fit in line with the gate.
    pub fn of(course: &Course, door: Edge, is_forward: bool) -> Option<Self> {
        let (space, step, through) = (&course.navmesh.space, course.steering.step, through(course, door));
        let (middle, [from, to]) =
            (space.gates[space.gate_on(door)? as usize].middle(), course.navmesh.mesh().segment(door));
        let leading =
            Stance::new(Point::default(), bearing(lengthwise(course) * if is_forward { 1.0 } else { -1.0 }));
        let extent = Bounds::around(course.chassis.corners.iter().map(|&corner| leading.local(corner)));
        let placed = |stance: Stance, from: Point, triangle| {
            let triangle = course.walk([from, course.hub(&stance)], triangle)?;
            Some(Place { stance, triangle }).filter(|place| course.fits(place))
        };
        // Just before the gate, or else part of the way through it.
        let mut place =
            [extent.max.x + course.least, extent.centre().x, 0.0].into_iter().find_map(|back| {
                let at = middle - rotated(Point::new(back, extent.centre().y), through);
                placed(Stance::new(at, bearing(through) - leading.yaw), from.midpoint(to), door.triangle())
            })?;
        // Along an axis, rounding must not put it into another gear.
        let heading = if leading.heading.y.abs() < 1e-12 {
            Point::new(leading.heading.x.signum(), 0.0)
        } else {
            leading.heading
        };
        let (onward, mut backed) = (Twist { travel: heading * step, turn: 0.0 }, 0);
        let has_room = |place: &Place| {
            let aside =
                |side: f64| Stance { at: place.stance.at + through.left() * (side * step), ..place.stance };
            [1.0, -1.0]
                .into_iter()
                .any(|side| placed(aside(side), course.hub(&place.stance), place.triangle).is_some())
        };
        while backed < LONGEST_AISLE && !has_room(&place) {
            let Some((further, _)) = course.follow(place, onward.scaled(-1.0), f64::INFINITY) else { break };
            (place, backed) = (further, backed + 1);
        }
        Some(Self { stance: place.stance, onward, steps: 2 * backed + (extent.size().x / step) as usize + 2 })
    }
}

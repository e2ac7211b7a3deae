//! Where a gate is drawn: in the middle of its opening, and facing through it.

use super::network::Ball;
use super::solid::{Climb, Solids, Summit};
use crate::gate::{Gate, Ring};
use crate::geometry::Position;
use crate::geometry::vector::Vector;

/// The directions that are tried for a gate's normal, over half a turn.
const DIRECTIONS: u32 = 12;
/// How often a ring in a slot is turned and centred.
const CENTRINGS: usize = 2;
/// Clearances within this share of a gate's count as equal to it.
const PLATEAU: f64 = 0.004;
/// A direction leads through a gate if it keeps this share of the gate's clearance,
const KEPT_THROUGH: f64 = 0.8;
/// and the mean clearance at its two ends is this many times the gate's.
const OPENS_OUT: f64 = 1.02;
/// That room is also looked for this share of the clearance toward each side of a slot.
const ASIDE: f64 = 0.5;
/// The middle of a slot is found from the clearance at two points, each this share of the clearance to one side.
const OFF_RIDGE: f64 = 0.05;

/// `pinch` is the tightest place of the widest way through the opening, and `heading` that way's direction there.
pub(super) fn gate_at(solids: &Solids, pinch: Ball, heading: Vector) -> Gate {
    let clearance = pinch.radius;
    // A plane that is oblique to a slot leads out of it, and a shorter climb is then the better one.
    let climbed = |at, normal| {
        let within = |share: f64| {
            solids.climb(at, Climb { perpendicular_to: normal, ..solids.climb_within(share * clearance) })
        };
        Some(within(0.5))
            .filter(|summit| summit.clearance <= (1.0 + PLATEAU) * clearance)
            .unwrap_or_else(|| within(PLATEAU))
    };
    let first = climbed(pinch.centre, heading);
    let (mut centre, mut normal) = (pinch.centre, heading);
    match first.touching[..] {
        _ if let Some(mut across) = across_slot(&first) => {
            // Two opposite contacts, as in a slot. The clearance may be constant both along the slot and through it, so
            // the ring is centred in both directions.
            let (level, mut summit) = (first.clearance, first);
            for _ in 0..CENTRINGS {
                let centred = |at, direction| middle_of_plateau(solids, at, [direction, across], level);
                normal = direction_through(solids, &summit, across, normal);
                centre = centred(centred(summit.at, normal), normal.cross(across));
                summit = Summit { at: centre, ..climbed(centre, normal) };
                // At the slot's mouth one contact is an edge, which tilts this direction.
                across = across_slot(&summit).unwrap_or(across);
            }
        }
        // Three contacts around the opening: the ring lies in the plane through them.
        [(_, a), (_, b), (_, c)] if (b - a).cross(c - a).length() > 0.5 => {
            normal = (b - a).cross(c - a).normalize()
        }
        _ => {}
    }
    // A link's clearance is a little under the opening's. Prefer the opening's, so that a door 1 wide reads as 1.
    let summit = climbed(centre, normal);
    let (centre, radius) = if (0.0..=PLATEAU).contains(&(summit.clearance / clearance - 1.0)) {
        (summit.at, summit.clearance)
    } else {
        (centre, clearance)
    };
    let between = [summit.touching[0], summit.touching[summit.touching.len() - 1]]
        .map(|(piece, _)| solids.owner(piece));
    let normal = normal * normal[normal.abs().max_position()].signum();
    let normal = zeroed_below(normal, 1e-6).normalize();
    Gate::of_ring(Ring { centre: Position::of(centre), normal: Position::of(normal) }, 2.0 * radius, between)
}

/// The direction between two opposite contacts, if a summit has such.
fn across_slot(summit: &Summit) -> Option<Vector> {
    // A third contact is the end of a slot only if the two others are all but opposite.
    let (touching, most) = (&summit.touching, if summit.touching.len() == 2 { -0.9 } else { -0.97 });
    let mut pairs = touching
        .iter()
        .enumerate()
        .flat_map(|(index, one)| touching[..index].iter().map(|other| (one.1, other.1)));
    pairs.find(|(one, other)| one.dot(*other) < most).map(|(one, other)| (one - other).normalize())
}

/// Removes numerical noise, so that a direction along an axis is exactly along it.
fn zeroed_below(direction: Vector, noise: f64) -> Vector {
    direction.map(|part| if part.abs() < noise { 0.0 } else { part })
}

/// The direction perpendicular to `across` in which the clearance soonest grows on both sides of the summit.
fn direction_through(solids: &Solids, summit: &Summit, across: Vector, otherwise: Vector) -> Vector {
    let first = Vector::AXES[across.abs().min_position()].reject_from(across).normalize();
    let turned = |turn| {
        let (sin, cos) = libm::sincos(std::f64::consts::PI * f64::from(turn) / f64::from(DIRECTIONS));
        zeroed_below(first * cos + across.cross(first) * sin, 1e-12)
    };
    let mut open: Vec<_> = (0..DIRECTIONS).map(turned).collect();
    for reach in [1.0, 2.0, 4.0, 8.0, 16.0].map(|radii| radii * summit.clearance) {
        let ends = |direction: Vector| [-reach, reach].map(|by| summit.at + direction * by);
        open.retain(|&direction| solids.is_clear(ends(direction), KEPT_THROUGH * summit.clearance));
        // One side of a slot may go on, as a floor does. There is then more room only away from that side.
        let room = |end: Vector| {
            let aside =
                [0.0, -ASIDE, ASIDE].map(|by| solids.clearance_at(end + across * by * summit.clearance));
            aside.into_iter().fold(0.0, f64::max)
        };
        let rooms: Vec<_> =
            open.iter().map(|&own| (ends(own).map(room).iter().sum::<f64>() / 2.0, own)).collect();
        let Some(&(most, best)) = rooms.iter().max_by(|one, other| one.0.total_cmp(&other.0)) else { break };
        if most > OPENS_OUT * summit.clearance {
            // Several directions may have left the slot far enough behind. The one through it is in their middle.
            let as_good = rooms.iter().filter(|other| other.0 >= (1.0 - PLATEAU) * most);
            return zeroed_below(as_good.map(|other| other.1 * other.1.dot(best).signum()).sum(), 1e-12)
                .normalize();
        }
    }
    otherwise
}

/// The middle of the interval along `direction` around `at` in which a slot's clearance stays within [`PLATEAU`].
fn middle_of_plateau(
    solids: &Solids,
    at: Vector,
    [direction, across]: [Vector; 2],
    clearance: f64,
) -> Vector {
    // Between two sides the clearance is a tent, whose top follows from a point on each slope. Where only one side goes
    // on, as a floor does, the clearance may be level too, but this top is then higher.
    let on_ridge = |point: Vector| {
        let aside = OFF_RIDGE * clearance;
        let [below, above] = [-aside, aside].map(|by| solids.clearance_at(point + across * by));
        let is_level = |own: f64| (own / clearance - 1.0).abs() <= PLATEAU;
        let top = point + across * (above - below) / 2.0;
        let is_inside = solids.airspace.distance_squared(top) == 0.0;
        (is_inside && is_level(below.midpoint(above) + aside) && is_level(solids.clearance_at(top)))
            .then_some(top)
    };
    let [ahead, behind] = [direction, -direction].map(|direction| {
        let (mut end, mut step) = (at, clearance);
        while step > clearance / 40.0 {
            // A direction that leads across the slot would come back to the same top for ever.
            match on_ridge(end + direction * step).filter(|&top| (top - end).dot(direction) > step / 2.0) {
                Some(further) => end = further,
                None => step /= 2.0,
            }
        }
        end
    });
    let middle = ahead.midpoint(behind);
    on_ridge(middle).unwrap_or(at + direction * (middle - at).dot(direction))
}

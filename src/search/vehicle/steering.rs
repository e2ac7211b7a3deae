//! The motions that a drive can make, and what they cost.

use std::f64::consts::{FRAC_PI_4, FRAC_PI_8, PI};

use super::Chassis;
use crate::geometry::twist::{Twist, direction};
use crate::geometry::{Bounds, Point};
use crate::scene::{Drive, Vehicle};

/// A radian of turning costs this many turning radii. Like the next three, it only decides between routes that are about
/// as long, in favour of the calmer.
const TURNING: f64 = 0.04;
/// Each change of steering costs this many of the search's steps.
const STEERING: f64 = 0.04;
/// A unit sideways costs this much more, so that an omni drive faces the way that it goes.
const SLIDING: f64 = 0.15;
/// Each reversal costs this many vehicle lengths, beyond what the user has asked for.
const REVERSAL: f64 = 0.03;
/// A radian on the spot costs this fraction of a radian along the drive's own arcs.
const SPINNING: f64 = 0.8;
/// Halting to turn on the spot costs this many steps.
const HALT: f64 = 0.3;
/// No step is shorter than this fraction of the world's diagonal, or a tiny vehicle would crawl.
const LEAST_STEP: f64 = 1e-4;
/// The same for a point, which has no size to go by.
const STEP_OF_A_POINT: f64 = 0.01;

/// Costs are lengths: a unit straight ahead costs 1.
#[derive(Clone)]
pub(crate) struct Steering {
    pub drive: Drive,
    /// That of a car's tightest turn. The other drives round their corners with it where there is room.
    pub radius: f64,
    /// The length of the search's longest moves, which is about the body's width.
    pub step: f64,
    /// The angle that those turn by.
    pub step_angle: f64,
    /// What a unit backward costs. It is infinite with no reverse gear.
    pub backward: f64,
    /// A shorter motion is rounding error.
    pub negligible: f64,
    reversal: f64,
    /// The length of the body, with its padding.
    length: f64,
    /// A turn that is left out moves all that follows it, so it is measured at this distance.
    lever: f64,
    /// 1, or 0 to leave out what only makes a route calmer.
    calm: f64,
}

/// What the cost of a motion depends on, of those before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Past {
    pub last: Twist,
    /// That of the last motion which had one.
    pub gear: i8,
}

impl Past {
    #[inline]
    pub fn then(self, twist: Twist) -> Self {
        Self { last: twist, gear: if twist.gear() == 0 { self.gear } else { twist.gear() } }
    }
}

impl Steering {
    pub fn new(vehicle: &Vehicle, chassis: &Chassis, padding: f64, world: Bounds) -> Self {
        let is_point = vehicle.footprint.is_none() && padding == 0.0;
        let least_step = world.diagonal() * if is_point { STEP_OF_A_POINT } else { LEAST_STEP };
        let (width, length) = (chassis.width + 2.0 * padding, chassis.extent.size().x + 2.0 * padding);
        let size = (chassis.outer_radius + padding).max(least_step);
        let radius = vehicle.turning_radius.unwrap_or((chassis.reach() + padding).max(least_step));
        let step = (0.45 * radius).max(0.6 * width).min(2.0 * size).max(least_step);
        Self {
            drive: vehicle.drive(),
            radius,
            step,
            step_angle: (step / radius).min(if vehicle.drive() == Drive::Car {
                FRAC_PI_4
            } else {
                FRAC_PI_8
            }),
            backward: if vehicle.forward_only { f64::INFINITY } else { vehicle.reverse_cost },
            negligible: world.touching(),
            reversal: (vehicle.reverse_cost - 1.0) * length,
            length: length.max(step),
            lever: world.diagonal() / 10.0,
            calm: 1.0,
        }
    }

    /// The same with only the costs that the user has asked for.
    pub fn plain(&self) -> Self {
        Self { calm: 0.0, ..self.clone() }
    }

    pub fn with_steps(&self, scale: f64) -> Self {
        Self { step: scale * self.step, step_angle: scale * self.step_angle, ..self.clone() }
    }

    /// Makes the search coarser, given the least step for its number of headings.
    pub fn lengthen_steps(&mut self, least: impl Fn(f64) -> f64) {
        self.step = self.step.max(least(2.0 * PI / self.step_angle));
        self.step_angle = self.step_angle.max((self.step / self.radius).min(FRAC_PI_8));
    }

    /// The longest moves of the search.
    pub fn moves(&self) -> Vec<Twist> {
        let arc = |side: f64| Twist::rolling(self.radius * self.step_angle, side * self.step_angle);
        let slide = |eighths: f64| Twist { travel: direction(eighths * FRAC_PI_4) * self.step, turn: 0.0 };
        let mut moves = vec![Twist::rolling(self.step, 0.0), arc(1.0), arc(-1.0)];
        if self.drive != Drive::Car {
            moves.push(Twist::rolling(0.0, self.step_angle));
        }
        if self.drive == Drive::Omni {
            moves.extend([slide(1.0), slide(-1.0), Twist { travel: Point::new(0.0, self.step), turn: 0.0 }]);
        }
        let both_ways = moves.into_iter().flat_map(|twist| [twist, twist.scaled(-1.0)]);
        both_ways.filter(|&twist| self.cost(Past::default(), twist).is_finite()).collect()
    }

    #[inline]
    pub fn is_negligible(&self, twist: Twist) -> bool {
        twist.length() + twist.turn.abs() * self.lever < self.negligible
    }

    #[inline(always)]
    pub fn cost(&self, past: Past, twist: Twist) -> f64 {
        let (length, turning) = (twist.length(), twist.turn.abs() * self.radius);
        let mut cost = match twist.travel {
            _ if length == 0.0 => 0.0,
            Point { x, .. } if x < 0.0 && self.backward.is_infinite() => return f64::INFINITY,
            // From forward through sideways to backward, it grows evenly with the cosine.
            Point { x, .. } => length + (self.backward_or_usual() - 1.0) * (length - x) / 2.0,
        };
        // An omni drive that turns as it slides is in effect turning on the spot too.
        let is_spinning = twist.turn != 0.0 && (length == 0.0 || twist.travel.y != 0.0);
        if is_spinning {
            cost += SPINNING * turning;
        }
        if past.gear * twist.gear() < 0 {
            cost += self.reversal + self.calm * REVERSAL * self.length;
        }
        let is_new = !past.last.is_continued_by(twist);
        let change = if is_spinning { HALT } else { STEERING } * self.step * f64::from(is_new);
        cost + self.calm * (TURNING * turning + SLIDING * twist.travel.y.abs() + change)
    }

    /// An omni drive with no reverse gear still slides.
    #[inline]
    fn backward_or_usual(&self) -> f64 {
        if self.backward.is_finite() { self.backward } else { 2.0 }
    }

    pub fn total(&self, mut past: Past, twists: impl IntoIterator<Item = Twist>) -> f64 {
        twists.into_iter().fold(0.0, |sum, twist| {
            let cost = self.cost(past, twist);
            past = past.then(twist);
            sum + cost
        })
    }

    /// An estimate of what it costs, beyond the `distance`, to set off toward a place. `facing` is the cosine of the
    /// angle from the heading to that place.
    #[inline]
    pub fn cost_of_aiming(&self, facing: f64, gear: i8, distance: f64) -> f64 {
        let radius = if self.drive == Drive::Car { self.radius } else { SPINNING * self.radius };
        let turn = |facing: f64| FRAC_PI_4 * (1.0 - facing).powi(2) * radius;
        let shift = |wanted: i8| if gear == -wanted { self.reversal } else { 0.0 };
        let forward = turn(facing) + shift(1);
        if self.backward.is_infinite() {
            return forward;
        }
        // It backs all the way, or turns round later.
        let backing = ((self.backward - 1.0) * distance).min(PI * radius + self.reversal);
        let sliding = if self.drive == Drive::Omni { backing * (1.0 - facing) / 2.0 } else { f64::INFINITY };
        forward.min(turn(-facing) + shift(-1) + backing).min(sliding)
    }
}

//! A vehicle's route as exact motions.

use serde::{Deserialize, Serialize};

use super::Segment;
use crate::geometry::twist::{Stance, Twist};
use crate::geometry::{Point, Position};

/// In radians. A vehicle's poses are never further apart in heading.
pub(crate) const LARGEST_TURN: f64 = 0.05;

/// Which way a vehicle moves, compared with the way that it faces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Gear {
    /// Ahead, or for an omni drive partly ahead.
    #[default]
    Forward,
    /// Backward.
    Reverse,
    /// It turns on the spot.
    Spin,
    /// An omni drive slides straight to one side.
    Sideways,
}

/// As in JSON.
impl std::fmt::Display for Gear {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

/// A line, an arc or a turn on the spot. A vehicle makes it exactly if it holds the velocities `forward`, `left` and
/// `turn`, each divided by the time that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Motion {
    /// Where the vehicle's origin is when it begins.
    pub from: Position,
    /// The heading there, in radians counter-clockwise from the x axis.
    pub yaw: f64,
    /// How far it rolls, as seen from above. It is negative in reverse.
    pub forward: f64,
    /// How far it slides to its left. It is 0 except for an omni drive.
    pub left: f64,
    /// The change of heading, in radians.
    pub turn: f64,
}

impl Motion {
    pub(crate) fn new(from: Stance, z: f64, Twist { travel, turn }: Twist) -> Self {
        Self { from: from.at.at(z), yaw: from.yaw, forward: travel.x, left: travel.y, turn }
    }

    pub(crate) fn twist(&self) -> Twist {
        Twist { travel: Point::new(self.forward, self.left), turn: self.turn }
    }

    pub(crate) fn stance_at(&self, share: f64) -> Stance {
        Stance::new(self.from.ground(), self.yaw).after(self.twist().scaled(share))
    }

    /// How far the origin travels, as seen from above.
    pub fn length(&self) -> f64 {
        self.twist().length()
    }

    /// Which way it goes.
    pub fn gear(&self) -> Gear {
        match self.twist().gear() {
            1 => Gear::Forward,
            -1 => Gear::Reverse,
            _ if self.left == 0.0 => Gear::Spin,
            _ => Gear::Sideways,
        }
    }

    /// The origin's place and the heading, after a share of it from 0 to 1.
    pub fn at(&self, share: f64) -> (Point, f64) {
        let stance = self.stance_at(share);
        (stance.at, stance.yaw)
    }

    /// How many even steps it is cut into, for poses that are at most `spacing` apart.
    pub(crate) fn steps(&self, spacing: f64) -> f64 {
        (self.length() / spacing).max(self.turn.abs() / LARGEST_TURN).ceil().max(1.0)
    }

    /// Corners on the origin's track, from its beginning to its end.
    pub(crate) fn track(&self) -> impl Iterator<Item = Point> {
        let count = self.steps(f64::INFINITY);
        (0..=count as usize).map(move |step| self.at(step as f64 / count).0)
    }

    /// The origin's track, which ends at the height `z`.
    pub(crate) fn segment(&self, z: f64) -> Segment {
        let centre = (self.turn != 0.0).then(|| self.stance_at(0.0).world(self.twist().pivot()));
        Segment { from: self.from, to: self.stance_at(1.0).at.at(z), centre, turn: self.turn }
    }
}

/// How often the gear changes between forward and reverse.
pub(crate) fn reversals(twists: impl Iterator<Item = Twist>) -> usize {
    let gears: Vec<_> = twists.map(Twist::gear).filter(|&gear| gear != 0).collect();
    gears.array_windows().filter(|[one, next]| one != next).count()
}

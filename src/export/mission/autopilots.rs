//! Where an autopilot does something else than a mission seems to say. The figures are the defaults in the sources of
//! PX4 and ArduCopter.

use super::corners::Flight;
use crate::figures::{brief, counted};
use crate::finding::{Finding, FindingCode};
use crate::geometry::{Point, Position};
use crate::scene::GeoOrigin;

/// ArduCopter keeps whole centimetres and ten-millionths of a degree, and reads 0 as "where I am now". This many metres
/// are clear of both.
const NOT_ZERO: f64 = 0.025;
/// PX4's `NAV_MC_ALT_RAD`: a waypoint counts as reached this many metres above or below it.
const VERTICAL_ACCEPTANCE: f64 = 0.8;
/// The least value that the parameter takes, and the step in which the room for it is measured.
const LEAST_VERTICAL_ACCEPTANCE: f64 = 0.05;
/// The metres that a take-off climbs at the least, who does so, and what can be done about it.
const LEAST_TAKE_OFFS: [(f64, &str, &str); 2] = [
    (1.0, "ArduCopter", "Take off elsewhere"),
    (2.5, "an older PX4", "Lower MIS_TAKEOFF_ALT, or take off elsewhere"),
];
/// A leg may bow by this share of the room that it has to spare, or by [`LEAST_BOW`] metres.
const BOW: f64 = 0.1;
/// MAVLink places a waypoint no more exactly.
const LEAST_BOW: f64 = 0.01;

impl Flight<'_> {
    /// Splits each leg that is so long that the great circle which an autopilot flies strays from the line on the map.
    pub(super) fn split_long_legs(&self, waypoints: &[Position], origin: GeoOrigin) -> Vec<Position> {
        let legs = waypoints.array_windows().flat_map(|&leg @ [from, to]| {
            let bow = origin.bow(leg.map(Position::ground));
            let spare = || self.clearance(leg, f64::INFINITY) - self.route.settings.radius;
            // A part that is half as long bows a quarter as much.
            let parts = if bow > LEAST_BOW {
                (bow / LEAST_BOW.max(BOW * spare())).sqrt().ceil().max(1.0)
            } else {
                1.0
            };
            (0..parts as usize).map(move |part| from.lerp(to, part as f64 / parts))
        });
        legs.chain(waypoints.last().copied()).collect()
    }

    /// Moves each waypoint a little that is level with `home`, or is at latitude 0 and longitude 0 as the middle of a
    /// Gazebo world is. The legs must be checked afterwards.
    pub(super) fn move_off_zeros(&self, waypoints: &mut [Position], home: Position, origin: GeoOrigin) {
        let zero = origin.to_local(0.0, 0.0);
        for index in 0..waypoints.len() {
            let neighbours = [index.saturating_sub(1), (index + 1).min(waypoints.len() - 1)];
            let roomiest = |waypoints: &[Position], places: &[Position]| {
                let room = |&at: &Position| {
                    let (floor, ceiling) = self.space.band_at(at.ground());
                    let legs =
                        neighbours.map(|other| [at, if other == index { at } else { waypoints[other] }]);
                    let wanted = self.route.settings.clearance();
                    let room = legs.into_iter().fold(wanted, |least, leg| self.clearance(leg, least));
                    // Keeping the radius comes first, then staying in the band, then the room itself.
                    (room >= self.route.settings.radius, (floor..=ceiling).contains(&at.z), room)
                };
                let rated = places.iter().map(|at| (room(at), *at));
                rated
                    .reduce(|best, other| if other.0 > best.0 { other } else { best })
                    .map_or(places[0], |best| best.1)
            };
            let at = waypoints[index];
            if (at.z - home.z).abs() < NOT_ZERO {
                waypoints[index] =
                    roomiest(waypoints, &[1.0, -1.0].map(|up| Position { z: home.z + up * NOT_ZERO, ..at }));
            }
            // The first is over the place of take-off, which is where the drone is anyway.
            let at = waypoints[index];
            if index > 0 && at.ground().distance(zero) < NOT_ZERO {
                let sides = [(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)];
                waypoints[index] =
                    roomiest(waypoints, &sides.map(|side| (zero + Point::from(side) * NOT_ZERO).at(at.z)));
            }
        }
    }

    /// Warns if some of the `legs` do not keep the radius when they are flown too high or too low, as PX4 may.
    pub(super) fn about_vertical_acceptance(&self, legs: &[[Position; 2]]) -> Option<Finding> {
        let least = self.route.settings.radius - self.hair();
        let steps = (VERTICAL_ACCEPTANCE / LEAST_VERTICAL_ACCEPTANCE).round() as u32;
        let room = |&leg: &[Position; 2]| {
            let fails = |step: &u32| {
                let shifted = |up: f64| {
                    leg.map(|at| Position {
                        z: at.z + up * f64::from(*step) * LEAST_VERTICAL_ACCEPTANCE,
                        ..at
                    })
                };
                [1.0, -1.0].into_iter().any(|up| self.clearance(shifted(up), least) < least)
            };
            let is_near = self.clearance(leg, least + VERTICAL_ACCEPTANCE) < least + VERTICAL_ACCEPTANCE;
            is_near
                .then(|| (1..=steps).find(fails))?
                .map(|step| f64::from(step - 1) * LEAST_VERTICAL_ACCEPTANCE)
        };
        let rooms: Vec<_> = legs.iter().filter_map(room).collect();
        let remedy = match rooms.iter().copied().reduce(f64::min)? {
            0.0 => "Even the least NAV_MC_ALT_RAD is too much; give more margin".into(),
            metres => format!("Set NAV_MC_ALT_RAD to {} or less", brief(metres)),
        };
        Some(FindingCode::VerticalAcceptance.with(format!(
            "Warning: PX4 takes a waypoint as reached {VERTICAL_ACCEPTANCE} m above or below it, and the mission has {} with less room than that. {remedy}.",
            counted(rooms.len(), "leg")
        )))
    }

    /// Warns of each autopilot that climbs on from `top`, where the take-off from `home` ends, and has no room to.
    pub(super) fn about_least_take_offs(&self, [home, top]: [Position; 2]) -> impl Iterator<Item = Finding> {
        let least = self.route.settings.radius - self.hair();
        LEAST_TAKE_OFFS.into_iter().filter_map(move |(metres, who, remedy)| {
            let higher = Some(Position { z: home.z + metres, ..top }).filter(|higher| higher.z > top.z)?;
            let limit = match self.space.free.clearance([top, higher], least) < least {
                true => "an obstacle",
                false => (higher.z > self.space.band.1).then_some("the ceiling")?,
            };
            Some(FindingCode::LeastTakeOff.with(format!(
                "Warning: the take-off is {} m high, but {who} climbs at least {metres} m, and {limit} is in the way. {remedy}.",
                brief(top.z - home.z)
            )))
        })
    }
}

//! The quickest timing of a vehicle's exact motions: a forward and a backward pass over the speeds at their joints.
//!
//! On an arc, turning takes some of the acceleration, and more at a higher speed. So the range of speeds is cut into
//! bands, each with the acceleration that is left at its top. Every phase then holds its limits exactly.

use serde::{Deserialize, Serialize};

use super::RobotState;
use super::straight::{LineLimits, Phase};
use crate::geometry::Point;
use crate::geometry::twist::rotated;
use crate::path::Motion;
use crate::scene::{Drive, TrajectorySettings, Vehicle};

/// The bands of speed on an arc.
const BANDS: usize = 16;
/// Turning takes at most this share of the acceleration, so that some is left in the top band.
const FOR_TURNING: f64 = 0.99;
/// In radians. Where the direction of travel jumps by less, that is rounding, and the vehicle need not halt.
const KINK: f64 = 1e-6;
/// A measured velocity is never quite along the heading. This share of the greatest speed is put down to noise.
const NOISE: f64 = 0.02;

/// A part of one motion. The phase's distance is the motion's length, or for a turn on the spot its angle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stretch {
    pub begins: f64,
    pub phase: Phase,
    motion: Motion,
}

impl Stretch {
    pub(super) fn state_at(&self, time: f64) -> RobotState {
        let ([distance, speed, accel], size) = (self.phase.after(time - self.begins), size_of(&self.motion));
        let each = if size > 0.0 { self.motion.twist().scaled(size.recip()) } else { self.motion.twist() };
        let stance = self.motion.stance_at(if size > 0.0 { (distance / size).clamp(0.0, 1.0) } else { 0.0 });
        let along = rotated(each.travel, stance.heading);
        RobotState {
            time,
            position: stance.at.at(self.motion.from.z),
            velocity: (along * speed).at(0.0),
            acceleration: (along * accel + along.left() * (each.turn * speed * speed)).at(0.0),
            yaw: stance.yaw,
            yaw_rate: each.turn * speed,
        }
    }
}

fn size_of(motion: &Motion) -> f64 {
    if motion.length() > 0.0 { motion.length() } else { motion.turn.abs() }
}

/// The direction in which the origin travels, after a share of a motion. It is 0 for a turn on the spot.
fn travel_at(motion: &Motion, share: f64) -> Point {
    let along = rotated(motion.twist().travel, motion.stance_at(share).heading);
    if motion.length() > 0.0 { along.unit() } else { Point::default() }
}

/// How fast one motion may be made, in the unit of its [size](size_of).
struct Pace {
    size: f64,
    speed: f64,
    accel: f64,
    curvature: f64,
}

impl Pace {
    /// `lever` is how far the body reaches from its origin.
    fn of(motion: &Motion, vehicle: &Vehicle, lever: f64, limits: &TrajectorySettings) -> Self {
        // In a turn on the spot the origin does not move, so the limits are put on the rim of the body.
        let (size, at_rim) = (size_of(motion), limits.max_speed / lever);
        let rate = limits.max_yaw_rate.unwrap_or(f64::INFINITY);
        if motion.length() == 0.0 {
            return Self { size, speed: rate.min(at_rim), accel: limits.max_accel / lever, curvature: 0.0 };
        }
        let curvature = motion.turn.abs() / size;
        let rate = if vehicle.drive() == Drive::Car { rate } else { rate.min(at_rim) };
        let speed =
            limits.max_speed.min(rate / curvature).min((FOR_TURNING * limits.max_accel / curvature).sqrt());
        Self { size, speed, accel: limits.max_accel, curvature }
    }

    /// From the lowest: the squared speeds between which each lies, and its acceleration.
    fn bands(&self) -> impl DoubleEndedIterator<Item = ([f64; 2], f64)> {
        let count = if self.curvature > 0.0 { BANDS } else { 1 };
        (0..count).map(move |band| {
            // They are narrower near the top, where what is left falls quickly.
            let squares = [band, band + 1]
                .map(|edge| self.speed.powi(2) * (1.0 - (1.0 - edge as f64 / count as f64).powi(2)));
            (squares, (self.accel.powi(2) - (self.curvature * squares[1]).powi(2)).sqrt())
        })
    }

    /// How far it goes from rest to this squared speed.
    fn distance_to(&self, squared: f64) -> f64 {
        self.bands().map(|([low, high], accel)| (squared.min(high) - low).max(0.0) / (2.0 * accel)).sum()
    }

    /// The inverse of that, up to the greatest speed.
    fn squared_after(&self, mut distance: f64) -> f64 {
        let within = self.bands().find_map(|([low, high], accel)| {
            let reached = low + 2.0 * accel * distance;
            distance -= (high - low) / (2.0 * accel);
            (reached <= high).then_some(reached)
        });
        within.unwrap_or(self.speed.powi(2))
    }

    /// Between these squared speeds at its two ends.
    fn phases(&self, ends: [f64; 2]) -> Vec<Phase> {
        let [before, after] = ends.map(|squared| self.distance_to(squared));
        let peak = self.squared_after((self.size + before + after) / 2.0).max(ends[0]).max(ends[1]);
        let ramp = |end: f64| {
            self.bands().map(move |([low, high], accel)| (low.max(end).sqrt(), high.min(peak).sqrt(), accel))
        };
        let cruise = (self.size + before + after - 2.0 * self.distance_to(peak)) / peak.sqrt();
        let turns = ramp(ends[0])
            .map(|(low, high, accel)| ((high - low) / accel, low, accel))
            .chain([(cruise, peak.sqrt(), 0.0)])
            .chain(ramp(ends[1]).rev().map(|(low, high, accel)| ((high - low) / accel, high, -accel)));
        let mut distance = 0.0;
        let phases = turns.filter(|turn| turn.0 > 0.0).map(|(duration, speed, accel)| {
            let phase = Phase { duration, from: [distance, speed, accel], jerk: 0.0 };
            distance = phase.after(duration)[0];
            phase
        });
        phases.collect()
    }

    /// Limits along the motion that keep the whole acceleration and jerk within theirs.
    ///
    /// At speed v on a curvature k, the jerk is j - v³k² along the way and 3vak across it. Here v³k² gets at most a
    /// quarter of the limit and 3vak a half, and j gets the rest.
    fn with_jerk(&self, jerk: f64) -> LineLimits {
        let curvature = self.curvature;
        let speed = self.speed.min((0.7 * self.accel / curvature).sqrt());
        let speed = speed.min(libm::cbrt(jerk / 4.0 / (curvature * curvature)));
        let accel = (self.accel.powi(2) - (curvature * speed * speed).powi(2)).sqrt();
        let accel = accel.min(jerk / (6.0 * speed * curvature));
        let along = (jerk.powi(2) - (3.0 * speed * accel * curvature).powi(2)).sqrt();
        LineLimits { speed, accel, jerk: along - speed.powi(3) * curvature * curvature }
    }
}

/// The stretches of a vehicle whose body keeps this `padding`. The error says why it cannot begin as it is moving.
pub(crate) fn paced(
    motions: &[Motion],
    vehicle: &Vehicle,
    padding: f64,
    limits: &TrajectorySettings,
) -> Result<Vec<Stretch>, &'static str> {
    let corners = vehicle.outline(Point::default(), 0.0, padding).into_iter().map(Point::length);
    let lever = Some(corners.fold(0.0, f64::max)).filter(|&lever| lever > 0.0);
    let lever = lever.unwrap_or(limits.max_speed.powi(2) / limits.max_accel);
    let paces: Vec<_> = motions.iter().map(|motion| Pace::of(motion, vehicle, lever, limits)).collect();
    let (given, along) = (limits.start_velocity.unwrap_or_default().ground(), travel_at(&motions[0], 0.0));
    let first = given.dot(along).max(0.0);
    if given.distance(along * first) > NOISE * limits.max_speed {
        return Err(
            "the vehicle is not moving the way that its route begins, which may be in the other gear; stop it first",
        );
    }
    let too_fast = "the vehicle is too fast to keep to its route";
    let phases: Vec<_> = match limits.max_jerk {
        // The acceleration jumps wherever the curvature does, unless the vehicle is at rest there.
        Some(jerk) => {
            let run = |(index, (pace, motion)): (usize, (&Pace, &Motion))| {
                let own = pace.with_jerk(if motion.length() > 0.0 { jerk } else { jerk / lever });
                let speed = if index == 0 { first } else { 0.0 };
                own.run(pace.size, speed).filter(|_| speed <= own.speed).ok_or(too_fast)
            };
            paces.iter().zip(motions).enumerate().map(run).collect::<Result<_, _>>()?
        }
        None => {
            let joints = joint_speeds(motions, &paces, first);
            (joints[0] >= first * first * (1.0 - 1e-9)).then_some(()).ok_or(too_fast)?;
            paces.iter().zip(joints.array_windows()).map(|(pace, &ends)| pace.phases(ends)).collect()
        }
    };
    let (mut stretches, mut begins) = (Vec::new(), 0.0);
    for (&motion, phases) in motions.iter().zip(phases) {
        for phase in phases {
            stretches.push(Stretch { begins, phase, motion });
            begins += phase.duration;
        }
    }
    stretches.extend(stretches.is_empty().then(|| Stretch {
        begins,
        phase: Phase::default(),
        motion: motions[0],
    }));
    Ok(stretches)
}

/// The greatest squared speed at each end of each motion, from at most `first` to rest.
fn joint_speeds(motions: &[Motion], paces: &[Pace], first: f64) -> Vec<f64> {
    let at_joint = |([one, next], [before, after]): (&[Motion; 2], &[Pace; 2])| {
        let rolls_on = one.length() > 0.0 && travel_at(one, 1.0).distance(travel_at(next, 0.0)) < KINK;
        if rolls_on { before.speed.min(after.speed) } else { 0.0 }
    };
    let inner = motions.array_windows().zip(paces.array_windows()).map(at_joint);
    let mut squares: Vec<_> = [first.min(paces[0].speed)]
        .into_iter()
        .chain(inner)
        .chain([0.0])
        .map(|speed| speed * speed)
        .collect();
    let onward = |pace: &Pace, squared: f64| pace.squared_after(pace.distance_to(squared) + pace.size);
    for (index, pace) in paces.iter().enumerate() {
        squares[index + 1] = squares[index + 1].min(onward(pace, squares[index]));
    }
    for (index, pace) in paces.iter().enumerate().rev() {
        squares[index] = squares[index].min(onward(pace, squares[index + 1]));
    }
    squares
}

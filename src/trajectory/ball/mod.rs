//! The trajectory of a drone or a disc: a robot that can accelerate in any direction.
//!
//! 1. `legs` thins the route to a few straight legs, and `guess` cuts those into pieces.
//! 2. `corridor` grows a convex region round each part of a leg.
//! 3. `optimiser` finds the quickest `chain` of pieces through the regions, with `sweep` for its linear algebra.
//! 4. `check` proves the pieces, and `heading` turns the robot along them.
//!
//! `sections` runs the first three steps, and halts the robot where they fail.

mod chain;
mod check;
mod corridor;
mod guess;
mod heading;
mod legs;
mod optimiser;
mod sections;
mod sweep;

use self::guess::Detail;
pub(crate) use self::legs::Course;
use self::legs::{Kind, Leg};
use self::chain::Limits;
use self::sections::{Section, Shaper};
use super::straight::LineLimits;
use super::{ConvexRegion, Curve, Piece, Trajectory};
use crate::error::{Error, Result};
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::path;
use crate::scene::TrajectorySettings;

/// With no limit on jerk, the acceleration takes this share of a straight run's time to rise, which is then about the
/// share of time that is lost. It never takes more than the second share of the time to reach full speed.
const RISE: [f64; 2] = [0.012, 0.2];
/// The same share for a robot that begins on the move, and may have to brake at once.
const SUDDEN_RISE: f64 = 0.03;
/// A robot that is moving at more than this angle to its route, in radians, may do better to brake first.
const ASTRAY: f64 = 0.5;

/// A trajectory, and how it falls short.
pub(crate) struct Shaped {
    pub trajectory: Trajectory,
    /// Where it halts for lack of room.
    pub halts: Vec<Position>,
    /// Whether it brakes nearer to the solid than half the margin.
    pub brakes_near: bool,
}

/// `None` if the robot is too fast to keep clear.
pub(crate) fn shaped(course: &Course, settings: &TrajectorySettings) -> Result<Option<Shaped>> {
    let start = [settings.start_velocity, settings.start_accel].map(|own| own.unwrap_or_default().vector());
    let (legs, length) = (course.legs(), path::length(course.points));
    let (speed, accel) = (settings.max_speed, settings.max_accel);
    let to_speed = (speed / accel).min((length / accel).sqrt());
    let rise = match start == [Vector::ZERO; 2] {
        true => (RISE[0] * (length / (accel * to_speed) + to_speed)).min(RISE[1] * to_speed),
        false => SUDDEN_RISE * if length > 0.0 { to_speed.max(start[0].length() / accel) } else { speed / accel },
    };
    let jerk = settings.max_jerk.unwrap_or(f64::INFINITY);
    let limits = Limits { speed, accel, jerk, smooth_jerk: jerk.min(accel / rise), climb: settings.max_climb.unwrap_or(f64::INFINITY) };
    let count = |&detail: &Detail| guess::guess(course, &legs, start, limits, detail).1.durations.len();
    let fits = |most| [Detail::Fine, Detail::Medium, Detail::Coarse].into_iter().find(|own| count(own) <= most);
    let detail = settings.max_pieces.filter(|_| !legs.is_empty()).and_then(fits).unwrap_or(Detail::Fine);
    let shaper = Shaper { course, limits, detail };
    let finished = |legs: &[Leg]| {
        let mut halts = Vec::new();
        let sections = shaper.sections(legs, start, &mut halts);
        sections.map(|sections| shaper.finished(sections, halts, settings)).transpose()
    };
    let direct = finished(&legs)?;
    let ahead = legs.first().map_or(Vector::ZERO, |leg| course.vector(leg.ends[1]) - course.vector(leg.ends[0]));
    if start == [Vector::ZERO; 2] || direct.is_some() && start[0].angle_between(ahead) <= ASTRAY {
        return Ok(direct);
    }
    let Some(braking) = shaper.braking(start) else { return Ok(direct) };
    let brakes_near = braking[0].berth.least < legs.first().map_or(0.0, |leg| leg.berth.least);
    let turning_back = finished(&[&braking[..], &legs].concat())?.map(|own| Shaped { brakes_near, ..own });
    let cost = |own: &Shaped| (own.brakes_near, own.trajectory.duration().to_bits());
    Ok(direct.into_iter().chain(turning_back).min_by_key(cost))
}

impl Shaper<'_> {
    /// The legs out to where a straight stop ends and back, or as far as the robot keeps its radius.
    fn braking(&self, [velocity, accel]: [Vector; 2]) -> Option<[Leg; 2]> {
        let (course, limits, from) = (self.course, self.limits, self.course.points[0]);
        let peak = velocity + accel * (accel.length() / limits.smooth_jerk);
        let needed = LineLimits { speed: limits.speed, accel: 0.8 * limits.accel, jerk: 0.5 * limits.smooth_jerk };
        let far = peak.try_normalize()? * needed.distance(peak.length(), 0.0);
        let (space, radius) = (course.space, course.clearance([from; 2], course.settings.radius));
        let there = |share: f64| course.position(from, course.vector(from) + far * share);
        let keeps = |share: f64, clearance: f64| {
            let (to, least) = (there(share), space.tolerances.kept(clearance));
            let is_in_band = (from.z.min(space.band.0)..=space.band.1).contains(&to.z) || !space.world.is_flown();
            is_in_band && space.world.bounds.contains(to.ground()) && course.clearance([from, to], least) >= least
        };
        let wanted = course.clearance([from; 2], course.settings.clearance());
        // Stopping at the very limit takes 0.8 of the way. Less may do, by swerving.
        let shares = || (2..=20).rev().map(|share| f64::from(share) / 20.0);
        let share = shares().take(4).find(|&share| keeps(share, wanted)).or_else(|| shares().find(|&share| keeps(share, radius)))?;
        let out = course.leg([from, there(share)], Kind::Approach);
        Some([out, Leg { ends: [out.ends[1], from], ..out }])
    }

    fn finished(&self, sections: Vec<Section>, halts: Vec<Position>, settings: &TrajectorySettings) -> Result<Shaped> {
        let (course, space) = (self.course, self.course.space);
        let (mut pieces, mut kept, mut corridor, mut time) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
        for Section { region, pieces: own } in sections {
            let entered = time;
            for piece in own {
                pieces.push(Piece { begins: time, ..piece });
                kept.push(region.kept);
                time += piece.duration;
            }
            let outward = region.half_spaces.iter().map(|own| (Position::of(Vector::ZERO - own.normal), -own.offset));
            let (normals, offsets) = outward.unzip();
            corridor.push(ConvexRegion { normals, offsets, seed: region.seed, times: [entered, time] });
        }
        if pieces.is_empty() {
            let at = course.vector(course.points[0]).to_array();
            pieces.push(Piece::new(0.0, at.map(|own| [own, 0.0, 0.0, 0.0, 0.0, 0.0])));
        }
        let faces_travel = !space.world.is_flown() && settings.max_yaw_rate.or(settings.hold_yaw).is_none();
        let usual = if faces_travel { f64::MAX } else { heading::USUAL_YAW_RATE };
        match settings.hold_yaw {
            Some(yaw) => pieces.iter_mut().for_each(|piece| piece.coefficients[3][0] = yaw),
            None => heading::turn_along(&mut pieces, settings.max_yaw_rate.unwrap_or(usual)),
        }
        let mut trajectory = Trajectory::laid(Curve::Polynomials { pieces, faces_travel }, space, course.points[0], settings);
        let free = trajectory.pieces().iter().zip(&kept).filter_map(|(piece, kept)| Some((piece, (*kept)?)));
        let [below, above] = check::clearance(course, &trajectory, free);
        let promised = kept.iter().flatten().fold(f64::INFINITY, |least, &own| least.min(own));
        if above < promised - space.tolerances.stand_off {
            return Err(Error::Internal(format!("a trajectory comes within {above} of the solid, and not {promised}")));
        }
        // What has no room round it is on the route itself, or else above a take-off and within the next region.
        let mut clearance = if kept.is_empty() || kept.contains(&None) { below.min(course.clearance_of_path) } else { below };
        let tops = [course.cruise.start, course.cruise.end - 1].map(|end| course.points[end]);
        let upright = trajectory.pieces().iter().zip(&kept).filter(|(_, kept)| kept.is_none());
        for point in upright.flat_map(|(piece, _)| piece.control_points(0)).map(Position::of) {
            let top = tops.iter().find(|top| top.ground() == point.ground() && top.z < point.z);
            clearance = top.map_or(clearance, |&top| course.clearance([top, point], clearance));
        }
        (trajectory.clearance, trajectory.corridor) = (clearance, corridor);
        Ok(Shaped { trajectory, halts, brakes_near: false })
    }
}

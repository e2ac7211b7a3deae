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

use self::chain::Limits;
use self::guess::Detail;
pub(crate) use self::legs::Course;
use self::legs::{Kind, Leg};
use self::sections::{Section, Shaper};
use super::straight::LineLimits;
use super::{ConvexRegion, Curve, Piece, Trajectory};
use crate::error::{Error, Result};
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::scene::TrajectorySettings;
use crate::space::Berth;

/// With no limit on jerk, the acceleration takes this share of a straight run's time to rise, which is then about the
/// share of time that is lost. It never takes more than the second share of the time to reach full speed.
const RISE: [f64; 2] = [0.012, 0.2];
/// The same share for a robot that begins on the move, and may have to brake at once.
const SUDDEN_RISE: f64 = 0.03;
/// Reaching full speed may take this share of the time of a leg, however much quicker the robot could. That loses less
/// than this share of the whole, and spares the optimiser pieces that differ in length many thousand times.
const GENTLE: f64 = 0.01;
/// How many ways to swerve are tried.
const SWERVES: usize = 4;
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

/// The limits to shape a curve with. Unless it is `sudden`, the robot is gentler than it may be, where that costs little.
fn limits_for(settings: &TrajectorySettings, legs: &[Leg], start: [Vector; 2], is_sudden: bool) -> Limits {
    let (speed, climb) = (settings.max_speed, settings.max_climb.unwrap_or(f64::INFINITY));
    let cruising =
        |&Leg { ends: [from, to], .. }: &Leg| (from.distance(to) / speed).max((to.z - from.z).abs() / climb);
    let cruising: f64 = legs.iter().map(cruising).sum();
    let gentle = (speed * legs.len() as f64 / (GENTLE * cruising)).max(2.0 * start[1].length());
    let accel = if is_sudden || legs.len() <= usize::from(start == [Vector::ZERO; 2]) {
        settings.max_accel
    } else {
        settings.max_accel.min(gentle)
    };
    let to_speed = (speed / accel).min((cruising * speed / accel).sqrt());
    let rise = match start == [Vector::ZERO; 2] {
        true => (RISE[0] * (cruising * speed / (accel * to_speed) + to_speed)).min(RISE[1] * to_speed),
        false => {
            SUDDEN_RISE
                * if legs.is_empty() { speed / accel } else { to_speed.max(start[0].length() / accel) }
        }
    };
    let jerk = settings.max_jerk.unwrap_or(f64::INFINITY);
    Limits { speed, accel, jerk, smooth_jerk: jerk.min(accel / rise), climb }
}

/// `None` if the robot is too fast to keep clear.
pub(crate) fn shaped(course: &Course, settings: &TrajectorySettings) -> Result<Option<Shaped>> {
    let start = [settings.start_velocity, settings.start_accel].map(|own| own.unwrap_or_default().vector());
    let legs = course.legs();
    let [gentle, sudden] = [false, true].map(|is_sudden| limits_for(settings, &legs, start, is_sudden));
    let shaper = |limits: Limits| {
        let count = |detail: Detail| guess::guess(course, &legs, start, limits, detail).1.durations.len();
        let fits = |most| {
            [Detail::Fine, Detail::Medium]
                .into_iter()
                .find(|&own| count(own) <= most)
                .unwrap_or(Detail::Coarse)
        };
        Shaper {
            course,
            limits,
            detail: settings.max_pieces.filter(|_| !legs.is_empty()).map_or(Detail::Fine, fits),
        }
    };
    match shaper(gentle).shaped(&legs, start, settings)? {
        Some(shaped) if !shaped.brakes_near => Ok(Some(shaped)),
        _ if sudden.accel > gentle.accel => shaper(sudden).shaped(&legs, start, settings),
        found => Ok(found),
    }
}

impl Shaper<'_> {
    /// Along the legs, or if that is better, after braking and coming back to the start.
    fn shaped(
        &self,
        legs: &[Leg],
        start: [Vector; 2],
        settings: &TrajectorySettings,
    ) -> Result<Option<Shaped>> {
        let finished = |legs: &[Leg]| {
            let mut halts = Vec::new();
            let sections = self.sections(legs, start, &mut halts);
            sections.map(|sections| self.finished(sections, halts, settings)).transpose()
        };
        let (direct, course) = (finished(legs)?, self.course);
        let ahead =
            legs.first().map_or(Vector::ZERO, |leg| course.vector(leg.ends[1]) - course.vector(leg.ends[0]));
        let is_smooth = direct.as_ref().is_some_and(|own| own.halts.is_empty());
        if start == [Vector::ZERO; 2] || is_smooth && start[0].angle_between(ahead) <= ASTRAY {
            return Ok(direct);
        }
        let mut turning_back = None;
        for out in self
            .braking(start)
            .into_iter()
            .filter(|out| direct.is_none() || out.berth.least > out.berth.radius)
        {
            let back = Leg { ends: [out.ends[1], out.ends[0]], ..out };
            turning_back = finished(&[&[out, back], legs].concat())?;
            if turning_back.is_some() {
                break;
            }
        }
        // The margin that the route has is that of its start, at the most.
        let least = course.leg([course.points[0]; 2], Kind::Cruise).berth.from(course.clearance_of_path);
        let is_near = |own: &Shaped| own.trajectory.clearance < least - course.space.tolerances.stand_off;
        let turning_back = turning_back.map(|own| Shaped { brakes_near: is_near(&own), ..own });
        Ok(direct
            .into_iter()
            .chain(turning_back)
            .min_by_key(|own| (own.brakes_near, own.trajectory.duration().to_bits())))
    }

    /// Legs to brake along, the best first: straight on with all the room that there is, and then with only the radius,
    /// along each of the ways that go furthest. The robot may swerve within a leg's region, so a short one may do.
    fn braking(&self, [velocity, accel]: [Vector; 2]) -> Vec<Leg> {
        let (course, limits, from) = (self.course, self.limits, self.course.points[0]);
        // An acceleration takes time to wind down, and changes the velocity meanwhile.
        let (space, gained) = (course.space, accel * (accel.length() / limits.smooth_jerk));
        let peak = velocity + gained;
        let Some(ahead) = peak.try_normalize().or(velocity.try_normalize()) else { return Vec::new() };
        let braking =
            LineLimits { speed: limits.speed, accel: 0.8 * limits.accel, jerk: 0.5 * limits.smooth_jerk };
        let far = braking.distance(peak.length().max(velocity.length()).max(2.0 * gained.length()), 0.0);
        let [radius, wanted] = [course.settings.radius, course.settings.clearance()]
            .map(|most| course.clearance([from; 2], most));
        // The furthest place along a way to which the robot keeps a clearance, and the share of the way that it is at.
        let furthest = |way: Vector, clearance: f64| {
            let least = space.tolerances.kept(clearance);
            let places = (1..=20).rev().map(|step| {
                (step, course.position(from, course.vector(from) + way * (far * f64::from(step) / 20.0)))
            });
            places.into_iter().find(|&(_, to)| {
                let is_in_band =
                    (from.z.min(space.band.0)..=space.band.1).contains(&to.z) || !space.world.is_flown();
                is_in_band
                    && space.world.bounds.contains(to.ground())
                    && course.clearance([from, to], least) >= least
            })
        };
        let roomy = [wanted, radius.midpoint(wanted)]
            .into_iter()
            .find_map(|least| furthest(ahead, least).filter(|own| own.0 >= 16));
        let across = Vector::Z.cross(ahead).normalize_or(Vector::X);
        let sides = &[across, -across, ahead.cross(across), across.cross(ahead)]
            [..2 * (space.world.dimensions() - 1)];
        let ways = [ahead].into_iter().chain(
            [0.25, 0.6]
                .into_iter()
                .flat_map(|by| sides.iter().map(move |&side| (ahead + side * by).normalize())),
        );
        let mut tight: Vec<_> = ways.filter_map(|way| furthest(way, radius)).collect();
        tight.sort_by_key(|own| -own.0);
        let with_radius_only = |&(_, to): &(i32, Position)| {
            let leg = course.leg([from, to], Kind::Approach);
            Leg { berth: Berth { least: leg.berth.least.min(radius), most: radius, ..leg.berth }, ..leg }
        };
        let roomy = roomy.map(|(_, to)| course.leg([from, to], Kind::Approach));
        roomy.into_iter().chain(tight.iter().take(SWERVES).map(with_radius_only)).collect()
    }

    fn finished(
        &self,
        sections: Vec<Section>,
        halts: Vec<Position>,
        settings: &TrajectorySettings,
    ) -> Result<Shaped> {
        let (course, space) = (self.course, self.course.space);
        let (mut pieces, mut kept, mut corridor, mut time) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
        for Section { region, pieces: own } in sections {
            let entered = time;
            for piece in own {
                pieces.push(Piece { begins: time, ..piece });
                kept.push(region.kept);
                time += piece.duration;
            }
            let outward =
                region.half_spaces.iter().map(|own| (Position::of(Vector::ZERO - own.normal), -own.offset));
            let (normals, offsets) = outward.unzip();
            corridor.push(ConvexRegion { normals, offsets, seed: region.seed, times: [entered, time] });
        }
        if pieces.is_empty() {
            let at = course.vector(course.points[0]).to_array();
            pieces.push(Piece::new(0.0, at.map(|own| [own, 0.0, 0.0, 0.0, 0.0, 0.0])));
        }
        let faces_travel = !space.world.is_flown()
            && settings.max_yaw_rate.or(settings.hold_yaw).or(settings.first_yaw).is_none()
            && !heading::doubles_back(&pieces);
        let usual = if faces_travel { f64::MAX } else { heading::USUAL_YAW_RATE };
        match settings.hold_yaw {
            Some(yaw) => pieces.iter_mut().for_each(|piece| piece.coefficients[3][0] = yaw),
            None => {
                heading::turn_along(&mut pieces, settings.first_yaw, settings.max_yaw_rate.unwrap_or(usual))
            }
        }
        let mut trajectory =
            Trajectory::laid(Curve::Polynomials { pieces, faces_travel }, space, course.points[0], settings);
        let free = trajectory.pieces().iter().zip(&kept).filter_map(|(piece, kept)| Some((piece, (*kept)?)));
        let [below, above] = check::clearance(course, &trajectory, free);
        let promised = kept.iter().flatten().fold(f64::INFINITY, |least, &own| least.min(own));
        if above < promised - space.tolerances.stand_off {
            return Err(Error::Internal(format!(
                "a trajectory comes within {above} of the solid, and not {promised}"
            )));
        }
        // What has no room round it is on the route itself, or else above a take-off and within the next region.
        let mut clearance =
            if kept.is_empty() || kept.contains(&None) { below.min(course.clearance_of_path) } else { below };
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

//! Giving a route its trajectory, and the gradient of the clearance for those who make their own.

use std::time::Instant;

use super::prepared::Prepared;
use super::{Route, Router};
use crate::error::{Result, ensure};
use crate::figures::{brief, counted};
use crate::finding::{Finding, FindingCode, messages};
use crate::geometry::Position;
use crate::geometry::twist::{Stance, Twist, bearing, wrapped};
use crate::geometry::vector::Vector;
use crate::limits;
use crate::path::{Motion, Path};
use crate::scene::{Scene, TrajectorySettings};
use crate::space::{Berth, Clearing, HalfSpace, Space};
use crate::trajectory::ball::{self, Course};
use crate::trajectory::{Curve, Trajectory, pacing};

/// In radians. A disc whose heading is further from its way of travel is said to slide.
const SLIDING: f64 = 0.05;
/// The codes that only a trajectory gives.
const OF_TIMING: [FindingCode; 5] = [
    FindingCode::NoTrajectory,
    FindingCode::TrajectoryHalts,
    FindingCode::BrakesNear,
    FindingCode::Slides,
    FindingCode::LevelLimits,
];

/// A trajectory and what to say about it, or why there is none.
type Timed = Result<(Trajectory, Vec<Finding>), String>;

impl Router {
    /// The same route with a [`trajectory`](Route::trajectory) within these limits, in place of any that it had. If there
    /// is no path, or the robot begins too fast to keep clear, that is `None` and a finding says why.
    ///
    /// ```
    /// use ptopp::{Bounds, Position, RouteSettings, Router, Scene, TrajectorySettings};
    ///
    /// let router = Router::new(&Scene::new(Bounds::new((0.0, 0.0), (14.0, 6.0))))?;
    /// let route = router.route(Position::new(2.0, 3.0, 0.0), Position::new(12.0, 3.0, 0.0), &RouteSettings::new(0.2))?;
    /// let trajectory = router.with_trajectory(&route, &TrajectorySettings::new(2.0, 3.0))?.trajectory.unwrap();
    /// assert!(trajectory.duration() < 5.8);
    /// assert!((1.99..=2.0).contains(&trajectory.state_at(3.0).speed()));
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is not valid or cannot apply to this robot, if there would be more than a million
    /// [states](Trajectory::states), or if the route is not clear in this router's world.
    pub fn with_trajectory(&self, route: &Route, settings: &TrajectorySettings) -> Result<Route> {
        let began = Instant::now();
        settings.validate()?;
        ensure_applies(settings, &self.space().world, route.driving.is_some())?;
        let mut timed =
            Route { trajectory: None, timing: Some(*settings), ..route.clone() }.measured_from(0.0);
        timed.findings.retain(|finding| !OF_TIMING.contains(&finding.code));
        timed.notes = messages(&timed.findings);
        if let Some(path) = &timed.path {
            ensure_few_states(path.length_from_above() / settings.max_speed, settings)?;
            match self.time(&timed, path, settings)? {
                Ok((trajectory, findings)) => {
                    ensure_few_states(trajectory.duration(), settings)?;
                    timed.add_findings(findings);
                    timed.trajectory =
                        Some(Trajectory { seconds: began.elapsed().as_secs_f64(), ..trajectory });
                }
                Err(why) => timed.add_findings([
                    FindingCode::NoTrajectory.with(format!("There is no trajectory: {why}."))
                ]),
            }
        }
        Ok(timed.measured_from(route.datum))
    }

    fn time(&self, route: &Route, path: &Path, settings: &TrajectorySettings) -> Result<Timed> {
        let [velocity, accel] =
            [settings.start_velocity, settings.start_accel].map(|own| own.unwrap_or_default().vector());
        let at_start = [
            ("speed", velocity.length(), settings.max_speed),
            ("climb", velocity.z.abs(), settings.max_climb.unwrap_or(f64::INFINITY)),
            ("acceleration", accel.length(), settings.max_accel),
        ];
        if let Some((name, value, most)) =
            at_start.into_iter().find(|&(_, value, most)| value > most * (1.0 + 1e-12))
        {
            return Ok(Err(format!("the {name} at the start, {value}, is already over its limit of {most}")));
        }
        let on_slopes = self.prepared().for_start(path.points[0]);
        let prepared = on_slopes.as_ref().unwrap_or(self.prepared());
        let timed = match route.driving.is_some() {
            true => self.drive_in_time(route, path, settings)?,
            false => shape(self.holding(prepared, route, path)?, route, path, settings)?,
        };
        Ok(timed.map(|(mut trajectory, mut findings)| {
            trajectory.find_stops(route.stops.iter().map(|&stop| path.points[stop]), prepared.space.tolerances.stand_off);
            let [lowest, highest] = [f64::min, f64::max].map(|pick| trajectory.heights.iter().map(|own| own[1]).reduce(pick));
            let step = prepared.space.world.ground_robot.map_or(0.0, |robot| robot.step());
            findings.extend(lowest.zip(highest).filter(|(low, high)| high - low > step).map(|_| {
                FindingCode::LevelLimits.with("The limits hold as seen from above. Along a ramp or a stair the robot goes faster than that.")
            }));
            (trajectory, findings)
        }))
    }

    /// The space in which a path has the clearance that it claims. On an occupancy map that may be only among the pixels.
    fn holding<'a>(&'a self, usual: &'a Prepared, route: &Route, path: &Path) -> Result<&'a Space> {
        // A point's path may touch the solid, so it is held to its own clearance, up to a hair's breadth.
        let keeps = |space: &Space, wanted: f64| {
            let least =
                path.clearance.min(wanted.max(space.tolerances.stand_off)) - space.tolerances.stand_off / 2.0;
            space.keeps_radius(&path.points, route.cruise.clone(), least)
        };
        let has_pixels = usual.space.world.has_pixels();
        // A robot that stays where it is may stand on the ground.
        if path.length == 0.0 || has_pixels && keeps(&usual.space, route.settings.clearance()) {
            return Ok(&usual.space);
        }
        let space = if has_pixels { &self.exact()?.space } else { &usual.space };
        ensure!(keeps(space, route.settings.radius), "{STALE}");
        Ok(space)
    }

    fn drive_in_time(&self, route: &Route, path: &Path, settings: &TrajectorySettings) -> Result<Timed> {
        let Some(driving) = &route.driving else { return Ok(Err("the route is not a vehicle's".into())) };
        let standing = [Motion::new(
            Stance::new(path.points[0].ground(), driving.goal_yaw),
            path.points[0].z,
            Twist::default(),
        )];
        let motions = if driving.motions.is_empty() { &standing[..] } else { &driving.motions };
        let (clearance, stand_off) = (
            self.body_clearance(&driving.vehicle, motions, &route.settings)?,
            self.space().tolerances.stand_off,
        );
        ensure!(
            clearance >= path.clearance.min(route.settings.radius.max(stand_off)) - stand_off / 2.0,
            "{STALE}"
        );
        let stretches = pacing::paced(motions, &driving.vehicle, route.settings.radius, settings);
        Ok(stretches.map_err(String::from).map(|stretches| {
            let trajectory =
                Trajectory::laid(Curve::Motions(stretches), self.space(), path.points[0], settings);
            let halts = (settings.max_jerk.is_some() && motions.len() > 1).then(|| {
                FindingCode::TrajectoryHalts
                    .with("To keep its limit on jerk, the vehicle halts wherever its steering changes.")
            });
            (
                Trajectory { clearance: clearance.min(path.clearance), ..trajectory },
                halts.into_iter().collect(),
            )
        }))
    }

    /// The unit direction in which the [clearance](Router::clearance) grows: straight away from the nearest point of the
    /// solid. It is 0 inside the solid and on it. Where two points are equally near, it is that of either.
    ///
    /// ```
    /// use ptopp::{Bounds, Position, Router, Scene};
    ///
    /// let router = Router::new(&Scene::new(Bounds::new((0.0, 0.0), (14.0, 6.0))))?;
    /// assert_eq!(router.clearance_gradient(Position::new(7.0, 5.0, 0.0))?, Position::new(0.0, -1.0, 0.0));
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is not valid.
    pub fn clearance_gradient(&self, at: Position) -> Result<Position> {
        let (clearance, at, space) = (self.clearance(at)?, self.placed(at), &self.exact()?.space);
        if clearance <= 0.0 {
            return Ok(Position::default());
        }
        let is_flown = space.world.is_flown();
        let point = if is_flown { at.vector() } else { at.vector().with_z(0.0) };
        let (berth, reach) =
            (Berth { radius: 0.0, least: 0.0, most: 0.0 }, 1.01 * clearance + space.tolerances.stepped());
        let mut clearing = Clearing::new([point; 2], reach, berth, !is_flown, space.tolerances.rounding);
        if is_flown {
            clearing.confine(HalfSpace { normal: Vector::Z, offset: space.ground_at(at.ground()) }, true);
        }
        space.free.fence(at, &mut clearing);
        if (clearing.nearest.0 - clearance).abs() <= space.tolerances.stand_off {
            return Ok(Position::of(clearing.nearest.1 + Vector::ZERO));
        }
        // Bounds that can grow are fenced off as walls, but do not count here.
        let step = (1e-3 * clearance).max(space.tolerances.stand_off).min(clearance / 2.0);
        let slope = |axis: Vector| {
            let [ahead, behind] =
                [step, -step].map(|by| space.clearance_at(Position::of(at.vector() + axis * by)));
            ahead - behind
        };
        Ok(Position::of(Vector::from_array(Vector::AXES.map(slope)).normalize_or_zero()))
    }
}

const STALE: &str = "the route is not clear in this router's world; find it again with this router";

fn shape(space: &Space, route: &Route, path: &Path, settings: &TrajectorySettings) -> Result<Timed> {
    let course = Course {
        space,
        points: &path.points,
        cruise: route.cruise.clone(),
        stops: &route.stops,
        clearance_of_path: path.clearance,
        settings: &route.settings,
    };
    let Some(ball::Shaped { trajectory, halts, brakes_near }) = ball::shaped(&course, settings)? else {
        return Ok(Err(
            "the robot is too fast at the start, and no way was found to stop or swerve in time".into()
        ));
    };
    let halts = halts.first().map(|&first| {
        let (count, first) = (counted(halts.len(), "place"), space.world.place_name(first));
        FindingCode::TrajectoryHalts
            .with(format!("The trajectory halts at {count} with no room for a curve, the first at {first}. More margin may help."))
    });
    let near = brakes_near.then(|| {
        FindingCode::BrakesNear.with(format!(
            "The robot is moving toward the solid at the start. It stops {} from that, with less than half its margin.",
            brief(trajectory.clearance)
        ))
    });
    let slides = |state: crate::trajectory::RobotState| {
        state.speed() > 1e-3 * settings.max_speed
            && wrapped(bearing(state.velocity.ground()) - state.yaw).abs() > SLIDING
    };
    let sliding = (!space.world.is_flown() && settings.hold_yaw.is_none() && trajectory.drawn_states().any(slides)).then(|| {
        FindingCode::Slides.with(
            "The disc's heading lags behind its way of travel, so it slides sideways. For a robot on two wheels, make the drive differential.",
        )
    });
    Ok(Ok((trajectory, [halts, near, sliding].into_iter().flatten().collect())))
}

/// Refuses a setting that would otherwise be ignored.
fn ensure_applies(settings: &TrajectorySettings, world: &Scene, is_vehicle: bool) -> Result<()> {
    let rises = [settings.start_velocity, settings.start_accel].iter().flatten().any(|own| own.z != 0.0);
    ensure!(
        world.is_flown() || !rises,
        "the robot is on the ground, so its velocity and acceleration at the start cannot have a z"
    );
    ensure!(
        world.ground_robot.is_none() || settings.max_climb.is_none(),
        "a ground robot's climb follows its floor and cannot be limited; lower its speed instead"
    );
    ensure!(
        !is_vehicle || settings.hold_yaw.or(settings.first_yaw).is_none(),
        "a vehicle's heading follows its route, and cannot be held or set for its trajectory"
    );
    ensure!(
        !is_vehicle || settings.start_accel.is_none_or(|own| own == Position::default()),
        "a vehicle's trajectory cannot begin with a given acceleration; leave it out"
    );
    Ok(())
}

fn ensure_few_states(duration: f64, settings: &TrajectorySettings) -> Result<()> {
    ensure!(
        duration / settings.dt <= limits::STATES as f64,
        "the trajectory lasts at least {} s, which at a step of {} s is more than {} states; raise the limits or the step",
        brief(duration),
        settings.dt,
        limits::STATES
    );
    Ok(())
}

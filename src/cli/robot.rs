//! The flags that describe a vehicle, its headings, and how fast a robot may move.

use std::path::PathBuf;

use super::given::Given;
use crate::error::{Result, ensure};
use crate::scene::{Drive, Nav2Robot, Scene, TrajectorySettings, Vehicle, angle};

/// A heading of more radians than this was probably meant as degrees.
const LIKELY_DEGREES: f64 = 9.5;

/// A heading that was given: an angle, or any.
#[derive(Clone, Copy)]
pub(super) struct Yaw(pub Option<f64>);

fn yaw(text: &str) -> Result<Yaw, String> {
    if text == "any" { Ok(Yaw(None)) } else { angle(text).map(Some).map(Yaw) }
}

#[derive(clap::Args)]
pub(super) struct RobotFlags {
    /// Read the robot from Nav2's parameters. Other flags override it
    #[arg(long, value_name = "FILE", help_heading = "Vehicle")]
    pub robot: Option<PathBuf>,
    #[command(flatten)]
    vehicle: Given<Vehicle>,
    /// The heading at the start: radians, 90deg or any (default: any)
    #[arg(long, value_name = "A", value_parser = yaw, allow_hyphen_values = true, help_heading = "Vehicle")]
    pub start_yaw: Option<Yaw>,
    /// The heading at the goal
    #[arg(long, value_name = "A", value_parser = yaw, allow_hyphen_values = true, help_heading = "Vehicle")]
    pub goal_yaw: Option<Yaw>,
}

impl RobotFlags {
    /// Whether any is given.
    pub fn are_given(&self) -> bool {
        self.robot.is_some()
            || !self.vehicle.fields().is_empty()
            || self.start_yaw.or(self.goal_yaw).is_some()
    }

    /// Gives the scene its vehicle and headings, and from Nav2's parameters its radius. The notes are printed, and added
    /// to `notes`. Gives the limits of speed that those parameters have.
    pub fn apply(&self, scene: &mut Scene, notes: &mut Vec<String>) -> Result<Option<TrajectorySettings>> {
        let (given, mut limits) = (self.vehicle.fields(), None);
        let is_given = |field: &str| given.iter().any(|own| own == field);
        if let Some(file) = &self.robot {
            let robot = Nav2Robot::load(file)?;
            (scene.vehicle, limits) = (robot.vehicle, robot.trajectory);
            scene.route.get_or_insert_default().radius =
                if is_given("footprint") { robot.padding } else { robot.radius };
            let named: Vec<_> =
                robot.notes.iter().map(|note| format!("{}: {note}", file.display())).collect();
            named.iter().for_each(|note| super::tell(&format!("note: {note}")));
            notes.extend(named);
        }
        if !given.is_empty() {
            let mut vehicle = self.vehicle.over(scene.vehicle.take().unwrap_or_default());
            // A flag overrides what it contradicts in a file.
            match ["drive", "turning_radius"].map(is_given) {
                [true, false] if vehicle.drive() != Drive::Car => vehicle.turning_radius = None,
                [false, true] => vehicle.drive = None,
                _ => {}
            }
            scene.vehicle = Some(vehicle);
        }
        for Yaw(yaw) in [self.start_yaw, self.goal_yaw].into_iter().flatten() {
            if let Some(yaw) = yaw.filter(|yaw| yaw.abs() > LIKELY_DEGREES) {
                let note = format!("a heading of {yaw} was read as radians; for degrees, write {yaw}deg");
                super::tell(&format!("note: {note}"));
                notes.push(note);
            }
        }
        scene.start_yaw = self.start_yaw.map_or(scene.start_yaw, |yaw| yaw.0);
        scene.goal_yaw = self.goal_yaw.map_or(scene.goal_yaw, |yaw| yaw.0);
        scene.vehicle.as_ref().map_or(Ok(()), Vehicle::validate).map(|()| limits)
    }
}

#[derive(clap::Args)]
pub(super) struct LimitFlags {
    #[command(flatten)]
    limits: Given<TrajectorySettings>,
    /// Make a trajectory within the limits of --robot's velocity smoother
    #[arg(long, help_heading = "Trajectory")]
    timed: bool,
}

impl LimitFlags {
    /// The limits, if a flag or the scene asks for a trajectory, or it `is_wanted` anyway. Of the `robot`'s limits
    /// and those `saved` in the scene the lower count, and flags override both.
    pub fn settings(
        &self,
        [saved, robot]: [Option<TrajectorySettings>; 2],
        is_wanted: bool,
    ) -> Result<Option<TrajectorySettings>> {
        let given = self.limits.fields();
        if given.is_empty() && saved.is_none() && !self.timed && !is_wanted {
            return Ok(None);
        }
        let mut known = saved.or(robot);
        if let Some((known, robot)) = known.as_mut().zip(robot) {
            known.max_speed = known.max_speed.min(robot.max_speed);
            known.max_accel = known.max_accel.min(robot.max_accel);
            known.max_yaw_rate = known.max_yaw_rate.into_iter().chain(robot.max_yaw_rate).reduce(f64::min);
        }
        let is_given = |field: &str| given.iter().any(|own| own == field);
        ensure!(
            known.is_some() || is_given("max_speed") && is_given("max_accel"),
            "a trajectory needs both --max-speed and --max-accel, or a --robot with a velocity smoother"
        );
        let settings = self.limits.over(known.unwrap_or_else(TrajectorySettings::unset));
        settings.validate_named(|field| format!("--{}", field.replace('_', "-"))).map(|()| Some(settings))
    }
}

//! How fast a robot may move, and how it begins.

use serde::{Deserialize, Serialize};

use super::file::numbers::vector;
use super::validate::ensure_numbers;
use super::vehicle::angle;
use crate::error::{Result, ensure};
use crate::geometry::Position;
use crate::limits::{COORDINATE, SLOWEST};

/// What [`Router::with_trajectory`](crate::Router::with_trajectory) is asked for. Lengths are in the scene's unit, and
/// times in seconds.
///
/// ```
/// let mut settings = ptopp::TrajectorySettings::new(2.0, 3.0);
/// settings.max_jerk = Some(10.0);
/// assert!(settings.validate().is_ok());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Trajectory")]
#[serde(default = "TrajectorySettings::unset", deny_unknown_fields)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
#[non_exhaustive]
pub struct TrajectorySettings {
    /// The greatest speed. With a limit on acceleration too, the route gets a trajectory
    #[arg(long, value_name = "V")]
    pub max_speed: f64,
    /// The greatest acceleration, in any direction, so in turns too. Gravity is not counted
    #[arg(long, value_name = "A")]
    pub max_accel: f64,
    /// The greatest jerk
    #[arg(long, value_name = "J")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_jerk: Option<f64>,
    /// The greatest vertical speed, up or down
    #[arg(long, value_name = "V")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_climb: Option<f64>,
    /// The greatest rate of turn, in radians a second
    #[arg(long, value_name = "W")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_yaw_rate: Option<f64>,
    /// The velocity at the start, for replanning on the move (default: at rest)
    #[arg(long, value_name = "X,Y[,Z]", value_parser = components, allow_hyphen_values = true)]
    #[serde(with = "vector", skip_serializing_if = "Option::is_none")]
    pub start_velocity: Option<Position>,
    /// The acceleration at the start (default: none)
    #[arg(long, value_name = "X,Y[,Z]", value_parser = components, allow_hyphen_values = true)]
    #[serde(with = "vector", skip_serializing_if = "Option::is_none")]
    pub start_accel: Option<Position>,
    /// The heading with which a drone or a disc begins, in radians or as 90deg (default: the way that it sets off)
    #[arg(long, value_name = "A", value_parser = angle, allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_yaw: Option<f64>,
    /// Keep this heading all the way (default: face the way of travel)
    #[arg(long, value_name = "A", value_parser = angle, allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold_yaw: Option<f64>,
    /// Give up some speed, if that brings the polynomials down to this many pieces (default: 31 with --polynomials)
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_pieces: Option<usize>,
    /// The seconds between the states that are written (default: 0.02)
    #[arg(long, value_name = "S")]
    pub dt: f64,
}

fn components(text: &str) -> Result<Position, String> {
    match text.split(',').map(|number| number.trim().parse()).collect::<Result<Vec<f64>, _>>().as_deref() {
        Ok(&[x, y]) => Ok(Position::new(x, y, 0.0)),
        Ok(&[x, y, z]) => Ok(Position::new(x, y, z)),
        _ => Err("expected X,Y or X,Y,Z".into()),
    }
}

impl TrajectorySettings {
    /// These two limits and no other, from rest.
    pub fn new(max_speed: f64, max_accel: f64) -> Self {
        Self {
            max_speed,
            max_accel,
            max_jerk: None,
            max_climb: None,
            max_yaw_rate: None,
            start_velocity: None,
            start_accel: None,
            first_yaw: None,
            hold_yaw: None,
            max_pieces: None,
            dt: 0.02,
        }
    }

    /// Not valid until the two limits that have no default are given.
    pub(crate) fn unset() -> Self {
        Self::new(0.0, 0.0)
    }

    /// Checks that each limit and the step are finite and above 0, and that the start is finite.
    ///
    /// # Errors
    /// Names the first field that is not.
    pub fn validate(&self) -> Result<()> {
        self.validate_named(str::to_owned)
    }

    /// `named` turns a field's name into what the user knows it by.
    pub(crate) fn validate_named(&self, named: impl Fn(&str) -> String) -> Result<()> {
        let limits = [
            ("max_speed", Some(self.max_speed)),
            ("max_accel", Some(self.max_accel)),
            ("max_jerk", self.max_jerk),
            ("max_climb", self.max_climb),
            ("max_yaw_rate", self.max_yaw_rate),
            ("dt", Some(self.dt)),
        ];
        for (field, value) in limits.into_iter().filter_map(|(field, value)| Some((named(field), value?))) {
            ensure!(value != 0.0, "a trajectory needs a {field} above 0");
            ensure!(
                (SLOWEST..=COORDINATE).contains(&value),
                "{field} must be from {SLOWEST:e} to {COORDINATE:e}, not {value:?}"
            );
        }
        for (field, vector) in [("start_velocity", self.start_velocity), ("start_accel", self.start_accel)] {
            ensure_numbers(&named(field), vector.unwrap_or_default().to_array())?;
        }
        ensure!(self.max_pieces != Some(0), "{} must be at least 1", named("max_pieces"));
        let [first, held] = ["first_yaw", "hold_yaw"].map(named);
        ensure!(self.first_yaw.and(self.hold_yaw).is_none(), "give {first} or {held}, and not both");
        ensure_numbers(&first, self.first_yaw).and(ensure_numbers(&held, self.hold_yaw))
    }
}

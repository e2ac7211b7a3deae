//! The robot, and what it may trade for clearance.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::validate::ensure_numbers;
use crate::error::{Result, ensure};

/// In seconds. A search of the plane or over prisms always ends soon, but a proof in a volume may not.
const USUAL_TIME_LIMIT: f64 = 10.0;
/// Thirty years, which a clock can still count.
const LONGEST_TIME_LIMIT: f64 = 1e9;

/// What a [`Router`](crate::Router) is asked for, beside the two ends.
///
/// ```
/// let mut settings = ptopp::RouteSettings::new(0.2);
/// assert_eq!(settings.clearance(), 0.4);
/// settings.margin = Some(0.05);
/// assert_eq!(settings.clearance(), 0.25);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Robot")]
#[serde(default, deny_unknown_fields)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
#[non_exhaustive]
pub struct RouteSettings {
    /// The radius of the robot: a disc, or in 3D a ball (default: 0)
    #[arg(long, value_name = "R")]
    pub radius: f64,
    /// The clearance to keep beyond the radius, wherever there is that much (default: the radius)
    #[arg(long, value_name = "M")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub margin: Option<f64>,
    /// How much longer than the shortest a wider route may be, as a fraction (default: 0.3)
    #[arg(long, value_name = "D")]
    pub detour: f64,
    /// How far an end may be moved to a place that the robot can reach (default: 0)
    #[arg(long, value_name = "T")]
    pub tolerance: f64,
    /// Close the gates narrower than this; give an option's narrowest width to take that option
    #[arg(long, value_name = "W")]
    pub min_width: f64,
    /// List the options: every path that no other beats in both length and width. Each takes a search
    #[arg(long)]
    pub options: bool,
    /// The seconds that one query may search for. If it is undecided by then, it is not-found (default: 10 in a volume,
    /// and no limit elsewhere)
    #[arg(long, value_name = "SECONDS")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_limit: Option<f64>,
}

impl Default for RouteSettings {
    fn default() -> Self {
        Self {
            radius: 0.0,
            margin: None,
            detour: 0.3,
            tolerance: 0.0,
            min_width: 0.0,
            options: false,
            time_limit: None,
        }
    }
}

impl RouteSettings {
    /// The default settings for a robot of this radius.
    pub fn new(radius: f64) -> Self {
        Self { radius, ..Self::default() }
    }

    /// The same with no margin.
    pub(crate) fn bare(radius: f64) -> Self {
        Self { margin: Some(0.0), ..Self::new(radius) }
    }

    /// The distance that a route keeps from the solid where it can: the radius and the margin.
    pub fn clearance(&self) -> f64 {
        self.radius + self.margin.unwrap_or(self.radius)
    }

    /// The seconds that a query may take in a volume, or in another kind of scene. Infinity is no limit.
    pub(crate) fn seconds_allowed(&self, is_volume: bool) -> f64 {
        self.time_limit.unwrap_or(if is_volume { USUAL_TIME_LIMIT } else { f64::INFINITY })
    }

    /// When the time is up for a query that begins now.
    pub(crate) fn deadline(&self, is_volume: bool) -> Option<Instant> {
        // In a volume, a proof that runs out of memory ends as if it were late, so there is always a deadline.
        let seconds =
            Some(self.seconds_allowed(is_volume)).filter(|seconds| is_volume || seconds.is_finite())?;
        Some(Instant::now() + Duration::from_secs_f64(seconds.min(LONGEST_TIME_LIMIT)))
    }

    /// Checks that every length is finite and at least 0, and that the time limit is above 0.
    ///
    /// # Errors
    /// Names the first field that is not.
    pub fn validate(&self) -> Result<()> {
        self.validate_named(str::to_owned)
    }

    /// `named` turns a field's name into what the user knows it by.
    pub(crate) fn validate_named(&self, named: impl Fn(&str) -> String) -> Result<()> {
        let Self { radius, margin, detour, tolerance, min_width, options: _, time_limit } = *self;
        let margin = margin.unwrap_or_default();
        let fields = [
            ("radius", radius),
            ("margin", margin),
            ("detour", detour),
            ("tolerance", tolerance),
            ("min_width", min_width),
        ];
        if let Some(seconds) = time_limit {
            ensure!(seconds > 0.0, "{} must be above 0, not {seconds}", named("time_limit"));
        }
        for (field, value) in fields {
            if !(0.0..=crate::limits::COORDINATE).contains(&value) {
                ensure_numbers(&named(field), [value])?;
                ensure!(value >= 0.0, "{} must be at least 0, not {value}", named(field));
            }
        }
        Ok(())
    }
}

//! The robot, and what it may trade for clearance.

use serde::{Deserialize, Serialize};

use super::validate::ensure_numbers;
use crate::error::{Result, ensure};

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
}

impl Default for RouteSettings {
    fn default() -> Self {
        Self { radius: 0.0, margin: None, detour: 0.3, tolerance: 0.0, min_width: 0.0, options: false }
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

    /// Checks that every number is finite and at least 0.
    ///
    /// # Errors
    /// Names the first field that is not.
    pub fn validate(&self) -> Result<()> {
        self.validate_named(str::to_owned)
    }

    /// `named` turns a field's name into what the user knows it by.
    pub(crate) fn validate_named(&self, named: impl Fn(&str) -> String) -> Result<()> {
        let Self { radius, margin, detour, tolerance, min_width, options: _ } = *self;
        let margin = margin.unwrap_or_default();
        let fields = [
            ("radius", radius),
            ("margin", margin),
            ("detour", detour),
            ("tolerance", tolerance),
            ("min_width", min_width),
        ];
        for (field, value) in fields {
            if !(0.0..=crate::limits::COORDINATE).contains(&value) {
                ensure_numbers(&named(field), [value])?;
                ensure!(value >= 0.0, "{} must be at least 0, not {value}", named(field));
            }
        }
        Ok(())
    }
}

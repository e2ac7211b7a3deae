//! What a robot that drives or walks can climb and pass under.

use serde::{Deserialize, Serialize};

use super::ensure_numbers;
use crate::error::{Result, ensure};

/// What a robot drives over, unless that is more than a tenth of its height.
const USUAL_STEP: f64 = 0.02;
/// A wheelchair's ramp.
const USUAL_SLOPE: f64 = 5.0;
const STEEPEST: f64 = 85.0;

/// An upright cylinder that stays on the floors. Its radius is a [setting](crate::RouteSettings) of each route, since
/// one preparation serves them all.
///
/// ```
/// use ptopp::{Body, Bounds, Form, GroundRobot, Obstacle, Position, RouteSettings, Router, Scene};
///
/// // A platform, with a step of half its height on one side.
/// let mut scene = Scene::new(Bounds::new((0.0, 0.0), (12.0, 6.0)));
/// scene.altitude = Some((0.0, 3.0));
/// for (x, size) in [(8.0, [4.0, 4.0, 0.3]), (10.2, [0.4, 2.0, 0.15])] {
///     scene.obstacles.push(Obstacle::from_body(Body::new(Form::Box { size }).at((x, 3.0, size[2] / 2.0))));
/// }
/// scene.ground_robot = Some(GroundRobot::new(1.0).with_step_height(0.2));
/// let (start, goal) = (Position::new(1.0, 3.0, 0.0), Position::new(8.0, 3.0, 0.3));
/// let route = Router::new(&scene)?.route(start, goal, &RouteSettings::new(0.2))?;
/// assert!(route.path.unwrap().points.iter().any(|corner| corner.x > 10.2));
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect), reflect(no_auto_register))]
#[non_exhaustive]
pub struct GroundRobot {
    /// It passes under all that is higher above the floor.
    pub height: f64,
    /// The highest step that it takes, up or down. `None` is 0.02, or a tenth of its height if that is less.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step_height: Option<f64>,
    /// The steepest floor, in degrees. `None` is 5.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_slope: Option<f64>,
    /// The widest crack that it drives over. `None` is half its step, or 1/50 of its height if that is less.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_gap: Option<f64>,
}

impl GroundRobot {
    /// A robot on small wheels.
    pub fn new(height: f64) -> Self {
        Self { height, step_height: None, max_slope: None, max_gap: None }
    }

    /// The same robot with another step.
    #[must_use]
    pub fn with_step_height(self, step_height: f64) -> Self {
        Self { step_height: Some(step_height), ..self }
    }

    /// The same robot with another slope, in degrees.
    #[must_use]
    pub fn with_max_slope(self, degrees: f64) -> Self {
        Self { max_slope: Some(degrees), ..self }
    }

    /// Its `step_height`, or the default.
    pub fn step(&self) -> f64 {
        self.step_height.unwrap_or(USUAL_STEP.min(self.height / 10.0))
    }

    /// Its `max_slope`, or the default.
    pub fn slope(&self) -> f64 {
        self.max_slope.unwrap_or(USUAL_SLOPE)
    }

    /// Its `max_gap`, or the default.
    pub fn gap(&self) -> f64 {
        self.max_gap.unwrap_or((self.step() / 2.0).min(self.height / 50.0))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let (height, step, slope, gap) = (self.height, self.step(), self.slope(), self.gap());
        ensure_numbers("`robot_height`", [height])?;
        ensure!(height > 0.0, "`robot_height` must be above 0, not {height}");
        ensure!(
            (0.0..height).contains(&step),
            "`step_height` must be from 0 to below `robot_height`, not {step}"
        );
        ensure!(
            (0.0..=STEEPEST).contains(&slope),
            "`max_slope` must be from 0 to {STEEPEST} degrees, not {slope}"
        );
        ensure!((0.0..=height).contains(&gap), "`max_gap` must be from 0 to `robot_height`, not {gap}");
        Ok(())
    }
}

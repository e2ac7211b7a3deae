//! What a user should be told about a result: a sentence for people, and a code for programs.

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// One thing that a user should be told about a route, a plan, a score or a mission, or why a query was refused.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Finding {
    /// What kind of thing it is. Match on this.
    pub code: FindingCode,
    /// The same for people, with the figures. Its wording may change.
    pub message: String,
}

/// The kinds of [`Finding`]. In JSON and Python a code is its name in kebab case, such as `"end-moved"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingCode {
    /// The tolerance has moved the start, a stop or the goal.
    EndMoved,
    /// The start, a stop or the goal is nearer to the solid than the radius.
    EndTooNear,
    /// A take-off or landing passes nearer to the solid than the radius.
    TakeOffTooNear,
    /// Some other part of the path does, or touches the solid, or leaves the scene.
    PathTooNear,
    /// The narrowest place on the route leaves less than the margin.
    TightPlace,
    /// The search used up its budget or its time, so a better route may exist.
    SearchCutShort,
    /// Not even a point gets through.
    CutOff,
    /// The robot does not get through, but a smaller one does.
    RobotTooLarge,
    /// A ground robot that took higher steps would get through.
    StepTooHigh,
    /// So would one that climbed steeper slopes.
    SlopeTooSteep,
    /// So would one that was less tall.
    HeadroomTooLow,
    /// An end with no height has other floors over or under it.
    OtherFloors,
    /// `min_width` closes every route, or a path crosses a gate that is narrower than it.
    BelowMinWidth,
    /// A point has no path, but an opening narrower than the volume's resolution may have been missed.
    LimitedResolution,
    /// In a volume, it is proven that a robot 2% larger has no path.
    Proven,
    /// The time limit passed before it was known whether there is a route.
    OutOfTime,
    /// A path exists, but the planner's samples hold none.
    NotFound,
    /// The path need not be optimal for what was asked.
    NotOptimal,
    /// There is no optimum to compare the path with.
    OptimumUnknown,
    /// A plan does not pass the scene's stops.
    StopsSkipped,
    /// A plan's refined path is the planned one, since the caller's objective finds a smoother one worse.
    NotRefined,
    /// A mission flies near the ground.
    LowFlight,
    /// A mission has a waypoint with no clearance to spare.
    TightWaypoint,
    /// A mission has more items than some autopilots hold.
    TooManyItems,
    /// A mission takes off from, or lands on, an obstacle under an end that is in the air.
    AssumedSurface,
    /// A mission has less room above or below than PX4 needs by default to count a waypoint as reached.
    VerticalAcceptance,
    /// A mission has less room over its take-off than an autopilot climbs at the least.
    LeastTakeOff,
    /// Reading a map assumed or left out something.
    Import,
    /// Refused: the start, a stop or the goal is inside the solid.
    EndInSolid,
    /// Refused: it is outside the bounds, under the ground or above the ceiling.
    EndOutside,
    /// Refused: some other input is not valid.
    InvalidInput,
    /// Refused: one of the library's own checks failed.
    Internal,
    /// The search for a vehicle ended with no route, and no proof that there is none.
    Stuck,
    /// A vehicle cannot drive the poses that were scored.
    NotDrivable,
    /// A plan or a score is for a disc, though the scene has a vehicle.
    VehicleIgnored,
    /// There is a path but no trajectory, as when the robot begins too fast to stop.
    NoTrajectory,
    /// A trajectory halts on its way, where it has no room for a curve or must keep a limit on jerk.
    TrajectoryHalts,
    /// A robot that begins on the move brakes with less than half its margin. It keeps its radius.
    BrakesNear,
    /// A disc's heading lags behind its way of travel, which only an omni drive can follow.
    Slides,
    /// The floor rises or falls, and a trajectory's limits hold only as seen from above.
    LevelLimits,
}

impl FindingCode {
    /// A finding of this kind.
    pub fn with(self, message: impl Into<String>) -> Finding {
        Finding { code: self, message: message.into() }
    }
}

/// As in JSON.
impl std::fmt::Display for FindingCode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

impl From<Error> for Finding {
    fn from(error: Error) -> Self {
        match error {
            Error::Internal(message) => FindingCode::Internal.with(message),
            other => FindingCode::InvalidInput.with(other.to_string()),
        }
    }
}

impl From<Finding> for Error {
    fn from(Finding { code, message }: Finding) -> Self {
        if code == FindingCode::Internal { Self::Internal(message) } else { Self::Invalid(message) }
    }
}

/// The `notes` that stand beside a result's `findings`.
pub(crate) fn messages(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(|finding| finding.message.clone()).collect()
}

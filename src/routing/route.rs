//! What a router gives back.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::geometry::Position;
use crate::path::{Path, Pose, Status};
use crate::scene::RouteSettings;

/// The answer to one query.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// [`Status::Solved`] or [`Status::Unreachable`].
    pub status: Status,
    /// The path to follow. Its arcs are given as short sides that lie outside them. In a spatial scene its clearance
    /// counts the ground, but not the surface that a take-off or landing stands on.
    pub path: Option<Path>,
    /// Whether there is a path, and all of it keeps the radius from everything but the surface that a take-off or
    /// landing stands on. A route from or to a place where the robot does not fit is solved, and this is false.
    pub keeps_radius: bool,
    /// The index of each stop among the path's points.
    pub stops: Vec<usize>,
    /// The path's points from the top of the take-off to the top of the landing.
    pub(crate) cruise: Range<usize>,
    /// In a town on slopes, the z in the scene of the ground at the start, and the z that its heights are above.
    pub(crate) start_ground: f64,
    pub(crate) datum: f64,
    /// Whether it is proven that no path is shorter than `shortest`.
    pub(crate) is_proven: bool,
    /// The length of the robot's shortest path, with no margin. In a spatial scene it is the shortest that was found.
    pub shortest: Option<f64>,
    /// If asked for: every way that no other beats in both length and narrowest gate, from the shortest to the
    /// widest.
    pub options: Vec<RouteOption>,
    /// If the robot does not get through, but a smaller one does: the largest radius that does.
    pub largest_radius: Option<f64>,
    pub(super) tight: Vec<TightPlace>,
    /// What a user should be told about this route, in whole sentences.
    pub notes: Vec<String>,
    /// What was asked for.
    pub settings: RouteSettings,
    /// The time that the query took.
    pub seconds: f64,
}

/// A way that no other beats in both length and narrowest gate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteOption {
    /// The length of the robot's shortest path along this way.
    pub length: f64,
    /// The width of its narrowest gate; `None` if it crosses no gate.
    pub narrowest: Option<f64>,
    /// That path, with no margin.
    pub points: Vec<Position>,
}

/// A place on a route with less room than the robot and its whole margin need.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TightPlace {
    /// The gate's index in [`Passages::gates`](crate::Passages::gates); `None` where a roof leaves too little room.
    pub gate: Option<usize>,
    /// The gate's width, or twice the clearance at the roof.
    pub width: f64,
    /// Where the path passes it, or with no path its middle.
    pub at: Position,
}

impl Route {
    pub(super) fn unreachable(settings: &RouteSettings) -> Self {
        Self {
            status: Status::Unreachable,
            path: None,
            keeps_radius: false,
            stops: Vec::new(),
            cruise: 0..0,
            start_ground: 0.0,
            datum: 0.0,
            is_proven: false,
            shortest: None,
            tight: Vec::new(),
            options: Vec::new(),
            largest_radius: None,
            notes: Vec::new(),
            settings: *settings,
            seconds: 0.0,
        }
    }

    /// The [poses](Path::poses) of its path; none if there is no path.
    ///
    /// # Errors
    /// As [`Path::poses`].
    pub fn poses(&self, spacing: Option<f64>) -> Result<Vec<Pose>> {
        self.path.as_ref().map_or(Ok(Vec::new()), |path| path.poses(spacing))
    }

    /// The points of a stage, counted back from the last, since a robot drops the stops that it has passed.
    pub(super) fn stage_before_last(&self, back: usize) -> Option<&[Position]> {
        let (points, stage) = (&self.path.as_ref()?.points, self.stops.len().checked_sub(back)?);
        let first = stage.checked_sub(1).map_or(0, |stop| self.stops[stop]);
        points.get(first..=self.stops.get(stage).map_or(points.len().checked_sub(1)?, |&last| last))
    }

    /// The places on the path that are too narrow for the robot and its whole margin. With no path, the places that
    /// stop the robot, narrowest first.
    pub fn tight_places(&self) -> impl Iterator<Item = &TightPlace> {
        self.tight.iter()
    }

    /// The widths of the gates that the path crosses, in order, and then that of any tight place at a roof.
    pub fn widths(&self) -> Vec<f64> {
        let roofs = self
            .tight
            .iter()
            .filter(|place| place.gate.is_none() && self.path.is_some())
            .map(|place| place.width);
        self.path.iter().flat_map(Path::widths).chain(roofs).collect()
    }
}

//! What a router gives back.

use crate::geometry::Position;
use crate::planning::{Crossing, Path, Status};
use crate::scene::RouteSettings;

/// The answer to one query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// [`Status::Solved`] or [`Status::Unreachable`].
    pub status: Status,
    /// The path to follow. Its arcs are given as short sides that lie outside them.
    pub path: Option<Path>,
    /// The length of the robot's shortest path, with no margin.
    pub shortest: Option<f64>,
    /// If asked for: every way that no other beats in both length and narrowest gate, from the shortest to the
    /// widest.
    pub options: Vec<RouteOption>,
    /// If the robot does not get through, but a smaller one does: the largest radius that does.
    pub largest_radius: Option<f64>,
    /// What a user should be told about this route, in whole sentences.
    pub notes: Vec<String>,
    /// What was asked for.
    pub settings: RouteSettings,
    /// The time that the query took.
    pub seconds: f64,
}

/// A way that no other beats in both length and narrowest gate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RouteOption {
    /// The length of the robot's shortest path along this way.
    pub length: f64,
    /// The width of its narrowest gate; `None` if it crosses no gate.
    pub narrowest: Option<f64>,
    /// That path, with no margin.
    pub points: Vec<Position>,
}

impl Route {
    /// The gates on the path that are too narrow for the robot and its whole margin, in order.
    pub fn tight_places(&self) -> impl Iterator<Item = &Crossing> {
        let crossings = self.path.iter().flat_map(|path| &path.crossings);
        crossings.filter(|crossing| crossing.width < 2.0 * self.settings.clearance() * (1.0 - 1e-9))
    }
}

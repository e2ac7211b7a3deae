//! What a router gives back.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Driving, Needs, Router};
use crate::error::{Result, invalid};
use crate::finding::{Finding, messages};
use crate::gate::TightPlace;
use crate::geometry::Position;
use crate::path::{self, Motion, Path, Pose, Segment, Status, Turn};
use crate::scene::{RouteSettings, TrajectorySettings};
use crate::trajectory::Trajectory;

/// The answer to one query.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// [`Status::NotFound`] only if the [time limit](RouteSettings::time_limit) has passed, or if a vehicle's search
    /// is [stuck](crate::FindingCode::Stuck).
    pub status: Status,
    /// The path to follow. Its arcs are given as short sides that lie outside them. In a spatial scene its clearance
    /// counts the ground, but not the surface that a take-off or landing stands on.
    pub path: Option<Path>,
    /// For a [`Vehicle`](crate::Vehicle): its exact motions. The path is then its origin's, with its corners on the arcs.
    /// The path's length is that of the arcs, and its clearance is the whole body's.
    #[serde(default)]
    pub driving: Option<Driving>,
    /// The route in time, if [that was asked for](Router::with_trajectory) and there is one.
    #[serde(default)]
    pub trajectory: Option<Trajectory>,
    /// The limits, if a trajectory was asked for.
    #[serde(default)]
    pub(crate) timing: Option<TrajectorySettings>,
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
    /// The length of the robot's shortest path, with no margin. In the air it is the shortest that was found, and on
    /// floors it is as seen from above. For a vehicle it is that of the largest disc inside its body.
    pub shortest: Option<f64>,
    /// If asked for: every path that no other beats in both length and narrowest gate, from the shortest to the
    /// widest.
    pub options: Vec<RouteOption>,
    /// If the robot does not get through, but a smaller one does: the largest radius that does.
    pub largest_radius: Option<f64>,
    /// If a ground robot does not get through: the step, slope or height with which it would.
    #[serde(default)]
    pub needs: Option<Needs>,
    pub(super) tight: Vec<TightPlace>,
    #[serde(default)]
    pub(super) arcs: Vec<Turn>,
    /// What a user should be told about this route, in whole sentences.
    pub notes: Vec<String>,
    /// The same, each with a code for programs.
    #[serde(default)]
    pub findings: Vec<Finding>,
    /// What was asked for.
    pub settings: RouteSettings,
    /// The time that the query took.
    pub seconds: f64,
}

/// A path that no other beats in both length and narrowest gate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteOption {
    /// The length of the robot's shortest path through these gates.
    pub length: f64,
    /// The width of its narrowest gate; `None` if it crosses no gate.
    pub narrowest: Option<f64>,
    /// That path, with no margin.
    pub points: Vec<Position>,
}

impl Route {
    pub(super) fn unreachable(settings: &RouteSettings) -> Self {
        Self {
            status: Status::Unreachable,
            path: None,
            driving: None,
            trajectory: None,
            timing: None,
            keeps_radius: false,
            stops: Vec::new(),
            cruise: 0..0,
            start_ground: 0.0,
            datum: 0.0,
            is_proven: false,
            shortest: None,
            tight: Vec::new(),
            arcs: Vec::new(),
            options: Vec::new(),
            largest_radius: None,
            needs: None,
            notes: Vec::new(),
            findings: Vec::new(),
            settings: *settings,
            seconds: 0.0,
        }
    }

    /// Why it has no path, as the first half of a sentence.
    pub(crate) fn lack_of_path(&self) -> &'static str {
        match (self.status, &self.driving) {
            (Status::NotFound, None) => "no route was found in time",
            (Status::NotFound, _) => "no route was found",
            _ => "there is no route",
        }
    }

    /// Whether it has a path, and a trajectory too if that was asked for.
    pub(crate) fn is_complete(&self) -> bool {
        self.path.is_some() && self.trajectory.is_some() == self.timing.is_some()
    }

    /// Its trajectory, or why it has none.
    pub(crate) fn timed(&self) -> Result<&Trajectory> {
        self.trajectory.as_ref().ok_or_else(|| match (&self.path, &self.timing) {
            (None, _) => invalid!("{}, so there is no trajectory", self.lack_of_path()),
            (_, None) => invalid!("the route has no trajectory; give its limits of speed and acceleration"),
            _ => invalid!("the route has no trajectory; its notes say why"),
        })
    }

    /// The [poses](Path::poses) of its path; none if there is no path. A vehicle's lie on its true arcs, at most 0.05
    /// radians apart, and have its body's heading. Each end of each motion is among them.
    ///
    /// # Errors
    /// As [`Path::poses`].
    pub fn poses(&self, spacing: Option<f64>) -> Result<Vec<Pose>> {
        let Some(path) = &self.path else { return Ok(Vec::new()) };
        self.driving.as_ref().map_or_else(|| path.poses(spacing), |driving| driving.poses(path, spacing))
    }

    /// The path as lines and true arcs, in order; none if there is no path. It has arcs in a planar scene, between any
    /// two stops or ends where no tight place or wall takes some of the margin. All else is given as the path's own
    /// sides. A vehicle has one for each of its motions.
    pub fn segments(&self) -> Vec<Segment> {
        let Some(path) = &self.path else { return Vec::new() };
        let Some(Driving { motions, .. }) = &self.driving else {
            return path::segments(&path.points, &self.arcs);
        };
        let ends = motions.iter().skip(1).map(|next| &next.from).chain(path.points.last());
        motions.iter().zip(ends).map(|(motion, end)| motion.segment(end.z)).collect()
    }

    /// Adds to its `findings` and its `notes`.
    pub fn add_findings(&mut self, findings: impl IntoIterator<Item = Finding>) {
        for finding in findings {
            self.notes.push(finding.message.clone());
            self.findings.push(finding);
        }
    }

    /// The same route with its heights above this z of the scene.
    pub(crate) fn measured_from(mut self, datum: f64) -> Self {
        let rise = std::mem::replace(&mut self.datum, datum) - datum;
        let of_path = self.path.iter_mut().flat_map(|path| {
            path.points.iter_mut().chain(path.crossings.iter_mut().map(|crossing| &mut crossing.at))
        });
        let of_options = self.options.iter_mut().flat_map(|option| &mut option.points);
        let of_tight = self.tight.iter_mut().map(|place| &mut place.at);
        of_path.chain(of_options).chain(of_tight).for_each(|at| at.z += rise);
        self.trajectory.iter_mut().for_each(|trajectory| trajectory.raise(rise));
        self
    }

    /// Panics unless the route agrees with itself and with the router that gave it. It is for tests.
    #[doc(hidden)]
    pub fn assert_valid(&self, router: &Router) {
        assert_eq!(self.path.is_some(), self.status == Status::Solved);
        assert_eq!(self.notes, messages(&self.findings));
        assert!(self.keeps_radius || !self.findings.is_empty());
        let Some(path) = &self.path else { return assert!(!self.keeps_radius) };
        // On slopes its heights have been shifted since it was measured, which rounds its length anew.
        assert!(self.datum != 0.0 || self.driving.is_some() || path.length == path::length(&path.points));
        let (passages, slack) = (router.passages(), router.space().tolerances.stand_off);
        let of_arcs =
            if self.driving.is_some() { (path::LARGEST_TURN / 2.0).powi(2) / 6.0 * path.length } else { 0.0 };
        assert!((path.length - path::length(&path.points)).abs() <= slack + of_arcs);
        assert!(self.shortest.is_some_and(|shortest| shortest <= path.length));
        assert!(self.stops.is_sorted() && self.stops.iter().all(|stop| self.cruise.contains(stop)));
        assert!(path.crossings.is_sorted_by(|one, other| one.distance <= other.distance));
        assert!(path.crossings.iter().all(|crossing| passages.gate(crossing.gate).width == crossing.width));
        let in_scene = |&point: &Position| Position { z: point.z + self.datum, ..point };
        let cruise: Vec<_> = path.points[self.cruise.clone()].iter().map(in_scene).collect();
        let measured =
            router.exact().expect("its pixels can be prepared").passages.distances().of_path(&cruise);
        assert!(
            path.clearance <= measured + slack || self.driving.is_some(),
            "a clearance of {measured} is given as {}",
            path.clearance
        );
        assert!(!self.keeps_radius || path.clearance >= self.settings.radius - slack);
    }

    /// The points of a stage, which goes from the start or a stop to the next stop or the goal.
    pub(crate) fn stage(&self, stage: usize) -> Option<&[Position]> {
        let points = &self.path.as_ref()?.points;
        let first = stage.checked_sub(1).map_or(Some(&0), |stop| self.stops.get(stop))?;
        points.get(*first..=self.stops.get(stage).map_or(points.len().checked_sub(1)?, |&last| last))
    }

    /// The same, counted back from the last, since a robot drops the stops that it has passed.
    pub(super) fn stage_before_last(&self, back: usize) -> Option<&[Position]> {
        self.stage(self.stops.len().checked_sub(back)?)
    }

    /// A vehicle's motions in the same stage.
    pub(super) fn motions_before_last(&self, back: usize) -> &[Motion] {
        let Some(Driving { motions, stops, .. }) = &self.driving else { return &[] };
        let ends = [&[0][..], stops, &[motions.len()]].concat();
        ends.array_windows()
            .nth_back(back)
            .and_then(|&[first, last]| motions.get(first..last))
            .unwrap_or_default()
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

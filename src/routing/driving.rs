//! What a vehicle's route has beyond a path.

use serde::{Deserialize, Serialize};

use super::Route;
use crate::error::Result;
use crate::geometry::convex::{self, Convex};
use crate::geometry::{Bounds, Point, Position};
use crate::path::{self, Gear, Motion, Path, Pose};
use crate::prisms::terrain::triangulated;
use crate::scene::{Obstacle, Vehicle};

/// A route's body is drawn at about this many poses at most.
const MOST_DRAWN: f64 = 3000.0;

/// How a [`Vehicle`] drives its route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Driving {
    /// The vehicle that it is for.
    pub vehicle: Vehicle,
    /// The exact motions, in order. There are none if there is no route, or if the start is the goal.
    pub motions: Vec<Motion>,
    /// The heading at the goal.
    pub goal_yaw: f64,
    /// How often it changes between forward and reverse.
    pub reversals: usize,
    /// Where the body comes nearest to the solid. If the search ended with no route, it is where it got furthest.
    pub closest: Option<Approach>,
    /// For each stop, the index of the motion that leaves it.
    pub stops: Vec<usize>,
}

/// A place where a vehicle is near the solid.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Approach {
    /// Where its origin is.
    pub at: Position,
    /// Its heading there.
    pub yaw: f64,
    /// The nearest point of the solid.
    pub solid: Point,
    /// The distance from the body to that.
    pub clearance: f64,
}

impl Driving {
    pub(super) fn nowhere(vehicle: &Vehicle) -> Self {
        Self {
            vehicle: vehicle.clone(),
            motions: Vec::new(),
            goal_yaw: 0.0,
            reversals: 0,
            closest: None,
            stops: Vec::new(),
        }
    }

    /// How far it drives in reverse.
    pub fn length_in_reverse(&self) -> f64 {
        self.motions
            .iter()
            .filter(|motion| motion.gear() == Gear::Reverse)
            .fold(0.0, |sum, motion| sum + motion.length())
    }

    /// A pose at each end of each motion, and evenly between. Each has the gear in which the vehicle leaves it.
    pub(super) fn poses(&self, path: &Path, spacing: Option<f64>) -> Result<Vec<Pose>> {
        let steps = |motion: &Motion| motion.steps(spacing.unwrap_or(f64::INFINITY));
        path::ensure_spacing(spacing, self.motions.iter().map(steps).sum())?;
        // The path's corners carry the floor's heights. They are found by the share of the way, as seen from above.
        let whole: f64 = self.motions.iter().map(Motion::length).sum();
        let scale = if whole > 0.0 { path.length_from_above() / whole } else { 0.0 };
        let (mut corners, mut passed, mut climbed, mut begun) = (&path.points[..], 0.0, 0.0, 0.0);
        let mut poses = Vec::new();
        for motion in &self.motions {
            let count = steps(motion);
            for share in (0..count as usize).map(|step| step as f64 / count) {
                let ((at, yaw), distance) = (motion.at(share), begun + share * motion.length());
                let level = |side: &[Position]| side[0].ground().distance(side[1].ground());
                while corners.len() > 2 && passed + level(corners) <= scale * distance {
                    (passed, climbed) =
                        (passed + level(corners), climbed + corners[0].distance(corners[1]) - level(corners));
                    corners = &corners[1..];
                }
                let along = ((scale * distance - passed) / level(corners).max(f64::MIN_POSITIVE)).min(1.0);
                let distance =
                    distance + climbed + along * (corners[0].distance(corners[1]) - level(corners));
                poses.push(Pose {
                    position: at.at(corners[0].lerp(corners[1], along).z),
                    distance,
                    yaw,
                    gear: motion.gear(),
                });
            }
            begun += motion.length();
        }
        let gear = self.motions.last().map(Motion::gear).unwrap_or_default();
        let last = Pose {
            position: path.points[path.points.len() - 1],
            distance: path.length,
            yaw: self.goal_yaw,
            gear,
        };
        poses.resize(poses.len().max(1) + 1, last);
        Ok(poses)
    }
}

impl Route {
    /// The length and width of its vehicle's body.
    fn body_size(&self) -> Point {
        let outline = self
            .driving
            .iter()
            .flat_map(|driving| driving.vehicle.outline(Point::default(), 0.0, self.settings.radius));
        Bounds::around(outline.chain([Point::default()])).size()
    }

    /// Convex polygons that together cover what a vehicle's body sweeps, each with the z of its floor. On floors, none is
    /// for more than `spacing` of the route.
    pub(crate) fn swept(&self, spacing: Option<f64>) -> Vec<(Convex, f64)> {
        let Some(driving) = &self.driving else { return Vec::new() };
        let outline = Obstacle::new(driving.vehicle.outline(Point::default(), 0.0, self.settings.radius));
        let parts: Vec<Vec<_>> = match convex::is_convex(&outline.footprint) {
            true => vec![outline.footprint],
            false => triangulated(&outline).unwrap_or_default().into_iter().map(Vec::from).collect(),
        };
        let between = |poses: &[Pose; 2], part: &[Point]| {
            let placed =
                |pose: Pose| part.iter().map(move |corner| pose.position.ground() + corner.turned(pose.yaw));
            (convex::hull(poses.iter().copied().flat_map(placed)), poses[0].position.z)
        };
        let poses = self.poses(spacing).unwrap_or_default();
        poses
            .array_windows()
            .flat_map(|poses| parts.iter().map(|part| between(poses, part)))
            .filter(|piece| piece.0.len() > 2)
            .collect()
    }

    /// Poses that are close together, for drawing.
    pub(crate) fn drawn_poses(&self) -> Vec<Pose> {
        let length = self.path.as_ref().map_or(0.0, |path| path.length);
        self.poses(Some((self.body_size().y / 8.0).max(length / MOST_DRAWN))).unwrap_or_default()
    }

    /// The poses at which to draw a vehicle's body: the ends, each change of gear, and a little more than a body's length
    /// apart between those.
    pub fn key_poses(&self) -> Vec<Pose> {
        let (poses, apart) = (self.drawn_poses(), 1.3 * self.body_size().x);
        let of_run = |run: &[Pose]| {
            let (from, length) = (run[0].distance, run[run.len() - 1].distance - run[0].distance);
            let count = ((length / apart) as usize).clamp(1, run.len());
            let at = |index: usize| {
                run.partition_point(|pose| pose.distance < from + length * index as f64 / count as f64)
            };
            (0..count).map(|index| run[at(index)]).collect::<Vec<_>>()
        };
        poses
            .chunk_by(|one, next| one.gear == next.gear)
            .flat_map(of_run)
            .chain(poses.last().copied())
            .collect()
    }
}

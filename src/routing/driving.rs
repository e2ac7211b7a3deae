//! What a vehicle's route has beyond a path.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::geometry::{Bounds, Point, Position};
use crate::path::{self, Gear, Motion, Path, Pose};
use crate::scene::Vehicle;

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
        Self { vehicle: vehicle.clone(), motions: Vec::new(), goal_yaw: 0.0, reversals: 0, closest: None, stops: Vec::new() }
    }

    /// How far it drives in reverse.
    pub fn length_in_reverse(&self) -> f64 {
        self.motions.iter().filter(|motion| motion.gear() == Gear::Reverse).fold(0.0, |sum, motion| sum + motion.length())
    }

    /// Places and headings at which to draw the body: the ends, the stops, each change of gear, and about a body's length
    /// apart between those. `radius` is the route's.
    pub fn key_poses(&self, radius: f64) -> Vec<(Point, f64)> {
        let length = Bounds::around(self.vehicle.outline(Point::default(), 0.0, radius)).size().x;
        let (whole, mut poses, mut first) = (self.motions.iter().map(Motion::length).sum::<f64>(), Vec::new(), 0);
        for last in 1..=self.motions.len() {
            if self.motions.get(last).is_some_and(|next| next.gear() == self.motions[first].gear()) && !self.stops.contains(&last) {
                continue;
            }
            let run = &self.motions[std::mem::replace(&mut first, last)..last];
            let own: f64 = run.iter().map(Motion::length).sum();
            let count = (own / (1.3 * length).max(whole / 200.0).max(f64::MIN_POSITIVE)).floor().max(1.0);
            poses.extend((0..count as usize).map(|index| along(run, own * index as f64 / count)));
        }
        poses.extend(self.motions.last().map(|last| last.at(1.0)));
        poses
    }

    /// Places and headings that are so close together that the bodies there cover what it sweeps, to the eye.
    pub(crate) fn sweep_poses(&self) -> Vec<(Point, f64)> {
        let whole: f64 = self.motions.iter().map(Motion::length).sum();
        let width = self.vehicle.footprint.as_ref().map_or(0.0, |footprint| footprint.width());
        let of_motion = |motion: &Motion| {
            let (count, motion) = (motion.steps((width / 8.0).max(whole / 3000.0)), *motion);
            (0..=count as usize).map(move |step| motion.at(step as f64 / count))
        };
        self.motions.iter().flat_map(of_motion).collect()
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
                    (passed, climbed) = (passed + level(corners), climbed + corners[0].distance(corners[1]) - level(corners));
                    corners = &corners[1..];
                }
                let along = ((scale * distance - passed) / level(corners).max(f64::MIN_POSITIVE)).min(1.0);
                let distance = distance + climbed + along * (corners[0].distance(corners[1]) - level(corners));
                poses.push(Pose { position: at.at(corners[0].lerp(corners[1], along).z), distance, yaw, gear: motion.gear() });
            }
            begun += motion.length();
        }
        let gear = self.motions.last().map(Motion::gear).unwrap_or_default();
        let last = Pose { position: path.points[path.points.len() - 1], distance: path.length, yaw: self.goal_yaw, gear };
        poses.resize(poses.len().max(1) + 1, last);
        Ok(poses)
    }
}

/// The place and heading at a distance along some motions.
fn along(motions: &[Motion], mut distance: f64) -> (Point, f64) {
    let mut rest = motions;
    while rest.len() > 1 && distance > rest[0].length() {
        (distance, rest) = (distance - rest[0].length(), &rest[1..]);
    }
    rest[0].at(if distance > 0.0 { distance / rest[0].length() } else { 0.0 })
}

//! The answer to a route request, and how far an agent has come along it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use bevy::math::DVec3;
use bevy::prelude::*;

use super::coordinates::WorldFrame;
use crate::geometry::Position;
use crate::geometry::twist::direction;
use crate::path::{self, Gear};
use crate::routing::{Route, Router};

/// A position that has been through a `Vec3` is this many of its rounding errors from where it was, at most.
const ROUNDINGS: f32 = 4.0;

/// How far an agent has come with one request. All the answers to that request share it.
#[derive(Debug, Default)]
pub(super) struct Progress {
    stops_passed: AtomicUsize,
    /// The request has changed since, so its stops may be others.
    is_superseded: AtomicBool,
}

impl Progress {
    pub fn stops_passed(&self) -> usize {
        self.stops_passed.load(Relaxed)
    }

    pub fn supersede(&self) {
        self.is_superseded.store(true, Relaxed);
    }
}

/// The latest answer to a [`RouteRequest`](super::RouteRequest). If it has no path, its notes say why, and its status
/// says whether there is none or the time limit passed first.
#[derive(Component, Debug)]
pub struct CurrentRoute {
    pub(super) route: Arc<Route>,
    pub(super) router: Arc<Router>,
    pub(super) frame: WorldFrame,
    pub(super) progress: Arc<Progress>,
    /// The request's first stops that the route leaves out, because they had been passed when it was asked for.
    pub(super) left_out: usize,
    /// If its trajectory begins on the move: the follower's clock at that moment.
    pub(super) takes_over: Option<f64>,
}

/// A copy counts the stops that it passes by itself, so that another agent can follow it.
impl Clone for CurrentRoute {
    fn clone(&self) -> Self {
        let progress = Arc::new(Progress { stops_passed: self.progress.stops_passed().into(), ..default() });
        Self { route: self.route.clone(), router: self.router.clone(), progress, ..*self }
    }
}

impl std::ops::Deref for CurrentRoute {
    type Target = Route;

    fn deref(&self) -> &Route {
        &self.route
    }
}

impl CurrentRoute {
    /// The router that gave it, whose passages its crossings refer to. The world may have a newer one.
    pub fn router(&self) -> &Arc<Router> {
        &self.router
    }

    /// Its corners, from the start to the goal; none if it has no path.
    pub fn points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.path.iter().flat_map(|path| &path.points).map(|&point| self.frame.to_bevy(point))
    }

    /// Where the robot is at each of the route's [poses](Route::poses), with its forward along its heading, and its gear
    /// from there on. A vehicle follows these in order.
    ///
    /// # Errors
    /// As [`Route::poses`].
    pub fn transforms(&self, spacing: Option<f64>) -> crate::error::Result<Vec<(Transform, Gear)>> {
        Ok(self
            .poses(spacing)?
            .into_iter()
            .map(|pose| (self.placed(pose.position, pose.yaw), pose.gear))
            .collect())
    }

    /// Where the robot is so many seconds into its trajectory, with its forward along its heading. `None` if it has none.
    pub fn transform_at(&self, seconds: f64) -> Option<Transform> {
        self.trajectory
            .as_ref()
            .map(|own| own.state_at(seconds))
            .map(|state| self.placed(state.position, state.yaw))
    }

    pub(super) fn placed(&self, at: Position, yaw: f64) -> Transform {
        let ahead = super::to_bevy_exactly(direction(yaw).at(0.0));
        let [ahead, up] = [ahead, DVec3::Y].map(|way| self.frame.0.transform_vector3(way).as_vec3());
        Transform::from_translation(self.frame.to_bevy(at)).looking_to(ahead, up)
    }

    pub(crate) fn is_same_answer(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.route, &other.route)
    }

    /// Counts the stops that its trajectory has passed by this time.
    pub(super) fn pass_stops_until(&self, time: f64) {
        let passed = self.trajectory.iter().flat_map(|own| &own.stops).filter(|&&stop| stop <= time).count();
        self.progress.stops_passed.fetch_max(self.left_out + passed, Relaxed);
    }

    /// How many of the request's stops [`CurrentRoute::ahead_of`] has seen the agent pass, or a
    /// [follower](super::FollowTrajectory) has passed. It is 0 again once the
    /// request has changed, even before the new answer arrives.
    pub fn stops_passed(&self) -> usize {
        if self.progress.is_superseded.load(Relaxed) { 0 } else { self.progress.stops_passed() }
    }

    /// The point `distance` further along the route than its point nearest to `position`, or the goal if that is
    /// sooner. `None` if it has no path. In a planar world its y is 0, and on floors that of the floor.
    ///
    /// An agent that moves there in each frame follows the route, and carries on when a new one arrives. A route may
    /// come back the way it went, so this counts the stops that are passed, and looks only at the part up to the next
    /// one. Where the route turns back at a stop, it leads there until the agent is within its radius and margin. To
    /// ask about another position than the agent's, use a clone. A vehicle's route may reverse, so follow its
    /// [`transforms`](CurrentRoute::transforms) instead.
    pub fn ahead_of(&self, position: Vec3, distance: f32) -> Option<Vec3> {
        let at = self.router.passages().world.projected(self.frame.to_world(position));
        let (distance, rounding) = (
            f64::from(distance),
            f64::from(ROUNDINGS * f32::EPSILON * position.abs().max_element().max(1.0)),
        );
        loop {
            let passed = self.progress.stops_passed();
            let stage = (passed - self.left_out).min(self.stops.len());
            let part = self.stage(stage)?;
            let travelled = path::distance_to_nearest(part, at);
            let ahead = path::position_at(part, travelled + distance);
            let Some(next) = self.stage(stage + 1) else { return Some(self.frame.to_bevy(ahead)) };
            let (length, stop) = (path::length(part), part[part.len() - 1]);
            let left = length - travelled;
            if left > distance.max(rounding) {
                return Some(self.frame.to_bevy(ahead));
            }
            // The stop is within reach. Looking beyond it would pull the agent away, if the route turns back there.
            let [before, after] =
                [path::position_at(part, length - distance), path::position_at(next, distance)];
            let turns_back = (stop - before).vector().dot((after - stop).vector()) < 0.0;
            let gap = |part| at.distance(path::position_at(part, path::distance_to_nearest(part, at)));
            let is_beyond = left <= rounding || !turns_back && gap(next) < gap(part);
            if is_beyond || turns_back && left <= self.settings.clearance() {
                self.progress.stops_passed.fetch_max(passed + 1, Relaxed);
            }
            if !is_beyond {
                return Some(self.frame.to_bevy(if turns_back {
                    stop
                } else {
                    path::position_at(next, distance - left)
                }));
            }
        }
    }
}

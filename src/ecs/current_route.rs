//! The answer to a route request, and how far an agent has come along it.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bevy::prelude::*;

use super::coordinates::WorldFrame;
use crate::path;
use crate::routing::{Route, Router};

/// A position that has been through a `Vec3` is this many of its rounding errors from where it was, at most.
const ROUNDINGS: f32 = 4.0;

/// How many of a request's stops its agent has passed. All the answers to one request share it.
pub(super) type StopsPassed = Arc<AtomicUsize>;

/// The latest answer to a [`RouteRequest`](super::RouteRequest). If the goal cannot be reached, it has no path, and its
/// notes say why.
#[derive(Component, Debug)]
pub struct CurrentRoute {
    pub(super) route: Arc<Route>,
    pub(super) router: Arc<Router>,
    pub(super) frame: WorldFrame,
    pub(super) passed: StopsPassed,
    /// The request's first stops that the route leaves out, because they had been passed when it was asked for.
    pub(super) left_out: usize,
}

/// A copy counts the stops that it passes by itself, so that another agent can follow it.
impl Clone for CurrentRoute {
    fn clone(&self) -> Self {
        let passed = Arc::new(self.stops_passed().into());
        Self { route: self.route.clone(), router: self.router.clone(), passed, ..*self }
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

    /// Its corners, from the start to the goal; none if there is no way.
    pub fn points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.path.iter().flat_map(|path| &path.points).map(|&point| self.frame.to_bevy(point))
    }

    /// How many of the request's stops [`CurrentRoute::ahead_of`] has seen the agent pass.
    pub fn stops_passed(&self) -> usize {
        self.passed.load(Relaxed)
    }

    /// The point `distance` further along the route than its point nearest to `position`, or the next stop or the goal
    /// if that is sooner. `None` if there is no way. In a planar world its y is 0.
    ///
    /// An agent that moves there in each frame follows the route, and carries on when a new one arrives. It is kept to
    /// the part that leads to its next stop, since a route may come back the way it went. The stop counts as passed once
    /// `position` is within both `distance` and the robot's radius of it.
    pub fn ahead_of(&self, position: Vec3, distance: f32) -> Option<Vec3> {
        let (points, at) = (&self.path.as_ref()?.points, self.frame.to_world(position));
        let (at, distance) = (self.router.passages().world.projected(at), f64::from(distance));
        loop {
            let passed = self.stops_passed();
            let stage = (passed - self.left_out).min(self.stops.len());
            let (first, stop) =
                (stage.checked_sub(1).map_or(0, |stop| self.stops[stop]), self.stops.get(stage));
            let part = &points[first..=stop.map_or(points.len() - 1, |&stop| stop)];
            let ahead =
                self.frame.to_bevy(path::position_at(part, path::distance_to_nearest(part, at) + distance));
            let Some(stop) = stop.map(|&stop| points[stop]) else { return Some(ahead) };
            let rounding = ROUNDINGS * f32::EPSILON * position.abs().max_element().max(1.0);
            let is_there = self.frame.to_bevy(at).distance(self.frame.to_bevy(stop)) <= rounding;
            if is_there || at.distance(stop) <= distance.min(self.settings.radius) {
                self.passed.fetch_max(passed + 1, Relaxed);
            }
            if !is_there {
                return Some(ahead);
            }
        }
    }
}

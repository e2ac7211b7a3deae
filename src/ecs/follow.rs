//! Moving an entity along its route's trajectory.

use bevy::prelude::*;

use super::Paused;
#[cfg(doc)]
use super::RouteRequest;
use super::coordinates::Hierarchy;
use super::current_route::CurrentRoute;
use super::routes::RouteState;
use crate::trajectory::RobotState;

/// Moves its entity's `Transform` along the trajectory of its [timed](RouteRequest::timed) request, facing its heading.
///
/// If the request begins where the entity stands, a new answer takes over at the speed that the robot has. If none can,
/// the robot keeps to its old trajectory while the request is asked again. Where that has become blocked, it
/// [stops dead](Following::dead_stops), as no real robot can. [`Paused`] holds it still.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, no_auto_register)]
#[require(Transform, Following)]
#[non_exhaustive]
pub struct FollowTrajectory {
    /// The trajectory's seconds for each second of the app. It is 1 by default, and 0 holds the entity still.
    pub rate: f64,
}

impl Default for FollowTrajectory {
    fn default() -> Self {
        Self { rate: 1.0 }
    }
}

/// How far an entity with [`FollowTrajectory`] has come.
#[derive(Component, Debug, Default)]
pub struct Following {
    /// Seconds of following so far, over all trajectories.
    clock: f64,
    /// The route that it follows, and the clock when that began.
    followed: Option<(CurrentRoute, f64)>,
    dead_stops: u32,
}

impl Following {
    /// Its state, in the library's coordinates. `None` while it has no trajectory.
    pub fn state(&self) -> Option<RobotState> {
        let (route, began) = self.followed.as_ref()?;
        Some(route.trajectory.as_ref()?.state_at(self.clock - began))
    }

    /// Whether it has come to the end of its trajectory. Just after a change of goal, that is still the old one.
    pub fn has_arrived(&self) -> bool {
        let duration =
            self.followed.as_ref().and_then(|(route, _)| Some(route.trajectory.as_ref()?.duration()));
        duration.zip(self.state()).is_some_and(|(duration, state)| state.time >= duration)
    }

    /// How often it has had to stop beyond its limits, because its way was blocked and it could not turn aside.
    pub fn dead_stops(&self) -> u32 {
        self.dead_stops
    }

    /// Whether the robot is still clear after a `step` more of its trajectory, in the world of the `latest` answer.
    fn can_go_on(&self, latest: &CurrentRoute, step: f64) -> bool {
        let Some((route, began)) = &self.followed else { return false };
        let Some(trajectory) = &route.trajectory else { return false };
        let (router, times) = (latest.router(), [0.0, step].map(|later| self.clock - began + later));
        let [now, next] = times.map(|time| trajectory.state_at(time)).map(|state| match &route.driving {
            Some(own) => router
                .body_clearances(&own.vehicle, [(state.position, state.yaw)].into_iter())
                .map_or(0.0, |all| all[0]),
            None => router.clearance(router.space().as_given(state.position)).unwrap_or_default(),
        });
        // A take-off is nearer than its radius to the ground, and gains room.
        next > route.settings.radius || next >= now && now > 0.0
    }

    /// The state from which a new trajectory would take over now, and the clock.
    pub(super) fn handover(&self) -> Option<(RobotState, f64)> {
        Some((self.state().filter(|_| !self.has_arrived())?, self.clock))
    }
}

type Follower = (
    Entity,
    &'static FollowTrajectory,
    &'static mut Following,
    Option<&'static CurrentRoute>,
    Option<&'static mut RouteState>,
    Option<&'static ChildOf>,
);

pub(super) fn follow(
    mut followers: Query<Follower, Without<Paused>>,
    mut places: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    time: Option<Res<Time>>,
) {
    let passed = time.map_or(0.0, |time| time.delta_secs_f64());
    for (entity, follow, mut following, route, request, parent) in &mut followers {
        let (following, step) =
            (&mut *following, passed * if follow.rate.is_finite() { follow.rate.max(0.0) } else { 0.0 });
        let is_new = !route
            .zip(following.followed.as_ref())
            .is_some_and(|(route, (own, _))| route.is_same_answer(own));
        let untimed = route.filter(|route| is_new && route.trajectory.is_none() && route.timing.is_some());
        if let Some(route) = untimed.filter(|_| following.handover().is_some()) {
            request.filter(|_| route.path.is_some()).into_iter().for_each(|mut request| request.ask_again());
            if !following.can_go_on(route, step) {
                (following.followed, following.dead_stops) = (None, following.dead_stops + 1);
            }
        } else if is_new {
            // An answer for a robot on the move is of no use once that has stopped.
            let is_late =
                route.is_some_and(|route| route.takes_over.is_some()) && following.followed.is_none();
            request
                .filter(|_| is_late || untimed.is_some_and(|own| own.takes_over.is_some()))
                .into_iter()
                .for_each(|mut request| request.ask_again());
            following.followed = route
                .filter(|_| !is_late)
                .map(|route| (route.clone(), route.takes_over.unwrap_or(following.clock)));
        }
        following.clock += step;
        let Some(((followed, _), state)) = following.followed.as_ref().zip(following.state()) else {
            continue;
        };
        route
            .into_iter()
            .filter(|route| route.is_same_answer(followed))
            .for_each(|route| route.pass_stops_until(state.time));
        let mut wanted = followed.placed(state.position, state.yaw);
        if let Some(parent) = parent {
            let to_parent = places.p0().global(parent.parent()).inverse().as_affine3a();
            wanted = Transform::from_matrix((to_parent * wanted.compute_affine()).into());
        }
        if let Ok(mut transform) = places.p1().get_mut(entity) {
            transform.set_if_neq(Transform { scale: transform.scale, ..wanted });
        }
    }
}

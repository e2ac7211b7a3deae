//! What has happened in a frame, for systems that would rather be told than look. Each is a message, and an event on
//! its entity.

use bevy::ecs::schedule::ScheduleConfigs;
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;

use super::{BestPath, CurrentRoute, PlanResult, PlanningError, WorldPassages};
use crate::path::Status;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<FieldGenerated>()
        .add_message::<PassagesRebuilt>()
        .add_message::<PathImproved>()
        .add_message::<PlanFinished>()
        .add_message::<RouteAnswered>()
        .add_message::<PlanningFailed>();
}

pub(super) fn announcers() -> ScheduleConfigs<ScheduleSystem> {
    (
        announce(|world, _: &WorldPassages| PassagesRebuilt { world }),
        announce(|request, path: &BestPath| PathImproved { request, length: path.length }),
        announce(|request, plan: &PlanResult| PlanFinished { request, status: plan.status }),
        announce(|request, route: &CurrentRoute| RouteAnswered { request, status: route.status }),
        announce(|entity, error: &PlanningError| PlanningFailed { entity, error: error.clone() }),
    )
        .into_configs()
}

type Renewed<'w, 's, C> = Query<'w, 's, (Entity, &'static C), Changed<C>>;

/// A system that announces each time that a component is put on an entity.
fn announce<C: Component, M: Message + Clone + for<'a> Event<Trigger<'a>: Default>>(
    message: fn(Entity, &C) -> M,
) -> impl FnMut(Renewed<C>, MessageWriter<M>, Commands) {
    move |renewed, mut messages, mut commands| {
        for message in renewed.iter().map(|(entity, component)| message(entity, component)) {
            messages.write(message.clone());
            commands.trigger(message);
        }
    }
}

/// A world's [`RandomField`](crate::RandomField) has become obstacles.
#[derive(Message, EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FieldGenerated {
    /// The world's entity.
    #[event_target]
    pub world: Entity,
}

/// A world has new [`WorldPassages`].
#[derive(Message, EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PassagesRebuilt {
    /// The world's entity.
    #[event_target]
    pub world: Entity,
}

/// A search has a new [`BestPath`].
#[derive(Message, EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathImproved {
    /// The request's entity.
    #[event_target]
    pub request: Entity,
    /// The path's length.
    pub length: f64,
}

/// A search has its [`PlanResult`].
#[derive(Message, EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PlanFinished {
    /// The request's entity.
    #[event_target]
    pub request: Entity,
    /// How it ended.
    pub status: Status,
}

/// A request has a new [`CurrentRoute`].
#[derive(Message, EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct RouteAnswered {
    /// The request's entity.
    #[event_target]
    pub request: Entity,
    /// Whether there is a way. [`Status::NotFound`] leaves that open: the time limit passed first.
    pub status: Status,
}

/// A world, an obstacle or a request has a new [`PlanningError`].
#[derive(Message, EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PlanningFailed {
    /// What is wrong.
    pub entity: Entity,
    /// Why.
    pub error: PlanningError,
}

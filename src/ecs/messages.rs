//! What has happened in a frame, for systems that would rather be told than look.

use bevy::prelude::*;

use super::{BestPath, CurrentRoute, PlanResult, PlanningError, PlanningSystems, WorldPassages};
use crate::routing::Status;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<FieldGenerated>()
        .add_message::<PassagesRebuilt>()
        .add_message::<PathImproved>()
        .add_message::<PlanFinished>()
        .add_message::<RouteAnswered>()
        .add_message::<PlanningFailed>();
    let announcers = (
        announce(|world, _: &WorldPassages| PassagesRebuilt { world }),
        announce(|request, path: &BestPath| PathImproved { request, length: path.length }),
        announce(|request, plan: &PlanResult| PlanFinished { request, status: plan.status }),
        announce(|request, route: &CurrentRoute| RouteAnswered { request, status: route.status }),
        announce(|entity, error: &PlanningError| PlanningFailed { entity, error: error.clone() }),
    );
    app.add_systems(Update, announcers.in_set(PlanningSystems::Publish));
}

type Renewed<'w, 's, C> = Query<'w, 's, (Entity, &'static C), Changed<C>>;

/// A system that writes a message whenever a component is put on an entity.
fn announce<C: Component, M: Message>(
    message: fn(Entity, &C) -> M,
) -> impl FnMut(Renewed<C>, MessageWriter<M>) {
    move |renewed, mut messages| {
        messages.write_batch(renewed.iter().map(|(entity, component)| message(entity, component)));
    }
}

/// A world's [`RandomField`](crate::RandomField) has become obstacles.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct FieldGenerated {
    /// The world's entity.
    pub world: Entity,
}

/// A world has new [`WorldPassages`].
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct PassagesRebuilt {
    /// The world's entity.
    pub world: Entity,
}

/// A search has a new [`BestPath`].
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct PathImproved {
    /// The request's entity.
    pub request: Entity,
    /// The path's length.
    pub length: f64,
}

/// A search has its [`PlanResult`].
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct PlanFinished {
    /// The request's entity.
    pub request: Entity,
    /// How it ended.
    pub status: Status,
}

/// A request has a new [`CurrentRoute`].
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct RouteAnswered {
    /// The request's entity.
    pub request: Entity,
    /// Whether there is a way.
    pub status: Status,
}

/// A world, an obstacle or a request has a new [`PlanningError`].
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct PlanningFailed {
    /// What is wrong.
    pub entity: Entity,
    /// Why.
    pub error: PlanningError,
}

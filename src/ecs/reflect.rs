//! The components that an app writes, for inspectors, editors and saved worlds.

use bevy::prelude::*;
use bevy::reflect::impl_reflect_opaque;

use super::{
    FollowTrajectory, Generated, InWorld, KeepClear, MeshObstacle, Paused, PlanRequest, PlanningBudget,
    PlanningError, PlanningStatus, PlanningWorld, RouteRequest, SampleLimit, WorldMembers,
};
use crate::scene::{Obstacle, RandomField, Settings};

impl_reflect_opaque!((in ptopp) Obstacle(Clone, Debug, PartialEq, Component, no_auto_register));
impl_reflect_opaque!((in ptopp) RandomField(Clone, Debug, PartialEq, Default, Serialize, Deserialize, Component, no_auto_register));
impl_reflect_opaque!((in ptopp) Settings(Clone, Debug, PartialEq, Default, Serialize, Deserialize, no_auto_register));

pub(super) fn plugin(app: &mut App) {
    app.register_type::<(PlanningWorld, InWorld, WorldMembers, Obstacle, MeshObstacle, RandomField, Generated, KeepClear)>()
        .register_type::<(RouteRequest, FollowTrajectory, PlanRequest, SampleLimit, Paused, PlanningStatus, PlanningError, PlanningBudget)>();
}

//! Random fields as components, and the obstacles that they become.

use bevy::ecs::component::{Mutable, StorageType};
use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::job::{Job, Work};
use super::obstacles;
use super::world::Contents;
use super::{
    Deadline, FieldGenerated, InWorld, PlanRequest, PlanningError, PlanningWorld, RouteRequest, WorldMembers,
    from_bevy,
};
use crate::error::{Error, Result};
use crate::scene::{Obstacle, RandomField};

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<RandomField, Generating>().add_observer(clear);
}

/// On a [`PlanningWorld`], it fills the world with obstacles, clear of those that stand there and of its requests'
/// ends. Changing it replaces them, and removing it removes them.
impl Component for RandomField {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;
}

/// Marks an obstacle that its world's [`RandomField`] made. Its footprint is in the world's coordinates.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct Generated;

/// On a world: places that its [`RandomField`] keeps clear of, besides its requests' ends.
#[derive(Component, Clone, Debug, Default)]
pub struct KeepClear(pub Vec<bevy::math::DVec3>);

#[derive(Component, Default)]
pub(super) struct Generating {
    work: Work<Vec<Obstacle>>,
    failure: Option<String>,
}

impl Generating {
    pub fn is_done(&self) -> bool {
        self.work.is_current()
    }

    /// A world whose field has failed fails too.
    pub fn outcome(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), |cause| Err(Error::Invalid(cause)))
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct FieldInWorld {
    entity: Entity,
    field: Ref<'static, RandomField>,
    world: Ref<'static, PlanningWorld>,
    members: Option<&'static WorldMembers>,
    kept_clear: Option<&'static KeepClear>,
    generating: &'static mut Generating,
    contents: &'static mut Contents,
}

pub(super) fn generate(
    mut fields: Query<FieldInWorld>,
    strays: Query<Entity, (Added<RandomField>, Without<PlanningWorld>)>,
    (standing, generated): (Query<&Obstacle, Without<Generated>>, Query<Entity, With<Generated>>),
    (plans, routes, transforms): (Query<&PlanRequest>, Query<&RouteRequest>, TransformHelper),
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for stray in &strays {
        PlanningError("a RandomField belongs on the entity of a PlanningWorld".into())
            .set_on(commands.entity(stray));
    }
    for mut item in &mut fields {
        if item.field.is_changed() || item.world.is_changed() {
            item.generating.work.invalidate();
            item.contents.set_changed();
        }
        let members = || item.members.into_iter().flat_map(RelationshipTarget::iter);
        let start = || {
            let plan_ends = plans.iter_many(members()).flat_map(|plan| [plan.start, plan.goal]);
            let route_ends =
                members().filter_map(|member| Some(routes.get(member).ok()?.ends(member, &transforms)));
            let ends: Vec<_> = plan_ends
                .chain(route_ends.flatten())
                .chain(item.kept_clear.iter().flat_map(|kept| kept.0.clone()))
                .map(from_bevy)
                .collect();
            let place = |member| obstacles::placed(standing.get(member).ok()?, member, &transforms).ok()?;
            let standing: Vec<_> = members().filter_map(place).collect();
            let (field, scene) = ((*item.field).clone(), item.world.empty_scene());
            Some(Job::start(move || {
                scene.validate_world()?;
                field.obstacles_clear_of(&ends, &scene, &standing)
            }))
        };
        let Some(outcome) = item.generating.work.advance(deadline.time_left(), start) else { continue };
        item.generating.failure = outcome.as_ref().err().map(Error::to_string);
        despawn_all(generated.iter_many(members()).collect(), &mut commands);
        let world = item.entity;
        match outcome {
            Ok(made) => {
                commands.spawn_batch(made.into_iter().map(move |made| (made, Generated, InWorld(world))));
                commands.write_message(FieldGenerated { world });
            }
            Err(cause) => PlanningError::of(&cause).set_on(commands.entity(world)),
        }
    }
}

fn clear(
    removal: On<Remove, RandomField>,
    mut worlds: Query<(Option<&WorldMembers>, &mut Contents)>,
    generated: Query<Entity, With<Generated>>,
    mut commands: Commands,
) {
    commands.entity(removal.entity).try_remove::<Generating>();
    if let Ok((members, mut contents)) = worlds.get_mut(removal.entity) {
        contents.set_changed();
        let members = members.into_iter().flat_map(RelationshipTarget::iter);
        despawn_all(generated.iter_many(members).collect(), &mut commands);
    }
}

/// Last first, since Bevy looks for each among its world's members from the end.
fn despawn_all(members: Vec<Entity>, commands: &mut Commands) {
    members.into_iter().rev().for_each(|member| commands.entity(member).try_despawn());
}

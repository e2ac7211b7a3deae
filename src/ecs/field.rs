//! Random fields as components, and the obstacles that they become.

use bevy::ecs::component::{ComponentCloneBehavior, Mutable, StorageType};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::QueryData;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::coordinates::{Hierarchy, WorldFrame};
use super::job::{Job, Work};
use super::obstacles::{self, InWorldFrame};
use super::world::{Contents, despawn_all};
use super::{
    Deadline, FieldGenerated, InWorld, PlanRequest, PlanningError, PlanningWorld, RouteRequest, WorldMembers,
};
use crate::error::Error;
use crate::scene::{Obstacle, RandomField};

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<RandomField, Generating>().add_observer(clear);
}

/// On a [`PlanningWorld`], it fills the world with obstacles, clear of those that stand there and of its requests'
/// ends. Changing it replaces them, and removing it removes them.
impl Component for RandomField {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

/// Marks an obstacle that its world's [`RandomField`] made. It is in the world's coordinates.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, no_auto_register)]
#[require(InWorldFrame)]
pub struct Generated;

/// On a world with a [`RandomField`]: further places that the field leaves free, as it does the requests' ends.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
pub struct KeepClear(pub Vec<DVec3>);

#[derive(Component, Default)]
pub(super) struct Generating(Work<Vec<Obstacle>>);

impl Generating {
    pub fn is_done(&self) -> bool {
        self.0.is_current()
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct FieldInWorld {
    entity: Entity,
    field: Ref<'static, RandomField>,
    world: Ref<'static, PlanningWorld>,
    kept_clear: Option<Ref<'static, KeepClear>>,
    frame: &'static WorldFrame,
    members: Option<&'static WorldMembers>,
    generating: &'static mut Generating,
    contents: &'static mut Contents,
}

type GeneratedObstacles<'w, 's> = Query<'w, 's, Entity, (With<Generated>, Allow<Disabled>)>;

pub(super) fn generate(
    mut fields: Query<FieldInWorld, Allow<Disabled>>,
    strays: Query<Entity, (Added<RandomField>, Without<PlanningWorld>)>,
    (standing, generated): (Query<(&Obstacle, Has<InWorldFrame>), Without<Generated>>, GeneratedObstacles),
    (plans, routes, hierarchy): (Query<&PlanRequest>, Query<&RouteRequest>, Hierarchy),
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for stray in &strays {
        PlanningError("a RandomField belongs on the entity of a PlanningWorld".into())
            .set_on(commands.entity(stray));
    }
    for mut item in &mut fields {
        if item.field.is_changed()
            || item.world.is_changed()
            || item.kept_clear.as_ref().is_some_and(Ref::is_changed)
        {
            item.generating.0.invalidate();
            item.contents.renew();
        }
        let (world, members) = (item.entity, || item.members.into_iter().flat_map(RelationshipTarget::iter));
        let start = || {
            let plan_ends = plans.iter_many(members()).flat_map(|plan| [plan.start, plan.goal]);
            let route_ends =
                members().filter_map(|member| Some(routes.get(member).ok()?.ends(member, &hierarchy)));
            let stops = routes.iter_many(members()).flat_map(|route| route.stops.iter().map(|stop| stop.at));
            let ends = plan_ends
                .chain(route_ends.flatten())
                .chain(stops)
                .chain(item.kept_clear.iter().flat_map(|places| places.0.clone()));
            let ends: Vec<_> = ends.map(|end| item.frame.to_world(end)).collect();
            let place = |member| {
                let (obstacle, is_in_frame) = standing.get(member).ok()?;
                let frame = if is_in_frame { default() } else { *item.frame };
                obstacles::solids(obstacle, hierarchy.in_world(member, world, &frame), &item.world).ok()
            };
            let standing: Vec<_> = members().filter_map(place).flatten().collect();
            let (field, scene) = ((*item.field).clone(), item.world.empty_scene());
            Some(Job::start(move || {
                scene.validate_world()?;
                field.obstacles_clear_of(&ends, &scene, &standing)
            }))
        };
        let Some(outcome) = item.generating.0.advance(deadline.time_left(), start) else { continue };
        item.contents.field_failure = outcome.as_ref().err().map(Error::to_string);
        despawn_all(generated.iter_many(members()).collect(), &mut commands);
        match outcome {
            Ok(made) => {
                commands.spawn_batch(made.into_iter().map(move |made| (made, Generated, InWorld(world))));
                commands.write_message(FieldGenerated { world }).trigger(FieldGenerated { world });
            }
            Err(cause) => PlanningError::of(&cause).set_on(commands.entity(world)),
        }
    }
}

fn clear(
    removal: On<Remove, RandomField>,
    mut worlds: Query<(Option<&WorldMembers>, &mut Contents), Allow<Disabled>>,
    generated: GeneratedObstacles,
    mut commands: Commands,
) {
    commands.entity(removal.entity).try_remove::<Generating>();
    if let Ok((members, mut contents)) = worlds.get_mut(removal.entity) {
        contents.field_failure = None;
        contents.renew();
        let members = members.into_iter().flat_map(RelationshipTarget::iter);
        despawn_all(generated.iter_many(members).collect(), &mut commands);
    }
}

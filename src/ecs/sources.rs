//! Obstacles that are made from other components: the app's own, and meshes.

use std::marker::PhantomData;

use bevy::asset::LoadState;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::message::PopulatedMessageReader;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;

use super::PlanningError;
use crate::error::Result;
use crate::scene::Obstacle;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(ReadSources, read_meshes)
        .add_systems(First, notice_edits.run_if(resource_exists::<Assets<Mesh>>))
        .add_observer(remove_obstacle::<MeshObstacle>);
}

/// Run first in [`PlanningSystems::Generate`](super::PlanningSystems), in whichever schedule that is. Plugins that add
/// to it may therefore come in any order.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ReadSources;

pub(super) fn read(world: &mut World) {
    world.run_schedule(ReadSources);
}

/// On an obstacle or a world whose asset is still to come. The world waits, or it would give paths through walls that
/// nobody has seen yet.
#[derive(Component, Default)]
pub(super) struct Awaited;

/// A component of the app's that makes its entity an [`Obstacle`], once an [`ObstacleSourcePlugin`] is added for it.
///
/// The shape may be another crate's component, such as a collider. `Self` then marks the entities that count.
///
/// ```
/// use bevy::prelude::*;
/// use ptopp::Obstacle;
/// use ptopp::ecs::{ObstacleSource, ObstacleSourcePlugin, PlanningPlugin};
///
/// #[derive(Component)]
/// struct Door {
///     width: f32,
///     is_open: bool,
/// }
///
/// impl ObstacleSource for Door {
///     type Shape = Self;
///
///     fn obstacle(&self, _: &Self) -> Option<Obstacle> {
///         (!self.is_open).then(|| Cuboid::new(self.width, 2.0, 0.1).into())
///     }
/// }
///
/// App::new().add_plugins((PlanningPlugin, ObstacleSourcePlugin::<Door>::default()));
/// ```
pub trait ObstacleSource: Component {
    /// The component that holds the shape. It may be `Self`.
    type Shape: Component;

    /// The obstacle in the entity's own frame; `None` if it blocks nothing. It is asked again when either changes.
    fn obstacle(&self, shape: &Self::Shape) -> Option<Obstacle>;
}

/// Keeps an [`Obstacle`] on each entity that has this [`ObstacleSource`] and its shape.
pub struct ObstacleSourcePlugin<S>(PhantomData<fn() -> S>);

impl<S> Default for ObstacleSourcePlugin<S> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<S: ObstacleSource> Plugin for ObstacleSourcePlugin<S> {
    fn build(&self, app: &mut App) {
        let remove_with_shape = |removal: On<Remove, S::Shape>,
                                 sources: Query<(), (With<S>, Allow<Disabled>)>,
                                 mut commands: Commands| {
            if sources.contains(removal.entity) {
                commands.entity(removal.entity).try_remove::<Obstacle>();
            }
        };
        app.add_systems(ReadSources, read_source::<S>)
            .add_observer(remove_obstacle::<S>)
            .add_observer(remove_with_shape);
    }
}

fn read_source<S: ObstacleSource>(
    changed: Query<(Entity, &S, &S::Shape), (Or<(Changed<S>, Changed<S::Shape>)>, Allow<Disabled>)>,
    mut commands: Commands,
) {
    for (entity, source, shape) in &changed {
        match source.obstacle(shape) {
            Some(obstacle) => commands.entity(entity).try_insert(obstacle),
            None => commands.entity(entity).try_remove::<Obstacle>(),
        };
    }
}

fn remove_obstacle<S: Component>(removal: On<Remove, S>, mut commands: Commands) {
    commands.entity(removal.entity).try_remove::<(Obstacle, Awaited, MeshInUse)>();
}

/// Makes the entity's `Mesh3d` an [`Obstacle`], and follows its changes. The world waits until the mesh has loaded.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Default, no_auto_register)]
#[require(MeshInUse, Transform)]
pub struct MeshObstacle;

/// The mesh that the entity's obstacle, or its error, was made from.
#[derive(Component, Default)]
pub(super) struct MeshInUse(Option<AssetId<Mesh>>);

/// In every frame, since the planning's own schedule may run too seldom to hear each message.
fn notice_edits(
    mut edits: PopulatedMessageReader<AssetEvent<Mesh>>,
    mut entities: Query<&mut MeshInUse, Allow<Disabled>>,
) {
    let edited = edits.read().filter_map(|edit| match *edit {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id),
        _ => None,
    });
    let edited: HashSet<_> = edited.collect();
    for mut in_use in entities.iter_mut().filter(|in_use| in_use.0.is_some_and(|id| edited.contains(&id))) {
        in_use.0 = None;
    }
}

fn read_meshes(
    mut entities: Query<(Entity, Option<&Mesh3d>, &mut MeshInUse, Has<Obstacle>), Allow<Disabled>>,
    (meshes, server): (Option<Res<Assets<Mesh>>>, Option<Res<AssetServer>>),
    mut commands: Commands,
) {
    // Entities that share a mesh share its triangles.
    let mut made = HashMap::<AssetId<Mesh>, Result<Obstacle>>::new();
    for (entity, handle, mut in_use, has_obstacle) in &mut entities {
        let id = handle.map(|handle| handle.id());
        if id.is_some() && in_use.0 == id {
            continue;
        }
        let mut entity = commands.entity(entity);
        let mesh = id.and_then(|id| Some((id, meshes.as_ref()?.get(id)?)));
        let outcome = match (mesh, id.zip(server.as_ref()).map(|(id, server)| server.load_state(id))) {
            (Some((id, mesh)), _) => {
                made.entry(id).or_insert_with(|| mesh.try_into()).as_ref().cloned().map_err(PlanningError::of)
            }
            (None, Some(LoadState::Loading)) => {
                entity.try_insert(Awaited);
                continue;
            }
            (None, Some(LoadState::Failed(cause))) => {
                Err(PlanningError(format!("the mesh did not load: {cause}")))
            }
            (None, _) => {
                Err(PlanningError("a MeshObstacle needs a Mesh3d whose mesh is in Assets<Mesh>".into()))
            }
        };
        in_use.0 = id;
        entity.try_remove::<Awaited>();
        match outcome {
            Ok(obstacle) => _ = entity.try_remove::<PlanningError>().try_insert(obstacle),
            // A mesh that has gone to the renderer since it was read is still the same.
            Err(_) if has_obstacle && mesh.is_some_and(|(_, mesh)| mesh.try_indices_option().is_err()) => {}
            Err(error) => error.set_on(entity),
        }
    }
}

//! Worlds, what is in them, and the passages between their obstacles.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::job::{Job, Work};
use super::obstacles::Placed;
use super::{
    Deadline, Paused, PlanRequest, PlanningError, PlanningStatus, PlanningSystems, RouteRequest, from_bevy,
};
use crate::error::{Error, Result, invalid};
use crate::geometry::{Bounds, Position};
use crate::passages::Passages;
use crate::routing::Router;
use crate::scene::{Detection, Obstacle, Scene};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, (notice_changes, rebuild).chain().in_set(PlanningSystems::Rebuild)).add_observer(
        |removal: On<Remove, PlanningWorld>, mut commands: Commands| {
            let mut entity = commands.entity(removal.entity);
            entity.try_remove::<(Rebuilding, Contents, WorldPassages, PlanningStatus, PlanningError)>();
        },
    );
}

/// The space that obstacles stand in and requests are answered in. Its four sides are walls, and its ground is y = 0.
///
/// Despawning it despawns all that is [`InWorld`].
#[derive(Component, Clone, Copy, Debug, PartialEq)]
#[require(PlanningStatus, Contents, Rebuilding)]
#[non_exhaustive]
pub struct PlanningWorld {
    /// In the library's coordinates, where y is Bevy's -z.
    pub bounds: Bounds,
    /// The floor and ceiling that a path stays between. Without them the world is planar and heights are ignored.
    pub altitude: Option<(f64, f64)>,
    /// The height of the ground.
    pub ground: f64,
    /// As [`Scene::resolution`].
    pub resolution: Option<f64>,
}

impl PlanningWorld {
    /// A planar world between two opposite corners, given as Bevy's (x, z).
    pub fn new(corner: Vec2, opposite: Vec2) -> Self {
        let corners = [corner, opposite].map(|at| from_bevy(Vec3::new(at.x, 0.0, at.y)).ground());
        Self::of(&Scene::new(Bounds::around(corners)))
    }

    /// The same world, with paths that fly between two heights.
    #[must_use]
    pub fn with_altitude(self, floor: f32, ceiling: f32) -> Self {
        Self { altitude: Some((floor.into(), ceiling.into())), ..self }
    }

    /// The world of a scene or a map, with an entity for each of its obstacles.
    pub fn from_scene(scene: &Scene) -> impl Bundle + use<> {
        (Self::of(scene), WorldMembers::spawn(SpawnIter(scene.obstacles.clone().into_iter())))
    }

    pub(crate) fn of(scene: &Scene) -> Self {
        Self {
            bounds: scene.bounds,
            altitude: scene.altitude,
            ground: scene.ground,
            resolution: scene.resolution,
        }
    }

    pub(super) fn empty_scene(&self) -> Scene {
        Scene {
            altitude: self.altitude,
            ground: self.ground,
            resolution: self.resolution,
            ..Scene::new(self.bounds)
        }
    }
}

/// The world that an obstacle or a request belongs to. While there is just one world, it is added for you.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq)]
#[relationship(relationship_target = WorldMembers)]
pub struct InWorld(pub Entity);

/// The obstacles and requests that are [`InWorld`], in the order in which they joined.
#[derive(Component, Debug, Default)]
#[relationship_target(relationship = InWorld, linked_spawn)]
pub struct WorldMembers(Vec<Entity>);

/// A world's gates and cells as last found, and its router. It is cheap to clone, and can be sent to a task.
#[derive(Component, Clone, Debug)]
pub struct WorldPassages(Arc<Built>);

/// Worked out once, by whoever needs it first. An [`Error`] cannot be cloned, so its message is kept.
type Shared<T> = OnceLock<Result<Arc<T>, String>>;

#[derive(Debug)]
struct Built {
    passages: Arc<Passages>,
    obstacles: Vec<Entity>,
    router: Shared<Router>,
    other_detections: Mutex<Vec<(Detection, Arc<Shared<Passages>>)>>,
}

impl WorldPassages {
    /// The gates and cells, by the default [`Detection`].
    pub fn passages(&self) -> &Arc<Passages> {
        &self.0.passages
    }

    /// The entity of the obstacle that a [`Solid`](crate::Solid) or a message gives by its index.
    pub fn obstacle(&self, index: usize) -> Option<Entity> {
        self.0.obstacles.get(index).copied()
    }

    /// The router that answers this world's [`RouteRequest`]s. The first call prepares it.
    ///
    /// # Errors
    /// As [`Router::from_passages`].
    pub fn router(&self) -> Result<Arc<Router>> {
        shared(&self.0.router, || Router::from_passages(self.0.passages.clone()))
    }

    /// The gates and cells by any detection. The first call for each finds them.
    pub(crate) fn detected(&self, detection: Detection) -> Result<Arc<Passages>> {
        if detection == Detection::default() {
            return Ok(self.0.passages.clone());
        }
        let mut known = self.0.other_detections.lock().unwrap_or_else(PoisonError::into_inner);
        let index = known.iter().position(|(other, _)| *other == detection).unwrap_or_else(|| {
            known.push((detection, Arc::default()));
            known.len() - 1
        });
        let slot = known[index].1.clone();
        drop(known);
        shared(&slot, || Passages::new(&self.0.passages.world, detection))
    }

    /// A request's end in the library's coordinates. In a planar world its height does not count.
    pub(super) fn end(&self, end: bevy::math::DVec3) -> Position {
        let end = from_bevy(end);
        if self.0.passages.world.is_spatial() { end } else { end.ground().at(0.0) }
    }
}

fn shared<T>(slot: &Shared<T>, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    slot.get_or_init(|| make().map(Arc::new).map_err(|cause| cause.to_string()))
        .clone()
        .map_err(Error::Invalid)
}

/// The valid obstacles of a world. It is marked as changed whenever the world or any of them is.
#[derive(Component, Default)]
pub(super) struct Contents(Vec<Entity>);

#[derive(Component, Default)]
struct Rebuilding(Work<WorldPassages>);

type Orphan =
    (Or<(With<Obstacle>, With<PlanRequest>, With<RouteRequest>)>, Without<InWorld>, Without<PlanningWorld>);

pub(super) fn adopt(
    orphans: Populated<(Entity, Option<&mut PlanningStatus>), Orphan>,
    worlds: Query<Entity, With<PlanningWorld>>,
    mut commands: Commands,
) {
    let mut orphans = orphans.into_inner();
    // Entities that were spawned in order then get their obstacles' indices in that order.
    for (orphan, status) in orphans.iter_mut().sort_by_key::<Entity, _>(|entity| entity.index_u32()) {
        let cause = match worlds.single() {
            Ok(world) => {
                commands.entity(orphan).try_remove::<PlanningError>().try_insert(InWorld(world));
                continue;
            }
            Err(_) if worlds.is_empty() => "there is no PlanningWorld; spawn one",
            Err(_) => "there are several worlds; say which this is in, with InWorld",
        };
        if let Some(mut status) = status {
            status.set_if_neq(PlanningStatus::Failed);
        }
        PlanningError(cause.into()).set_on(commands.entity(orphan));
    }
}

fn notice_changes(
    mut worlds: Query<(Entity, Ref<PlanningWorld>, Option<Ref<WorldMembers>>, &mut Contents)>,
    moved: Query<&InWorld, Changed<Placed>>,
    obstacles: Query<&Placed>,
    mut removed: RemovedComponents<Placed>,
) {
    let has_lost_any = removed.read().count() > 0;
    for (entity, world, members, mut contents) in &mut worlds {
        let has_moved = world.is_changed() || moved.iter().any(|place| place.0 == entity);
        // Requests are members too, and their coming and going changes nothing.
        if has_moved || has_lost_any || members.as_ref().is_none_or(Ref::is_changed) {
            let is_valid = |member: &Entity| obstacles.get(*member).is_ok_and(|placed| placed.0.is_some());
            let standing: Vec<_> = members.iter().flat_map(|all| &all.0).copied().filter(is_valid).collect();
            if has_moved || standing != contents.0 {
                contents.0 = standing;
            }
        }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct WorldToBuild {
    entity: Entity,
    world: &'static PlanningWorld,
    contents: Ref<'static, Contents>,
    rebuilding: &'static mut Rebuilding,
    status: &'static mut PlanningStatus,
    field: Option<&'static super::field::Generating>,
    is_paused: Has<Paused>,
}

fn rebuild(
    mut worlds: Query<WorldToBuild>,
    placed: Query<&Placed>,
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for mut item in &mut worlds {
        let work = &mut item.rebuilding.0;
        if item.contents.is_changed() {
            work.invalidate();
        }
        // A world whose field is still to come would give paths through obstacles that nobody has seen yet.
        let is_held = item.is_paused || item.field.is_some_and(|field| !field.is_done());
        if is_held {
            work.pause();
        }
        let start = || {
            let obstacles = item.contents.0.clone();
            let standing = placed.iter_many(&obstacles).filter_map(|placed| placed.0.clone()).collect();
            let scene = Scene { obstacles: standing, ..item.world.empty_scene() };
            Job::start(move || {
                let passages = Arc::new(Passages::new(&scene, Detection::default())?);
                let (router, other_detections) = Default::default();
                Ok(WorldPassages(Arc::new(Built { passages, obstacles, router, other_detections })))
            })
        };
        let outcome = work.advance(deadline.time_left(), || (!is_held).then(start));
        let outcome = outcome.map(|built| {
            built.and_then(|built| item.field.map_or(Ok(()), |field| field.outcome()).map(|()| built))
        });
        publish(commands.entity(item.entity), outcome, work.is_current(), &mut item.status);
    }
}

/// Puts a result that has come in on its entity, or else the error in its place, and keeps the status in step.
pub(super) fn publish<B: Bundle>(
    mut entity: EntityCommands,
    outcome: Option<Result<B>>,
    is_current: bool,
    status: &mut Mut<PlanningStatus>,
) {
    let found = match outcome {
        Some(Ok(results)) => {
            entity.try_remove::<PlanningError>().try_insert(results);
            PlanningStatus::Ready
        }
        Some(Err(cause)) => {
            entity.try_remove::<B>();
            PlanningError::of(&cause).set_on(entity);
            PlanningStatus::Failed
        }
        None => **status,
    };
    status.set_if_neq(if is_current { found } else { PlanningStatus::Outdated });
}

#[derive(QueryData)]
pub(super) struct WorldOfRequest {
    passages: Option<Ref<'static, WorldPassages>>,
    contents: Ref<'static, Contents>,
    status: Ref<'static, PlanningStatus>,
    error: Option<&'static PlanningError>,
    is_paused: Has<Paused>,
}

/// What a request needs to know of its world.
#[derive(SystemParam)]
pub(super) struct Worlds<'w, 's>(Query<'w, 's, WorldOfRequest, With<PlanningWorld>>);

impl Worlds<'_, '_> {
    /// Whether answers that were begun before this frame are out of date.
    pub fn has_changed(&self, world: Entity) -> bool {
        self.0.get(world).is_ok_and(|world| {
            let is_rebuilt = world.passages.is_some_and(|passages| passages.is_changed());
            is_rebuilt || world.contents.is_changed() || world.status.is_changed()
        })
    }

    pub fn is_paused(&self, world: Entity) -> bool {
        self.0.get(world).is_ok_and(|world| world.is_paused)
    }

    /// Whether it has changed since its passages were found.
    pub fn is_outdated(&self, world: Entity) -> bool {
        self.0.get(world).is_ok_and(|world| *world.status == PlanningStatus::Outdated)
    }

    /// The passages to answer from; `None` to wait for better. In a world that never stops changing, the newest do.
    pub fn passages(&self, world: Entity) -> Option<Result<WorldPassages>> {
        let Ok(world) = self.0.get(world) else {
            return Some(Err(invalid!("InWorld names an entity that is not a PlanningWorld")));
        };
        match (*world.status, world.passages) {
            (PlanningStatus::Failed, _) => Some(Err(invalid!("{}", world.error?))),
            (PlanningStatus::Outdated, passages) => {
                passages.filter(Ref::is_changed).map(|found| Ok((*found).clone()))
            }
            (PlanningStatus::Ready, passages) => passages.map(|found| Ok((*found).clone())),
        }
    }
}

//! Worlds, what is in them, and whether their passages are current.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::coordinates::{Hierarchy, WorldFrame};
use super::job::{Job, Work};
use super::obstacles::InWorldFrame;
use super::sources::Awaited;
use super::{
    Deadline, MeshObstacle, Paused, PlanRequest, PlanningError, PlanningStatus, RouteRequest, WorldPassages,
    from_bevy,
};
use crate::error::{Error, Result, invalid};
use crate::geometry::{Bounds, Position};
use crate::scene::import::source::Source;
use crate::scene::{GroundRobot, Obstacle, Scene};

pub(super) fn plugin(app: &mut App) {
    app.add_observer(|removal: On<Remove, PlanningWorld>, mut commands: Commands| {
        let mut entity = commands.entity(removal.entity);
        entity.try_remove::<(
            Rebuilding,
            Contents,
            MapSource,
            WorldFrame,
            WorldPassages,
            WorldProgress,
            PlanningStatus,
            PlanningError,
        )>();
    });
}

/// The space that obstacles stand in and requests are answered in. Its four sides are walls. A `Transform` on its
/// entity moves and turns all of it; its own numbers, and the library's `Position`s in results, are relative to that.
///
/// Despawning it despawns all that is [`InWorld`].
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, no_auto_register)]
#[require(PlanningStatus, WorldProgress, Contents, Rebuilding, WorldFrame, MapSource)]
#[non_exhaustive]
pub struct PlanningWorld {
    /// In the library's coordinates, where y is Bevy's -z.
    pub bounds: Bounds,
    /// The floor and ceiling that a path stays between. Without them the world is planar and heights are ignored.
    pub altitude: Option<(f64, f64)>,
    /// Whether obstacles are just where their transforms put them, so that paths can pass under and through them.
    /// Otherwise each is solid from the ground. It takes an `altitude`.
    pub is_volume: bool,
    /// The height of the ground. Only a volume may have one other than 0.
    pub ground: f64,
    /// As [`Scene::resolution`].
    pub resolution: Option<f64>,
    /// With one, routes and plans keep to the floors that it can use, and obstacles are just where their transforms put
    /// them, as in a volume. It takes an `altitude`.
    #[reflect(default)]
    pub ground_robot: Option<GroundRobot>,
    /// Whether the ground is no floor, so that a ground robot keeps to the tops of the obstacles.
    #[reflect(default)]
    pub bottomless: bool,
    /// The height of the floor for a ground robot's stops that have none of their own.
    #[reflect(default)]
    pub storey: Option<f64>,
}

impl PlanningWorld {
    /// A planar world between two opposite corners, given as Bevy's (x, z).
    pub fn new(corner: Vec2, opposite: Vec2) -> Self {
        let corners = [corner, opposite].map(|at| from_bevy(Vec3::new(at.x, 0.0, at.y)).ground());
        Self::of(&Scene::new(Bounds::around(corners)))
    }

    /// A volume between two opposite corners. The lower is on its ground, and the higher on its ceiling.
    pub fn volume(corner: Vec3, opposite: Vec3) -> Self {
        let (ground, ceiling) = (corner.y.min(opposite.y), corner.y.max(opposite.y));
        let world = Self::new(corner.xz(), opposite.xz()).with_altitude(ground, ceiling);
        Self { is_volume: true, ground: ground.into(), ..world }
    }

    /// The same world, with paths that fly between two heights.
    #[must_use]
    pub fn with_altitude(self, floor: f32, ceiling: f32) -> Self {
        Self { altitude: Some((floor.into(), ceiling.into())), ..self }
    }

    /// The same [volume](PlanningWorld::volume), with paths that keep to its floors. Each request gives its own radius.
    #[must_use]
    pub fn with_ground_robot(self, robot: GroundRobot) -> Self {
        Self { ground_robot: Some(robot), ..self }
    }

    /// The world of a scene or a map, with an entity for each of its obstacles. An occupancy map keeps its pixels, which
    /// decide what fits wherever its obstacles have not been changed. The sides of a Gazebo world or a mesh are no
    /// walls, and only limit where a path may go.
    pub fn from_scene(scene: &Scene) -> impl Bundle + use<> {
        let obstacles = scene.obstacles.clone().into_iter().map(|obstacle| (obstacle, InWorldFrame));
        (Self::of(scene), MapSource::of(scene), WorldMembers::spawn(SpawnIter(obstacles)))
    }

    /// The world of a scene, without its obstacles. It is a volume if the scene is, and has its ground robot.
    pub fn of(scene: &Scene) -> Self {
        let &Scene { bounds, altitude, ground, resolution, ground_robot, bottomless, storey, .. } = scene;
        let is_volume = scene.is_volume();
        Self { bounds, altitude, is_volume, ground, resolution, ground_robot, bottomless, storey }
    }

    /// Whether obstacles are where their transforms put them, and not solid from the ground.
    pub(super) fn has_undersides(&self) -> bool {
        self.is_volume || self.ground_robot.is_some()
    }

    pub(super) fn empty_scene(&self) -> Scene {
        let &Self { altitude, ground, resolution, ground_robot, bottomless, storey, .. } = self;
        Scene { altitude, ground, resolution, ground_robot, bottomless, storey, ..Scene::new(self.bounds) }
    }
}

/// What a world keeps of the map that it was made from: an occupancy map's pixels, or that a volume's sides are no
/// walls.
#[derive(Component, Clone, Default)]
pub(crate) struct MapSource(Source);

impl MapSource {
    pub fn of(scene: &Scene) -> Self {
        Self(if scene.has_pixels() || scene.is_volume() && scene.has_open_bounds() {
            scene.source.clone()
        } else {
            Source::Exact
        })
    }
}

impl PartialEq for MapSource {
    fn eq(&self, other: &Self) -> bool {
        self.0.prepares_alike(&other.0)
    }
}

/// The world that an obstacle or a request belongs to. It is added for you to what is under a world's entity, and to
/// anything while there is just one world.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, no_auto_register)]
#[relationship(relationship_target = WorldMembers)]
pub struct InWorld(pub Entity);

/// The obstacles and requests that are [`InWorld`], in the order in which they joined.
#[derive(Component, Debug, Default, Reflect)]
#[reflect(Component, no_auto_register)]
#[relationship_target(relationship = InWorld, linked_spawn)]
pub struct WorldMembers(Vec<Entity>);

/// One state of a world or a request. Results are current if they are of the present epochs, so no change can go
/// unseen while an entity is paused, disabled or busy. A later one is greater, and none comes twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Epoch(u64);

impl Epoch {
    pub fn next() -> Self {
        static LAST: AtomicU64 = AtomicU64::new(0);
        Self(LAST.fetch_add(1, Ordering::Relaxed) + 1)
    }
}

/// An obstacle's entity, and the solids that it is.
pub(super) type Standing = (Entity, Arc<[Obstacle]>);

/// What a world's passages are made from.
#[derive(Component, Default)]
pub(super) struct Contents {
    pub obstacles: Vec<Standing>,
    /// Why its scene did not load, and why its random field could not be made.
    pub load_failure: Option<String>,
    pub field_failure: Option<String>,
    epoch: Epoch,
}

impl Contents {
    /// Outdates the passages, and all that was answered from them.
    pub fn renew(&mut self) {
        self.epoch = Epoch::next();
    }
}

/// On a world: the share of its volume that has been surveyed, while the gizmos wait for its gates. Otherwise 0.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
pub struct WorldProgress(pub f32);

#[derive(Component, Default)]
pub(super) struct Rebuilding {
    work: Work<WorldPassages>,
    seen: Epoch,
}

type Orphan = (
    Or<(With<Obstacle>, With<MeshObstacle>, With<PlanRequest>, With<RouteRequest>)>,
    Without<InWorld>,
    Without<PlanningWorld>,
);

pub(super) fn adopt(
    orphans: Populated<(Entity, Option<&mut PlanningStatus>, Option<&PlanningError>), Orphan>,
    (worlds, parents): (Query<Entity, With<PlanningWorld>>, Query<&ChildOf>),
    mut commands: Commands,
) {
    const CAUSES: [&str; 2] = [
        "there is no PlanningWorld; spawn one",
        "there are several worlds; say which this is in, with InWorld",
    ];
    let mut orphans = orphans.into_inner();
    // Entities that were spawned in order then get their obstacles' indices in that order.
    for (orphan, status, error) in orphans.iter_mut().sort_by_key::<Entity, _>(|entity| entity.index_u32()) {
        let above = || parents.iter_ancestors(orphan).find(|&ancestor| worlds.contains(ancestor));
        let mut entity = commands.entity(orphan);
        if let Some(world) = worlds.single().ok().or_else(above) {
            entity.try_insert(InWorld(world));
            if error.is_some_and(|error| CAUSES.contains(&error.message())) {
                entity.try_remove::<PlanningError>();
            }
            continue;
        }
        if let Some(mut status) = status {
            status.set_if_neq(PlanningStatus::Failed);
        }
        PlanningError(CAUSES[usize::from(!worlds.is_empty())].into()).set_on(entity);
    }
}

pub(super) fn follow_transforms(
    mut worlds: Query<(Entity, &mut WorldFrame, &mut Contents), Allow<Disabled>>,
    hierarchy: Hierarchy,
) {
    for (world, mut frame, mut contents) in &mut worlds {
        let (was_usable, found) = (frame.is_usable(), WorldFrame(hierarchy.global(world)));
        // A number that is not finite would differ in every frame.
        if (was_usable || found.is_usable()) && frame.set_if_neq(found) && was_usable != found.is_usable() {
            contents.renew();
        }
    }
}

/// Last first, since Bevy looks for each among its world's members from the end.
pub(super) fn despawn_all(members: Vec<Entity>, commands: &mut Commands) {
    members.into_iter().rev().for_each(|member| commands.entity(member).try_despawn());
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct WorldToBuild {
    entity: Entity,
    world: &'static PlanningWorld,
    source: &'static MapSource,
    frame: &'static WorldFrame,
    contents: &'static mut Contents,
    passages: Option<&'static WorldPassages>,
    rebuilding: &'static mut Rebuilding,
    status: &'static mut PlanningStatus,
    field: Option<&'static super::field::Generating>,
    is_awaited: Has<Awaited>,
    is_paused: Has<Paused>,
    is_disabled: Has<Disabled>,
}

pub(super) fn rebuild(
    mut worlds: Query<WorldToBuild>,
    awaited: Query<&InWorld, With<Awaited>>,
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for mut item in &mut worlds {
        let Rebuilding { work, seen } = &mut *item.rebuilding;
        // A world that is not whole yet would give paths through obstacles that nobody has seen.
        let is_partial = item.is_awaited
            || item.field.is_some_and(|field| !field.is_done())
            || awaited.iter().any(|place| place.0 == item.entity);
        if is_partial && work.is_current() {
            item.contents.renew();
        }
        if std::mem::replace(seen, item.contents.epoch) != item.contents.epoch {
            work.invalidate();
        }
        let is_held = is_partial || item.is_paused || item.is_disabled;
        if is_held {
            work.pause();
        }
        let start = || {
            let Contents { obstacles, load_failure, field_failure, epoch } = &*item.contents;
            let (epoch, empty, standing) = (
                *epoch,
                Scene { source: item.source.0.clone(), ..item.world.empty_scene() },
                obstacles.clone(),
            );
            let faults = [
                (!item.frame.is_usable())
                    .then_some("the world's transform is flattened, or has a number that is not finite"),
                (item.world.is_volume && !empty.is_spatial()).then_some("a volume needs an altitude band"),
                (item.world.ground_robot.is_some() && !empty.is_spatial()).then_some(
                    "a ground robot needs a world with heights; make it with PlanningWorld::volume",
                ),
                (!item.world.has_undersides() && empty.ground != 0.0)
                    .then_some("only a volume may have a ground other than 0"),
                load_failure.as_deref(),
                field_failure.as_deref(),
            ];
            let (fault, before) =
                (faults.into_iter().flatten().next().map(str::to_owned), item.passages.cloned());
            Job::start(move || {
                fault.map_or_else(
                    || WorldPassages::new(epoch, empty, standing, before),
                    |fault| Err(Error::Invalid(fault)),
                )
            })
        };
        let outcome = work.advance(deadline.time_left(), || (!is_held).then(start));
        let found = publish(commands.entity(item.entity), outcome).unwrap_or(*item.status);
        item.status.set_if_neq(if work.is_current() { found } else { PlanningStatus::Outdated });
    }
}

/// Puts a result that has come in on its entity, or else the error in its place. Gives the status that it stands for.
pub(super) fn publish<B: Bundle>(
    mut entity: EntityCommands,
    outcome: Option<Result<B>>,
) -> Option<PlanningStatus> {
    Some(match outcome? {
        Ok(results) => {
            entity.try_remove::<PlanningError>().try_insert(results);
            PlanningStatus::Ready
        }
        Err(cause) => {
            entity.try_remove::<B>();
            PlanningError::of(&cause).set_on(entity);
            PlanningStatus::Failed
        }
    })
}

#[derive(QueryData)]
pub(super) struct WorldOfRequest {
    passages: Option<&'static WorldPassages>,
    contents: &'static Contents,
    frame: Ref<'static, WorldFrame>,
    status: &'static PlanningStatus,
    error: Option<&'static PlanningError>,
    is_paused: Has<Paused>,
    is_disabled: Has<Disabled>,
}

/// What a request needs to know of its world.
#[derive(SystemParam)]
pub(super) struct Worlds<'w, 's>(Query<'w, 's, WorldOfRequest, With<PlanningWorld>>);

/// What a request is answered from.
pub(super) struct Basis {
    pub epoch: Epoch,
    pub passages: Result<WorldPassages>,
    pub frame: WorldFrame,
}

impl Basis {
    /// A request's end in the library's coordinates. In a planar world its height does not count.
    pub fn end(&self, end: DVec3) -> Position {
        let end = self.frame.to_world(end);
        self.passages.as_ref().map_or(end, |found| found.passages().world.projected(end))
    }
}

impl Worlds<'_, '_> {
    pub fn epoch(&self, world: Entity) -> Epoch {
        self.0.get(world).map(|world| world.contents.epoch).unwrap_or_default()
    }

    /// The epoch of its latest passages.
    pub fn built(&self, world: Entity) -> Epoch {
        self.0.get(world).ok().and_then(|world| world.passages).map(WorldPassages::epoch).unwrap_or_default()
    }

    pub fn has_moved(&self, world: Entity) -> bool {
        self.0.get(world).is_ok_and(|world| world.frame.is_changed())
    }

    pub fn is_paused(&self, world: Entity) -> bool {
        self.0.get(world).is_ok_and(|world| world.is_paused || world.is_disabled)
    }

    /// `None` to wait for better. In a world that never stops changing, any passages later than `known` do.
    pub fn basis(&self, world: Entity, known: Epoch) -> Option<Basis> {
        let Ok(world) = self.0.get(world) else {
            let passages = Err(invalid!("InWorld names an entity that is not a PlanningWorld"));
            return Some(Basis { epoch: default(), passages, frame: default() });
        };
        let (epoch, passages) = match (*world.status, world.passages) {
            (PlanningStatus::Failed, _) => (world.contents.epoch, Err(invalid!("{}", world.error?))),
            (PlanningStatus::Outdated, Some(found)) if found.epoch() <= known => return None,
            (_, found) => (found?.epoch(), Ok(found?.clone())),
        };
        Some(Basis { epoch, passages, frame: *world.frame })
    }
}

//! Bevy plugins: obstacles and requests are entities, and the answers are components on them.
//!
//! [`PlanningPlugin`] needs no window or renderer. [`PlanningGizmosPlugin`] draws what it finds.
//!
//! ```
//! use bevy::prelude::*;
//! use ptopp::ecs::{CurrentRoute, PlanningPlugin, PlanningWorld, RouteRequest};
//! use ptopp::{Obstacle, RouteSettings};
//!
//! let mut app = App::new();
//! app.add_plugins((MinimalPlugins, PlanningPlugin));
//! let world = app.world_mut();
//! world.spawn(PlanningWorld::new(Vec2::new(-10.0, -6.0), Vec2::new(10.0, 6.0)));
//! world.spawn((Obstacle::from(Cuboid::new(1.0, 2.0, 8.0)), Transform::from_xyz(0.0, 1.0, 0.0)));
//! let request = RouteRequest::to(Vec3::new(8.0, 0.0, 0.0), RouteSettings::new(0.3));
//! let robot = world.spawn((request, Transform::from_xyz(-8.0, 0.0, 0.0))).id();
//!
//! while app.world().get::<CurrentRoute>(robot).is_none() {
//!     app.update();
//! }
//! let route = app.world().get::<CurrentRoute>(robot).unwrap();
//! assert!(route.points().any(|point| point.z.abs() > 4.0));
//! ```
//!
//! | spawn | and it gains |
//! |---|---|
//! | [`PlanningWorld`] | [`WorldPassages`] |
//! | [`Obstacle`] with a `Transform` | |
//! | [`MeshObstacle`] with a `Mesh3d`, or an [`ObstacleSource`] | an [`Obstacle`] |
//! | [`PlanningSceneRoot`] | a [`PlanningWorld`] and its obstacles |
//! | [`RandomField`], on a world | obstacles that are [`Generated`] |
//! | [`RouteRequest`] | [`CurrentRoute`] |
//! | [`FollowTrajectory`], beside that | a `Transform` that moves, and [`Following`] |
//! | [`PlanRequest`] | [`PlanProgress`], [`PlanSearch`], [`BestPath`], [`PlanResult`] |
//!
//! Worlds and requests have a [`PlanningStatus`], and whatever is not valid gains a [`PlanningError`].
//!
//! Every `Vec3` is in Bevy's coordinates, y up. The library's own [`Position`](crate::Position)s, which results and
//! error messages hold, have z up: [`to_bevy`] and [`from_bevy`] convert.

mod assets;
mod coordinates;
mod current_route;
mod diagnostics;
mod field;
mod follow;
mod gizmos;
pub mod job;
mod messages;
mod obstacles;
mod passages;
mod placing;
mod plans;
mod reflect;
mod routes;
mod sources;
mod world;

use std::time::{Duration, Instant};

use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleLabel};

use crate::error::Error;
use bevy::prelude::*;

pub use self::assets::{PlanningAssetsPlugin, PlanningScene, PlanningSceneRoot, PlanningSceneSettings};
pub use self::coordinates::{from_bevy, to_bevy, to_bevy_exactly};
pub use self::current_route::CurrentRoute;
pub use self::diagnostics::PlanningDiagnosticsPlugin;
pub use self::field::{Generated, KeepClear};
pub use self::follow::{FollowTrajectory, Following};
pub use self::gizmos::{PlanningGizmos, PlanningGizmosPlugin};
pub use self::messages::{
    FieldGenerated, PassagesRebuilt, PathImproved, PlanFinished, PlanningFailed, RouteAnswered,
};
pub use self::passages::WorldPassages;
pub use self::plans::{BestPath, PlanProgress, PlanRequest, PlanResult, PlanSearch, SampleLimit};
pub use self::routes::{RouteRequest, RouteStop};
pub use self::sources::{MeshObstacle, ObstacleSource, ObstacleSourcePlugin};
#[cfg(feature = "viewer")]
pub(crate) use self::world::MapSource;
pub use self::world::{InWorld, PlanningWorld, WorldMembers, WorldProgress};
#[cfg(doc)]
use crate::scene::{Obstacle, RandomField};

/// Keeps each world's passages in step with its obstacles, and answers the requests in it. It runs in `Update`.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanningPlugin;

impl PlanningPlugin {
    /// The same plugin in another schedule, such as `FixedUpdate`. Add it in place of this one.
    pub fn in_schedule(schedule: impl ScheduleLabel) -> impl Plugin {
        Scheduled(schedule.intern())
    }
}

impl Plugin for PlanningPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(Self::in_schedule(Update));
    }
}

struct Scheduled(InternedScheduleLabel);

impl Plugin for Scheduled {
    fn build(&self, app: &mut App) {
        use PlanningSystems::{Collect, Generate, Publish, Rebuild, Step};
        let stages = (
            (start_clock, sources::read, world::adopt, world::follow_transforms, field::generate)
                .chain()
                .in_set(Generate),
            obstacles::collect.in_set(Collect),
            world::rebuild.in_set(Rebuild),
            (follow::follow, routes::answer, plans::prepare, plans::step).chain().in_set(Step),
            (messages::announcers(), stop_clock).chain().in_set(Publish),
        );
        let now = Instant::now();
        app.init_resource::<PlanningBudget>()
            .insert_resource(Deadline { began: now, ends: now, spent: Duration::ZERO })
            .configure_sets(self.0, (Generate, Collect, Rebuild, Step, Publish).chain())
            .add_systems(self.0, stages)
            .add_plugins((obstacles::plugin, sources::plugin, world::plugin, field::plugin))
            .add_plugins((plans::plugin, routes::plugin, messages::plugin, reflect::plugin));
    }
}

/// The stages of planning, in the order in which they run.
///
/// What changes before `Generate` can be answered in the same frame. Read the results after `Publish`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PlanningSystems {
    /// Scenes, meshes, the app's own shapes and random fields become obstacles, and new entities join their world.
    Generate,
    /// Obstacles are placed by their transforms.
    Collect,
    /// The passages of changed worlds are found again.
    Rebuild,
    /// Routes are answered, and searches advance.
    Step,
    /// Messages are written, and events triggered.
    Publish,
}

/// How long the main thread may wait for planning in each frame. The default is 2 ms.
///
/// The work itself is done on the `AsyncComputeTaskPool`, and what is not ready in time is taken in a later frame.
/// Searches share what is left of the budget, so it also sets how fast they grow.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[reflect(Resource, no_auto_register)]
pub struct PlanningBudget(pub Duration);

impl Default for PlanningBudget {
    fn default() -> Self {
        Self(Duration::from_millis(2))
    }
}

/// When this frame's [`PlanningBudget`] runs out, for an app's own [`job`]s to share it.
#[derive(Resource, Debug)]
pub struct Deadline {
    began: Instant,
    ends: Instant,
    /// The time in the planning's systems since it was last measured.
    spent: Duration,
}

impl Deadline {
    /// What is left of the budget.
    pub fn time_left(&self) -> Duration {
        self.ends.saturating_duration_since(Instant::now())
    }
}

fn start_clock(budget: Res<PlanningBudget>, mut deadline: ResMut<Deadline>) {
    deadline.began = Instant::now();
    // `Duration::MAX` would overflow the clock.
    deadline.ends = deadline.began + budget.0.min(Duration::from_secs(86_400));
}

fn stop_clock(mut deadline: ResMut<Deadline>) {
    let elapsed = deadline.began.elapsed();
    deadline.spent += elapsed;
}

/// After a request is removed. One of the other kind that has taken its place keeps a status, and is answered afresh.
fn reset_status(mut entity: EntityWorldMut) {
    let has_route = entity.get_mut::<RouteRequest>().map(|mut request| request.set_changed()).is_some();
    let has_plan = entity.get_mut::<PlanRequest>().map(|mut request| request.set_changed()).is_some();
    entity.remove::<PlanningError>();
    if has_route || has_plan {
        entity.insert(PlanningStatus::Outdated);
    } else {
        entity.remove::<PlanningStatus>();
    }
}

/// Whether the results on a world or a request are those of its present state.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, no_auto_register)]
#[non_exhaustive]
pub enum PlanningStatus {
    /// Something has changed. The results so far, if any, stay until new ones are ready.
    #[default]
    Outdated,
    /// The results are current. A search may still be growing.
    Ready,
    /// There are no results; the [`PlanningError`] says why.
    Failed,
}

/// Stops the work on a request, or on a world and all that is in it. Removing it takes the work up again.
/// Bevy's `Disabled` does the same, and takes an obstacle out of its world.
///
/// A paused world's [`RandomField`] is still generated.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, no_auto_register)]
pub struct Paused;

/// What is wrong with this world, obstacle or request. It goes when that is put right.
#[derive(Component, Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, no_auto_register)]
pub struct PlanningError(String);

impl PlanningError {
    /// The cause, fit to show to a user.
    pub fn message(&self) -> &str {
        &self.0
    }

    pub(crate) fn of(cause: &Error) -> Self {
        Self(cause.to_string())
    }

    /// Puts it on an entity unless it is there, so that a lasting fault is reported once.
    fn set_on(self, mut entity: EntityCommands) {
        entity.queue_silenced(move |mut entity: EntityWorldMut| {
            if entity.get::<Self>() != Some(&self) {
                entity.insert(self);
            }
        });
    }
}

impl std::fmt::Display for PlanningError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for PlanningError {}

/// The manual's examples are run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/bevy.md")]
struct Manual;

//! The document as the planning plugin's entities: a world, its obstacles, and a request for each run and the route.
//!
//! Only what differs is written, so the plugin's change detection redoes no more than an edit has changed.

use bevy::prelude::*;

use super::rows::{Run, SceneOptions, SceneRoute};
use crate::ecs::{InWorld, MapSource, Paused, PlanRequest, PlanningWorld, RouteRequest, to_bevy_exactly};
use crate::scene::{Obstacle, Planner, RouteSettings, Scene, Settings};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::runs_of;
use crate::viewer::model::document::source::{SceneReplaced, Source};
use crate::viewer::model::frame::{Dragging, Step};
use crate::viewer::model::scenery::bodies::Bodies;
use crate::viewer::model::scenery::{Scenery, SceneryWork};
use crate::viewer::model::view::focus::Focus;

/// With more obstacles than this, only the selected run follows a drag.
const OBSTACLES_FOR_ALL_RUNS: usize = 100;

pub(super) fn plugin(app: &mut App) {
    let is_due = resource_changed::<Document>
        .or_eager(resource_changed::<Dragging>)
        .or_eager(resource_changed::<Focus>);
    let contents =
        (mirror_obstacles.run_if(resource_changed::<Document>), (mirror_runs, mirror_route).run_if(is_due));
    app.add_systems(Update, (mirror_world, contents).chain().in_set(Step::Mirror));
}

/// The document's world, and the entity of each of its obstacles.
#[derive(Component, Default)]
#[require(SceneryWork)]
pub(in crate::viewer) struct DocumentWorld(Vec<Entity>);

fn mirror_world(
    mut replaced: MessageReader<SceneReplaced>,
    mut shown: Query<(Entity, &mut PlanningWorld, &mut MapSource), With<DocumentWorld>>,
    document: Res<Document>,
    mut commands: Commands,
) {
    let is_another = |new: &&SceneReplaced| !new.keeps_look || matches!(new.source, Source::File(..));
    let (is_another, wanted) =
        (replaced.read().filter(is_another).count() > 0, PlanningWorld::of(document.scene()));
    if let Ok((entity, mut world, mut source)) = shown.single_mut() {
        if !is_another {
            world.set_if_neq(wanted);
            source.set_if_neq(MapSource::of(document.scene()));
            return;
        }
        // That ends all of its work.
        commands.entity(entity).despawn();
        commands.remove_resource::<Scenery>();
        commands.remove_resource::<Bodies>();
    }
    commands.spawn((wanted, MapSource::of(document.scene()), DocumentWorld::default()));
}

fn mirror_obstacles(
    world: Single<(Entity, &mut DocumentWorld)>,
    mut obstacles: Query<&mut Obstacle>,
    document: Res<Document>,
    mut commands: Commands,
) {
    let ((world, mut shown), wanted) = (world.into_inner(), &document.scene().obstacles);
    let kept = shown.0.len().min(wanted.len());
    shown.0.drain(kept..).rev().for_each(|entity| commands.entity(entity).despawn());
    for (&entity, wanted) in shown.0.iter().zip(wanted) {
        if let Some(mut obstacle) = obstacles.get_mut(entity).ok().filter(|obstacle| **obstacle != *wanted) {
            *obstacle = wanted.clone();
        }
    }
    shown.0.extend(wanted[kept..].iter().map(|added| commands.spawn((added.clone(), InWorld(world))).id()));
}

fn ends_of(scene: &Scene) -> Option<[bevy::math::DVec3; 2]> {
    Some([scene.start?, scene.goal?].map(to_bevy_exactly))
}

/// What can be worked out within a frame. In 3D `cells` shortens its path for longer than that, and a sampling run
/// starts from one of the same rank.
fn with_fewer_samples(settings: &Settings, scene: &Scene) -> Settings {
    let is_slow = settings.planner == Planner::Cells && scene.is_flown();
    Settings {
        planner: if is_slow { Planner::RrtStar } else { settings.planner },
        refine: false,
        ..settings.clone()
    }
}

fn pause_if(is_paused: bool, mut entity: EntityCommands) {
    if is_paused {
        entity.insert(Paused)
    } else {
        entity.remove::<Paused>()
    };
}

fn mirror_runs(
    world: Single<Entity, With<DocumentWorld>>,
    mut runs: Query<(Entity, &mut Run, &mut PlanRequest)>,
    (document, dragging, focus): (Res<Document>, Res<Dragging>, Res<Focus>),
    mut commands: Commands,
) {
    let scene = document.scene();
    let Some([start, goal]) = ends_of(scene) else {
        return runs.iter().for_each(|(entity, ..)| commands.entity(entity).despawn());
    };
    let (wanted, mut spare) = (runs_of(scene), runs.iter_mut().collect::<Vec<_>>());
    spare.sort_by_key(|(_, run, _)| run.index);
    let mut take = |fits: &dyn Fn(&Run) -> bool| {
        spare.iter().position(|(_, run, _)| fits(run)).map(|at| spare.remove(at))
    };
    // A run whose settings are the same keeps its search, even if its place in the table has changed.
    let unchanged: Vec<_> = wanted.iter().map(|settings| take(&|run| run.settings == *settings)).collect();
    let is_crowded = dragging.0 && scene.obstacles.len() > OBSTACLES_FOR_ALL_RUNS;
    for (index, (settings, unchanged)) in wanted.iter().zip(unchanged).enumerate() {
        let run = Run { index, settings: settings.clone() };
        let request = PlanRequest::new(
            start,
            goal,
            if dragging.0 { with_fewer_samples(settings, scene) } else { settings.clone() },
        );
        let entity = match unchanged.or_else(|| take(&|_| true)) {
            Some((entity, mut old_run, mut old_request)) => {
                old_run.set_if_neq(run);
                old_request.set_if_neq(request);
                commands.entity(entity)
            }
            None => commands.spawn((run, request, InWorld(*world))),
        };
        pause_if(is_crowded && *focus != Focus::Run(index), entity);
    }
    spare.into_iter().for_each(|(entity, ..)| commands.entity(entity).despawn());
}

fn mirror_route(
    world: Single<Entity, With<DocumentWorld>>,
    mut requests: Query<(Entity, &mut RouteRequest, Has<SceneOptions>)>,
    (document, dragging): (Res<Document>, Res<Dragging>),
    mut commands: Commands,
) {
    let scene = document.scene();
    let Some(([start, goal], settings)) = ends_of(scene).zip(scene.route) else {
        return requests.iter().for_each(|(entity, ..)| commands.entity(entity).despawn());
    };
    // At rest it is the route that the command line gives, whatever way the pointer took.
    let request = |settings, keeps_way| RouteRequest {
        keeps_way: keeps_way && scene.driven().is_none(),
        vehicle: scene.vehicle.clone(),
        start_yaw: scene.start_yaw,
        goal_yaw: scene.goal_yaw,
        stops: scene.stops.iter().map(|&stop| stop.into()).collect(),
        ..RouteRequest::between(start, goal, settings)
    };
    let route = request(RouteSettings { options: false, ..settings }, dragging.0);
    let route = RouteRequest { trajectory: scene.trajectory, ..route };
    let options = request(RouteSettings { options: true, min_width: 0.0, detour: 0.0, ..settings }, false);
    if requests.is_empty() {
        commands.spawn((SceneRoute, route.clone(), InWorld(*world)));
        commands.spawn((SceneOptions, options.clone(), InWorld(*world)));
    }
    for (entity, mut request, is_for_options) in &mut requests {
        request.set_if_neq(if is_for_options { options.clone() } else { route.clone() });
        pause_if(is_for_options && dragging.0, commands.entity(entity));
    }
}

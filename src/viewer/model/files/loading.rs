//! Reading or generating a scene in the background, and making it the document.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::IoTaskPool;

use super::dialog::{Dialog, Leave};
use super::recovery;
use crate::ecs::job::Job;
use crate::ecs::{
    Deadline, FieldGenerated, KeepClear, Paused, PlanningError, PlanningWorld, WorldMembers, to_bevy_exactly,
};
use crate::error::{Result, invalid};
use crate::scene::{ImportOptions, Obstacle, Scene};
use crate::viewer::model::action::Action;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::{Loaded, SceneReplaced, Source, map_format};
use crate::viewer::model::frame::Step;
use crate::viewer::model::notices::Notices;

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Load>()
        .init_resource::<NextImport>()
        .add_systems(Update, begin.in_set(Step::Files))
        .add_systems(Update, (take_read, take_generated, replace_document).chain().in_set(Step::Load));
}

/// Loads without a question.
#[derive(Message)]
pub(in crate::viewer) struct Load(pub Source);

/// Options from the command line that no map has used yet.
#[derive(Resource, Default)]
pub(in crate::viewer) struct NextImport(pub ImportOptions);

/// An entity that is loading a scene. Despawning it cancels that.
#[derive(Component)]
pub(in crate::viewer) struct Loading {
    source: Source,
    /// The scene that the user agreed to leave.
    replaces: Arc<Scene>,
}

#[derive(Component)]
struct Reading(Job<Loaded>);

/// The scene for the obstacles that the planning plugin generates in this entity's world. The world on show is left
/// alone meanwhile, since the field may not fit.
#[derive(Component)]
struct Draft(Scene);

#[derive(Component)]
struct Finished(Option<Result<Loaded>>);

pub(in crate::viewer) fn begin(
    (mut loads, mut actions): (MessageReader<Load>, MessageReader<Action>),
    under_way: Query<Entity, With<Loading>>,
    document: Res<Document>,
    mut next_import: ResMut<NextImport>,
    mut commands: Commands,
) {
    let is_cancelled = actions.read().filter(|&&action| action == Action::CancelWork).count() > 0;
    let wanted = loads.read().last().map(|load| load.0.clone());
    if is_cancelled || wanted.is_some() {
        under_way.iter().for_each(|entity| commands.entity(entity).despawn());
    }
    let Some(mut source) = wanted else { return };
    if let Source::File(file, options @ None) = &mut source {
        *options = map_format(file).map(|_| std::mem::take(&mut next_import.0).into());
    }
    let open = document.scene();
    let mut entity = commands.spawn(Loading { source: source.clone(), replaces: open.clone() });
    let read =
        |work: Box<dyn FnOnce() -> Result<Loaded> + Send>| Reading(Job::start_on(IoTaskPool::get(), work));
    let import = document.origin.import.clone().unwrap_or_default();
    match source {
        Source::File(file, options) => {
            entity.insert(read(Box::new(move || Loaded::read(&file, *options.unwrap_or_default()))))
        }
        Source::Reload(file) => entity.insert(read(Box::new(move || Loaded::read(&file, import)))),
        Source::Example(index) => entity.insert(read(Box::new(move || Loaded::example(index)))),
        Source::Recovered(copy) => entity.insert(read(Box::new(move || recovery::read(&copy)))),
        Source::Empty => {
            entity.insert(Finished(Some(Ok(Loaded::named(Scene::paper_world(false), "untitled")))))
        }
        Source::Random { field, spatial } => {
            let (runs, route, random) = (open.runs.clone(), open.route, Some(field.clone()));
            let scene = Scene { runs, route, random, ..Loaded::ground_for(&field, spatial) };
            let ends = KeepClear(scene.start.into_iter().chain(scene.goal).map(to_bevy_exactly).collect());
            entity.insert((PlanningWorld::of(&scene), field, ends, Paused, Draft(scene)))
        }
    };
}

fn take_read(
    mut reading: Query<(Entity, &mut Reading, Ref<Loading>)>,
    deadline: Res<Deadline>,
    mut commands: Commands,
) {
    for (entity, mut job, loading) in &mut reading {
        if let Some(outcome) = job.0.finish(if loading.is_added() { deadline.time_left() } else { default() })
        {
            commands.entity(entity).insert(Finished(Some(outcome)));
        }
    }
}

fn take_generated(
    mut generated: MessageReader<FieldGenerated>,
    drafts: Query<(&Draft, &WorldMembers)>,
    failed: Query<(Entity, &PlanningError), With<Draft>>,
    obstacles: Query<&Obstacle>,
    mut commands: Commands,
) {
    for &FieldGenerated { world } in generated.read() {
        let Ok((Draft(scene), members)) = drafts.get(world) else { continue };
        let scene =
            Scene { obstacles: obstacles.iter_many(members.iter()).cloned().collect(), ..scene.clone() };
        commands.entity(world).insert(Finished(Some(Ok(Loaded::named(scene, "random-field")))));
    }
    for (world, cause) in &failed {
        commands.entity(world).insert(Finished(Some(Err(invalid!("{cause}")))));
    }
}

fn replace_document(
    finished: Single<(Entity, &Loading, &mut Finished)>,
    mut document: ResMut<Document>,
    (mut dialog, mut notices): (ResMut<Dialog>, ResMut<Notices>),
    (mut wishes, mut replaced): (MessageWriter<Leave>, MessageWriter<SceneReplaced>),
    mut commands: Commands,
) {
    let (entity, Loading { source, replaces }, mut outcome) = finished.into_inner();
    commands.entity(entity).despawn();
    let Some(mut loaded) = outcome.0.take().and_then(|outcome| notices.report(outcome)) else {
        // Other options may let the map be read.
        if let Source::File(file, Some(options)) = source
            && file.is_file()
        {
            *dialog = Dialog::Import(file.clone(), options.clone());
        }
        return;
    };
    let (old, new) = (document.scene().clone(), &mut loaded.scene);
    if document.is_modified() && !Arc::ptr_eq(replaces, &old) {
        // Edited while it was loading.
        wishes.write(Leave::Load(source.clone()));
        return;
    }
    let is_reload = matches!(source, Source::Reload(_));
    let is_same_map = loaded.origin.import.is_some() && loaded.origin.file == document.origin.file;
    if is_same_map {
        (new.route, new.runs, new.trajectory) = (old.route, old.runs.clone(), old.trajectory);
        new.vehicle = old.vehicle.clone().filter(|_| !new.is_flown());
    }
    let is_same_frame = (old.bounds, old.is_spatial()) == (new.bounds, new.is_spatial());
    let joins_history = is_reload || matches!(source, Source::Random { .. });
    let keeps_look = (joins_history || is_same_map) && is_same_frame && !(is_reload && new.view != old.view);
    *notices =
        Notices { error: None, message: is_reload.then(|| format!("Reloaded {}", loaded.origin.name)) };
    if joins_history {
        document.replace(loaded);
    } else {
        *document = Document::new(loaded);
    }
    replaced.write(SceneReplaced { source: source.clone(), keeps_look });
}

//! The part of the Bevy app that the window and the screenshot share.

use std::time::Duration;

use bevy::app::{PluginGroupBuilder, TerminalCtrlCHandlerPlugin};
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::log::{Level, LogPlugin};
use bevy::pbr::PbrPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy_egui::{
    EguiContext, EguiContextSettings, EguiFullOutput, EguiGlobalSettings, EguiInput, EguiPlugin,
    PrimaryEguiContext, egui,
};

use super::camera::Lens;
use super::draw;
use super::model::{Action, PLANNING_BUDGET, Workbench};
use super::ui::{self, Memory};

/// The order of a frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Listen,
    Apply,
    Plan,
    Interface,
    Draw,
    Pace,
}

/// What has been asked for and not yet applied.
#[derive(Resource, Default)]
pub(super) struct Actions(pub Vec<Action>);

/// Where the panels have left room for the scene, and when they next want a frame.
#[derive(Resource)]
pub(super) struct Framing {
    pub lens: Option<Lens>,
    pub window: egui::Rect,
    pub pixels_per_point: f32,
    pub repaint_after: Duration,
}

/// Set by drawing that has put work off to the next frame.
#[derive(Resource, Default)]
pub(super) struct Unfinished(pub bool);

/// Set for frames that nobody will see, which have no budget to keep to and leave out what is slow to draw.
#[derive(Resource, Default)]
pub(super) struct Rehearsing(pub bool);

/// Bevy's plugins, less what a flat-shaded picture has no use for.
pub(super) fn bevy_plugins() -> PluginGroupBuilder {
    DefaultPlugins
        .set(LogPlugin { level: Level::ERROR, filter: "rfd=off".into(), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .set(PbrPlugin {
            prepass_enabled: false,
            add_default_deferred_lighting_plugin: false,
            use_gpu_instance_buffer_builder: false,
            ..default()
        })
        // It would show each frame one frame late, and an idle window draws no further frame.
        .disable::<PipelinedRenderingPlugin>()
        .disable::<TerminalCtrlCHandlerPlugin>()
}

/// Adds the workbench to an app that has [`bevy_plugins`].
pub(super) fn install(app: &mut App, bench: Workbench, memory: Memory, target: RenderTarget, msaa: Msaa) {
    let framing = Framing {
        lens: None,
        window: egui::Rect::ZERO,
        pixels_per_point: 1.0,
        repaint_after: Duration::ZERO,
    };
    app.add_plugins((EguiPlugin { bindless_mode_array_size: None }, draw::plugin))
        .insert_non_send(bench)
        .insert_resource(memory)
        .insert_resource(framing)
        .init_resource::<Actions>()
        .init_resource::<Unfinished>()
        .init_resource::<Rehearsing>()
        .configure_sets(
            Update,
            (Step::Listen, Step::Apply, Step::Plan, Step::Interface, Step::Draw, Step::Pace).chain(),
        )
        .add_systems(Startup, |mut lights: ResMut<GlobalClusterSettings>| lights.gpu_clustering = None)
        .add_systems(
            Update,
            (apply.in_set(Step::Apply), plan.in_set(Step::Plan), show.in_set(Step::Interface)),
        );
    app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    // The material brings its own matrix, so this camera only clears the target and carries the panels.
    app.world_mut().spawn((
        (Camera3d::default(), target, msaa, Tonemapping::None, DebandDither::Disabled, ClusterConfig::None),
        (PrimaryEguiContext, EguiContextSettings { run_manually: true, ..default() }),
    ));
}

fn apply(mut bench: NonSendMut<Workbench>, mut actions: ResMut<Actions>, mut unfinished: ResMut<Unfinished>) {
    unfinished.0 = false;
    actions.0.drain(..).for_each(|action| bench.apply(action));
}

fn plan(mut bench: NonSendMut<Workbench>, time: Res<Time<Real>>, mut was_playing: Local<bool>) {
    // Time spent idle is not played.
    let frame = if *was_playing { time.delta().min(Duration::from_millis(400)) } else { Duration::ZERO };
    // Where drawing is slow, the planners get a share of the frame rather than starve.
    bench.update(frame.as_secs_f64(), PLANNING_BUDGET.max(frame / 4));
    *was_playing = bench.is_playing();
}

fn show(
    context: Single<(&mut EguiContext, &mut EguiInput, &mut EguiFullOutput)>,
    bench: NonSend<Workbench>,
    mut memory: ResMut<Memory>,
    mut actions: ResMut<Actions>,
    mut framing: ResMut<Framing>,
    mut unfinished: ResMut<Unfinished>,
) {
    let (mut context, mut input, mut output) = context.into_inner();
    let context = context.get_mut();
    let result = context.run_ui(input.take(), |root| {
        framing.lens = Some(ui::workbench_ui(root, &bench, &mut memory, &mut actions.0));
    });
    (framing.window, framing.pixels_per_point) = (context.viewport_rect(), result.pixels_per_point);
    let delays = result.viewport_output.values().map(|viewport| viewport.repaint_delay);
    framing.repaint_after = delays.min().unwrap_or(Duration::MAX);
    // A letter that is new to the font's texture shows only in the next frame.
    unfinished.0 |= !result.textures_delta.set.is_empty();
    output.0 = Some(result);
}

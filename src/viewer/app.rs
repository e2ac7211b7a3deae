//! The part of the Bevy app that the window and the screenshot share.

use std::time::Duration;

use bevy::app::{PluginGroupBuilder, TerminalCtrlCHandlerPlugin};
use bevy::asset::AssetEventSystems;
use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::log::{Level, LogPlugin};
use bevy::pbr::PbrPlugin;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy_egui::egui::Event;
use bevy_egui::{
    EguiContext, EguiContextSettings, EguiFullOutput, EguiGlobalSettings, EguiInput, EguiPlugin,
    EguiPostUpdateSet, PrimaryEguiContext,
};

use super::model;
use super::model::document::source::Loaded;
use super::model::frame::Step;
use super::{draw, figure, ui};

/// When the panels next want a frame.
#[derive(Resource, Default)]
pub(super) struct RepaintAfter(pub Duration);

/// Set for frames that nobody will see, which have no budget to keep to and leave out what is slow to draw.
#[derive(Resource, Default)]
pub(super) struct WarmUp(pub bool);

/// Even on two cores, a long run leaves a thread for the picture, and the file watcher leaves two for files.
pub(super) fn task_pools() -> TaskPoolPlugin {
    let mut options = TaskPoolOptions::default();
    (options.async_compute.min_threads, options.io.min_threads) = (2, 3);
    TaskPoolPlugin { task_pool_options: options }
}

/// Bevy's plugins, less what a flat-shaded picture has no use for.
pub(super) fn bevy_plugins() -> PluginGroupBuilder {
    DefaultPlugins
        .set(task_pools())
        .set(LogPlugin { level: Level::ERROR, filter: "rfd=off,sctk_adwaita=off".into(), ..default() })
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
pub(super) fn install(app: &mut App, loaded: Loaded, target: RenderTarget, msaa: Msaa) {
    model::install(app, loaded);
    app.add_plugins((
        EguiPlugin { bindless_mode_array_size: None },
        ui::plugin,
        draw::plugin,
        figure::plugin,
    ))
    .init_resource::<RepaintAfter>()
    .init_resource::<WarmUp>()
    // Otherwise a letter that is new to the font's texture can be missing for a frame.
    .configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(AssetEventSystems))
    .add_systems(Startup, |mut lights: ResMut<GlobalClusterSettings>| lights.gpu_clustering = None)
    .add_systems(Update, show_panels.in_set(Step::Interface));
    app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
    app.world_mut().spawn((
        (Camera3d::default(), target, msaa, Tonemapping::None, DebandDither::Disabled, ClusterConfig::None),
        (PrimaryEguiContext, EguiContextSettings { run_manually: true, ..default() }),
    ));
}

fn show_panels(
    world: &mut World,
    contexts: &mut QueryState<(&mut EguiContext, &mut EguiInput, &mut EguiFullOutput)>,
) -> Result {
    let (mut context, mut input, _) = contexts.single_mut(world)?;
    let (context, mut input) = (context.get_mut().clone(), input.take());
    if world.contains_resource::<figure::Figure>() {
        input.events.retain(|event| !matches!(event, Event::PointerMoved(_) | Event::PointerButton { .. }));
        input.events.push(Event::PointerGone);
    }
    let output = context.run_ui(input, |root| ui::show(root, world));
    let delays = output.viewport_output.values().map(|viewport| viewport.repaint_delay);
    world.resource_mut::<RepaintAfter>().0 = delays.min().unwrap_or(Duration::MAX);
    contexts.single_mut(world)?.2.0 = Some(output);
    Ok(())
}

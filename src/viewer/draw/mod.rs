//! Turns the workbench into a few merged meshes, each rebuilt only when what it shows has changed.

mod ink;
mod paths;
mod search;
mod sketch;
mod world;

use std::sync::Arc;

use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use self::ink::{Ink, Pass};
use self::sketch::Sketch;
use super::app::{Framing, Rehearsing, Step};
use super::camera::LocalSpace;
use super::model::Workbench;
use crate::scene::view::Layer;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(ink::plugin).init_resource::<Inks>().init_resource::<MeshesBuilt>();
    app.add_systems(
        Update,
        (world::draw, search::draw, paths::draw, aim, hide_layers).chain().in_set(Step::Draw),
    );
}

/// How many meshes have been handed to the renderer so far.
#[derive(Resource, Default)]
pub(super) struct MeshesBuilt(pub usize);

/// The material of each pass.
#[derive(Resource)]
struct Inks([Handle<Ink>; Pass::ALL.len()]);

impl FromWorld for Inks {
    fn from_world(world: &mut World) -> Self {
        Self(Pass::ALL.map(|pass| world.add_asset(Ink::new(pass))))
    }
}

#[derive(Component)]
struct Drawn(Pass);

/// Compares by address, and keeps the address from being used again.
struct Same<T>(Arc<T>);

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// Records `inputs`, and tells whether they differ from the last.
fn changed<T: PartialEq>(last: &mut Option<T>, inputs: T) -> bool {
    let differ = last.as_ref() != Some(&inputs);
    *last = Some(inputs);
    differ
}

#[derive(SystemParam)]
struct Canvas<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    inks: Res<'w, Inks>,
    built: ResMut<'w, MeshesBuilt>,
}

impl Canvas<'_, '_> {
    fn erase(&mut self, entities: &mut Vec<Entity>) {
        entities.drain(..).for_each(|entity| self.commands.entity(entity).despawn());
    }

    /// Shows the sketch in each of the passes, and adds what it spawns to `entities`.
    fn put(&mut self, sketch: Sketch, passes: &[Pass], entities: &mut Vec<Entity>) {
        let Some(mesh) = sketch.into_mesh().map(|mesh| self.meshes.add(mesh)) else { return };
        self.built.0 += 1;
        entities.extend(passes.iter().map(|&pass| {
            let ink = MeshMaterial3d(self.inks.0[pass as usize].clone());
            self.commands.spawn((Mesh3d(mesh.clone()), ink, Drawn(pass), NoFrustumCulling)).id()
        }));
    }
}

/// The space of the meshes on show.
fn local_space(bench: &Workbench) -> LocalSpace {
    LocalSpace::of(bench.engine.scene().unwrap_or(bench.scene()).bounds)
}

/// Hands the camera and the timeline to the shader.
fn aim(
    bench: NonSend<Workbench>,
    framing: Res<Framing>,
    inks: Res<Inks>,
    mut materials: ResMut<Assets<Ink>>,
    mut backdrop: ResMut<ClearColor>,
) {
    let [red, green, blue, _] = bench.palette().backdrop.to_array();
    backdrop.0 = Color::srgb_u8(red, green, blue);
    let (Some(lens), space) = (framing.lens, local_space(&bench)) else { return };
    let pixels = framing.window.size() * framing.pixels_per_point;
    let seen = lens.units_per_point() * f64::from(lens.rect.size().length());
    let zoom = ((bench.scene().bounds.diagonal() / seen) as f32).max(1.0);
    // The meshes have the strokes of the whole view, and are not built again for a nearer one.
    let thickening = bench
        .engine
        .survey()
        .map_or(1.0, |survey| world::stroke_weight(survey, zoom) / world::stroke_weight(survey, 1.0));
    for (pass, handle) in Pass::ALL.into_iter().zip(&inks.0) {
        let (now, opacity) = match pass {
            Pass::Search => (bench.timeline.now() as f32, search::opacity(&bench, zoom)),
            Pass::HiddenPaths => (0.0, 0.18 * bench.palette().veil),
            _ => (0.0, 1.0),
        };
        let is_weighted = matches!(pass, Pass::Outlines | Pass::Gates | Pass::MidAirGates);
        let stroke_scale = framing.pixels_per_point * if is_weighted { thickening } else { 1.0 };
        let ink = Ink {
            clip_from_local: lens.clip_from_local(space, framing.window),
            eye: lens.eye(space),
            screen: Vec4::new(pixels.x, pixels.y, stroke_scale, 0.0),
            moment: Vec4::new(now, opacity, bench.palette().veil.min(2.0), 0.0),
            pass,
        };
        if materials.get(handle) != Some(&ink)
            && let Some(mut material) = materials.get_mut(handle)
        {
            *material = ink;
        }
    }
}

fn hide_layers(
    bench: NonSend<Workbench>,
    rehearsing: Res<Rehearsing>,
    mut drawn: Query<(&Drawn, &mut Visibility)>,
) {
    for (Drawn(pass), mut visibility) in &mut drawn {
        let layer = match pass {
            Pass::Ground | Pass::Cut => continue,
            Pass::Solids | Pass::Outlines => Layer::Obstacles,
            Pass::Gates => Layer::Gates,
            Pass::MidAirGates => Layer::MidAirGates,
            Pass::Search => Layer::Search,
            Pass::HiddenPaths | Pass::Paths => Layer::Paths,
        };
        let is_shown = bench.look.shows(layer) && !rehearsing.0;
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
    }
}

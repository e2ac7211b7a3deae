//! Turns the workbench into a few merged meshes, each rebuilt only when what it shows has changed.

mod bodies;
mod cells;
mod floors;
mod gates;
mod material;
mod paths;
mod search;
mod sketch;
mod trajectory;
mod vehicle;
mod world;

use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use self::material::{LineMaterial, Pass};
use self::sketch::Sketch;
use super::app::WarmUp;
use super::camera::LocalSpace;
use super::model::action::Ride;
use super::model::document::Document;
use super::model::document::placement::has_bodies;
use super::model::frame::Step;
use super::model::runs::focused_path::{FocusedPath, has_path_changed};
use super::model::runs::options::DistinctOptions;
use super::model::runs::rows::Routes;
use super::model::runs::timeline::Timeline;
use super::model::scenery::Scenery;
use super::model::scenery::bodies::{Bodies, Faded};
use super::model::scenery::floors::Reached;
use super::model::scenery::reach::Reach;
use super::model::view::look::{Layers, SeeThrough, Slice, Viewpoint};
use super::model::view::selection::Selection;
use super::theme::Theme;
use super::ui::Framing;
use crate::geometry::Point;
use crate::scene::view::{self, Layer};

pub(super) fn plugin(app: &mut App) {
    let is_from_above = |viewpoint: Res<Viewpoint>| viewpoint.projection() == view::Projection::Top;
    let has_look_changed = || {
        resource_changed_or_removed::<Scenery>
            .or_eager(resource_changed::<Theme>)
            .or_eager(resource_changed::<Layers>)
            .or_eager(condition_changed(is_from_above))
    };
    let have_options_changed = |routes: Routes, distinct: Res<DistinctOptions>| {
        routes.have_options_changed() || distinct.is_changed()
    };
    let meshes = (
        world::draw.run_if(has_look_changed().or_eager(condition_changed(resource_exists::<Bodies>))),
        floors::follow_path.run_if(
            has_look_changed()
                .or_eager(resource_changed::<Reached>)
                .or_eager(resource_changed::<FocusedPath>)
                .or_eager(resource_changed::<SeeThrough>),
        ),
        floors::draw.run_if(
            has_look_changed()
                .or_eager(resource_changed::<Reached>)
                .or_eager(resource_changed::<floors::KeptInSight>),
        ),
        gates::draw.run_if(
            has_look_changed().or_eager(resource_changed::<Slice>).or_eager(resource_changed::<Reached>),
        ),
        (bodies::draw::<true>, bodies::draw::<false>, bodies::draw_section, bodies::fade),
        cells::draw_passed.run_if(has_look_changed().or_eager(resource_changed::<FocusedPath>)),
        cells::draw_selected.run_if(has_look_changed().or_eager(resource_changed::<Selection>)),
        search::draw,
        vehicle::draw_reach.run_if(has_look_changed().or_eager(resource_changed::<Reach>)),
        trajectory::draw_corridor.run_if(has_look_changed().or_eager(has_path_changed)),
        paths::draw.run_if(
            has_look_changed()
                .or_eager(has_path_changed)
                .or_eager(have_options_changed)
                .or_eager(resource_changed::<Ride>)
                .or_eager(resource_changed::<Slice>),
        ),
    );
    app.add_plugins(material::plugin)
        .init_resource::<Materials>()
        .init_resource::<MeshesBuilt>()
        .init_resource::<floors::KeptInSight>()
        .add_systems(
            Update,
            (meshes.chain(), aim_camera, tune_materials, hide_layers).chain().in_set(Step::Draw),
        );
}

/// How many meshes have been handed to the renderer so far.
#[derive(Resource, Default)]
pub(super) struct MeshesBuilt(pub usize);

/// The material of each pass.
#[derive(Resource)]
struct Materials([Handle<LineMaterial>; Pass::ALL.len()]);

impl FromWorld for Materials {
    fn from_world(world: &mut World) -> Self {
        Self(Pass::ALL.map(|pass| world.add_asset(LineMaterial::of(pass))))
    }
}

#[derive(SystemParam)]
struct Space<'w> {
    scenery: Option<Res<'w, Scenery>>,
    document: Res<'w, Document>,
}

impl Space<'_> {
    /// That of the meshes on show.
    fn local(&self) -> LocalSpace {
        LocalSpace::of(
            self.scenery.as_ref().map_or(self.document.scene().bounds, |scenery| scenery.world().bounds),
        )
    }
}

/// The meshes of one system.
#[derive(SystemParam)]
struct Canvas<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: Res<'w, Materials>,
    built: ResMut<'w, MeshesBuilt>,
    space: Space<'w>,
    own: Local<'s, Vec<Entity>>,
}

impl Canvas<'_, '_> {
    fn sketch(&self) -> Sketch {
        Sketch::new(self.space.local())
    }

    fn clear(&mut self) {
        self.own.drain(..).for_each(|entity| self.commands.entity(entity).despawn());
    }

    /// Shows the sketch in each of the passes, until the canvas is cleared.
    fn put(&mut self, sketch: Sketch, passes: &[Pass]) {
        let spawned = self.spawn(sketch, passes);
        self.own.extend(spawned);
    }

    fn spawn(&mut self, sketch: Sketch, passes: &[Pass]) -> Vec<Entity> {
        let Some(mesh) = sketch.into_mesh().map(|mesh| self.meshes.add(mesh)) else { return Vec::new() };
        self.built.0 += 1;
        let spawn = |&pass: &Pass| {
            let material = MeshMaterial3d(self.materials.0[pass as usize].clone());
            self.commands.spawn((Mesh3d(mesh.clone()), material, pass, NoFrustumCulling)).id()
        };
        passes.iter().map(spawn).collect()
    }
}

fn aim_camera(framing: Res<Framing>, space: Space, camera: Single<(&mut Transform, &mut Projection)>) {
    let (Some(lens), (mut transform, mut projection)) = (framing.lens, camera.into_inner()) else { return };
    *transform = lens.transform(space.local());
    *projection = Projection::custom(lens.projection(space.local(), framing.window));
}

/// Hands the zoom, the timeline and the selection to the shader, so that none of them needs a new mesh.
fn tune_materials(
    (framing, space, tree): (Res<Framing>, Space, search::Tree),
    (theme, timeline, selection): (Res<Theme>, Res<Timeline>, Res<Selection>),
    (slice, faded, handles): (Res<Slice>, Res<Faded>, Res<Materials>),
    mut materials: ResMut<Assets<LineMaterial>>,
    mut backdrop: ResMut<ClearColor>,
) {
    let (palette, scenery) = (theme.palette(), space.scenery.as_deref());
    let [red, green, blue, _] = palette.backdrop.to_array();
    backdrop.0 = Color::srgb_u8(red, green, blue);
    let Some(lens) = framing.lens else { return };
    let seen = lens.units_per_point() * f64::from(lens.rect.size().length());
    let zoom = ((space.document.scene().bounds.diagonal() / seen) as f32).max(1.0);
    // The meshes have the strokes of the whole view, and are not built again for a nearer one.
    let thickening = scenery
        .map_or(1.0, |scenery| world::stroke_weight(scenery, zoom) / world::stroke_weight(scenery, 1.0));
    let least_gate = scenery.map_or(0.0, Scenery::least_gate_length) * framing.pixels_per_point;
    // A hair above the slice, where the faces that close the cut lie.
    let cut = slice.0.filter(|_| has_bodies(space.document.scene()));
    let cut = cut.map_or(f32::MAX, |height| space.local().local(Point::default().at(height)).y + 1e-5);
    // Many faded parts lie behind one another, and add up.
    let faded_count = 2.0 + faded.0.iter().filter(|&&is_faded| is_faded).count() as f32;
    let mut bits = [UVec4::ZERO; 128];
    for part in (0..faded.0.len().min(128 * bits.len())).filter(|&part| faded.0[part]) {
        bits[part / 128][part / 32 % 4] |= 1 << (part % 32);
    }
    for (pass, handle) in Pass::ALL.into_iter().zip(&handles.0) {
        let (samples, opacity) = match pass {
            Pass::Search => (timeline.now() as f32, tree.opacity(zoom) * palette.veil),
            Pass::HiddenPaths => (0.0, 0.18 * palette.veil),
            Pass::FadedBodies => (0.0, (0.1 / faded_count.sqrt()).max(0.02) * palette.veil.powf(1.5)),
            _ => (0.0, 1.0),
        };
        let is_weighted = matches!(pass, Pass::Outlines | Pass::Gates | Pass::MidAirGates);
        let is_dimmed = matches!(*selection, Selection::Cell(_)) && pass != Pass::SelectedCell;
        let tuned = LineMaterial {
            eye: lens.eye(space.local()),
            dimming: backdrop.0.to_linear().to_vec3().extend(if is_dimmed { palette.dimming } else { 0.0 }),
            pixels_per_point: framing.pixels_per_point * if is_weighted { thickening } else { 1.0 },
            firmness: palette.veil.min(2.0),
            least_pixels: match pass {
                Pass::Gates => least_gate,
                Pass::MidAirGates => 2.0 * least_gate,
                _ => 0.0,
            },
            samples,
            opacity,
            cut,
            faded: bits,
            pass,
        };
        if materials.get(handle) != Some(&tuned)
            && let Some(mut material) = materials.get_mut(handle)
        {
            *material = tuned;
        }
    }
}

fn hide_layers(
    layers: Res<Layers>,
    warm_up: Res<WarmUp>,
    faded: Res<Faded>,
    mut drawn: Query<(&Pass, &mut Visibility)>,
) {
    for (pass, mut visibility) in &mut drawn {
        let layer = match pass {
            Pass::Ground | Pass::Border | Pass::Floors | Pass::Cut | Pass::SelectedCell => continue,
            Pass::Solids | Pass::Bodies | Pass::FadedBodies | Pass::Outlines => Layer::Obstacles,
            Pass::PathCells => Layer::PathCells,
            Pass::Gates => Layer::Gates,
            Pass::MidAirGates => Layer::MidAirGates,
            Pass::Search => Layer::Search,
            Pass::Reach => Layer::Reach,
            Pass::Corridor => Layer::Corridor,
            Pass::Swept | Pass::CrossedGates | Pass::HiddenPaths | Pass::Paths => Layer::Paths,
        };
        let is_shown =
            layers.shows(layer) && !warm_up.0 && (*pass != Pass::FadedBodies || faded.0.contains(&true));
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
    }
}

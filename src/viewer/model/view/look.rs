//! How the scene is looked at. None of it is an edit, but Save keeps the camera, the layers and the slice.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui::{Pos2, Rect, vec2};

use crate::gate::Gate;
use crate::scene::Scene;
use crate::scene::view::{Camera, Layer, Projection, View};
use crate::viewer::camera::Lens;
use crate::viewer::model::action::Action;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::source::SceneReplaced;
use crate::viewer::model::frame::Step;
use crate::viewer::theme::Theme;

pub(super) fn plugin(app: &mut App) {
    let (viewpoint, layers, slice) = saved_in(app.world().resource::<Document>().scene());
    app.insert_resource(viewpoint)
        .insert_resource(layers)
        .insert_resource(slice)
        .insert_resource(PanelsShown(true))
        .insert_resource(SeeThrough(true))
        .init_resource::<Theme>()
        .add_systems(Update, (follow_scene, react).chain().in_set(Step::React));
}

/// The camera's pose.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) enum Viewpoint {
    /// Keeps the whole scene framed as the window changes.
    Framing {
        projection: Projection,
        yaw: f64,
        pitch: f64,
    },
    Free(Camera),
}

#[derive(Resource, Clone, Debug, PartialEq)]
pub(in crate::viewer) struct Layers(pub Vec<Layer>);

/// The height at which a spatial scene is cut.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub(in crate::viewer) struct Slice(pub Option<f64>);

#[derive(Resource)]
pub(in crate::viewer) struct PanelsShown(pub bool);

/// Whether, in a volume, what hides the focused path fades.
#[derive(Resource, Clone, Copy, PartialEq)]
pub(in crate::viewer) struct SeeThrough(pub bool);

impl Viewpoint {
    /// From the usual angle.
    pub fn of(projection: Projection) -> Self {
        let (yaw, pitch) = if projection == Projection::Perspective { (-18.0, 40.0) } else { (0.0, 0.0) };
        Self::Framing { projection, yaw, pitch }
    }

    fn usual(scene: &Scene) -> Self {
        if scene.ground_robot.is_some() {
            return Self::of(Projection::Perspective);
        }
        if scene.is_volume() {
            // From lower down, storeys do not cover one another.
            return Self::Framing { projection: Projection::Perspective, yaw: -24.0, pitch: 18.0 };
        }
        Self::of(if scene.is_spatial() { Projection::Perspective } else { Projection::Top })
    }

    pub fn projection(self) -> Projection {
        let (Self::Framing { projection, .. } | Self::Free(Camera { projection, .. })) = self;
        projection
    }

    fn framing_all(self) -> Self {
        let (Self::Framing { projection, yaw, pitch } | Self::Free(Camera { projection, yaw, pitch, .. })) =
            self;
        Self::Framing { projection, yaw, pitch }
    }

    pub fn lens(self, scene: &Scene, rect: Rect) -> Lens {
        let heights = (scene.ground, drawn_height(scene));
        match self {
            Self::Free(camera) => Lens::new(camera, rect, scene.bounds, heights),
            Self::Framing { projection, yaw, pitch } => {
                Lens::framing(projection, (yaw, pitch), rect, scene.bounds, heights)
            }
        }
    }
}

impl Layers {
    /// In 3D, gates are walls or rings, and cells and mid-air gates would only hide them.
    fn usual(scene: &Scene) -> Self {
        let mut layers = vec![Layer::Obstacles, Layer::Gates, Layer::Search, Layer::Paths, Layer::Labels];
        layers.extend((!scene.is_spatial()).then_some(Layer::Cells));
        Self(layers)
    }

    pub fn shows(&self, layer: Layer) -> bool {
        self.0.contains(&layer)
    }

    pub fn shows_gate(&self, gate: &Gate) -> bool {
        self.shows(if is_mid_air(gate) { Layer::MidAirGates } else { Layer::Gates })
    }
}

pub(in crate::viewer) fn is_mid_air(gate: &Gate) -> bool {
    !gate.is_ground() && gate.ring().is_none()
}

/// The height up to which obstacles are drawn solid: the ceiling, or a token height in a planar scene.
pub(in crate::viewer) fn drawn_height(scene: &Scene) -> f64 {
    let token = scene.bounds.diagonal() * 0.2 / (scene.obstacles.len().max(60) as f64).sqrt();
    scene.altitude.map_or(token, |(_, ceiling)| ceiling)
}

/// All that a scene file keeps of the look.
#[derive(SystemParam)]
pub(in crate::viewer) struct Look<'w> {
    viewpoint: Res<'w, Viewpoint>,
    layers: Res<'w, Layers>,
    slice: Res<'w, Slice>,
}

impl Look<'_> {
    pub fn saved(&self, scene: &Scene) -> View {
        let any_view = Rect::from_min_size(Pos2::ZERO, vec2(900.0, 600.0));
        let usual = Layers::usual(scene).0;
        let is_usual =
            usual.len() == self.layers.0.len() && usual.iter().all(|&layer| self.layers.shows(layer));
        let is_as_read = scene.view.layers.as_ref() == Some(&self.layers.0);
        View {
            camera: (*self.viewpoint != Viewpoint::usual(scene))
                .then(|| self.viewpoint.lens(scene, any_view).camera),
            layers: (is_as_read || !is_usual).then(|| self.layers.0.clone()),
            slice: self.slice.0,
            metres: scene.view.metres,
        }
    }
}

fn saved_in(scene: &Scene) -> (Viewpoint, Layers, Slice) {
    let View { camera, layers, slice, .. } = scene.view.clone();
    (
        camera.map_or(Viewpoint::usual(scene), Viewpoint::Free),
        layers.map_or_else(|| Layers::usual(scene), Layers),
        Slice(slice),
    )
}

fn follow_scene(
    mut replaced: MessageReader<SceneReplaced>,
    document: Res<Document>,
    (mut viewpoint, mut layers, mut slice): (ResMut<Viewpoint>, ResMut<Layers>, ResMut<Slice>),
) {
    if replaced.read().filter(|new| !new.keeps_look).count() > 0 {
        (*viewpoint, *layers, *slice) = saved_in(document.scene());
    }
}

fn react(
    mut actions: MessageReader<Action>,
    mut viewpoint: ResMut<Viewpoint>,
    mut theme: ResMut<Theme>,
    mut panels: ResMut<PanelsShown>,
) {
    for action in actions.read() {
        match *action {
            Action::LookFrom(projection) => *viewpoint = Viewpoint::of(projection),
            Action::FrameAll => *viewpoint = viewpoint.framing_all(),
            Action::SwitchTheme => *theme = theme.other(),
            Action::SwitchPanels => panels.0 = !panels.0,
            _ => {}
        }
    }
}

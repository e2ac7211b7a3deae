//! How the scene is looked at. None of it is an edit, but Save keeps the camera, the layers and the slice.

use bevy_egui::egui::{Pos2, Rect, vec2};
use clap::ValueEnum;

use crate::scene::Scene;
use crate::scene::view::{Camera, Layer, Projection, View};
use crate::viewer::camera::Lens;
use crate::viewer::theme::Theme;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::viewer) struct Look {
    pub projection: Projection,
    /// `None` keeps the whole scene framed as the window changes.
    pub camera: Option<Camera>,
    pub layers: Vec<Layer>,
    pub slice: Option<f64>,
    pub theme: Theme,
    pub panels: bool,
}

fn usual_projection(scene: &Scene) -> Projection {
    if scene.is_spatial() { Projection::Perspective } else { Projection::Top }
}

/// The height up to which obstacles are drawn solid: the ceiling, or a token height in a planar scene.
pub(in crate::viewer) fn drawn_height(scene: &Scene) -> f64 {
    let token = scene.bounds.diagonal() * 0.2 / (scene.obstacles.len().max(60) as f64).sqrt();
    scene.altitude.map_or(token, |(_, ceiling)| ceiling)
}

impl Look {
    pub(super) fn of(scene: &Scene, theme: Theme, panels: bool) -> Self {
        let View { camera, layers, slice } = scene.view.clone();
        Self {
            projection: camera.map_or(usual_projection(scene), |camera| camera.projection),
            camera,
            layers: layers.unwrap_or_else(|| Layer::value_variants().to_vec()),
            slice,
            theme,
            panels,
        }
    }

    pub(super) fn saved(&self, scene: &Scene) -> View {
        let is_usual = self.camera.is_none() && self.projection == usual_projection(scene);
        let any_view = Rect::from_min_size(Pos2::ZERO, vec2(900.0, 600.0));
        View {
            camera: (!is_usual).then(|| self.lens(scene, any_view).camera),
            layers: (!Layer::value_variants().iter().all(|&layer| self.shows(layer)))
                .then(|| self.layers.clone()),
            slice: self.slice,
        }
    }

    pub fn shows(&self, layer: Layer) -> bool {
        self.layers.contains(&layer)
    }

    pub fn lens(&self, scene: &Scene, rect: Rect) -> Lens {
        let height = drawn_height(scene);
        match self.camera {
            Some(camera) => Lens::new(camera, rect, scene.bounds, height),
            None => Lens::framing(self.projection, rect, scene.bounds, height),
        }
    }
}

//! A trajectory in the colours of its speed, and its corridor.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass};
use crate::scene::view::Layer;
use crate::trajectory::Trajectory;
use crate::viewer::model::runs::playback::Motion;
use crate::viewer::model::view::look::Layers;
use crate::viewer::theme::{Palette, Theme};

pub(super) fn line(trajectory: &Trajectory, palette: &Palette, width: f32, sketch: &mut Sketch) {
    let states: Vec<_> = trajectory.drawn_states().collect();
    for [from, to] in states.array_windows() {
        let colour = palette.speed(from.speed().midpoint(to.speed()) / trajectory.settings.max_speed);
        sketch.line(from.position, to.position, LineStyle::new(colour, 1.0, width));
    }
}

pub(super) fn draw_corridor(motion: Motion, (theme, layers): (Res<Theme>, Res<Layers>), mut canvas: Canvas) {
    canvas.clear();
    let (palette, mut sketch, scene) = (theme.palette(), canvas.sketch(), canvas.space.document.scene());
    let regions = motion
        .trajectory()
        .filter(|_| layers.shows(Layer::Corridor))
        .into_iter()
        .flat_map(|own| &own.corridor);
    // In the air, each region has faces before and behind, and each edge is on two of them.
    let weight = palette.veil.sqrt() * if scene.is_flown() { 0.4 } else { 1.0 };
    for face in regions.flat_map(|region| region.faces(scene.airspace().size().length())) {
        sketch.polygon(&face, tint(palette.selection, 0.03 * weight));
        sketch.outline(&face, LineStyle::new(palette.selection, 0.45 * weight, 1.0));
    }
    canvas.put(sketch, &[Pass::Corridor]);
}

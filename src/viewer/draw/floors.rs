//! A ground robot's floors: those that it gets to, the others, and their drops.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, Tint, tint};
use super::world::stroke_weight;
use super::{Canvas, Pass};
use crate::scene::view::Layer;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::floors::Reached;
use crate::viewer::model::view::look::Layers;
use crate::viewer::theme::Theme;

pub(super) fn draw(
    (scenery, reached): (Option<Res<Scenery>>, Res<Reached>),
    (theme, layers): (Res<Theme>, Res<Layers>),
    mut canvas: Canvas,
) {
    canvas.clear();
    let Some(scenery) = scenery.as_deref() else { return };
    let (palette, mut sketch) = (theme.palette(), canvas.sketch());
    let mut faces: Vec<_> = scenery.floors.faces.iter().collect();
    // They are seen from above, so this blends them from the back to the front.
    faces.sort_by(|one, other| one.1[0].z.total_cmp(&other.1[0].z));
    for &(cell, corners) in faces {
        let own = match (reached.has_cell(cell), layers.shows(Layer::Cells)) {
            (false, _) => tint(palette.cut_off_floor, 0.2),
            (true, false) => tint(palette.floor, 0.7),
            (true, true) => {
                let hue = palette.width(f64::from(scenery.cell_colours()[cell]) / 5.0);
                tint(palette.floor.lerp_to_gamma(hue, 0.3), 0.7)
            }
        };
        sketch.face(corners, [own; 3]);
    }
    let weight = stroke_weight(scenery, 1.0);
    for rim in scenery.floors.rims.iter().filter(|rim| reached.has_cell(rim.cell)) {
        let (colour, opacity, width) =
            if rim.is_drop { (palette.drop, 0.95, 1.8) } else { (palette.outline, 0.5, 1.0) };
        sketch.polyline(&rim.line, LineStyle::new(colour, opacity, width * weight));
    }
    canvas.put(sketch, &[Pass::Floors]);
}

/// Fills the cells that are wanted.
pub(super) fn fill(scenery: &Scenery, is_wanted: impl Fn(usize) -> bool, tint: Tint, sketch: &mut Sketch) {
    for &(_, corners) in scenery.floors.faces.iter().filter(|(cell, _)| is_wanted(*cell)) {
        sketch.face(corners, [tint; 3]);
    }
}

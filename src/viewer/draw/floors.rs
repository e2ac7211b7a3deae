//! A ground robot's floors: those that it gets to, the others, and their drops.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, Tint, tint};
use super::world::stroke_weight;
use super::{Canvas, Pass};
use crate::geometry::Position;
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
    let Some((scenery, floors)) = scenery.as_deref().and_then(|own| Some((own, own.whole.floors()?))) else {
        return;
    };
    let (palette, mut sketch) = (theme.palette(), canvas.sketch());
    let mut faces: Vec<_> = scenery.floors.faces.iter().collect();
    // They are seen from above, so this blends them from the back to the front.
    faces.sort_by(|one, other| one.1[0].z.total_cmp(&other.1[0].z));
    // A roof is seen through, and a tint on it would veil all that is under it.
    let roofs =
        floors.cells_over(&Vec::from_iter((0..floors.cells.count).map(|cell| reached.has_cell(cell))));
    let heights = faces.iter().filter(|(cell, _)| reached.has_cell(*cell)).map(|(_, corners)| corners[0].z);
    let lowest = heights.clone().fold(f64::INFINITY, f64::min);
    // Storeys are told apart by their shade, but the bumps of one floor are not.
    let span = heights.fold(2.0 * floors.limits().height, |span, z| span.max(z - lowest));
    let shade = |z: f64| {
        palette.floor.lerp_to_gamma(palette.high_floor, ((z - lowest) / span).clamp(0.0, 1.0) as f32)
    };
    for &(cell, corners) in faces.into_iter().filter(|(cell, _)| !roofs[*cell]) {
        let hue = palette.width(f64::from(scenery.cell_colours()[cell]) / 5.0);
        let tint_at = |corner: Position| match (reached.has_cell(cell), layers.shows(Layer::Cells)) {
            (false, _) => tint(palette.cut_off_floor, 0.45),
            (true, false) => tint(shade(corner.z), 0.82),
            (true, true) => tint(shade(corner.z).lerp_to_gamma(hue, 0.3), 0.82),
        };
        sketch.face(corners, corners.map(tint_at));
    }
    let weight = stroke_weight(scenery, 1.0);
    for rim in scenery.floors.rims.iter().filter(|rim| reached.has_cell(rim.cell)) {
        let (colour, opacity, width) =
            if rim.is_drop { (palette.drop, 0.95, 1.8) } else { (palette.outline, 0.5, 1.0) };
        sketch.polyline(&rim.line, LineStyle::new(colour, opacity, width * weight));
    }
    for rim in scenery.floors.rims.iter().filter(|rim| roofs[rim.cell]) {
        sketch.polyline(&rim.line, LineStyle::new(palette.cut_off_floor, 0.6 * weight, weight));
    }
    canvas.put(sketch, &[Pass::Floors]);
}

/// Fills the cells that are wanted.
pub(super) fn fill(scenery: &Scenery, is_wanted: impl Fn(usize) -> bool, tint: Tint, sketch: &mut Sketch) {
    for &(_, corners) in scenery.floors.faces.iter().filter(|(cell, _)| is_wanted(*cell)) {
        sketch.face(corners, [tint; 3]);
    }
}

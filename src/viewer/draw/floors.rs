//! A ground robot's floors: those that it gets to, the others, and their drops.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, Tint, tint};
use super::world::stroke_weight;
use super::{Canvas, Pass};
use crate::geometry::Position;
use crate::scene::view::Layer;
use crate::viewer::model::runs::focused_path::FocusedPath;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::floors::Reached;
use crate::viewer::model::view::look::{Layers, SeeThrough};
use crate::viewer::theme::Theme;

/// For each cell, whether it is in reach and no higher than the focused path. The floors over these are seen through.
#[derive(Resource, Default, PartialEq)]
pub(super) struct KeptInSight(Vec<bool>);

pub(super) fn follow_path(
    (scenery, reached): (Option<Res<Scenery>>, Res<Reached>),
    (focused, see_through): (Res<FocusedPath>, Res<SeeThrough>),
    mut kept: ResMut<KeptInSight>,
) {
    let Some((scenery, floors)) = scenery.as_deref().and_then(|own| Some((own, own.whole.floors()?))) else {
        return;
    };
    let points = focused.iter().filter(|_| see_through.0).flat_map(|measured| &measured.path.points);
    let top =
        points.map(|at| at.z + floors.limits().between_floors()).reduce(f64::max).unwrap_or(f64::INFINITY);
    let mut cells = vec![false; floors.cells.count];
    for &(cell, corners) in &scenery.floors.faces {
        cells[cell] |= reached.has_cell(cell) && corners[0].z <= top;
    }
    kept.set_if_neq(KeptInSight(cells));
}

pub(super) fn draw(
    (scenery, reached, kept): (Option<Res<Scenery>>, Res<Reached>, Res<KeptInSight>),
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
    // A full tint on these would hide all that is under them.
    let over = floors.cells_over(&kept.0);
    let is_roof = |cell: usize| over[cell] && !reached.has_cell(cell);
    let heights = faces.iter().filter(|(cell, _)| reached.has_cell(*cell)).map(|(_, corners)| corners[0].z);
    let lowest = heights.clone().fold(f64::INFINITY, f64::min);
    // Storeys are told apart by their shade, but the bumps of one floor are not.
    let span = heights.fold(2.0 * floors.limits().height, |span, z| span.max(z - lowest));
    let shade = |z: f64| {
        palette.floor.lerp_to_gamma(palette.high_floor, ((z - lowest) / span).clamp(0.0, 1.0) as f32)
    };
    for &(cell, corners) in faces.into_iter().filter(|(cell, _)| !is_roof(*cell)) {
        let hue = palette.width(f64::from(scenery.cell_colours()[cell]) / 5.0);
        let opacity = if over[cell] { 0.1 } else { 0.82 };
        let tint_at = |corner: Position| match (reached.has_cell(cell), layers.shows(Layer::Cells)) {
            (false, _) => tint(palette.cut_off_floor, 0.45),
            (true, false) => tint(shade(corner.z), opacity),
            (true, true) => tint(shade(corner.z).lerp_to_gamma(hue, 0.3), opacity),
        };
        sketch.face(corners, corners.map(tint_at));
    }
    let weight = stroke_weight(scenery, 1.0);
    for rim in scenery.floors.rims.iter().filter(|rim| reached.has_cell(rim.cell)) {
        let (colour, opacity, width) =
            if rim.is_drop { (palette.drop, 0.95, 1.8) } else { (palette.outline, 0.5, 1.0) };
        sketch.polyline(&rim.line, LineStyle::new(colour, opacity, width * weight));
    }
    for rim in scenery.floors.rims.iter().filter(|rim| is_roof(rim.cell)) {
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

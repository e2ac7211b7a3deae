//! Compound cells as volumes: the selected one, and those that the focused path passes through.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Weak};

use bevy::prelude::*;

use super::gates::GateArtist;
use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass, floors};
use crate::gate::Gate;
use crate::geometry::{Point, Position, polygon};
use crate::passages::Passages;
use crate::prisms::compound::{CellShape, CompoundCell};
use crate::scene::surface::upright;
use crate::scene::view::Layer;
use crate::viewer::model::document::placement::has_bodies;
use crate::viewer::model::runs::focused_path::{FocusedPath, Measured};
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::surface::face_normal;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::{Layers, Slice, Viewpoint};
use crate::viewer::model::view::selection::Selection;
use crate::viewer::theme::Theme;

/// A floor on a roof is drawn above it by this share of the scene's height, so that the two do not flicker.
const LIFT: f64 = 0.004;
/// The cosine of the least turn in a cell's outline that gets an upright edge.
const CORNER: f64 = 0.9;

/// Those of a volume's cells that have been found.
type Surfaces = (Weak<Passages>, BTreeMap<usize, Vec<[Position; 3]>>);

/// The heights between which a cell is drawn.
fn span(scenery: &Scenery, shape: &CellShape) -> (f64, f64) {
    scenery.slice.map_or((shape.floor, scenery.obstacles.cap), |height| (height, height))
}

fn level_face(sketch: &mut Sketch, shape: &CellShape, height: f64, tint: [u8; 4]) {
    shape
        .triangles
        .iter()
        .for_each(|corners| sketch.face(corners.map(|corner| corner.at(height)), [tint; 3]));
}

pub(super) fn draw_passed(
    scenery: Option<Res<Scenery>>,
    (focused, focus): (Res<FocusedPath>, Res<Focus>),
    (theme, layers): (Res<Theme>, Res<Layers>),
    mut canvas: Canvas,
    mut surfaces: Local<Surfaces>,
) {
    canvas.clear();
    let scenery = scenery.filter(|scenery| scenery.slice.is_none() && layers.shows(Layer::PathCells));
    let (Some(scenery), Some(measured)) = (scenery, &**focused) else { return };
    let (palette, mut sketch, cap) = (theme.palette(), canvas.sketch(), scenery.obstacles.cap);
    let colour = palette.of(*focus);
    if has_bodies(&measured.passages.world) {
        let Measured { path, passages, .. } = measured;
        // A route can be ahead of the survey, and then the cells are those on show.
        let passages = if passages.is_surveyed() { passages } else { &scenery.whole };
        let borders: Vec<_> = path.crossings.iter().map(|crossing| crossing.distance).collect();
        let stretches = [&[0.0], &borders[..], &[path.length]].concat();
        let middles = stretches.windows(2).map(|pair| path.position_at(pair[0].midpoint(pair[1])));
        let cells: BTreeSet<_> = middles.filter_map(|at| passages.cell_containing(at)).collect();
        if Arc::ptr_eq(passages, &scenery.whole) {
            floors::fill(&scenery, |cell| cells.contains(&cell), tint(colour, 0.25), &mut sketch);
        }
        // They are slow to find, and a search's better paths mostly keep to the same cells.
        if surfaces.0.as_ptr() != Arc::as_ptr(passages) {
            *surfaces = (Arc::downgrade(passages), default());
        }
        for cell in cells {
            let surface = surfaces.1.entry(cell).or_insert_with(|| passages.cell_surface(cell));
            surface.iter().for_each(|&corners| sketch.face(corners, [tint(colour, 0.015 * palette.veil); 3]));
        }
        return canvas.put(sketch, &[Pass::PathCells]);
    }
    for (_, shape) in
        measured.passages.prisms().iter().flat_map(|prisms| prisms.cells_along(&measured.path.points))
    {
        let floor = if shape.floor > 0.0 { shape.floor + LIFT * cap } else { 0.0 };
        level_face(&mut sketch, &shape, floor, tint(colour, 0.022 * palette.veil.powi(2)));
        if scenery.world().is_spatial() {
            for &([from, to], _) in &shape.sides {
                sketch.line(from.at(cap), to.at(cap), LineStyle::new(colour, 0.04 * palette.veil, 1.0));
            }
        }
    }
    canvas.put(sketch, &[Pass::PathCells]);
}

/// In a volume, a translucent shape with its gates around it. Otherwise a translucent prism.
/// Its gates are walls in their widths' colours, and its virtual sides hang inside it.
pub(super) fn draw_selected(
    scenery: Option<Res<Scenery>>,
    selection: Res<Selection>,
    (theme, viewpoint): (Res<Theme>, Res<Viewpoint>),
    mut canvas: Canvas,
) {
    canvas.clear();
    let (Some(scenery), &Selection::Cell(selected)) = (scenery, &*selection) else { return };
    let Some(cell) = scenery.passages.compound_cell(selected) else { return };
    let (palette, mut sketch) = (theme.palette(), canvas.sketch());
    let artist = GateArtist::new(&scenery, palette, *viewpoint, Slice(None));
    if let (CompoundCell::Free(index), Some(on_floors)) = (selected, scenery.passages.floors()) {
        floors::fill(&scenery, |cell| cell == index, tint(palette.selection, 0.3), &mut sketch);
        for side in on_floors.cell_sides(|cell| cell == index) {
            sketch.polyline(&side, LineStyle::new(palette.selection, 0.9, 1.4));
        }
        for gate in cell.gates.iter().map(|&gate| scenery.passages.gate(gate)) {
            artist.bold(gate, gate.centre(0.0), artist.colour_of(gate), &mut sketch);
        }
        return canvas.put(sketch, &[Pass::SelectedCell]);
    }
    if let (CompoundCell::Free(index), true) = (selected, scenery.world().is_volume()) {
        for corners in scenery.passages.cell_surface(index) {
            // Floors and ceilings are stronger than sides, which shows the shape.
            let level = face_normal(corners.map(Position::vector)).z.abs() as f32;
            sketch.face(corners, [tint(palette.selection, (0.035 + 0.04 * level) * palette.veil); 3]);
        }
        for gate in cell.gates.iter().map(|&gate| scenery.passages.gate(gate)) {
            artist.bold(gate, gate.centre(0.0), artist.colour_of(gate), &mut sketch);
        }
        return canvas.put(sketch, &[Pass::SelectedCell]);
    }
    let Some(prisms) = scenery.passages.prisms() else { return };
    let (shape, gates) = (prisms.shape_of(selected), scenery.passages.gates());
    let ((floor, ceiling), veil) = (span(&scenery, &shape), palette.veil);
    level_face(&mut sketch, &shape, floor, tint(palette.selection, 0.1 * veil));
    level_face(&mut sketch, &shape, ceiling, tint(palette.selection, 0.02 * veil));
    let (edge, faint) =
        (LineStyle::new(palette.selection, 0.9, 1.4), LineStyle::new(palette.selection, 0.35, 1.0));
    for &(side @ [from, to], gate) in &shape.sides {
        sketch.face(upright(side, (floor, ceiling)), [tint(palette.selection, 0.015 * veil); 4]);
        [floor, ceiling].into_iter().for_each(|height| sketch.line(from.at(height), to.at(height), edge));
        let goes_straight_on = |([start, end], _): &([Point; 2], _)| {
            *start == to && (*end - to).unit().dot((to - from).unit()) > CORNER
        };
        if shape.sides.len() < 500 && !shape.sides.iter().any(goes_straight_on) {
            sketch.line(to.at(floor), to.at(ceiling), faint);
        }
        if let Some(gate) = gate.map(|index| &gates[index]) {
            let colour = artist.colour_of(gate);
            let wall = upright(side, (floor, gate.top.min(ceiling)));
            sketch.face(wall, [tint(colour, 0.16 * veil); 4]);
            sketch.line(wall[2], wall[3], LineStyle::new(colour, 0.9, 1.2));
            sketch.line(wall[0], wall[1], LineStyle::new(colour, 1.0, 3.0));
        }
    }
    for gate in cell.virtual_sides.iter().map(|&index| &gates[index]) {
        let Some([a, b, c, _]) = scenery.gate_face(gate) else { continue };
        sketch.line(a, b, LineStyle::new(palette.warning, 0.25, 1.0).dashed(7.0));
        for part in parts_over(gate, &shape) {
            let panel = upright(part, (a.z.max(floor), c.z.max(floor)));
            sketch.face(panel, [tint(palette.warning, 0.07 * veil); 4]);
            sketch.line(panel[0], panel[1], LineStyle::new(palette.warning, 1.0, 2.0).dashed(7.0));
            sketch.line(panel[2], panel[3], LineStyle::new(palette.warning, 0.4, 1.0));
        }
    }
    canvas.put(sketch, &[Pass::SelectedCell]);
}

/// The pieces of a gate that lie over a cell.
fn parts_over(gate: &Gate, shape: &CellShape) -> Vec<[Point; 2]> {
    let along = gate.b - gate.a;
    let meeting = |&([from, to], _): &([Point; 2], _)| {
        let turn = along.cross(to - from);
        (0.0..=1.0)
            .contains(&((from - gate.a).cross(along) / turn))
            .then(|| (from - gate.a).cross(to - from) / turn)
    };
    let mut shares: Vec<f64> =
        shape.sides.iter().filter_map(meeting).map(|share| share.clamp(0.0, 1.0)).chain([0.0, 1.0]).collect();
    shares.sort_by(f64::total_cmp);
    shares.dedup();
    let is_inside = |[from, to]: &[Point; 2]| {
        shape.triangles.iter().any(|corners| polygon::contains(corners, from.midpoint(*to)))
    };
    shares
        .windows(2)
        .map(|pair| [pair[0], pair[1]].map(|share| gate.a.lerp(gate.b, share)))
        .filter(is_inside)
        .collect()
}

//! What is drawn over the scene: the selection and its explanation, the ends, and the labels.

use bevy_egui::egui::{Align2, Color32, FontId, Rect, Stroke, Vec2};

use super::handles;
use super::pen::Pen;
use super::pick::Target;
use crate::geometry::polygon;
use crate::passages::{Gate, Solid, explain};
use crate::scene::view::{Layer, Projection};
use crate::viewer::model::{End, Selection, Survey, Workbench, drawn_height, position_along};
use crate::viewer::ui::Memory;
use crate::viewer::ui::facts::Pair;
use crate::viewer::ui::widgets::figure;

/// How many of the narrowest gates on the path are labelled, and how many if they are violations.
const NARROWEST: usize = 3;
const VIOLATIONS: usize = 12;

pub(super) fn draw(pen: &Pen, bench: &Workbench, hovered: Option<Target>, memory: &mut Memory) {
    let ends = End::BOTH.into_iter().filter_map(|end| pen.lens.project(end.of(bench.scene())?));
    let mut taken: Vec<_> = ends.map(|centre| Rect::from_center_size(centre, Vec2::splat(15.0))).collect();
    // The toolbars and the legend.
    let view = pen.lens.rect;
    taken.extend([view.with_max_y(view.top() + 38.0), view.with_min_y(view.bottom() - 28.0)]);
    for &index in bench.selection.obstacles() {
        obstacle(pen, bench, index, Stroke::new(2.0, pen.palette.selection));
    }
    if let Some(survey) = bench.engine.survey() {
        match bench.selection {
            Selection::Gate(index) => gate(pen, bench, survey, index, &mut taken),
            Selection::Cell(index) => cell(pen, survey, index),
            _ => memory.pair.of(bench).into_iter().for_each(|pair| gap(pen, bench, survey, pair, &mut taken)),
        }
        match hovered {
            Some(Target::Gate(index)) if bench.selection != Selection::Gate(index) => {
                gate(pen, bench, survey, index, &mut taken);
            }
            Some(Target::Obstacle(index)) => {
                obstacle(pen, bench, index, Stroke::new(1.2, pen.palette.selection))
            }
            _ => {}
        }
    }
    probe(pen, bench, memory.plot_probe.or(memory.view_probe), memory.plot_probe.is_some(), &mut taken);
    handles::draw(pen, bench, if let Some(Target::Handle(handle)) = hovered { Some(handle) } else { None });
    if bench.look.shows(Layer::Labels) && bench.look.shows(Layer::Paths) {
        narrowest(pen, bench, &mut taken);
    }
    End::BOTH.into_iter().for_each(|which| end(pen, bench, which, hovered == Some(Target::End(which))));
}

fn obstacle(pen: &Pen, bench: &Workbench, index: usize, stroke: Stroke) {
    let scene = bench.scene();
    let Some(obstacle) = scene.obstacles.get(index) else { return };
    let top = scene.height_of(obstacle).min(bench.look.slice.unwrap_or(drawn_height(scene)));
    let faint = Stroke::new(1.0, stroke.color.gamma_multiply(0.55));
    for ring in obstacle.rings() {
        if pen.lens.camera.projection != Projection::Top {
            pen.ring(ring, 0.0, faint);
            ring.iter()
                .step_by(ring.len().div_ceil(12))
                .for_each(|at| pen.line(at.at(0.0), at.at(top), faint));
        }
        pen.ring(ring, top, stroke);
    }
}

fn solids(pen: &Pen, bench: &Workbench, survey: &Survey, solids: &[Solid], colour: Color32) {
    for index in solids.iter().filter_map(|&solid| survey.obstacle_of(solid)) {
        obstacle(pen, bench, index, Stroke::new(1.6, colour));
    }
}

/// A gate's face, or its line where the face has no height.
fn face(pen: &Pen, survey: &Survey, gate: &Gate, colour: Color32) {
    let Some([a, b, c, d]) = survey.gate_face(gate) else { return };
    pen.fill([[a, b, c], [a, c, d]], colour.gamma_multiply(0.16));
    [[b, c], [c, d], [d, a]].into_iter().for_each(|[from, to]| pen.line(from, to, Stroke::new(1.0, colour)));
    pen.line(a, b, Stroke::new(3.0, colour));
}

/// A gate with its disc, its shadow region, its two sides and what ends it.
fn gate(pen: &Pen, bench: &Workbench, survey: &Survey, index: usize, taken: &mut Vec<Rect>) {
    let Some(gate) = survey.passages.gates().get(index) else { return };
    let (palette, foot) = (pen.palette, survey.slice.unwrap_or(gate.bottom));
    solids(pen, bench, survey, &gate.between, palette.selection);
    solids(pen, bench, survey, gate.blocker.as_slice(), palette.danger);
    for [from, to] in polygon::sides(&explain::shadow_region(survey.scene(), gate).unwrap_or_default()) {
        pen.dashes(from.at(foot), to.at(foot), Stroke::new(1.2, palette.warning));
    }
    pen.disc(gate.middle(), gate.width / 2.0, foot, palette.selection);
    face(pen, survey, gate, palette.strong);
    if let Some(middle) = pen.lens.project(gate.middle().at(foot)) {
        pen.label(middle, figure(gate.width), palette.strong, taken);
    }
}

fn cell(pen: &Pen, survey: &Survey, index: usize) {
    let (passages, level, palette) = (&survey.passages, survey.level(), pen.palette);
    let Some(cell) = passages.cells().get(index) else { return };
    let triangles = passages.cell_triangles().filter(|(owner, _)| *owner == index);
    pen.fill(
        triangles.map(|(_, corners)| corners.map(|at| at.at(level))),
        palette.selection.gamma_multiply(0.22),
    );
    for [from, to] in passages.cell_outline(index) {
        pen.line(from.at(level), to.at(level), Stroke::new(1.2, palette.selection));
    }
    let foot = |&gate: &usize| survey.gate_face(&passages.gates()[gate]);
    for [from, to, ..] in cell.gates.iter().filter_map(foot) {
        pen.line(from, to, Stroke::new(2.5, palette.strong));
    }
    for [from, to, ..] in cell.virtual_sides.iter().filter_map(foot) {
        pen.dashes(from, to, Stroke::new(2.0, palette.warning));
    }
}

/// The gates between two obstacles, or else the disc that would be theirs and what is in it.
fn gap(pen: &Pen, bench: &Workbench, survey: &Survey, (gap, gates): &Pair, taken: &mut Vec<Rect>) {
    let (palette, level) = (pen.palette, survey.level());
    let gates = || gates.iter().map(|&index| &survey.passages.gates()[index]);
    gates().for_each(|gate| face(pen, survey, gate, palette.strong));
    if gap.touching || gates().any(Gate::is_ground) {
        return;
    }
    solids(pen, bench, survey, &gap.blockers[..gap.blockers.len().min(200)], palette.danger);
    pen.disc(gap.a.midpoint(gap.b), gap.width / 2.0, level, palette.danger);
    pen.dashes(gap.a.at(level), gap.b.at(level), Stroke::new(2.0, palette.danger));
    if let Some(middle) = pen.lens.project(gap.a.midpoint(gap.b).at(level)) {
        pen.label(middle, "blocked".into(), palette.danger, taken);
    }
}

/// The place on the selected path that the pointer is on, in the plot or in the view.
fn probe(
    pen: &Pen,
    bench: &Workbench,
    distance: Option<f64>,
    explains: bool,
    taken: &mut Vec<Rect>,
) -> Option<()> {
    let at = position_along(bench.run()?.outcome.path.as_ref()?, distance?);
    if explains {
        let clearance = bench.engine.clearance()?.at(at);
        pen.disc(at.ground(), clearance, at.z, pen.palette.strong);
        pen.label(
            pen.lens.project(at)?,
            format!("clearance {}", figure(clearance)),
            pen.palette.strong,
            taken,
        );
    }
    pen.dot(at, 5.0, pen.palette.strong);
    Some(())
}

fn narrowest(pen: &Pen, bench: &Workbench, taken: &mut Vec<Rect>) -> Option<()> {
    let run = bench.run()?;
    let mut crossings: Vec<_> = run.outcome.path.as_ref()?.crossings.iter().collect();
    crossings.sort_by(|one, other| one.width.total_cmp(&other.width));
    let violations = crossings.partition_point(|crossing| crossing.width < run.settings.min_width);
    crossings.truncate(violations.clamp(NARROWEST, VIOLATIONS));
    let dots = crossings.iter().filter_map(|crossing| pen.lens.project(crossing.at));
    taken.extend(dots.map(|centre| Rect::from_center_size(centre, Vec2::splat(14.0))));
    for (rank, crossing) in crossings.into_iter().enumerate() {
        let (text, colour) = match crossing.width < run.settings.min_width {
            true => (format!("too narrow: {}", figure(crossing.width)), pen.palette.danger),
            false if rank == 0 => {
                (format!("narrowest {}", figure(crossing.width)), pen.palette.run(bench.selected_run))
            }
            false => (figure(crossing.width), pen.palette.run(bench.selected_run)),
        };
        if let Some(anchor) = pen.lens.project(crossing.at) {
            pen.label(anchor, text, colour, taken);
            pen.dot(crossing.at, 4.0, colour);
        }
    }
    Some(())
}

/// A lettered marker, on a plumb line to the ground, with the robot's disc if it has one.
fn end(pen: &Pen, bench: &Workbench, end: End, is_hovered: bool) {
    let (Some(at), palette) = (end.of(bench.scene()), pen.palette) else { return };
    if at.z > 0.0 && pen.lens.camera.projection != Projection::Top {
        pen.dashes(at.ground().at(0.0), at, Stroke::new(1.0, palette.text));
        pen.dot(at.ground().at(0.0), 2.5, palette.text);
    }
    if let Some(run) = bench.run().filter(|run| run.settings.radius > 0.0) {
        pen.disc(at.ground(), run.settings.radius, at.z, palette.run(bench.selected_run));
    }
    let is_lit = is_hovered || bench.selection == Selection::End(end);
    pen.dot(at, if is_lit { 10.5 } else { 9.0 }, if is_lit { palette.selection } else { palette.strong });
    if let Some(centre) = pen.lens.project(at) {
        // Twice, since the font has no bold.
        for nudge in [-0.3, 0.3] {
            let (place, font) = (centre + Vec2::new(nudge, 0.0), FontId::monospace(12.5));
            pen.painter.text(place, Align2::CENTER_CENTER, &end.label()[..1], font, palette.backdrop);
        }
    }
}

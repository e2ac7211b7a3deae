//! The ground, the cells, the obstacles and the gates.

use bevy::prelude::*;

use super::sketch::{Pen, Sketch, tint};
use super::{Canvas, Pass, Same, changed, local_space};
use crate::geometry::Point;
use crate::scene::view::{Layer, Projection};
use crate::viewer::model::{Survey, Workbench};
use crate::viewer::theme::{Palette, Theme};

/// The way to the light, on the ground.
const LIGHT: Point = Point::new(-0.8, -0.6);

#[derive(PartialEq)]
pub(super) struct Inputs {
    survey: Option<Same<Survey>>,
    theme: Theme,
    cells: bool,
    from_above: bool,
}

pub(super) fn draw(
    bench: NonSend<Workbench>,
    mut canvas: Canvas,
    mut last: Local<Option<Inputs>>,
    mut entities: Local<Vec<Entity>>,
) {
    let (look, survey) = (&bench.look, bench.engine.survey());
    let (cells, from_above) = (look.shows(Layer::Cells), look.projection == Projection::Top);
    if !changed(&mut last, Inputs { survey: survey.cloned().map(Same), theme: look.theme, cells, from_above })
    {
        return;
    }
    canvas.erase(&mut entities);
    let Some(survey) = survey else { return };
    let weight = stroke_weight(survey, 1.0);
    let artist = Artist { survey, palette: bench.palette(), cells, from_above, weight };
    for pass in [Pass::Ground, Pass::Solids, Pass::Outlines, Pass::Cut, Pass::Gates, Pass::MidAirGates] {
        let mut sketch = Sketch::new(local_space(&bench));
        match pass {
            Pass::Ground => artist.ground(&mut sketch),
            Pass::Solids => artist.solids(&mut sketch),
            Pass::Outlines => artist.outlines(&mut sketch),
            Pass::Cut => artist.cut(&mut sketch),
            _ => artist.gates(&mut sketch, pass == Pass::Gates),
        }
        canvas.put(sketch, &[pass], &mut entities);
    }
}

/// Strokes thin out as the view fills up, when it is `zoom` times nearer than one of the whole scene.
pub(super) fn stroke_weight(survey: &Survey, zoom: f32) -> f32 {
    (150.0 * zoom * zoom / survey.ground_gates.max(1) as f32).powf(0.25).clamp(0.45, 1.0)
}

struct Artist<'a> {
    survey: &'a Survey,
    palette: &'a Palette,
    cells: bool,
    /// Upright faces cannot be seen from above, and are left out.
    from_above: bool,
    weight: f32,
}

impl Artist<'_> {
    fn ground(&self, sketch: &mut Sketch) {
        let corners = self.survey.world.bounds.corners().map(|corner| corner.at(0.0));
        sketch.face(corners, [tint(self.palette.ground, 1.0); 4]);
        if self.survey.slice.is_none() {
            self.cells(sketch, 1.0);
        }
        self.frame(sketch, 0.0, Pen::new(self.palette.weak, 0.7, 1.2));
    }

    fn cells(&self, sketch: &mut Sketch, opacity: f32) {
        let (colours, level) = (self.survey.cell_colours(), self.survey.level());
        for (cell, corners) in self.survey.passages.cell_triangles().filter(|_| self.cells) {
            let colour = self.palette.cells[usize::from(colours[cell])];
            sketch.face(corners.map(|corner| corner.at(level)), [tint(colour, opacity); 3]);
        }
    }

    fn frame(&self, sketch: &mut Sketch, height: f64, pen: Pen) {
        let [a, b, c, d] = self.survey.world.bounds.corners().map(|corner| corner.at(height));
        sketch.polyline(&[a, b, c, d, a], pen);
    }

    /// The plane of the slice, or else the floor and ceiling of the altitude band.
    fn cut(&self, sketch: &mut Sketch) {
        if let Some(height) = self.survey.slice {
            self.cells(sketch, 0.92);
            self.frame(sketch, height, Pen::new(self.palette.text, 0.8, 1.2));
        } else if let Some((floor, ceiling)) = self.survey.world.altitude.filter(|_| !self.from_above) {
            let pen = Pen::new(self.palette.weak, 0.18 * self.palette.veil, 1.0);
            self.frame(sketch, ceiling, pen);
            if floor > 0.0 {
                self.frame(sketch, floor, pen);
            }
            for corner in self.survey.world.bounds.corners() {
                sketch.line(corner.at(0.0), corner.at(ceiling), pen);
            }
        }
    }

    fn solids(&self, sketch: &mut Sketch) {
        let (relief, palette) = (&self.survey.relief, self.palette);
        for roof in &relief.roofs {
            // Roofs that a path can pass over fade toward the ground.
            let share = if roof.height >= relief.cap { 1.0 } else { 0.4 + 0.35 * roof.height / relief.cap };
            let colour = tint(palette.ground.lerp_to_gamma(palette.roof, share as f32), 1.0);
            sketch.face(roof.corners.map(|corner| corner.at(roof.height.min(relief.cap))), [colour; 3]);
        }
        for wall in relief.walls.iter().filter(|wall| wall.bottom < relief.cap && !self.from_above) {
            let lit = 0.3 - 0.3 * (wall.to - wall.from).unit().left().dot(LIGHT) as f32;
            let head = palette.shade.lerp_to_gamma(palette.roof, lit);
            let (head, foot) = (tint(head, 1.0), tint(head.lerp_to_gamma(palette.ground, 0.3), 1.0));
            sketch.face(wall.corners(wall.bottom, wall.top.min(relief.cap)), [foot, foot, head, head]);
        }
    }

    fn outlines(&self, sketch: &mut Sketch) {
        let (relief, colour) = (&self.survey.relief, self.palette.outline);
        let rim = Pen::new(colour, 0.7 * self.weight, self.weight);
        let is_sparse = relief.walls.len() < 500 && !self.from_above;
        let shows_excess = is_sparse && self.survey.world.is_spatial() && self.survey.slice.is_none();
        for wall in relief.walls.iter().filter(|wall| wall.bottom < relief.cap) {
            let [foot, _, far, near] = wall.corners(wall.bottom, wall.top.min(relief.cap));
            sketch.line(near, far, rim);
            if is_sparse {
                sketch.line(
                    foot,
                    near,
                    Pen::new(self.palette.shade.lerp_to_gamma(self.palette.roof, 0.4), 0.8, 1.0),
                );
            }
            // What stands above the ceiling blocks nothing more, so it is only hinted at.
            if shows_excess && wall.top > relief.cap && wall.top.is_finite() {
                let corners = wall.corners(relief.cap, wall.top);
                sketch.face(corners, [tint(self.palette.roof, 0.02 * self.palette.veil.powi(2)); 4]);
                sketch.line(corners[2], corners[3], Pen::new(colour, 0.05 * self.palette.veil, 1.0));
            }
        }
    }

    /// A ground gate is a solid line with a curtain that fades upward; a mid-air gate is a dashed line at its foot.
    fn gates(&self, sketch: &mut Sketch, on_ground: bool) {
        let (survey, weight) = (self.survey, self.weight);
        let mut lines = Vec::new();
        for gate in survey.passages.gates().iter().filter(|gate| gate.is_ground() == on_ground) {
            let Some(face) = survey.gate_face(gate) else { continue };
            let colour = self.palette.width(survey.width_share(gate.width));
            if !self.from_above && survey.slice.is_none() {
                let (foot, head) = if on_ground { (0.14, 0.01) } else { (0.05, 0.01) };
                let [foot, head] =
                    [foot, head].map(|opacity| tint(colour, opacity * weight * self.palette.veil));
                sketch.face(face, [foot, foot, head, head]);
            }
            let pen = match on_ground {
                true => Pen::new(colour, 0.9, 1.7 * weight),
                false => Pen::new(colour, 0.7 * weight, 1.2 * weight).dashed(7.0),
            };
            lines.push((face[0], face[1], pen));
        }
        lines.into_iter().for_each(|(from, to, pen)| sketch.line(from, to, pen));
    }
}

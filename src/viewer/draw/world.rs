//! The ground, the cells, and obstacles that stand on the ground.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass};
use crate::geometry::{Point, Position};
use crate::prisms::Prisms;
use crate::scene::view::{Layer, Projection};
use crate::viewer::model::document::Document;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::bodies::Bodies;
use crate::viewer::model::view::look::{Layers, Viewpoint};
use crate::viewer::theme::{Palette, Theme};

/// The way to the light, on the ground.
const LIGHT: Point = Point::new(-0.8, -0.6);

pub(super) fn draw(
    scenery: Option<Res<Scenery>>,
    (theme, layers, viewpoint): (Res<Theme>, Res<Layers>, Res<Viewpoint>),
    (document, bodies): (Res<Document>, Option<Res<Bodies>>),
    mut canvas: Canvas,
) {
    canvas.clear();
    let Some(scenery) = scenery.as_deref() else { return };
    let (cells, from_above) = (layers.shows(Layer::Cells), viewpoint.projection() == Projection::Top);
    let weight = stroke_weight(scenery, 1.0);
    let artist = Artist { scenery, palette: theme.palette(), cells, from_above, weight };
    let border = LineStyle::new(artist.palette.weak, 0.7, 1.2);
    for pass in [Pass::Ground, Pass::Border, Pass::Solids, Pass::Outlines, Pass::Cut] {
        let mut sketch = canvas.sketch();
        match pass {
            Pass::Ground => artist.ground(&mut sketch),
            Pass::Border => sketch.outline(&artist.corners(scenery.world().ground), border),
            Pass::Solids | Pass::Outlines if bodies.is_some() => {}
            Pass::Solids => {
                artist.solids(&mut sketch);
                artist.unknown(&mut sketch, &document.scene().unseen.0);
            }
            Pass::Outlines => artist.outlines(&mut sketch),
            _ => artist.cut(&mut sketch),
        }
        canvas.put(sketch, &[pass]);
    }
}

/// Strokes thin out as the view fills up, when it is `zoom` times nearer than one of the whole scene.
pub(super) fn stroke_weight(scenery: &Scenery, zoom: f32) -> f32 {
    (150.0 * zoom * zoom / scenery.ground_gates.max(1) as f32).powf(0.25).clamp(0.45, 1.0)
}

struct Artist<'a> {
    scenery: &'a Scenery,
    palette: &'a Palette,
    cells: bool,
    /// Upright faces cannot be seen from above, and are left out.
    from_above: bool,
    weight: f32,
}

impl Artist<'_> {
    fn ground(&self, sketch: &mut Sketch) {
        let world = self.scenery.world();
        // It would be taken for a floor.
        if world.bottomless && world.ground_robot.is_some() {
            return;
        }
        sketch.face(self.corners(world.ground), [tint(self.palette.ground, 1.0); 4]);
        if self.scenery.slice.is_none() {
            self.cells(sketch, 1.0);
        }
    }

    fn cells(&self, sketch: &mut Sketch, opacity: f32) {
        let (colours, level) = (self.scenery.cell_colours(), self.scenery.level());
        for (cell, corners) in
            self.scenery.passages.prisms().filter(|_| self.cells).into_iter().flat_map(Prisms::cell_triangles)
        {
            let colour = self.palette.cells[usize::from(colours[cell])];
            sketch.face(corners.map(|corner| corner.at(level)), [tint(colour, opacity); 3]);
        }
    }

    fn corners(&self, height: f64) -> [Position; 4] {
        self.scenery.world().bounds.corners().map(|corner| corner.at(height))
    }

    /// The plane of the slice, or else the floor and ceiling of the altitude band.
    fn cut(&self, sketch: &mut Sketch) {
        if let Some(height) = self.scenery.slice {
            self.cells(sketch, 0.92);
            sketch.outline(&self.corners(height), LineStyle::new(self.palette.text, 0.8, 1.2));
        } else if let Some((floor, ceiling)) =
            self.scenery.world().altitude.filter(|_| !self.from_above && self.scenery.world().is_flown())
        {
            let style = LineStyle::new(self.palette.weak, 0.1 * self.palette.veil, 1.0);
            sketch.outline(&self.corners(ceiling), style);
            let ground = self.scenery.world().ground;
            if floor > ground {
                sketch.outline(&self.corners(floor), style);
            }
            for corner in self.scenery.world().bounds.corners() {
                sketch.line(corner.at(ground), corner.at(ceiling), style);
            }
        }
    }

    fn solids(&self, sketch: &mut Sketch) {
        let (solid, palette) = (&self.scenery.obstacles, self.palette);
        for roof in &solid.roofs {
            // Roofs that a path can pass over fade toward the ground.
            let share = if roof.height >= solid.cap { 1.0 } else { 0.4 + 0.35 * roof.height / solid.cap };
            let colour = tint(palette.ground.lerp_to_gamma(palette.roof, share as f32), 1.0);
            sketch.face(roof.corners.map(|corner| corner.at(roof.height.min(solid.cap))), [colour; 3]);
        }
        for (_, corners) in solid.walls_below_cap().filter(|_| !self.from_above) {
            let lit = 0.3 - 0.3 * (corners[1] - corners[0]).ground().unit().left().dot(LIGHT) as f32;
            let head = palette.shade.lerp_to_gamma(palette.roof, lit);
            let (head, foot) = (tint(head, 1.0), tint(head.lerp_to_gamma(palette.ground, 0.3), 1.0));
            sketch.face(corners, [foot, foot, head, head]);
        }
    }

    /// It is blocked like a wall, so it is painted on the roofs.
    fn unknown(&self, sketch: &mut Sketch, patches: &[[Point; 4]]) {
        let (bounds, height) = (self.scenery.world().bounds, 1.02 * self.scenery.obstacles.cap);
        for patch in patches {
            sketch.face(
                patch.map(|corner| bounds.clamp(corner).at(height)),
                [tint(self.palette.unknown, 1.0); 4],
            );
        }
    }

    fn outlines(&self, sketch: &mut Sketch) {
        let (solid, colour) = (&self.scenery.obstacles, self.palette.outline);
        let rim = LineStyle::new(colour, 0.7 * self.weight, self.weight);
        let is_sparse = solid.walls.len() < 500 && !self.from_above;
        for (_, [foot, _, far, near]) in solid.walls_below_cap() {
            sketch.line(near, far, rim);
            if is_sparse {
                sketch.line(
                    foot,
                    near,
                    LineStyle::new(self.palette.shade.lerp_to_gamma(self.palette.roof, 0.4), 0.8, 1.0),
                );
            }
        }
    }
}

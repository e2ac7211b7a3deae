//! Gates: lines in the plane and on floors, translucent walls between prisms, and rings in a volume.

use bevy::prelude::*;
use bevy_egui::egui::Color32;

use super::sketch::{LineStyle, Sketch, tint};
use super::world::stroke_weight;
use super::{Canvas, Pass};
use crate::gate::Gate;
use crate::geometry::Position;
use crate::scene::view::Projection;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::scenery::floors::Reached;
use crate::viewer::model::view::look::{Slice, Viewpoint, is_mid_air};
use crate::viewer::theme::{Palette, Theme};

pub(super) struct GateArtist<'a> {
    scenery: &'a Scenery,
    palette: &'a Palette,
    /// Walls cannot be seen from above, and a gate in the plane or in a slice has no height to show.
    shows_walls: bool,
    cut: f64,
    /// How strongly rings are drawn. A few or small ones are the picture, and a tangle is its background.
    ring_share: f32,
}

impl<'a> GateArtist<'a> {
    pub fn new(scenery: &'a Scenery, palette: &'a Palette, viewpoint: Viewpoint, slice: Slice) -> Self {
        let shows_walls = viewpoint.projection() != Projection::Top && scenery.scene().is_flown();
        let total_width: f64 = scenery.widths.iter().sum();
        let ring_share = (1.5 * scenery.world().bounds.diagonal() / total_width).min(1.0) as f32;
        Self { scenery, palette, shows_walls, cut: slice.0.unwrap_or(f64::INFINITY), ring_share }
    }

    pub fn colour_of(&self, gate: &Gate) -> Color32 {
        self.palette.width(self.scenery.width_share(gate.width))
    }

    fn outline(&self, gate: &Gate) -> Option<Vec<Position>> {
        (gate.centre(f64::MIN).z <= self.cut).then(|| self.scenery.gate_outline(gate))?
    }

    /// One of many. `weight` falls from 1 as they crowd.
    fn quiet(&self, gate: &Gate, weight: f32, sketch: &mut Sketch) {
        let (Some(corners), colour) = (self.outline(gate), self.colour_of(gate)) else { return };
        let veil = self.palette.veil;
        if gate.ring().is_some() {
            let share = self.ring_share;
            sketch.polygon(&corners, tint(colour, 0.05 * share * veil));
            return sketch.outline(
                &corners,
                LineStyle::new(colour, (0.8 * share.powf(0.8) * veil).clamp(0.04, 0.9), 1.0 + 0.5 * share),
            );
        }
        if gate.floor().is_some() {
            return sketch.polyline(&corners, LineStyle::new(colour, 0.55 * veil.sqrt(), 1.2 * weight));
        }
        if let (true, &[a, b, c, d]) = (self.shows_walls, &corners[..]) {
            let share = (12.0 / self.scenery.ground_gates.max(1) as f32).sqrt().clamp(0.2, 1.0);
            sketch.face([a, b, c, d], [tint(colour, 0.045 * share * veil.powf(1.8)); 4]);
            sketch.line(d, c, LineStyle::new(colour, 0.2 * share * veil, 1.0));
        }
        let strength = if self.shows_walls { 0.45 * veil.sqrt() } else { 0.9 };
        let style = match gate.is_ground() {
            true => LineStyle::new(colour, strength, if self.shows_walls { 1.2 } else { 1.7 } * weight),
            false => LineStyle::new(colour, 0.8 * strength * weight, 1.2 * weight).dashed(7.0),
        };
        sketch.line(corners[0], corners[1], style);
    }

    /// One that a path crosses at `at`.
    pub fn bold(&self, gate: &Gate, at: Position, colour: Color32, sketch: &mut Sketch) {
        let Some(mut corners) = self.outline(gate) else { return };
        if let Some(ring) = gate.ring() {
            // An opening can be far larger than its ring, so a path may cross it elsewhere.
            let aside = ring.centre.distance(at);
            if aside > gate.width / 2.0 {
                let rim = ring.centre.lerp(at, gate.width / 2.0 / aside);
                sketch.line(rim, at, LineStyle::new(colour, 0.8, 1.2).dashed(5.0));
            }
            sketch.polygon(&corners, tint(colour, 0.16 * self.palette.veil));
            sketch.outline(&corners, LineStyle::new(colour, 1.0, 3.0));
        } else if gate.floor().is_some() {
            sketch.polyline(&corners, LineStyle::new(colour, 1.0, 2.6));
        } else if self.shows_walls {
            // A sealed gate can be crossed below its foot.
            corners[..2].iter_mut().for_each(|foot| foot.z = foot.z.min(at.z));
            sketch.polygon(&corners, tint(colour, 0.14 * self.palette.veil.powf(1.2)));
            sketch.outline(&corners, LineStyle::new(colour, 0.75, 1.3));
        } else {
            let style = LineStyle::new(colour, 1.0, 3.4);
            sketch.line(corners[0], corners[1], if gate.is_ground() { style } else { style.dashed(7.0) });
        }
    }
}

pub(super) fn draw(
    (scenery, reached): (Option<Res<Scenery>>, Res<Reached>),
    (theme, viewpoint, slice): (Res<Theme>, Res<Viewpoint>, Res<Slice>),
    mut canvas: Canvas,
) {
    canvas.clear();
    let Some(scenery) = scenery.as_deref() else { return };
    let (artist, weight) =
        (GateArtist::new(scenery, theme.palette(), *viewpoint, *slice), stroke_weight(scenery, 1.0));
    let (mut usual, mut mid_air) = (canvas.sketch(), canvas.sketch());
    for (_, gate) in scenery.passages.gates().iter().enumerate().filter(|&(index, _)| reached.has_gate(index))
    {
        artist.quiet(gate, weight, if is_mid_air(gate) { &mut mid_air } else { &mut usual });
    }
    canvas.put(usual, &[Pass::Gates]);
    canvas.put(mid_air, &[Pass::MidAirGates]);
}

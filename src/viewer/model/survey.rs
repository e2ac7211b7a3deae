//! The gates, cells and solid that are on show: those of the whole world, or of one layer of it.

use std::sync::{Arc, OnceLock};

use super::{Relief, drawn_height};
use crate::error::Result;
use crate::geometry::Position;
use crate::passages::explain::{self, Gap};
use crate::passages::{Gate, Passages, Solid};
use crate::scene::{Detection, Scene};

pub(in crate::viewer) struct Survey {
    /// The world that was surveyed. Its ends and runs may be out of date.
    pub world: Arc<Scene>,
    pub detection: Detection,
    pub slice: Option<f64>,
    /// Those of the layer, when there is a slice.
    pub passages: Arc<Passages>,
    pub relief: Relief,
    /// Every gate's width, ascending.
    pub widths: Vec<f64>,
    pub ground_gates: usize,
    /// The planar scene of the slice, and each of its obstacles' index in the world.
    layer: Option<(Scene, Vec<usize>)>,
    cell_colours: OnceLock<Vec<u8>>,
}

impl Survey {
    pub(super) fn new(
        world: Arc<Scene>,
        whole: Arc<Passages>,
        detection: Detection,
        slice: Option<f64>,
    ) -> Result<Self> {
        let relief = Relief::new(&whole, slice.unwrap_or(drawn_height(&world)));
        let layer = slice.map(|height| world.layer(height));
        let passages = match &layer {
            Some((layer, _)) => Arc::new(Passages::new(layer, detection)?),
            None => whole,
        };
        let mut widths: Vec<f64> = passages.gates().iter().map(|gate| gate.width).collect();
        widths.sort_by(f64::total_cmp);
        let ground_gates = passages.gates().iter().filter(|gate| gate.is_ground()).count();
        let cell_colours = OnceLock::new();
        Ok(Self { world, detection, slice, passages, relief, widths, ground_gates, layer, cell_colours })
    }

    /// The scene whose gates these are.
    pub fn scene(&self) -> &Scene {
        self.layer.as_ref().map_or(&self.world, |(layer, _)| layer)
    }

    /// The height at which the cells lie.
    pub fn level(&self) -> f64 {
        self.slice.unwrap_or(0.0)
    }

    /// The widths at the ends of the colour scale. The few widest gates would otherwise take most of it.
    pub fn width_scale(&self) -> (f64, f64) {
        let at = |share: usize| self.widths.get(self.widths.len() * share / 100).copied().unwrap_or(0.0);
        (at(0), at(90))
    }

    pub fn width_share(&self, width: f64) -> f64 {
        let (narrow, wide) = self.width_scale();
        if wide > narrow { (width - narrow) / (wide - narrow) } else { 0.0 }
    }

    /// A gate as drawn: its foot from `a` to `b`, then its head from `b` to `a`. `None` if it lies wholly
    /// above the ceiling, where no path can meet it.
    pub fn gate_face(&self, gate: &Gate) -> Option<[Position; 4]> {
        let (bottom, top) = match self.slice {
            Some(height) => (height, height),
            None => (gate.bottom, gate.top.min(self.relief.cap)),
        };
        (bottom <= top).then(|| [gate.a.at(bottom), gate.b.at(bottom), gate.b.at(top), gate.a.at(top)])
    }

    /// The index in the world of a gate's side or blocker; `None` for a wall.
    pub fn obstacle_of(&self, solid: Solid) -> Option<usize> {
        match solid {
            Solid::Obstacle(index) => Some(self.layer.as_ref().map_or(index, |(_, old)| old[index])),
            Solid::Wall => None,
        }
    }

    pub fn name_of(&self, solid: Solid) -> String {
        self.obstacle_of(solid).map_or("a wall".into(), |index| self.world.obstacles[index].label(index))
    }

    /// What lies between two obstacles of the world, and the gates that join them. `None` if either is not here.
    pub fn between(&self, pair: [usize; 2]) -> Option<(Gap, Vec<usize>)> {
        let [one, other] = pair.map(|index| match &self.layer {
            Some((_, old)) => old.iter().position(|&kept| kept == index),
            None => (index < self.world.obstacles.len()).then_some(index),
        });
        let (one, other) = (one?, other?);
        let joins =
            |gate: &Gate| [one, other].iter().all(|&side| gate.between.contains(&Solid::Obstacle(side)));
        let gates = self.passages.gates().iter().enumerate().filter(|(_, gate)| joins(gate));
        Some((explain::between(self.scene(), one, other), gates.map(|(index, _)| index).collect()))
    }

    /// A number for each cell that differs from its neighbours'.
    pub fn cell_colours(&self) -> &[u8] {
        self.cell_colours.get_or_init(|| {
            let mut beside_gate = vec![0u32; self.passages.gates().len()];
            let cells = self.passages.cells().iter().enumerate();
            let colours = cells.map(|(index, cell)| {
                let taken = cell.gates.iter().fold(0, |taken, &gate| taken | beside_gate[gate]);
                let mut choices = (index..index + 6).map(|choice| (choice % 6) as u8);
                let colour = choices.find(|choice| taken & 1 << choice == 0).unwrap_or(0);
                cell.gates.iter().for_each(|&gate| beside_gate[gate] |= 1 << colour);
                colour
            });
            colours.collect()
        })
    }
}

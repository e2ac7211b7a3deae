//! A ground robot's floors, for drawing them and picking them, and which of them it gets to.

use bevy::prelude::*;

use super::Scenery;
use super::surface::ray_meets;
use crate::floors::Floors;
use crate::gate::Solid;
use crate::geometry::Position;
use crate::viewer::camera::Ray;
use crate::viewer::model::document::Document;
use crate::viewer::model::view::focus::Focus;

/// It is empty unless the robot drives.
#[derive(Default)]
pub(in crate::viewer) struct FloorMesh {
    /// Each with its cell.
    pub faces: Vec<(usize, [Position; 3])>,
    pub rims: Vec<Rim>,
}

/// A line at which a floor ends.
pub(in crate::viewer) struct Rim {
    pub cell: usize,
    pub line: Vec<Position>,
    pub is_drop: bool,
}

#[derive(Clone, Copy)]
pub(in crate::viewer) struct FloorHit {
    pub at: Position,
    pub cell: usize,
    pub distance: f64,
}

impl FloorMesh {
    pub(super) fn new(floors: &Floors) -> Self {
        let mut faces = Vec::new();
        for triangle in floors.mesh().triangles() {
            crate::interrupt::checkpoint();
            let Some(cell) = floors.cells.of(triangle) else { continue };
            for corners in floors.surface_of(triangle) {
                faces.extend(corners[1..].windows(2).map(|pair| (cell, [corners[0], pair[0], pair[1]])));
            }
        }
        let rims = floors.border().filter_map(|(edge, line, solid)| {
            Some(Rim { cell: floors.cells.of(edge.triangle())?, line, is_drop: solid == Solid::Drop })
        });
        Self { faces, rims: rims.collect() }
    }

    /// The floors that a ray meets at or below the height `cut`, the nearest first.
    pub fn hits(&self, ray: &Ray, cut: f64) -> Vec<FloorHit> {
        let hit = |&(cell, corners): &(usize, [Position; 3])| {
            let distance = ray_meets(ray, corners.map(Position::vector))?;
            Some(FloorHit { at: ray.at(distance), cell, distance }).filter(|hit| hit.at.z <= cut)
        };
        let mut hits: Vec<_> = self.faces.iter().filter_map(hit).collect();
        hits.sort_by(|one, other| one.distance.total_cmp(&other.distance));
        // A ray through an edge meets both of its faces.
        hits.dedup_by(|far, near| far.distance - near.distance <= 1e-6 * near.distance);
        hits
    }
}

/// The cells of the floors that the focused robot gets to from the start, and the gates round them.
#[derive(Resource, Default, PartialEq)]
pub(in crate::viewer) struct Reached {
    cells: Vec<bool>,
    gates: Vec<bool>,
}

impl Reached {
    pub fn has_cell(&self, cell: usize) -> bool {
        self.cells.get(cell) == Some(&true)
    }

    /// Where nothing drives, it has them all.
    pub fn has_gate(&self, gate: usize) -> bool {
        self.gates.get(gate) != Some(&false)
    }
}

pub(super) fn follow_start(
    scenery: Option<Res<Scenery>>,
    (document, focus): (Res<Document>, Res<Focus>),
    mut reached: ResMut<Reached>,
) {
    let (scene, passages) = (document.scene(), scenery.as_ref().map(|scenery| &scenery.whole));
    let found = passages.zip(scene.start).and_then(|(passages, start)| {
        let cells = passages.floors()?.cells_reached(start, focus.radius(scene).unwrap_or(0.0));
        let mut gates = vec![false; passages.gates().len()];
        let own = passages.cells().iter().zip(&cells).filter(|(_, is_reached)| **is_reached);
        own.flat_map(|(cell, _)| &cell.gates).for_each(|&gate| gates[gate] = true);
        Some(Reached { cells, gates })
    });
    reached.set_if_neq(found.unwrap_or_default());
}

//! The gates of a [layered](Mesh::layered) mesh, which is all free ground.

use std::collections::VecDeque;

use super::{Roof, Terrain};
use crate::gate::Gate;
use crate::geometry::mesh::{Edge, Mesh, Vertex};
use crate::geometry::predicates::side;
use crate::prisms::detect;

impl Terrain {
    /// The terrain in which each gate is an edge, and those gates.
    pub fn with_gates_on(mesh: Mesh) -> (Self, Vec<Gate>) {
        let roofs = mesh.per_triangle(Roof { height: 0.0, obstacle: 0 });
        let mut terrain = Self { mesh, roofs, gate_edges: Vec::new() };
        terrain.break_fans();
        let found = detect::fast(&terrain);
        let (ends, _) = terrain.with_feet(&found);
        // The detector compares positions, so a rare candidate has its ends on different floors.
        let joined = found.into_iter().zip(ends).filter(|&(_, ends)| terrain.mesh.force_edge(ends));
        let (mut gates, mut is_gate) = (Vec::new(), Vec::new());
        for ((gate, _), ends) in joined.collect::<Vec<_>>() {
            let edge = terrain.mesh.edge_between(ends);
            let Some((edge, twin)) = edge.and_then(|edge| Some((edge, terrain.mesh.twin(edge)?))) else {
                continue;
            };
            is_gate.resize(4 * terrain.roofs.len(), false);
            if !std::mem::replace(&mut is_gate[edge.min(twin)], true) {
                terrain.gate_edges.extend([edge, twin].map(|edge| (edge, gates.len() as u32)));
                gates.push(gate);
            }
        }
        (terrain, gates)
    }
}

impl Mesh {
    /// Makes an edge of the line between two vertices by Sloan's flips. False if it leaves the mesh on the way.
    fn force_edge(&mut self, ends @ [from, to]: [Vertex; 2]) -> bool {
        if self.edge_between(ends).is_some() {
            return true;
        }
        let line = ends.map(|end| self.point(end));
        let crosses = |mesh: &Self, edge: Edge| {
            let [right, left] = mesh.segment(edge).map(|end| side(line[0], line[1], end));
            right < 0.0 && left > 0.0
        };
        let (mut exit, mut crossed) =
            (self.fan(from).map(Edge::next).find(|&edge| crosses(self, edge)), VecDeque::new());
        loop {
            let Some(entry) = exit.and_then(|exit| self.twin(exit)) else { return false };
            let [left, right] = self.segment(entry);
            if side(right, left, line[1]) >= 0.0 {
                return false;
            }
            crossed.push_back(self.ends(entry));
            if self.apex(entry) == to {
                break;
            }
            exit = [entry.next(), entry.previous()].into_iter().find(|&edge| crosses(self, edge));
        }
        while let Some(ends) = crossed.pop_front() {
            let Some((edge, twin)) = self.edge_between(ends).and_then(|edge| Some((edge, self.twin(edge)?)))
            else {
                return false;
            };
            let ([one, other], [near, far]) =
                (self.segment(edge), [edge, twin].map(|edge| self.point(self.apex(edge))));
            if side(near, far, one) < 0.0 && side(near, far, other) > 0.0 {
                self.flip(edge, twin);
                crossed.extend(
                    [twin, edge.next()].into_iter().find(|&new| crosses(self, new)).map(|new| self.ends(new)),
                );
            } else {
                crossed.push_back(ends);
            }
        }
        true
    }
}

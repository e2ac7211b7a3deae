//! Gates and cells as lines that lie on the floors, and the cells that a robot gets to.

use super::Floors;
use crate::gate::Gate;
use crate::geometry::Position;
use crate::geometry::mesh::Edge;
use crate::prisms::cells::Regions;

impl Floors {
    /// From `a` to `b`, with a corner wherever the floor bends or steps.
    pub fn gate_line(&self, gate: &Gate) -> Vec<Position> {
        // From the middle, since the ends are on the very edge of the floor.
        let middle = gate.centre(0.0);
        let [mut line, rest] = gate.ends().map(|end| self.laid(vec![middle, end.at(middle.z)]));
        line.reverse();
        line.extend(&rest[1..]);
        line
    }

    /// The walls, drops and gates round the cells that are wanted, each with its cell on its left.
    pub fn cell_sides(&self, is_wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = Vec<Position>> {
        let is_side = move |&edge: &Edge| {
            self.cells.of(edge.triangle()).is_some_and(&is_wanted)
                && (self.mesh().twin(edge).is_none() || self.navmesh.space.gate_on(edge).is_some())
        };
        self.mesh().edges().filter(is_side).map(|edge| {
            let [from, to] = self.mesh().segment(edge);
            self.laid_from(self.spot_in(edge.triangle(), from), [to])
        })
    }

    /// For each cell that is not one of these, whether it lies over one.
    pub fn cells_over(&self, cells: &[bool]) -> Vec<bool> {
        let mut over = vec![false; self.cells.count];
        for triangle in self.mesh().triangles() {
            let Some(cell) = self.cells.of(triangle).filter(|&cell| !cells[cell] && !over[cell]) else {
                continue;
            };
            let [a, b, c] = self.mesh().corners(triangle);
            let middle = self.spot_in(triangle, a.lerp(b.midpoint(c), 2.0 / 3.0)).at;
            over[cell] = self.spots_between(middle.ground(), [f64::MIN, middle.z]).any(|spot| {
                spot.at.z < middle.z && self.cells.of(spot.triangle).is_some_and(|own| cells[own])
            });
        }
        over
    }

    /// For each cell, whether a robot of this radius fits through the gates between `start` and it.
    pub fn cells_reached(&self, start: Position, radius: f64) -> Vec<bool> {
        let (space, least) = (&self.navmesh.space, 2.0 * self.navmesh.tolerances.circle(radius));
        let is_open = |edge| space.gate_on(edge).is_none_or(|gate| space.gates[gate as usize].width > least);
        let (parts, mut reached) = (Regions::flood(space, 0.0, is_open), vec![false; self.cells.count]);
        let own = self.spot(start).and_then(|spot| parts.of(spot.triangle));
        let joined = self.mesh().triangles().filter(|&triangle| own.is_some() && parts.of(triangle) == own);
        joined.filter_map(|triangle| self.cells.of(triangle)).for_each(|cell| reached[cell] = true);
        reached
    }
}

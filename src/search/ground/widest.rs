//! How wide the widest path between two cells is, with no search.

use std::cmp::Reverse;

use crate::geometry::mesh::Edge;
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::GatedMesh;

/// Kruskal's maximum spanning forest of the cells, kept as its union-find links. A link is never wider than those
/// below it, and a chain of them is at most logarithmic in length.
pub(super) struct WidestPaths {
    /// By cell.
    links: Vec<Link>,
}

/// A cell's parent, and the gate that joined them. A root has a negative width.
#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    gate: u32,
    width: f64,
}

/// A gate between two cells.
pub(super) struct Door {
    pub gate: u32,
    pub width: f64,
    pub cells: [usize; 2],
}

impl WidestPaths {
    /// With the doors that are in the forest and those that are not, both widest first.
    pub fn new(space: &GatedMesh, cells: &Regions) -> (Self, [Vec<Door>; 2]) {
        let mesh = &space.terrain.mesh;
        let door = |(edge, gate): (Edge, u32)| {
            let [one, other] = [cells.of(edge.triangle())?, cells.of(mesh.twin(edge)?.triangle())?];
            (one < other).then_some(Door {
                gate,
                width: space.gates[gate as usize].width,
                cells: [one, other],
            })
        };
        let mut doors: Vec<_> = space.gate_edges().filter_map(door).collect();
        doors.sort_unstable_by_key(|door| Reverse(door.width.to_bits()));
        let mut links = vec![Link { parent: 0, gate: 0, width: -1.0 }; cells.count];
        let mut sizes = vec![1u32; cells.count];
        let joins = |door: &Door| {
            let mut roots = door.cells.map(|mut cell| {
                while links[cell].width >= 0.0 {
                    cell = links[cell].parent as usize;
                }
                cell
            });
            roots.sort_by_key(|&root| sizes[root]);
            let [smaller, larger] = roots;
            if smaller != larger {
                links[smaller] = Link { parent: larger as u32, gate: door.gate, width: door.width };
                sizes[larger] += sizes[smaller];
            }
            smaller != larger
        };
        let doors = doors.into_iter().partition(joins).into();
        (Self { links }, doors)
    }

    /// The narrowest gate of the widest path, and its width: infinite within one cell, and 0 if there is no path.
    pub fn between(&self, mut one: usize, mut other: usize) -> (Option<usize>, f64) {
        let mut narrowest = (None, f64::INFINITY);
        while one != other {
            if self.links[one].width < self.links[other].width {
                (one, other) = (other, one);
            }
            let Link { parent, gate, width } = self.links[one];
            if width < 0.0 {
                return (None, 0.0);
            }
            (one, narrowest) = (parent as usize, (Some(gate as usize), width));
        }
        narrowest
    }
}

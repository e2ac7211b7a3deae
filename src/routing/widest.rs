//! How wide the widest way between two cells is, with no search.

use crate::passages::Passages;

/// Kruskal's maximum spanning forest of the cells, kept as its union-find links. A link is never wider than those
/// below it, and a chain of them is at most logarithmic in length.
pub(super) struct WidestWays {
    /// Each cell's parent and the width of the gate that joined them. A root has its own index and a negative width.
    links: Vec<(u32, f64)>,
}

/// A gate between two cells.
pub(super) struct Door {
    pub width: f64,
    pub cells: [usize; 2],
}

impl WidestWays {
    /// With the doors that are in the forest and those that are not, both widest first.
    pub fn new(passages: &Passages) -> (Self, [Vec<Door>; 2]) {
        let (space, cells) = (&passages.space, &passages.regions);
        let mesh = &space.terrain.mesh;
        let door = |edge| {
            let width = space.gates[space.gate_on(edge)? as usize].width;
            let [one, other] = [cells.of(edge.triangle())?, cells.of(mesh.twin(edge)?.triangle())?];
            (one < other).then_some(Door { width, cells: [one, other] })
        };
        let mut doors: Vec<_> = mesh.edges().filter_map(door).collect();
        doors.sort_unstable_by(|one, other| other.width.total_cmp(&one.width));
        let mut links: Vec<_> = (0..cells.count as u32).map(|cell| (cell, -1.0)).collect();
        let mut sizes = vec![1u32; cells.count];
        let joins = |door: &Door| {
            let mut roots = door.cells.map(|mut cell| {
                while links[cell].1 >= 0.0 {
                    cell = links[cell].0 as usize;
                }
                cell
            });
            roots.sort_by_key(|&root| sizes[root]);
            let [smaller, larger] = roots;
            if smaller != larger {
                links[smaller] = (larger as u32, door.width);
                sizes[larger] += sizes[smaller];
            }
            smaller != larger
        };
        let doors = doors.into_iter().partition(joins).into();
        (Self { links }, doors)
    }

    /// The narrowest gate of the widest way: infinite within one cell, and 0 if there is no way.
    pub fn between(&self, mut one: usize, mut other: usize) -> f64 {
        let mut narrowest = f64::INFINITY;
        while one != other {
            if self.links[one].1 < self.links[other].1 {
                (one, other) = (other, one);
            }
            let (parent, width) = self.links[one];
            if width < 0.0 {
                return 0.0;
            }
            (one, narrowest) = (parent as usize, width);
        }
        narrowest
    }
}

//! Triangulating a part of a terrain again.

use super::{Line, Outlines, Roof, Terrain};
use crate::gate::Gate;
use crate::geometry::mesh::{Edge, Splice, Triangle};
use crate::scene::Scene;

/// The new triangles of a region, and others round them that are of no use.
pub(crate) struct Patch {
    terrain: Terrain,
    /// Each edge round the region, from inside, with the same edge here.
    pub seam: Vec<(Edge, Edge)>,
    /// By edge, the index of the gate that it lies on.
    pub gate_on: Vec<Option<u32>>,
}

impl Terrain {
    /// What the triangles of `region`, which ascend, become with the obstacles of `near` and these `gates`. Nothing may
    /// have changed on the region's border. `None` if rounding has put a vertex there all the same.
    pub(crate) fn patch(&self, region: &[Triangle], near: &Scene, gates: &[Gate]) -> Option<Patch> {
        let is_outward = |&edge: &Edge| {
            self.mesh.twin(edge).is_some_and(|twin| region.binary_search(&twin.triangle()).is_err())
        };
        let border: Vec<_> = region.iter().flat_map(|triangle| triangle.edges()).filter(is_outward).collect();
        let mut outlines = Outlines::empty(near);
        // First, since of two vertices that are merged the earlier stays. They are marked as further gates.
        for (&edge, index) in border.iter().zip(gates.len() as u32..) {
            let ends = self.mesh.segment(edge).map(|end| outlines.builder.vertex(end));
            outlines.builder.segment(ends, Line::Gate(index));
        }
        outlines.draw_obstacles(f64::INFINITY);
        outlines.draw_gates(gates, |_| true);
        let terrain = outlines.terrain().ok()?;
        let (mut seam, mut gate_on) = (Vec::new(), terrain.mesh.per_edge(None));
        for &(edge, index) in &terrain.gate_edges {
            let Some(&own) = (index as usize).checked_sub(gates.len()).map(|place| &border[place]) else {
                gate_on[edge] = Some(index);
                continue;
            };
            if terrain.mesh.segment(edge) == self.mesh.segment(own)
                && terrain.height(edge.triangle()) == self.height(own.triangle())
            {
                seam.push((own, edge));
            }
        }
        (!seam.is_empty() && seam.len() == border.len()).then_some(Patch { terrain, seam, gate_on })
    }

    /// `renumbered` gives the new index of each old obstacle, and `near` that of each of the patch's.
    pub(crate) fn spliced(
        &self,
        region: &[Triangle],
        patch: &Patch,
        [renumbered, near]: [&[u32]; 2],
    ) -> (Self, Splice) {
        let (mesh, splice) = self.mesh.spliced(region, &patch.terrain.mesh, &patch.seam);
        let named = |roof: Roof, indices: &[u32]| match roof.height {
            0.0 => roof,
            _ => Roof { obstacle: indices[roof.obstacle as usize], ..roof },
        };
        let mut roofs = Vec::with_capacity(self.roofs.len() + splice.most_added());
        roofs.extend(self.roofs.iter().map(|&roof| named(roof, renumbered)));
        splice.apply(&mut roofs, |theirs, _| [named(patch.terrain.roofs[theirs], near)]);
        (Self { mesh, roofs, gate_edges: Vec::new() }, splice)
    }
}

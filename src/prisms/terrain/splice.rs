//! Triangulating a part of a terrain again.

use super::{Line, Outlines, Roof, Terrain};
use crate::gate::Gate;
use crate::geometry::mesh::{Edge, Splice, Triangle};
use crate::scene::Scene;

/// A new triangulation of a region. It covers all of the bounds, but only the triangles within the `seam` are used.
pub(crate) struct Patch {
    terrain: Terrain,
    /// Each edge of the region's border, seen from inside: in the old mesh, and in this one.
    pub seam: Vec<(Edge, Edge)>,
    /// By edge, the index of the gate that it lies on.
    pub gate_on: Vec<Option<u32>>,
}

impl Terrain {
    /// Triangulates `region`, a sorted list, again from the obstacles of `near` and these `gates`. The region's border
    /// must be unaffected by the change. `None` if rounding has split one of its edges even so.
    pub(crate) fn patch(&self, region: &[Triangle], near: &Scene, gates: &[Gate]) -> Option<Patch> {
        let is_outward = |&edge: &Edge| {
            self.mesh.twin(edge).is_some_and(|twin| region.binary_search(&twin.triangle()).is_err())
        };
        let border: Vec<_> = region.iter().flat_map(|triangle| triangle.edges()).filter(is_outward).collect();
        let mut outlines = Outlines::empty(near);
        // The border goes in first, so that its vertices do not move: of two that merge, the earlier stays. Its edges
        // are tagged as gates with indices past the real ones, to find them again in `gate_edges`.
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

    /// The terrain with `region` replaced by the patch.
    ///
    /// `renumbered` gives the new index of each old obstacle, and `near` that of each of the patch's.
    pub(crate) fn spliced(
        &self,
        region: &[Triangle],
        patch: &Patch,
        [renumbered, near]: [&[u32]; 2],
    ) -> (Self, Splice) {
        let (mesh, splice) = self.mesh.spliced(region, &patch.terrain.mesh, &patch.seam);
        let with_new_index = |roof: Roof, indices: &[u32]| match roof.height {
            0.0 => roof,
            _ => Roof { obstacle: indices[roof.obstacle as usize], ..roof },
        };
        let mut roofs = Vec::with_capacity(self.roofs.len() + splice.most_added());
        roofs.extend(self.roofs.iter().map(|&roof| with_new_index(roof, renumbered)));
        splice.apply(&mut roofs, |theirs, _| [with_new_index(patch.terrain.roofs[theirs], near)]);
        (Self { mesh, roofs, gate_edges: Vec::new() }, splice)
    }
}

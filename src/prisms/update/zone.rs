//! The part of a planar mesh that a change can affect.
//!
//! A gate depends only on what is in its disc, so a change adds or removes only gates whose discs it meets. Suppose
//! that another gate H lies between such a gate and the change. The ends of H are not inside the first gate's disc, so
//! the cap of that disc beyond H is within the disc of H, and the change meets that too. It is therefore enough to
//! flood outward from the change, and to stop at each gate whose disc it does not meet.
//!
//! ```text
//!   #####.        .#####.       .#####
//!        :  new   :     :       :          the left two gates have the new obstacle in their discs, and go;
//!        :  ###   :     :       :          the next one stays, and bounds the zone
//!   #####'        '#####'       '#####
//! ```
//!
//! The exception is a gate in the middle of parallel faces, which moves when either face gets shorter or longer. So the
//! zone also takes in the cells all along each face that the change touches.

use rustc_hash::FxHashSet;

use crate::geometry::builder::MERGING;
use crate::geometry::mesh::{Edge, Triangle, Vertex};
use crate::geometry::{Bounds, Point};
use crate::prisms::gated_mesh::GatedMesh;
use crate::prisms::terrain::Terrain;

/// The padding round a change, in touching distances. It is more than snapping moves a vertex, or thickening adds to a
/// thin wall.
const PADDING: f64 = 8.0 * MERGING;
/// How far edges may be from a straight line and still be followed as one face, in touching distances. It is twice what
/// the detector allows, so that the zone covers all of any face that the detector finds.
const STRAIGHTNESS: f64 = 2.0;

/// The triangles of every cell that a change within `extent` may alter, and the solid triangles that meet `extent`.
pub(super) fn around(space: &GatedMesh, extent: Bounds) -> FxHashSet<Triangle> {
    let (terrain, mesh) = (&space.terrain, &space.terrain.mesh);
    let extent = extent.grown(PADDING * mesh.bounds.touching() + mesh.bounds.stand_off());
    let (mut zone, mut followed) = (FxHashSet::default(), FxHashSet::default());
    let mut pending = vec![mesh.locate(extent.centre())];
    let free_around =
        |vertex| mesh.fan(vertex).map(Edge::triangle).filter(|&triangle| terrain.is_free(triangle));
    while let Some(triangle) = pending.pop() {
        if !zone.insert(triangle) {
            continue;
        }
        let is_free = terrain.is_free(triangle);
        for edge in triangle.edges() {
            let (is_met, is_face) = (meets(mesh.segment(edge), extent), terrain.rises(edge));
            let meets_disc = |gate: u32| {
                let gate = &space.gates[gate as usize];
                extent.clamp(gate.middle()).distance(gate.middle()) <= gate.width / 2.0
            };
            if is_met || is_free && !is_face && space.gate_on(edge).is_none_or(meets_disc) {
                pending.extend(mesh.twin(edge).map(Edge::triangle));
            }
            if is_met && is_face {
                pending.extend(face_vertices(terrain, edge, &mut followed).into_iter().flat_map(free_around));
            }
            // A vertex of a gate on free ground is where gates cross. They are all recomputed, or none of them.
            if space.gate_on(edge).is_some() && terrain.peak_height(mesh.origin(edge)) == 0.0 {
                pending.extend(free_around(mesh.origin(edge)));
            }
        }
    }
    zone
}

/// The obstacles that decide the gates in a zone: those round its cells, and all along their straight faces.
pub(super) fn owners(terrain: &Terrain, zone: &[Triangle]) -> Vec<usize> {
    let (mesh, mut followed) = (&terrain.mesh, FxHashSet::default());
    let edges = || zone.iter().flat_map(|triangle| triangle.edges());
    let mut vertices: Vec<_> = edges().map(|edge| mesh.origin(edge)).collect();
    vertices.extend(
        edges()
            .filter(|&edge| terrain.rises(edge))
            .flat_map(|edge| face_vertices(terrain, edge, &mut followed)),
    );
    vertices.sort_unstable();
    vertices.dedup();
    vertices
        .into_iter()
        .flat_map(|vertex| mesh.fan(vertex))
        .filter_map(|edge| terrain.owner(edge.triangle()))
        .collect()
}

/// The vertices of the straight face that a rising edge is part of, unless it has been `followed` already.
fn face_vertices(terrain: &Terrain, first: Edge, followed: &mut FxHashSet<Edge>) -> Vec<Vertex> {
    let (mesh, mut vertices, mut pending) = (&terrain.mesh, Vec::new(), vec![first]);
    let is_straight = |[from, joint]: [Point; 2], to: Point| {
        (joint - from).cross(to - from).abs() <= STRAIGHTNESS * mesh.bounds.touching() * from.distance(to)
            && (joint - from).dot(to - joint) > 0.0
    };
    while let Some(edge) = pending.pop() {
        if !followed.insert(edge) {
            continue;
        }
        let (ends @ [origin, end], side) = (mesh.ends(edge), mesh.segment(edge));
        vertices.extend(ends);
        let after =
            mesh.fan(end).filter(|&next| terrain.rises(next) && is_straight(side, mesh.segment(next)[1]));
        let before = mesh
            .fan(origin)
            .map(Edge::previous)
            .filter(|&last| terrain.rises(last) && is_straight(mesh.segment(last), side[1]));
        pending.extend(after.chain(before));
    }
    vertices
}

/// Whether a segment meets a rectangle: their boxes meet, and the corners are not all on one side of the segment's
/// line.
fn meets(side @ [from, to]: [Point; 2], extent: Bounds) -> bool {
    let sides = || extent.corners().map(|corner| (to - from).cross(corner - from)).into_iter();
    Bounds::around(side).meets(&extent) && sides().any(|side| side >= 0.0) && sides().any(|side| side <= 0.0)
}

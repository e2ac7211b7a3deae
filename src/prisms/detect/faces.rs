//! Straight faces of the solid: rising edges joined end to end, whatever their heights and obstacles.

use std::ops::Range;

use crate::geometry::Point;
use crate::geometry::builder::MERGING;
use crate::geometry::mesh::Edge;
use crate::prisms::terrain::Terrain;

/// Faces whose directions differ by more than this, about twice their radians, are not even compared.
pub(super) const BEARING_TOLERANCE: f64 = 2e-6;

pub(super) type FaceId = u32;

struct Face {
    /// It looks to the left of the way from the first to the second.
    ends: [Point; 2],
    edges: Range<usize>,
    /// Shared by faces of nearly one direction, if they might look at each other.
    bearing: Option<u32>,
}

pub(super) struct Faces {
    faces: Vec<Face>,
    edges: Vec<Edge>,
    face_of: Vec<FaceId>,
    touching: f64,
    any_parallel: bool,
}

impl Faces {
    pub fn of(terrain: &Terrain) -> Self {
        let (mesh, touching) = (&terrain.mesh, terrain.mesh.bounds.touching());
        let straight_on = |edge: Edge| {
            let [from, joint] = mesh.segment(edge);
            mesh.fan(mesh.origin(edge.next())).find(|&onward| {
                let (to, first) = (mesh.segment(onward)[1], joint - from);
                first.cross(to - from).powi(2) <= touching * touching * (to - from).length_squared()
                    && first.dot(to - joint) > 0.0
                    && terrain.rises(onward)
            })
        };
        let rising: Vec<Edge> = mesh.edges().filter(|&edge| terrain.rises(edge)).collect();
        let (mut onward, mut continues) = (mesh.per_edge(None), mesh.per_edge(false));
        for &edge in &rising {
            onward[edge] = straight_on(edge).filter(|&next| !std::mem::replace(&mut continues[next], true));
        }
        let mut all = Self {
            faces: Vec::new(),
            edges: Vec::new(),
            face_of: mesh.per_edge(0),
            touching,
            any_parallel: false,
        };
        for first in rising.into_iter().filter(|&edge| !continues[edge]) {
            let (begin, mut last) = (all.edges.len(), first);
            for edge in std::iter::successors(Some(first), |&edge| onward[edge]) {
                all.face_of[edge] = all.faces.len() as FaceId;
                all.edges.push(edge);
                last = edge;
            }
            let ends = [mesh.segment(first)[0], mesh.segment(last)[1]];
            all.faces.push(Face { ends, edges: begin..all.edges.len(), bearing: None });
        }
        all.group_by_bearing(terrain);
        all
    }

    /// In a field of randomly turned obstacles no face gets a bearing, and the search for parallels costs nothing.
    fn group_by_bearing(&mut self, terrain: &Terrain) {
        let bounds = terrain.mesh.bounds;
        let mut angles: Vec<(f64, bool, usize)> = (self.faces.iter().zip(0..))
            .map(|(face, index)| {
                // Angles wrap at an odd direction, so that no common one is split in two.
                let (odd, along) = (Point::new(0.9, 0.137), face.ends[1] - face.ends[0]);
                let (x, y) = (odd.dot(along), odd.cross(along));
                // It grows with the angle modulo a half turn, from one to two times as fast.
                (-2.0 * x * y.signum() / (x.abs() + y.abs()), y.is_sign_negative(), index)
            })
            .collect();
        angles.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (group, bearing) in angles.chunk_by(|a, b| b.0 - a.0 <= BEARING_TOLERANCE).zip(0..) {
            if group.iter().all(|face| face.1 == group[0].1) {
                continue;
            }
            let [from, to] = self.faces[group[0].2].ends;
            let left = (to - from).unit().left() * if group[0].1 { -1.0 } else { 1.0 };
            let depth = |face: &Face, reversed: bool| {
                left.dot(face.ends[0] - from) * if reversed { -1.0 } else { 1.0 }
            };
            let slack = (group[group.len() - 1].0 - group[0].0) * bounds.diagonal();
            let (mut rearmost, mut has_obstacle) = ([f64::INFINITY; 2], false);
            for &(_, reversed, index) in group {
                let (face, slot) = (&self.faces[index], usize::from(reversed));
                rearmost[slot] = rearmost[slot].min(depth(face, reversed));
                has_obstacle |= terrain.mesh.twin(self.edges[face.edges.start]).is_some();
            }
            for &(_, reversed, index) in group {
                let face = &mut self.faces[index];
                if has_obstacle && depth(face, reversed) + rearmost[usize::from(!reversed)] < slack {
                    face.bearing = Some(bearing);
                    self.any_parallel = true;
                }
            }
        }
    }

    pub fn ids(&self) -> Range<FaceId> {
        0..self.faces.len() as FaceId
    }

    /// False only if no two faces are parallel, the walls aside.
    pub fn any_parallel(&self) -> bool {
        self.any_parallel
    }

    pub fn may_have_parallel(&self, face: FaceId) -> bool {
        self.faces[face as usize].bearing.is_some()
    }

    /// The face of a rising edge.
    pub fn of_edge(&self, edge: Edge) -> FaceId {
        self.face_of[edge]
    }

    /// In order along the face.
    pub fn edges(&self, face: FaceId) -> &[Edge] {
        &self.edges[self.faces[face as usize].edges.clone()]
    }

    pub fn ends(&self, face: FaceId) -> [Point; 2] {
        self.faces[face as usize].ends
    }

    /// Whether the faces look at each other across the same gap all along their overlap.
    pub fn are_parallel(&self, one: FaceId, other: FaceId) -> bool {
        let (one, other) = (&self.faces[one.min(other) as usize], &self.faces[one.max(other) as usize]);
        if one.bearing.is_none() || one.bearing != other.bearing {
            return false;
        }
        let (origin, length) = (one.ends[0], one.ends[0].distance(one.ends[1]));
        let along = (one.ends[1] - origin).unit();
        let [far, near] =
            other.ends.map(|end| Point::new(along.dot(end - origin), along.cross(end - origin)));
        let overlap = far.x.min(length) - near.x.max(0.0);
        overlap > MERGING * self.touching
            && near.y.min(far.y) > 0.0
            && (far.y - near.y).abs() / (far.x - near.x)
                <= (self.touching / overlap).min(BEARING_TOLERANCE / 2.0)
    }
}

//! A surface of triangles.

use std::sync::Arc;

use crate::error::{Result, ensure, invalid};
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::limits;
use crate::scene::ensure_numbers;

/// Triangles, each solid from both sides. They may leave holes, overlap or have no area. Copies share their memory.
#[derive(Clone, Debug, PartialEq)]
pub struct TriangleMesh(Arc<Lists>);

#[derive(Debug, PartialEq)]
struct Lists {
    vertices: Vec<Position>,
    triangles: Vec<[u32; 3]>,
}

// Its numbers are all finite. With this, `Arc` finds two copies equal without reading them.
impl Eq for Lists {}

impl TriangleMesh {
    /// The mesh whose `triangles` are indices into `vertices`, counted from 0.
    ///
    /// # Errors
    /// If there are no triangles or too many, an index is past the vertices, or a number is not finite.
    pub fn new(vertices: Vec<Position>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        let (count, limit) = (triangles.len(), limits::TRIANGLES);
        ensure!(count > 0, "the mesh has no triangles");
        ensure!(count <= limit, "the mesh has {count} triangles; the limit is {limit}");
        ensure_numbers("the mesh", vertices.iter().flat_map(|vertex| vertex.to_array()))?;
        if let Some(index) = triangles.iter().flatten().find(|&&index| index as usize >= vertices.len()) {
            return Err(invalid!("a triangle uses vertex {index}, and the mesh has only {}", vertices.len()));
        }
        Ok(Self(Arc::new(Lists { vertices, triangles })))
    }

    /// In the mesh's own frame.
    pub fn vertices(&self) -> &[Position] {
        &self.0.vertices
    }

    /// Indices into [`TriangleMesh::vertices`].
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.0.triangles
    }

    pub(crate) fn corners(&self) -> impl Iterator<Item = [Vector; 3]> {
        self.triangles().iter().map(|triangle| triangle.map(|index| self.vertices()[index as usize].vector()))
    }
}

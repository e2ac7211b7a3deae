//! Vertices and triangles, made from faces of any shape.

use parry3d_f64::glamx::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::{Part, ensure_triangles};
use crate::error::{Result, invalid};
use crate::geometry::{Point, Position, polygon};
use crate::scene::TriangleMesh;
use crate::{files, limits};

/// Corners of one concave face. Cutting it up takes time in their square.
const MOST_CORNERS: usize = 20_000;

/// Every index is that of a vertex.
#[derive(Clone, Default)]
pub(in crate::scene::import) struct Surface {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Surface {
    /// Each three vertices in turn are a triangle.
    pub(super) fn of_corners(vertices: Vec<DVec3>) -> Self {
        let triangles =
            (0..vertices.len() as u32 / 3).map(|place| [0, 1, 2].map(|corner| 3 * place + corner));
        Self { triangles: triangles.collect(), vertices }
    }

    /// Adds a face, whose first ring is its outline and whose others are holes.
    pub(super) fn add_face(&mut self, rings: &[&[u32]]) -> Result<()> {
        let count = self.vertices.len();
        if let Some(index) = rings.iter().copied().flatten().find(|&&index| index as usize >= count) {
            return Err(invalid!("a face uses vertex {index}, counted from 0, and there are {count}"));
        }
        match *rings {
            [] | [&[] | &[_] | &[_, _], ..] => {}
            [&[a, b, c]] => self.triangles.push([a, b, c]),
            _ => self.add_polygon(rings)?,
        }
        ensure_triangles(self.triangles.len())
    }

    /// A fan of triangles over a concave face would shut its doorways.
    fn add_polygon(&mut self, rings: &[&[u32]]) -> Result<()> {
        let (outline, origin) = (rings[0], self.vertices[rings[0][0] as usize]);
        let at = |index: u32| self.vertices[index as usize] - origin;
        let normal: DVec3 = outline.windows(2).map(|pair| at(pair[0]).cross(at(pair[1]))).sum();
        let corner = |place: usize| at(outline[place % outline.len()]);
        let is_convex = (0..outline.len()).all(|place| {
            (corner(place + 1) - corner(place)).cross(corner(place + 2) - corner(place + 1)).dot(normal) > 0.0
        });
        let mut pieces = None;
        if let Some(normal) = normal.try_normalize().filter(|_| !is_convex || rings.len() > 1) {
            let (across, along) = normal.any_orthonormal_pair();
            let flat = |&index: &u32| Point::new(at(index).dot(across), at(index).dot(along));
            pieces =
                triangulated(&rings.iter().map(|ring| ring.iter().map(flat).collect()).collect::<Vec<_>>())?;
        }
        match pieces {
            Some(pieces) => {
                let indices = rings.concat();
                self.triangles.extend(pieces.into_iter().map(|piece| piece.map(|place| indices[place])));
            }
            // A fan covers at least the face, even one whose sides cross.
            None => self.triangles.extend(outline[1..].windows(2).map(|pair| [outline[0], pair[0], pair[1]])),
        }
        Ok(())
    }

    pub fn into_mesh(self) -> Result<TriangleMesh> {
        TriangleMesh::new(self.vertices.into_iter().map(Position::of).collect(), self.triangles)
    }

    /// The parts as one surface with no doubled vertex, and no doubled or empty triangle.
    pub fn joined<'a>(parts: impl IntoIterator<Item = &'a Part>, world_from_file: DAffine3) -> Result<Self> {
        let (mut joined, mut known, mut seen) = (Self::default(), FxHashMap::default(), FxHashSet::default());
        for Part { surface, file_from_surface, .. } in parts {
            let world_from_surface = world_from_file * *file_from_surface;
            for triangle in &surface.triangles {
                crate::interrupt::checkpoint();
                let corners = triangle
                    .map(|index| world_from_surface.transform_point3(surface.vertices[index as usize]));
                if let Some(far) =
                    corners.iter().find(|at| !at.abs().cmple(DVec3::splat(limits::COORDINATE)).all())
                {
                    return Err(invalid!(
                        "a vertex is at {:?}; the limit is {:e}",
                        far.to_array(),
                        limits::COORDINATE
                    ));
                }
                if (corners[1] - corners[0]).cross(corners[2] - corners[0]) == DVec3::ZERO {
                    continue;
                }
                let triangle = corners.map(|corner| {
                    // Adding 0 makes -0 the same as 0.
                    *known.entry((corner + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
                        joined.vertices.push(corner);
                        joined.vertices.len() as u32 - 1
                    })
                });
                let mut sorted = triangle;
                sorted.sort_unstable();
                joined.triangles.extend(seen.insert(sorted).then_some(triangle));
            }
        }
        Ok(joined)
    }
}

/// Triangles that cover the first ring less the others, as places in the list of all their corners. `None` if sides
/// cross.
pub(in crate::scene::import) fn triangulated(rings: &[Vec<Point>]) -> Result<Option<Vec<[usize; 3]>>> {
    let corners = rings.concat();
    files::ensure_within("a concave face has more corners", corners.len(), MOST_CORNERS)?;
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let insert =
        |corner: &Point| mesh.insert(spade::mitigate_underflow(Point2::new(corner.x, corner.y))).ok();
    let Some(handles) = corners.iter().map(insert).collect::<Option<Vec<_>>>() else { return Ok(None) };
    let mut first = 0;
    for ring in rings {
        for place in 0..ring.len() {
            let (from, to) = (handles[first + place], handles[first + (place + 1) % ring.len()]);
            if from != to && mesh.try_add_constraint(from, to).is_empty() {
                return Ok(None);
            }
        }
        first += ring.len();
    }
    let places: FxHashMap<_, _> = handles.into_iter().zip(0..).collect();
    let is_inside = |piece: &[usize; 3]| {
        crate::interrupt::checkpoint();
        let centre = (corners[piece[0]] + corners[piece[1]] + corners[piece[2]]) * (1.0 / 3.0);
        polygon::contains(&rings[0], centre) && !rings[1..].iter().any(|hole| polygon::contains(hole, centre))
    };
    let pieces = mesh.inner_faces().map(|face| face.vertices().map(|vertex| places[&vertex.fix()]));
    Ok(Some(pieces.filter(is_inside).collect()))
}

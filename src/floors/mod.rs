//! The floors of a 3D world, as a ground robot sees them: one triangulation that may lie over itself.
//!
//! The [sheets](crate::scene::floors) are triangulated one by one and joined at their seams. The gate detector and the
//! search only ever walk from a triangle to its neighbour, so they work on the result as they do in the plane. Heights
//! are kept apart from it, so a hill of a million faces adds no triangle to it.
//!
//! | module | job |
//! |---|---|
//! | `stitch` | from sheets to one mesh |
//! | `heights` | the height of a sheet, and a path laid on the floors |
//! | `space` | distances, and the nearest place where a robot fits |
//! | `drawing` | gates and cells as lines on the floors |
//! | `standing` | the floor on which each end of a query stands |

mod drawing;
mod heights;
mod space;
mod standing;
mod stitch;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::heights::Relief;
use crate::error::Result;
use crate::gate::{Gate, Solid};
use crate::geometry::box_tree::ExtentTree;
use crate::geometry::mesh::{Edge, Mesh, Triangle};
use crate::geometry::rows::Rows;
use crate::geometry::vector::Extent;
use crate::geometry::{Bounds, Point, Position, convex, nearest_in_height};
use crate::prisms::cells::Regions;
use crate::prisms::gated_mesh::GatedMesh;
use crate::prisms::navmesh::Navmesh;
use crate::prisms::terrain::Terrain;
use crate::scene::floors::{Limits, Shapes};
use crate::scene::{GroundRobot, Scene};

pub(crate) struct Floors {
    pub world: Arc<Scene>,
    pub navmesh: Arc<Navmesh>,
    pub cells: Arc<Regions>,
    /// The floors that hang together for a robot with no radius.
    pub parts: Regions,
    /// The part of the time of preparing that was spent when the scene was opened.
    pub earlier_seconds: f64,
    shapes: Arc<Shapes>,
    atlas: Atlas,
}

/// Which sheets are under which triangles.
struct Atlas {
    sheets: Vec<Relief>,
    sheets_of: Rows<u32>,
    /// Each triangle with each of its sheets, and the boxes round where the two overlap.
    overlaps: Vec<(Triangle, u32)>,
    tree: ExtentTree,
}

/// A place on a floor.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub at: Position,
    pub triangle: Triangle,
    sheet: u32,
}

impl Floors {
    pub fn new(world: Arc<Scene>, robot: &GroundRobot) -> Result<Self> {
        let shapes = world.shapes(robot)?;
        let earlier_seconds = if Arc::strong_count(&shapes) > 1 { shapes.seconds } else { 0.0 };
        let (mesh, sheets, sheet_at_vertex) =
            stitch::stitched(shapes.sheets(), world.bounds, &shapes.limits)?;
        let (terrain, mut gates) = Terrain::with_gates_on(mesh);
        let atlas = Atlas::new(&terrain.mesh, sheets, &sheet_at_vertex, &shapes.limits);
        for &(edge, gate) in &terrain.gate_edges {
            let (gate, mesh) = (&mut gates[gate as usize], &terrain.mesh);
            if mesh.segment(edge)[0].total_cmp(&mesh.segment(edge)[1]).is_lt() {
                let [a, middle, b] =
                    [gate.a, gate.middle(), gate.b].map(|point| atlas.spot_in(edge.triangle(), point).at);
                let along = (gate.b - gate.a).unit();
                gate.floor = Some(Box::new([a.z, middle.z, b.z]));
                gate.between = [shapes.solid_beside(a, -along), shapes.solid_beside(b, along)];
            }
        }
        let space = Arc::new(GatedMesh::on(terrain, gates.into(), |_: &Gate| false, &[]));
        let (cells, parts) = (Arc::new(Regions::cells(&space)), Regions::flood(&space, 0.0, |_| true));
        Ok(Self {
            world,
            navmesh: Arc::new(Navmesh::new(space)),
            cells,
            parts,
            earlier_seconds,
            shapes,
            atlas,
        })
    }

    pub fn mesh(&self) -> &Mesh {
        self.navmesh.mesh()
    }

    pub fn limits(&self) -> &Limits {
        &self.shapes.limits
    }

    /// How many triangles and solids the world has.
    pub fn shape_count(&self) -> usize {
        self.shapes.count()
    }

    /// The place over a point of a triangle.
    pub fn spot_in(&self, triangle: Triangle, point: Point) -> Spot {
        self.atlas.spot_in(triangle, point)
    }

    /// The floors at a point that may be between two heights, in no set order.
    fn spots_between(&self, point: Point, heights: [f64; 2]) -> impl Iterator<Item = Spot> {
        let near = self.atlas.tree.meeting(Extent::over(Bounds::new(point, point), heights));
        near.filter_map(move |index| {
            let (triangle, sheet) = self.atlas.overlaps[index];
            let relief = &self.atlas.sheets[sheet as usize];
            (relief.tile.contains(point) && self.mesh().holds(triangle, point)).then(|| Spot {
                at: point.at(relief.z_at(point)),
                triangle,
                sheet,
            })
        })
    }

    /// The floor that a position is on, or is less than about half the robot's height from.
    pub fn spot(&self, at: Position) -> Option<Spot> {
        let within = self.limits().between_floors();
        let near = self.spots_between(at.ground(), [at.z - within, at.z + within]);
        nearest(near, at.z).filter(|spot| (spot.at.z - at.z).abs() <= within)
    }

    /// The floor under or over a position that is nearest to it, however far that is.
    pub fn nearest_spot(&self, at: Position) -> Option<Spot> {
        self.spot(at).or_else(|| nearest(self.spots_between(at.ground(), [f64::MIN, f64::MAX]), at.z))
    }

    /// The floors over a triangle, as convex polygons in space.
    pub fn surface_of(&self, triangle: Triangle) -> impl Iterator<Item = Vec<Position>> {
        let corners = self.mesh().corners(triangle);
        let sheets = self.atlas.sheets_of.row(triangle.0 as usize).iter();
        sheets.flat_map(move |&sheet| self.atlas.sheets[sheet as usize].surface_over(corners))
    }

    /// Each edge at which a floor ends, laid on that floor, and what ends it.
    pub fn border(&self) -> impl Iterator<Item = (Edge, Vec<Position>, Solid)> {
        self.mesh().edges().filter(|&edge| self.mesh().twin(edge).is_none()).map(|edge| {
            let [from, to] = self.mesh().segment(edge);
            let middle = self.spot_in(edge.triangle(), from.midpoint(to)).at;
            // From a little inside, since right at a crack the floor beyond it may be the nearer.
            let apex = self.mesh().point(self.mesh().apex(edge));
            let inward = |end: Point| {
                end.lerp(from.midpoint(to).midpoint(apex), (self.limits().gap / end.distance(apex)).min(0.5))
            };
            let mut line = self.laid_from(self.spot_in(edge.triangle(), inward(from)), [inward(to)]);
            let last = line.len() - 1;
            (line[0], line[last]) = (from.at(line[0].z), to.at(line[last].z));
            (edge, line, self.shapes.solid_beside(middle, -(to - from).unit().left()))
        })
    }
}

fn nearest(spots: impl Iterator<Item = Spot>, z: f64) -> Option<Spot> {
    nearest_in_height(spots, z, |spot| spot.at.z)
}

impl Atlas {
    /// A triangle is convex, and so is a tile. So all that the two share is on one sheet, and each triangle's sheets
    /// follow from its neighbours' and from the seams that it meets.
    fn new(mesh: &Mesh, sheets: Vec<Relief>, sheet_at_vertex: &[u32], limits: &Limits) -> Self {
        let mut pending: Vec<_> = mesh
            .vertices()
            .zip(sheet_at_vertex)
            .flat_map(|(vertex, &sheet)| mesh.fan(vertex).take(1).map(move |out| (out.triangle(), sheet)))
            .collect();
        let (mut seen, mut overlaps, slack) = (FxHashSet::default(), Vec::new(), mesh.bounds.rounding());
        let mut is_known = mesh.per_triangle(false);
        while let Some((triangle, sheet)) = pending.pop() {
            if !seen.insert((triangle, sheet)) {
                continue;
            }
            crate::interrupt::checkpoint();
            overlaps.push((triangle, sheet));
            is_known[triangle] = true;
            // Touching a tile does not count: two sheets may end at that point.
            let (relief, inner) = (&sheets[sheet as usize], sheets[sheet as usize].tile.grown(-slack));
            for edge in triangle.edges() {
                let (Some(next), ends) = (mesh.twin(edge).map(Edge::triangle), mesh.segment(edge)) else {
                    continue;
                };
                if convex::span(ends, &inner.corners(), 0.0).is_some() {
                    pending.push((next, sheet));
                } else {
                    pending.extend(
                        relief
                            .seams
                            .iter()
                            .filter(|seam| seam.runs_along(ends))
                            .map(|seam| (next, seam.beyond)),
                    );
                }
            }
            if !mesh.corners(triangle).into_iter().all(|corner| relief.tile.contains(corner)) {
                let crossed = relief.seams.iter().filter(|seam| seam.crosses(mesh.corners(triangle), slack));
                pending.extend(crossed.map(|seam| (triangle, seam.beyond)));
            }
        }
        // A sliver along a seam may be in no tile by more than rounding.
        for index in 0.. {
            let Some(&(triangle, sheet)) = overlaps.get(index) else { break };
            for next in triangle.edges().into_iter().filter_map(|edge| mesh.twin(edge)).map(Edge::triangle) {
                overlaps.extend((!std::mem::replace(&mut is_known[next], true)).then_some((next, sheet)));
            }
        }
        let sheets_of = Rows::grouped(
            mesh.triangles().len(),
            overlaps.iter().map(|&(triangle, sheet)| (triangle.0 as usize, sheet)),
        );
        let extent = |&(triangle, sheet): &(Triangle, u32)| {
            let relief = &sheets[sheet as usize];
            Extent::over(
                Bounds::around(mesh.corners(triangle).map(|corner| relief.tile.clamp(corner))),
                relief.heights,
            )
        };
        let tree = ExtentTree::new(overlaps.iter().map(extent), limits.height);
        Self { sheets, sheets_of, overlaps, tree }
    }

    fn spot_in(&self, triangle: Triangle, point: Point) -> Spot {
        let off = |&sheet: &u32| self.sheets[sheet as usize].tile.distance_squared(point);
        let sheets = self.sheets_of.row(triangle.0 as usize).iter().copied();
        let sheet = sheets
            .min_by(|one, other| off(one).total_cmp(&off(other)))
            .expect("every triangle is on a sheet");
        Spot { at: point.at(self.sheets[sheet as usize].z_at(point)), triangle, sheet }
    }
}

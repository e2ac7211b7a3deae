//! The paper's detector: pairs and blockers are sought only a few hops away in the Delaunay graph of the centroids.
//! It can miss gates and invent them.

use spade::handles::FixedVertexHandle;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::{Field, Passage};
use crate::error::{Error, Result};
use crate::gate::{Gate, Level};
use crate::geometry::mesh::Visited;
use crate::geometry::polygon;

/// The Delaunay graph of the obstacles added so far.
struct Centroids {
    graph: DelaunayTriangulation<Point2<f64>>,
    obstacle_of: Vec<usize>,
    hops: usize,
    seen: Visited,
}

impl Centroids {
    fn add(&mut self, field: &Field, obstacle: usize) -> Result<FixedVertexHandle> {
        let centre = polygon::centroid(&field.bodies[obstacle].shape.footprint);
        self.obstacle_of.push(obstacle);
        let added = self.graph.insert(spade::mitigate_underflow(Point2::new(centre.x, centre.y)));
        added.map_err(|cause| Error::Internal(format!("the triangulation refused a centroid ({cause})")))
    }

    /// The other obstacles within the hop count.
    fn near(&mut self, vertex: FixedVertexHandle) -> Vec<usize> {
        self.seen.clear();
        self.seen.insert(vertex.index() as u32);
        let (mut reached, mut done) = (vec![vertex], 0);
        for _ in 0..self.hops.min(self.obstacle_of.len()) {
            for index in std::mem::replace(&mut done, reached.len())..done {
                let neighbours = self.graph.vertex(reached[index]).out_edges().map(|edge| edge.to().fix());
                reached.extend(neighbours.filter(|neighbour| self.seen.insert(neighbour.index() as u32)));
            }
        }
        reached[1..].iter().map(|vertex| self.obstacle_of[vertex.index()]).collect()
    }
}

/// Adds obstacles from the tallest down, equals together. A newcomer ends the gates of its neighbours that it blocks,
/// and opens its own. A planar scene is the case of a single height.
pub(super) fn detect(field: &Field, hops: usize) -> Result<Vec<Gate>> {
    let count = field.obstacle_count();
    let walls = count..count + 4;
    let mut centroids = Centroids {
        graph: DelaunayTriangulation::new(),
        obstacle_of: Vec::new(),
        hops,
        seen: Visited::new(count),
    };
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| field.bodies[b].height.total_cmp(&field.bodies[a].height));
    let (mut vertex_of, mut age) = (vec![FixedVertexHandle::from_index(0); count], vec![0; count]);
    let mut passages: Vec<(Passage, Level)> = Vec::new();
    let mut passages_of = vec![Vec::<usize>::new(); count];
    for batch in order.chunk_by(|&a, &b| field.bodies[a].height == field.bodies[b].height) {
        for &obstacle in batch {
            age[obstacle] = centroids.obstacle_of.len();
            vertex_of[obstacle] = centroids.add(field, obstacle)?;
        }
        let older = passages.len();
        for &obstacle in batch {
            let near = centroids.near(vertex_of[obstacle]);
            for &index in near.iter().flat_map(|&other| &passages_of[other]).filter(|&&index| index < older) {
                let (passage, bottom) = &mut passages[index];
                if *bottom == Level::GROUND {
                    *bottom = field.tallest_blocker(passage, std::iter::once(obstacle));
                }
            }
            for other in near.iter().copied().filter(|&other| age[other] < age[obstacle]).chain(walls.clone())
            {
                let mut passage = field.passage([obstacle, other]);
                let mut is_blocked_by = |suspects: &[usize]| {
                    field.tallest_blocker(&mut passage, suspects.iter().copied().chain(walls.clone()))
                        != Level::GROUND
                };
                if !is_blocked_by(&near)
                    && (other >= count || !is_blocked_by(&centroids.near(vertex_of[other])))
                {
                    for end in [obstacle, other].into_iter().filter(|&end| end < count) {
                        passages_of[end].push(passages.len());
                    }
                    passages.push((passage, Level::GROUND));
                }
            }
        }
    }
    Ok(passages.iter().map(|(passage, bottom)| field.finish(passage, *bottom)).collect())
}

//! The paper's detector: pairs and blockers are sought only a few hops away in the Delaunay graph of the centroids.
//! It can miss gates, and report false ones whose blocker is further away.

use spade::handles::FixedVertexHandle;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::{Passage, PassageTest};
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
    fn add(&mut self, test: &PassageTest, obstacle: usize) -> Result<FixedVertexHandle> {
        let centre = polygon::centroid(&test.bodies[obstacle].shape.footprint);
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

/// Inserts the obstacles from the tallest down, those of equal height together. Each one sets the bottom of any of its
/// neighbours' gates that it is the first to block, and then gets its own gates to the obstacles inserted before it. A
/// planar scene is the case of a single height.
pub(super) fn detect(test: &PassageTest, hops: usize) -> Result<Vec<Gate>> {
    let count = test.obstacle_count();
    let walls = count..count + 4;
    let mut centroids = Centroids {
        graph: DelaunayTriangulation::new(),
        obstacle_of: Vec::new(),
        hops,
        seen: Visited::new(count),
    };
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| test.bodies[b].height.total_cmp(&test.bodies[a].height));
    let (mut vertex_of, mut insertion_index) =
        (vec![FixedVertexHandle::from_index(0); count], vec![0; count]);
    let mut passages: Vec<(Passage, Level)> = Vec::new();
    let mut passages_of = vec![Vec::<usize>::new(); count];
    for batch in order.chunk_by(|&a, &b| test.bodies[a].height == test.bodies[b].height) {
        for &obstacle in batch {
            insertion_index[obstacle] = centroids.obstacle_of.len();
            vertex_of[obstacle] = centroids.add(test, obstacle)?;
        }
        let older = passages.len();
        for &obstacle in batch {
            let near = centroids.near(vertex_of[obstacle]);
            for &index in near.iter().flat_map(|&other| &passages_of[other]).filter(|&&index| index < older) {
                let (passage, bottom) = &mut passages[index];
                if *bottom == Level::GROUND {
                    *bottom = test.tallest_blocker(passage, std::iter::once(obstacle));
                }
            }
            let earlier = near.iter().filter(|&&other| insertion_index[other] < insertion_index[obstacle]);
            for other in earlier.copied().chain(walls.clone()) {
                let mut passage = test.passage([obstacle, other]);
                let mut is_blocked_by = |candidates: &[usize]| {
                    test.tallest_blocker(&mut passage, candidates.iter().copied().chain(walls.clone()))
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
    Ok(passages.iter().map(|(passage, bottom)| test.gate_of(passage, *bottom)).collect())
}

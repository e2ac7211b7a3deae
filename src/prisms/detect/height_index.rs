//! A bounding box tree of the rising edges, in which each node also has the height of its tallest face.
//!
//! A flood that looks for tall solids must cross every lower triangle on its way. Where heights fall away in one
//! direction that is most of the mesh, whereas this tree skips any subtree that is too low.

use std::ops::Range;

use crate::gate::Level;
use crate::geometry::mesh::Edge;
use crate::geometry::{Bounds, Point};
use crate::prisms::terrain::Terrain;

/// The steps after which a flood is abandoned, and this tree is searched instead.
pub(super) const STEP_BUDGET: usize = 768;
const EDGES_PER_LEAF: usize = 8;

#[derive(Clone)]
pub(super) struct Node {
    pub extent: Bounds,
    pub height: f64,
    edges: Range<u32>,
}

pub(super) enum Contents<'a> {
    Edges(&'a [Edge]),
    Nodes([usize; 2]),
}

pub(super) struct HeightIndex {
    /// The root is first, and the children of node `i` are `2i + 1` and `2i + 2`.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl HeightIndex {
    pub fn of(terrain: &Terrain) -> Self {
        let mesh = &terrain.mesh;
        let middle = |edge: Edge| mesh.segment(edge)[0].midpoint(mesh.segment(edge)[1]);
        let mut placed: Vec<(Point, Edge)> =
            mesh.edges().filter(|&edge| terrain.rises(edge)).map(|edge| (middle(edge), edge)).collect();
        let leaves = placed.len().div_ceil(EDGES_PER_LEAF).next_power_of_two();
        let unused = Node { extent: mesh.bounds, height: 0.0, edges: 0..0 };
        let mut tree = Self { nodes: vec![unused; 2 * leaves], edges: Vec::with_capacity(placed.len()) };
        tree.build(0, terrain, &mut placed, mesh.bounds);
        tree
    }

    /// Makes the node at `index` and those below it, from the edges whose midpoints are `placed` in `region`.
    fn build(&mut self, index: usize, terrain: &Terrain, placed: &mut [(Point, Edge)], region: Bounds) {
        let start = self.edges.len() as u32;
        let (extent, height) = if placed.len() <= EDGES_PER_LEAF {
            self.edges.extend(placed.iter().map(|&(_, edge)| edge));
            let ends = placed.iter().flat_map(|&(_, edge)| terrain.mesh.segment(edge));
            let heights = placed.iter().map(|&(_, edge)| terrain.beyond(edge).height);
            (Bounds::around(ends), heights.fold(0.0, f64::max))
        } else {
            let (half, by_x) = (placed.len() / 2, region.size().x > region.size().y);
            let key = |&(at, _): &(Point, Edge)| if by_x { at.x } else { at.y };
            let cut = key(placed.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b))).1);
            let (mut low, mut high) = (region, region);
            if by_x {
                (low.max.x, high.min.x) = (cut, cut)
            } else {
                (low.max.y, high.min.y) = (cut, cut)
            }
            self.build(2 * index + 1, terrain, &mut placed[..half], low);
            self.build(2 * index + 2, terrain, &mut placed[half..], high);
            let (a, b) = (&self.nodes[2 * index + 1], &self.nodes[2 * index + 2]);
            (Bounds::around([a.extent.min, a.extent.max, b.extent.min, b.extent.max]), a.height.max(b.height))
        };
        self.nodes[index] = Node { extent, height, edges: start..self.edges.len() as u32 };
    }

    pub fn node(&self, index: usize) -> &Node {
        &self.nodes[index]
    }

    pub fn contents(&self, index: usize) -> Contents<'_> {
        let Range { start, end } = self.nodes[index].edges;
        let edges = &self.edges[start as usize..end as usize];
        if edges.len() <= EDGES_PER_LEAF {
            Contents::Edges(edges)
        } else {
            Contents::Nodes([2 * index + 1, 2 * index + 2])
        }
    }

    /// The tallest of `floor` and the faces on the edges that are wanted. Every wanted edge must meet the given disc.
    pub fn tallest(
        &self,
        terrain: &Terrain,
        (centre, radius_squared): (Point, f64),
        floor: Level,
        is_wanted: impl Fn(Edge) -> bool,
    ) -> Level {
        let (mut tallest, mut pending) = (floor, vec![0]);
        while let Some(index) = pending.pop() {
            let Node { extent, height, .. } = self.nodes[index];
            if height <= tallest.height || extent.distance_squared(centre) > radius_squared {
                continue;
            }
            match self.contents(index) {
                Contents::Edges(edges) => {
                    let wanted = edges.iter().filter(|&&edge| is_wanted(edge));
                    tallest = wanted.map(|&edge| terrain.beyond(edge)).fold(tallest, Level::higher);
                }
                // The taller child is searched first, which may rule out the other.
                Contents::Nodes([a, b]) if self.nodes[a].height < self.nodes[b].height => {
                    pending.extend([a, b])
                }
                Contents::Nodes([a, b]) => pending.extend([b, a]),
            }
        }
        tallest
    }
}

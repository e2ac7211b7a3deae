//! A tree of the rising edges that knows the tallest in each part of the world.
//!
//! A flood must cross everything lower than what it looks for. Where heights fall away in one direction that is most of
//! the mesh, and this tree skips it.

use crate::gate::Level;
use crate::geometry::mesh::Edge;
use crate::geometry::{Bounds, Point};
use crate::prisms::terrain::Terrain;

/// Steps after which a flood gives way to the tree.
pub(super) const PATIENCE: usize = 768;
const EDGES_PER_LEAF: usize = 8;

pub(super) struct Node {
    pub extent: Bounds,
    pub height: f64,
    edges: std::ops::Range<u32>,
    /// The first of two, or 0 in a leaf.
    children: u32,
}

pub(super) enum Contents<'a> {
    Edges(&'a [Edge]),
    Nodes([usize; 2]),
}

pub(super) struct HeightIndex {
    /// The root is first.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl HeightIndex {
    pub fn of(terrain: &Terrain) -> Self {
        let mesh = &terrain.mesh;
        let middle = |edge: Edge| mesh.segment(edge)[0].midpoint(mesh.segment(edge)[1]);
        let mut placed: Vec<(Point, Edge)> =
            mesh.edges().filter(|&edge| terrain.rises(edge)).map(|edge| (middle(edge), edge)).collect();
        // Until the second pass, an extent is only the room that the node has to divide.
        let mut nodes =
            vec![Node { extent: mesh.bounds, height: 0.0, edges: 0..placed.len() as u32, children: 0 }];
        let mut next = 0;
        while let Some(&Node { extent, edges: std::ops::Range { start, end }, .. }) = nodes.get(next) {
            let part = &mut placed[start as usize..end as usize];
            if part.len() > EDGES_PER_LEAF {
                let (half, by_x) = (part.len() / 2, extent.size().x > extent.size().y);
                let key = |&(at, _): &(Point, Edge)| if by_x { at.x } else { at.y };
                let cut = key(part.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b))).1);
                let (mut low, mut high) = (extent, extent);
                if by_x {
                    (low.max.x, high.min.x) = (cut, cut)
                } else {
                    (low.max.y, high.min.y) = (cut, cut)
                }
                nodes[next].children = nodes.len() as u32;
                let halves = [(low, start..start + half as u32), (high, start + half as u32..end)];
                nodes.extend(halves.map(|(extent, edges)| Node { extent, height: 0.0, edges, children: 0 }));
            }
            next += 1;
        }
        let mut tree = Self { nodes, edges: placed.into_iter().map(|(_, edge)| edge).collect() };
        for index in (0..tree.nodes.len()).rev() {
            (tree.nodes[index].extent, tree.nodes[index].height) = match tree.contents(index) {
                Contents::Edges(edges) => (
                    Bounds::around(edges.iter().flat_map(|&edge| mesh.segment(edge))),
                    edges.iter().map(|&edge| terrain.beyond(edge).height).fold(0.0, f64::max),
                ),
                Contents::Nodes([a, b]) => {
                    let (a, b) = (&tree.nodes[a], &tree.nodes[b]);
                    (
                        Bounds::around([a.extent.min, a.extent.max, b.extent.min, b.extent.max]),
                        a.height.max(b.height),
                    )
                }
            };
        }
        tree
    }

    pub fn node(&self, index: usize) -> &Node {
        &self.nodes[index]
    }

    pub fn contents(&self, index: usize) -> Contents<'_> {
        match &self.nodes[index] {
            Node { edges, children: 0, .. } => {
                Contents::Edges(&self.edges[edges.start as usize..edges.end as usize])
            }
            Node { children, .. } => Contents::Nodes([*children as usize, *children as usize + 1]),
        }
    }

    /// The tallest of `floor` and the edges that are wanted, all of which are within a circle.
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
            if height <= tallest.height || (extent.clamp(centre) - centre).length_squared() > radius_squared {
                continue;
            }
            match self.contents(index) {
                Contents::Edges(edges) => {
                    let wanted = edges.iter().filter(|&&edge| is_wanted(edge));
                    tallest = wanted.map(|&edge| terrain.beyond(edge)).fold(tallest, Level::higher);
                }
                Contents::Nodes([a, b]) if self.nodes[a].height < self.nodes[b].height => {
                    pending.extend([a, b])
                }
                Contents::Nodes([a, b]) => pending.extend([b, a]),
            }
        }
        tallest
    }
}

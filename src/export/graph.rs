//! The search's tree or roadmap as JSON.

use serde::Serialize;

use crate::planning::Graph;
use crate::scene::Scene;

#[derive(Serialize)]
struct GraphFile<'a> {
    name: &'a str,
    vertices: Vec<Vec<f64>>,
    edges: Vec<[u32; 2]>,
}

/// The vertices, and the edges that stand at the end as pairs of their indices.
pub(crate) fn graph_json(scene: &Scene, graph: &Graph, run: &str) -> String {
    let standing = graph.edges.iter().filter(|edge| edge.removed.is_none());
    let file = GraphFile {
        name: run,
        vertices: graph
            .vertices
            .iter()
            .map(|&vertex| vertex.to_array()[..2 + usize::from(scene.is_spatial())].to_vec())
            .collect(),
        edges: standing.map(|edge| [edge.from, edge.to]).collect(),
    };
    serde_json::to_string(&file).expect("numbers, strings and lists always serialise") + "\n"
}

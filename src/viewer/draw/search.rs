//! The selected run's tree or roadmap, in chunks, so that growth does not upload all of it again. Each edge
//! carries the sample counts between which it lived, and the shader picks those of the moment shown.

use bevy::prelude::*;

use super::sketch::{Pen, Sketch};
use super::{Canvas, Pass, Same, changed, local_space};
use crate::scene::view::Layer;
use crate::viewer::app::Unfinished;
use crate::viewer::model::Workbench;
use crate::viewer::theme::Theme;

const CHUNK_EDGES: usize = 2048;
/// Rewiring touches every chunk, so they take turns.
const CHUNKS_A_FRAME: usize = 4;
/// More edges than this would only paint the view one colour.
const MOST_EDGES: usize = 400_000;

#[derive(Default)]
struct Chunk {
    /// How many edges it was built with, and how many of them had been removed.
    counts: (usize, usize),
    entities: Vec<Entity>,
}

#[derive(Default)]
pub(super) struct Chunks {
    inputs: Option<(Option<Same<()>>, usize, Theme)>,
    chunks: Vec<Chunk>,
    next: usize,
    /// The sample and edge counts at which every chunk was last found up to date.
    current_at: (usize, usize),
}

/// Fainter as the graph grows, so that the scene shows through it.
pub(super) fn opacity(bench: &Workbench) -> f32 {
    let search = bench.run().and_then(|run| run.search.as_ref());
    let edges = search.map_or(0, |search| {
        search.graph().edges.partition_point(|edge| edge.added as usize <= bench.timeline.now())
    });
    let strength = if bench.look.theme == Theme::Dark { 5.0 } else { 14.0 };
    (strength / (edges as f32 + 1.0).sqrt()).clamp(0.02, 0.6)
}

pub(super) fn draw(
    bench: Res<Workbench>,
    mut canvas: Canvas,
    mut state: Local<Chunks>,
    mut unfinished: ResMut<Unfinished>,
) {
    let Chunks { inputs, chunks, next, current_at } = &mut *state;
    let identity = bench.run().map(|run| Same(run.identity.clone()));
    if changed(inputs, (identity, bench.selected_run, bench.look.theme)) {
        chunks.drain(..).for_each(|mut chunk| canvas.erase(&mut chunk.entities));
        *current_at = (0, 0);
    }
    let search = bench.run().and_then(|run| run.search.as_ref()).filter(|_| bench.look.shows(Layer::Search));
    let Some(search) = search else { return };
    let graph = search.graph();
    let progress = (search.samples(), graph.edges.len());
    if progress == *current_at {
        return;
    }
    let groups: Vec<_> = graph.edges[..graph.edges.len().min(MOST_EDGES)].chunks(CHUNK_EDGES).collect();
    chunks.resize_with(groups.len(), Chunk::default);
    let pen = Pen::new(bench.palette().run(bench.selected_run), 1.0, 1.0);
    let (mut rebuilt, first) = (0, *next);
    for index in (first..first + groups.len()).map(|turn| turn % groups.len()) {
        let (edges, chunk) = (groups[index], &mut chunks[index]);
        let counts = (edges.len(), edges.iter().filter(|edge| edge.removed.is_some()).count());
        if counts == chunk.counts {
            continue;
        }
        if rebuilt == CHUNKS_A_FRAME {
            (*next, unfinished.0) = (index, true);
            return;
        }
        let mut sketch = Sketch::new(local_space(&bench));
        for edge in edges {
            let [from, to] = [edge.from, edge.to].map(|vertex| graph.vertices[vertex as usize]);
            sketch.line(from, to, pen.living(edge.added, edge.removed));
        }
        canvas.erase(&mut chunk.entities);
        canvas.put(sketch, &[Pass::Search], &mut chunk.entities);
        (chunk.counts, rebuilt) = (counts, rebuilt + 1);
    }
    *current_at = progress;
}

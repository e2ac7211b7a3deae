//! The selected run's tree or roadmap, in chunks, so that growth does not upload all of it again. Each edge
//! carries the sample counts between which it lived, and the shader picks those of the moment shown.

use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::sketch::{Pen, Sketch};
use super::{Canvas, Pass, Same, changed, local_space};
use crate::planning::{GraphEdge, Search};
use crate::scene::Planner;
use crate::scene::view::Layer;
use crate::viewer::app::{Rehearsing, Unfinished};
use crate::viewer::model::{Run, Workbench};
use crate::viewer::theme::Theme;

const CHUNK_EDGES: usize = 1024;
/// More edges than this would only paint the view one colour.
const MOST_EDGES: usize = 400_000;
/// Rewiring touches every chunk, so they take turns, for about this long in each frame.
const BUDGET: Duration = Duration::from_micros(800);

/// The edges into a run of vertices.
#[derive(Default)]
struct Chunk {
    removed: Vec<GraphEdge>,
    /// How many vertices and removed edges its mesh was built with.
    built: (usize, usize),
    entities: Vec<Entity>,
}

#[derive(Default)]
pub(super) struct Chunks {
    inputs: Option<(Option<Same<()>>, usize, Theme)>,
    chunks: Vec<Chunk>,
    /// How many of the search's removed edges have been handed to their chunks.
    sorted: usize,
    next: usize,
}

/// Roughly.
fn edges_per_vertex(run: &Run) -> usize {
    if run.settings.planner == Planner::RrtStar { 1 } else { 16 }
}

/// Fainter the more of the graph is in view, so that the scene shows through it.
pub(super) fn opacity(bench: &Workbench, zoom: f32) -> f32 {
    let edges =
        |run: &Run| Some(run.record.as_ref()?.samples.min(bench.timeline.now()) * edges_per_vertex(run));
    let strength = 3.5 * bench.palette().veil * zoom;
    (strength / (bench.run().and_then(edges).unwrap_or(0) as f32 + 1.0).sqrt()).clamp(0.015, 0.6)
}

pub(super) fn draw(
    bench: NonSend<Workbench>,
    (time, rehearsing): (Res<Time<Real>>, Res<Rehearsing>),
    mut canvas: Canvas,
    mut state: Local<Chunks>,
    mut unfinished: ResMut<Unfinished>,
) {
    let Chunks { inputs, chunks, sorted, next } = &mut *state;
    let identity = bench.run().map(|run| Same(run.identity.clone()));
    if changed(inputs, (identity, bench.selected_run, bench.look.theme)) {
        chunks.drain(..).for_each(|mut chunk| canvas.erase(&mut chunk.entities));
        *sorted = 0;
    }
    let Some(run) = bench.run().filter(|_| bench.look.shows(Layer::Search)) else { return };
    let Some(search) = &run.search else { return };
    let size = CHUNK_EDGES / edges_per_vertex(run);
    let vertices = search.sites().len().min(MOST_EDGES / CHUNK_EDGES * size);
    chunks.resize_with(vertices.div_ceil(size), Chunk::default);
    for edge in &search.removed_edges()[std::mem::replace(sorted, search.removed_edges().len())..] {
        if let Some(chunk) = chunks.get_mut(edge.to as usize / size) {
            chunk.removed.push(*edge);
        }
    }
    // Where frames are slow anyway, a search that has stopped should not take hundreds of them to appear.
    let share =
        if bench.is_playing() { Duration::ZERO } else { time.delta().min(Duration::from_secs(1)) / 8 };
    let (deadline, count) = (Instant::now() + BUDGET.max(share), chunks.len());
    // The newest chunk goes first, since that is where growth shows.
    let turns = count.checked_sub(1).into_iter().chain((*next..*next + count).map(|turn| turn % count));
    for (turn, index) in turns.enumerate() {
        let (own, chunk) = (index * size..vertices.min((index + 1) * size), &mut chunks[index]);
        if chunk.built == (own.len(), chunk.removed.len()) {
            continue;
        }
        if turn > 1 && !rehearsing.0 && Instant::now() > deadline {
            (*next, unfinished.0) = (index, true);
            return;
        }
        chunk.built = (own.len(), chunk.removed.len());
        canvas.erase(&mut chunk.entities);
        let sketch = sketch(&bench, search, search.edges_into(own).iter().chain(&chunk.removed));
        canvas.put(sketch, &[Pass::Search], &mut chunk.entities);
    }
}

fn sketch<'a>(bench: &Workbench, search: &Search, edges: impl Iterator<Item = &'a GraphEdge>) -> Sketch {
    let (mut sketch, sites) = (Sketch::new(local_space(bench)), search.sites());
    // Paler than the run's path, which must stand out from it.
    let colour = bench.palette().run(bench.selected_run).lerp_to_gamma(bench.palette().weak, 0.6);
    let pen = Pen::new(colour, 1.0, 1.0);
    for edge in edges {
        let [from, to] = [edge.from, edge.to].map(|vertex| sites[vertex as usize].position);
        sketch.line(from, to, pen.living(edge.added, edge.removed));
    }
    sketch
}

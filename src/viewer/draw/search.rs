//! The focused run's tree or roadmap, in chunks, so that growth does not upload all of it again. Each edge
//! carries the sample counts between which it lived, and the shader picks those of the moment shown.

use std::time::{Duration, Instant};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::sketch::LineStyle;
use super::{Canvas, Pass};
use crate::ecs::PlanSearch;
use crate::floors::Floors;
use crate::planning::{GraphEdge, Search};
use crate::scene::Planner;
use crate::scene::view::Layer;
use crate::viewer::app::WarmUp;
use crate::viewer::camera::LocalSpace;
use crate::viewer::model::frame::Activity;
use crate::viewer::model::runs::rows::{Moment, Run, RunStateItem, Runs};
use crate::viewer::model::runs::timeline::Timeline;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::Layers;
use crate::viewer::theme::Theme;

const CHUNK_EDGES: usize = 1024;
/// More edges than this would only paint the view one colour.
const MOST_EDGES: usize = 400_000;
/// Rewiring touches every chunk, so they take turns, for about this long in each frame.
const BUDGET: Duration = Duration::from_micros(800);
/// The share of its opacity that a search keeps once it is over, and its path is what matters.
const FADED: f32 = 0.1;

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
    chunks: Vec<Chunk>,
    /// How many of the search's removed edges have been handed to their chunks.
    sorted: usize,
    next: usize,
    space: Option<LocalSpace>,
}

/// The search that is on show.
#[derive(SystemParam)]
pub(super) struct Tree<'w, 's> {
    runs: Runs<'w, 's>,
    focus: Res<'w, Focus>,
    layers: Res<'w, Layers>,
    timeline: Res<'w, Timeline>,
}

impl<'s> Tree<'_, 's> {
    fn run(&self) -> Option<RunStateItem<'_, 's>> {
        self.runs.of(*self.focus).filter(|state| state.outcome.shown.moment != Moment::Withheld)
    }

    /// Fainter the more of the graph is in view, so that the scene shows through it.
    pub fn opacity(&self, zoom: f32) -> f32 {
        let Some(state) = self.run() else { return 0.0 };
        let samples = state.progress.map_or(0, |progress| progress.samples).min(self.timeline.now());
        let opacity =
            (5.0 * zoom / ((samples * edges_per_vertex(state.run)) as f32 + 1.0).sqrt()).clamp(0.02, 0.6);
        let is_solved = state.outcome.shown.moment == Moment::Final && state.outcome.shown.path.is_some();
        if is_solved && self.layers.shows(Layer::Paths) { FADED * opacity } else { opacity }
    }
}

/// Roughly.
fn edges_per_vertex(run: &Run) -> usize {
    if run.settings.planner == Planner::RrtStar { 1 } else { 16 }
}

pub(super) fn draw(
    tree: Tree,
    renewed: Query<&Run, Or<(Changed<PlanSearch>, Changed<Run>)>>,
    (time, warm_up, theme): (Res<Time<Real>>, Res<WarmUp>, Res<Theme>),
    mut canvas: Canvas,
    mut state: Local<Chunks>,
    mut activity: ResMut<Activity>,
) {
    let (run, space) = (tree.run(), Some(canvas.space.local()));
    let is_renewed = renewed.iter().any(|run| *tree.focus == Focus::Run(run.index));
    if is_renewed || run.is_none() || tree.focus.is_changed() || theme.is_changed() || state.space != space {
        let old = std::mem::replace(&mut *state, Chunks { space, ..default() });
        old.chunks
            .into_iter()
            .flat_map(|chunk| chunk.entities)
            .for_each(|entity| canvas.commands.entity(entity).despawn());
    }
    let Some((run, search)) =
        run.and_then(|state| Some((state.run, state.search?))).filter(|_| tree.layers.shows(Layer::Search))
    else {
        return;
    };
    // Where frames are slow anyway, a search that has stopped should not take hundreds of them to appear.
    let share = if tree.timeline.is_running() {
        Duration::ZERO
    } else {
        time.delta().min(Duration::from_secs(1)) / 8
    };
    let deadline = (!warm_up.0).then(|| Instant::now() + BUDGET.max(share));
    // Paler than the run's path, which must stand out from it.
    let style =
        LineStyle::new(theme.palette().of(*tree.focus).lerp_to_gamma(theme.palette().weak, 0.4), 1.0, 1.0);
    let size = CHUNK_EDGES / edges_per_vertex(run);
    let floors = search.passages().floors();
    let is_complete =
        search.read(|search| state.catch_up((search, floors), size, style, deadline, &mut canvas));
    activity.is_moving |= is_complete != Some(true);
}

impl Chunks {
    /// Rebuilds the chunks, of `size` vertices each, that have changed. Whether there was time for all.
    fn catch_up(
        &mut self,
        (search, floors): (&Search, Option<&Floors>),
        size: usize,
        style: LineStyle,
        deadline: Option<Instant>,
        canvas: &mut Canvas,
    ) -> bool {
        let (sites, removed) = (search.sites(), search.removed_edges());
        let vertices = sites.len().min(MOST_EDGES / CHUNK_EDGES * size);
        self.chunks.resize_with(vertices.div_ceil(size), Chunk::default);
        for edge in &removed[std::mem::replace(&mut self.sorted, removed.len())..] {
            if let Some(chunk) = self.chunks.get_mut(edge.to as usize / size) {
                chunk.removed.push(*edge);
            }
        }
        // The newest chunk goes first, since that is where growth shows.
        let count = self.chunks.len();
        let turns =
            count.checked_sub(1).into_iter().chain((self.next..self.next + count).map(|turn| turn % count));
        for (turn, index) in turns.enumerate() {
            let (own, chunk) = (index * size..vertices.min((index + 1) * size), &mut self.chunks[index]);
            if chunk.built == (own.len(), chunk.removed.len()) {
                continue;
            }
            if turn > 1 && deadline.is_some_and(|deadline| Instant::now() > deadline) {
                self.next = index;
                return false;
            }
            chunk.built = (own.len(), chunk.removed.len());
            let mut sketch = canvas.sketch();
            for edge in search.edges_into(own).iter().chain(&chunk.removed) {
                let ends = [edge.from, edge.to].map(|vertex| sites[vertex as usize].position);
                let laid = floors.map(|floors| floors.laid(ends.into()));
                sketch.polyline(laid.as_deref().unwrap_or(&ends), style.living(edge.added, edge.removed));
            }
            let old = std::mem::replace(&mut chunk.entities, canvas.spawn(sketch, &[Pass::Search]));
            old.into_iter().for_each(|entity| canvas.commands.entity(entity).despawn());
        }
        true
    }
}

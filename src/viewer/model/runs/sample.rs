//! What the latest sample did to the focused search, while the timeline stands still.

use bevy::prelude::*;

use super::rows::{Moment, RunStateItem, Runs, ShowResults, Shown};
use super::timeline::Timeline;
use crate::geometry::Position;
use crate::planning::{GraphEdge, Search};
use crate::scene::Planner;
use crate::viewer::model::frame::Step;
use crate::viewer::model::view::focus::Focus;

/// A roadmap numbers its vertices as its samples, after at most this many for the ends.
const MOST_END_VERTICES: usize = 64;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<LatestSample>().add_systems(Update, follow.after(ShowResults).in_set(Step::Present));
}

#[derive(Resource, Default)]
pub(in crate::viewer) struct LatestSample(pub Option<Sample>);

pub(in crate::viewer) struct Sample {
    pub number: usize,
    pub at: Position,
    /// The edges that joined it to the graph, and those that rewiring made.
    pub added: Vec<[Position; 2]>,
    /// Those that rewiring took away.
    pub removed: Vec<[Position; 2]>,
}

impl Sample {
    fn of(search: &Search, planner: Planner, number: usize) -> Option<Self> {
        let (sites, now) = (search.sites(), Some(number as u32));
        // Any vertex of a tree may have been rewired. A roadmap's edges are too costly to list whole.
        let (first, last) = match planner {
            Planner::RrtStar => (0, usize::MAX),
            _ => (number, number + MOST_END_VERTICES),
        };
        let present = search.edges_into(first.min(sites.len())..last.min(sites.len()));
        let changed = |edge: &&GraphEdge| (Some(edge.added) == now) != (edge.removed == now);
        let (removed, added): (Vec<&GraphEdge>, Vec<_>) = present
            .iter()
            .chain(search.removed_edges())
            .filter(changed)
            .partition(|edge| edge.removed == now);
        let is_new = |vertex: &u32| removed.iter().all(|edge| edge.to != *vertex);
        let at = sites[added.iter().map(|edge| edge.to).filter(is_new).min()? as usize].position;
        let ends = |edge: &GraphEdge| [edge.from, edge.to].map(|vertex| sites[vertex as usize].position);
        let [added, removed] = [added, removed].map(|edges| edges.into_iter().map(ends).collect());
        Some(Self { number, at, added, removed })
    }
}

fn follow(
    runs: Runs,
    (focus, timeline): (Res<Focus>, Res<Timeline>),
    renewed: Query<(), Changed<Shown>>,
    mut latest: ResMut<LatestSample>,
) {
    let (now, is_still) = (timeline.now(), !timeline.playing && !timeline.is_held && !timeline.is_filmed);
    let is_under_way =
        |state: &RunStateItem| is_still && matches!(state.outcome.shown.moment, Moment::After(_));
    let Some(state) = runs.of(*focus).filter(is_under_way) else {
        return latest.0 = None;
    };
    if focus.is_changed()
        || !renewed.is_empty()
        || latest.0.as_ref().is_none_or(|sample| sample.number != now)
    {
        let find = |search: &Search| Sample::of(search, state.run.settings.planner, now);
        latest.0 = state.search.and_then(|search| search.read(find)).flatten();
    }
}

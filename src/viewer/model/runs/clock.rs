//! How long a search had run when it reached any sample count.

use bevy::prelude::*;

use crate::ecs::{PlanProgress, PlanSearch};
use crate::viewer::model::frame::Step;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<PlanSearch, Clock>().add_systems(Update, record.in_set(Step::Present));
}

/// The samples and seconds of each report from the search.
#[derive(Component, Default)]
pub(in crate::viewer) struct Clock(Vec<(usize, f64)>);

impl Clock {
    /// Interpolated between the nearest reports and improvements.
    pub fn seconds_at(&self, samples: usize, progress: &PlanProgress) -> f64 {
        let improvements = progress.improvements.iter().map(|found| (found.samples, found.seconds));
        let known = self.0.iter().copied().chain(improvements).chain([(progress.samples, progress.seconds)]);
        let before =
            known.clone().filter(|mark| mark.0 <= samples).max_by_key(|mark| mark.0).unwrap_or_default();
        match known.filter(|mark| mark.0 > samples).min_by_key(|mark| mark.0) {
            Some(after) => {
                before.1 + (after.1 - before.1) * (samples - before.0) as f64 / (after.0 - before.0) as f64
            }
            None => before.1,
        }
    }
}

fn record(mut searches: Query<(&mut Clock, Ref<PlanSearch>, &PlanProgress), Changed<PlanProgress>>) {
    for (mut clock, search, progress) in &mut searches {
        if search.is_changed() {
            clock.0.clear();
        }
        clock.0.push((progress.samples, progress.seconds));
    }
}

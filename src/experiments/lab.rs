//! Running trials: how many, from which seeds, and on how many cores.

use std::ops::Range;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use crate::error::Result;

/// The most trials that may be asked for each setting.
pub(crate) const MOST_TRIALS: i64 = 100_000;

pub(crate) struct Lab {
    /// Trials for each setting, in place of a study's own number.
    trials: Option<u32>,
    first_seed: u32,
    progress: ProgressBar,
}

impl Lab {
    /// Shows its progress under `name`, if standard error is a terminal.
    pub fn new(name: &str, trials: Option<u32>, first_seed: u32) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {pos}/{len}, {eta} left");
        let progress = ProgressBar::no_length()
            .with_style(style.expect("the template is valid"))
            .with_prefix(name.to_owned())
            .with_finish(ProgressFinish::AndClear);
        Self { trials, first_seed, progress }
    }

    /// One seed for each trial.
    pub fn seeds(&self, usual_trials: u32) -> Range<u64> {
        let first = u64::from(self.first_seed);
        first..first + u64::from(self.trials.unwrap_or(usual_trials))
    }

    /// Does the jobs on all cores. The rows, and which error comes first, do not depend on how many there are.
    pub(super) fn in_parallel<J: Sync, R: Send>(
        &self,
        jobs: &[J],
        work: impl Fn(&J) -> Result<Vec<R>> + Sync,
    ) -> Result<Vec<R>> {
        self.begin(jobs.len());
        let done: Vec<_> = jobs.par_iter().with_max_len(1).map(|job| self.counted(work(job))).collect();
        flattened(done)
    }

    /// Does the jobs one at a time, since jobs that share caches and cores distort each other's times.
    pub(super) fn in_turn<J, R>(&self, jobs: &[J], work: impl Fn(&J) -> Result<Vec<R>>) -> Result<Vec<R>> {
        self.begin(jobs.len());
        flattened(jobs.iter().map(|job| self.counted(work(job))))
    }

    fn begin(&self, jobs: usize) {
        self.progress.reset();
        self.progress.set_length(jobs as u64);
    }

    fn counted<T>(&self, result: T) -> T {
        self.progress.inc(1);
        result
    }
}

fn flattened<R>(batches: impl IntoIterator<Item = Result<Vec<R>>>) -> Result<Vec<R>> {
    let batches: Vec<_> = batches.into_iter().collect::<Result<_>>()?;
    Ok(batches.into_iter().flatten().collect())
}

/// Every pair of one from each, the second changing faster.
pub(super) fn pairs<A: Clone, B>(
    first: impl IntoIterator<Item = A>,
    second: impl IntoIterator<Item = B> + Clone,
) -> Vec<(A, B)> {
    first.into_iter().flat_map(|a| second.clone().into_iter().map(move |b| (a.clone(), b))).collect()
}

/// What the work gives, and the milliseconds it takes.
pub(super) fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    let result = work();
    (result, began.elapsed().as_secs_f64() * 1e3)
}

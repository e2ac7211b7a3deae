//! Work on Bevy's task pools that a frame can wait for briefly, and that ends when it is dropped.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use bevy::platform::cell::SyncCell;
use bevy::tasks::{AsyncComputeTaskPool, Task, TaskPool, TaskPoolBuilder};

use crate::error::{Error, Result};
use crate::interrupt;
use crate::passages::Passages;

/// Longer than the pauses within a drag, and shorter than a user would notice.
const STILLNESS: Duration = Duration::from_millis(200);

/// A survey takes seconds, and Bevy's own pools may have one thread each. These threads mostly wait for the cores that
/// they have handed the work to.
static SURVEYS: LazyLock<TaskPool> =
    LazyLock::new(|| TaskPoolBuilder::new().num_threads(2).thread_name("ptopp survey".into()).build());

/// Whether inputs that last changed then have been still for long enough to drop the job that they outdated. Each job
/// that was `dropped` in a row doubles the wait, so that regular changes starve nothing.
pub(super) fn is_still(changed: Instant, dropped: u32) -> bool {
    changed.elapsed() > STILLNESS * (1 << dropped.min(16))
}

/// One piece of work on a pool. Dropping it ends whatever of the library's that it is running, as
/// [`run_until`](crate::run_until) does. A panic becomes its error.
pub struct Job<T> {
    result: SyncCell<Receiver<Result<T>>>,
    is_dropped: Arc<AtomicBool>,
    /// The bits of the last share that the work has reported.
    progress: Arc<AtomicU32>,
    /// Dropping it takes work that has not begun off the pool.
    _task: Task<()>,
}

impl<T: Send + 'static> Job<T> {
    /// Starts it on the `AsyncComputeTaskPool`.
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        Self::start_on(AsyncComputeTaskPool::get_or_init(TaskPool::default), work)
    }

    /// Starts work that needs all the gates of `passages`. If those have yet to be found, no route has to wait for it.
    pub(crate) fn start_with_gates(
        passages: &Passages,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Self {
        if passages.is_surveyed() { Self::start(work) } else { Self::start_on(&SURVEYS, work) }
    }

    /// Starts it on another pool.
    pub fn start_on(pool: &TaskPool, work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let ((sender, receiver), is_dropped) = (channel(), Arc::<AtomicBool>::default());
        let (flag, progress) = (is_dropped.clone(), Arc::<AtomicU32>::default());
        let reported = progress.clone();
        let task = pool.spawn(async move {
            let observer = move |share: f64| reported.store((share as f32).to_bits(), Ordering::Relaxed);
            let work = || interrupt::observed(observer, work);
            let result = interrupt::interruptible(flag, work).unwrap_or_else(|panic| {
                let said = panic.downcast_ref::<String>().map(String::as_str);
                let said = said.or(panic.downcast_ref::<&str>().copied());
                Err(Error::Internal(said.unwrap_or("background work failed").into()))
            });
            // Sending fails only when nobody wants the result.
            drop(sender.send(result));
        });
        Self { result: SyncCell::new(receiver), is_dropped, progress, _task: task }
    }

    /// The share of a volume that it has prepared. Other work stays at 0.
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.progress.load(Ordering::Relaxed))
    }

    /// The result, if it comes within `patience`.
    pub fn finish(&mut self, patience: Duration) -> Option<Result<T>> {
        match self.result.get().recv_timeout(patience) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(Error::Internal("a task was lost".into()))),
        }
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Relaxed);
    }
}

/// A result that is worked out again whenever its inputs change, by one job at a time.
///
/// While the inputs keep changing a job is left to finish, or a slow one would never show anything. Once they are
/// still, a job that they have outdated is dropped.
pub struct Work<T> {
    job: Option<Job<T>>,
    /// When the inputs last changed, if no job has begun on them.
    changed: Option<Instant>,
    /// How many jobs in a row were dropped.
    dropped: u32,
}

impl<T> Default for Work<T> {
    fn default() -> Self {
        Self { job: None, changed: None, dropped: 0 }
    }
}

impl<T: Send + 'static> Work<T> {
    /// Says that the inputs have changed.
    pub fn invalidate(&mut self) {
        self.changed = Some(Instant::now());
    }

    /// Drops the job, to be begun again by the next [`Work::advance`].
    pub fn pause(&mut self) {
        if self.job.take().is_some() {
            self.invalidate();
        }
    }

    /// Whether a job is under way.
    pub fn is_running(&self) -> bool {
        self.job.is_some()
    }

    /// The [progress](Job::progress) of the job under way, or else 0.
    pub fn progress(&self) -> f32 {
        self.job.as_ref().map_or(0.0, Job::progress)
    }

    /// Whether the last result is that of the present inputs.
    pub fn is_current(&self) -> bool {
        self.job.is_none() && self.changed.is_none()
    }

    /// The newest result that has come in. If a job is due and `start` gives one, it waits `patience` for that.
    pub fn advance(
        &mut self,
        patience: Duration,
        start: impl FnOnce() -> Option<Job<T>>,
    ) -> Option<Result<T>> {
        let earlier = self.collect(Duration::ZERO);
        let Some(changed) = self.changed else { return earlier };
        if self.job.is_some() && is_still(changed, self.dropped) {
            (self.job, self.dropped) = (None, self.dropped + 1);
        }
        if self.job.is_none()
            && let Some(job) = start()
        {
            (self.job, self.changed) = (Some(job), None);
            return self.collect(patience).or(earlier);
        }
        earlier
    }

    fn collect(&mut self, patience: Duration) -> Option<Result<T>> {
        let result = self.job.as_mut()?.finish(patience)?;
        (self.job, self.dropped) = (None, 0);
        Some(result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NO_HURRY: Duration = Duration::from_secs(60);

    /// A job that runs until it is interrupted, and a channel that closes then.
    fn endless(pool: &TaskPool) -> (Job<u8>, Receiver<()>) {
        let (tell, told) = channel();
        let job = Job::start_on(pool, move || {
            tell.send(()).unwrap();
            loop {
                interrupt::checkpoint();
                std::thread::sleep(Duration::from_millis(1));
            }
        });
        told.recv().unwrap();
        (job, told)
    }

    #[test]
    fn a_dropped_job_stops_and_a_panic_is_an_error() {
        let pool = TaskPool::new();
        let (job, told) = endless(&pool);
        drop(job);
        assert_eq!(told.recv_timeout(NO_HURRY), Err(RecvTimeoutError::Disconnected));
        let failed = Job::<u8>::start_on(&pool, || panic!("a fault")).finish(NO_HURRY).unwrap();
        assert!(matches!(failed, Err(Error::Internal(said)) if said == "a fault"));
    }

    #[test]
    fn a_job_tells_how_far_it_is() {
        let pool = TaskPool::new();
        let mut job = Job::start_on(&pool, || {
            interrupt::report(0.25);
            Ok(())
        });
        assert!(job.finish(NO_HURRY).is_some() && job.progress() == 0.25);
    }

    #[test]
    fn an_outdated_job_gives_way_once_the_inputs_are_still() {
        let (pool, mut work) = (TaskPool::new(), Work::default());
        work.invalidate();
        assert!(work.advance(Duration::ZERO, || Some(endless(&pool).0)).is_none());
        let second = || Some(Job::start_on(&pool, || Ok(2)));
        work.changed = Some(Instant::now() + NO_HURRY);
        assert!(work.advance(NO_HURRY, second).is_none() && work.is_running());
        work.changed = Some(Instant::now() - 2 * STILLNESS);
        assert_eq!(work.advance(NO_HURRY, second).unwrap().unwrap(), 2);
        assert!(work.is_current());
    }
}

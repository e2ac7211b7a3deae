//! Work done off the main thread.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use crate::error::{Error, Result, invalid};

/// What a job is doing, and the share of its stages that are done.
pub(in crate::viewer) type Stage = (String, f32);

/// Dropping a job cancels it: its thread ends at the next stage, and its result is never used.
pub(in crate::viewer) struct Job<T> {
    result: Mutex<Receiver<Result<T>>>,
    stage: Arc<Mutex<Stage>>,
    started: Instant,
}

pub(super) struct Reporter(Weak<Mutex<Stage>>);

impl Reporter {
    /// Announces a stage, or fails if the job has been cancelled.
    pub fn begin(&self, stage: impl Into<String>, done: f32) -> Result<()> {
        let shared = self.0.upgrade().ok_or_else(|| invalid!("cancelled"))?;
        if let Ok(mut current) = shared.lock() {
            *current = (stage.into(), done);
        }
        Ok(())
    }
}

impl<T: Send + 'static> Job<T> {
    pub(super) fn start(work: impl FnOnce(&Reporter) -> Result<T> + Send + 'static) -> Self {
        let (sender, receiver) = channel();
        let stage = Arc::default();
        let reporter = Reporter(Arc::downgrade(&stage));
        // Sending fails only after cancellation, when nobody wants the result.
        std::thread::spawn(move || drop(sender.send(work(&reporter))));
        Self { result: Mutex::new(receiver), stage, started: Instant::now() }
    }

    /// The result, if it comes within `patience`.
    pub(super) fn finish(&self, patience: Duration) -> Option<Result<T>> {
        match self.result.lock().ok()?.recv_timeout(patience) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(Error::Internal("background work failed".into())))
            }
        }
    }

    /// The stage and the time so far, once the job has taken long enough to be worth showing.
    pub fn progress(&self) -> Option<(Stage, Duration)> {
        let elapsed = self.started.elapsed();
        (elapsed > Duration::from_millis(300)).then_some((self.stage.lock().ok()?.clone(), elapsed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_job_stops_at_its_next_stage() {
        let ((go, wait), (tell, told)) = (channel(), channel());
        let job = Job::start(move |reporter| {
            wait.recv().unwrap();
            tell.send(reporter.begin("second stage", 0.5).is_ok()).unwrap();
            Ok(())
        });
        assert!(job.finish(Duration::ZERO).is_none());
        drop(job);
        go.send(()).unwrap();
        assert!(!told.recv().unwrap());
    }
}

//! Ending long work whose result nobody wants any more.
//!
//! Work that runs under [`interruptible`] unwinds from its next [`checkpoint`] once its flag is raised, so the
//! algorithms need no way of their own to report it. Elsewhere, and where panics abort, a checkpoint does nothing.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
    static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) };
}

type Observer = Box<dyn Fn(f64)>;

/// A [`checkpoint`] that also tells what share of a volume has been prepared.
pub(crate) fn report(share: f64) {
    checkpoint();
    OBSERVER.with_borrow(|observer| observer.iter().for_each(|observer| observer(share)));
}

/// Runs `work`, and hands on what it [reports](report) on this thread.
pub(crate) fn observed<T>(observer: impl Fn(f64) + 'static, work: impl FnOnce() -> T) -> T {
    let outer = OBSERVER.replace(Some(Box::new(observer)));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    OBSERVER.set(outer);
    outcome.unwrap_or_else(|cause| panic::resume_unwind(cause))
}

/// Belongs in every loop that can run for a second. It costs about a nanosecond.
#[inline]
pub(crate) fn checkpoint() {
    let is_raised = FLAG.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)));
    if is_raised && cfg!(panic = "unwind") {
        // Unlike a panic, this prints nothing.
        panic::resume_unwind(Box::new("interrupted"));
    }
}

/// The result of `work`, or else what it unwound with: an interruption, or a panic's message.
pub(crate) fn interruptible<T>(
    flag: Arc<AtomicBool>,
    work: impl FnOnce() -> T,
) -> Result<T, Box<dyn Any + Send>> {
    let outer = FLAG.replace(Some(flag));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    FLAG.set(outer);
    outcome
}

/// `work` for another thread, which ends quietly when this thread's is interrupted. Pass a [`checkpoint`] before using
/// its results.
pub(crate) fn shared_with(work: impl FnOnce() + Send) -> impl FnOnce() + Send {
    let flag = FLAG.with_borrow(Clone::clone).unwrap_or_default();
    move || drop(interruptible(flag, work))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_raised_flag_ends_its_own_work_and_no_other() {
        let (flag, mut turns) = (Arc::new(AtomicBool::new(false)), 0);
        let outcome = interruptible(flag.clone(), || {
            for turn in 1..=10 {
                checkpoint();
                turns = turn;
                flag.store(turn == 3, Ordering::Relaxed);
            }
        });
        assert!(outcome.is_err() && turns == 3);
        checkpoint();
    }

    #[test]
    fn finding_gates_routing_and_exact_planning_can_each_be_ended_and_done_again() {
        use crate::{ObjectiveKind, Planner, RouteSettings, Router, Scene, Search, Settings};
        let scene = Scene::load("scenes/floor-plan.ron").unwrap();
        let (router, exact) =
            (Router::new(&scene).unwrap(), Settings::new(Planner::Cells, ObjectiveKind::Mpw));
        let works: [&dyn Fn() -> bool; 3] = [
            &|| Router::new(&scene).is_ok(),
            &|| router.route(scene.start.unwrap(), scene.goal.unwrap(), &RouteSettings::new(0.2)).is_ok(),
            &|| Search::new(&scene, router.passages().clone(), &exact).is_ok(),
        ];
        for work in works {
            assert!(interruptible(Arc::new(true.into()), work).is_err());
            assert!(interruptible(Arc::default(), work).unwrap());
        }
    }
}

//! Ending long work whose result nobody wants any more.
//!
//! Work that runs under [`interruptible`] unwinds from its next [`checkpoint`] once its flag is raised, so the
//! algorithms need no way of their own to report it. Elsewhere, and where panics abort, a checkpoint does nothing.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// What interrupted work unwinds with.
const INTERRUPTED: &str = "interrupted";

thread_local! {
    static CONDITION: RefCell<Option<Condition>> = const { RefCell::new(None) };
    static OBSERVER: RefCell<Option<Observer>> = const { RefCell::new(None) };
}

/// Says whether the work on a thread is to end.
type Condition = Arc<dyn Fn() -> bool + Send + Sync>;
type Observer = Box<dyn Fn(f64)>;

/// A [`checkpoint`] that also tells what share of a volume has been prepared: 1 when it is done.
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

/// Runs `work`, and ends it early with `None` once `is_unwanted`. That is asked many times a second while the library
/// reads a file, prepares a scene or searches, also from threads that it starts. So it must be quick, and once true
/// stay true.
///
/// What was made before stays usable. The work is ended by unwinding, so with `panic = "abort"` it runs to its end.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// let scene = ptopp::Scene::load("scenes/floor-plan.ron")?;
/// let deadline = Instant::now() + Duration::from_secs(600);
/// let router = ptopp::run_until(move || Instant::now() > deadline, || ptopp::Router::new(&scene));
/// assert!(router.is_some());
/// assert!(ptopp::run_until(|| true, || ptopp::Router::new(&scene)).is_none());
/// # Ok::<(), ptopp::Error>(())
/// ```
pub fn run_until<T>(
    is_unwanted: impl Fn() -> bool + Send + Sync + 'static,
    work: impl FnOnce() -> T,
) -> Option<T> {
    match under(Some(Arc::new(is_unwanted)), work) {
        Err(fault) if fault.downcast_ref() != Some(&INTERRUPTED) => panic::resume_unwind(fault),
        outcome => outcome.ok(),
    }
}

/// Runs `work`, and ends it early with `None` at the deadline, or if it [gives up](give_up).
pub(crate) fn before<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    let Some(deadline) = deadline else { return Some(work()) };
    let outer = CONDITION.with_borrow(Clone::clone);
    let is_unwanted =
        move || outer.as_ref().is_some_and(|is_unwanted| is_unwanted()) || Instant::now() > deadline;
    run_until(is_unwanted, work).or_else(|| {
        checkpoint();
        None
    })
}

/// Ends work that runs [before](before) a deadline, as if that had passed.
pub(crate) fn give_up() -> ! {
    panic::resume_unwind(Box::new(INTERRUPTED))
}

/// Belongs in every loop that can run for a second. It costs a few nanoseconds.
#[inline]
pub(crate) fn checkpoint() {
    let is_raised =
        CONDITION.with_borrow(|condition| condition.as_ref().is_some_and(|is_unwanted| is_unwanted()));
    if is_raised && cfg!(panic = "unwind") {
        // Unlike a panic, this prints nothing.
        panic::resume_unwind(Box::new(INTERRUPTED));
    }
}

/// The result of `work`, or else what it unwound with: an interruption, or a panic's message.
pub(crate) fn interruptible<T>(
    flag: Arc<AtomicBool>,
    work: impl FnOnce() -> T,
) -> Result<T, Box<dyn Any + Send>> {
    under(Some(Arc::new(move || flag.load(Ordering::Relaxed))), work)
}

fn under<T>(condition: Option<Condition>, work: impl FnOnce() -> T) -> Result<T, Box<dyn Any + Send>> {
    let outer = CONDITION.replace(condition);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CONDITION.set(outer);
    outcome
}

/// `work` for another thread, which ends quietly when this thread's is interrupted. Pass a [`checkpoint`] before using
/// its results.
pub(crate) fn shared_with(work: impl FnOnce() + Send) -> impl FnOnce() + Send {
    let condition = CONDITION.with_borrow(Clone::clone);
    move || drop(under(condition, work))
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

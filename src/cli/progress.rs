//! A bar on the terminal while a volume is prepared.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);

/// The bar is drawn on standard error, and only if that is a terminal.
pub(super) fn shown<T>(work: impl FnOnce() -> T) -> T {
    let (began, bar) = (Instant::now(), RefCell::new(None));
    let new_bar = || {
        let style =
            ProgressStyle::with_template("finding gates {bar:40} {percent}%").expect("a valid template");
        ProgressBar::new(100).with_style(style).with_finish(ProgressFinish::AndClear)
    };
    let show = move |share: f64| {
        if share >= 1.0 {
            bar.take();
        } else if began.elapsed() >= PATIENCE {
            bar.borrow_mut().get_or_insert_with(new_bar).set_position((100.0 * share) as u64);
        }
    };
    crate::interrupt::observed(show, work)
}

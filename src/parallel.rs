//! Work on all cores that can be interrupted.

use std::ops::Range;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::interrupt;

/// Work goes to the other cores only once it has taken this long, which is more than it takes to wake them.
const WORTH_SHARING: Duration = Duration::from_micros(40);

/// Maps the items on all cores. Between batches it reports its `progress`, if it has any, and can be interrupted.
pub(crate) fn in_parallel<'a, T: Sync, R: Send>(
    items: &'a [T],
    progress: Option<Range<f64>>,
    map: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    // The pool would deadlock in two cases. A forked process, as of Python's multiprocessing, inherits it without its
    // threads. And a pool thread that waited here would steal another query, which may be waiting for this result.
    static POOL_OWNER: OnceLock<u32> = OnceLock::new();
    let has_pool = || {
        rayon::current_thread_index().is_none()
            && *POOL_OWNER.get_or_init(std::process::id) == std::process::id()
    };
    let (mut mapped, began) = (Vec::with_capacity(items.len()), Instant::now());
    let mut is_shared = None;
    for item in items {
        if is_shared.is_none() && items.len() > mapped.len() + 1 && began.elapsed() > WORTH_SHARING {
            is_shared = Some(has_pool());
        }
        if is_shared == Some(true) {
            break;
        }
        interrupt::checkpoint();
        mapped.push(map(item));
    }
    let mut batch = 64;
    while mapped.len() < items.len() {
        match &progress {
            Some(Range { start, end }) => {
                interrupt::report(start + (end - start) * mapped.len() as f64 / items.len() as f64)
            }
            None => interrupt::checkpoint(),
        }
        let (began, rest) = (Instant::now(), &items[mapped.len()..]);
        mapped.par_extend(rest[..batch.min(rest.len())].par_iter().map(&map));
        batch = if began.elapsed().as_millis() < 25 { 4 * batch } else { batch / 2 }
            .max(4 * rayon::current_num_threads());
    }
    mapped
}

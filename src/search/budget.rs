//! How much work and time one query may take.

use std::cell::Cell;
use std::time::Instant;

/// The steps that one query may spend on a better path than the first that it finds. A step is about one edge or link
/// looked at, and all of them are a few seconds' work. A search that spends any should use at most half of what is left.
pub(crate) struct Budget {
    steps: Cell<usize>,
    deadline: Option<Instant>,
    is_late: Cell<bool>,
}

impl Default for Budget {
    fn default() -> Self {
        Self::until(None)
    }
}

impl Budget {
    const WHOLE: usize = 40_000_000;

    /// Enough for a first path, and no more.
    pub(crate) fn none() -> Self {
        Self { steps: Cell::new(0), ..Self::default() }
    }

    pub(crate) fn until(deadline: Option<Instant>) -> Self {
        Self { steps: Cell::new(Self::WHOLE), deadline, is_late: Cell::new(false) }
    }

    /// Runs `work`. If the deadline ends it, that gives `None`, and spends the whole budget.
    #[inline]
    pub(crate) fn in_time<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let result = crate::interrupt::before(self.deadline, work);
        if result.is_none() {
            self.steps.set(0);
            self.is_late.set(true);
        }
        result
    }

    /// Whether the deadline has ended any work.
    pub(crate) fn is_late(&self) -> bool {
        self.is_late.get()
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) {
        self.steps.set(self.steps.get().saturating_sub(steps));
    }

    #[inline]
    pub(crate) fn left(&self) -> usize {
        self.steps.get()
    }

    /// Whether half is gone. A search that used all of its share has then been cut short.
    pub(crate) fn is_spent(&self) -> bool {
        self.left() <= Self::WHOLE / 2
    }
}

//! What makes one path better than another.

mod clearance;
mod judge;
pub(super) mod rank;
mod scalar;

use std::cell::Cell;
use std::cmp::Ordering;

use smallvec::SmallVec;

pub(super) use self::clearance::MostClearance;
pub(super) use self::judge::Judge;
pub(super) use self::scalar::Scalar;
use crate::gate::Gate;
use crate::geometry::Position;
use crate::passages::Passages;

/// A cost of paths that every planner can minimise. A path's cost is built up one straight move at a time.
///
/// ```
/// use std::cmp::Ordering;
/// use ptopp::{Move, Objective};
///
/// /// Length, and 50 more for each gate.
/// struct Toll;
///
/// impl Objective for Toll {
///     type Cost = f64;
///
///     fn start(&self) -> f64 {
///         0.0
///     }
///     fn extend(&self, cost: &f64, by: &Move) -> f64 {
///         cost + by.length() + 50.0 * by.gates().count() as f64
///     }
///     fn compare(&self, one: &f64, other: &f64) -> Ordering {
///         one.total_cmp(other)
///     }
///     fn score(&self, cost: &f64) -> f64 {
///         *cost
///     }
/// }
/// ```
///
/// Plan with it through [`Search::with_objective`](crate::Search::with_objective).
pub trait Objective: Send + 'static {
    /// All that must be known of a path to compare it and to extend it.
    type Cost: Clone + Send;

    /// The cost of the path that has not left the start.
    fn start(&self) -> Self::Cost;

    /// The cost after one more move. A move cannot make a path better: one that would leaves the cost as it was.
    fn extend(&self, cost: &Self::Cost, by: &Move) -> Self::Cost;

    /// A total order, in which the better cost is less.
    fn compare(&self, one: &Self::Cost, other: &Self::Cost) -> Ordering;

    /// One number for plots; lower is better.
    fn score(&self, cost: &Self::Cost) -> f64;

    /// A lower bound on the cost after going `length` further. The tighter it is, the fewer moves a planner must check.
    /// `length` may be infinite.
    fn bound(&self, cost: &Self::Cost, length: f64) -> Self::Cost {
        let _ = length;
        cost.clone()
    }

    /// A width such that crossing any gate no wider would leave a path of this cost worse than `rival`, whatever
    /// their lengths. A planner can stop checking a move there.
    fn fatal_width(&self, cost: &Self::Cost, rival: &Self::Cost) -> f64 {
        let _ = (cost, rival);
        0.0
    }

    /// For a cost that only breaks ties by length: the same objective, but ignoring all that cannot make a path
    /// worse than `best`. Planners use it to find the shortest of the best paths.
    fn regulated(&self, best: &Self::Cost) -> Option<Self>
    where
        Self: Sized,
    {
        let _ = best;
        None
    }
}

/// Whether `one` is known to stay better than `other` however much length is added to it.
#[inline]
pub(super) fn outranks<O: Objective>(objective: &O, one: &O::Cost, other: &O::Cost) -> bool {
    let endless = objective.bound(one, f64::INFINITY);
    objective.compare(&endless, other).is_lt() && objective.compare(&endless, one).is_gt()
}

/// What is known of a free move, apart from its ends.
#[derive(Clone)]
pub(super) struct FreeMove {
    pub length: f64,
    pub gates: SmallVec<[u32; 4]>,
    /// NaN until it is first asked for.
    clearance: Cell<f64>,
}

impl FreeMove {
    #[inline]
    pub fn new(length: f64, gates: &[u32]) -> Self {
        Self { length, gates: SmallVec::from_slice(gates), clearance: Cell::new(f64::NAN) }
    }
}

/// A straight move through free space.
pub struct Move<'a> {
    pub(super) ends: [Position; 2],
    pub(super) link: &'a FreeMove,
    pub(super) passages: &'a Passages,
}

impl Move<'_> {
    /// Where it begins and where it ends.
    pub fn ends(&self) -> [Position; 2] {
        self.ends
    }

    /// How long it is.
    pub fn length(&self) -> f64 {
        self.link.length
    }

    /// The gates that it crosses, in no set order.
    pub fn gates(&self) -> impl Iterator<Item = &Gate> {
        self.link.gates.iter().map(|&gate| &self.passages.gates()[gate as usize])
    }

    /// Its least distance to an obstacle or wall.
    pub fn clearance(&self) -> f64 {
        if self.link.clearance.get().is_nan() {
            self.link.clearance.set(self.passages.distances().along(self.ends[0], self.ends[1]));
        }
        self.link.clearance.get()
    }

    /// The cost after this move, never better than before it: that would let a tree rewire itself into a cycle.
    #[inline(always)]
    pub(super) fn added_to<O: Objective>(&self, cost: &O::Cost, objective: &O) -> O::Cost {
        let extended = objective.extend(cost, self);
        if objective.compare(&extended, cost).is_lt() { cost.clone() } else { extended }
    }
}

impl crate::gate::Crossing {
    /// Whether the planners count it as a violation of `min_width`.
    pub(crate) fn violates(&self, min_width: f64, passages: &Passages) -> bool {
        WidthLimit::new(min_width, passages).is_broken_by(self.width)
    }
}

/// Which gates are narrower than `min_width`, by more than rounding.
#[derive(Clone, Copy)]
pub(super) struct WidthLimit(f64);

impl WidthLimit {
    pub fn new(min_width: f64, passages: &Passages) -> Self {
        Self(min_width - passages.world.bounds.rounding())
    }

    pub fn is_broken_by(self, width: f64) -> bool {
        width < self.0
    }

    fn violations(self, by: &Move) -> u32 {
        by.gates().filter(|gate| self.is_broken_by(gate.width)).count() as u32
    }
}

/// The paper's scalar for `k` widths in ascending order: each weighs a hundredth of the one before, and a gate that
/// is not crossed counts as `absent` wide. Negated, so that lower is better.
pub(super) fn weighted_widths(narrowest: impl IntoIterator<Item = f64>, k: usize, absent: f64) -> f64 {
    // Beyond the ninth, a weight is below the precision of the sum.
    let widths = narrowest.into_iter().chain(std::iter::repeat(absent)).take(k.min(9));
    widths.fold((0.0, 1.0), |(sum, weight), width| (sum - weight * width, weight / 100.0)).0
}

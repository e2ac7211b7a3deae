//! The exact order of paths: violations, then the k narrowest widths, then length.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Move, Objective, WidthLimit, weighted_widths};
use crate::passages::Passages;

/// What crossing a gate adds to a rank.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Mark {
    /// The place of its width among all widths, from 1 for the widest. 0 if it does not count.
    narrowness: u32,
    violates: bool,
}

/// The violations and the k greatest narrownesses of a path. Less is better.
pub(crate) trait Ledger: Clone + Ord + Send + Sync + 'static {
    fn empty() -> Self;
    fn enter(&mut self, mark: Mark, k: usize);
    fn violations(&self) -> usize;
    /// No fewer than the narrownesses that it holds.
    fn count(&self) -> usize;
    /// The narrowness at a place in descending order; 0 beyond the last.
    fn at(&self, place: usize) -> u32;

    fn narrownesses(&self) -> impl Iterator<Item = u32> {
        (0..self.count()).map(|place| self.at(place)).take_while(|&narrowness| narrowness > 0)
    }
}

/// Violations and up to three narrownesses, which compare in two instructions.
pub(crate) type Packed = u128;
pub(crate) const PACKED_WIDTHS: usize = 3;

impl Ledger for Packed {
    fn empty() -> Self {
        0
    }

    #[inline]
    fn enter(&mut self, mark: Mark, k: usize) {
        let (mut entered, mut carried) = ((*self >> 96) + u128::from(mark.violates), mark.narrowness);
        for place in 0..PACKED_WIDTHS {
            let held = self.at(place);
            entered = entered << 32 | u128::from(if place < k { held.max(carried) } else { 0 });
            carried = held.min(carried);
        }
        *self = entered;
    }

    fn violations(&self) -> usize {
        (self >> 96) as usize
    }

    #[inline]
    fn count(&self) -> usize {
        PACKED_WIDTHS
    }

    #[inline]
    fn at(&self, place: usize) -> u32 {
        [64, 32, 0].get(place).map_or(0, |shift| (self >> shift) as u32)
    }
}

/// A ledger for any k.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Listed {
    violations: usize,
    narrownesses: smallvec::SmallVec<[u32; 6]>,
}

impl Ledger for Listed {
    fn empty() -> Self {
        Self::default()
    }

    fn enter(&mut self, mark: Mark, k: usize) {
        self.violations += usize::from(mark.violates);
        let place = self.narrownesses.partition_point(|&held| held >= mark.narrowness);
        if mark.narrowness > 0 && place < k {
            self.narrownesses.truncate(k - 1);
            self.narrownesses.insert(place, mark.narrowness);
        }
    }

    fn violations(&self) -> usize {
        self.violations
    }

    fn count(&self) -> usize {
        self.narrownesses.len()
    }

    fn at(&self, place: usize) -> u32 {
        self.narrownesses.get(place).copied().unwrap_or(0)
    }
}

/// The gates in order of width. Widths that differ only by rounding share a place.
pub(crate) struct Ladder {
    marks: Vec<Mark>,
    /// By narrowness. The first stands for a gate that is not crossed.
    widths: Vec<f64>,
}

impl Ladder {
    pub fn new(passages: &Passages, min_width: f64) -> Arc<Self> {
        let (bounds, limit) = (passages.world.bounds, WidthLimit::new(min_width, passages));
        let mut order: Vec<_> = passages.gates().iter().map(|gate| gate.width).zip(0u32..).collect();
        order.sort_unstable_by_key(|&(width, _)| std::cmp::Reverse(width.to_bits()));
        let (mut marks, mut widths) = (vec![Mark::default(); order.len()], vec![bounds.diagonal()]);
        let (mut before, tolerance) = (f64::INFINITY, bounds.touching());
        for (width, gate) in order {
            if before - width > tolerance {
                widths.push(width);
            }
            before = width;
            marks[gate as usize] =
                Mark { narrowness: widths.len() as u32 - 1, violates: limit.is_broken_by(width) };
        }
        Arc::new(Self { marks, widths })
    }
}

pub(crate) struct Rank<L> {
    ladder: Arc<Ladder>,
    k: usize,
    /// Gates of this narrowness or less do not count.
    ignored: u32,
    ledger: std::marker::PhantomData<L>,
}

impl<L: Ledger> Rank<L> {
    pub fn new(ladder: &Arc<Ladder>, k: usize) -> Self {
        let ignored = if k == 0 { u32::MAX } else { 0 };
        Self { ladder: ladder.clone(), k, ignored, ledger: std::marker::PhantomData }
    }

    #[inline]
    fn mark(&self, gate: u32) -> Mark {
        let mark = self.ladder.marks[gate as usize];
        Mark { narrowness: if mark.narrowness > self.ignored { mark.narrowness } else { 0 }, ..mark }
    }

    /// Whether crossing the gate can make a rank worse.
    pub fn minds(&self, gate: u32) -> bool {
        self.mark(gate) != Mark::default()
    }

    #[inline(always)]
    pub fn after(&self, ledger: &L, gates: &[u32]) -> L {
        let mut ledger = ledger.clone();
        gates.iter().for_each(|&gate| ledger.enter(self.mark(gate), self.k));
        ledger
    }

    /// In ascending order.
    pub fn widths(&self, ledger: &L) -> impl Iterator<Item = f64> {
        ledger.narrownesses().map(|narrowness| self.ladder.widths[narrowness as usize])
    }

    /// Blind to gates at least as wide as the k-th of `best`. The paths of that rank then cross fewer than k gates
    /// that count, so none drops off a ledger: ranks add up as lengths do, and one label a node is exact.
    pub fn blind_beyond(&self, best: &L) -> Self {
        let kth = self.k.checked_sub(1).map_or(0, |last| best.at(last));
        Self { ignored: kth.max(self.ignored), ..Self::new(&self.ladder, self.k) }
    }
}

impl<L: Ledger> Objective for Rank<L> {
    type Cost = (L, f64);

    fn start(&self) -> Self::Cost {
        (L::empty(), 0.0)
    }

    #[inline(always)]
    fn extend(&self, (ledger, length): &Self::Cost, by: &Move) -> Self::Cost {
        (self.after(ledger, &by.link.gates), length + by.link.length)
    }

    #[inline]
    fn compare(&self, one: &Self::Cost, other: &Self::Cost) -> Ordering {
        // Lengths are not negative, so their bits are in their order.
        (&one.0, one.1.to_bits()).cmp(&(&other.0, other.1.to_bits()))
    }

    fn score(&self, (ledger, length): &Self::Cost) -> f64 {
        match self.k {
            0 => *length,
            k => weighted_widths(self.widths(ledger), k, self.ladder.widths[0]),
        }
    }

    #[inline]
    fn bound(&self, (ledger, so_far): &Self::Cost, length: f64) -> Self::Cost {
        (ledger.clone(), so_far + length)
    }

    #[inline]
    fn fatal_width(&self, (own, _): &Self::Cost, (rival, _): &Self::Cost) -> f64 {
        if self.k == 0 || own.violations() < rival.violations() {
            return 0.0;
        }
        // A gate is fatal if it is narrower than the rival's at the first place where the two differ.
        let mut places = 0..self.k.min(own.count().max(rival.count()) + 1);
        let differs = places.find(|&place| own.at(place) != rival.at(place)).unwrap_or(self.k - 1);
        self.ladder.widths.get(rival.at(differs).max(self.ignored) as usize + 1).copied().unwrap_or(0.0)
    }

    fn regulated(&self, (best, _): &Self::Cost) -> Option<Self> {
        (self.k > 0).then(|| self.blind_beyond(best))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::dice::Dice;

    #[test]
    fn both_ledgers_keep_the_k_narrowest_and_agree_on_order() {
        let mut dice = Dice::new(1);
        for k in 0..=PACKED_WIDTHS {
            let mut fill = || {
                let (mut packed, mut listed, mut all) = (Packed::empty(), Listed::empty(), Vec::new());
                for _ in 0..dice.below(6) {
                    let mark = Mark { narrowness: dice.below(5) as u32, violates: dice.below(4) == 0 };
                    packed.enter(mark, k);
                    listed.enter(mark, k);
                    all.extend((mark.narrowness > 0).then_some(mark.narrowness));
                }
                all.sort_by(|a, b| b.cmp(a));
                all.truncate(k);
                assert!(packed.narrownesses().eq(all.clone()) && listed.narrownesses().eq(all));
                assert_eq!(packed.violations(), listed.violations());
                (packed, listed)
            };
            for _ in 0..200 {
                let (one, other) = (fill(), fill());
                assert_eq!(one.0.cmp(&other.0), one.1.cmp(&other.1));
            }
        }
    }
}

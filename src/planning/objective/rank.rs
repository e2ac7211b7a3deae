//! The exact order of paths: violations, then the k narrowest widths, then length.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Move, Objective, WidthLimit, weighted_widths};
use crate::passages::Passages;

/// What crossing a gate adds to a rank.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct GateCost {
    /// The position of its width in descending order, from 1 for the widest. 0 if it does not count.
    narrowness: u32,
    violates: bool,
}

/// The violations and the k greatest narrownesses of a path. Less is better.
pub(crate) trait Narrowest: Clone + Ord + Send + Sync + 'static {
    fn empty() -> Self;
    fn add_gate(&mut self, cost: GateCost, k: usize);
    fn violations(&self) -> usize;
    /// An upper bound on the number of narrownesses that it holds.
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

impl Narrowest for Packed {
    fn empty() -> Self {
        0
    }

    #[inline]
    fn add_gate(&mut self, cost: GateCost, k: usize) {
        let (mut entered, mut carried) = ((*self >> 96) + u128::from(cost.violates), cost.narrowness);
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

/// A list of narrowest widths for any k.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Listed {
    violations: usize,
    narrownesses: smallvec::SmallVec<[u32; 6]>,
}

impl Narrowest for Listed {
    fn empty() -> Self {
        Self::default()
    }

    fn add_gate(&mut self, cost: GateCost, k: usize) {
        self.violations += usize::from(cost.violates);
        let place = self.narrownesses.partition_point(|&held| held >= cost.narrowness);
        if cost.narrowness > 0 && place < k {
            self.narrownesses.truncate(k - 1);
            self.narrownesses.insert(place, cost.narrowness);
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
pub(crate) struct WidthRanks {
    costs: Vec<GateCost>,
    /// Indexed by narrowness. The first stands for a gate that is not crossed.
    widths: Vec<f64>,
    /// That of a gate which a route adds to a volume later. It is narrower than the resolution.
    later: GateCost,
}

impl WidthRanks {
    pub fn new(passages: &Passages, min_width: f64) -> Arc<Self> {
        let (bounds, limit) = (passages.world.bounds, WidthLimit::new(min_width, passages));
        let mut order: Vec<_> = passages.gates().iter().map(|gate| gate.width).zip(0u32..).collect();
        order.sort_unstable_by_key(|&(width, _)| std::cmp::Reverse(width.to_bits()));
        let (mut costs, mut widths) = (vec![GateCost::default(); order.len()], vec![bounds.diagonal()]);
        let (mut before, tolerance) = (f64::INFINITY, bounds.touching());
        for (width, gate) in order {
            if before - width > tolerance {
                widths.push(width);
            }
            before = width;
            costs[gate as usize] =
                GateCost { narrowness: widths.len() as u32 - 1, violates: limit.is_broken_by(width) };
        }
        let later = GateCost { narrowness: widths.len() as u32, violates: limit.is_broken_by(0.0) };
        widths.push(0.0);
        Arc::new(Self { costs, widths, later })
    }
}

pub(crate) struct Rank<L> {
    ranks: Arc<WidthRanks>,
    k: usize,
    /// Gates of this narrowness or less do not count.
    ignored: u32,
    narrowest: std::marker::PhantomData<L>,
}

impl<L: Narrowest> Rank<L> {
    pub fn new(ranks: &Arc<WidthRanks>, k: usize) -> Self {
        let ignored = if k == 0 { u32::MAX } else { 0 };
        Self { ranks: ranks.clone(), k, ignored, narrowest: std::marker::PhantomData }
    }

    #[inline]
    fn gate_cost(&self, gate: u32) -> GateCost {
        let cost = self.ranks.costs.get(gate as usize).copied().unwrap_or(self.ranks.later);
        GateCost { narrowness: if cost.narrowness > self.ignored { cost.narrowness } else { 0 }, ..cost }
    }

    /// Whether crossing the gate can make a rank worse.
    pub fn minds(&self, gate: u32) -> bool {
        self.gate_cost(gate) != GateCost::default()
    }

    #[inline(always)]
    pub fn after(&self, narrowest: &L, gates: &[u32]) -> L {
        let mut narrowest = narrowest.clone();
        for &gate in gates {
            let cost = self.gate_cost(gate);
            if cost != GateCost::default() {
                narrowest.add_gate(cost, self.k);
            }
        }
        narrowest
    }

    /// The narrowest widths, in ascending order.
    pub fn widths(&self, narrowest: &L) -> impl Iterator<Item = f64> {
        narrowest.narrownesses().map(|narrowness| self.ranks.widths[narrowness as usize])
    }

    /// Ignores gates at least as wide as the k-th of `best`. Paths of that rank then cross fewer than k gates that
    /// count, so none drops off their lists. Ranks then add up as lengths do, and a search with one label per node is
    /// exact.
    pub fn ignoring_wider(&self, best: &L) -> Self {
        let kth = self.k.checked_sub(1).map_or(0, |last| best.at(last));
        Self { ignored: kth.max(self.ignored), ..Self::new(&self.ranks, self.k) }
    }
}

impl<L: Narrowest> Objective for Rank<L> {
    type Cost = (L, f64);

    fn start(&self) -> Self::Cost {
        (L::empty(), 0.0)
    }

    #[inline(always)]
    fn extend(&self, (narrowest, length): &Self::Cost, by: &Move) -> Self::Cost {
        (self.after(narrowest, &by.link.gates), length + by.link.length)
    }

    #[inline]
    fn compare(&self, one: &Self::Cost, other: &Self::Cost) -> Ordering {
        // Lengths are not negative, so their bits are in their order.
        (&one.0, one.1.to_bits()).cmp(&(&other.0, other.1.to_bits()))
    }

    fn score(&self, (narrowest, length): &Self::Cost) -> f64 {
        match self.k {
            0 => *length,
            k => weighted_widths(self.widths(narrowest), k, self.ranks.widths[0]),
        }
    }

    #[inline]
    fn bound(&self, (narrowest, so_far): &Self::Cost, length: f64) -> Self::Cost {
        (narrowest.clone(), so_far + length)
    }

    #[inline]
    fn fatal_width(&self, (own, _): &Self::Cost, (rival, _): &Self::Cost) -> f64 {
        if self.k == 0 || own.violations() < rival.violations() {
            return 0.0;
        }
        // A gate is fatal if it is narrower than the rival's at the first place where the two differ.
        let mut places = 0..self.k.min(own.count().max(rival.count()) + 1);
        let differs = places.find(|&place| own.at(place) != rival.at(place)).unwrap_or(self.k - 1);
        self.ranks.widths.get(rival.at(differs).max(self.ignored) as usize + 1).copied().unwrap_or(0.0)
    }

    fn regulated(&self, (best, _): &Self::Cost) -> Option<Self> {
        (self.k > 0).then(|| self.ignoring_wider(best))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random::Random;

    #[test]
    fn both_lists_keep_the_k_narrowest_and_agree_on_order() {
        let mut random = Random::new(1);
        for k in 0..=PACKED_WIDTHS {
            let mut fill = || {
                let (mut packed, mut listed, mut all) = (Packed::empty(), Listed::empty(), Vec::new());
                for _ in 0..random.below(6) {
                    let cost =
                        GateCost { narrowness: random.below(5) as u32, violates: random.below(4) == 0 };
                    packed.add_gate(cost, k);
                    listed.add_gate(cost, k);
                    all.extend((cost.narrowness > 0).then_some(cost.narrowness));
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

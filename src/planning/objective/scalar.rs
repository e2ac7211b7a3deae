//! The paper's costs that fold widths and length into one number.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Move, Objective, WidthLimit, weighted_widths};
use crate::passages::Passages;
use crate::scene::{ObjectiveKind, Settings};

pub(crate) struct Scalar {
    kind: ObjectiveKind,
    k: usize,
    weight: f64,
    limit: WidthLimit,
    /// The width that stands for a gate that is not crossed.
    absent: f64,
}

#[derive(Clone)]
pub(crate) struct Cost {
    violations: u32,
    value: f64,
    length: f64,
    narrowest: SmallVec<[f64; 3]>,
}

impl Scalar {
    pub fn new(settings: &Settings, passages: &Passages) -> Self {
        Self {
            kind: settings.objective,
            k: settings.ranked_widths(),
            weight: settings.weight,
            limit: WidthLimit::new(settings.min_width, passages),
            absent: passages.world.bounds.diagonal(),
        }
    }

    /// The paper's MPW and GPW do not count violations: they relabel a width that is too narrow as -1 / width.
    fn relabels(&self) -> bool {
        matches!(self.kind, ObjectiveKind::Mpw | ObjectiveKind::Gpw)
    }

    fn cost(&self, violations: u32, length: f64, narrowest: SmallVec<[f64; 3]>) -> Cost {
        let sum = narrowest.iter().sum::<f64>() + (self.k - narrowest.len()) as f64 * self.absent;
        let value = match self.kind {
            _ if self.relabels() => weighted_widths(narrowest.iter().copied(), self.k, self.absent),
            ObjectiveKind::LengthOverWidth => length / sum,
            _ => length - self.weight * sum,
        };
        Cost { violations, value, length, narrowest }
    }
}

impl Objective for Scalar {
    type Cost = Cost;

    fn start(&self) -> Cost {
        self.cost(0, 0.0, SmallVec::new())
    }

    fn extend(&self, cost: &Cost, by: &Move) -> Cost {
        let mut narrowest = SmallVec::from_slice(&cost.narrowest);
        for gate in by.gates() {
            let is_relabelled = self.relabels() && self.limit.is_broken_by(gate.width);
            let width = if is_relabelled { -gate.width.recip() } else { gate.width };
            let place = narrowest.partition_point(|&held| held <= width);
            if place < self.k {
                narrowest.truncate(self.k - 1);
                narrowest.insert(place, width);
            }
        }
        let violations = if self.relabels() { 0 } else { self.limit.violations(by) };
        self.cost(cost.violations + violations, cost.length + by.length(), narrowest)
    }

    fn compare(&self, one: &Cost, other: &Cost) -> Ordering {
        let by_value = one.value.total_cmp(&other.value).then(one.length.total_cmp(&other.length));
        one.violations.cmp(&other.violations).then(by_value)
    }

    fn score(&self, cost: &Cost) -> f64 {
        cost.value
    }

    fn bound(&self, cost: &Cost, length: f64) -> Cost {
        self.cost(cost.violations, cost.length + length, SmallVec::from_slice(&cost.narrowest))
    }
}

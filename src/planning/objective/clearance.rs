//! The baseline that keeps as far from obstacles as it can.

use std::cmp::Ordering;

use super::{Move, Objective, WidthLimit};

pub(crate) struct MostClearance {
    pub limit: WidthLimit,
    /// More clearance than this is no better, since no whole path can have it.
    pub enough: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Cost {
    violations: u32,
    clearance: f64,
    length: f64,
}

impl Objective for MostClearance {
    type Cost = Cost;

    fn start(&self) -> Cost {
        Cost { violations: 0, clearance: self.enough, length: 0.0 }
    }

    fn extend(&self, cost: &Cost, by: &Move) -> Cost {
        Cost {
            violations: cost.violations + self.limit.violations(by),
            clearance: cost.clearance.min(by.clearance()),
            length: cost.length + by.length(),
        }
    }

    fn compare(&self, one: &Cost, other: &Cost) -> Ordering {
        let by_clearance = other.clearance.total_cmp(&one.clearance);
        one.violations.cmp(&other.violations).then(by_clearance).then(one.length.total_cmp(&other.length))
    }

    fn score(&self, cost: &Cost) -> f64 {
        -cost.clearance
    }

    fn bound(&self, cost: &Cost, length: f64) -> Cost {
        Cost { length: cost.length + length, ..*cost }
    }

    fn regulated(&self, best: &Cost) -> Option<Self> {
        Some(Self { enough: best.clearance, limit: self.limit })
    }
}

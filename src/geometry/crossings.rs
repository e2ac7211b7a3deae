//! Whether segments cross too often, found before anything is built from their crossings.

use std::cell::Cell;

use super::box_tree::BoxTree;
use super::predicates::crossing;
use super::{Bounds, Point};
use crate::interrupt::checkpoint;

/// How many segments are tried against all the others, to see whether counting is worth its time.
const SAMPLE: usize = 32;

/// Whether more than `limit` pairs cross. It may miss a count that comes from a small share of the segments.
pub(crate) fn exceed(segments: &[[Point; 2]], limit: usize) -> bool {
    let count = segments.len();
    if count.saturating_mul(count) / 2 <= limit {
        return false;
    }
    let boxes: Vec<_> = segments.iter().map(|&ends| Bounds::around(ends)).collect();
    let cross = |one: usize, other: usize| {
        let [a, b] = [segments[one], segments[other]];
        boxes[one].meets(&boxes[other]) && !b.iter().any(|end| a.contains(end)) && crossing(a, b).is_some()
    };
    // Steps of the golden ratio fall in with no pattern in the order of the segments.
    let sample =
        (1..=SAMPLE).map(|step| ((step as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize);
    let sampled: usize = sample.map(|one| (0..count).filter(|&other| cross(one, other)).count()).sum();
    let estimate = sampled.saturating_mul(count) / SAMPLE / 2;
    if estimate <= limit / 2 {
        return false;
    }
    let (tree, pairs) = (BoxTree::new(boxes.iter().copied()), Cell::new(0));
    (0..count).any(|one| {
        checkpoint();
        tree.any_meeting(boxes[one], |other| {
            pairs.set(pairs.get() + usize::from(other > one && cross(one, other)));
            pairs.get() > limit
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_on_the_true_count() {
        let across = |at: u32| [Point::new(0.0, at.into()), Point::new(41.0, at.into())];
        let up = |at: u32| across(at).map(|end| Point::new(end.y, end.x));
        let lattice: Vec<_> = (1..=40).map(across).chain((1..=25).map(up)).collect();
        assert!(exceed(&lattice, 999) && !exceed(&lattice, 1000));
    }
}

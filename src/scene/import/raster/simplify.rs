//! Turning pixel staircases into straight sides, by filling hollows and never by cutting.
//!
//! Dropping a few corners in a row adds the hollow behind their chord to the solid. That is allowed while the chord
//! stays within the tolerance of the pixels it covers, the hollow holds no other corner, and every corner that faces
//! the chord keeps most of its distance. So the free space stays connected as it was. The chord must also leave the
//! space that is [kept clear](KeptClear), so that it stays connected for a disc of any radius.

use smallvec::SmallVec;

use super::skeleton::KeptClear;
use crate::geometry::predicates::side;
use crate::geometry::{Point, polygon, segment};
use crate::scene::Obstacle;
use crate::scene::import::buckets::Buckets;

/// The share of its width that every gap keeps.
const WIDTH_KEPT: f64 = 0.9;
/// Corners dropped at once. The sides of a notch face each other, so it cannot be filled a corner at a time.
const LONGEST_RUN: usize = 5;
/// Each pass can halve the corners, so only contrived outlines still change after this many.
const PASSES: usize = 48;

struct Corner {
    at: Point,
    /// The next corner of the traced ring, dropped or not.
    traced_next: usize,
    previous: usize,
    next: usize,
    dropped: bool,
}

/// Simplifies rings that have the solid on their left. The tolerance is in pixels.
pub(super) fn simplify(obstacles: &mut [Obstacle], tolerance: f64, clear: &KeptClear) {
    let mut corners = Vec::new();
    for ring in obstacles.iter().flat_map(Obstacle::rings) {
        let (first, count) = (corners.len(), ring.len());
        corners.extend(ring.iter().enumerate().map(|(index, &at)| {
            let (previous, next) = (first + (index + count - 1) % count, first + (index + 1) % count);
            Corner { at, traced_next: next, previous, next, dropped: false }
        }));
    }
    // Shallow hollows go first, so that a wall is straight before a room's corner is considered.
    for share in [0.4, 0.7, 1.0] {
        for _ in 0..PASSES {
            if !drop_hollows(&mut corners, share * tolerance, clear) {
                break;
            }
        }
    }
    let mut kept = corners.iter().map(|corner| !corner.dropped);
    for ring in obstacles.iter_mut().flat_map(Obstacle::rings_mut) {
        ring.retain(|_| kept.next() == Some(true));
    }
}

/// One pass over all corners. Returns whether any was dropped.
fn drop_hollows(corners: &mut [Corner], tolerance: f64, clear: &KeptClear) -> bool {
    let standing = corners.iter().enumerate().filter(|(_, corner)| !corner.dropped);
    let buckets = Buckets::new(8.0, standing.map(|(index, corner)| (index, corner.at)));
    let mut spared = None;
    for index in 0..corners.len() {
        crate::interrupt::checkpoint();
        if corners[index].dropped || spared == Some(index) {
            continue;
        }
        let previous = corners[index].previous;
        let onward = |from: usize| std::iter::successors(Some(from), |&corner| Some(corners[corner].next));
        // A ring keeps at least three corners.
        let mut ends =
            onward(corners[index].next).take(LONGEST_RUN).take_while(|&end| corners[end].next != previous);
        let Some(next) = ends.find(|&next| can_fill(corners, [previous, next], tolerance, &buckets, clear))
        else {
            continue;
        };
        while corners[previous].next != next {
            let hollow = corners[previous].next;
            corners[hollow].dropped = true;
            corners[previous].next = corners[hollow].next;
        }
        corners[next].previous = previous;
        // Sides then double in length each pass, where growing one by a corner at a time would be quadratic.
        spared = Some(next);
    }
    spared.is_some()
}

/// Whether the corners between `first` and `last` can go.
fn can_fill(
    corners: &[Corner],
    [first, last]: [usize; 2],
    tolerance: f64,
    buckets: &Buckets,
    clear: &KeptClear,
) -> bool {
    let chord @ [from, to] = [corners[first].at, corners[last].at];
    let before_last = |step: fn(&Corner) -> usize| {
        let onward = std::iter::successors(Some(first), move |&corner| Some(step(&corners[corner])));
        onward.take_while(move |&corner| corner != last).map(|corner| &corners[corner])
    };
    let hollow: SmallVec<[Point; 8]> =
        before_last(|corner| corner.next).map(|corner| corner.at).chain([to]).collect();
    let is_shallow = |&at: &Point| side(from, to, at) >= 0.0 && segment::distance(chord, at) <= tolerance;
    if from == to || !hollow.iter().all(is_shallow) {
        return false;
    }
    if hollow.iter().all(|&at| side(from, to, at) == 0.0) {
        return true;
    }
    let covered =
        || before_last(|corner| corner.traced_next).map(|corner| [corner.at, corners[corner.traced_next].at]);
    let depth = covered().map(|[corner, _]| segment::distance(chord, corner)).fold(0.0, f64::max);
    if depth > tolerance {
        return false;
    }
    let reach = depth / (1.0 - WIDTH_KEPT);
    let is_in_the_way = |other: Point| {
        let gap = segment::distance(chord, other);
        if side(from, to, other) >= 0.0 {
            let is_on = |[a, b]: [Point; 2]| side(a, b, other) == 0.0 && (a - other).dot(b - other) <= 0.0;
            return gap <= depth + 1.0
                && (polygon::contains(&hollow, other) || polygon::sides(&hollow).any(is_on));
        }
        gap < reach && covered().all(|traced| gap < WIDTH_KEPT * segment::distance(traced, other))
    };
    // Compared by place: where pixels meet at a corner only, two rings' corners coincide.
    let is_crowded = buckets
        .near(chord, reach)
        .map(|other| &corners[other])
        .any(|other| !other.dropped && !hollow.contains(&other.at) && is_in_the_way(other.at));
    !is_crowded && !clear.forbids(chord, &hollow)
}

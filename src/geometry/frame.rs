//! Coordinates along and across a straight segment.

use crate::geometry::{Point, segment};

/// In its own coordinates, the segment runs along the x axis from 0 to `length`.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub origin: Point,
    pub heading: Point,
    pub length: f64,
}

impl Frame {
    pub fn new([from, to]: [Point; 2]) -> Self {
        let length = from.distance(to);
        let heading = if length > 0.0 { (to - from) * length.recip() } else { Point::new(1.0, 0.0) };
        Self { origin: from, heading, length }
    }

    /// A segment of no length, whose coordinates are offsets from `point`.
    pub fn at(point: Point) -> Self {
        Self { origin: point, heading: Point::new(1.0, 0.0), length: 0.0 }
    }

    #[inline]
    pub fn local(&self, point: Point) -> Point {
        let offset = point - self.origin;
        Point::new(self.heading.dot(offset), self.heading.cross(offset))
    }

    #[inline]
    pub fn along(&self, distance: f64) -> Point {
        self.origin + self.heading * distance
    }

    /// The squared distance from the segment to a point in its coordinates.
    #[inline]
    pub fn distance_squared(&self, point: Point) -> f64 {
        let beyond = if point.x < 0.0 { point.x } else { larger(point.x - self.length, 0.0) };
        beyond * beyond + point.y * point.y
    }

    /// The squared distance to another segment, given in this frame, if the distance is less than `reach`.
    #[inline(always)]
    pub fn gap_squared(&self, side @ [one, other]: [Point; 2], reach: f64) -> Option<f64> {
        let (least_x, most_x) = (smaller(one.x, other.x), larger(one.x, other.x));
        let (least_y, most_y) = (smaller(one.y, other.y), larger(one.y, other.y));
        if (least_y >= reach) | (most_y <= -reach) | (most_x <= -reach) | (least_x >= self.length + reach) {
            return None;
        }
        let straddles = least_y < 0.0 && most_y >= 0.0;
        let meets_at = || one.x + (other.x - one.x) * one.y / (one.y - other.y);
        if straddles && (least_x >= 0.0 && most_x <= self.length || (0.0..=self.length).contains(&meets_at()))
        {
            return Some(0.0);
        }
        let mut least = smaller(self.distance_squared(one), self.distance_squared(other));
        for (end, is_passed) in [(0.0, least_x < 0.0), (self.length, most_x > self.length)] {
            if is_passed {
                let end = Point::new(end, 0.0);
                least = smaller(least, (segment::nearest(side, end) - end).length_squared());
            }
        }
        (least < reach * reach).then_some(least)
    }
}

/// The interval of the x axis that is nearer than `reach` to a segment: its intersection with the capsule round that.
pub(crate) fn stretch_near([one, other]: [Point; 2], reach: f64) -> Option<[f64; 2]> {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    let mut take = |x: f64| (low, high) = (smaller(low, x), larger(high, x));
    for end in [one, other].into_iter().filter(|end| end.y.abs() < reach) {
        let half_chord = (reach * reach - end.y * end.y).sqrt();
        take(end.x - half_chord);
        take(end.x + half_chord);
    }
    let along = other - one;
    if along.y != 0.0 {
        let aside = along.left() * (reach / along.length());
        for first in [one + aside, one - aside] {
            let share = -first.y / along.y;
            if (0.0..=1.0).contains(&share) {
                take(first.x + share * along.x);
            }
        }
    }
    (low <= high).then_some([low, high])
}

// `f64::min` and `f64::max` also test for NaN, which is measurably slower in the inner loops.
#[inline(always)]
fn smaller(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

#[inline(always)]
fn larger(one: f64, other: f64) -> f64 {
    if one > other { one } else { other }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::random::Random;

    #[test]
    fn gaps_and_stretches_agree_with_plain_distances() {
        let (mut random, mut near) = (Random::new(1), 0);
        for _ in 0..2000 {
            let [from, to, one, other] =
                [(); 4].map(|()| Point::new(random.below(9) as f64, random.below(9) as f64));
            let (frame, reach) = (Frame::new([from, to]), 0.1 + 3.0 * random.unit());
            let (side, gap) =
                ([one, other].map(|end| frame.local(end)), segment::gap([from, to], [one, other]));
            let found = frame.gap_squared(side, reach).map(f64::sqrt);
            assert_eq!(found.is_some(), gap < reach);
            assert!(found.is_none_or(|found| (found - gap).abs() < 1e-7));
            for x in stretch_near(side, reach).into_iter().flatten() {
                assert!((segment::distance(side, Point::new(x, 0.0)) - reach).abs() < 1e-9);
                near += 1;
            }
        }
        assert!(near > 1000);
    }
}

//! Finding the points near a segment.

use rustc_hash::FxHashMap;

use crate::geometry::{Bounds, Point};

/// Numbered points, sorted into squares.
pub(in crate::scene) struct Buckets {
    size: f64,
    squares: FxHashMap<(i64, i64), Vec<usize>>,
}

impl Buckets {
    pub fn new(size: f64, points: impl IntoIterator<Item = (usize, Point)>) -> Self {
        let mut buckets = Self { size, squares: FxHashMap::default() };
        points.into_iter().for_each(|(index, point)| buckets.add(index, point));
        buckets
    }

    pub fn add(&mut self, index: usize, point: Point) {
        self.squares.entry(self.square(point)).or_default().push(index);
    }

    fn square(&self, point: Point) -> (i64, i64) {
        ((point.x / self.size).floor() as i64, (point.y / self.size).floor() as i64)
    }

    /// Every point within `reach` of the segment, and some others. One may come more than once.
    pub fn near(&self, [from, to]: [Point; 2], reach: f64) -> impl Iterator<Item = usize> {
        // In pieces, since the box around a long diagonal is mostly far from it.
        let pieces = (from.distance(to) / (2.0 * self.size.max(reach))).ceil().max(1.0);
        let squares = (0..pieces as usize).flat_map(move |piece| {
            let ends = [piece, piece + 1].map(|end| from.lerp(to, end as f64 / pieces));
            let area = Bounds::around(ends).grown(reach);
            let (low, high) = (self.square(area.min), self.square(area.max));
            (low.0..=high.0).flat_map(move |x| (low.1..=high.1).map(move |y| (x, y)))
        });
        squares.filter_map(|square| self.squares.get(&square)).flatten().copied()
    }
}

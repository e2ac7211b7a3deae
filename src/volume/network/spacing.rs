//! Keeping balls apart in proportion to their size: Poisson-disk sampling, the largest first.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Ball;
use crate::geometry::vector::Vector;

/// No ball's centre is within this share of the radius of a larger ball on a ridge.
pub(super) const SPACING: f64 = 0.9;

/// Spherical exclusion zones, in a hierarchical hash grid. A zone's cells are the least power of two that spans it.
#[derive(Default)]
pub(super) struct Spacing {
    cells: FxHashMap<(i32, [i64; 3]), SmallVec<[u32; 4]>>,
    zones: Vec<Ball>,
    levels: Vec<i32>,
}

fn cell(point: Vector, level: i32) -> [i64; 3] {
    (point * 2f64.powi(-level)).floor().to_array().map(|part| part as i64)
}

impl Spacing {
    pub fn take(&mut self, centre: Vector, radius: f64) {
        let level = (2.0 * radius).log2().ceil() as i32;
        let (low, high) = (cell(centre - radius, level), cell(centre + radius, level));
        for x in low[0]..=high[0] {
            for y in low[1]..=high[1] {
                for z in low[2]..=high[2] {
                    self.cells.entry((level, [x, y, z])).or_default().push(self.zones.len() as u32);
                }
            }
        }
        self.zones.push(Ball { centre, radius });
        if !self.levels.contains(&level) {
            self.levels.push(level);
        }
    }

    pub fn is_taken(&self, point: Vector) -> bool {
        let lists =
            self.levels.iter().rev().filter_map(|&level| self.cells.get(&(level, cell(point, level))));
        lists.flatten().map(|&zone| self.zones[zone as usize]).any(|zone| zone.holds(point))
    }
}

/// Keeps each ball whose centre is in no zone yet, the largest first, and gives it a zone of `radii` times its radius.
pub(super) fn thinned(mut balls: Vec<Ball>, spacing: &mut Spacing, radii: f64) -> Vec<Ball> {
    balls.sort_by(|one, other| other.radius.total_cmp(&one.radius));
    balls.retain(|ball| {
        crate::interrupt::checkpoint();
        let is_free = !spacing.is_taken(ball.centre);
        if is_free {
            spacing.take(ball.centre, radii * ball.radius);
        }
        is_free
    });
    balls
}

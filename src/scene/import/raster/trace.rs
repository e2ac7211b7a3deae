//! Following the borders between blocked and free pixels.

use super::Grid;
use crate::error::Result;
use crate::geometry::Point;
use crate::scene::Obstacle;
use crate::{files, limits};

impl Grid {
    /// One obstacle for each group of pixels that touch, if only at a corner, in the order of their first
    /// pixels. Every ring has the solid on its left.
    pub fn obstacles(&self) -> Result<Vec<Obstacle>> {
        let mut obstacles: Vec<Obstacle> = Vec::new();
        // For the left side of each pixel, one more than the obstacle whose ring runs along it.
        let mut owners = vec![0u32; (self.width + 1) * self.height];
        let slot = |x: isize, y: isize| y.cast_unsigned() * (self.width + 1) + x.cast_unsigned();
        let mut corners = 0;
        for y in 0..self.height.cast_signed() {
            crate::interrupt::checkpoint();
            let mut owner = 0;
            for x in 0..=self.width.cast_signed() {
                let enters_solid = self.is_blocked(x, y);
                if enters_solid == self.is_blocked(x - 1, y) {
                    continue;
                }
                if owners[slot(x, y)] != 0 {
                    owner = owners[slot(x, y)];
                    continue;
                }
                // A new ring is an outline where the row enters the solid, and a hole where it leaves it.
                if enters_solid {
                    owner = obstacles.len() as u32 + 1;
                }
                let (start, heading) = if enters_solid { ((x, y + 1), (0, -1)) } else { ((x, y), (0, 1)) };
                let ring = self.follow(start, heading, corners, |x, y| owners[slot(x, y)] = owner)?;
                corners += ring.len();
                if enters_solid {
                    obstacles.push(Obstacle::new(ring));
                } else {
                    obstacles[owner as usize - 1].holes.push(ring);
                }
            }
        }
        Ok(obstacles)
    }

    /// The corners of one border, after so many `earlier` ones. `mark` gets the lower end of each upright step.
    fn follow(
        &self,
        start: (isize, isize),
        first_heading: (isize, isize),
        earlier: usize,
        mut mark: impl FnMut(isize, isize),
    ) -> Result<Vec<Point>> {
        let ((mut x, mut y), mut heading) = (start, first_heading);
        let mut ring = Vec::new();
        loop {
            crate::interrupt::checkpoint();
            let (dx, dy) = heading;
            if dx == 0 {
                mark(x, y.min(y + dy));
            }
            (x, y) = (x + dx, y + dy);
            let blocked_ahead = |(side_x, side_y): (isize, isize)| {
                self.is_blocked(x + (dx + side_x).min(0), y + (dy + side_y).min(0))
            };
            let (left, right) = ((-dy, dx), (dy, -dx));
            // Turning right first keeps pixels that meet at a corner in one obstacle.
            if blocked_ahead(right) {
                heading = right;
            } else if !blocked_ahead(left) {
                heading = left;
            }
            if heading != (dx, dy) {
                ring.push(Point::new(x as f64, y as f64));
                files::ensure_within(
                    "the outlines have more corners",
                    earlier + ring.len(),
                    limits::CORNERS,
                )?;
            }
            if ((x, y), heading) == (start, first_heading) {
                return Ok(ring);
            }
        }
    }
}

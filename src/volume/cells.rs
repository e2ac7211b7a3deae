//! A volume's cells: which one a place is in, what is around each, and its shape.

use super::{Volume, in_parallel};
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::space::Partition;

/// A cell's surface is drawn on a grid of about this many points.
const SURFACE_POINTS: f64 = 60_000.0;

impl Volume {
    /// Triangles around a cell, counter-clockwise from outside, by Gibson's surface nets.
    pub fn cell_surface(&self, cell: usize) -> Vec<[Position; 3]> {
        let balls = self.census().cell_of.iter().map(|(&ball, of)| (self.network.ball(ball), of));
        // A cell reaches beyond its balls: the corners of a cubic room are √3 radii from its middle.
        let around = balls
            .filter(|(_, of)| **of as usize == cell)
            .map(|(ball, _)| Extent::about(ball.centre, Vector::splat(1.8 * ball.radius)))
            .fold(Extent::EMPTY, Extent::with);
        let (min, max) = (around.min.max(self.solids.airspace.min), around.max.min(self.solids.airspace.max));
        if !min.cmplt(max).all() {
            return Vec::new();
        }
        let side = ((max - min).element_product() / SURFACE_POINTS).cbrt();
        let inner = ((max - min) / side).ceil().min(Vector::splat(400.0));
        // One more layer all round is outside, which closes the surface.
        let (step, [nx, ny, nz]) = ((max - min) / inner, inner.to_array().map(|count| count as usize + 2));
        let strides = [1, nx, nx * ny];
        let point = |index: usize| {
            min + (Vector::new((index % nx) as f64, (index / nx % ny) as f64, (index / nx / ny) as f64) - 0.5)
                * step
        };
        let all: Vec<_> = (0..nx * ny * nz).collect();
        let is_inside =
            in_parallel(&all, None, |&index| self.cell_containing(Position::of(point(index))) == Some(cell));
        // The vertex of the grid cube whose lowest corner is `first`: the mean of where its edges leave the cell.
        let vertex = |first: usize| {
            let edges = (0..3).flat_map(|axis| {
                let [along, a, b] = [0, 1, 2].map(|turn| strides[(axis + turn) % 3]);
                [0, a, b, a + b].map(|offset| [first + offset, first + offset + along])
            });
            let leaving = edges
                .filter(|&[a, b]| is_inside[a] != is_inside[b])
                .map(|[a, b]| point(a).midpoint(point(b)));
            let (sum, count) = leaving.fold((Vector::ZERO, 0.0), |(sum, count), at| (sum + at, count + 1.0));
            Position::of(sum / count)
        };
        let mut triangles = Vec::new();
        for (index, axis) in all.iter().flat_map(|&index| (0..3).map(move |axis| (index, axis))) {
            let [along, a, b] = [0, 1, 2].map(|turn| strides[(axis + turn) % 3]);
            if is_inside.get(index + along).is_some_and(|&next| next != is_inside[index]) {
                let mut quad = [a + b, b, 0, a].map(|back| vertex(index - back));
                if !is_inside[index] {
                    quad.reverse();
                }
                triangles.extend([[quad[0], quad[1], quad[2]], [quad[0], quad[2], quad[3]]]);
            }
        }
        triangles
    }

    /// The centre of a ball that a robot of this radius fits in, chosen by a number from 0 up to 1.
    pub fn some_centre(&self, radius: f64, share: f64) -> Option<Vector> {
        let balls = &self.census().balls;
        let (before, after) = balls.split_at((share * balls.len() as f64) as usize);
        after
            .iter()
            .chain(before)
            .map(|&ball| self.network.ball(ball))
            .find(|ball| ball.radius >= radius)
            .map(|ball| ball.centre)
    }
}

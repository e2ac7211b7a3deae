//! Polynomials in time, and the control points that bound them.

use serde::{Deserialize, Serialize};

use super::RobotState;
use crate::geometry::Position;
use crate::geometry::vector::Vector;

/// A part of a [trajectory](crate::Trajectory), in which each coordinate is one polynomial of degree 5.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Piece {
    /// The time at which it begins.
    pub begins: f64,
    /// How long it lasts.
    pub duration: f64,
    /// For x, y, z and the heading, in rising powers of the time since it began. This heading may wind past ±π.
    pub coefficients: [[f64; 6]; 4],
}

/// The quintic with these values, first and second derivatives at its two ends.
pub(super) fn hermite([p0, v0, a0]: [f64; 3], [p1, v1, a1]: [f64; 3], duration: f64) -> [f64; 6] {
    let (t, mean) = (duration, (p1 - p0) / duration);
    let third = (10.0 * mean - 6.0 * v0 - 4.0 * v1 + (0.5 * a1 - 1.5 * a0) * t) / (t * t);
    let fourth = (-15.0 * mean + 8.0 * v0 + 7.0 * v1 + (1.5 * a0 - a1) * t) / (t * t * t);
    let fifth = (6.0 * mean - 3.0 * (v0 + v1) + 0.5 * (a1 - a0) * t) / (t * t * t * t);
    [p0, v0, a0 / 2.0, third, fourth, fifth]
}

impl Piece {
    /// With a heading of 0.
    pub(super) fn new(duration: f64, [x, y, z]: [[f64; 6]; 3]) -> Self {
        Self { begins: 0.0, duration, coefficients: [x, y, z, [0.0; 6]] }
    }

    /// The value and two derivatives of one coordinate, by Horner's rule.
    fn derivatives(&self, coordinate: usize, since: f64) -> [f64; 3] {
        self.coefficients[coordinate].iter().rev().fold([0.0; 3], |[value, first, second], coefficient| {
            [value * since + coefficient, first * since + value, second * since + 2.0 * first]
        })
    }

    /// The position, velocity and acceleration, so long after it begins.
    pub(super) fn motion(&self, since: f64) -> [Vector; 3] {
        let [x, y, z] = [0, 1, 2].map(|axis| self.derivatives(axis, since));
        [0, 1, 2].map(|order| Vector::new(x[order], y[order], z[order]))
    }

    pub(super) fn state_at(&self, time: f64) -> RobotState {
        let [position, velocity, acceleration] = self.motion(time - self.begins).map(Position::of);
        let [yaw, yaw_rate, _] = self.derivatives(3, time - self.begins);
        RobotState { time, position, velocity, acceleration, yaw, yaw_rate }
    }

    /// The Bézier control points of the position, or of its derivative of this order. At every instant that lies in their
    /// convex hull, so a convex condition that holds for them holds for the whole piece.
    pub(super) fn control_points(&self, order: usize) -> impl Iterator<Item = Vector> {
        let (degree, mut points, mut scale) = (5 - order, [Vector::ZERO; 6], 1.0);
        for (power, point) in points.iter_mut().enumerate().take(degree + 1) {
            let of_derivative = (power + 1..=power + order).product::<usize>() as f64;
            let [x, y, z, _] = self.coefficients.map(|own| own[power + order]);
            *point = Vector::new(x, y, z) * (of_derivative * scale);
            // Each power is divided by its binomial coefficient. Running sums then give the control points.
            scale *= self.duration * (power + 1) as f64 / (degree - power).max(1) as f64;
        }
        for round in 0..degree {
            (round + 1..=degree).rev().for_each(|index| points[index] += points[index - 1]);
        }
        points.into_iter().take(degree + 1)
    }

    /// An upper bound on the length of a derivative.
    pub(super) fn bound(&self, order: usize) -> f64 {
        self.control_points(order).map(Vector::length_squared).fold(0.0, f64::max).sqrt()
    }

    /// The same curve, which takes `factor` times as long.
    pub(super) fn slowed(mut self, factor: f64) -> Self {
        for own in &mut self.coefficients {
            (1..6).for_each(|power| own[power] /= factor.powi(power as i32));
        }
        Self { duration: self.duration * factor, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_points_give_the_curve_and_each_derivative() {
        let (from, to) = ([1.0, -2.0, 0.5], [4.0, 1.0, -3.0]);
        let piece = Piece::new(1.5, [hermite(from, to, 1.5), [0.0; 6], [0.0; 6]]);
        for (order, wanted) in to.into_iter().enumerate() {
            assert!((piece.motion(1.5)[order].x - wanted).abs() < 1e-12);
            let mut points: Vec<_> = piece.control_points(order).collect();
            while points.len() > 1 {
                points = points.array_windows().map(|[one, next]| one.lerp(*next, 0.3)).collect();
            }
            assert!((points[0].x - piece.motion(0.45)[order].x).abs() < 1e-12);
        }
    }
}

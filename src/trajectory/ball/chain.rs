//! A curve as a chain of quintics, given by the position, velocity and acceleration at the knots between them.

use crate::geometry::vector::Vector;
use crate::trajectory::Piece;
use crate::trajectory::piece::hermite;

/// The control points that are constrained: the order of the derivative, and the weights of a piece's (p, vT, aT²) at
/// its beginning and its end. The velocity at a knot lies between its two neighbours, and the acceleration at the end
/// is the next piece's first.
pub(super) const CONTROL_POINTS: [(usize, [f64; 6]); 15] = [
    (0, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
    (0, [1.0, 0.2, 0.0, 0.0, 0.0, 0.0]),
    (0, [1.0, 0.4, 0.05, 0.0, 0.0, 0.0]),
    (0, [0.0, 0.0, 0.0, 1.0, -0.4, 0.05]),
    (0, [0.0, 0.0, 0.0, 1.0, -0.2, 0.0]),
    (0, [0.0, 0.0, 0.0, 1.0, 0.0, 0.0]),
    (1, [0.0, 1.0, 0.25, 0.0, 0.0, 0.0]),
    (1, [-5.0, -2.0, -0.25, 5.0, -2.0, 0.25]),
    (1, [0.0, 0.0, 0.0, 0.0, 1.0, -0.25]),
    (2, [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]),
    (2, [-20.0, -12.0, -2.0, 20.0, -8.0, 1.0]),
    (2, [20.0, 8.0, 1.0, -20.0, 12.0, -2.0]),
    (3, [-60.0, -36.0, -9.0, 60.0, -24.0, 3.0]),
    (3, [120.0, 60.0, 9.0, -120.0, 60.0, -9.0]),
    (3, [-60.0, -24.0, -3.0, 60.0, -36.0, 9.0]),
];

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub speed: f64,
    pub accel: f64,
    /// Infinite if there is none.
    pub jerk: f64,
    /// The jerk to aim for, which is finite and no greater.
    pub smooth_jerk: f64,
    /// Infinite if there is none.
    pub climb: f64,
}

impl Limits {
    /// By what factor a curve with this greatest speed, climb, acceleration and jerk must be slowed to keep them.
    pub fn slowing(&self, [speed, climb, accel, jerk]: [f64; 4]) -> f64 {
        let of_speed = (speed / self.speed).max(climb / self.climb);
        of_speed.max((accel / self.accel).sqrt()).max(libm::cbrt(jerk / self.jerk))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Knot {
    /// The position, velocity and acceleration.
    pub motion: [Vector; 3],
    /// For each axis of each of those.
    pub is_fixed: [[bool; 3]; 3],
}

/// Its first and last knots are fixed.
#[derive(Clone)]
pub(super) struct Chain {
    pub knots: Vec<Knot>,
    pub durations: Vec<f64>,
}

/// One of a piece's [`CONTROL_POINTS`], and how it changes with the unknowns.
#[derive(Clone, Copy, Default)]
pub(super) struct ControlPoint {
    pub at: Vector,
    /// Its derivative by each of the six vectors at the piece's knots.
    pub weights: [f64; 6],
    /// Its derivative by the logarithm of the duration.
    pub by_time: Vector,
}

impl Chain {
    pub fn duration(&self) -> f64 {
        self.durations.iter().sum()
    }

    /// Then it can be slowed as a whole, and still begin as it must.
    pub fn is_from_rest(&self) -> bool {
        self.knots[0].motion[1..] == [Vector::ZERO; 2]
    }

    pub fn pieces(&self) -> impl Iterator<Item = Piece> {
        self.knots.array_windows::<2>().zip(&self.durations).map(|(knots, &duration)| {
            let along = |axis: usize| knots.map(|knot| knot.motion.map(|own| own[axis]));
            Piece::new(duration, [0, 1, 2].map(along).map(|[from, to]| hermite(from, to, duration)))
        })
    }

    pub fn control_points(&self, piece: usize) -> [ControlPoint; 15] {
        let ([from, to], time) =
            ([piece, piece + 1].map(|knot| self.knots[knot].motion), self.durations[piece]);
        let powers = [time.powi(-3), time.powi(-2), time.recip(), 1.0, time, time * time];
        // From the first knot, so that far-off coordinates cancel exactly.
        let vectors = [Vector::ZERO, from[1], from[2], to[0] - from[0], to[1], to[2]];
        CONTROL_POINTS.map(|(order, weights)| {
            let mut point = ControlPoint::default();
            for index in 0..6 {
                point.weights[index] = weights[index] * powers[3 + index % 3 - order];
                let term = vectors[index] * point.weights[index];
                point.at += term;
                point.by_time += term * ((index % 3) as f64 - order as f64);
            }
            ControlPoint { at: if order == 0 { from[0] + point.at } else { point.at }, ..point }
        })
    }

    /// 1 along each axis in which one of a piece's control points can move at all, and otherwise 0.
    pub fn freedom(&self, piece: usize, point: &ControlPoint) -> Vector {
        let is_free = |axis: usize| {
            let mut used = (0..6).filter(|&vector| point.weights[vector] != 0.0);
            point.by_time[axis] != 0.0
                || used.any(|vector| !self.knots[piece + vector / 3].is_fixed[vector % 3][axis])
        };
        Vector::from_array([0, 1, 2].map(|axis| f64::from(is_free(axis))))
    }
}

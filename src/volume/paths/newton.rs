//! One step of Newton's method for the length of a polyline that must stay beyond some planes.

use crate::geometry::vector::{Matrix, Vector};

/// How often the set of limits that press on the line is renewed.
const MOST_ROUNDS: usize = 8;
/// The length does not curve along a leg. This much stiffness there keeps corners from passing each other.
const STIFFNESS_ALONG: f64 = 0.25;
/// A constraint starts active if its spring is within this force of touching, since the step will probably reach it.
const NEARLY_ACTIVE: f64 = 10.0;

/// The point at a share of a leg must be at least `offset` along `normal`.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub leg: usize,
    pub share: f64,
    pub normal: Vector,
    pub offset: f64,
    /// The force for each length by which it is broken. The line's own tension is 1.
    pub stiffness: f64,
}

impl Limit {
    fn shortfall(&self, points: &[Vector]) -> f64 {
        self.offset - self.normal.dot(points[self.leg].lerp(points[self.leg + 1], self.share))
    }
}

fn outer(vector: Vector) -> Matrix {
    Matrix::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The two ends stay. The limits are stiff springs, so those that cannot all be met balance.
pub(super) fn shortened(points: &[Vector], limits: &[Limit], shortest_leg: f64) -> Vec<Vector> {
    let (count, mut moved) = (points.len(), points.to_vec());
    let mut pressing: Vec<_> =
        limits.iter().map(|limit| limit.shortfall(points) * limit.stiffness > -NEARLY_ACTIVE).collect();
    for _ in 0..MOST_ROUNDS {
        // The equations are block tridiagonal: each corner's own block, that to the next corner, and its force.
        let (mut own, mut onward, mut force) =
            (vec![Matrix::ZERO; count], vec![Matrix::ZERO; count], vec![Vector::ZERO; count]);
        for leg in 0..count - 1 {
            let (heading, length) = (points[leg + 1] - points[leg]).normalize_and_length();
            let heading = if length > 0.0 { heading } else { Vector::ZERO };
            let block =
                (Matrix::IDENTITY - outer(heading) * (1.0 - STIFFNESS_ALONG)) / length.max(shortest_leg);
            (own[leg], own[leg + 1], onward[leg]) = (own[leg] + block, own[leg + 1] + block, -block);
            (force[leg], force[leg + 1]) = (force[leg] + heading, force[leg + 1] - heading);
        }
        for (limit, _) in limits.iter().zip(&pressing).filter(|(_, presses)| **presses) {
            let block = outer(limit.normal) * limit.stiffness;
            let push = limit.normal * limit.stiffness * limit.shortfall(points);
            for (corner, weight) in [(limit.leg, 1.0 - limit.share), (limit.leg + 1, limit.share)] {
                own[corner] += block * (weight * weight);
                force[corner] += push * weight;
            }
            onward[limit.leg] += block * (limit.share * (1.0 - limit.share));
        }
        for corner in 1..count - 1 {
            if corner > 1 {
                let factor = onward[corner - 1] * own[corner - 1];
                own[corner] -= factor * onward[corner - 1];
                force[corner] = force[corner] - factor * force[corner - 1];
            }
            own[corner] = own[corner].inverse();
        }
        let mut step = Vector::ZERO;
        for corner in (1..count - 1).rev() {
            step = own[corner] * (force[corner] - onward[corner] * step);
            moved[corner] = points[corner] + step;
        }
        let now: Vec<_> = limits.iter().map(|limit| limit.shortfall(&moved) > 0.0).collect();
        if std::mem::replace(&mut pressing, now) == pressing {
            break;
        }
    }
    if moved.iter().all(|point| point.is_finite()) { moved } else { points.to_vec() }
}

//! One step of Newton's method on the length of a polyline, with half-space constraints as penalty springs.

use crate::geometry::vector::{Matrix, Vector};

/// How often the active set is updated.
const MOST_ROUNDS: usize = 8;
/// A segment's length has no curvature along it. This much stiffness there keeps corners from passing each other.
const STIFFNESS_ALONG: f64 = 0.25;
/// A constraint starts active if its spring is within this force of touching, since the step will probably reach it.
const NEARLY_ACTIVE: f64 = 10.0;

/// `normal · p ≥ offset`, for the point `p` at a share of a segment.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub segment: usize,
    pub share: f64,
    pub normal: Vector,
    pub offset: f64,
    /// The force per unit of violation. The polyline's own tension is 1.
    pub stiffness: f64,
}

impl Constraint {
    fn violation(&self, points: &[Vector]) -> f64 {
        self.offset - self.normal.dot(points[self.segment].lerp(points[self.segment + 1], self.share))
    }
}

fn outer(vector: Vector) -> Matrix {
    Matrix::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The two ends stay fixed. Constraints that cannot all be met settle on a compromise.
pub(super) fn shortened(points: &[Vector], constraints: &[Constraint], shortest_segment: f64) -> Vec<Vector> {
    let (count, mut moved) = (points.len(), points.to_vec());
    let is_near = |it: &Constraint| it.violation(points) * it.stiffness > -NEARLY_ACTIVE;
    let mut active: Vec<_> = constraints.iter().map(is_near).collect();
    for _ in 0..MOST_ROUNDS {
        // The system is block tridiagonal, with a 3 × 3 block per corner, and is solved by the Thomas algorithm.
        let (mut diagonal, mut upper, mut force) =
            (vec![Matrix::ZERO; count], vec![Matrix::ZERO; count], vec![Vector::ZERO; count]);
        for segment in 0..count - 1 {
            let (heading, length) = (points[segment + 1] - points[segment]).normalize_and_length();
            let heading = if length > 0.0 { heading } else { Vector::ZERO };
            let block =
                (Matrix::IDENTITY - outer(heading) * (1.0 - STIFFNESS_ALONG)) / length.max(shortest_segment);
            (diagonal[segment], diagonal[segment + 1], upper[segment]) =
                (diagonal[segment] + block, diagonal[segment + 1] + block, -block);
            (force[segment], force[segment + 1]) = (force[segment] + heading, force[segment + 1] - heading);
        }
        for (constraint, _) in constraints.iter().zip(&active).filter(|(_, is_active)| **is_active) {
            let block = outer(constraint.normal) * constraint.stiffness;
            let push = constraint.normal * constraint.stiffness * constraint.violation(points);
            for (corner, weight) in
                [(constraint.segment, 1.0 - constraint.share), (constraint.segment + 1, constraint.share)]
            {
                diagonal[corner] += block * (weight * weight);
                force[corner] += push * weight;
            }
            upper[constraint.segment] += block * (constraint.share * (1.0 - constraint.share));
        }
        for corner in 1..count - 1 {
            if corner > 1 {
                let factor = upper[corner - 1] * diagonal[corner - 1];
                diagonal[corner] -= factor * upper[corner - 1];
                force[corner] = force[corner] - factor * force[corner - 1];
            }
            diagonal[corner] = diagonal[corner].inverse();
        }
        let mut step = Vector::ZERO;
        for corner in (1..count - 1).rev() {
            step = diagonal[corner] * (force[corner] - upper[corner] * step);
            moved[corner] = points[corner] + step;
        }
        let now: Vec<_> = constraints.iter().map(|constraint| constraint.violation(&moved) > 0.0).collect();
        if std::mem::replace(&mut active, now) == active {
            break;
        }
    }
    if moved.iter().all(|point| point.is_finite()) { moved } else { points.to_vec() }
}

//! The linear system of a Newton step along a chain. A piece involves only its own duration and its two knots, so the
//! system is solved by one sweep forward and one back, in time that is linear in the chain's length.

use super::chain::{ControlPoint, Knot};
use crate::geometry::vector::Vector;

/// A piece's unknowns, in order: its first knot's nine, its duration, and its last knot's nine. The first ten are its
/// own.
const TIME: usize = 9;
const OWN: usize = 10;
const ALL: usize = 19;
/// Rows have an even length, so that they are worked on two entries at a time.
type Row = [f64; ALL + 1];
/// The first column of each of the six vectors.
const COLUMNS: [usize; 6] = [0, 3, 6, 10, 13, 16];

/// The upper triangle of one piece's matrix.
#[derive(Default)]
pub(super) struct System([Row; ALL]);

/// One piece's right-hand side.
#[derive(Default)]
pub(super) struct Forces(Row);

/// The triangular factor for one piece's own unknowns.
#[derive(Clone, Default)]
pub(super) struct Factor {
    /// Each is divided by its pivot.
    rows: [Row; OWN],
    /// Of the pivots. It is 0 for an unknown that does not move.
    inverses: [f64; OWN],
    /// The right-hand side, as the forward sweep has left it.
    reduced: [f64; OWN],
}

/// The change of one piece's unknowns.
#[derive(Clone, Copy, Default)]
pub(super) struct Step(Row);

impl System {
    /// Adds a spring on the logarithm of the duration.
    pub fn add_to_time(&mut self, stiffness: f64) {
        self.0[TIME][TIME] += stiffness;
    }

    /// Adds a spring on a control point.
    #[inline]
    pub fn add(&mut self, point: &ControlPoint, stiffness: [Vector; 3]) {
        let (matrix, with_time) =
            (&mut self.0, Vector::from_array(stiffness.map(|row| row.dot(point.by_time))));
        matrix[TIME][TIME] += with_time.dot(point.by_time);
        for one in (0..6).filter(|&one| point.weights[one] != 0.0) {
            let (weight, first) = (point.weights[one], COLUMNS[one]);
            for axis in 0..3 {
                let [row, column] = if first < TIME { [first + axis, TIME] } else { [TIME, first + axis] };
                matrix[row][column] += weight * with_time[axis];
            }
            for other in (one..6).filter(|&other| point.weights[other] != 0.0) {
                let both = weight * point.weights[other];
                for (row, own) in matrix[first..first + 3].iter_mut().zip(stiffness) {
                    (0..3).for_each(|axis| row[COLUMNS[other] + axis] += both * own[axis]);
                }
            }
        }
    }

    /// Eliminates the piece's own unknowns, of which those that its `first` knot fixes do not move. What is left of the
    /// matrix is then the beginning of the next piece's.
    pub fn eliminate(&mut self, first: &Knot, factor: &mut Factor) {
        for (pivot, (divided, inverse)) in factor.rows.iter_mut().zip(&mut factor.inverses).enumerate() {
            let (row, is_fixed) = (self.0[pivot], pivot < TIME && first.is_fixed[pivot / 3][pivot % 3]);
            *inverse = if is_fixed || row[pivot] <= 0.0 { 0.0 } else { row[pivot].recip() };
            *divided = row.map(|entry| entry * *inverse);
            for below in (pivot + 1..ALL).filter(|_| *inverse > 0.0) {
                let entries = self.0[below].iter_mut().zip(&*divided);
                // The lower triangle is never read, and loops of two fixed lengths are quicker than of many.
                match below < OWN {
                    true => entries.for_each(|(entry, own)| *entry -= row[below] * own),
                    false => entries.skip(OWN).for_each(|(entry, own)| *entry -= row[below] * own),
                }
            }
        }
        let rest = std::mem::take(&mut self.0);
        self.0
            .iter_mut()
            .zip(&rest[OWN..])
            .for_each(|(row, left)| row[..TIME].copy_from_slice(&left[OWN..ALL]));
    }
}

impl Forces {
    pub fn add_to_time(&mut self, force: f64) {
        self.0[TIME] += force;
    }

    /// Adds a force on a control point.
    #[inline]
    pub fn add(&mut self, point: &ControlPoint, force: Vector) {
        self.0[TIME] += force.dot(point.by_time);
        for (first, weight) in COLUMNS.into_iter().zip(point.weights) {
            (0..3).for_each(|axis| self.0[first + axis] += weight * force[axis]);
        }
    }
}

impl Factor {
    /// Takes in the piece's forces, and leaves what they pass on as the beginning of the next piece's.
    pub fn reduce(&mut self, Forces(forces): &mut Forces) {
        for (pivot, row) in self.rows.iter().enumerate() {
            let force = forces[pivot];
            self.reduced[pivot] = force * self.inverses[pivot];
            forces.iter_mut().zip(row).skip(pivot + 1).for_each(|(other, own)| *other -= force * own);
        }
        forces.copy_within(OWN..ALL, 0);
        forces[TIME..].fill(0.0);
    }

    /// The piece's step, given that of the piece after it.
    pub fn step(&self, Step(mut step): Step) -> Step {
        step.copy_within(..TIME, OWN);
        for (pivot, row) in self.rows.iter().enumerate().rev() {
            step[pivot] =
                self.reduced[pivot] - (pivot + 1..ALL).map(|column| row[column] * step[column]).sum::<f64>();
        }
        Step(step)
    }
}

impl Step {
    /// Of the logarithm of the duration.
    pub fn of_time(&self) -> f64 {
        self.0[TIME]
    }

    /// Of one of the six vectors.
    #[inline]
    pub fn of_vector(&self, vector: usize) -> Vector {
        Vector::from_slice(&self.0[COLUMNS[vector]..])
    }

    /// How it moves a control point, to first order.
    #[inline]
    pub fn of_point(&self, point: &ControlPoint) -> Vector {
        (0..6).fold(point.by_time * self.of_time(), |sum, vector| {
            sum + self.of_vector(vector) * point.weights[vector]
        })
    }
}

//! The linear system of a Newton step along a chain. A piece involves only its own duration and its two knots, so the
//! system is solved by one sweep forward and one back, in time that is linear in the chain's length.

use super::chain::{ControlPoint, Knot};
use crate::geometry::vector::Vector;

/// A piece's unknowns, in order: its first knot's nine, its duration, and its last knot's nine. The first ten are its
/// own. The right-hand side is the column after them all.
const TIME: usize = 9;
const OWN: usize = 10;
const RIGHT: usize = 19;
/// The first column of each of the six vectors.
const COLUMNS: [usize; 6] = [0, 3, 6, 10, 13, 16];

/// The upper triangle of one piece's system.
#[derive(Default)]
pub(super) struct System([[f64; RIGHT + 1]; RIGHT]);

/// The rows of the triangular factor for one piece's own unknowns, each divided by its pivot.
#[derive(Clone, Default)]
pub(super) struct Factor([[f64; RIGHT + 1]; OWN]);

/// The change of one piece's unknowns.
#[derive(Clone, Copy, Default)]
pub(super) struct Step([f64; RIGHT]);

impl System {
    /// Adds a spring on the logarithm of the duration.
    pub fn add_to_time(&mut self, stiffness: f64, force: f64) {
        self.0[TIME][TIME] += stiffness;
        self.0[TIME][RIGHT] += force;
    }

    /// Adds a spring on a control point.
    #[inline]
    pub fn add(&mut self, point: &ControlPoint, stiffness: [Vector; 3], force: Vector) {
        let matrix = &mut self.0;
        let with_time = Vector::from_array(stiffness.map(|row| row.dot(point.by_time)));
        matrix[TIME][TIME] += with_time.dot(point.by_time);
        matrix[TIME][RIGHT] += force.dot(point.by_time);
        for one in (0..6).filter(|&one| point.weights[one] != 0.0) {
            let (weight, first) = (point.weights[one], COLUMNS[one]);
            for axis in 0..3 {
                matrix[first + axis][RIGHT] += weight * force[axis];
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
    /// system is then the beginning of the next piece's.
    pub fn eliminate(&mut self, first: &Knot, factor: &mut Factor) {
        for (pivot, divided) in factor.0.iter_mut().enumerate() {
            let (row, is_fixed) = (self.0[pivot], pivot < TIME && first.is_fixed[pivot / 3][pivot % 3]);
            let inverse = if is_fixed || row[pivot] <= 0.0 { 0.0 } else { row[pivot].recip() };
            *divided = row.map(|entry| entry * inverse);
            for below in (pivot + 1..RIGHT).filter(|_| inverse > 0.0) {
                // Whole rows are quicker than their upper parts, since they are done two entries at a time.
                self.0[below].iter_mut().zip(&*divided).for_each(|(entry, own)| *entry -= row[below] * own);
            }
        }
        let rest = std::mem::take(&mut self.0);
        for (row, left) in self.0.iter_mut().zip(&rest[OWN..]) {
            row[..TIME].copy_from_slice(&left[OWN..RIGHT]);
            row[RIGHT] = left[RIGHT];
        }
    }
}

impl Factor {
    /// The piece's step, given that of the piece after it.
    pub fn step(&self, Step(mut step): Step) -> Step {
        step.copy_within(..TIME, OWN);
        for (pivot, row) in self.0.iter().enumerate().rev() {
            step[pivot] = row[RIGHT] - (pivot + 1..RIGHT).map(|column| row[column] * step[column]).sum::<f64>();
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
        (0..6).fold(point.by_time * self.of_time(), |sum, vector| sum + self.of_vector(vector) * point.weights[vector])
    }
}

//! Vectors, rotations and upright boxes in space.

pub(crate) use parry3d_f64::math::{Matrix, Vector};
use smallvec::SmallVec;

use super::{Bounds, Position};

impl Position {
    pub(crate) fn vector(self) -> Vector {
        Vector::new(self.x, self.y, self.z)
    }

    pub(crate) fn of(vector: Vector) -> Self {
        Self::new(vector.x, vector.y, vector.z)
    }
}

impl From<(f64, f64, f64)> for Position {
    fn from((x, y, z): (f64, f64, f64)) -> Self {
        Self { x, y, z }
    }
}

/// Roll about x, then pitch about y, then yaw about z, in degrees. Quarter turns are exact.
pub(crate) fn rotation(turn: [f64; 3]) -> Matrix {
    let [(sr, cr), (sp, cp), (sy, cy)] = turn.map(|degrees| {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
    });
    Matrix::from_cols(
        Vector::new(cy * cp, sy * cp, -sp),
        Vector::new(cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr),
        Vector::new(cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr),
    )
}

/// The inverse of [`rotation`].
pub(crate) fn turn_of(matrix: Matrix) -> [f64; 3] {
    let (x, y, z) = (matrix.x_axis, matrix.y_axis, matrix.z_axis);
    let level = libm::hypot(x.x, x.y);
    // With the x axis upright, roll and yaw are one turn.
    let (roll, yaw) = if level < 1e-9 {
        (0.0, libm::atan2(-y.x, y.y))
    } else {
        (libm::atan2(y.z, z.z), libm::atan2(x.y, x.x))
    };
    [roll, libm::atan2(-x.z, level), yaw].map(|radians| radians.to_degrees() + 0.0)
}

/// The part of a convex polygon where `depth`, a linear function, is not negative.
pub(crate) fn clipped(corners: &[Vector], depth: impl Fn(Vector) -> f64) -> SmallVec<[Vector; 5]> {
    let mut kept = SmallVec::new();
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (here, there) = (depth(from), depth(to));
        kept.extend((here >= 0.0).then_some(from));
        kept.extend((here * there < 0.0).then(|| from + (to - from) * (here / (here - there))));
    }
    kept
}

/// A box with sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub min: Vector,
    pub max: Vector,
}

impl Extent {
    /// Holds nothing, and adds nothing to another.
    pub const EMPTY: Self = Self { min: Vector::INFINITY, max: Vector::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = Vector>) -> Self {
        points.into_iter().fold(Self::EMPTY, |so_far, point| so_far.with(Self { min: point, max: point }))
    }

    /// The box over a rectangle, between two heights.
    pub fn over(bounds: Bounds, [low, high]: [f64; 2]) -> Self {
        Self { min: bounds.min.at(low).vector(), max: bounds.max.at(high).vector() }
    }

    pub fn about(centre: Vector, half: Vector) -> Self {
        Self { min: centre - half, max: centre + half }
    }

    pub fn with(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn size(self) -> Vector {
        self.max - self.min
    }

    pub fn centre(self) -> Vector {
        (self.min + self.max) * 0.5
    }

    /// Touching counts.
    pub fn meets(self, other: Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    /// 0 inside.
    #[inline]
    pub fn distance_squared(&self, point: Vector) -> f64 {
        (self.min - point).max(point - self.max).max(Vector::ZERO).length_squared()
    }

    /// Seen from above.
    pub fn bounds(self) -> Bounds {
        Bounds::new((self.min.x, self.min.y), (self.max.x, self.max.y))
    }

    /// Bits 0, 1 and 2 of a corner's index say whether it has the greater x, y and z.
    pub fn corners(self) -> [Vector; 8] {
        std::array::from_fn(|corner| {
            Vector::from_array(std::array::from_fn(|axis| [self.min, self.max][corner >> axis & 1][axis]))
        })
    }

    /// Counter-clockwise from outside.
    pub fn triangles(self) -> impl Iterator<Item = [Vector; 3]> {
        const FACES: [[usize; 4]; 6] =
            [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        let corners = self.corners();
        let halves = FACES.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        halves.map(move |triangle| triangle.map(|corner| corners[corner]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotation_gives_its_turn_back() {
        for turn in [[10.0, 20.0, 30.0], [-170.0, -80.0, 100.0], [25.0, 90.0, 40.0], [0.0, -90.0, 0.0]] {
            assert!(rotation(turn_of(rotation(turn))).abs_diff_eq(rotation(turn), 1e-12), "{turn:?}");
        }
        assert_eq!(rotation([90.0, 0.0, 90.0]) * Vector::new(1.0, 2.0, 3.0), Vector::new(3.0, 1.0, 2.0));
    }
}

//! Between the library's coordinates, z up, and Bevy's, y up. Both are right-handed, so north is Bevy's -z.

use bevy::math::{DVec3, Vec3};

use crate::geometry::Position;

/// A position of the library's in Bevy's coordinates: (x, y, z) becomes (x, z, -y).
pub fn to_bevy(position: Position) -> Vec3 {
    to_bevy_exactly(position).as_vec3()
}

// Subtracting from zero, unlike negating, gives no -0 for messages to show.
pub(crate) fn to_bevy_exactly(position: Position) -> DVec3 {
    DVec3::new(position.x, position.z, 0.0 - position.y)
}

/// The inverse of [`to_bevy`]. It takes a `Vec3` or a `DVec3`.
pub fn from_bevy(point: impl Into<DVec3>) -> Position {
    let point = point.into();
    Position::new(point.x, 0.0 - point.z, point.y)
}

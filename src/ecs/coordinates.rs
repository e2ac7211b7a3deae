//! Between the library's coordinates, z up, and Bevy's, y up. Both are right-handed, so north is Bevy's -z.

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemParam;
use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use crate::geometry::Position;

/// A position of the library's in Bevy's coordinates: (x, y, z) becomes (x, z, -y).
pub fn to_bevy(position: Position) -> Vec3 {
    to_bevy_exactly(position).as_vec3()
}

/// [`to_bevy`] in double precision, which requests take too.
pub fn to_bevy_exactly(position: Position) -> DVec3 {
    // Subtracting from zero, unlike negating, gives no -0 for messages to show.
    DVec3::new(position.x, position.z, 0.0 - position.y)
}

/// The inverse of [`to_bevy`]. It takes a `Vec3` or a `DVec3`.
pub fn from_bevy(point: impl Into<DVec3>) -> Position {
    let point = point.into();
    Position::new(point.x, 0.0 - point.z, point.y)
}

/// Where a world is in Bevy's space.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct WorldFrame(pub DAffine3);

impl WorldFrame {
    pub fn is_usable(&self) -> bool {
        self.0.is_finite() && self.0.matrix3.determinant() != 0.0
    }

    pub fn to_bevy(self, position: Position) -> Vec3 {
        self.0.transform_point3(to_bevy_exactly(position)).as_vec3()
    }

    pub fn to_world(self, point: impl Into<DVec3>) -> Position {
        if self.0 == DAffine3::IDENTITY {
            from_bevy(point)
        } else {
            from_bevy(self.0.inverse().transform_point3(point.into()))
        }
    }
}

/// Works out where entities are. Bevy's own `GlobalTransform` is a frame behind until `PostUpdate`, and an app with no
/// `TransformPlugin` never has it.
#[derive(SystemParam)]
pub(super) struct Hierarchy<'w, 's>(
    Query<'w, 's, (Option<&'static Transform>, Option<&'static ChildOf>), Allow<Disabled>>,
);

impl Hierarchy<'_, '_> {
    /// From the entity's frame to Bevy's.
    pub fn global(&self, entity: Entity) -> DAffine3 {
        self.up_to(entity, Entity::PLACEHOLDER).0
    }

    /// From the entity's frame to its world's. For what is under the world's entity that is exact, wherever it moves.
    pub fn in_world(&self, entity: Entity, world: Entity, frame: &WorldFrame) -> DAffine3 {
        match self.up_to(entity, world) {
            (global, false) if frame.0 != DAffine3::IDENTITY => frame.0.inverse() * global,
            (relative, _) => relative,
        }
    }

    /// The transforms below `root`, and whether that is an ancestor. One with no `Transform` moves nothing.
    fn up_to(&self, mut entity: Entity, root: Entity) -> (DAffine3, bool) {
        /// Bevy lets parents form a circle.
        const DEEPEST: usize = 1024;
        let mut total = DAffine3::IDENTITY;
        for _ in 0..DEEPEST {
            let (transform, parent) = self.0.get(entity).unwrap_or_default();
            if let Some(transform) = transform {
                total = transform.compute_affine().as_daffine3() * total;
            }
            match parent.map(ChildOf::parent) {
                Some(parent) if parent == root => return (total, true),
                Some(parent) => entity = parent,
                None => break,
            }
        }
        (total, false)
    }
}

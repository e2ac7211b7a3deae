//! Obstacles as components, and where their transforms put them.

use bevy::ecs::component::{Mutable, StorageType};
use bevy::prelude::*;

use super::coordinates::{from_bevy, to_bevy_exactly};
use super::{InWorld, PlanningError, PlanningSystems};
use crate::error::{Result, ensure};
use crate::geometry::Point;
use crate::scene::{CYLINDER_SIDES, Obstacle};

/// The sine of the tilt that is ignored, about half a degree: a physics engine leaves that much in a resting crate.
const LEVEL: f64 = 0.01;

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Obstacle, Transform>()
        .register_required_components::<Obstacle, Placed>()
        .add_systems(Update, place.in_set(PlanningSystems::Collect))
        .add_observer(|removal: On<Remove, Obstacle>, mut commands: Commands| {
            commands.entity(removal.entity).try_remove::<(Placed, PlanningError)>();
        });
}

/// The entity's `Transform` may move, scale and turn it about y. It is solid from the ground up to its top.
impl Component for Obstacle {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;
}

impl Obstacle {
    /// An obstacle of unlimited height, from its corners as Bevy's (x, z).
    pub fn from_xz(corners: impl IntoIterator<Item = Vec2>) -> Self {
        Self::new(corners.into_iter().map(|corner| from_bevy(Vec3::new(corner.x, 0.0, corner.y)).ground()))
    }
}

/// Centred on its entity, as the cuboid's mesh is, so that the two can share a `Transform`.
impl From<Cuboid> for Obstacle {
    fn from(cuboid: Cuboid) -> Self {
        let half = cuboid.half_size.as_dvec3();
        Self::rectangle(Point::default(), Point::new(half.x, half.z) * 2.0, 0.0).with_height(half.y)
    }
}

/// Centred on its entity, as the cylinder's mesh is, so that the two can share a `Transform`.
impl From<Cylinder> for Obstacle {
    fn from(cylinder: Cylinder) -> Self {
        Self::cylinder(Point::default(), cylinder.radius.into(), CYLINDER_SIDES)
            .with_height(cylinder.half_height.into())
    }
}

/// The obstacle in its world's coordinates; `None` if it is not valid or is wholly under the ground.
#[derive(Component, Default, PartialEq)]
pub(super) struct Placed(pub Option<Obstacle>);

type Moved = Or<(Changed<Obstacle>, Changed<Transform>, Changed<GlobalTransform>, Changed<InWorld>)>;

fn place(
    mut obstacles: Query<(Entity, &Obstacle, &mut Placed, Has<PlanningError>), (Moved, With<InWorld>)>,
    transforms: TransformHelper,
    mut commands: Commands,
) {
    for (entity, obstacle, mut placed, had_failed) in &mut obstacles {
        let outcome = self::placed(obstacle, entity, &transforms);
        match &outcome {
            Ok(_) if had_failed => _ = commands.entity(entity).try_remove::<PlanningError>(),
            Ok(_) => {}
            Err(cause) => PlanningError::of(cause).set_on(commands.entity(entity)),
        }
        placed.set_if_neq(Placed(outcome.ok().flatten()));
    }
}

pub(super) fn placed(
    obstacle: &Obstacle,
    entity: Entity,
    transforms: &TransformHelper,
) -> Result<Option<Obstacle>> {
    // Bevy's own `GlobalTransform` is a frame behind until `PostUpdate`.
    let world_from_local =
        transforms.compute_global_transform(entity).unwrap_or_default().affine().as_daffine3();
    ensure!(world_from_local.is_finite(), "the obstacle's transform has a number that is not finite");
    if !obstacle.stands_on_the_ground() {
        ensure!(world_from_local == default(), "an obstacle with a base or a body cannot have a transform");
        return Ok(Some(obstacle.clone()));
    }
    let up = world_from_local.matrix3.y_axis;
    ensure!(
        up.y > 0.0 && up.xz().length() <= LEVEL * up.y,
        "the obstacle is tilted or flattened; its transform may turn it only about y"
    );
    obstacle.validate()?;
    let carry = |at| from_bevy(world_from_local.transform_point3(to_bevy_exactly(at)));
    let mut placed = obstacle.reshaped(|corner| carry(corner.at(0.0)).ground());
    placed.height = obstacle.height.map(|height| carry(Point::default().at(height)).z);
    if placed.height.is_some_and(|top| top <= 0.0) {
        return Ok(None);
    }
    placed.validate()?;
    Ok(Some(placed))
}

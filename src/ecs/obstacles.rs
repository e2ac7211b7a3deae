//! Obstacles as components, and keeping each world's list of them.

use std::sync::Arc;

use bevy::ecs::component::{ComponentCloneBehavior, Mutable, StorageType};
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::QueryData;
use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::coordinates::{Hierarchy, WorldFrame, from_bevy};
use super::placing::Placing;
use super::world::Contents;
use super::{InWorld, PlanningError, PlanningWorld, WorldMembers};
use crate::error::{Error, Result, ensure, invalid};
use crate::geometry::Point;
use crate::geometry::vector::Matrix;
use crate::scene::{Body, CYLINDER_SIDES, Form, Obstacle, TriangleMesh};

pub(super) fn plugin(app: &mut App) {
    app.register_required_components::<Obstacle, Transform>()
        .register_required_components::<Obstacle, Placed>()
        .add_observer(|removal: On<Remove, Obstacle>, mut commands: Commands| {
            commands.entity(removal.entity).try_remove::<(Placed, PlanningError)>();
        });
}

/// In a volume it is just where the entity's `Transform` puts it. In any other world it is its outline from above,
/// solid from the ground up to its top.
impl Component for Obstacle {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

impl Obstacle {
    /// An obstacle of unlimited height, from its corners as Bevy's (x, z).
    pub fn from_xz(corners: impl IntoIterator<Item = Vec2>) -> Self {
        Self::new(corners.into_iter().map(|corner| from_bevy(Vec3::new(corner.x, 0.0, corner.y)).ground()))
    }

    fn centred(self, half_height: f32) -> Self {
        self.with_base((-half_height).into()).with_height(half_height.into())
    }
}

/// Centred on its entity, as the cuboid's mesh is, so that the two can share a `Transform`.
impl From<Cuboid> for Obstacle {
    fn from(cuboid: Cuboid) -> Self {
        let half = cuboid.half_size.as_dvec3();
        Self::rectangle(Point::default(), Point::new(half.x, half.z) * 2.0, 0.0).centred(cuboid.half_size.y)
    }
}

/// Centred on its entity, as the cylinder's mesh is.
impl From<Cylinder> for Obstacle {
    fn from(cylinder: Cylinder) -> Self {
        Self::cylinder(Point::default(), cylinder.radius.into(), CYLINDER_SIDES).centred(cylinder.half_height)
    }
}

/// Centred on its entity, as the sphere's mesh is.
impl From<Sphere> for Obstacle {
    fn from(sphere: Sphere) -> Self {
        Self::from_body(Body::new(Form::Sphere { radius: sphere.radius.into() }))
    }
}

/// Centred on its entity, as the capsule's mesh is.
impl From<Capsule3d> for Obstacle {
    fn from(Capsule3d { radius, half_length }: Capsule3d) -> Self {
        Self::from_body(Body::new(Form::Capsule {
            radius: radius.into(),
            length: (2.0 * half_length).into(),
        }))
    }
}

/// The mesh's triangles, as a surface with no inside. It must be kept in the main world, as it is by default.
impl TryFrom<&Mesh> for Obstacle {
    type Error = Error;

    fn try_from(mesh: &Mesh) -> Result<Self> {
        use bevy::mesh::PrimitiveTopology::{TriangleList, TriangleStrip};
        let unreadable = |cause| invalid!("the mesh cannot be read: {cause}");
        let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).map_err(unreadable)?.as_float3();
        let positions =
            positions.ok_or_else(|| invalid!("the mesh's positions are not three floats each"))?;
        let order: Vec<u32> = match mesh.try_indices_option().map_err(unreadable)? {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..positions.len() as u32).collect(),
        };
        let topology = mesh.primitive_topology();
        ensure!(
            matches!(topology, TriangleList | TriangleStrip),
            "the mesh is of points or lines, not triangles"
        );
        let triangles = order.array_windows().step_by(if topology == TriangleList { 3 } else { 1 }).copied();
        let vertices = positions.iter().map(|&position| from_bevy(Vec3::from(position))).collect();
        Ok(Self::from_body(Body::new(Form::Mesh(TriangleMesh::new(vertices, triangles.collect())?))))
    }
}

/// Marks an obstacle whose `Transform` is relative to its world, though it is no child of it.
#[derive(Component, Clone, Copy, Default)]
pub(super) struct InWorldFrame;

/// The solid that an obstacle is in its world.
#[derive(Component, Default)]
pub(super) struct Placed {
    /// Another `Arc` only if it differs. A fault leaves what was there, so that a wall does not blink out.
    pub solids: Option<Arc<[Obstacle]>>,
    /// What they were placed by, and whether parents had a part in that.
    transform: Option<(DAffine3, bool)>,
    was_disabled: bool,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct ObstacleToPlace {
    entity: Entity,
    obstacle: Ref<'static, Obstacle>,
    place: Ref<'static, InWorld>,
    transform: Option<Ref<'static, Transform>>,
    placed: &'static mut Placed,
    has_parent: Has<ChildOf>,
    is_in_frame: Has<InWorldFrame>,
    has_failed: Has<PlanningError>,
    is_disabled: Has<Disabled>,
}

type WorldToFill = (
    Entity,
    Ref<'static, PlanningWorld>,
    Ref<'static, WorldFrame>,
    Option<&'static WorldMembers>,
    &'static mut Contents,
);

/// Places the obstacles that have moved, and lists each world's anew if any has moved, come or gone.
pub(super) fn collect(
    mut obstacles: Query<ObstacleToPlace>,
    mut worlds: Query<WorldToFill, Allow<Disabled>>,
    hierarchy: Hierarchy,
    mut commands: Commands,
) {
    // For each world, how many obstacles stand in it and whether any differs. Counting finds those that are gone.
    let mut tallies = EntityHashMap::<(usize, bool)>::default();
    for mut item in &mut obstacles {
        let Ok((world, settings, frame, ..)) = worlds.get(item.place.0) else { continue };
        let is_another = item.obstacle.is_changed() || item.place.is_changed() || settings.is_changed();
        // No change is marked on a child when its parent moves.
        let may_have_moved = item.transform.as_ref().is_none_or(Ref::is_changed)
            || item.has_parent
            || item.placed.transform.is_none_or(|(_, had_parent)| had_parent)
            || frame.is_changed();
        let mut differs = item.place.is_changed() || item.is_disabled != item.placed.was_disabled;
        if is_another || may_have_moved || differs {
            let frame = if item.is_in_frame && !item.has_parent { &WorldFrame::default() } else { &*frame };
            let transform = hierarchy.in_world(item.entity, world, frame);
            let before = item.placed.transform.replace((transform, item.has_parent));
            item.placed.was_disabled = item.is_disabled;
            if is_another || before.is_none_or(|(before, _)| before != transform) {
                match solids(&item.obstacle, transform, &settings) {
                    Ok(solids) => {
                        if item.has_failed {
                            commands.entity(item.entity).try_remove::<PlanningError>();
                        }
                        if item.placed.solids.as_deref() != Some(&solids) {
                            (item.placed.solids, differs) = (Some(solids.into()), true);
                        }
                    }
                    Err(cause) => PlanningError::of(&cause).set_on(commands.entity(item.entity)),
                }
            }
        }
        let tally = tallies.entry(world).or_default();
        *tally =
            (tally.0 + usize::from(item.placed.solids.is_some() && !item.is_disabled), tally.1 | differs);
    }
    for (world, settings, _, members, mut contents) in &mut worlds {
        let (count, differs) = tallies.get(&world).copied().unwrap_or_default();
        if differs || settings.is_changed() || count != contents.obstacles.len() {
            let standing = obstacles.iter_many(members.into_iter().flat_map(RelationshipTarget::iter));
            let standing = standing.filter(|item| !item.is_disabled);
            contents.obstacles =
                standing.filter_map(|item| Some((item.entity, item.placed.solids.clone()?))).collect();
            contents.renew();
        }
    }
}

/// What an obstacle is in a world, given the transform from its frame to the world's.
pub(super) fn solids(
    obstacle: &Obstacle,
    transform: DAffine3,
    world: &PlanningWorld,
) -> Result<Vec<Obstacle>> {
    let carried = |direction: DVec3| from_bevy(transform.matrix3 * direction).vector();
    let matrix = Matrix::from_cols(carried(DVec3::X), carried(DVec3::NEG_Z), carried(DVec3::Y));
    Placing { matrix, shift: from_bevy(transform.translation).vector() }.solids(obstacle, world)
}

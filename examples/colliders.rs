//! Obstacles from a physics engine's colliders, with no window. `cargo run --release --example colliders`

use bevy::prelude::*;
use ptopp::ecs::{
    CurrentRoute, ObstacleSource, ObstacleSourcePlugin, PlanningPlugin, PlanningWorld, RouteAnswered,
    RouteRequest,
};
use ptopp::{Obstacle, RouteSettings};

/// Stands for the collider of avian or rapier. The app could not implement our trait for another crate's type.
#[derive(Component)]
enum Collider {
    Cuboid(Cuboid),
    Capsule(Capsule3d),
}

/// The app's own mark on the colliders that agents must go round. Sensors, and the agents themselves, lack it.
#[derive(Component)]
struct Blocking;

impl ObstacleSource for Blocking {
    type Shape = Collider;

    fn obstacle(&self, collider: &Collider) -> Option<Obstacle> {
        Some(match *collider {
            Collider::Cuboid(cuboid) => cuboid.into(),
            Collider::Capsule(capsule) => capsule.into(),
        })
    }
}

fn main() -> AppExit {
    // In step with the physics.
    let planning = PlanningPlugin::in_schedule(FixedPostUpdate);
    App::new()
        .add_plugins((MinimalPlugins, planning, ObstacleSourcePlugin::<Blocking>::default()))
        .add_systems(Startup, set_up)
        .run()
}

fn set_up(mut commands: Commands) {
    commands.spawn(PlanningWorld::new(Vec2::splat(-10.0), Vec2::splat(10.0)));
    let tipped = Transform::from_xyz(-3.0, 1.5, 0.5).with_rotation(Quat::from_rotation_x(0.4));
    commands.spawn((Collider::Cuboid(Cuboid::from_length(2.0)), Blocking, tipped));
    let fallen = Transform::from_xyz(3.0, 0.5, -1.0).with_rotation(Quat::from_rotation_x(90f32.to_radians()));
    commands.spawn((Collider::Capsule(Capsule3d::new(0.5, 5.0)), Blocking, fallen));

    let request = RouteRequest::to(Vec3::X * 8.0, RouteSettings::new(0.3));
    let body = Collider::Capsule(Capsule3d::new(0.3, 1.2));
    commands.spawn((body, request, Transform::from_xyz(-8.0, 0.0, 0.0))).observe(report);
}

fn report(
    answer: On<RouteAnswered>,
    routes: Query<&CurrentRoute>,
    mut exit: MessageWriter<AppExit>,
) -> Result {
    routes.get(answer.request)?.points().for_each(|corner| println!("{corner:.2}"));
    exit.write(AppExit::Success);
    Ok(())
}

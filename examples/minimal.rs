//! The least that a Bevy app needs: a world, obstacles, a route and a search. `cargo run --release --example minimal`

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use ptopp::ecs::{
    CurrentRoute, PlanRequest, PlanningGizmosPlugin, PlanningPlugin, PlanningWorld, RouteRequest,
};
use ptopp::{Obstacle, RandomField, RouteSettings, Settings};

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, PlanningPlugin, PlanningGizmosPlugin))
        .add_systems(Startup, set_up)
        .add_systems(Update, drive)
        .run()
}

fn set_up(mut commands: Commands) {
    let camera = Transform::from_xyz(0.0, 800.0, 550.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, camera));

    let world = PlanningWorld::new(Vec2::new(-500.0, -300.0), Vec2::new(500.0, 300.0));
    commands.spawn((world, RandomField::default()));
    commands.spawn((Obstacle::from(Cuboid::new(20.0, 50.0, 300.0)), Transform::from_xyz(0.0, 25.0, 0.0)));

    let (start, goal) = (Vec3::new(-470.0, 0.0, 270.0), Vec3::new(470.0, 0.0, -270.0));
    commands.spawn(PlanRequest::new(start, goal, Settings::default()));
    commands.spawn((RouteRequest::to(goal, RouteSettings::new(10.0)), Transform::from_translation(start)));
}

fn drive(mut robots: Query<(&mut Transform, &CurrentRoute)>, time: Res<Time>, mut gizmos: Gizmos) {
    for (mut transform, route) in &mut robots {
        if let Some(next) = route.ahead_of(transform.translation, 80.0 * time.delta_secs()) {
            transform.translation = next;
        }
        gizmos.sphere(transform.translation, 10.0, Color::WHITE);
    }
}

//! Drones fly through a level made of meshes: through rings, under a bridge and over a ramp.
//! `cargo run --release --example drones`

use std::f32::consts::FRAC_PI_2;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use ptopp::ecs::{
    FollowTrajectory, Following, MeshObstacle, PlanningGizmos, PlanningGizmosPlugin, PlanningPlugin,
    PlanningWorld, RouteRequest,
};
use ptopp::{RouteSettings, TrajectorySettings};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const SIZE: Vec3 = Vec3::new(40.0, 10.0, 24.0);
const RADIUS: f32 = 0.35;
const SPEED: f64 = 6.0;
const ACCELERATION: f64 = 5.0;

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, PlanningPlugin, PlanningGizmosPlugin))
        .insert_resource(ClearColor(Color::srgb(0.05, 0.06, 0.08)))
        .insert_resource(Random(Xoshiro256PlusPlus::seed_from_u64(1)))
        .add_systems(Startup, (set_stage, build_level, spawn_drones))
        .add_systems(Update, turn_round)
        .run()
}

#[derive(Resource)]
struct Random(Xoshiro256PlusPlus);

impl Random {
    /// A place in the air at the west end (`side` -1) or the east one.
    fn place(&mut self, side: f32) -> Vec3 {
        Vec3::new(side * 18.0, self.0.random_range(1.0..8.0), self.0.random_range(-10.0..10.0))
    }
}

fn set_stage(mut commands: Commands, mut gizmos: ResMut<GizmoConfigStore>) {
    let camera = Transform::from_xyz(-26.0, 20.0, 30.0).looking_at(Vec3::new(-2.0, 1.0, 0.0), Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, camera));
    let sun = DirectionalLight { illuminance: 3000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(-2.0, 3.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let (_, shown) = gizmos.config_mut::<PlanningGizmos>();
    (shown.obstacles, shown.gates) = (None, None);
}

fn build_level(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let corner = Vec3::new(SIZE.x, 0.0, SIZE.z) / 2.0;
    commands.spawn(PlanningWorld::volume(-corner, corner.with_y(SIZE.y)));
    let floor = StandardMaterial { base_color: Color::srgb(0.11, 0.12, 0.15), unlit: true, ..default() };
    commands.spawn((
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, corner.xz()))),
        MeshMaterial3d(materials.add(floor)),
    ));

    let stone = materials.add(Color::srgb(0.6, 0.64, 0.71));
    let mut add = |mesh: Mesh, transform: Transform| {
        commands.spawn((MeshObstacle, Mesh3d(meshes.add(mesh)), MeshMaterial3d(stone.clone()), transform));
    };
    for z in [-8.0, 0.0, 8.0] {
        let upright = Transform::from_xyz(-9.0, 4.0, z).with_rotation(Quat::from_rotation_z(FRAC_PI_2));
        add(Torus::new(1.8, 4.0).mesh().major_resolution(24).minor_resolution(10).build(), upright);
    }
    add(Cuboid::new(3.0, 2.0, SIZE.z).into(), Transform::from_xyz(1.0, 6.0, 0.0));
    for z in [-7.0, 0.0, 7.0] {
        add(Cylinder::new(1.0, 5.0).into(), Transform::from_xyz(1.0, 2.5, z));
    }
    add(
        Cuboid::new(9.0, 0.4, 14.0).into(),
        Transform::from_xyz(10.0, 3.0, 3.0).with_rotation(Quat::from_rotation_z(0.7)),
    );
}

fn spawn_drones(
    mut commands: Commands,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
    mut random: ResMut<Random>,
) {
    let body = (
        Mesh3d(meshes.add(Sphere::new(RADIUS))),
        MeshMaterial3d(materials.add(Color::srgb(0.34, 0.71, 0.91))),
    );
    for side in [-1.0, 1.0].into_iter().cycle().take(12) {
        let request = RouteRequest::to(random.place(-side), RouteSettings::new(RADIUS.into()));
        let flight =
            (request.timed(TrajectorySettings::new(SPEED, ACCELERATION)), FollowTrajectory::default());
        commands.spawn((body.clone(), flight, Transform::from_translation(random.place(side))));
    }
}

/// A drone that has arrived is sent back to the other end.
fn turn_round(mut drones: Query<(&Transform, &mut RouteRequest, &Following)>, mut random: ResMut<Random>) {
    for (transform, mut request, following) in &mut drones {
        if following.has_arrived() && transform.translation.distance(request.goal.as_vec3()) < 0.01 {
            request.goal = random.place(-transform.translation.x.signum()).into();
        }
    }
}

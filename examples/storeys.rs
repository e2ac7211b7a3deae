//! Characters of two sizes walk through a level of three storeys, up a ramp and a flight of stairs. The large ones do not
//! fit on the stairs, and a crate slides across their way.
//! `cargo run --release --example storeys`

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use ptopp::ecs::{
    CurrentRoute, PlanningGizmos, PlanningGizmosPlugin, PlanningPlugin, PlanningWorld, RouteRequest,
};
use ptopp::{GroundRobot, Obstacle, RouteSettings};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const HEIGHT: f32 = 1.6;
const SPEED: f32 = 2.5;
const STOREY: f32 = 3.0;
const STEPS: u8 = 15;
/// Places on the ground, the first floor and the second, in that order.
const PLACES: [Vec3; 7] = [
    Vec3::new(-10.0, 0.0, 7.0),
    Vec3::new(10.0, 0.0, 7.0),
    Vec3::new(2.0, 0.0, -3.0),
    Vec3::new(-9.0, STOREY, 0.0),
    Vec3::new(9.0, STOREY, -6.0),
    Vec3::new(-9.5, 2.0 * STOREY, -6.5),
    Vec3::new(-6.0, 2.0 * STOREY, -4.0),
];

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, PlanningPlugin, PlanningGizmosPlugin))
        .insert_resource(ClearColor(Color::srgb(0.05, 0.06, 0.08)))
        .insert_resource(Random(Xoshiro256PlusPlus::seed_from_u64(1)))
        .add_systems(Startup, (set_stage, build_level, spawn_walkers))
        .add_systems(Update, (walk, slide))
        .run()
}

#[derive(Resource)]
struct Random(Xoshiro256PlusPlus);

/// It visits the first so many of the [`PLACES`].
#[derive(Component)]
struct Walker(usize);

#[derive(Component)]
struct Sliding;

fn set_stage(mut commands: Commands, mut gizmos: ResMut<GizmoConfigStore>) {
    let camera = Transform::from_xyz(9.0, 18.0, 24.0).looking_at(Vec3::new(0.0, 1.5, 0.0), Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, camera));
    let sun = DirectionalLight { illuminance: 3000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(2.0, 3.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let (_, shown) = gizmos.config_mut::<PlanningGizmos>();
    (shown.obstacles, shown.cells) = (None, None);
}

fn build_level(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let corner = Vec3::new(12.0, 0.0, 9.0);
    let robot = GroundRobot::new(HEIGHT.into()).with_step_height(0.25).with_max_slope(30.0);
    commands.spawn(PlanningWorld::volume(-corner, corner.with_y(3.0 * STOREY)).with_ground_robot(robot));
    let ground = StandardMaterial { base_color: Color::srgb(0.11, 0.12, 0.15), unlit: true, ..default() };
    commands.spawn((
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, corner.xz()))),
        MeshMaterial3d(materials.add(ground)),
    ));

    let stone = materials.add(Color::srgb(0.4, 0.43, 0.5));
    let mut block = |size: Vec3, transform: Transform| {
        let shape = Cuboid::from_size(size);
        (Obstacle::from(shape), Mesh3d(meshes.add(shape)), MeshMaterial3d(stone.clone()), transform)
    };
    let mut between = |min: [f32; 3], max: [f32; 3]| {
        let (min, max) = (Vec3::from(min), Vec3::from(max));
        commands.spawn(block(max - min, Transform::from_translation(min.midpoint(max))));
    };
    between([-11.0, STOREY - 0.2, -8.0], [11.0, STOREY, 2.0]);
    between([7.0, STOREY - 0.2, 2.0], [11.0, STOREY, 5.5]);
    between([-11.0, 2.0 * STOREY - 0.2, -8.0], [-4.0, 2.0 * STOREY, -2.5]);
    for (x, z, storeys) in
        [(-11.0, -2.9, 2.0), (-4.4, -2.9, 2.0), (-11.0, 1.6, 1.0), (10.6, 5.1, 1.0), (10.6, -8.0, 1.0)]
    {
        between([x, 0.0, z], [x + 0.4, storeys * STOREY - 0.2, z + 0.4]);
    }
    for step in (0..STEPS).map(f32::from) {
        let (x, top) = (1.6 - 0.4 * step, STOREY * (1.0 + (step + 1.0) / f32::from(STEPS)));
        between([x, top - 0.3, -7.5], [x + 0.4, top, -6.3]);
    }
    // The ramp is a slab whose top runs from the ground to the landing.
    let (foot, head) = (Vec3::new(-3.0, 0.0, 4.25), Vec3::new(7.0, STOREY, 4.25));
    let tilt = Quat::from_rotation_arc(Vec3::X, (head - foot).normalize());
    let pose = Transform::from_translation(foot.midpoint(head) - tilt * Vec3::Y * 0.1).with_rotation(tilt);
    commands.spawn(block(Vec3::new(foot.distance(head), 0.2, 2.5), pose));
    commands
        .spawn((Sliding, block(Vec3::new(1.0, 1.0, 3.0), Transform::from_xyz(4.5, STOREY + 0.5, -3.0))))
        .insert(MeshMaterial3d(materials.add(Color::srgb(0.62, 0.45, 0.25))));
}

fn spawn_walkers(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let small = (0.3, Color::srgb(0.34, 0.71, 0.91), PLACES.len());
    let large = (0.7, Color::srgb(0.95, 0.47, 0.75), PLACES.len() - 2);
    for (radius, colour, places) in [small, large] {
        // A route is at the height of the floor, so the entity's origin is at its feet.
        let body = Capsule3d::new(radius, HEIGHT - 2.0 * radius)
            .mesh()
            .build()
            .translated_by(Vec3::Y * HEIGHT / 2.0);
        let look = (Mesh3d(meshes.add(body)), MeshMaterial3d(materials.add(colour)));
        let mut settings = RouteSettings::new(radius.into());
        // The crate may run into it.
        settings.tolerance = 2.0;
        for (index, &start) in PLACES[..places].iter().enumerate() {
            let request = RouteRequest::to(PLACES[(index + 3) % places], settings);
            commands.spawn((Walker(places), look.clone(), request, Transform::from_translation(start)));
        }
    }
}

fn walk(
    mut walkers: Query<(&Walker, &mut Transform, &mut RouteRequest, &CurrentRoute)>,
    mut random: ResMut<Random>,
    time: Res<Time>,
) {
    for (walker, mut transform, mut request, route) in &mut walkers {
        if let Some(next) = route.ahead_of(transform.translation, SPEED * time.delta_secs()) {
            transform.translation = next;
        }
        if transform.translation.distance(request.goal.as_vec3()) < 0.01 {
            request.goal = PLACES[random.0.random_range(0..walker.0)].into();
        }
    }
}

fn slide(mut sliding: Single<&mut Transform, With<Sliding>>, time: Res<Time>) {
    sliding.translation.z = 3.0 * (0.3 * time.elapsed_secs()).sin() - 3.0;
}

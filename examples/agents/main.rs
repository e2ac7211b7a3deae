//! 500 agents of three sizes follow their routes while doors slide and crates move. The large ones fit only the wide
//! doors, and their routes are drawn. `cargo run --release --example agents`

mod warehouse;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use ptopp::ecs::{CurrentRoute, PlanningGizmos, PlanningGizmosPlugin, PlanningPlugin};
use warehouse::{Agent, Block, FLOOR, SIZES, Sliding};

const COLOURS: [Color; 3] =
    [Color::srgb(0.34, 0.71, 0.91), Color::srgb(0.1, 0.78, 0.58), Color::srgb(1.0, 0.62, 0.11)];

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, PlanningPlugin, PlanningGizmosPlugin, warehouse::plugin))
        .insert_resource(ClearColor(Color::srgb(0.05, 0.06, 0.08)))
        .add_systems(Startup, set_stage)
        .add_systems(PostStartup, (dress_blocks, dress_agents))
        .add_systems(Update, draw_large_routes)
        .run()
}

fn set_stage(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut gizmos: ResMut<GizmoConfigStore>,
) {
    let camera = Transform::from_xyz(0.0, 92.0, 56.0).looking_at(Vec3::Z * 5.0, Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, camera));
    let sun = DirectionalLight { illuminance: 3000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(-1.0, 3.0, 1.5).looking_at(Vec3::ZERO, Vec3::Y)));
    let floor = StandardMaterial { base_color: Color::srgb(0.11, 0.12, 0.15), unlit: true, ..default() };
    commands.spawn((
        Mesh3d(meshes.add(Plane3d::new(Vec3::Y, FLOOR / 2.0))),
        MeshMaterial3d(materials.add(floor)),
    ));

    let (_, shown) = gizmos.config_mut::<PlanningGizmos>();
    (shown.obstacles, shown.cells, shown.routes) = (None, None, None);
    shown.gates = shown.gates.map(|(narrow, wide)| (narrow, wide.with_alpha(0.1)));
}

fn dress_blocks(
    blocks: Query<(Entity, &Block, Has<Sliding>)>,
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let paints =
        [Color::srgb(0.6, 0.64, 0.71), Color::srgb(0.72, 0.42, 0.5)].map(|colour| materials.add(colour));
    for (entity, block, slides) in &blocks {
        commands
            .entity(entity)
            .insert((Mesh3d(meshes.add(block.0)), MeshMaterial3d(paints[usize::from(slides)].clone())));
    }
}

fn dress_agents(
    agents: Query<(Entity, &Agent)>,
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let bodies =
        SIZES.map(|(radius, _)| meshes.add(Cylinder::new(radius, 2.0 * radius).mesh().resolution(16)));
    let paints = COLOURS.map(|colour| materials.add(colour));
    for (entity, &Agent(size)) in &agents {
        commands.entity(entity).insert((Mesh3d(bodies[size].clone()), MeshMaterial3d(paints[size].clone())));
    }
}

fn draw_large_routes(agents: Query<(&Agent, &CurrentRoute)>, mut gizmos: Gizmos<PlanningGizmos>) {
    for (&Agent(size), route) in agents.iter().filter(|(agent, _)| agent.0 == SIZES.len() - 1) {
        gizmos.linestrip(route.points(), COLOURS[size].with_alpha(0.15));
    }
}

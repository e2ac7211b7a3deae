//! Three halls with doors between them, crates that move, and 500 agents. It needs no renderer.

use bevy::prelude::*;
use ptopp::ecs::{CurrentRoute, PlanningSystems, PlanningWorld, RouteRequest};
use ptopp::{Obstacle, RouteSettings};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub const FLOOR: Vec2 = Vec2::new(120.0, 70.0);
/// The radius of each size of agent, and how many there are.
pub const SIZES: [(f32, usize); 3] = [(0.3, 380), (0.7, 95), (1.5, 25)];
/// Where each wall stands, and the middle and the width of each of its doors.
const WALLS: [(f32, [(f32, f32); 4]); 2] = [
    (-20.0, [(-26.0, 7.0), (-8.0, 1.2), (8.0, 2.6), (24.0, 1.2)]),
    (20.0, [(-24.0, 1.2), (-8.0, 2.6), (8.0, 1.2), (26.0, 7.0)]),
];
const WALL_HEIGHT: f32 = 2.5;
const SPEED: f32 = 6.0;

pub fn plugin(app: &mut App) {
    app.insert_resource(Random(Xoshiro256PlusPlus::seed_from_u64(1)))
        .init_resource::<Bays>()
        .add_systems(Startup, (build_halls, spawn_agents))
        .add_systems(Update, (slide, choose_goals).before(PlanningSystems::Generate))
        .add_systems(Update, walk.after(PlanningSystems::Publish));
}

/// How many times all of it stands side by side in one world, along z.
#[derive(Resource)]
pub struct Bays(pub u8);

impl Default for Bays {
    fn default() -> Self {
        Self(1)
    }
}

impl Bays {
    fn middles(&self) -> impl Iterator<Item = f32> {
        (0..self.0).map(|bay| f32::from(bay) * FLOOR.y)
    }
}

#[derive(Resource)]
struct Random(Xoshiro256PlusPlus);

/// The shape of a wall, a door or a crate.
#[derive(Component)]
pub struct Block(pub Cuboid);

/// Goes back and forth between two places.
#[derive(Component)]
pub struct Sliding {
    ends: [Vec3; 2],
    seconds: f32,
}

/// An index into [`SIZES`].
#[derive(Component)]
pub struct Agent(pub usize);

fn block(size: Vec3, x: f32, z: f32) -> impl Bundle {
    let shape = Cuboid::from_size(size);
    (Block(shape), Obstacle::from(shape), Transform::from_xyz(x, size.y / 2.0, z))
}

fn sliding(size: Vec3, from: Vec2, to: Vec2, seconds: f32) -> impl Bundle {
    let ends = [from, to].map(|end| Vec3::new(end.x, size.y / 2.0, end.y));
    (block(size, from.x, from.y), Sliding { ends, seconds })
}

fn build_halls(mut commands: Commands, bays: Res<Bays>) {
    let last = bays.middles().last().unwrap_or_default();
    commands.spawn(PlanningWorld::new(-FLOOR / 2.0, FLOOR / 2.0 + Vec2::Y * last));
    bays.middles().for_each(|z| build_bay(&mut commands, z));
}

fn build_bay(commands: &mut Commands, z: f32) {
    for (x, doors) in WALLS {
        let mut begins = -FLOOR.y / 2.0;
        for (middle, width) in doors.into_iter().chain([(FLOOR.y / 2.0, 0.0)]) {
            let ends = middle - width / 2.0;
            commands.spawn(block(Vec3::new(1.0, WALL_HEIGHT, ends - begins), x, z + begins.midpoint(ends)));
            begins = middle + width / 2.0;
        }
        // The widest door of each wall stays open.
        for (middle, width) in doors.into_iter().filter(|door| door.1 < 5.0) {
            let (size, shut) = (Vec3::new(1.3, WALL_HEIGHT + 0.2, width + 0.4), Vec2::new(x, z + middle));
            commands.spawn(sliding(
                size,
                shut + Vec2::Y * (width + 0.4),
                shut,
                17.0 + middle / 4.0 + x / 10.0,
            ));
        }
    }
    for index in 0..12u8 {
        let (column, row) = (f32::from(index / 3), f32::from(index % 3));
        let x = [-35.0, -7.0, 7.0, 35.0][usize::from(index / 3)];
        let (from, size) = (Vec2::new(x, z + 21.0 * row - 26.0), Vec3::new(3.0 + row, 2.0, 5.0 - row));
        commands.spawn(sliding(size, from, from + Vec2::Y * 10.0, 14.0 + 3.0 * column + 2.0 * row));
    }
}

/// A place at the far end of the west hall (`side` -1) or the east one, where no crate comes, in the bay about `z`.
fn place(side: f32, z: f32, random: &mut Random) -> Vec3 {
    Vec3::new(side * random.0.random_range(43.0..56.0), 0.0, z + random.0.random_range(-31.0..31.0))
}

fn spawn_agents(mut commands: Commands, bays: Res<Bays>, mut random: ResMut<Random>) {
    for (size, (radius, count)) in SIZES.into_iter().enumerate() {
        let mut settings = RouteSettings::new(radius.into());
        // Doors and crates do not wait for agents, so one that is caught is led out.
        (settings.margin, settings.tolerance) = (Some(0.25), 5.0);
        for (z, side) in bays.middles().flat_map(|z| [(z, -1.0), (z, 1.0)].into_iter().cycle().take(count)) {
            let request = RouteRequest::to(place(-side, z, &mut random), settings);
            commands.spawn((Agent(size), request, Transform::from_translation(place(side, z, &mut random))));
        }
    }
}

fn slide(mut blocks: Query<(&mut Transform, &Sliding)>, time: Res<Time>) {
    for (mut transform, Sliding { ends, seconds }) in &mut blocks {
        // It rests at either end for a while.
        let share = (0.5 - (time.elapsed_secs() / seconds * std::f32::consts::TAU).cos()).clamp(0.0, 1.0);
        transform.translation = ends[0].lerp(ends[1], share);
    }
}

fn choose_goals(mut agents: Query<(&Transform, &mut RouteRequest)>, mut random: ResMut<Random>) {
    for (transform, mut request) in &mut agents {
        if transform.translation.distance(request.goal.as_vec3()) < 0.1 {
            let Vec3 { x, z, .. } = transform.translation;
            request.goal = place(-x.signum(), (z / FLOOR.y).round() * FLOOR.y, &mut random).into();
        }
    }
}

fn walk(mut agents: Query<(Entity, &mut Transform, &CurrentRoute)>, time: Res<Time>) {
    for (entity, mut transform, route) in &mut agents {
        // Unequal speeds spread the crowd out.
        let pace = SPEED * (0.6 + 0.1 * (entity.index_u32() % 9) as f32);
        if let Some(next) = route.ahead_of(transform.translation, pace * time.delta_secs()) {
            transform.translation = next;
        }
    }
}

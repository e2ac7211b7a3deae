//! Seeded worlds of every kind that the geometry must cope with.

use std::f64::consts::TAU;

use ptopp::{Bounds, Obstacle, Point, Position, RandomField, RouteSettings, Router, Scene};

use crate::support::{Random, rect, room};

/// Each kind of world, planar and spatial, with a name for messages and no start or goal.
/// `PTOPP_TEST_SEEDS` multiplies the number of `seeds`, for a longer hunt.
pub fn every_kind(seeds: u64) -> impl Iterator<Item = (String, Scene)> {
    type Maker = fn(u64, bool) -> Scene;
    let kinds: [(&str, Maker); 5] = [
        ("convex", convex),
        ("tangled", tangled),
        ("grid", on_grid),
        ("turned grid", turned_grid),
        ("far away", |seed, spatial| mapped(&tangled(seed, spatial), far_away)),
    ];
    let seeds = seeds * std::env::var("PTOPP_TEST_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..2 * seeds).flat_map(move |index| {
        let (seed, spatial) = (index / 2, index % 2 == 1);
        kinds.map(|(kind, make)| (format!("{kind}, seed {seed}, spatial {spatial}"), make(seed, spatial)))
    })
}

/// Every kind of world with a start and goal. On a grid they are on it too, so often on faces, corners and gates.
pub fn queries(seeds: u64) -> impl Iterator<Item = (String, Scene)> {
    queries_named(seeds, |_| true)
}

pub fn queries_named(seeds: u64, is_wanted: fn(&str) -> bool) -> impl Iterator<Item = (String, Scene)> {
    every_kind(seeds).zip(0..).filter(move |((name, _), _)| is_wanted(name)).map(
        |((name, mut scene), seed)| {
            let (mut random, router) = (Random::new(seed), Router::new(&scene).unwrap());
            let mut pair = || [(); 2].map(|()| anywhere(&name, &scene, &mut random));
            let is_free =
                |&[start, goal]: &[Position; 2]| router.route(start, goal, &RouteSettings::default()).is_ok();
            let ends =
                (0..1000).map(|_| pair()).find(is_free).unwrap_or_else(|| panic!("{name} has no free ends"));
            [scene.start, scene.goal] = ends.map(Some);
            (name, scene)
        },
    )
}

/// A position in the named world, free or not.
pub fn anywhere(name: &str, scene: &Scene, random: &mut Random) -> Position {
    let snap = |value: f64| if name.starts_with("grid") { (value / 5.0).round() * 5.0 } else { value };
    let Bounds { min, max, .. } = scene.bounds;
    let ranges = [(min.x, max.x), (min.y, max.y), scene.altitude.unwrap_or_default()];
    let [x, y, z] = ranges.map(|(low, high)| snap(random.between(low, high)));
    Position::new(x, y, z)
}

/// The paper's field: convex and disjoint.
pub fn convex(seed: u64, spatial: bool) -> Scene {
    let mut field = RandomField::default();
    (field.seed, field.count) = (seed, 25);
    let mut scene = Scene::paper_world(spatial);
    scene.scatter(&field).unwrap();
    (scene.start, scene.goal) = (None, None);
    scene
}

/// Ells, cups, slabs and frames that overlap each other and the walls.
pub fn tangled(seed: u64, spatial: bool) -> Scene {
    const SQUARE: &[(f64, f64)] = &[(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
    const SHAPES: [&[(f64, f64)]; 5] = [
        SQUARE,
        &[(-1.0, -0.6), (1.0, -0.6), (0.0, 1.0)],
        &[(-4.0, -0.05), (4.0, -0.05), (4.0, 0.05), (-4.0, 0.05)],
        &[(-1.0, -1.0), (1.0, -1.0), (1.0, -0.5), (-0.5, -0.5), (-0.5, 1.0), (-1.0, 1.0)],
        &[(-1., -1.), (1., -1.), (1., 1.), (0.6, 1.), (0.6, -0.6), (-0.6, -0.6), (-0.6, 1.), (-1., 1.)],
    ];
    let mut random = Random::new(seed);
    let mut obstacle = || {
        let (x, y, size) =
            (random.between(0.0, 100.0), random.between(0.0, 100.0), random.between(3.0, 13.0));
        let ((sin, cos), shape) = (random.between(0.0, TAU).sin_cos(), SHAPES[random.below(SHAPES.len())]);
        let ring = |size: f64| -> Vec<Point> {
            let place = |&(u, v)| Point::new(x + size * (cos * u - sin * v), y + size * (sin * u + cos * v));
            shape.iter().map(place).collect()
        };
        let mut obstacle = Obstacle::new(ring(size)).with_height(random.between(1.0, 40.0));
        obstacle.holes.extend((shape == SQUARE).then(|| ring(0.7 * size)));
        obstacle
    };
    with_band(room((0..14).map(|_| obstacle())), spatial)
}

/// Boxes and right triangles on a coarse grid, with few heights: everything ties, abuts or meets at a corner.
pub fn on_grid(seed: u64, spatial: bool) -> Scene {
    let mut random = Random::new(seed);
    let mut obstacle = || {
        let [x, y, width, depth] = [20, 20, 5, 5].map(|count| 5.0 * random.below(count) as f64);
        let mut obstacle = rect(x, y, x + width + 5.0, y + depth + 5.0);
        if random.below(5) == 0 {
            obstacle.footprint.remove(random.below(4));
        }
        obstacle.with_height(10.0 * (1 + random.below(3)) as f64)
    };
    with_band(room((0..16).map(|_| obstacle())), spatial)
}

/// The same ties, which now hold only to within rounding.
pub fn turned_grid(seed: u64, spatial: bool) -> Scene {
    let (sin, cos) = (0.3 + seed as f64).sin_cos();
    let turn = |Point { x, y }| Point::new(cos * x - sin * y, sin * x + cos * y);
    let mut scene = mapped(&on_grid(seed, spatial), turn);
    scene.bounds = Bounds::new((-170.0, -170.0), (170.0, 170.0));
    scene
}

/// To coordinates like those of a UTM zone.
pub fn far_away(point: Point) -> Point {
    Point::new(point.x + 683_412.37, point.y + 5_812_345.91)
}

/// The scene with every corner moved. The bounds follow a map that keeps the axes.
pub fn mapped(scene: &Scene, map: impl Fn(Point) -> Point) -> Scene {
    let mut moved = scene.clone();
    let (one, other) = (map(scene.bounds.min), map(scene.bounds.max));
    moved.bounds =
        Bounds::new((one.x.min(other.x), one.y.min(other.y)), (one.x.max(other.x), one.y.max(other.y)));
    for obstacle in &mut moved.obstacles {
        for corner in obstacle.footprint.iter_mut().chain(obstacle.holes.iter_mut().flatten()) {
            *corner = map(*corner);
        }
    }
    moved
}

fn with_band(mut scene: Scene, spatial: bool) -> Scene {
    scene.altitude = spatial.then_some((0.0, 25.0));
    scene
}

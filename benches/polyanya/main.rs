//! Many queries on one scene, beside the polyanya crate. Run it with `scripts/bench polyanya`.
//!
//! polyanya gets a mesh that is made for its one radius. The router gets a slightly different radius with each query.

#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use ptopp::{Obstacle, Point, Position, RandomField, RouteSettings, Router, Scene};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::{as_numbers, median, output_of};

/// The radius and the margin.
const ROBOTS: [(f64, f64); 3] = [(0.0, 0.0), (2.0, 0.0), (2.0, 2.0)];
/// Every end has this much room.
const ROOM: f64 = 4.5;

#[derive(serde::Deserialize)]
struct Answers {
    prepare: f64,
    /// Each length and time.
    queries: Vec<(Option<f64>, f64)>,
}

fn main() {
    beside_polyanya(&build_peer());
    short_queries();
    updates();
}

fn beside_polyanya(peer: &Path) {
    println!(
        "| obstacles | radius | margin | to prepare: polyanya, ptopp, ms | a query: polyanya, ptopp, µs | times as fast | the whole job, times as fast | our length over theirs, at most |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let fields =
        [(200, 300), (800, 200), (10_000, 60)].map(|(size, count)| (size.to_string(), field(size), count));
    let buildings = [(20, 200), (60, 60)]
        .map(|(side, count)| (format!("{side} x {side} rooms"), building(side, random), count));
    for (obstacles, mut scene, count) in fields.into_iter().chain(buildings) {
        let router = Router::new(&scene).expect("a router");
        let mut end = || roomy(&router, scene.bounds.max * 0.5, scene.bounds.max, random);
        let queries: Vec<_> = (0..count).map(|_| [end(), end()]).collect();
        [scene.start, scene.goal] = queries[0].map(Some);
        let further = queries[1..].as_flattened().iter().map(|end| format!("{} {} ", end.x, end.y));
        let input = as_numbers(&scene) + &further.collect::<String>();
        for (radius, margin) in ROBOTS {
            let output = output_of(Command::new(peer).arg(radius.to_string()), &input);
            let theirs: Answers = serde_json::from_str(&output).expect("the peer's JSON");
            let route = |&[start, goal]: &[Position; 2]| {
                let settings = robot(radius * random.random_range(0.99..1.0), margin);
                router.route(start, goal, &settings).expect("a route")
            };
            let ours: Vec<_> = queries.iter().map(route).collect();
            let ratios = ours
                .iter()
                .zip(&theirs.queries)
                .filter_map(|(route, (length, _))| Some(route.shortest? / (*length)?));
            let (their_time, our_time) = (
                median(theirs.queries.iter().map(|query| query.1)),
                median(ours.iter().map(|route| route.seconds)),
            );
            println!(
                "| {obstacles} | {radius} | {margin} | {:.1}, {:.1} | {:.0}, {:.0} | {:.1} | {:.1} | {:.4} |",
                1e3 * theirs.prepare,
                1e3 * router.seconds(),
                1e6 * their_time,
                1e6 * our_time,
                their_time / our_time,
                (theirs.prepare + theirs.queries.iter().map(|query| query.1).sum::<f64>())
                    / (router.seconds() + ours.iter().map(|route| route.seconds).sum::<f64>()),
                ratios.fold(0.0, f64::max)
            );
        }
    }
}

/// A query should cost what its own neighbourhood does, however large the scene is.
fn short_queries() {
    println!("\n| obstacles | a point, µs | a radius, µs | a radius and a margin, µs |\n|---|---|---|---|");
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    for obstacles in [1_000, 10_000, 100_000] {
        let scene = field(obstacles);
        let router = Router::new(&scene).expect("a router");
        let times = ROBOTS.map(|(radius, margin)| {
            let seconds = (0..1000).map(|_| {
                let start = roomy(&router, scene.bounds.max * 0.5, scene.bounds.max, random);
                let goal = roomy(&router, start.ground(), Point::new(600.0, 600.0), random);
                router.route(start, goal, &robot(radius, margin)).expect("a route").seconds
            });
            format!("{:.0}", 1e6 * median(seconds))
        });
        println!("| {obstacles} | {} |", times.join(" | "));
    }
}

/// Moving one obstacle, beside preparing afresh. Each is followed by a short route.
fn updates() {
    println!("\n| world | obstacles | afresh, ms | updated, ms | times as fast |\n|---|---|---|---|---|");
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let planar = [1_000, 10_000, 100_000].map(|count| ("planar", field(count)));
    for (world, scene) in planar.into_iter().chain([("prisms", field_in(1_000, true))]) {
        let (obstacles, mut settings) = (scene.obstacles.len(), robot(2.0, 2.0));
        settings.tolerance = 100.0;
        let [start, goal] = [0.0, 200.0].map(|step| {
            (scene.bounds.max * 0.5 + Point::new(step, step / 2.0))
                .at(scene.altitude.map_or(0.0, |band| band.1 / 2.0))
        });
        let timed = |make: &dyn Fn() -> ptopp::Result<Router>| {
            let (began, router) = (Instant::now(), make().expect("a router"));
            router.route(start, goal, &settings).expect("a route");
            (1e3 * began.elapsed().as_secs_f64(), router)
        };
        let afresh = median((0..5).map(|_| timed(&|| Router::new(&scene)).0));
        let router = Router::new(&scene).expect("a router");
        let updated = median((0..21).map(|_| {
            let index = random.random_range(0..obstacles);
            let moved = moved(&scene.obstacles[index]);
            timed(&|| router.updated(std::slice::from_ref(&moved), &[index])).0
        }));
        println!("| {world} | {obstacles} | {afresh:.1} | {updated:.2} | {:.1} |", afresh / updated);
    }
}

fn moved(obstacle: &Obstacle) -> Obstacle {
    let step = Point::new(5.0, 3.0);
    let mut moved = obstacle.clone();
    moved.footprint = obstacle.footprint.iter().map(|&corner| corner + step).collect();
    moved
}

/// Rooms of 60 by 60, with a door in each wall, or a crack that only a point gets through. Each obstacle is a cross of
/// four half walls.
fn building(side: usize, random: &mut Xoshiro256PlusPlus) -> Scene {
    let mut scene = Scene::empty_field(Point::new(60.0, 60.0) * side as f64, false);
    let mut door = || {
        let (at, width) =
            (random.random_range(15.0..45.0), [1.0, 8.0, 10.0, 12.0][random.random_range(0..4)]);
        [at - width / 2.0, at + width / 2.0 - 60.0]
    };
    let doors: Vec<[[f64; 2]; 2]> = (0..side * side).map(|_| [door(), door()]).collect();
    for room in (side..side * side).filter(|room| room % side > 0) {
        let ([[east, _], [north, _]], west, south) =
            (doors[room], doors[room - 1][0][1], doors[room - side][1][1]);
        let xs = [east, east, 1.0, 1.0, -1.0, -1.0, west, west, -1.0, -1.0, 1.0, 1.0];
        let ys = [-1.0, 1.0, 1.0, north, north, 1.0, 1.0, -1.0, -1.0, south, south, -1.0];
        let centre = Point::new((room % side) as f64, (room / side) as f64) * 60.0;
        scene.obstacles.push(Obstacle::new(xs.into_iter().zip(ys).map(|arm| centre + arm.into())));
    }
    scene
}

/// As dense as 200 obstacles in the paper's world.
fn field(count: usize) -> Scene {
    field_in(count, false)
}

fn field_in(count: usize, is_spatial: bool) -> Scene {
    let mut scene = Scene::empty_field(Point::new(1000.0, 600.0) * (count as f64 / 200.0).sqrt(), is_spatial);
    let mut field = RandomField::default();
    field.count = count;
    scene.scatter(&field).expect("the field fits");
    scene
}

fn robot(radius: f64, margin: f64) -> RouteSettings {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(margin);
    settings
}

/// A position with room, in the box of this size.
fn roomy(router: &Router, centre: Point, size: Point, random: &mut Xoshiro256PlusPlus) -> Position {
    let anywhere = |_| {
        let [x, y] = [size.x, size.y].map(|side| side * random.random_range(-0.5..0.5));
        (centre + Point::new(x, y)).at(0.0)
    };
    (0..1000).map(anywhere).find(|&at| router.clearance(at).is_ok_and(|room| room > ROOM)).expect("room")
}

/// The peer is a package of its own, so that all its crates are fully optimised.
fn build_peer() -> PathBuf {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/polyanya/peer/Cargo.toml");
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("polyanya");
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args(["build", "--release", "--locked", "--manifest-path"])
        .arg(manifest)
        .arg("--target-dir")
        .arg(&target);
    assert!(cargo.status().expect("cargo runs").success(), "the peer did not build");
    target.join("release/polyanya_peer")
}

//! A car's routes beside OMPL, and how they grow with their length. Run it with `scripts/bench vehicle`.
//!
//! With the path of a ROS map as its argument, it times 100 trips on that map instead.

#[path = "../support/mod.rs"]
mod support;

use std::f64::consts::{FRAC_PI_2, PI};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use ptopp::{
    Bounds, Footprint, ImportOptions, Obstacle, Route, RouteSettings, Router, Scene, Status, Stop, Vehicle,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use support::{build_peer, median, output_of, peak_megabytes};

/// How far it reaches behind and ahead of its origin, half its width, and its turning radius.
type Car = [f64; 4];

const CAR: Car = [0.9, 3.7, 0.95, 3.5];
const FORKLIFT: Car = [0.4, 1.6, 0.45, 1.2];
/// It fits through an office's doors.
const TROLLEY: Car = [0.25, 0.55, 0.22, 0.6];
/// The seconds that OMPL gets for a query. One that it does not finish counts as that long.
const LIMIT: &str = "2";

type Random = Xoshiro256PlusPlus;

fn vehicle([behind, ahead, half, radius]: Car) -> Vehicle {
    let corners = [(-behind, -half), (ahead, -half), (ahead, half), (-behind, half)];
    Vehicle::new(Footprint::new(corners).expect("a rectangle")).with_turning_radius(radius)
}

fn block(x: f64, y: f64, length: f64, width: f64) -> Obstacle {
    Obstacle::new([(x, y), (x + length, y), (x + length, y + width), (x, y + width)])
}

/// A street with a row of parked cars, and a bay to back into: along the kerb or across it.
fn street(random: &mut Random, is_parallel: bool) -> (Scene, [Stop; 2]) {
    let (bay, depth) =
        if is_parallel { (random.random_range(6.0..7.5), 2.3) } else { (random.random_range(2.4..3.2), 5.2) };
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (30.0, depth + random.random_range(5.5..8.0))));
    scene.obstacles.extend([block(0.0, 0.0, 14.0, depth), block(14.0 + bay, 0.0, 16.0 - bay, depth)]);
    let goal = match is_parallel {
        true => Stop::new((12.6 + bay / 2.0, 1.25)).facing(0.0),
        false => Stop::new((14.0 + bay / 2.0, 1.3)).facing(FRAC_PI_2),
    };
    (scene, [Stop::new((random.random_range(3.0..20.0), depth + 2.5)).facing(0.0), goal])
}

/// Rows of racks with pallets beside them, and a cross aisle every 15.5.
fn warehouse(random: &mut Random, bays: u32) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (4.0 + 15.5 * f64::from(bays), 30.0)));
    for (bay, row) in (0..bays).flat_map(|bay| (0..6).map(move |row| (bay, row))) {
        let (x, y) = (4.0 + 15.5 * f64::from(bay), 3.5 + 4.2 * f64::from(row));
        scene
            .obstacles
            .extend([block(x, y, 12.0, 1.2), block(x + random.random_range(0.0..10.8), y + 1.2, 1.2, 0.8)]);
    }
    scene
}

/// A pose within `area` at which the body fits.
fn any_pose(random: &mut Random, router: &Router, vehicle: &Vehicle, Bounds { min, max }: Bounds) -> Stop {
    let pose = || {
        Stop::new((random.random_range(min.x..max.x), random.random_range(min.y..max.y)))
            .facing(random.random_range(-PI..PI))
    };
    let fits = |&pose: &Stop| {
        router
            .drive(vehicle, pose, &[], pose, &RouteSettings::new(0.08), None)
            .is_ok_and(|route| route.keeps_radius)
    };
    std::iter::repeat_with(pose).find(fits).expect("it goes on until one fits")
}

fn drive(router: &Router, vehicle: &Vehicle, [start, goal]: [Stop; 2], settings: &RouteSettings) -> Route {
    router.drive(vehicle, start, &[], goal, settings, None).expect("the ends fit")
}

/// Milliseconds and length.
fn ompl(peer: &Path, planner: &str, scene: &Scene, car: Car, ends: [Stop; 2], target: f64) -> [f64; 2] {
    let mut numbers =
        [&car[..], &[scene.bounds.max.x, scene.bounds.max.y, scene.obstacles.len() as f64]].concat();
    for ring in scene.obstacles.iter().map(|obstacle| &obstacle.footprint) {
        numbers.extend(
            [ring.len() as f64].into_iter().chain(ring.iter().flat_map(|corner| [corner.x, corner.y])),
        );
    }
    numbers.extend(
        ends.iter().flat_map(|end| [end.at.x, end.at.y, end.yaw.unwrap_or_default()]).chain([target]),
    );
    let input: String = numbers.iter().map(|number| format!("{number} ")).collect();
    let output = output_of(Command::new(peer).args([planner, LIMIT]), &input);
    let numbers: Vec<f64> = output.split_whitespace().map(|word| word.parse().expect("a number")).collect();
    [1e3 * numbers[0], numbers[1]]
}

/// Both plan for length alone, and our time includes preparing the scene.
fn beside_ompl(peer: &Path, name: &str, car: Car, cases: &[(Scene, [Stop; 2])]) {
    let (mut vehicle, mut settings) = (vehicle(car), RouteSettings::default());
    (vehicle.reverse_cost, settings.margin) = (1.0, Some(0.0));
    let row = |(scene, ends): &(Scene, [Stop; 2])| {
        let began = Instant::now();
        let route = drive(&Router::new(scene).expect("a valid scene"), &vehicle, *ends, &settings);
        let (ours, length) =
            (1e3 * began.elapsed().as_secs_f64(), route.path.expect("there is a route").length);
        let [first, theirs] = ompl(peer, "connect", scene, car, *ends, 0.0);
        let [one, other] =
            ["bit-star", "restarts"].map(|planner| ompl(peer, planner, scene, car, *ends, 1.05 * length)[0]);
        [ours, first, theirs / length, one.min(other)]
    };
    let rows: Vec<_> = cases.iter().map(row).collect();
    let [ours, first, longer, near] = [0, 1, 2, 3].map(|column| median(rows.iter().map(|row| row[column])));
    println!("| {name} | {ours:.1} | {first:.1} | {longer:.2} | {near:.0} |");
}

fn growth(random: &mut Random) {
    println!("\n| median length | ms for a route | ms with preparing |\n|---|---|---|");
    for bays in [3, 30, 300] {
        let (scene, forklift) = (warehouse(random, bays), vehicle(FORKLIFT));
        let (router, far) = (Router::new(&scene).expect("a valid scene"), scene.bounds.max.x);
        let trip = |_| {
            let ends = [0.0, far - 4.0]
                .map(|x| any_pose(random, &router, &forklift, Bounds::new((x, 0.0), (x + 4.0, 30.0))));
            let route = drive(&router, &forklift, ends, &RouteSettings::default());
            [route.path.expect("there is a route").length, 1e3 * route.seconds]
        };
        let rows: Vec<_> = (0..21).map(trip).collect();
        let [length, time] = [0, 1].map(|column| median(rows.iter().map(|row| row[column])));
        println!("| {length:.0} | {time:.1} | {:.1} |", time + 1e3 * router.seconds());
    }
}

fn on_map(random: &mut Random, map: &Path) {
    let scene = ptopp::open(map, &ImportOptions::default()).expect("the map opens").scene;
    let router = Router::new(&scene).expect("a valid scene");
    println!(
        "| vehicle | solved, unreachable, not found | median ms | worst ms | peak MB |\n|---|---|---|---|---|"
    );
    for (name, vehicle) in [("trolley", vehicle(TROLLEY)), ("forklift", vehicle(FORKLIFT))] {
        let trip = |_| {
            drive(
                &router,
                &vehicle,
                [(); 2].map(|()| any_pose(random, &router, &vehicle, scene.bounds)),
                &RouteSettings::default(),
            )
        };
        let routes: Vec<_> = (0..100).map(trip).map(|route| (route.status, 1e3 * route.seconds)).collect();
        let counts = [Status::Solved, Status::Unreachable, Status::NotFound]
            .map(|status| routes.iter().filter(|route| route.0 == status).count());
        let times = || routes.iter().map(|route| route.1);
        println!(
            "| {name} | {counts:?} | {:.1} | {:.0} | {:.0} |",
            median(times()),
            times().fold(0.0, f64::max),
            peak_megabytes()
        );
    }
}

fn main() {
    let random = &mut Random::seed_from_u64(0);
    if let Some(map) = std::env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        return on_map(random, Path::new(&map));
    }
    let folder = tempfile::tempdir().expect("a scratch folder");
    let peer = build_peer("vehicle", folder.path());
    println!(
        "| trips | ptopp, ms | RRT-Connect, ms | its length over ours | OMPL to within 5% of ours, ms |\n|---|---|---|---|---|"
    );
    for (name, is_parallel) in [("parking along the kerb", true), ("backing into a bay", false)] {
        beside_ompl(&peer, name, CAR, &(0..15).map(|_| street(random, is_parallel)).collect::<Vec<_>>());
    }
    let scene = warehouse(random, 3);
    let (router, forklift) = (Router::new(&scene).expect("a valid scene"), vehicle(FORKLIFT));
    let trips: Vec<_> = (0..15)
        .map(|_| (scene.clone(), [(); 2].map(|()| any_pose(random, &router, &forklift, scene.bounds))))
        .collect();
    beside_ompl(&peer, "a forklift in a warehouse", FORKLIFT, &trips);
    growth(random);
}

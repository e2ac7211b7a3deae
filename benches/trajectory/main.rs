//! Trajectories beside TOPP-RA, and how they grow with the route's length. Run it with `scripts/bench trajectory`.
//!
//! TOPP-RA only times a spline through our route, and looks at no obstacle.

#[path = "../support/mod.rs"]
mod support;
#[path = "../volume/worlds.rs"]
mod worlds;

use std::process::Command;

use ptopp::{Bounds, Obstacle, Position, RouteSettings, Router, Scene, TrajectorySettings};
use support::{median, output_of, peak_megabytes};

const RADIUS: f64 = 0.25;
const SPEED: f64 = 2.0;
const ACCEL: f64 = 3.0;
const QUERIES: usize = 15;
/// Between the walls of a slalom.
const PITCH: f64 = 4.0;

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [robot, walls] = &arguments[..] {
        return println!("{:?}", through_slalom(robot == "drone", walls.parse().expect("a count")));
    }
    println!(
        "| world | regions | ours, ms | worst | TOPP-RA, ms | times as fast | duration over a straight run's |"
    );
    println!("|---|---|---|---|---|---|---|");
    beside_toppra("boxes", &worlds::boxes(1));
    beside_toppra("tower", &worlds::tower(1));
    println!("\n| robot | route, m | ms | time grows | MB | memory grows |\n|---|---|---|---|---|---|");
    for robot in ["disc", "drone"] {
        let sizes = ["10", "100", "1000"].map(|walls| {
            let mut own = Command::new(std::env::current_exe().expect("this program"));
            serde_json::from_str::<[f64; 3]>(&output_of(own.args([robot, walls]), "")).expect("three numbers")
        });
        let values =
            |at: usize, decimals: usize| sizes.map(|own| format!("{:.decimals$}", own[at])).join(" / ");
        let growth =
            |at: usize| [1, 2].map(|size| format!("{:.1}", sizes[size][at] / sizes[size - 1][at])).join(", ");
        println!(
            "| {robot} | {} | {} | {} | {} | {} |",
            values(0, 0),
            values(1, 1),
            growth(1),
            values(2, 0),
            growth(2)
        );
    }
}

fn beside_toppra(name: &str, scene: &Scene) {
    let (router, limits) =
        (Router::new(scene).expect("a valid world"), TrajectorySettings::new(SPEED, ACCEL));
    let timed = |[start, goal]: [Position; 2]| {
        let route = router.route(start, goal, &RouteSettings::new(RADIUS)).expect("valid ends");
        let timed = router.with_trajectory(&route, &limits).expect("valid limits");
        (timed.path.expect("a way"), timed.trajectory.expect("a trajectory"))
    };
    let flights: Vec<_> = worlds::far_ends(scene, &router, QUERIES).into_iter().map(timed).collect();
    let paths: Vec<Vec<_>> =
        flights.iter().map(|(path, _)| path.points.iter().map(|at| [at.x, at.y, at.z]).collect()).collect();
    let mut peer = Command::new("python");
    peer.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/trajectory/peer.py"));
    let theirs: Vec<f64> =
        serde_json::from_str(&output_of(&mut peer, &serde_json::json!([SPEED, ACCEL, paths]).to_string()))
            .expect("TOPP-RA's seconds; `scripts/bench trajectory` installs it");
    let ours = || flights.iter().map(|(_, trajectory)| trajectory.seconds);
    println!(
        "| {name} | {} | {:.2} | {:.2} | {:.1} | {:.1} | {:.3} |",
        median(flights.iter().map(|(_, trajectory)| trajectory.corridor.len() as f64)),
        1e3 * median(ours()),
        1e3 * ours().fold(0.0, f64::max),
        1e3 * median(theirs.iter().copied()),
        median(theirs.iter().zip(ours()).map(|(theirs, ours)| theirs / ours)),
        median(
            flights
                .iter()
                .map(|(path, trajectory)| trajectory.duration() / (path.length / SPEED + SPEED / ACCEL))
        ),
    );
}

/// The route's length, the trajectory's milliseconds, and the whole process's megabytes.
fn through_slalom(is_flown: bool, walls: u32) -> [f64; 3] {
    let length = PITCH * f64::from(walls + 1);
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (length, 6.0)));
    scene.altitude = is_flown.then_some((0.0, 3.0));
    scene.obstacles.extend((1..=walls).map(|wall| {
        let (x, y) = (PITCH * f64::from(wall), if wall % 2 == 0 { 0.0 } else { 2.5 });
        Obstacle::new([(x, y), (x + 0.3, y), (x + 0.3, y + 3.5), (x, y + 3.5)])
    }));
    let (router, mut robot) = (Router::new(&scene).expect("a valid world"), RouteSettings::new(RADIUS));
    robot.time_limit = Some(f64::INFINITY);
    let [start, goal] = [1.0, length - 1.0].map(|x| Position::new(x, 3.0, if is_flown { 1.5 } else { 0.0 }));
    let route = router.route(start, goal, &robot).expect("valid ends");
    let seconds = (0..5).map(|_| {
        let timed =
            router.with_trajectory(&route, &TrajectorySettings::new(SPEED, ACCEL)).expect("valid limits");
        timed.trajectory.expect("a trajectory").seconds
    });
    let milliseconds = 1e3 * median(seconds);
    [route.path.expect("a way").length, milliseconds, peak_megabytes()]
}

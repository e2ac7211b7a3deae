//! Routes in full 3D beside OMPL, and how preparing and updating a volume grow. Run it with `scripts/bench volume`.
//!
//! The robot has a radius of 0.25, and no margin unless a column says so. OMPL gets two seconds a query, and one that it
//! does not finish counts as two seconds.

#[path = "../support/mod.rs"]
mod support;
mod worlds;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use parry3d_f64::math::Matrix;
use ptopp::{Form, Obstacle, Passages, Position, RouteSettings, Router, Scene};
use support::{build_peer, median, output_of, peak_megabytes};

const RADIUS: f64 = 0.25;
const QUERIES: usize = 15;

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [name, times] = &arguments[..] {
        return println!("{:?}", prepared_and_updated(&world(name, times.parse().expect("a factor"))));
    }
    let folder = tempfile::tempdir().expect("a scratch folder");
    let peer = build_peer("volume", folder.path());
    println!(
        "| world | gates | prepare, s | a query, ms | with the default margin, ms | RRT-Connect, ms | to within 2%, ms | all {QUERIES}, times as fast | BIT*'s length over ours, worst |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    for name in ["boxes", "tower"] {
        beside_ompl(name, &peer);
    }
    println!(
        "\n| world | bodies | s | time grows | MB | memory grows | an update, ms | that grows |\n|---|---|---|---|---|---|---|---|"
    );
    for name in ["boxes", "tower"] {
        let [few, many] = [1, 10].map(|times| world(name, times).obstacles.len());
        let [small, large] = ["1", "10"].map(|times| {
            let mut own = Command::new(std::env::current_exe().expect("this program"));
            serde_json::from_str::<[f64; 3]>(&output_of(own.args([name, times]), "")).expect("three numbers")
        });
        let columns = [(0, 2), (1, 0), (2, 0)].map(|(at, decimals)| {
            format!("{:.decimals$} / {:.decimals$} | {:.1}", small[at], large[at], large[at] / small[at])
        });
        println!("| {name} | {few} / {many} | {} |", columns.join(" | "));
    }
}

/// The seconds and megabytes that finding every gate takes, and the milliseconds for moving one body and a route past
/// it.
fn prepared_and_updated(scene: &Scene) -> [f64; 3] {
    let began = Instant::now();
    let passages = Passages::new(scene, Default::default()).expect("a valid world");
    let (seconds, megabytes) = (began.elapsed().as_secs_f64(), peak_megabytes());
    let (router, mut robot) =
        (Router::from_passages(passages.into()).expect("a router"), RouteSettings::new(RADIUS));
    (robot.margin, robot.tolerance) = (Some(0.0), 3.0);
    let update = |index: usize| {
        let mut body = scene.obstacles[index].body().expect("a body").clone();
        body.centre.z -= 0.05;
        let ends = [-4.0, 4.0].map(|step| {
            let x = (body.centre.x + step).clamp(1.0, scene.bounds.max.x - 1.0);
            Position::new(x, body.centre.y.clamp(1.0, scene.bounds.max.y - 1.0), 4.5)
        });
        let (began, moved) = (Instant::now(), Obstacle::from_body(body));
        let updated = router.updated(&[moved], &[index]).expect("a valid world");
        updated.route(ends[0], ends[1], &robot).expect("valid ends");
        1e3 * began.elapsed().as_secs_f64()
    };
    [seconds, megabytes, median((0..scene.obstacles.len()).step_by(scene.obstacles.len() / 20).map(update))]
}

/// A larger world is as dense, and is looked at as closely.
fn world(name: &str, times: usize) -> Scene {
    let make = if name == "tower" { worlds::tower } else { worlds::boxes };
    let (mut scene, small) = (make(times), make(1));
    scene.resolution =
        Some(small.bounds.max.at(small.altitude.expect("a band").1).distance(Position::default()) / 200.0);
    scene
}

fn beside_ompl(name: &str, peer: &Path) {
    let scene = world(name, 1);
    let (router, mut robot) = (Router::new(&scene).expect("a valid world"), RouteSettings::new(RADIUS));
    robot.margin = Some(0.0);
    let ends = worlds::far_ends(&scene, &router, QUERIES);
    router.prepare_for(RADIUS).expect("a valid radius");
    let [routes, with_margin] = [robot, RouteSettings::new(RADIUS)].map(|robot| {
        ends.iter()
            .map(|&[start, goal]| router.route(start, goal, &robot).expect("valid ends"))
            .collect::<Vec<_>>()
    });
    let lengths: Vec<_> = routes.iter().map(|route| route.path.as_ref().expect("a way").length).collect();
    // Seconds and length for each query. A planner stops at a length of `target` times ours.
    let ompl = |planner: &str, target: f64| -> Vec<[f64; 2]> {
        let queries = ends
            .iter()
            .zip(&lengths)
            .flat_map(|([a, b], length)| [a.x, a.y, a.z, b.x, b.y, b.z, target * length]);
        let input: String =
            as_numbers(&scene).into_iter().chain(queries).map(|number| format!("{number} ")).collect();
        let output = output_of(Command::new(peer).args([planner, &RADIUS.to_string(), "2"]), &input);
        let numbers: Vec<f64> =
            output.split_whitespace().map(|word| word.parse().expect("a number")).collect();
        numbers.as_chunks().0.to_vec()
    };
    let near: Vec<_> = ompl("bit-star", 1.02)
        .iter()
        .zip(ompl("rrt-star", 1.02))
        .map(|(one, other)| one[0].min(other[0]))
        .collect();
    let ours = || routes.iter().map(|route| route.seconds);
    println!(
        "| {name} | {} | {:.2} | {:.2} | {:.2} | {:.2} | {:.0} | {:.1} | {:.3} |",
        router.passages().gates().len(),
        router.seconds(),
        1e3 * median(ours()),
        1e3 * median(with_margin.iter().map(|route| route.seconds)),
        1e3 * median(ompl("connect", 1.0).iter().map(|run| run[0])),
        1e3 * median(near.iter().copied()),
        near.iter().sum::<f64>() / (router.seconds() + ours().sum::<f64>()),
        ompl("bit-star", 0.0)
            .iter()
            .zip(&lengths)
            .map(|(run, length)| run[1] / length)
            .fold(f64::INFINITY, f64::min)
    );
}

/// The world as `peer.cpp` reads it.
fn as_numbers(scene: &Scene) -> Vec<f64> {
    let mut numbers = vec![
        scene.bounds.max.x,
        scene.bounds.max.y,
        scene.altitude.expect("a band").1,
        scene.obstacles.len() as f64,
    ];
    for body in scene.obstacles.iter().map(|obstacle| obstacle.body().expect("a body")) {
        let (Form::Box { size }, [roll, pitch, yaw]) = (&body.form, body.turn.map(f64::to_radians)) else {
            panic!("a box")
        };
        let turn =
            Matrix::from_rotation_z(yaw) * Matrix::from_rotation_y(pitch) * Matrix::from_rotation_x(roll);
        numbers.extend([body.centre.x, body.centre.y, body.centre.z]);
        numbers.extend(size.map(|side| side / 2.0));
        numbers.extend(turn.transpose().to_cols_array());
    }
    numbers
}

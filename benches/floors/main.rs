//! Routes over floors beside Recast and Detour, and how preparing grows. Run it with `scripts/bench floors`.
//!
//! Meshes of your own, with z up or as glTF, may follow as `FILE RADIUS HEIGHT STEP SLOPE`.

#[path = "../support/mod.rs"]
mod support;
mod worlds;

use std::path::Path;
use std::process::Command;

use ptopp::{Body, GroundRobot, ImportOptions, Opened, Position, RouteSettings, Router, Scene};
use support::{build_peer_with, median, output_of, peak_megabytes};

const RADIUS: f64 = 0.3;
const QUERIES: usize = 200;
/// Detour's paths may graze corners, and its ends lie up to a cell too near a wall.
const TOLERANCE_IN_RADII: f64 = 1.0;

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [name, times] = &arguments[..] {
        let router = Router::new(&world(name, times.parse().expect("a factor"))).expect("a valid world");
        return println!("{:?}", [router.seconds(), peak_megabytes()]);
    }
    let folder = tempfile::tempdir().expect("a scratch folder");
    let peer = build_peer_with("floors", folder.path(), "-I/usr/include/recastnavigation -lRecast -lDetour");
    println!(
        "| world | triangles | prepare, ms | Recast's bake, ms | a query, µs | Detour's, µs | solved | our length over Detour's |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for given in arguments.as_chunks::<5>().0 {
        let [radius, height, step, slope] = [1, 2, 3, 4].map(|at| given[at].parse().expect("a number"));
        let mut scene = Scene::load(&given[0]).expect("a mesh");
        scene.ground_robot = Some(GroundRobot::new(height).with_step_height(step).with_max_slope(slope));
        beside_recast(&given[0], &scene, radius, &peer);
    }
    if !arguments.is_empty() {
        return;
    }
    for name in ["storeys", "terrain"] {
        beside_recast(name, &world(name, 1), RADIUS, &peer);
    }
    println!("\n| world | triangles | s | time grows | MB | memory grows |\n|---|---|---|---|---|---|");
    for (name, sizes) in [("storeys", [2, 20]), ("terrain", [5, 50])] {
        let [few, many] = sizes.map(|times| triangles(&world(name, times)).len());
        let [small, large] = sizes.map(|times| {
            let mut own = Command::new(std::env::current_exe().expect("this program"));
            serde_json::from_str::<[f64; 2]>(&output_of(own.args([name, &times.to_string()]), ""))
                .expect("two numbers")
        });
        let columns = [(0, 2), (1, 0)].map(|(at, decimals)| {
            format!("{:.decimals$} / {:.decimals$} | {:.1}", small[at], large[at], large[at] / small[at])
        });
        println!("| {name} | {few} / {many} | {} |", columns.join(" | "));
    }
}

fn world(name: &str, times: u32) -> Scene {
    let mesh = if name == "storeys" { worlds::storeys(5 * times) } else { worlds::terrain(20_000 * times) };
    let mut scene = Opened::from_bodies([mesh], None, &ImportOptions::default()).expect("a valid mesh").scene;
    scene.ground_robot = Some(GroundRobot::new(1.5).with_step_height(0.2).with_max_slope(25.0));
    scene
}

fn triangles(scene: &Scene) -> Vec<[Position; 3]> {
    scene.obstacles.iter().filter_map(|obstacle| obstacle.body()).flat_map(Body::triangles).collect()
}

/// The queries are those that Detour draws and joins.
fn beside_recast(name: &str, scene: &Scene, radius: f64, peer: &Path) {
    let (triangles, robot) = (triangles(scene), scene.ground_robot.expect("a ground robot"));
    let corners: String =
        triangles.iter().flatten().map(|at| format!(" {} {} {}", at.x, at.y, at.z)).collect();
    let numbers =
        [radius, robot.height, robot.step(), robot.slope(), QUERIES as f64].map(|number| number.to_string());
    let output = output_of(Command::new(peer).args(numbers), &format!("{}{corners}", triangles.len()));
    let theirs: Vec<f64> = output.split_whitespace().map(|word| word.parse().expect("a number")).collect();
    let (bake, queries) = (theirs[0], theirs[1..].as_chunks::<8>().0);

    let (router, mut settings) = (Router::new(scene).expect("a valid world"), RouteSettings::new(radius));
    (settings.margin, settings.tolerance) = (Some(0.0), TOLERANCE_IN_RADII * radius);
    let solved = |query: &[f64; 8]| {
        let [start, goal] = [0, 3].map(|at| Position::new(query[at], query[at + 1], query[at + 2]));
        let route = router.route(start, goal, &settings).ok()?;
        Some((route.seconds, route.shortest? / query[7]))
    };
    let ours: Vec<_> = queries.iter().filter_map(solved).collect();
    println!(
        "| {name} | {} | {:.1} | {:.0} | {:.1} | {:.1} | {} of {} | {:.3} |",
        triangles.len(),
        1e3 * router.seconds(),
        1e3 * bake,
        1e6 * median(ours.iter().map(|route| route.0)),
        1e6 * median(queries.iter().map(|query| query[6])),
        ours.len(),
        queries.len(),
        median(ours.iter().map(|route| route.1)),
    );
}

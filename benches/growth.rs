//! How time and memory grow with the obstacles and with the samples. Run it with `scripts/bench growth`.
//!
//! Each case runs in a new process, so that its peak memory is its own. An argument picks the rows that contain it.

mod support;

use std::process::Command;

use ptopp::{Bounds, ObjectiveKind, Obstacle, Planner, Point, RandomField, Scene, Settings};

/// The world, the planner, and what is multiplied.
const SERIES: [(&str, &str, &str); 12] = [
    ("random 2D", "cells", "obstacles"),
    ("random 3D", "cells", "obstacles"),
    ("grid of boxes", "cells", "obstacles"),
    ("long walls", "cells", "obstacles"),
    ("random 2D", "rrt-star", "obstacles"),
    ("random 3D", "rrt-star", "obstacles"),
    ("random 2D", "rrt-star", "samples"),
    ("random 3D", "rrt-star", "samples"),
    ("random 2D", "prm-star", "samples"),
    ("random 3D", "prm-star", "samples"),
    ("random 2D", "rrg", "samples"),
    ("random 3D", "rrg", "samples"),
];
const REPEATS: usize = 3;

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [world, planner, obstacles, samples] = &arguments[..] {
        return run(world, planner, obstacles.parse().expect("a count"), samples.parse().expect("a count"));
    }
    println!(
        "| world | planner | multiplied | ms | time grows | MB | memory grows |\n|---|---|---|---|---|---|---|"
    );
    for (world, planner, multiplied) in SERIES {
        let name = format!("{world} | {planner} | {multiplied}");
        if arguments.iter().all(|wanted| name.contains(wanted)) {
            let sizes = [1_000, 10_000, 100_000]
                .map(|size| if multiplied == "samples" { [200, 10 * size] } else { [size, 2_000] });
            // The sizes take turns, so that a slow spell of the machine falls on all alike.
            let rounds = [(); REPEATS].map(|()| sizes.map(|size| measure(world, planner, size)));
            let columns = [0, 1].map(|column| {
                let [small, middle, large] = [0, 1, 2].map(|size| {
                    let mut values = rounds.map(|round| round[size][column]);
                    values.sort_by(f64::total_cmp);
                    values[REPEATS / 2]
                });
                format!(
                    "{small:.0} / {middle:.0} / {large:.0} | {:.1}, {:.1}",
                    middle / small,
                    large / middle
                )
            });
            println!("| {name} | {} |", columns.join(" | "));
        }
    }
}

/// Milliseconds and megabytes.
fn measure(world: &str, planner: &str, size: [usize; 2]) -> [f64; 2] {
    let mut child = Command::new(std::env::current_exe().expect("this program"));
    let output =
        child.args([world, planner]).args(size.map(|count| count.to_string())).output().expect("it runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice::<[f64; 2]>(&output.stdout).expect("two numbers")
}

fn run(world: &str, planner: &str, obstacles: usize, samples: usize) {
    let scene = match world {
        "grid of boxes" => grid(obstacles),
        "long walls" => walls(obstacles),
        _ => random(obstacles, world == "random 3D"),
    };
    let planner: Planner = clap::ValueEnum::from_str(planner, false).expect("a planner");
    let mut settings = Settings::new(planner, ObjectiveKind::Gpw);
    settings.samples = Some(samples);
    let plan = ptopp::plan(&scene, &settings).expect("a plan");
    assert!(plan.optimum.is_some(), "the goal must be within reach");
    println!("[{}, {}]", 1e3 * (plan.seconds.gates + plan.seconds.plan), support::peak_megabytes());
}

fn corner_to_corner(size: Point, spatial: bool) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), size));
    scene.altitude = spatial.then_some((0.0, 205.0));
    let z = if spatial { 100.0 } else { 0.0 };
    (scene.start, scene.goal) = (Some(Point::new(3.0, 2.0).at(z)), Some((size - Point::new(2.0, 3.0)).at(z)));
    scene
}

/// As dense as 200 obstacles in the paper's world.
fn random(count: usize, spatial: bool) -> Scene {
    let mut scene = corner_to_corner(Point::new(1000.0, 600.0) * (count as f64 / 200.0).sqrt(), spatial);
    let mut field = RandomField::default();
    field.count = count;
    scene.scatter(&field).expect("the field fits");
    scene
}

fn rectangle(x: f64, y: f64, width: f64, depth: f64) -> Obstacle {
    Obstacle::new([(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)])
}

fn grid(count: usize) -> Scene {
    let columns = (count as f64).sqrt().round() as usize;
    let side = 50.0 * columns as f64 + 20.0;
    let mut scene = corner_to_corner(Point::new(side, side), false);
    let place = |index: usize| 20.0 + 50.0 * index as f64;
    scene.obstacles.extend(
        (0..columns * columns).map(|at| rectangle(place(at % columns), place(at / columns), 30.0, 30.0)),
    );
    scene
}

/// Parallel walls that each span most of a square world, open at alternate ends.
fn walls(count: usize) -> Scene {
    let side = 10.0 * count as f64 + 10.0;
    let mut scene = corner_to_corner(Point::new(side, side), false);
    let wall = |at: usize| {
        rectangle(
            side * if at.is_multiple_of(2) { 0.02 } else { 0.1 },
            10.0 * (at + 1) as f64,
            0.88 * side,
            1.0,
        )
    };
    scene.obstacles.extend((0..count).map(wall));
    scene
}

//! ptopp beside OMPL, on the same scenes and each in a new process. Run it with `scripts/bench ompl`.
//!
//! OMPL plans for length alone. ptopp plans 3-GPW, and its time includes finding the gates and the exact optimum.
//! A route is for a radius of 3 and as much margin, on a scene that has been prepared.

#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;

use ptopp::{RandomField, Scene};
use support::{CEILING, as_numbers, build_peer, median, output_of};

const SCENES: u64 = 15;
const SAMPLES: &str = "2000";

struct Case {
    scene: Scene,
    file: PathBuf,
    step: &'static str,
}

/// Seconds, and the path's length: infinite if there is none.
type Outcome = (f64, f64);

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let peer = build_peer("ompl", folder.path());
    println!(
        "| planner | world | obstacles | OMPL, ms | ptopp, ms | times as fast | OMPL's length over ours |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (world, count) in [("2D", 40), ("2D", 200), ("3D", 40), ("3D", 200)] {
        let cases: Vec<_> =
            (0..SCENES).map(|seed| Case::new(world == "3D", count, seed, folder.path())).collect();
        for planner in ["rrt-star", "prm-star"] {
            let runs = cases.iter().map(|case| {
                [
                    case.ompl(&peer, planner, SAMPLES, None),
                    case.ptopp(planner, "gpw"),
                    case.ptopp(planner, "length"),
                ]
            });
            let runs: Vec<_> = runs.collect();
            let of = |pick: fn(&[Outcome; 3]) -> f64| median(runs.iter().map(pick));
            let (theirs, ours, ratio) =
                (of(|run| run[0].0), of(|run| run[1].0), of(|run| run[0].0 / run[1].0));
            let lengths = of(|run| run[0].1) / of(|run| run[2].1);
            println!(
                "| {planner} | {world} | {count} | {:.1} | {:.1} | {ratio:.1} | {lengths:.3} |",
                theirs * 1e3,
                ours * 1e3
            );
        }
        if world == "2D" {
            let to_one_percent = |case: &Case| {
                let target = Some(1.01 * case.ptopp("cells", "length").1);
                ["rrt-star", "bit-star"]
                    .map(|planner| case.ompl(&peer, planner, "10000000", target).0)
                    .into_iter()
                    .fold(f64::MAX, f64::min)
            };
            let mean =
                |seconds: &dyn Fn(&Case) -> f64| 1e3 * cases.iter().map(seconds).sum::<f64>() / SCENES as f64;
            let (theirs, ours) = (mean(&to_one_percent), mean(&|case| case.ptopp("cells", "gpw").0));
            println!(
                "| cells | {world} | {count} | {theirs:.1} | {ours:.1} | {:.1} | 1.010 |",
                theirs / ours
            );
        } else {
            let runs: Vec<_> = cases
                .iter()
                .map(|case| [case.ompl(&peer, "rrt-star", SAMPLES, None), case.route()])
                .collect();
            let of = |pick: fn(&[Outcome; 2]) -> f64| median(runs.iter().map(pick));
            println!(
                "| route | {world} | {count} | {:.1} | {:.1} | {:.1} | {:.3} |",
                of(|run| run[0].0) * 1e3,
                of(|run| run[1].0) * 1e3,
                of(|run| run[0].0 / run[1].0),
                of(|run| run[0].1) / of(|run| run[1].1)
            );
        }
    }
}

impl Case {
    fn new(spatial: bool, count: usize, seed: u64, folder: &Path) -> Self {
        let (mut scene, mut field) = (Scene::paper_world(spatial), RandomField::default());
        (field.count, field.seed) = (count, seed);
        scene.altitude = spatial.then_some((0.0, CEILING));
        scene.scatter(&field).expect("the field fits");
        let file = folder.join(format!("{seed}.ron"));
        scene.save(&file).expect("the scene is saved");
        Self { scene, file, step: if spatial { "100" } else { "50" } }
    }

    fn ptopp(&self, planner: &str, objective: &str) -> Outcome {
        let flags =
            ["--planner", planner, "--objective", objective, "--samples", SAMPLES, "--step", self.step];
        let plan = self.answer("plan", &flags);
        let seconds = ["gates", "plan"].map(|part| plan["seconds"][part].as_f64().expect("a time"));
        (seconds[0] + seconds[1], plan["length"].as_f64().unwrap_or(f64::INFINITY))
    }

    fn route(&self) -> Outcome {
        let route = self.answer("route", &["--radius", "3"]);
        (
            route["seconds"]["route"].as_f64().expect("a time"),
            route["length"].as_f64().unwrap_or(f64::INFINITY),
        )
    }

    fn answer(&self, command: &str, flags: &[&str]) -> serde_json::Value {
        let mut ptopp = Command::new(env!("CARGO_BIN_EXE_ptopp"));
        let output = ptopp.args([command, "--json"]).arg(&self.file).args(flags).output();
        serde_json::from_slice(&output.expect("ptopp runs").stdout).expect("JSON")
    }

    fn ompl(&self, peer: &Path, planner: &str, samples: &str, target: Option<f64>) -> Outcome {
        let mut command = Command::new(peer);
        command.args([planner, samples, self.step, "1"]).args(target.map(|length| length.to_string()));
        let output = output_of(&mut command, &as_numbers(&self.scene));
        let numbers: Vec<f64> =
            output.split_whitespace().map(|word| word.parse().expect("a number")).collect();
        (numbers[0], numbers[1])
    }
}

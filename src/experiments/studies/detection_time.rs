//! How long each detector takes.

use serde::Serialize;

use super::{OBSTACLE_COUNTS, SPACES, Space, USUAL_SIDES, detection};
use crate::error::Result;
use crate::experiments::lab::{Lab, pairs, timed};
use crate::experiments::plot::Chart;
use crate::experiments::report::Report;
use crate::experiments::statistics::median;
use crate::experiments::table::{Table, fixed};
use crate::passages::Passages;
use crate::scene::{Detector, Rule};

const VARIANTS: [(&str, Rule, Detector); 3] = [
    ("brute force, region", Rule::Region, Detector::BruteForce),
    ("Delaunay, region", Rule::Region, Detector::Delaunay),
    ("exact, disc (default)", Rule::Disc, Detector::Exact),
];

#[derive(Serialize)]
struct Trial {
    space: Space,
    obstacles: usize,
    seed: u64,
    rule: Rule,
    detector: Detector,
    gates: usize,
    milliseconds: f64,
}

pub(in crate::experiments) fn run(lab: &Lab) -> Result<Report> {
    let seeds = lab.seeds(50);
    // Seeds outermost, so that a slow spell of the machine falls on every setting alike.
    let jobs = pairs(seeds.clone(), pairs(SPACES, OBSTACLE_COUNTS));
    let trials = lab.in_turn(&jobs, |&(seed, (space, obstacles))| measure(space, obstacles, seed))?;
    let times = |space, detector| {
        OBSTACLE_COUNTS.map(|obstacles| {
            let matches = |trial: &&Trial| {
                (trial.space, trial.obstacles, trial.detector) == (space, obstacles, detector)
            };
            median(trials.iter().filter(matches).map(|trial| trial.milliseconds))
        })
    };
    let mut table = Table::by_count("obstacles", &OBSTACLE_COUNTS);
    let charts = SPACES.map(|space| {
        let mut chart = Chart::new(format!("Gates and cells, {}", space.label()), "obstacles", "time (ms)");
        for (name, _, detector) in VARIANTS {
            let times = times(space, detector);
            table.row(format!("{}, {name}", space.label()), times.map(|time| fixed(time, 2)));
            chart.line(name, OBSTACLE_COUNTS.map(|count| count as f64).into_iter().zip(times));
        }
        chart
    });
    let densest = |detector| times(Space::Planar, detector)[OBSTACLE_COUNTS.len() - 1];
    Ok(Report::new("Detection time", &trials, &charts)?
        .say(format!("Milliseconds to find the gates and build the cells: medians of {} fields, on one core.", seeds.count()))
        .say(table)
        .say(format!(
            "At 200 obstacles in 2D, brute force takes {:.1} times as long as the Delaunay detector (the paper: up to 10). \
             Our brute force drops a pair at its first blocker, so it is nearer quadratic than the paper's cubic, and both \
             times include checking the scene and meshing the cells.",
            densest(Detector::BruteForce) / densest(Detector::Delaunay)
        )))
}

fn measure(space: Space, obstacles: usize, seed: u64) -> Result<Vec<Trial>> {
    let scene = space.field(obstacles, USUAL_SIDES, seed)?;
    let trials = VARIANTS.iter().map(|&(_, rule, detector)| {
        let (passages, milliseconds) = timed(|| Passages::new(&scene, detection(rule, detector)));
        Ok(Trial { space, obstacles, seed, rule, detector, gates: passages?.gates().len(), milliseconds })
    });
    trials.collect()
}

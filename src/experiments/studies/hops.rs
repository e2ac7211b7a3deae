//! How many of the gates the paper's Delaunay detector finds, by how far it looks.

use std::collections::BTreeSet;

use plotters::prelude::SeriesLabelPosition;
use serde::Serialize;

use super::{Space, USUAL_SIDES, detection};
use crate::error::Result;
use crate::experiments::lab::{Lab, pairs};
use crate::experiments::plot::Chart;
use crate::experiments::report::Report;
use crate::experiments::table::{Table, beside, fixed};
use crate::passages::Passages;
use crate::scene::{Detection, Detector, Rule, Scene};

const COUNTS: [usize; 5] = [40, 80, 120, 160, 200];
const SIDE_RANGES: [(f64, f64); 2] = [USUAL_SIDES, (1.0, 60.0)];
const HOPS: [usize; 2] = [1, 2];
/// Of 30 trials. A row for each side range and hop count, in that order.
const PAPER_COMPLETE: [[u32; 5]; 4] = [[18, 1, 1, 0, 0], [30; 5], [13, 1, 0, 0, 0], [30, 29, 28, 27, 26]];
const PAPER_PERCENT: [[f64; 5]; 4] = [
    [99.26, 98.64, 98.67, 98.74, 98.31],
    [100.0; 5],
    [98.15, 97.47, 96.13, 96.32, 95.61],
    [100.0, 99.98, 99.97, 99.97, 99.97],
];

#[derive(Serialize)]
struct Trial {
    obstacles: usize,
    least_side: f64,
    greatest_side: f64,
    seed: u64,
    hops: usize,
    gates: usize,
    missed: usize,
    invented: usize,
}

pub(in crate::experiments) fn run(lab: &Lab) -> Result<Report> {
    let seeds = lab.seeds(30);
    let jobs = pairs(pairs(SIDE_RANGES, COUNTS), seeds.clone());
    let trials = lab.in_parallel(&jobs, |&((sides, obstacles), seed)| measure(sides, obstacles, seed))?;

    let [mut complete, mut percent, mut invented] =
        std::array::from_fn(|_| Table::by_count("obstacles", &COUNTS));
    let mut chart = Chart::new("Gates found by the Delaunay detector", "obstacles", "% of all gates")
        .zoomed()
        .legend_at(SeriesLabelPosition::LowerLeft);
    for (row, ((least, greatest), hops)) in pairs(SIDE_RANGES, HOPS).into_iter().enumerate() {
        let total = |count: fn(&Trial) -> usize| {
            COUNTS.map(|obstacles| {
                let matches = |trial: &&Trial| {
                    (trial.obstacles, trial.least_side, trial.hops) == (obstacles, least, hops)
                };
                trials.iter().filter(matches).map(count).sum::<usize>()
            })
        };
        let (gates, missed) = (total(|trial| trial.gates), total(|trial| trial.missed));
        let found: [f64; 5] = std::array::from_fn(|at| 100.0 * (1.0 - missed[at] as f64 / gates[at] as f64));
        let name = format!("sides {least} to {greatest}, {}", crate::figures::counted(hops, "hop"));
        let whole = total(|trial| usize::from(trial.missed == 0));
        complete.row(
            &name,
            whole.iter().zip(PAPER_COMPLETE[row]).map(|(ours, paper)| beside(ours.to_string(), paper)),
        );
        percent.row(
            &name,
            found.iter().zip(PAPER_PERCENT[row]).map(|(&ours, paper)| beside(fixed(ours, 2), paper)),
        );
        invented.row(&name, total(|trial| trial.invented).map(|count| count.to_string()));
        chart.line(name, COUNTS.map(|count| count as f64).into_iter().zip(found));
    }
    Ok(Report::new("Gates found at one and two hops", &trials, &[chart])?
        .say(format!(
            "The Delaunay detector against brute force, in 2D with the region rule. The paper's figures are in brackets.\n\n\
             Fields in which no gate is missed, of {} (the paper: of 30):",
            seeds.count()
        ))
        .say(complete)
        .say("Gates found, in per cent:")
        .say(percent)
        .say("False gates, whose blocker lies beyond the hops, in all fields together (the paper gives no figure):")
        .say(invented))
}

fn measure(sides: (f64, f64), obstacles: usize, seed: u64) -> Result<Vec<Trial>> {
    let scene = Space::Planar.field(obstacles, sides, seed)?;
    let all = gate_set(&scene, detection(Rule::Region, Detector::BruteForce))?;
    let trials = HOPS.iter().map(|&hops| {
        let found = gate_set(&scene, Detection { hops, ..detection(Rule::Region, Detector::Delaunay) })?;
        let (missed, invented) = (all.difference(&found).count(), found.difference(&all).count());
        let (least_side, greatest_side) = sides;
        Ok(Trial { obstacles, least_side, greatest_side, seed, hops, gates: all.len(), missed, invented })
    });
    trials.collect()
}

/// Each gate by its middle, to a thousandth.
fn gate_set(scene: &Scene, detection: Detection) -> Result<BTreeSet<[i64; 2]>> {
    let passages = Passages::new(scene, detection)?;
    let middles = passages.gates().iter().map(|gate| gate.a.midpoint(gate.b) * 1e3);
    Ok(middles.map(|middle| [middle.x.round() as i64, middle.y.round() as i64]).collect())
}

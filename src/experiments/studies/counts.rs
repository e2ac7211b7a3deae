//! How many gates and cells there are, against the number and size of obstacles.

use plotters::prelude::SeriesLabelPosition;
use serde::Serialize;

use super::{OBSTACLE_COUNTS, SPACES, Space, USUAL_SIDES, detection};
use crate::error::Result;
use crate::experiments::lab::{Lab, pairs};
use crate::experiments::plot::Chart;
use crate::experiments::report::Report;
use crate::experiments::statistics::{mean, percent_over, standard_error};
use crate::experiments::table::{Table, fixed};
use crate::gate::Solid;
use crate::passages::Passages;
use crate::scene::{Detector, Rule};

const RULES: [(Rule, &str); 3] = [(Rule::Region, "region"), (Rule::Segment, "segment"), (Rule::Disc, "disc")];
const SIDES: [f64; 10] = [10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 100.0];
const PAPER_FEWER_GATES: f64 = 11.3;
const PAPER_FEWER_CELLS: f64 = 20.6;
const PAPER_SPATIAL_RATIO: f64 = 1.7;

/// The space, the number of obstacles, and the range of their sides.
type Setting = (Space, usize, (f64, f64));

#[derive(Serialize)]
struct Trial {
    space: Space,
    obstacles: usize,
    least_side: f64,
    greatest_side: f64,
    seed: u64,
    rule: Rule,
    gates: usize,
    ground_gates: usize,
    wall_gates: usize,
    cells: usize,
}

type Count = fn(&Trial) -> usize;
const GATES: Count = |trial| trial.gates;
const GROUND_GATES: Count = |trial| trial.ground_gates;
const INNER_GATES: Count = |trial| trial.gates - trial.wall_gates;
const CELLS: Count = |trial| trial.cells;

pub(in crate::experiments) fn run(lab: &Lab) -> Result<Report> {
    let by_count =
        pairs(SPACES, OBSTACLE_COUNTS).into_iter().map(|(space, count)| (space, count, USUAL_SIDES));
    let seeds = lab.seeds(50);
    let jobs = pairs(by_count.chain(SIDES.map(of_one_size)), seeds.clone());
    let trials = Trials(lab.in_parallel(&jobs, |&(setting, seed)| measure(setting, seed))?);
    Ok(Report::new("Gate and cell counts", &trials.0, &trials.charts())?
        .say(format!(
            "Means of {} random fields for each setting, with sides of 20 to 60 unless stated. Gates to the walls count.",
            seeds.count()
        ))
        .say(trials.beside_the_paper())
        .say(trials.planar_table()))
}

fn of_one_size(side: f64) -> Setting {
    (Space::Planar, 40, (side, side))
}

fn measure((space, obstacles, sides): Setting, seed: u64) -> Result<Vec<Trial>> {
    let scene = space.field(obstacles, sides, seed)?;
    let trials = RULES.iter().map(|&(rule, _)| {
        let passages = Passages::new(&scene, detection(rule, Detector::Exact))?;
        let (gates, cells) = (passages.gates().len(), passages.cells().len());
        let ground_gates = passages.gates().iter().filter(|gate| gate.is_ground()).count();
        let wall_gates = passages.gates().iter().filter(|gate| gate.between.contains(&Solid::Wall)).count();
        let (least_side, greatest_side) = sides;
        Ok(Trial {
            space,
            obstacles,
            least_side,
            greatest_side,
            seed,
            rule,
            gates,
            ground_gates,
            wall_gates,
            cells,
        })
    });
    trials.collect()
}

struct Trials(Vec<Trial>);

impl Trials {
    /// One value for each seed, in order.
    fn values(&self, setting: Setting, rule: Rule, count: Count) -> impl Iterator<Item = f64> {
        let matches = move |trial: &&Trial| {
            (trial.space, trial.obstacles, (trial.least_side, trial.greatest_side)) == setting
                && trial.rule == rule
        };
        self.0.iter().filter(matches).map(move |trial| count(trial) as f64)
    }

    fn by_count(&self, space: Space, rule: Rule, count: Count) -> [(f64, f64); 10] {
        OBSTACLE_COUNTS.map(|obstacles| {
            (obstacles as f64, mean(self.values((space, obstacles, USUAL_SIDES), rule, count)))
        })
    }

    fn charts(&self) -> [Chart; 4] {
        let mut gates = Chart::new("Gates, 2D", "obstacles", "gates");
        let mut cells = Chart::new("Cells, 2D", "obstacles", "cells");
        let mut sizes = Chart::new("Gates among 40 obstacles of one size", "side", "gates")
            .legend_at(SeriesLabelPosition::LowerLeft);
        let mut spatial = Chart::new("Gates and cells, 3D, region rule", "obstacles", "count");
        // On these fields the disc rule gives what the segment rule gives, so its line would hide the other.
        for &(rule, name) in &RULES[..2] {
            gates.line(name, self.by_count(Space::Planar, rule, GATES));
            cells.line(name, self.by_count(Space::Planar, rule, CELLS));
            sizes.line(name, SIDES.map(|side| (side, mean(self.values(of_one_size(side), rule, GATES)))));
        }
        for (name, count) in [("all gates", GATES), ("ground gates", GROUND_GATES), ("ground cells", CELLS)] {
            spatial.line(name, self.by_count(Space::Spatial, Rule::Region, count));
        }
        [gates, cells, sizes, spatial]
    }

    fn beside_the_paper(&self) -> Table {
        let mut table = Table::new(["figure", "ours", "standard error", "paper"]);
        let mut row = |name: &str, values: Vec<f64>, decimals, paper: String| {
            let ours =
                [mean(values.iter().copied()), standard_error(&values)].map(|value| fixed(value, decimals));
            table.row(name, ours.into_iter().chain([paper]));
        };
        let dense = (Space::Planar, 200, USUAL_SIDES);
        for (what, count, paper) in [("gates", GATES, PAPER_FEWER_GATES), ("cells", CELLS, PAPER_FEWER_CELLS)]
        {
            let both = self.values(dense, Rule::Region, count).zip(self.values(dense, Rule::Segment, count));
            let fewer = both.map(|(region, segment)| -percent_over(region, segment)).collect();
            row(
                &format!("fewer {what} by region than by segment, 200 obstacles (%)"),
                fewer,
                1,
                paper.to_string(),
            );
        }
        let ratios = OBSTACLE_COUNTS.into_iter().flat_map(|obstacles| {
            let of = |count| self.values((Space::Spatial, obstacles, USUAL_SIDES), Rule::Region, count);
            of(GATES).zip(of(GROUND_GATES)).map(|(all, ground)| all / ground)
        });
        row("3D gates per ground gate, region", ratios.collect(), 2, PAPER_SPATIAL_RATIO.to_string());
        let rules = [(Rule::Region, "region", "falls"), (Rule::Segment, "segment", "rises slightly")];
        for ((rule, name, paper), (count, which)) in
            pairs(rules, [(GATES, ""), (INNER_GATES, ", walls aside")])
        {
            let of = |side| self.values(of_one_size(side), rule, count);
            let change = of(100.0).zip(of(10.0)).map(|(large, small)| percent_over(large, small)).collect();
            row(&format!("change in gates from side 10 to 100, {name}{which} (%)"), change, 1, paper.into());
        }
        table
    }

    fn planar_table(&self) -> Table {
        let mut table = Table::by_count("2D, obstacles", &OBSTACLE_COUNTS);
        for ((what, count), (rule, name)) in pairs([("gates", GATES), ("cells", CELLS)], RULES) {
            table.row(
                format!("{what}, {name}"),
                self.by_count(Space::Planar, rule, count).map(|(_, y)| fixed(y, 1)),
            );
        }
        table
    }
}

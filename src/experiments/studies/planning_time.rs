//! How long the five variants of the paper's timing tables take, against obstacles and against samples.

use std::sync::Arc;

use serde::Serialize;

use super::{OBSTACLE_COUNTS, PLANNERS, SPACES, Space, USUAL_SIDES};
use crate::error::Result;
use crate::experiments::lab::{Lab, pairs, timed};
use crate::experiments::plot::Chart;
use crate::experiments::report::Report;
use crate::experiments::statistics::{mean, percent_over};
use crate::experiments::table::{Table, beside, fixed};
use crate::passages::Passages;
use crate::planning::Search;
use crate::scene::{ObjectiveKind, Planner, Settings, Traversal};

const SAMPLE_COUNTS: [usize; 5] = [1_000, 2_000, 5_000, 10_000, 20_000];
/// The name, objective, least clearance and traversal of each variant. The first is the baseline.
const VARIANTS: [(&str, ObjectiveKind, f64, Traversal); 5] = [
    ("shortest", ObjectiveKind::Length, 0.0, Traversal::Cells),
    ("clearance of 10", ObjectiveKind::Length, 10.0, Traversal::Cells),
    ("greatest clearance", ObjectiveKind::Clearance, 0.0, Traversal::Cells),
    ("3-GPW, all gates", ObjectiveKind::Gpw, 0.0, Traversal::AllGates),
    ("3-GPW, cells", ObjectiveKind::Gpw, 0.0, Traversal::Cells),
];

/// Milliseconds by space and planner, then variant, then obstacle count.
const PAPER_TIMES: [[[u32; 10]; 5]; 4] = [
    [
        [1231, 2280, 3136, 3953, 4574, 5153, 5680, 6128, 6495, 6920],
        [1329, 2525, 3551, 4603, 5446, 6301, 7148, 7898, 8495, 9313],
        [1230, 2282, 3154, 3967, 4593, 5168, 5672, 6189, 6540, 6959],
        [1488, 2750, 3814, 4794, 5554, 6215, 6757, 7378, 7672, 8198],
        [1279, 2332, 3203, 4009, 4649, 5221, 5732, 6193, 6577, 6966],
    ],
    [
        [411, 796, 1151, 1503, 1831, 2163, 2485, 2819, 3148, 3530],
        [450, 892, 1313, 1769, 2194, 2771, 3248, 4133, 4237, 5160],
        [413, 802, 1158, 1521, 1840, 2194, 2537, 2860, 3215, 3601],
        [769, 1492, 2183, 2860, 3488, 4128, 4688, 5325, 5942, 6623],
        [488, 878, 1239, 1595, 1940, 2281, 2623, 2948, 3322, 3667],
    ],
    [
        [3193, 5601, 7753, 9732, 11658, 13362, 15112, 16554, 18288, 19724],
        [3402, 5983, 8384, 10766, 13026, 15292, 17719, 19897, 22374, 24825],
        [3198, 5580, 7744, 9793, 11700, 13420, 15192, 16608, 18284, 19858],
        [3804, 6788, 9553, 12092, 14385, 16653, 18849, 20560, 22628, 24406],
        [3537, 5945, 8143, 10278, 12152, 13993, 15759, 17253, 19094, 20517],
    ],
    [
        [813, 1464, 2099, 2734, 3356, 3969, 4626, 5337, 5967, 6646],
        [881, 1592, 2297, 3030, 3778, 4550, 5357, 6324, 7196, 8122],
        [824, 1479, 2119, 2769, 3426, 4037, 4729, 5376, 6093, 6781],
        [1382, 2614, 3855, 5075, 6316, 7503, 8805, 9944, 11284, 12662],
        [1182, 1929, 2667, 3362, 4087, 4776, 5567, 6227, 7039, 7832],
    ],
];

#[derive(Serialize)]
struct Trial {
    space: Space,
    obstacles: usize,
    samples: usize,
    seed: u64,
    planner: Planner,
    variant: &'static str,
    /// Fewer than `samples` if the search proved that there is no path, or could not grow.
    samples_drawn: usize,
    milliseconds: f64,
}

pub(in crate::experiments) fn against_obstacles(lab: &Lab) -> Result<Report> {
    let seeds = lab.seeds(30);
    // Seeds outermost, so that a slow spell of the machine falls on every setting alike.
    let jobs = pairs(seeds.clone(), pairs(SPACES, OBSTACLE_COUNTS));
    let trials =
        lab.in_turn(&jobs, |&(seed, (space, obstacles))| measure(space, obstacles, 2_000, seed, seed))?;
    let curves = Curves { trials: &trials, steps: &OBSTACLE_COUNTS, step_of: |trial| trial.obstacles };

    let mut times = Table::by_count("obstacles", &OBSTACLE_COUNTS);
    let mut extra =
        Table::new(["% over shortest"].into_iter().chain(VARIANTS[1..].iter().map(|variant| variant.0)));
    for ((space, planner), paper) in pairs(SPACES, PLANNERS).into_iter().zip(PAPER_TIMES) {
        let ours = VARIANTS.map(|(variant, ..)| curves.times(space, planner, variant));
        for ((variant, ..), (ours, paper)) in VARIANTS.iter().zip(ours.iter().zip(paper)) {
            let cells = ours.iter().zip(paper).map(|(&ours, paper)| beside(fixed(ours, 1), paper));
            times.row(format!("{}, {variant}", space.title(planner)), cells);
        }
        let paper = paper.map(|row| row.map(f64::from).to_vec());
        let cells = (1..VARIANTS.len()).map(|at| beside(mean_extra(&ours, at), mean_extra(&paper, at)));
        extra.row(space.title(planner), cells);
    }
    Ok(Report::new("Planning time against obstacles", &trials, &curves.charts("obstacles"))?
        .say(format!(
            "The literal method with 2,000 samples: means of {} fields on one core, without preprocessing. The paper's \
             figures, from its own program and machine, are in brackets.{}",
            seeds.count(),
            curves.left_out()
        ))
        .say(extra)
        .say(
            "The order of the two 3-GPW variants is the thing to compare. The shares are not: the paper's baseline grows \
             with the obstacles and takes seconds, so anything added to it is a small share, and ours hardly grows. Our \
             clearance is also exact along edges, where the paper's is taken at samples.",
        )
        .say("Milliseconds:")
        .say(times))
}

pub(in crate::experiments) fn against_samples(lab: &Lab) -> Result<Report> {
    let seeds = lab.seeds(5);
    let jobs = pairs(seeds.clone(), pairs(SPACES, SAMPLE_COUNTS));
    let trials =
        lab.in_turn(&jobs, |&(seed, (space, samples))| measure(space, 40, samples, seeds.start, seed))?;
    let curves = Curves { trials: &trials, steps: &SAMPLE_COUNTS, step_of: |trial| trial.samples };
    let mut table = Table::by_count("samples", &SAMPLE_COUNTS);
    for ((space, planner), (variant, ..)) in pairs(pairs(SPACES, PLANNERS), VARIANTS) {
        let cells = curves.times(space, planner, variant).into_iter().map(|time| fixed(time, 1));
        table.row(format!("{}, {variant}", space.title(planner)), cells);
    }
    Ok(Report::new("Planning time against samples", &trials, &curves.charts("samples"))?
        .say(format!(
            "Milliseconds for the literal method in one field of 40 obstacles: means of {} runs on one core, without \
             preprocessing. The paper plots this and prints no figures.{}",
            seeds.count(),
            curves.left_out()
        ))
        .say(table))
}

fn measure(space: Space, obstacles: usize, samples: usize, field_seed: u64, seed: u64) -> Result<Vec<Trial>> {
    let scene = space.field(obstacles, USUAL_SIDES, field_seed)?;
    let passages =
        Arc::new(Passages::new(&scene, Settings { paper: true, ..Settings::default() }.detection())?);
    let trials =
        pairs(PLANNERS, VARIANTS).into_iter().map(|(planner, (variant, objective, radius, traversal))| {
            let settings =
                Settings { radius, traversal, ..space.paper_run(planner, objective, samples, seed) };
            let mut search = Search::new(&scene, passages.clone(), &settings)?;
            let ((), milliseconds) = timed(|| search.run());
            Ok(Trial {
                space,
                obstacles,
                samples,
                seed,
                planner,
                variant,
                samples_drawn: search.samples(),
                milliseconds,
            })
        });
    trials.collect()
}

/// The mean over the obstacle counts of how much longer a variant takes than the first, in per cent.
fn mean_extra(times: &[Vec<f64>], variant: usize) -> String {
    let extras = times[variant].iter().zip(&times[0]).map(|(&time, &base)| percent_over(time, base));
    fixed(mean(extras.filter(|extra| extra.is_finite())), 1)
}

/// Mean times along the quantity that a study varies.
struct Curves<'a> {
    trials: &'a [Trial],
    steps: &'a [usize],
    step_of: fn(&Trial) -> usize,
}

impl Curves<'_> {
    fn complete(&self) -> impl Iterator<Item = &Trial> {
        self.trials.iter().filter(|trial| trial.samples_drawn >= trial.samples)
    }

    fn times(&self, space: Space, planner: Planner, variant: &str) -> Vec<f64> {
        let time_at = |&step: &usize| {
            let matches = |trial: &&Trial| {
                (trial.space, trial.planner, trial.variant, (self.step_of)(trial))
                    == (space, planner, variant, step)
            };
            mean(self.complete().filter(matches).map(|trial| trial.milliseconds))
        };
        self.steps.iter().map(time_at).collect()
    }

    fn left_out(&self) -> String {
        match self.trials.len() - self.complete().count() {
            0 => String::new(),
            count => format!(
                " {count} of {} runs are left out: they ended early, as when no path keeps the clearance.",
                self.trials.len()
            ),
        }
    }

    fn charts(&self, axis: &'static str) -> Vec<Chart> {
        let chart = |(space, planner): (Space, Planner)| {
            let mut chart = Chart::new(space.title(planner), axis, "time (ms)");
            for (variant, ..) in VARIANTS {
                chart.line(
                    variant,
                    self.steps.iter().map(|&step| step as f64).zip(self.times(space, planner, variant)),
                );
            }
            chart
        };
        pairs(SPACES, PLANNERS).into_iter().map(chart).collect()
    }
}

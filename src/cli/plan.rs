//! `ptopp plan`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use indicatif::ProgressBar;

use super::given::Given;
use super::input::Input;
use super::outputs::{self, Outputs};
use super::{NO_PATH, report};
use crate::error::{Result, ensure, invalid};
use crate::export::{self, Format};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::path::Status;
use crate::planning::Search;
use crate::scene::{Scene, Settings};

/// The seconds after which a search tells of its progress.
const PATIENCE: f64 = 5.0;
const STEPS_BETWEEN_REPORTS: usize = 256;

const EXAMPLES: &str = "\
Examples:
  ptopp plan field.ron --planner cells --objective mpw
  ptopp plan field.ron --min-width 40 --json
  ptopp plan office.yaml --start 2,3 --goal 20,8 --radius 0.2 --refine -o path.csv
  ptopp plan city.geojson --start-lonlat 11.571,48.137 --goal-lonlat 11.58,48.14 --altitude-band 5,30 -o route.geojson";

/// Plan the path with the widest gates, at any price in length, with one of the paper's planners
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Write the path as .csv, .json, .geojson or .svg; - prints the CSV; may be given more than once
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write the search's tree or roadmap as JSON
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    #[command(flatten)]
    flags: Given<Settings>,
    #[command(flatten, next_help_heading = None)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let opened = self.input.open(self.flags.clearance())?;
        let (scene, file) = (&opened.scene, &self.input.file);
        let settings = self.flags.applied_to(scene.runs.first())?;
        let usual = if self.json { "json" } else { "csv" };
        let format_of =
            |file: &PathBuf| Format::of(&outputs::format_name(file, usual), scene)?.ensure_suits_plans();
        let formats: Vec<_> = self.output.iter().map(format_of).collect::<Result<_>>()?;
        let outputs = Outputs::checked(&self.output, self.graph.as_deref(), &opened.sources)?;
        let prints_graph = self.graph.as_deref().is_some_and(outputs::is_standard_output);
        ensure!(!(self.json && prints_graph), "--json and --graph - both want standard output");
        let passages =
            Arc::new(Passages::new(scene, settings.detection()).map_err(|cause| cause.in_file(file))?);
        let ends = ends_of(scene, &passages).map_err(|cause| cause.in_file(file))?;
        let mut search =
            Search::new(scene, passages.clone(), &settings).map_err(|cause| cause.in_file(file))?;
        run_with_progress(&mut search);
        let (mut plan, run) = (search.plan()?, settings.label());
        // People have had the import's notes on standard error. Programs get them with the plan's.
        let summary = report::summary(&plan, &settings);
        let detour = (!self.json).then(|| report::about_detour(&plan, &settings, passages.clone(), ends));
        let summary = summary + &detour.flatten().unwrap_or_default();
        plan.add_findings(opened.findings());
        for (file, format) in self.output.iter().zip(formats) {
            outputs::write(file, &format.plan_text(scene, &passages, &plan, &settings)?)?;
        }
        if let Some(file) = &self.graph {
            outputs::write(file, export::graph_json(scene, &search.graph(), &run))?;
        }
        if self.json {
            outputs.json(&export::plan_json(scene, &plan, &settings))
        } else {
            outputs.summary(&summary)
        }?;
        Ok(if plan.status == Status::Solved { ExitCode::SUCCESS } else { ExitCode::from(NO_PATH) })
    }
}

/// A long search says so, and on a terminal shows a bar.
fn run_with_progress(search: &mut Search) {
    let mut progress = None;
    while search.take_steps(STEPS_BETWEEN_REPORTS) {
        if search.seconds() >= PATIENCE {
            let bar = progress.get_or_insert_with(|| {
                let (samples, budget) = (search.samples(), search.sample_budget());
                super::tell(&format!(
                    "note: still planning, at {samples} of {budget} samples; --planner cells takes none"
                ));
                ProgressBar::no_length()
            });
            bar.set_length(search.sample_budget() as u64);
            bar.set_position(search.samples() as u64);
        }
    }
    progress.iter().for_each(ProgressBar::finish_and_clear);
}

/// The start and goal. It asks for those that are missing, and offers a pair that works.
pub(super) fn ends_of(scene: &Scene, passages: &Passages) -> Result<[Position; 2]> {
    let missing = match (scene.start, scene.goal) {
        (Some(start), Some(goal)) => return Ok([start, goal]),
        (None, None) => "start and no goal",
        (None, _) => "start",
        (_, None) => "goal",
    };
    let example = passages.suggest_ends(scene).map_or("--start X,Y --goal X,Y".into(), |ends| {
        let [start, goal] = <[_; 2]>::from(ends).map(|end| scene.numbers_of(end).join(","));
        format!("--start {start} --goal {goal}")
    });
    let degrees =
        if scene.geo_origin.is_some() { ", or --start-lonlat and --goal-lonlat in degrees" } else { "" };
    Err(invalid!("there is no {missing}; give them as in {example}{degrees}"))
}

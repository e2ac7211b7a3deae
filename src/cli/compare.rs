//! `ptopp compare`

use std::path::PathBuf;
use std::process::ExitCode;

use super::NO_PATH;
use super::given::Given;
use super::input::Input;
use super::outputs::{self, Outputs};
use super::plan::ends_of;
use crate::error::{Result, ensure, invalid};
use crate::experiments::compare::Comparison;
use crate::experiments::ompl_log::OmplLog;
use crate::experiments::{Lab, MOST_TRIALS};
use crate::files;
use crate::passages::Passages;
use crate::scene::{ObjectiveKind, Planner, Scene, Settings};

const EXAMPLES: &str = "\
With neither --planners nor --objectives, it compares the scene's runs if it has several, or else RRT*, PRM* and RRG.
The other planning flags apply to every run, and --seed is the first seed.

Examples:
  ptopp compare field.ron --planners rrt-star,prm-star --objectives length,gpw
  ptopp compare field.ron --trials 100 -o trials.csv -o field.log";

/// Compare planners on one scene over many seeds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The planners to compare, with commas between them
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "planner")]
    planners: Vec<Planner>,
    /// The objectives to give each planner, with commas between them
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        conflicts_with = "objective",
        hide_possible_values = true
    )]
    objectives: Vec<ObjectiveKind>,
    /// Seeds for each run (default: 30)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_TRIALS))]
    trials: Option<u32>,
    /// Use all cores, which is quicker and distorts the times
    #[arg(long)]
    parallel: bool,
    /// Write every trial as .csv, or an OMPL benchmark log as .log; - prints the CSV; may be given more than once
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    flags: Given<Settings>,
    #[command(flatten, next_help_heading = None)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let opened = self.input.open(self.flags.clearance())?;
        let (scene, file) = (&opened.scene, &self.input.file);
        let format_of = |output| files::extension(&outputs::format_name(output, "csv"));
        for output in &self.output {
            let is_known = ["csv", "log"].contains(&format_of(output).as_str());
            ensure!(is_known, "{}: the name must end in .csv or .log", output.display());
        }
        let outputs = Outputs::checked(&self.output, None, &opened.sources)?;
        let runs = self.runs(scene)?;
        let seed = u32::try_from(runs[0].seed)
            .map_err(|_| invalid!("the first seed must be at most {}", u32::MAX))?;
        let compare = || {
            if scene.start.is_none() || scene.goal.is_none() {
                ends_of(scene, &Passages::new(scene, runs[0].detection())?)?;
            }
            Comparison::new(scene, &runs, &Lab::new("compare", self.trials, seed), self.parallel)
        };
        let comparison = compare().map_err(|cause| cause.in_file(file))?;
        outputs.summary(&format!(
            "{}\nCounts and medians over the seeds. Times leave out finding the gates.\n{}",
            comparison.summary(),
            comparison.about_failures()
        ))?;
        for output in &self.output {
            let name = &file.file_stem().unwrap_or_default().to_string_lossy();
            let text = match format_of(output).as_str() {
                "csv" => comparison.csv()?,
                _ => OmplLog { comparison: &comparison, scene, name }.to_string(),
            };
            outputs::write(output, &text)?;
        }
        Ok(if comparison.has_a_path() { ExitCode::SUCCESS } else { ExitCode::from(NO_PATH) })
    }

    /// At least one, and no two alike.
    fn runs(&self, scene: &Scene) -> Result<Vec<Settings>> {
        let first = scene.runs.first().cloned().unwrap_or_default();
        let is_listed = !self.planners.is_empty() || !self.objectives.is_empty();
        let planners = match (&self.planners[..], is_listed) {
            (_, false) => &[Planner::RrtStar, Planner::PrmStar, Planner::Rrg][..],
            ([], _) => &[first.planner],
            (listed, _) => listed,
        };
        let objectives = if self.objectives.is_empty() { &[first.objective] } else { &self.objectives[..] };
        let variant = |planner, objective| Settings { name: None, planner, objective, ..first.clone() };
        let chosen = if is_listed || scene.runs.len() < 2 {
            let each = |&planner| objectives.iter().map(move |&objective| variant(planner, objective));
            planners.iter().flat_map(each).collect()
        } else {
            scene.runs.clone()
        };
        let mut runs = Vec::new();
        for run in chosen {
            // Every run is tried with the same seeds, so two that differ only there are one.
            let run = self.flags.applied_to(Some(&Settings { seed: first.seed, ..run }))?;
            if !runs.contains(&run) {
                runs.push(run);
            }
        }
        Ok(runs)
    }
}

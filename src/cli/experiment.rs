//! `ptopp experiment`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser};

use super::outputs::is_standard_output;
use super::{print, tell};
use crate::error::{Error, Result, ensure, invalid};
use crate::experiments::{Experiment, Lab, MOST_TRIALS};

const EXAMPLES: &str = "\
Examples:
  ptopp experiment counts
  ptopp experiment all --trials 5 -o quick-look";

/// Rerun one of the paper's studies, and write its table, plots and report
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The study
    #[arg(value_parser = names())]
    name: String,
    /// The folder for NAME.csv, NAME.svg and NAME.md
    #[arg(short, long, value_name = "FOLDER", default_value = "results")]
    output: PathBuf,
    /// Random fields or runs for each setting (default: the study's own number)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_TRIALS))]
    trials: Option<u32>,
    /// The first trial's seed
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// How many cores to use (default: all); studies of time use one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

fn names() -> PossibleValuesParser {
    let studies = Experiment::value_variants().iter().filter_map(ValueEnum::to_possible_value);
    studies.chain([PossibleValue::new("all").help("Each of these in turn")]).collect::<Vec<_>>().into()
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        ensure!(
            !is_standard_output(&self.output),
            "--output names a folder here, so it cannot be standard output"
        );
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build();
        let pool =
            pool.map_err(|cause| invalid!("could not start the threads ({cause}); try fewer --threads"))?;
        std::fs::create_dir_all(&self.output).map_err(|cause| Error::io(&self.output, cause))?;
        // Found out now, not after minutes of work.
        tempfile::tempfile_in(&self.output).map_err(|cause| Error::io(&self.output, cause))?;
        for study in Experiment::value_variants() {
            let value = study.to_possible_value().expect("no study is hidden");
            let name = value.get_name();
            if self.name == name || self.name == "all" {
                let report = pool.install(|| study.run(&Lab::new(name, self.trials, self.seed)))?;
                report.write(&self.output, name)?;
                print(&report.text())?;
                tell(&format!("wrote {}.md, .csv and .svg", self.output.join(name).display()));
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

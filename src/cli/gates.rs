//! `ptopp gates`

use std::path::PathBuf;
use std::process::ExitCode;

use super::counted;
use super::given::{Given, flags_of};
use super::input::Input;
use super::outputs::{self, Outputs};
use crate::error::{Result, ensure, invalid};
use crate::figures::brief;
use crate::passages::Passages;
use crate::scene::Settings;
use crate::{export, files};

/// Find the gates and cells
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  ptopp gates field.ron --json\n  ptopp gates office.yaml -o gates.svg")]
#[command(mut_args = hiding_other_settings())]
pub(super) struct Arguments {
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Write a top view as .svg, or the gates and cells as .json; - prints the JSON
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    detection: Given<Settings>,
}

/// The settings of a run that decide which gates exist.
const DETECTION: [&str; 5] = ["paper", "rule", "detector", "hops", "ground_only"];

fn hiding_other_settings() -> impl Fn(clap::Arg) -> clap::Arg {
    let mut others = flags_of::<Settings>();
    others.retain(|flag| !DETECTION.contains(&flag.get_id().as_str()));
    move |flag| {
        if others.iter().any(|other| other.get_id() == flag.get_id()) { flag.hide(true) } else { flag }
    }
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        if let Some(other) = self.detection.fields().iter().find(|field| !DETECTION.contains(&field.as_str()))
        {
            return Err(invalid!(
                "--{} does not affect gates; it is a flag of plan",
                other.replace('_', "-")
            ));
        }
        let opened = self.input.open(0.0)?;
        let scene = &opened.scene;
        let settings = self.detection.applied_to(scene.runs.first())?;
        if let Some(file) = &self.output {
            let is_known =
                ["svg", "json"].contains(&files::extension(&outputs::format_name(file, "json")).as_str());
            ensure!(is_known, "{}: the name must end in .svg or .json", file.display());
        }
        let outputs = Outputs::checked(self.output.as_slice(), None, &opened.sources)?;
        let passages =
            Passages::new(scene, settings.detection()).map_err(|cause| cause.in_file(&self.input.file))?;
        if let Some(file) = &self.output {
            let is_drawing = files::extension(file) == "svg";
            let text = if is_drawing {
                export::svg::top_view(scene, &passages, None)
            } else {
                export::gates_json(&passages)
            };
            outputs::write(file, &text)?;
        }
        if self.json {
            outputs.json(&export::gates_json(&passages))
        } else {
            outputs.summary(&summary(&passages))
        }?;
        Ok(ExitCode::SUCCESS)
    }
}

fn summary(passages: &Passages) -> String {
    let gates = passages.gates();
    let mid_air = gates.iter().filter(|gate| !gate.is_ground() && gate.ring().is_none()).count();
    let mut text = format!(
        "{}, {}{} and {}, found in {:.1} ms\n",
        counted(passages.world.obstacles.len(), "obstacle"),
        counted(gates.len(), "gate"),
        if mid_air > 0 { format!(" ({mid_air} mid-air)") } else { String::new() },
        counted(passages.cell_count(), "free cell"),
        passages.seconds * 1e3,
    );
    let mut widths: Vec<_> = gates.iter().map(|gate| gate.width).collect();
    widths.sort_by(f64::total_cmp);
    if let [narrowest, .., widest] = widths[..] {
        let [narrowest, median, widest] = [narrowest, widths[widths.len() / 2], widest].map(brief);
        text += &format!("widths from {narrowest} to {widest}, median {median}\n");
    }
    if let Some(resolution) = passages.resolution() {
        text +=
            &format!("a volume: every opening wider than the resolution, {}, is found\n", brief(resolution));
    }
    text
}

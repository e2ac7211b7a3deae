//! `ptopp survey`

use std::path::PathBuf;
use std::process::ExitCode;

use super::given::Given;
use super::input::Input;
use super::outputs::{self, Outputs};
use super::report::laid_out;
use super::robot::RobotFlags;
use crate::error::{Error, Result, ensure, invalid};
use crate::export::Format;
use crate::figures::{brief, counted};
use crate::routing::{Router, Survey};
use crate::scene::{RouteSettings, Scene, Stop};

const EXAMPLES: &str = "\
Examples:
  ptopp survey office.yaml --start 2,3 --radius 0.35 -o reach.svg -o doors.csv
  ptopp survey depot.yaml --start 2,3 --robot nav2_params.yaml --json";

/// The flags of a route that mean nothing here.
const UNUSED: [&str; 7] = ["margin", "detour", "options", "time_limit", "goal", "goal_lonlat", "goal_yaw"];

/// Find where a robot can go from its dock, and rank the doors that stop it by what each would open
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_args = |flag: clap::Arg| { let is_unused = UNUSED.contains(&flag.get_id().as_str()); flag.hide(is_unused) })]
pub(super) struct Arguments {
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Write a picture as .svg, or the doors as .csv or .json; - prints the CSV; may be given more than once
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    flags: Given<RouteSettings>,
    #[command(flatten)]
    robot: RobotFlags,
    #[command(flatten, next_help_heading = None)]
    input: Input,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let (mut opened, file) = (self.input.read()?, &self.input.file);
        self.robot.apply(&mut opened.scene, &mut opened.notes)?;
        opened.sources.extend(self.robot.robot.clone());
        let settings = self.flags.applied_to(opened.scene.route)?;
        let [start, _] = self.input.ends.given(&opened.scene)?;
        let start = start.ok_or_else(|| {
            invalid!("{}: there is no start; give the robot's dock with --start X,Y", file.display())
        })?;
        // Every floor is of interest, and not only the level that the start is on.
        self.input.choose_floors(&mut opened, &[start], &[])?;
        let own = opened.scene.start.filter(|_| !self.input.ends.lack_heights()[0]).map(|own| own.z);
        let start =
            Stop { z: opened.scene.plan_height().or(start.z).or(own), yaw: opened.scene.start_yaw, ..start };
        opened.scene = opened.scene.whole_world().unwrap_or(opened.scene);
        let (of_import, scene) = (opened.findings(), &mut opened.scene);
        scene.make_room(&[start.at.at(0.0)], scene.room_needed(&settings));
        let format_of = |file: &PathBuf| {
            let format =
                Format::named_by(&outputs::format_name(file, if self.json { "json" } else { "csv" })).ok();
            let format = format.filter(|format| matches!(format, Format::Svg | Format::Csv | Format::Json));
            format.ok_or_else(|| invalid!("{}: the name must end in .svg, .csv or .json", file.display()))
        };
        let formats: Vec<_> = self.output.iter().map(format_of).collect::<Result<_>>()?;
        let outputs = Outputs::checked(&self.output, None, &opened.sources)?;
        ensure!(
            !scene.is_flown(),
            "a survey is for a robot on the ground, and this scene is flown; give `robot_height`"
        );
        let router = Router::new(scene).map_err(|cause| cause.in_file(file))?;
        let mut survey = router
            .survey(scene.vehicle.as_ref(), start, &settings)
            .map_err(|refusal| Error::from(refusal).in_file(file))?;
        let summary = summary(scene, &survey);
        survey.findings.extend(of_import);
        survey.notes.extend(opened.notes);
        for (file, format) in self.output.iter().zip(formats) {
            outputs::write(file, &format.survey_text(scene, &router, &survey)?)?;
        }
        if self.json {
            outputs.json(&Format::Json.survey_text(scene, &router, &survey)?)
        } else {
            outputs.summary(&summary)
        }?;
        Ok(ExitCode::SUCCESS)
    }
}

fn summary(scene: &Scene, survey: &Survey) -> String {
    let regions = survey.doors.last().map_or(0, |door| door.region + 1);
    let doors = match regions {
        0 => "none keeps it from a place where it fits".into(),
        1 => format!("{}, to one region; the widest:", survey.doors.len()),
        _ => format!(
            "{}, with {} behind them; the widest door to each of the largest:",
            survey.doors.len(),
            counted(regions, "region")
        ),
    };
    let mut rows = vec![
        ("area", brief(survey.area)),
        ("needs", format!("gates wider than {}", brief(survey.needs))),
        ("doors", doors),
    ];
    rows.extend((1..).zip(survey.main_doors()).map(|(number, door)| {
        (
            "",
            format!(
                "{number:>2}. {} wide at {}, opens {}",
                brief(door.width),
                scene.place_name(door.at),
                brief(door.opens)
            ),
        )
    }));
    rows.push(("time", format!("{:.1} ms", 1e3 * survey.seconds)));
    laid_out(&format!("Survey from {}", scene.place_name(survey.start)), rows, &survey.notes)
}

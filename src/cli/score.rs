//! `ptopp score`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use super::given::Given;
use super::input::Input;
use super::robot::RobotFlags;
use super::route::queries::name_and_unit;
use super::route::sheet::{self, DecimalMarks};
use super::{NO_PATH, print, report};
use crate::error::{Result, ensure, invalid};
use crate::geometry::Position;
use crate::passages::Passages;
use crate::planning::Score;
use crate::scene::{RouteSettings, Settings, Stop};
use crate::{export, files};

const COLUMNS: [&str; 3] = ["x", "y", "z"];

const EXAMPLES: &str = "\
Of the planning flags, those that judge a path apply: --objective, --k, --min-width, --radius and the paper's rules.
With a vehicle, the table needs a column yaw too. The exit status is 1 if the path is not free, or cannot be driven.

Examples:
  ptopp score office.yaml nav2.csv --radius 0.2
  ptopp score depot.yaml smac.csv --robot nav2_params.yaml
  ptopp score field.ron ompl.txt --objective mpw --json";

/// Measure a path that another planner made: its gates, rank and clearance
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: Input,
    /// A table with a row for each corner: the columns x, y and in 3D z, or with no header just those
    #[arg(help_heading = None)]
    path: PathBuf,
    #[command(flatten)]
    flags: Given<Settings>,
    #[command(flatten)]
    robot: RobotFlags,
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let (mut opened, text) = (self.input.read()?, files::read_text(&self.path)?);
        self.robot.apply(&mut opened.scene, &mut opened.notes)?;
        ensure!(
            self.robot.start_yaw.or(self.robot.goal_yaw).is_none(),
            "the headings to score are those in the path's column yaw"
        );
        let vehicle = opened.scene.vehicle.clone();
        let read =
            |axes| table(&text, &[&COLUMNS[..axes], &["yaw"][..usize::from(vehicle.is_some())]].concat());
        // A ground robot's path may have heights or not.
        let with_heights = opened.scene.ground_robot.and_then(|_| read(3).ok());
        let has_heights = with_heights.is_some();
        let poses = with_heights.map_or_else(|| read(opened.scene.dimensions()), Ok);
        let (mut corners, yaws): (Vec<_>, Vec<_>) =
            poses.map_err(|cause| cause.in_file(&self.path))?.into_iter().unzip();
        let ends = [corners[0], corners[corners.len() - 1]].map(|at| Stop::at(at, has_heights));
        self.input.choose_floors(&mut opened, &ends[..1], &ends[1..])?;
        self.input.ends.place(&mut opened.scene, self.flags.clearance(), None)?;
        self.input.ends.validate(&opened.scene)?;
        let (of_import, scene) = (opened.findings(), &mut opened.scene);
        let mut run = scene.runs.first().cloned().unwrap_or_default();
        if let Some(route) = scene.route.filter(|_| vehicle.is_some() || self.robot.robot.is_some()) {
            run.radius = route.radius;
        }
        let settings = self.flags.applied_to(Some(&run))?;
        let room = vehicle.as_ref().map_or(self.flags.clearance(), |vehicle| {
            vehicle.room_needed(&RouteSettings::new(settings.radius))
        });
        // An occupancy map makes room for two ends, as it does for a plan. Bounds must take in the whole path.
        let ends = [corners[0], corners[corners.len() - 1]];
        scene.make_room(if scene.unsimplified().is_some() { &ends } else { &corners }, room);
        let passages =
            Passages::new(scene, settings.detection()).map_err(|cause| cause.in_file(&self.input.file))?;
        if let Some(floors) = passages.floors().filter(|_| !has_heights) {
            corners[0] = floors.stand(&[Stop::new(corners[0].ground())], &RouteSettings::default())?.0[0];
            let first = floors.spot(corners[0]).filter(|_| vehicle.is_some());
            corners = match first {
                Some(first) => floors.lifted(first, corners[1..].iter().map(|corner| corner.ground())),
                None if vehicle.is_some() => corners,
                None => floors.laid(corners),
            };
        }
        let poses: Vec<_> = corners.iter().copied().zip(yaws).collect();
        let mut score = match &vehicle {
            Some(vehicle) => Score::of_vehicle(scene, Arc::new(passages), &settings, vehicle, &poses),
            None => Score::new(scene, Arc::new(passages), &settings, &corners),
        }
        .map_err(|cause| cause.in_file(&self.path))?;
        if self.json {
            score.findings.extend(of_import);
            score.notes.extend(opened.notes);
            print(&export::score_json(scene, &score))
        } else {
            print(&report::score_summary(&score, &settings))
        }?;
        Ok(if score.is_free && score.handling.is_none_or(|handling| handling.is_drivable) {
            ExitCode::SUCCESS
        } else {
            ExitCode::from(NO_PATH)
        })
    }
}

/// At least one position with its yaw, from a table that needs these `columns`. The others are 0.
fn table(text: &str, columns: &[&str]) -> Result<Vec<(Position, f64)>> {
    let (axes, mut yaw_unit) = (columns.len(), 1.0);
    let lines: Vec<_> = (1..).zip(text.lines()).filter(|(_, line)| sheet::is_filled(line)).collect();
    let first = lines
        .iter()
        .position(|(_, line)| sheet::has_numbers(line, 2))
        .ok_or_else(|| invalid!("the file has no row of numbers"))?;
    let names_in =
        |line: &str| sheet::lone_cells(line).iter().map(|cell| name_and_unit(cell)).collect::<Vec<_>>();
    // It may be below a title, or be a comment as numpy writes it.
    let header =
        lines[..first].iter().rposition(|(_, line)| names_in(line).iter().any(|(name, _)| name == "x"));
    let (places, width) = match header.map(|header| names_in(lines[header].1)) {
        Some(names) => {
            let place = |column: &&str| {
                let mut found = names.iter().enumerate().filter(|(_, (name, _))| name == column);
                let (Some((place, (_, unit))), None) = (found.next(), found.next()) else {
                    return Err(invalid!("the header needs the column {column}, once"));
                };
                if *column == "yaw" {
                    yaw_unit = sheet::radians_in(unit)?;
                } else {
                    ensure!(
                        sheet::is_map_unit(unit),
                        "{column} is in {unit:.20}; give it in the map's own unit"
                    );
                }
                Ok(place)
            };
            (columns.iter().map(place).collect::<Result<Vec<_>>>()?, names.len())
        }
        None => {
            let title = lines[..first]
                .last()
                .filter(|(_, line)| !sheet::is_comment(line) && sheet::lone_cells(line).len() == axes);
            ensure!(title.is_none(), "the header needs the columns {}", columns.join(", "));
            ((0..axes).collect(), axes)
        }
    };
    let top = header.map_or(first, |header| header + 1);
    let rows =
        sheet::rows(&lines[top..], sheet::separator_of(lines[first].1), |line| !sheet::is_comment(line))?;
    let marks = DecimalMarks::of(&rows, places.iter().copied());
    let corner = |(line, cells): &(usize, Vec<String>)| {
        ensure!(
            cells.iter().skip(width).all(String::is_empty),
            "line {line}: the row has {} values, where {width} are expected; name the columns {} in a header",
            cells.len(),
            columns.join(", ")
        );
        let mut pose = [0.0; 4];
        for (axis, &place) in places.iter().enumerate() {
            let cell =
                cells.get(place).ok_or_else(|| invalid!("line {line}: {} is missing", columns[axis]))?;
            pose[if columns[axis] == "yaw" { 3 } else { axis }] =
                marks.number(columns[axis], cell).map_err(|cause| invalid!("line {line}: {cause}"))?;
        }
        Ok((Position::new(pose[0], pose[1], pose[2]), pose[3] * yaw_unit))
    };
    rows.iter().map(corner).collect()
}

//! `ptopp score`

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use super::given::Given;
use super::input::Input;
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
The exit status is 1 if the path is not free.

Examples:
  ptopp score office.yaml nav2.csv --radius 0.2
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
}

impl Arguments {
    pub fn run(self) -> Result<ExitCode> {
        let (mut opened, text) = (self.input.read()?, files::read_text(&self.path)?);
        // A ground robot's path may have heights or not.
        let with_heights = opened.scene.ground_robot.and_then(|_| corners(&text, 3).ok());
        let has_heights = with_heights.is_some();
        let corners = with_heights.map_or_else(|| corners(&text, opened.scene.dimensions()), Ok);
        let mut corners = corners.map_err(|cause| cause.in_file(&self.path))?;
        let ends = [corners[0], corners[corners.len() - 1]]
            .map(|at| Stop { at: at.ground(), z: has_heights.then_some(at.z) });
        self.input.choose_floors(&mut opened, &ends[..1], &ends[1..])?;
        self.input.ends.place(&mut opened.scene, self.flags.clearance(), None)?;
        self.input.ends.validate(&opened.scene)?;
        let (of_import, scene) = (opened.findings(), &mut opened.scene);
        let settings = self.flags.applied_to(scene.runs.first())?;
        // An occupancy map makes room for two ends, as it does for a plan. Bounds must take in the whole path.
        let ends = [corners[0], corners[corners.len() - 1]];
        scene
            .make_room(if scene.unsimplified().is_some() { &ends } else { &corners }, self.flags.clearance());
        let passages =
            Passages::new(scene, settings.detection()).map_err(|cause| cause.in_file(&self.input.file))?;
        if let Some(floors) = passages.floors().filter(|_| !has_heights) {
            corners[0] = floors.stand(&[Stop::new(corners[0].ground())], &RouteSettings::default())?.0[0];
            corners = floors.laid(corners);
        }
        let mut score = Score::new(scene, Arc::new(passages), &settings, &corners)
            .map_err(|cause| cause.in_file(&self.path))?;
        if self.json {
            score.findings.extend(of_import);
            score.notes.extend(opened.notes);
            print(&export::score_json(scene, &score))
        } else {
            print(&report::score_summary(&score, &settings))
        }?;
        Ok(if score.is_free { ExitCode::SUCCESS } else { ExitCode::from(NO_PATH) })
    }
}

/// At least one, from a table that needs this many `axes`.
fn corners(text: &str, axes: usize) -> Result<Vec<Position>> {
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
                ensure!(sheet::is_map_unit(unit), "{column} is in {unit:.20}; give it in the map's own unit");
                Ok(place)
            };
            (COLUMNS[..axes].iter().map(place).collect::<Result<Vec<_>>>()?, names.len())
        }
        None => {
            let title = lines[..first]
                .last()
                .filter(|(_, line)| !sheet::is_comment(line) && sheet::lone_cells(line).len() == axes);
            ensure!(title.is_none(), "the header needs the columns {}", COLUMNS[..axes].join(", "));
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
            COLUMNS[..axes].join(", ")
        );
        let mut corner = [0.0; 3];
        for (axis, &place) in places.iter().enumerate() {
            let cell =
                cells.get(place).ok_or_else(|| invalid!("line {line}: {} is missing", COLUMNS[axis]))?;
            corner[axis] =
                marks.number(COLUMNS[axis], cell).map_err(|cause| invalid!("line {line}: {cause}"))?;
        }
        Ok(Position::of(corner.into()))
    };
    rows.iter().map(corner).collect()
}

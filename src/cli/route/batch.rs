//! `ptopp route --queries`: many routes from one prepared scene, on all cores.

use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::queries::{self, Row};
use super::{Arguments, routed, standing};
use crate::cli::outputs::{self, Outputs};
use crate::cli::{BAD_INPUT, NO_PATH, print, tell};
use crate::error::{Result, ensure};
use crate::export::{route_json, text};
use crate::figures::{brief, counted};
use crate::files;
use crate::finding::{Finding, FindingCode};
use crate::path::Status;
use crate::routing::{Route, Router};
use crate::scene::{Opened, RouteSettings, Stop};
use rayon::prelude::*;

/// Answers are printed after each lot of this many, so that a long file streams.
const LOT: usize = 1024;
const CSV_HEADER: &str = "line,status,length,shortest,narrowest,clearance,error,keeps_radius";

impl Arguments {
    pub(super) fn run_batch(
        &self,
        mut opened: Opened,
        settings: &RouteSettings,
        file: &Path,
    ) -> Result<ExitCode> {
        let rows = queries::read(file, &opened.scene, &self.input.file)?;
        opened.sources.push(file.to_owned());
        if !opened.scene.stops.is_empty() {
            let note = "the routes of --queries do not pass the scene's stops";
            tell(&format!("note: {note}"));
            opened.notes.push(note.into());
        }
        let outputs = Outputs::checked(&self.output, None, &opened.sources)?;
        let is_json = |output: &_| {
            let extension =
                files::extension(&outputs::format_name(output, if self.json { "json" } else { "csv" }));
            ensure!(
                ["csv", "json", "jsonl"].contains(&extension.as_str()),
                "with --queries, --output must end in .csv, .json or .jsonl"
            );
            Ok(extension != "csv")
        };
        let are_json: Vec<_> =
            self.output.iter().map(|output| is_json(output.as_path())).collect::<Result<_>>()?;
        let for_query = |query: &queries::RowQuery| RouteSettings {
            radius: query.radius.unwrap_or(settings.radius),
            ..*settings
        };
        let asked = || rows.iter().filter_map(|row| row.query.as_ref().ok());
        let [starts, goals] = [0, 1].map(|end| {
            let stop = |query: &queries::RowQuery| Stop::at(query.ends[end], !query.lack_heights[end]);
            asked().map(stop).collect::<Vec<_>>()
        });
        self.input.choose_floors(&mut opened, &starts, &goals)?;
        let ends: Vec<_> = asked().flat_map(|query| query.ends).collect();
        let room = asked().map(|query| opened.scene.room_needed(&for_query(query))).fold(0.0, f64::max);
        opened.scene.make_room(&ends, room);
        let scene = &opened.scene;
        let router = Router::new(scene).map_err(|cause| cause.in_file(&self.input.file))?;
        let is_one_by_one = !router.prepare_for_batch(asked().map(for_query));

        let style = ProgressStyle::with_template("routes {wide_bar} {pos}/{len}, {eta} left")
            .expect("the template is valid");
        let (progress, began) = (ProgressBar::new(rows.len() as u64).with_style(style), Instant::now());
        let find = |row: &Row| {
            let query = row.query.as_ref().map_err(|cause| FindingCode::InvalidInput.with(cause.to_string()));
            let route = query.and_then(|query| {
                let (ends, flags) = (
                    standing(&router, query.ends, query.lack_heights),
                    [self.robot.start_yaw, self.robot.goal_yaw],
                );
                let ends = [0, 1].map(|end| Stop {
                    yaw: query.yaws[end].or(flags[end].and_then(|yaw| yaw.0)),
                    ..ends[end]
                });
                routed(&router, scene, ends, &[], &for_query(query))
            });
            progress.inc(1);
            route
        };
        let [wants_json, wants_csv] = [self.json || are_json.contains(&true), are_json.contains(&false)];
        let wants_table = !self.json && self.output.is_empty();
        let with_json = |(route, row): (Result<Route, Finding>, &Row)| {
            let answer = route.and_then(|mut route| {
                route.add_findings(opened.findings());
                let json =
                    wants_json.then(|| route_json(scene, &router, &route, self.spacing)).transpose()?;
                Ok((route, json.map(|json| json_line(row, json))))
            });
            answer.map_err(|cause| cause.code.with(format!("{}: line {}: {cause}", file.display(), row.line)))
        };
        let has_gears = scene.driven().is_some();
        let is_timed = scene.trajectory.is_some();
        // The columns that only some robots have.
        let more = |reversals: &str, duration: &str| -> String {
            [(has_gears, reversals), (is_timed, duration)]
                .iter()
                .filter(|own| own.0)
                .map(|own| format!(",{}", own.1))
                .collect()
        };
        let header = format!(
            "{CSV_HEADER}{}{}\n",
            more("reversals", "duration"),
            if rows[0].name.is_some() { ",name" } else { "" }
        );
        // A trajectory's JSON is large, so fewer are held at once.
        let (lot, mut untimed) = (if is_timed { LOT / 16 } else { LOT }, 0);
        let (mut all_json, mut all_csv, mut counts) = (String::new(), header, [0; 4]);
        for lot in rows.chunks(lot) {
            // In two passes, since writing JSON between searches would push the scene out of the cache.
            let routes: Vec<_> = if is_one_by_one {
                lot.iter().map(find).collect()
            } else {
                lot.par_iter().map(find).collect()
            };
            let answers: Vec<_> = routes.into_par_iter().zip(lot).map(with_json).collect();
            let (mut json, mut table) = (String::new(), String::new());
            for (row, answer) in lot.iter().zip(answers) {
                counts[match answer.as_ref().map(|(route, _)| route.status) {
                    Ok(Status::Solved) => 0,
                    Ok(Status::Unreachable) => 1,
                    Ok(Status::NotFound) => 2,
                    Err(_) => 3,
                }] += 1;
                match answer {
                    Ok((route, line)) => {
                        json.extend(line);
                        table.extend(wants_table.then(|| table_row(row, &route)));
                        let reversals = route
                            .path
                            .as_ref()
                            .and(route.driving.as_ref())
                            .map(|driving| driving.reversals.to_string());
                        let duration = route.trajectory.as_ref().map(|own| own.duration().to_string());
                        untimed += usize::from(route.path.is_some() && !route.is_complete());
                        all_csv.extend(wants_csv.then(|| {
                            csv_line(
                                row,
                                &(csv_row(&route)
                                    + &more(&reversals.unwrap_or_default(), &duration.unwrap_or_default())),
                            )
                        }));
                    }
                    Err(Finding { code, message }) => {
                        progress.suspend(|| tell(&format!("error: {message}")));
                        json += &json_line(
                            row,
                            json!({ "status": "error", "error": message, "code": code, "path": [], "length": null, "keeps_radius": false }),
                        );
                        all_csv += &csv_line(
                            row,
                            &format!("error,,,,,{},false{}", csv_text(&message), more("", "")),
                        );
                    }
                }
            }
            progress.suspend(|| if self.json { outputs.json(&json) } else { print(&table) })?;
            all_json += if are_json.contains(&true) { &json } else { "" };
        }
        progress.finish_and_clear();
        for (output, is_json) in self.output.iter().zip(are_json) {
            outputs::write(output, if is_json { &all_json } else { &all_csv })?;
        }
        let [solved, unreachable, not_found, bad] = counts;
        if !self.json {
            let [prepare, all] =
                [router.seconds(), began.elapsed().as_secs_f64()].map(|seconds| 1e3 * seconds);
            let total = if rows.len() == 1 { "1 query".into() } else { format!("{} queries", rows.len()) };
            let undecided = if not_found > 0 {
                format!("{not_found} not found{}, ", if has_gears { "" } else { " in time" })
            } else {
                String::new()
            };
            let untimed =
                if untimed > 0 { format!(" ({untimed} with no trajectory)") } else { String::new() };
            outputs.summary(&format!(
                "{total}: {solved} solved{untimed}, {unreachable} unreachable, {undecided}{}; {prepare:.1} ms to prepare, {all:.1} ms for the routes\n",
                counted(bad, "error")
            ))?;
        }
        Ok(ExitCode::from(if bad > 0 {
            BAD_INPUT
        } else if unreachable + not_found + untimed > 0 {
            NO_PATH
        } else {
            0
        }))
    }
}

/// As in JSON.
fn status_name(route: &Route) -> &'static str {
    match route.status {
        Status::Solved => "solved",
        Status::NotFound => "not-found",
        Status::Unreachable => "unreachable",
    }
}

fn narrowest(route: &Route) -> Option<f64> {
    route.widths().into_iter().reduce(f64::min)
}

fn json_line(row: &Row, mut answer: serde_json::Value) -> String {
    if let Some(name) = &row.name {
        answer["name"] = name.as_str().into();
    }
    serde_json::to_string(&answer).expect("a value is valid JSON") + "\n"
}

/// `cells` between the row's line and its name.
fn csv_line(row: &Row, cells: &str) -> String {
    let name = row.name.as_deref().map(|name| format!(",{}", csv_text(name))).unwrap_or_default();
    format!("{},{cells}{name}\n", row.line)
}

fn csv_text(text: &str) -> String {
    format!("\"{}\"", text::inert(text).replace('"', "\"\""))
}

fn table_row(row: &Row, route: &Route) -> String {
    let name = row.name.as_deref().filter(|name| !name.is_empty());
    let line = name.map_or(row.line.to_string(), |name| format!("{} ({})", row.line, text::one_line(name)));
    let Some(path) = &route.path else {
        return format!("line {line}: {}. {}\n", status_name(route), route.notes[0]);
    };
    let gate = narrowest(route).map_or("no gate".into(), |width| format!("narrowest {}", brief(width)));
    let lacks = if route.keeps_radius { "" } else { ", DOES NOT KEEP the radius" };
    let time = match &route.trajectory {
        Some(trajectory) => format!(", {} s", brief(trajectory.duration())),
        None => if route.is_complete() { "" } else { ", NO TRAJECTORY" }.to_owned(),
    };
    format!("line {line}: length {}{time}, {gate}{lacks}\n", brief(path.length))
}

fn csv_row(route: &Route) -> String {
    let path = route.path.as_ref();
    let figures =
        [path.map(|path| path.length), route.shortest, narrowest(route), path.map(|path| path.clearance)];
    let figures = figures.map(|figure| figure.map(|figure| figure.to_string()).unwrap_or_default());
    format!("{},{},,{}", status_name(route), figures.join(","), route.keeps_radius)
}

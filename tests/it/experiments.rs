//! `experiment` and `compare`.

use std::collections::BTreeMap;

use ptopp::{ObjectiveKind, Planner, Scene, Settings};

use crate::support::{Folder, assert_close, project_file};

type Row = BTreeMap<String, String>;

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// One trial of each setting.
fn study(name: &str) -> Vec<Row> {
    let folder = Folder::new();
    let ran = folder.succeeds(&format!("experiment {name} --trials 1"));
    assert!(ran.out.contains("paper") && !ran.out.contains("NaN"), "{}", ran.out);
    assert!(folder.read(&format!("results/{name}.md")).starts_with(&ran.out));
    assert!(folder.read(&format!("results/{name}.svg")).contains("<polyline"));
    folder.read_csv(&format!("results/{name}.csv"))
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let folder = Folder::new();
    for name in ["counts", "hops", "cost-evolution", "literal"] {
        let [alone, together] = [1, 3].map(|threads| {
            folder.succeeds(&format!("experiment {name} --trials 1 --seed 5 --threads {threads}"));
            ["csv", "svg", "md"].map(|extension| folder.read(&format!("results/{name}.{extension}")))
        });
        assert!(alone == together, "{name}");
    }
}

#[test]
fn the_counts_obey_eulers_formula() {
    let rows = study("counts");
    assert_eq!(rows.len(), 30 * 3);
    for row in rows {
        assert_eq!(
            number(&row, "cells"),
            number(&row, "ground_gates") - number(&row, "obstacles") + 1.0,
            "{row:?}"
        );
    }
}

#[test]
fn a_second_hop_finds_more() {
    let rows = study("hops");
    let missed = |hops: &str| {
        rows.iter().filter(|row| row["hops"] == hops).map(|row| number(row, "missed")).sum::<f64>()
    };
    assert!(missed("2") <= 2.0 && missed("1") > 20.0);
}

#[test]
fn the_timing_studies_cover_every_setting() {
    for (name, settings) in
        [("detection-time", 2 * 10 * 3), ("planning-time", 2 * 10 * 10), ("sample-time", 2 * 5 * 10)]
    {
        let rows = study(name);
        assert_eq!(rows.len(), settings, "{name}");
        assert!(rows.iter().all(|row| number(row, "milliseconds").is_finite()), "{name}");
    }
}

#[test]
fn only_the_literal_method_overstates_a_width() {
    let rows = study("literal");
    let overstates = |variant: &str| {
        let mut runs = rows.iter().filter(|row| row["variant"] == variant);
        runs.any(|row| number(row, "reported_width") > number(row, "true_width") + 1e-6)
    };
    assert_eq!(["literal", "+ sealed gates", "default"].map(overstates), [true, false, false]);
}

#[test]
fn a_comparison_repeats_single_runs_and_logs_them_for_ompl() {
    let (folder, mut scene) = (Folder::new(), Scene::load(project_file("scenes/two-doors.ron")).unwrap());
    scene.runs =
        [Planner::RrtStar, Planner::PrmStar].map(|planner| Settings::new(planner, ObjectiveKind::Mpw)).into();
    scene.runs.iter_mut().for_each(|run| (run.name, run.samples) = (Some("=1+1\n| x".into()), Some(600)));
    scene.save(folder.path("doors.ron")).unwrap();
    let table = folder.succeeds("compare doors.ron --trials 3 --seed 4 -o trials.csv -o trials.log").out;
    assert_eq!(
        table.lines().filter(|line| line.starts_with("| =1+1 \\| x") && line.contains("3/3")).count(),
        2,
        "{table}"
    );

    let rows = folder.read_csv("trials.csv");
    assert_eq!((rows.len(), &*rows[5]["run"], &*rows[5]["seed"]), (6, "'=1+1 | x (2)", "6"));
    scene.runs[1].seed = 6;
    let length = ptopp::plan(&scene, &scene.runs[1]).unwrap().path.unwrap().length;
    assert_close(number(&rows[5], "length"), length, 0.0);

    let log = folder.read("trials.log");
    assert!(
        log.contains("\nExperiment doors\n")
            && log.contains("\n3 runs per planner\n")
            && log.contains("\n2 planners\n")
    );
    let runs: Vec<Vec<&str>> =
        log.lines().filter(|line| line.ends_with("; ")).map(|line| line.split("; ").collect()).collect();
    assert!(runs.len() == 6 && runs.iter().all(|values| values.len() == 12), "{log}");
    assert_eq!(runs[5][1..4], ["1", "6", &length.to_string()]);
}

#[test]
fn lists_are_crossed_and_bad_requests_are_refused_before_any_work() {
    let folder = Folder::new();
    folder.write("doors.ron", std::fs::read(project_file("scenes/two-doors.ron")).unwrap());
    folder.succeeds(
        "compare doors.ron --planners rrg,cells --objectives length,mpw --trials 1 --parallel -o a.csv",
    );
    let names: Vec<_> = folder.read_csv("a.csv").into_iter().map(|row| row["run"].clone()).collect();
    assert_eq!(names, ["RRG shortest", "RRG MPW", "Cells shortest", "Cells MPW"]);
    let seeds = "version: 1, runs: [(seed: 1), (seed: 2)],";
    folder.write("seeds.ron", folder.read("doors.ron").replace("version: 1,", seeds));
    folder.succeeds("compare seeds.ron --trials 1 -o b.csv");
    assert_eq!(folder.read_csv("b.csv").len(), 1, "runs that differ only in seed are one");
    assert_eq!(folder.run("compare doors.ron --radius 1.5 --trials 2").status, 1);
    folder.refuses("compare doors.ron -o a.txt", &[".csv or .log"]);
    folder.refuses("compare doors.ron -o absent/a.csv", &["folder"]);
    folder.refuses("compare doors.ron --trials 0", &["--trials"]);
    folder.refuses("experiment count", &["counts"]);
    folder.refuses("experiment all -o doors.ron", &["doors.ron"]);
}

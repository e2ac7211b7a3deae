//! Scoring paths that other planners made.

use std::sync::Arc;

use ptopp::{Body, Form, ObjectiveKind, Obstacle, Planner, Position, Scene, Score, Settings};

use crate::support::{Folder, assert_close, assert_refused, json, passages, rect, room};

/// A wall at x = 50 with a door of 4 at y = 22, and one of 20 at y = 80.
fn doors() -> Scene {
    room([rect(49.0, 0.0, 51.0, 20.0), rect(49.0, 24.0, 51.0, 70.0), rect(49.0, 90.0, 51.0, 100.0)])
}

fn score(scene: &Scene, settings: &Settings, corners: &[(f64, f64, f64)]) -> ptopp::Result<Score> {
    let corners: Vec<_> = corners.iter().copied().map(Position::from).collect();
    Score::new(scene, Arc::new(passages(scene)), settings, &corners)
}

#[test]
fn a_plans_own_path_gets_the_plans_own_measures() {
    for (seed, is_spatial) in [(1, false), (2, true)] {
        let mut scene = Scene::paper_world(is_spatial);
        scene.scatter(&ptopp::RandomField::default()).unwrap();
        let mut settings = Settings::default();
        (settings.seed, settings.samples, settings.min_width) = (seed, Some(400), 60.0);
        let plan = ptopp::plan(&scene, &settings).unwrap();
        let path = plan.path.unwrap();
        let score = Score::new(&scene, Arc::new(passages(&scene)), &settings, &path.points).unwrap();
        assert_eq!(
            (&score.path.crossings, score.path.violations, score.gap),
            (&path.crossings, path.violations, plan.gap)
        );
        assert_close(score.path.clearance, path.clearance, 1e-6);
        assert!(score.is_free && score.narrowest == path.narrowest(3));
    }
}

#[test]
fn a_path_that_is_not_free_is_told_so_and_has_no_gap() {
    let mut settings = Settings::new(Planner::Cells, ObjectiveKind::Mpw);
    let through = [(10.0, 22.0, 0.0), (10.0, 22.0, 0.0), (90.0, 22.0, 0.0)];
    let narrow = score(&doors(), &settings, &through).unwrap();
    assert_eq!((narrow.is_free, narrow.narrowest, narrow.path.clearance), (true, vec![4.0], 2.0));
    assert_close(narrow.gap.unwrap().width, 0.8, 1e-12);
    settings.radius = 2.5;
    let cases = [
        (through[1], through[2], "less than the radius"),
        ((10.0, 50.0, 0.0), (90.0, 50.0, 0.0), "enters the solid"),
        ((50.0, 40.0, 0.0), (50.0, 50.0, 0.0), "enters the solid"),
        ((10.0, 50.0, 0.0), (-10.0, 50.0, 0.0), "leaves the scene at (-10, 50)"),
    ];
    for (from, to, words) in cases {
        let score = score(&doors(), &settings, &[from, to]).unwrap();
        assert!(!score.is_free && score.gap.is_none() && score.notes[0].contains(words), "{score:?}");
    }
    assert_refused(score(&doors(), &settings, &through[..1]), &["at least 2"]);
    assert_refused(score(&doors(), &settings, &[through[0], (1.0, 1.0, 1.0)]), &["planar"]);
}

#[test]
fn a_path_under_a_beam_crosses_its_slot() {
    let mut scene =
        room([Obstacle::from_body(Body::new(Form::Box { size: [4.0, 100.0, 40.0] }).at((50.0, 50.0, 30.0)))]);
    scene.altitude = Some((0.0, 50.0));
    let at = |z| score(&scene, &Settings::default(), &[(20.0, 50.0, z), (80.0, 50.0, z)]).unwrap();
    assert_close(at(6.0).narrowest[0], 10.0, 0.2);
    assert_eq!((at(6.0).is_free, at(11.0).is_free), (true, false));
}

#[test]
fn the_command_reads_a_path_as_other_tools_write_it() {
    let folder = Folder::new();
    doors().save(folder.path("doors.ron")).unwrap();
    for table in [
        "10.5 22\n90 22 \n\n",
        "A run\nt;Y (m);X (m)\n0;22;10,5\n1;22;90\n",
        "# x,y,yaw\n10.5,22,0\n90,22,0\n",
    ] {
        folder.write("path.csv", table);
        let answer = json(&folder.succeeds("score doors.ron path.csv --objective mpw --json").out);
        assert_eq!(
            (&answer["length"], &answer["narrowest"], &answer["is_free"]),
            (&79.5.into(), &vec![4.0].into(), &true.into())
        );
    }
    assert!(folder.succeeds("score doors.ron path.csv --objective mpw").out.contains("80.0% narrower"));
    assert_eq!(folder.run("score doors.ron path.csv --radius 3").status, 1);
    for (table, words) in [
        ("0,10,22\n1,90,22\n", "header"),
        ("lat,lon\n1,2\n3,4\n", "columns x, y"),
        ("x,y\n1,2\n3,four\n", "line 3"),
    ] {
        folder.write("path.csv", table);
        folder.refuses("score doors.ron path.csv", &["path.csv", words]);
    }
}

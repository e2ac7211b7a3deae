//! Findings have codes, and settings work the same from flags and from a file.

use ptopp::{FindingCode, Route, RouteSettings, Router, Scene};
use serde_json::Value;

use super::{at, robot, routed, world};
use crate::support::{Folder, json, rect};

/// A wall with a gap of 1 on the straight line, and one of 3 far from it.
fn two_gaps() -> Scene {
    let mut scene = world(20.0, 20.0, [rect(9.0, 0.0, 11.0, 2.0), rect(9.0, 3.0, 11.0, 17.0)]);
    (scene.start, scene.goal) = (Some(at(2.0, 2.5)), Some(at(18.0, 2.5)));
    scene
}

fn codes(route: &Route) -> Vec<FindingCode> {
    route.findings.iter().map(|finding| finding.code).collect()
}

#[test]
fn each_note_has_its_code() {
    let (scene, [start, goal]) = (two_gaps(), [at(2.0, 2.5), at(18.0, 2.5)]);
    let (mut moving, mut closing) = (robot(0.1, 0.0), robot(0.1, 0.0));
    (moving.tolerance, closing.min_width) = (2.0, 4.0);
    for (goal, settings, code) in [
        (goal, robot(0.3, 0.3), FindingCode::TightPlace),
        (goal, robot(1.6, 0.0), FindingCode::RobotTooLarge),
        (goal, closing, FindingCode::BelowMinWidth),
        (at(19.9, 2.5), robot(0.2, 0.0), FindingCode::EndTooNear),
        (at(9.5, 10.0), moving, FindingCode::EndMoved),
    ] {
        assert_eq!(codes(&routed(&scene, start, goal, &settings)), [code]);
    }
    let parted = world(20.0, 20.0, [rect(9.0, 0.0, 11.0, 20.0)]);
    assert_eq!(codes(&routed(&parted, start, goal, &robot(0.1, 0.0))), [FindingCode::CutOff]);
}

#[test]
fn a_refusal_has_a_code_and_the_words_of_the_error() {
    let (router, start) = (Router::new(&two_gaps()).unwrap(), at(2.0, 2.5));
    for (goal, radius, code) in [
        (at(10.0, 10.0), 0.1, FindingCode::EndInSolid),
        (at(30.0, 10.0), 0.1, FindingCode::EndOutside),
        (at(18.0, 10.0), -1.0, FindingCode::InvalidInput),
    ] {
        let refusal = router.try_route(start, &[], goal, &robot(radius, 0.0), None).unwrap_err();
        let error = router.route(start, goal, &robot(radius, 0.0)).unwrap_err();
        assert!(matches!(error, ptopp::Error::Invalid(message) if message == refusal.message));
        assert_eq!(refusal.code, code);
    }
}

#[test]
fn the_json_has_a_finding_for_each_note() {
    let folder = Folder::new();
    folder.write("map.ron", two_gaps().to_ron());
    folder.write("path.csv", "x,y\n2,10\n18,10\n");
    folder.write("trips.csv", "sx,sy,gx,gy\n2,2.5,10,10\n");
    for (line, code) in [
        ("route map.ron --radius 0.3", "tight-place"),
        ("plan map.ron --radius 1.6", "robot-too-large"),
        ("score map.ron path.csv", "path-too-near"),
    ] {
        let whole = json(&folder.run(&format!("{line} --json")).out);
        assert_eq!(whole["findings"], serde_json::json!([{ "code": code, "message": whole["notes"][0] }]));
    }
    assert_eq!(json(&folder.run("route map.ron --queries trips.csv --json").out)["code"], "end-in-solid");
}

#[test]
fn every_setting_does_the_same_from_its_flag_and_from_the_file() {
    let folder = Folder::new();
    let answer = |settings: &Value, flag: &str| {
        let mut scene = two_gaps();
        (scene.goal, scene.route) =
            (Some(at(19.9, 2.5)), Some(serde_json::from_value(settings.clone()).unwrap()));
        folder.write("map.ron", scene.to_ron());
        let mut whole = json(&folder.succeeds(&format!("route map.ron --json {flag}")).out);
        whole["seconds"] = Value::Null;
        whole
    };
    let usual = serde_json::to_value::<RouteSettings>(robot(0.3, 0.3)).unwrap();
    for (field, value) in usual.as_object().unwrap() {
        let (mut changed, flag) = (usual.clone(), format!("--{}", field.replace('_', "-")));
        changed[field] = if value.is_boolean() { true.into() } else { 1.4.into() };
        let by_flag = answer(&usual, &if value.is_boolean() { flag } else { format!("{flag} 1.4") });
        assert_eq!(answer(&changed, ""), by_flag, "{field}");
        assert_ne!(answer(&usual, ""), by_flag, "{field}");
    }
}

#[test]
fn a_wider_way_for_one_stage_is_given_with_the_length_of_the_whole_route() {
    let (router, [start, goal]) = (Router::new(&two_gaps()).unwrap(), [at(2.0, 2.5), at(18.0, 2.5)]);
    let length_in =
        |note: &str| note.split(" long").next().unwrap().rsplit(' ').next().unwrap().parse::<f64>().unwrap();
    let direct = router.route(start, goal, &robot(0.3, 0.3)).unwrap();
    let longer = router.route_via(start, &[goal.into()], at(18.0, 12.5), &robot(0.3, 0.3)).unwrap();
    assert!(longer.notes[0].contains("from the start to the 1st stop makes the route"), "{:?}", longer.notes);
    crate::support::assert_close(length_in(&longer.notes[0]), length_in(&direct.notes[0]) + 10.0, 0.01);
}

//! Vehicles on the command line and in the scene file.

use super::*;
use crate::support::{Folder, json, project_file};

const CART: &str = "--footprint [[-0.4,-0.3],[1,-0.3],[1,0.3],[-0.4,0.3]] --turning-radius 1";

fn with_rooms() -> Folder {
    let folder = Folder::new();
    rooms(0.9).save(folder.path("rooms.ron")).unwrap();
    folder
}

#[test]
fn a_route_has_its_poses_motions_and_gears_and_scores_as_it_says() {
    let folder = with_rooms();
    let line = format!(
        "route rooms.ron {CART} --start 3.7,1 --start-yaw 0 --via 7,3.4@0 --goal 8,1.5 --goal-yaw -90deg --spacing 0.1"
    );
    let answer = json(&folder.succeeds(&format!("{line} --json -o poses.csv -o trip.svg")).out);
    let (poses, rows) = (answer["poses"].as_array().unwrap(), folder.read_csv("poses.csv"));
    assert_eq!(poses[poses.len() - 1], serde_json::json!([8.0, 1.5, -PI / 2.0]));
    assert_eq!(
        (rows.len(), rows[0]["gear"].as_str(), &answer["gears"][0]),
        (poses.len(), "reverse", &"reverse".into())
    );
    assert!(poses.iter().any(|pose| *pose == serde_json::json!([7.0, 3.4, 0.0])));
    let motions = answer["motions"].as_array().unwrap().iter();
    assert_close(
        motions.map(|motion| motion["forward"].as_f64().unwrap().abs()).sum(),
        answer["length"].as_f64().unwrap(),
        1e-9,
    );
    assert!(
        ["swept", "bodies", "reverse", "closest"]
            .iter()
            .all(|id| folder.read("trip.svg").contains(&format!("id=\"{id}\"")))
    );

    let score = json(&folder.succeeds(&format!("score rooms.ron poses.csv {CART} --json")).out);
    assert_eq!((&score["reversals"], &score["is_drivable"]), (&answer["reversals"], &true.into()));
    assert_close(score["clearance"].as_f64().unwrap(), answer["clearance"].as_f64().unwrap(), 1e-6);
    assert_close(score["tightest_turn"].as_f64().unwrap(), 1.0, 1e-6);
    for (flags, said) in [("--forward-only", "reverses"), ("--radius 0.2", "less than the radius")] {
        let ran = folder.run(&format!("score rooms.ron poses.csv {CART} {flags}"));
        assert!(ran.status == 1 && ran.out.contains(said), "{}", ran.out);
    }
}

#[test]
fn a_score_finds_what_lies_between_poses_and_what_a_drive_cannot_do() {
    let folder = with_rooms();
    let cases = [
        ("x,y,yaw\n2,1,0\n8,1,0", "enters the solid"),
        ("x,y,yaw\n2,1,0\n2,1.1,0", "slides sideways"),
        ("x,y,yaw\n1,1,0\n3,3,0", "slides sideways"),
        ("x,y,yaw (deg)\n2,2,0\n2.05,2.002,5", "turns with a radius of 0.57"),
    ];
    // Steps that are each too small to show a fault add up to one.
    let dense = |[x, y, yaw]: Pose| {
        let rows = (0..500)
            .map(f64::from)
            .map(|step| format!("{},{},{}\n", 2.0 + step * x, 2.0 + step * y, step * yaw));
        "x,y,yaw\n".to_owned() + &rows.collect::<String>()
    };
    let (sliding, spinning) = (dense([0.0, 4e-4, 0.0]), dense([0.0, 0.0, 4e-4]));
    folder.write("poses.csv", dense([-4e-4, 0.0, 0.0]));
    assert!(folder.run(&format!("score rooms.ron poses.csv {CART} --forward-only")).out.contains("reverses"));
    for (table, said) in
        cases.into_iter().chain([(&*sliding, "slides sideways"), (&*spinning, "turns with a radius of 0,")])
    {
        folder.write("poses.csv", table);
        let ran = folder.run(&format!("score rooms.ron poses.csv {CART}"));
        assert!(ran.status == 1 && ran.out.contains(said), "{}", ran.out);
    }
    std::fs::copy(project_file("scenes/storeys.ron"), folder.path("storeys.ron")).unwrap();
    folder.write("poses.csv", "x,y,z,yaw\n2,8,0,0\n3,8,0,0\n3,8,3,0");
    assert!(folder.run("score storeys.ron poses.csv --footprint 0.6x0.4").out.contains("is not free"));
    folder.write("poses.csv", "x,y\n2,1\n3,1");
    folder.refuses(&format!("score rooms.ron poses.csv {CART}"), &["column yaw"]);
}

#[test]
fn each_query_may_have_headings() {
    let folder = with_rooms();
    folder.write("trips.csv", "sx,sy,start_yaw (deg),gx,gy,gyaw\n1,1,0,3,1,0\n3,1,0,1,1,0deg\n2,2,,2,4,any\n4.5,1,0,2,2,0\n2,2,north,2,4,0\n");
    assert_eq!(folder.run(&format!("route rooms.ron {CART} --queries trips.csv -o out.csv")).status, 2);
    let rows = folder.read_csv("out.csv");
    for row in &rows[..3] {
        assert_close(row["length"].parse().unwrap(), 2.0, 1e-9);
        assert_eq!(row["reversals"], "0");
    }
    assert!(rows[3]["error"].contains("overlaps") && rows[4]["error"].contains("syaw"));
    let slip = folder.succeeds(&format!("route rooms.ron {CART} --start 2,2 --goal 2,4 --goal-yaw 90"));
    assert!(slip.errors.contains("write 90deg"));
    // A disc has no heading.
    assert!(folder.succeeds("route rooms.ron --queries trips.csv").errors.contains("ignored"));
}

#[test]
fn a_scene_keeps_its_vehicle_and_headings() {
    for name in ["warehouse", "car-park"] {
        let scene = Scene::load(project_file(&format!("scenes/{name}.ron"))).unwrap();
        assert!(scene.to_ron().contains("version: 3") && Scene::from_ron(&scene.to_ron()).unwrap() == scene);
        let [start, goal] = [(scene.start, scene.start_yaw), (scene.goal, scene.goal_yaw)]
            .map(|(at, yaw)| Stop::from(at.unwrap()).facing(yaw.unwrap()));
        let route = drive(
            &scene,
            scene.vehicle.as_ref().unwrap(),
            &[&[start], &scene.stops[..], &[goal]].concat(),
            &scene.route.unwrap(),
        );
        let folder = Folder::new();
        scene.save(folder.path("own.ron")).unwrap();
        assert_eq!(json(&folder.succeeds("route own.ron --json").out)["length"], length(&route));
        assert!(folder.succeeds("plan own.ron --planner cells --json").out.contains("vehicle-ignored"));
        assert!(folder.succeeds("route own.ron --drive omni --goal-yaw any").out.contains("an omni drive"));
    }
    let crossed = "(version: 3, bounds: (min: (0, 0), max: (9, 9)), vehicle: (footprint: [(0, 0), (1, 1), (1, 0), (0, 1)]))";
    crate::support::assert_refused(Scene::from_ron(crossed), &["line 1", "crosses"]);
}

#[test]
fn a_survey_is_written_as_a_picture_a_table_and_json() {
    let folder = with_rooms();
    let ran =
        folder.succeeds("survey rooms.ron --start 2,2 --radius 0.5 -o reach.svg -o doors.csv -o all.json");
    assert!(ran.out.contains("1. 0.9 wide at (5, 3.45)"), "{}", ran.out);
    let (all, rows) = (json(&folder.read("all.json")), folder.read_csv("doors.csv"));
    assert_close(all["area"].as_f64().unwrap(), 3.9 * 5.0, 0.15);
    assert_eq!((rows.len(), rows[0]["opens"].parse::<f64>().ok()), (1, all["doors"][0]["opens"].as_f64()));
    assert!(folder.read("reach.svg").contains("door 1: 0.9 wide"));
    assert!(
        json(&folder.succeeds(&format!("survey rooms.ron --start 2,2 {CART} --json")).out)["resolution"]
            .is_f64()
    );
    folder.refuses("survey rooms.ron --radius 0.5", &["--start"]);
    folder.refuses("survey rooms.ron --start 2,2 -o reach.kml", &[".svg"]);
}

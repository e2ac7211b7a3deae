//! Floors from the shell.

use std::fmt::Write;

use ptopp::{Body, ImportOptions, Opened, Router};

use super::block;
use super::known_answers::{ramp, storeys};
use crate::support::{Folder, assert_close, json};

const ROBOT: &str = "--robot-height 1 --step-height 0.03 --max-slope 20";

fn folder_with(bodies: &[Body]) -> Folder {
    let (folder, mut text) = (Folder::new(), String::new());
    for triangle in bodies.iter().flat_map(Body::triangles) {
        triangle.iter().for_each(|at| writeln!(text, "v {} {} {}", at.x, at.y, at.z).unwrap());
        text += "f -3 -2 -1\n";
    }
    folder.write("level.obj", text);
    folder
}

#[test]
fn a_path_has_two_coordinates_and_heights_and_a_table_has_z_only_off_one_level() {
    let folder = folder_with(&storeys());
    let route = format!("route level.obj {ROBOT} --radius 0.2 --start 2,1");
    let up = json(&folder.succeeds(&format!("{route} --goal 2,5,2.5 --spacing 0.5 --json -o up.csv")).out);
    let count = |key: &str| up[key].as_array().unwrap().len();
    assert_eq!((up["path"][0].as_array().unwrap().len(), count("heights")), (2, count("path")));
    assert_eq!(
        (up["heights"][count("path") - 1].as_f64(), count("pose_heights")),
        (Some(2.5), count("poses"))
    );
    folder.succeeds(&format!("{route} --goal 2,5 -o level.csv"));
    assert!(
        folder.read("up.csv").starts_with("x,y,z,distance")
            && folder.read("level.csv").starts_with("x,y,distance")
    );
    folder.refuses(&format!("{route} --goal 2,5 --origin-lonlat 8,47 -o flight.plan"), &["mission"]);
    folder.refuses(&format!("{route} --goal 16.5,4"), &["goal", "no floor"]);
}

#[test]
fn a_saved_scene_plans_and_scores_as_its_mesh_does() {
    let folder = folder_with(&storeys());
    folder.succeeds(&format!("import level.obj {ROBOT} --start 2,1 --goal 2,5,2.5 -o level.ron"));
    let plan = json(
        &folder
            .succeeds(
                "plan level.ron --planner cells --objective mpw --radius 0.2 --json -o path.csv -o path.svg",
            )
            .out,
    );
    assert_eq!(plan["heights"].as_array().unwrap().last().unwrap(), 2.5);
    let score = json(&folder.succeeds("score level.ron path.csv --objective mpw --radius 0.2 --json").out);
    assert_eq!((&score["is_free"], &score["widths"]), (&true.into(), &plan["widths"]));
    folder.write("jump.csv", "x,y,z\n2,5,0\n3,5,2.5\n");
    assert_eq!(json(&folder.run("score level.ron jump.csv --json").out)["is_free"], false);
    let gates = json(&folder.succeeds("gates level.ron --json").out);
    assert!(gates["gates"].as_array().unwrap().iter().any(|gate| gate["heights"][0] == 2.5));
}

#[test]
fn no_route_gives_what_is_needed_as_a_field_in_a_plan_of_one_level_too() {
    let folder = folder_with(&ramp(24.5, 2.0));
    let ran = folder.run(&format!("route level.obj {ROBOT} --start 2,2 --goal 10,2 --json"));
    assert_eq!((ran.status, json(&ran.out)["needs"]["max_slope"].as_f64()), (1, Some(25.0)));
    let folder =
        folder_with(&[block([0.0, 0.0, -0.2], [12.0, 6.0, 0.0]), block([5.0, 0.0, 0.8], [6.0, 6.0, 3.0])]);
    let ran = folder.run(&format!("route level.obj {ROBOT} --start 2,2 --goal 10,2 --json"));
    assert!(ran.errors.contains("the floor is level"));
    assert_eq!(json(&ran.out)["needs"]["robot_height"], 0.8);
}

#[test]
fn suggested_ends_are_joined_and_on_different_storeys() {
    let folder = folder_with(&storeys());
    let asked = format!("route level.obj {ROBOT} --radius 0.6");
    let errors = folder.run(&asked).errors;
    let route =
        json(&folder.succeeds(&format!("{asked} --json {}", &errors[errors.find("--start").unwrap()..])).out);
    let heights = route["heights"].as_array().unwrap();
    assert!(route["keeps_radius"] == true && heights[0] != heights[heights.len() - 1], "{errors}");
}

#[test]
fn a_floor_is_written_as_a_ros_map_that_gives_the_same_route() {
    let mut bodies = storeys();
    bodies.push(block([6.0, 3.0, 2.5], [6.2, 6.5, 4.0]));
    let folder = folder_with(&bodies);
    folder.succeeds(&format!("import level.obj {ROBOT} --ground-height 2.5 --pixel-size 0.02 -o deck.yaml"));
    let ends = "--radius 0.2 --margin 0 --start 2,4 --goal 10,4 --json";
    let length =
        |file: &str| json(&folder.succeeds(&format!("route {file} {ends}")).out)["length"].as_f64().unwrap();
    let (exact, in_pixels) =
        (length(&format!("level.obj {ROBOT} --ground-height 2.5")), length("deck.yaml --simplify 0"));
    assert!(exact > 9.0 && in_pixels >= exact - 1e-4);
    assert_close(in_pixels, exact, 0.05);
    // Beyond the deck's edge there is no floor, and Nav2 must not take that for unknown space that it may explore.
    folder.refuses("route deck.yaml --unknown-is-free --start 2,4 --goal 2,1", &["goal", "inside"]);
    folder.refuses("import level.obj -o air.yaml", &["--robot-height"]);
    folder.refuses("import deck.yaml -o deck.yml", &["deck.pgm"]);
}

#[test]
fn a_drones_plan_from_an_end_with_no_height_is_over_the_terrain() {
    // A plateau at z = 8, which falls to 0 at one side. The middle of the band is under it.
    let folder = Folder::new();
    folder.write(
        "land.obj",
        "v 0 0 8\nv 0 9 8\nv 12 0 8\nv 12 9 8\nv 20 0 0\nv 20 9 0\nf 1 3 4 2\nf 3 5 6 4\n",
    );
    let plan = json(
        &folder
            .succeeds("plan land.obj --start 2,4 --goal 9,4 --altitude-band 0,12 --planner cells --json")
            .out,
    );
    assert!(plan["path"].as_array().unwrap().iter().all(|corner| corner[2].as_f64() > Some(8.0)), "{plan}");
}

#[test]
fn bodies_in_memory_keep_out_of_zones_on_every_floor() {
    let folder = Folder::new();
    let zone = r#"{"type": "Polygon", "coordinates": [[[7, -1], [8, -1], [8, 9], [7, 9], [7, -1]]]}"#;
    let mut options = ImportOptions::default();
    (options.robot_height, options.max_slope) = (Some(1.0), Some(20.0));
    options.keep_out.push(folder.write("zone.geojson", zone));
    let router = Router::new(&Opened::from_bodies(storeys(), None, &options).unwrap().scene).unwrap();
    for z in [0.0, 2.5] {
        let joins = |x: f64| router.connects((2.0, 6.0, z).into(), (x, 6.0, z).into(), 0.2).unwrap();
        assert_eq!((joins(6.0), joins(10.0)), (true, false));
    }
}

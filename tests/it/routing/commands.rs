//! `ptopp route`, and the files that it reads and writes.

use ptopp::{GeoOrigin, Scene};

use super::world;
use crate::support::{Folder, assert_close, encodings, json, rect};

fn folder_with(scene: &Scene) -> Folder {
    let folder = Folder::new();
    folder.write("map.ron", scene.to_ron());
    folder
}

fn corridor() -> Folder {
    folder_with(&world(8.0, 8.0, [rect(0.0, 1.0, 7.0, 8.0)]))
}

/// A tower, and a low roof west of it.
fn city(longitude: f64) -> Scene {
    let mut scene = world(
        200.0,
        100.0,
        [rect(90.0, 30.0, 110.0, 70.0).with_height(60.0), rect(5.0, 40.0, 25.0, 60.0).with_height(8.0)],
    );
    (scene.altitude, scene.geo_origin) = (Some((15.0, 30.0)), Some(GeoOrigin::new(longitude, 47.0)));
    scene
}

#[test]
fn the_summary_is_in_plain_words() {
    let folder = corridor();
    let point = folder.succeeds("route map.ron --start 0.5,0.5 --goal 7.5,7.5").out;
    assert!(point.starts_with("Route for a point") && point.contains("--radius"), "{point}");
    let robot =
        folder.succeeds("route map.ron --start 0.5,0.5 --goal 7.5,7.5 --radius 0.3 --options -o map.svg").out;
    for words in ["more than the shortest", "a gate 1 wide", "No way is wider", "options"] {
        assert!(robot.contains(words), "{robot}");
    }
    assert!(
        ["id=\"robot\"", "id=\"options\"", "id=\"tight-gates\""]
            .iter()
            .all(|layer| folder.read("map.svg").contains(layer))
    );
    let refused = folder.run("route map.ron --start 0.5,0.5 --goal 7.5,7.5 --radius 0.6");
    assert!(
        refused.status == 1 && refused.out.contains("largest radius that gets through is 0.4999"),
        "{}",
        refused.out
    );
}

#[test]
fn a_long_plan_points_to_route() {
    let folder = folder_with(&world(10.0, 10.0, [rect(2.1, 2.0, 7.9, 7.9)]));
    assert!(
        folder
            .succeeds("plan map.ron --planner cells --start 4.75,1 --goal 5.25,1")
            .out
            .contains("use ptopp route")
    );
    assert!(
        !folder.succeeds("plan map.ron --planner cells --start 4,1 --goal 4.5,1").out.contains("ptopp route")
    );
}

#[test]
fn poses_are_evenly_spaced_between_corners_and_face_along_the_path() {
    let folder = corridor();
    let answer = json(&folder.succeeds("route map.ron --start 0.5,0.5 --goal 7.5,7.5 --radius 0.2 --spacing 0.05 -o poses.csv --json").out);
    let rows = folder.read_csv("poses.csv");
    let value = |row: usize, column: &str| rows[row][column].parse::<f64>().unwrap();
    assert_eq!(rows.len(), answer["poses"].as_array().unwrap().len());
    let steps: Vec<_> =
        (1..rows.len()).map(|row| value(row, "distance") - value(row - 1, "distance")).collect();
    // Only the short sides round the corner are divided more finely.
    let round_corner = 2 * (answer["path"].as_array().unwrap().len() - 3);
    assert!(steps.iter().all(|&step| step <= 0.05));
    assert!(
        steps.iter().filter(|&&step| (step - 0.0499).abs() > 0.0001).count() <= round_corner,
        "{steps:?}"
    );
    assert_close(value(20, "yaw"), 0.0, 0.05);
    assert_close(value(rows.len() - 1, "yaw"), std::f64::consts::FRAC_PI_2, 0.05);
}

#[test]
fn bad_flags_are_named() {
    let (folder, ends) = (corridor(), "route map.ron --start 0.5,0.5 --goal 7.5,7.5");
    for flag in ["--radius", "--margin", "--detour", "--tolerance", "--min-width", "--spacing"] {
        folder.refuses(&format!("{ends} {flag} -1"), &[flag, "-1"]);
        folder.refuses(&format!("{ends} {flag} nan"), &[flag, "NaN"]);
    }
    folder.refuses(&format!("{ends} --spacing 1e-9 -o poses.csv"), &["spacing", "poses"]);
    folder.refuses(&format!("{ends} -o flight.plan"), &["flight.plan", "geo_origin"]);
    folder.refuses("route map.ron --start 0.5,0.5 --goal 3,3", &["goal", "inside", "--tolerance"]);
    folder.refuses("route map.ron --start 0.5,0.5", &["no goal", "--goal"]);
}

#[test]
fn queries_are_read_as_spreadsheets_save_them() {
    let folder = corridor();
    let tables = [
        "sx,sy,gx,gy,radius\n0.5,0.5,7.5,7.5,0.2\n",
        "sep=;\nName;GX;GY;SX;SY;Radius\n\"Küche; Flur\";7,5;7,5;0,5;0,5;0,2\n;;;;;\n",
        "\"0,5\"\t0.5\t7.5\t7.5\t2e-1\t\t\n\n",
        " sx , sy , gx , gy , radius ,\n\"0,5\", 0.5, 7.5, 7.5, 0.2,",
    ];
    let expected =
        json(&folder.succeeds("route map.ron --start 0.5,0.5 --goal 7.5,7.5 --radius 0.2 --json").out);
    for bytes in tables.into_iter().flat_map(encodings) {
        folder.write("trips.csv", bytes);
        assert_eq!(
            json(&folder.succeeds("route map.ron --queries trips.csv --json").out)["path"],
            expected["path"]
        );
    }
}

#[test]
fn a_bad_query_gets_its_error_in_its_line_and_the_rest_go_on() {
    let folder = corridor();
    folder.write("trips.csv", "sx,sy,gx,gy,radius\n1,0.5,2,0.5,\n1,x,2,0.5,0\n\n1,0.5,9,0.5,0\n1,0.5,2\n1,0.5,2,0.5,-1\n1,0.5,2,0.5,0.7\n");
    let ran = folder.run("route map.ron --queries trips.csv --json -o all.csv");
    let answers: Vec<_> = ran.out.lines().map(json).collect();
    assert_eq!((ran.status, answers.len(), folder.read_csv("all.csv").len()), (2, 6, 6));
    assert!(answers[0]["length"] == 1.0 && answers[5]["status"] == "unreachable");
    for (answer, words) in answers[1..].iter().zip([
        "line 3: sy is \"x\"",
        "line 5: the goal (9, 0.5) is outside",
        "line 6: gy is missing",
        "line 7: radius",
    ]) {
        assert!(answer["error"].as_str().unwrap().contains(words), "{answer}");
    }
    for (text, words) in [
        ("", "empty"),
        ("sx,sy,gx,gy\n", "no queries"),
        ("x,y\n1,2\n", "line 1: the header has no column sx"),
        ("1,2,3\n", "3 values"),
    ] {
        folder.write("trips.csv", text);
        folder.refuses("route map.ron --queries trips.csv", &["trips.csv", words]);
    }
}

#[test]
fn a_scenario_is_a_file_of_queries() {
    let folder = Folder::new();
    folder.write("room.map", "type octile\nheight 3\nwidth 4\nmap\n....\n.@@.\n....\n");
    folder.write(
        "trips.scen",
        "version 1\n0\troom.map\t4\t3\t0\t0\t3\t0\t3\n0\troom.map\t4\t3\t0\t0\t0\t2\t2\n",
    );
    let out = folder.succeeds("route room.map --queries trips.scen --json").out;
    assert_eq!(
        out.lines().map(|line| json(line)["length"].as_f64().unwrap()).collect::<Vec<_>>(),
        [3.0, 2.0]
    );
}

#[test]
fn geojson_says_what_its_heights_are_above_and_is_cut_at_the_antimeridian() {
    let folder = folder_with(&city(179.9995));
    folder.succeeds("route map.ron --start 10,10 --goal 190,10 --radius 2 -o route.geojson");
    let feature = &json(&folder.read("route.geojson"))["features"][0];
    assert!(feature["properties"]["heights"].as_str().unwrap().contains("above the ground"));
    let parts = feature["geometry"]["coordinates"].as_array().unwrap();
    assert!(
        parts.len() == 2
            && parts[0][2][0] == 180.0
            && parts[1][0][0] == -180.0
            && parts[0][2][1] == parts[1][0][1]
    );
}

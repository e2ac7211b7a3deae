//! `import`, and what `plan` writes.

use ptopp::{Point, Scene};

use super::{city, ros};
use crate::support::{Folder, assert_close, json, project_file};

fn with_floor() -> Folder {
    let folder = Folder::new();
    folder.write("floor.yaml", ros::YAML);
    folder.write("floor.pgm", ros::floor_pgm());
    folder
}

#[test]
fn an_imported_scene_is_the_map_and_the_notes_go_to_standard_error() {
    let folder = with_floor();
    folder.write("town.geojson", city::town());
    for (map, note) in [("floor.yaml", "4 of 112 pixels are unknown"), ("town.geojson", "have no height")] {
        assert!(folder.succeeds(&format!("import {map} -o scene.ron")).errors.contains(note));
        assert_eq!(Scene::load(folder.path("scene.ron")).unwrap(), Scene::load(folder.path(map)).unwrap());
        assert_eq!(folder.succeeds(&format!("import {map}")).out, folder.read("scene.ron"));
    }
}

#[test]
fn no_output_replaces_an_input_or_takes_a_maps_name() {
    let folder = with_floor();
    folder.refuses("import floor.yaml -o ./floor.yaml", &["overwrite"]);
    folder.refuses("import floor.yaml -o floor.pgm", &["overwrite"]);
    folder.refuses("import floor.yaml -o other.map", &[".ron"]);
    folder.refuses("import floor.yaml -o absent/scene.ron", &["folder"]);
    assert_eq!(folder.read("floor.yaml"), ros::YAML);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn a_map_without_ends_is_offered_a_pair_that_works() {
    let folder = with_floor();
    let asked = folder.run("plan floor.yaml");
    assert_eq!(asked.status, 2);
    folder.succeeds(&format!("plan floor.yaml {}", &asked.errors[asked.errors.find("--start").unwrap()..]));
}

#[test]
fn the_path_and_the_graph_are_written_in_the_maps_frame() {
    let folder = with_floor();
    let query = "plan floor.yaml --simplify 0 --start -1,1.5 --goal 4,1.5 --objective length";
    folder.succeeds(&format!("{query} --planner cells -o path.CSV -o path.json"));
    let rows = folder.read_csv("path.CSV");
    let expected = [(-1.0, 1.5), (1.0, 2.5), (1.5, 2.5), (4.0, 1.5)];
    assert_eq!(rows.len(), expected.len());
    for (row, corner) in rows.iter().zip(expected) {
        assert_close(
            Point::new(row["x"].parse().unwrap(), row["y"].parse().unwrap()).distance(corner.into()),
            0.0,
            1e-5,
        );
    }
    let length = 5f64.sqrt() + 0.5 + 7.25f64.sqrt();
    assert_close(rows[3]["distance"].parse().unwrap(), length, 1e-5);
    assert_close(json(&folder.read("path.json"))["length"].as_f64().unwrap(), length, 1e-5);

    folder.succeeds(&format!("{query} --samples 300 --graph tree.json"));
    let tree = json(&folder.read("tree.json"));
    let vertices: Vec<Point> = serde_json::from_value(tree["vertices"].clone()).unwrap();
    let edges: Vec<[usize; 2]> = serde_json::from_value(tree["edges"].clone()).unwrap();
    assert!(vertices.len() >= 300);
    for (index, vertex) in vertices.iter().enumerate() {
        let is_root = vertex.distance(Point::new(-1.0, 1.5)) < 1e-5;
        assert_eq!(edges.iter().filter(|edge| edge[1] == index).count(), usize::from(!is_root));
    }
    folder.refuses(&format!("{query} -o path.geojson"), &["geo_origin"]);
}

#[test]
fn a_route_through_a_town_comes_back_in_degrees() {
    let folder = Folder::new();
    folder.write("town.geojson", city::town());
    let ends = "--start-lonlat 10.0005,60.0007,2 --goal-lonlat 10.0015,60.0001,5";
    folder.succeeds(&format!("plan town.geojson {ends} --planner cells -o route.geojson -o route.csv"));
    let route = json(&folder.read("route.geojson"));
    let line = &route["features"][0]["geometry"];
    assert_eq!(line["type"], "LineString");
    let points: Vec<[f64; 3]> = serde_json::from_value(line["coordinates"].clone()).unwrap();
    for (found, expected) in
        [(points[0], [10.0005, 60.0007, 2.0]), (points[points.len() - 1], [10.0015, 60.0001, 5.0])]
    {
        (0..3).for_each(|axis| assert_close(found[axis], expected[axis], 1e-10));
    }
    assert_close(folder.read_csv("route.csv")[0]["latitude"].parse().unwrap(), 60.0007, 1e-10);
    folder.refuses("plan town.geojson --start-lonlat 60,10", &["longitude comes first"]);
}

#[test]
fn users_text_stays_text() {
    let (folder, text) = (Folder::new(), "</text><script>\"a\" & b\u{7}\n");
    let mut scene = Scene::load(project_file("scenes/city-block.ron")).unwrap();
    scene.runs = vec![ptopp::Settings::default()];
    (scene.description, scene.obstacles[0].name, scene.runs[0].name) =
        (Some(text.into()), Some(text.into()), Some(text.into()));
    scene.save(folder.path("scene.ron")).unwrap();
    folder.succeeds("plan scene.ron -o a.svg -o a.json -o a.geojson --graph graph.json");
    let drawing = folder.read("a.svg");
    assert_eq!(drawing.matches("&lt;/text&gt;&lt;script&gt;\"a\" &amp; b  ").count(), 3);
    assert!(
        ["obstacles", "gates", "path", "legend"].iter().all(|id| drawing.contains(&format!("id=\"{id}\"")))
    );
    assert_eq!(json(&folder.read("a.json"))["name"], text);
    assert_eq!(json(&folder.read("graph.json"))["name"], text);
    assert_eq!(json(&folder.read("a.geojson"))["features"][0]["properties"]["name"], text);
}

#[test]
fn two_outputs_are_never_one_file_and_a_dash_is_standard_output() {
    let folder = with_floor();
    let query = "floor.yaml --start -1,1.5 --goal 4,1.5 --samples 300";
    std::fs::create_dir(folder.path("sub")).unwrap();
    for twin in ["t.json", "./t.json", "sub/../t.json"] {
        folder.refuses(&format!("plan {query} -o t.json --graph {twin}"), &["same file"]);
    }
    folder.refuses(&format!("plan {query} -o - --graph -"), &["same file"]);
    folder.refuses(&format!("plan {query} --json --graph -"), &["standard output"]);
    folder.refuses("experiment counts -o -", &["folder"]);
    let piped = folder.succeeds(&format!("plan {query} -o -"));
    assert!(
        piped.out.starts_with("x,y,distance\n")
            && piped.errors.contains("solved")
            && !piped.out.contains("solved")
    );
    assert_eq!(json(&folder.succeeds(&format!("plan {query} --json -o -")).out)["status"], "solved");
    assert!(json(&folder.succeeds(&format!("plan {query} --graph -")).out)["edges"].is_array());
    assert!(json(&folder.succeeds("gates floor.yaml -o -").out)["gates"].is_array());
    assert_eq!(folder.succeeds(&format!("compare {query} --trials 2 -o -")).out.lines().count(), 7);
    for line in ["import floor.yaml -o -", "generate -o -"] {
        Scene::from_ron(&folder.succeeds(line).out).unwrap();
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn messages_name_flags_and_the_json_has_the_imports_notes() {
    let folder = with_floor();
    folder.write("town.geojson", city::town());
    folder.refuses("gates floor.yaml --simplify 99", &["--simplify is in metres"]);
    folder.refuses("gates town.geojson --level-height 0", &["--level-height must"]);
    folder.refuses("gates town.geojson --start 0,0,90", &["--altitude-band sets"]);
    // Both ends are far beyond the buildings, and the robot is wider than the usual room beside them.
    let ends = "--start-lonlat 9.99,60.0005 --goal-lonlat 10.01,60.0005 --radius 12 --altitude-band 0,9";
    let ran = folder.succeeds(&format!("plan town.geojson {ends} --planner cells --simplify 1 --json"));
    let notes = json(&ran.out)["notes"].to_string();
    for words in ["as tall as the world (--default-height", "--simplify is for ROS maps only"] {
        assert!(notes.contains(words) && ran.errors.contains(words), "{notes}\n{}", ran.errors);
    }
}

#[test]
fn an_end_in_an_alcove_has_the_room_that_its_pixels_give() {
    let folder = Folder::new();
    folder.write("floor.yaml", ros::YAML.replace("0.5", "0.05").replace("-2.0, 1.0", "0, 0"));
    let is_wall = |x: usize, row: usize| row >= 25 || (row >= 23 && !(4..36).contains(&x));
    folder.write("floor.pgm", ros::pgm(40, 30, |x, row| if is_wall(x, row) { 0 } else { 254 }));
    let query = "plan floor.yaml --planner cells --start 1,1";
    folder.succeeds(&format!("{query} --goal 1,0.5 --radius 0.245"));
    folder.succeeds(&format!("{query} --goal 1,0.26"));
    assert_eq!(folder.run(&format!("{query} --goal 1,0.5 --radius 0.255")).status, 1);
}

#[test]
fn names_steer_no_terminal_and_mark_up_no_table() {
    let (folder, name) = (Folder::new(), "<b>[a](b)\u{1b}[2J\u{9b}\u{202e}\nerror: no");
    let mut scene = Scene::load(project_file("scenes/two-doors.ron")).unwrap();
    scene.runs = vec![
        ptopp::Settings::new(ptopp::Planner::Cells, ptopp::ObjectiveKind::Mpw),
        ptopp::Settings::default(),
    ];
    scene.obstacles.push(crate::support::rect(0.0, 0.0, 0.2, 0.2));
    (scene.obstacles.last_mut().unwrap().name, scene.runs[0].name) = (Some(name.into()), Some(name.into()));
    scene.save(folder.path("scene.ron")).unwrap();
    folder.write("floor.pgm", ros::floor_pgm());
    folder.write("floor.yaml", format!("{}\"\\e[2J\\nerror: no\": 1\n", ros::YAML));
    let lines = [
        "plan scene.ron",
        "plan scene.ron --start 0.1,0.1",
        "compare scene.ron --trials 1",
        "gates floor.yaml",
    ];
    for line in lines {
        let ran = folder.run(line);
        let shown = ran.out + &ran.errors;
        assert!(shown.contains("2J") && !shown.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{shown:?}");
        assert!(!shown.contains("\nerror: no"), "{shown}");
    }
    assert!(folder.succeeds(lines[2]).out.contains("&lt;b&gt;\\[a\\](b)"));
    let printed = folder.succeeds("plan scene.ron --json").out;
    assert!(json(&printed)["name"] == name && !printed.contains('\u{9b}'));
}

#[test]
fn bars_that_cross_in_too_many_corners_are_refused_before_they_are_built() {
    let mut scene = ptopp::Scene::new(ptopp::Bounds::new((0.0, 0.0), (3005.0, 3005.0)));
    for at in (1..=1500).map(|bar| 2.0 * f64::from(bar)) {
        scene.obstacles.extend([
            crate::support::rect(at, 2.0, at + 0.5, 3002.0),
            crate::support::rect(2.0, at, 3002.0, at + 0.5),
        ]);
    }
    crate::support::assert_refused(ptopp::Router::new(&scene), &["cross each other", "limit"]);
}

#[test]
fn reading_any_file_can_be_ended_at_every_stage() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};
    let folder = Folder::new();
    folder.write("floor.pgm", super::ros::floor_pgm());
    let scene = std::fs::read(crate::support::project_file("scenes/floor-plan.ron")).unwrap();
    // Each has fewer chunks than this many chances to stop, so the stages after the reading have them too.
    for (name, text, chances) in [
        ("a.ron", scene, 10),
        ("floor.yaml", super::ros::YAML.into(), 50),
        ("a.geojson", super::city::town().into(), 5),
    ] {
        let (file, asked) = (folder.write(name, text), Arc::new(AtomicUsize::new(0)));
        let is_unwanted = move || asked.fetch_add(1, Ordering::Relaxed) >= chances;
        assert!(ptopp::run_until(is_unwanted, || ptopp::Scene::load(&file)).is_none(), "{name}");
        assert!(ptopp::run_until(|| false, || ptopp::Scene::load(&file)).unwrap().is_ok());
    }
}

#[test]
fn the_readmes_gazebo_world_becomes_a_mission_through_its_door_and_window() {
    let folder = Folder::new();
    folder.write(
        "scenes/hangar.world",
        std::fs::read(crate::support::project_file("scenes/hangar.world")).unwrap(),
    );
    let readme = std::fs::read_to_string(crate::support::project_file("README.md")).unwrap();
    let command =
        readme.lines().find(|line| line.contains("hangar.world")).unwrap().trim_start_matches("ptopp ");
    let route = json(&folder.succeeds(&format!("{command} --json")).out);
    let widths: Vec<_> =
        route["widths"].as_array().unwrap().iter().map(|width| width.as_f64().unwrap()).collect();
    assert!(widths.iter().any(|width| (width - 1.6).abs() < 0.03), "{widths:?}");
    let home = &json(&folder.read("flight.plan"))["mission"]["plannedHomePosition"];
    assert_close(home[0].as_f64().unwrap(), 47.3977, 1e-9);
    assert_close(home[1].as_f64().unwrap(), 8.5456 - 8.0 / 75_490.0, 1e-7);
}

//! Trajectories on the command line and in the scene file. The Python tests hold the bags and TUM files to other readers.

use ptopp::Scene;

use super::*;
use crate::routing::{sky, world};
use crate::support::{Folder, assert_close, json, rect};

const FLIGHT: &str = "route hall.ron --start 1,1 --goal 11,5 --radius 0.2 --max-speed 2 --max-accel 3";

fn with_hall() -> Folder {
    let folder = Folder::new();
    sky(12.0, 6.0, (0.0, 4.0), [rect(5.0, 0.0, 6.0, 5.0)]).save(folder.path("hall.ron")).unwrap();
    world(12.0, 6.0, []).save(folder.path("yard.ron")).unwrap();
    folder
}

#[test]
fn the_json_the_csv_the_tum_file_and_the_polynomials_are_one_flight() {
    let folder = with_hall();
    let ran =
        folder.succeeds(&format!("{FLIGHT} --dt 0.1 --json -o a.csv -o a.tum --polynomials pieces.csv"));
    let (answer, rows, tum) = (json(&ran.out), folder.read_csv("a.csv"), folder.read("a.tum"));
    let (trajectory, number) = (&answer["trajectory"], |value: &serde_json::Value| value.as_f64().unwrap());
    let keys: Vec<_> = trajectory.as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!(
        keys.join(" "),
        "acceleration clearance corridor duration position stops t velocity yaw yaw_rate"
    );
    assert!(
        folder.read("a.csv").starts_with("t,x,y,z,yaw,vx,vy,vz,ax,ay,az,yaw_rate\n")
            && number(&answer["seconds"]["trajectory"]) > 0.0
    );
    assert_eq!(
        (rows.len(), tum.lines().count() - 1),
        (trajectory["t"].as_array().unwrap().len(), rows.len())
    );
    let pieces = folder.read_csv("pieces.csv");
    assert!((2..=31).contains(&pieces.len()));
    for (index, (row, line)) in rows.iter().zip(tum.lines().skip(1)).enumerate() {
        let (cell, pose): (_, Vec<f64>) = (
            |name: &str| row[name].parse::<f64>().unwrap(),
            line.split(' ').map(|own| own.parse().unwrap()).collect(),
        );
        assert_eq!(
            [cell("t"), cell("x"), cell("vy")],
            [&trajectory["t"][index], &trajectory["position"][index][0], &trajectory["velocity"][index][1]]
                .map(number)
        );
        assert_eq!(pose[..4], ["t", "x", "y", "z"].map(cell));
        assert_close(2.0 * pose[6].atan2(pose[7]), cell("yaw"), 1e-12);
        let mut since = cell("t");
        let holding = pieces.iter().find(|piece| {
            let duration: f64 = piece["duration"].parse().unwrap();
            since -= if since > duration + 1e-5 { duration } else { return true };
            false
        });
        for axis in ["x", "y", "z", "yaw"] {
            let term = |power: i32| {
                holding.unwrap()[&format!("{axis}^{power}")].parse::<f64>().unwrap() * since.powi(power)
            };
            assert_close((0..8).map(term).sum(), cell(axis), 1e-4);
        }
    }
}

#[test]
fn polynomials_that_may_not_be_flown_are_refused_and_leave_no_older_ones() {
    let folder = with_hall();
    let line = format!("{FLIGHT} -o a.tum --polynomials pieces.csv");
    folder.succeeds(&line);
    let crashing = folder.run(&format!("{} --start-velocity -2,0,0 --json", line.replace("1,1", "0.5,1,2")));
    assert_eq!((crashing.status, &json(&crashing.out)["trajectory"]), (1, &serde_json::Value::Null));
    assert!(!folder.path("pieces.csv").exists() && !folder.path("a.tum").exists());
    folder.write("mine.csv", "a,b\n");
    folder.refuses(&format!("{} --polynomials mine.csv", FLIGHT.replace("0.2", "0")), &["point"]);
    folder.refuses(&format!("{} --polynomials mine.csv", FLIGHT.replace("hall", "yard")), &["on the ground"]);
    assert_eq!(folder.read("mine.csv"), "a,b\n");

    let stops: String = (0..40).map(|stop| format!(" --via {},{},2", 1 + stop % 3, 1 + stop % 4)).collect();
    let long = json(&folder.succeeds(&format!("{FLIGHT}{stops} --polynomials pieces.csv --json")).out);
    assert_eq!(long["findings"][0]["code"], "too-many-items");
}

#[test]
fn flags_that_make_no_trajectory_are_refused() {
    let folder = with_hall();
    let untimed = "route hall.ron --start 1,1 --goal 11,5";
    for flags in ["--max-speed 2", "--max-jerk 1", "--dt 0.1", "-o a.tum", "--polynomials a.csv", "--timed"] {
        folder.refuses(&format!("{untimed} {flags}"), &["--max-speed and --max-accel"]);
    }
    for (flags, word) in [
        ("--dt 0", "--dt"),
        ("--max-jerk inf", "--max-jerk"),
        ("--dt 1e-8", "states"),
        ("--spacing 1 -o a.csv", "--spacing"),
    ] {
        folder.refuses(&format!("{FLIGHT} {flags}"), &[word]);
    }
    folder.refuses("plan hall.ron --start 1,1,1 --goal 11,5,1 -o a.mcap", &["from a route"]);
}

#[test]
fn a_scene_keeps_its_limits_and_each_query_of_a_file_gets_a_trajectory() {
    let folder = with_hall();
    let text = folder.read("yard.ron").replacen(
        "version: 1,",
        "version: 3, trajectory: (max_speed: 2, max_accel: 3, start_velocity: (1, 0)),",
        1,
    );
    let scene = Scene::from_ron(&text).unwrap();
    assert_eq!(scene.trajectory.unwrap().start_velocity, Some(Position::new(1.0, 0.0, 0.0)));
    assert!(scene.to_ron().contains("version: 3") && Scene::from_ron(&scene.to_ron()).unwrap() == scene);
    crate::support::assert_refused(Scene::from_ron(&text.replace("max_accel: 3,", "")), &["max_accel"]);
    scene.save(folder.path("timed.ron")).unwrap();
    folder.write("trips.csv", "sx,sy,gx,gy\n1,3,11,3\n11.9,3,1,3\n");
    assert_eq!(folder.run("route timed.ron --queries trips.csv --max-speed 1 -o out.csv").status, 1);
    let rows = folder.read_csv("out.csv");
    assert_close(rows[0]["duration"].parse().unwrap(), 10.0 + 1.0 / 6.0, 0.1);
    assert_eq!((rows[1]["status"].as_str(), rows[1]["duration"].as_str()), ("solved", ""));
}

#[test]
fn nav2s_limits_time_a_route_only_on_request_and_the_lower_of_each_pair_counts() {
    let folder = with_hall();
    let smoother = "max_velocity: [0.5, 0, 2], min_velocity: [-0.25, 0, -2], max_accel: [2.5, 0, 3], max_decel: [-1, 0, -3]";
    folder.write(
        "nav2.yaml",
        format!("robot_radius: 0.2\nvelocity_smoother: {{ros__parameters: {{{smoother}}}}}\n"),
    );
    let line = "route yard.ron --start 1,3 --goal 11,3 --robot nav2.yaml --json";
    assert!(json(&folder.succeeds(line).out).get("trajectory").is_none());
    let answer = json(&folder.succeeds(&format!("{line} --timed")).out);
    assert_close(answer["trajectory"]["duration"].as_f64().unwrap(), 10.0 / 0.25 + 0.25, 0.1);
}

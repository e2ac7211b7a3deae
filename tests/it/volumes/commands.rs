//! Volumes on the command line.

use super::two_windows;
use crate::support::{Folder, json};

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("two.ron", two_windows().to_ron());
    folder
}

#[test]
fn gates_are_listed_with_their_rings_and_drawn() {
    let folder = folder();
    let listing = json(&folder.succeeds("gates two.ron --json -o gates.svg").out);
    assert_eq!(listing["resolution"], 0.15);
    assert_eq!(listing["gates"][0]["normal"], json("[1.0, 0.0, 0.0]"));
    assert_eq!(listing["gates"][1]["centre"].as_array().unwrap().len(), 3);
    assert_eq!(listing["cells"][1]["gates"], json("[0, 1]"));
    assert!(folder.read("gates.svg").contains("cut at z = 2"));
    assert!(folder.succeeds("gates two.ron").out.contains("2 gates and 2 free cells"));
}

#[test]
fn flags_for_prisms_are_refused_by_name() {
    let folder = folder();
    for flag in [
        "paper",
        "rule region",
        "detector brute-force",
        "hops 3",
        "ground-only",
        "open-gates",
        "traversal all-gates",
    ] {
        folder.refuses(&format!("plan two.ron --{flag}"), &[flag.split(' ').next().unwrap(), "volume"]);
    }
}

/// A robot that has to go round by the wider window, with a time limit that is too short for that.
fn folder_in_a_hurry() -> Folder {
    let (folder, mut scene, mut robot) = (Folder::new(), two_windows(), super::robot(0.4, 0.0));
    robot.time_limit = Some(1e-9);
    scene.route = Some(robot);
    folder.write("two.ron", scene.to_ron());
    folder
}

#[test]
fn a_route_that_runs_out_of_time_is_not_found() {
    let folder = folder_in_a_hurry();
    let ran = folder.run("route two.ron --radius 0.45 -o route.json -o route.svg");
    assert!(ran.status == 1 && ran.out.starts_with("No route found in time for"), "{}", ran.out);
    let route = json(&folder.read("route.json"));
    assert!(route["status"] == "not-found" && route["findings"][0]["code"] == "out-of-time", "{route}");
    assert!(folder.read("route.svg").contains("no route found in time"));
    folder.succeeds("route two.ron --time-limit inf");
    for bad in ["0", "-1", "nan"] {
        folder.refuses(&format!("route two.ron --time-limit {bad}"), &["--time-limit", "above 0"]);
    }
}

#[test]
fn queries_that_run_out_of_time_are_counted_apart() {
    let folder = folder_in_a_hurry();
    folder.write("trips.csv", "sx,sy,sz,gx,gy,gz\n1.5,3,2,8.5,3,2\n");
    let ran = folder.run("route two.ron --queries trips.csv");
    assert!(ran.status == 1 && ran.out.starts_with("line 2: not-found. "), "{}", ran.out);
    assert!(ran.out.contains("0 solved, 0 unreachable, 1 not found in time, 0 errors"), "{}", ran.out);
    assert_eq!(folder.run("route two.ron --queries trips.csv -o all.csv -o all.jsonl").status, 1);
    assert_eq!(folder.read_csv("all.csv")[0]["status"], "not-found");
    assert_eq!(json(&folder.read("all.jsonl"))["status"], "not-found");
    let ran = folder.succeeds("route two.ron --queries trips.csv --time-limit inf");
    assert!(ran.out.contains("1 solved, 0 unreachable, 0 errors"), "{}", ran.out);
}

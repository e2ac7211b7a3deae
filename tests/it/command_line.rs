//! `plan`, `gates` and `generate`: their JSON, summaries and exit statuses, which programs rely on.

use ptopp::{ObjectiveKind, Planner, Scene, Settings};
use serde_json::{Value, json};

use crate::support::{Folder, assert_close, json, project_file};

/// Its doors are 0.8 and 2.5 wide.
fn with_doors() -> Folder {
    let folder = Folder::new();
    folder.write("doors.ron", std::fs::read(project_file("scenes/two-doors.ron")).unwrap());
    folder
}

#[track_caller]
fn assert_has_keys(object: &Value, keys: &str) {
    keys.split(' ').for_each(|key| assert!(object.get(key).is_some(), "no {key} in {object}"));
}

#[test]
fn the_json_of_a_plan_is_the_librarys_plan_and_has_every_documented_key() {
    let folder = with_doors();
    let answer = json(&folder.succeeds("plan doors.ron --json --planner rrg --objective mpw --refine").out);
    let scene = Scene::load(folder.path("doors.ron")).unwrap();
    let plan = ptopp::plan(&scene, &Settings::new(Planner::Rrg, ObjectiveKind::Mpw)).unwrap();
    let path = plan.path.unwrap();
    assert_eq!(answer["status"], "solved");
    assert_eq!(answer["path"], json!(path.points.iter().map(|at| [at.x, at.y]).collect::<Vec<_>>()));
    assert_eq!((&answer["length"], &answer["widths"]), (&json!(path.length), &json!(path.widths())));
    assert_eq!(answer["samples"], plan.samples);

    assert_has_keys(&answer, "name widest_possible largest_radius notes");
    for path in [&answer, &answer["refined"]] {
        assert_has_keys(path, "path length widths gates violations clearance");
    }
    assert_has_keys(&answer["optimum"], "violations narrowest clearance length");
    assert_has_keys(&answer["gap"], "best_rank violations width length");
    assert_has_keys(&answer["seconds"], "gates plan");
}

#[test]
fn a_plans_gates_are_indices_into_the_listing_of_gates() {
    let folder = with_doors();
    let [plan, listing] =
        ["plan", "gates"].map(|verb| json(&folder.succeeds(&format!("{verb} doors.ron --json")).out));
    let crossed = plan["gates"].as_array().unwrap().iter().map(|index| index.as_u64().unwrap() as usize);
    let widths: Vec<_> = crossed.map(|index| &listing["gates"][index]["width"]).collect();
    assert!(!widths.is_empty());
    assert_eq!(plan["widths"], json!(widths));

    assert_has_keys(&listing, "footprint_cells seconds");
    assert_has_keys(&listing["gates"][0], "a b width bottom top between");
    assert_has_keys(&listing["cells"][0], "area gates virtual_sides");
    let cells = ["cells", "footprint_cells"].map(|kind| listing[kind].as_array().unwrap());
    assert_close(cells.into_iter().flatten().map(|cell| cell["area"].as_f64().unwrap()).sum(), 240.0, 1e-9);
}

#[test]
fn no_path_exits_with_1_and_says_which_kind() {
    let folder = with_doors();
    for (flags, status, words) in [
        ("--samples 1", "not-found", "but 1 sample did not find one"),
        ("--radius 1.3", "unreachable", "The largest radius that fits is 1.249."),
    ] {
        let ran = folder.run(&format!("plan doors.ron {flags} --json"));
        let answer = json(&ran.out);
        assert_eq!((ran.status, &answer["status"]), (1, &json!(status)));
        assert_eq!((&answer["path"], &answer["length"]), (&json!([]), &Value::Null));
        let summary = folder.run(&format!("plan doors.ron {flags}")).out;
        assert!(summary.contains(words), "{summary}");
    }
}

#[test]
fn the_summary_names_the_gates_that_are_too_narrow() {
    let summary = with_doors().succeeds("plan doors.ron --planner cells --min-width 2.6").out;
    assert!(
        summary.contains("2.5 wide at (10, 9.25)") && summary.contains("widest possible is 2.5"),
        "{summary}"
    );
}

#[test]
fn flags_override_the_files_first_run() {
    let folder = with_doors();
    let runs = "version: 1, runs: [(planner: PrmStar, objective: Length, samples: 500)],";
    folder.write("runs.ron", folder.read("doors.ron").replace("version: 1,", runs));
    let answer = json(&folder.succeeds("plan runs.ron --json --objective mpw --goal 3,4").out);
    assert_eq!((&answer["name"], &answer["samples"]), (&json!("PRM* MPW"), &json!(500)));
    assert_eq!(answer["path"].as_array().unwrap().last(), Some(&json!([3.0, 4.0])));
}

#[test]
fn a_seed_generates_one_scene_that_can_be_planned() {
    let folder = Folder::new();
    let generated = |seed: u32| folder.succeeds(&format!("generate --count 25 --seed {seed}")).out;
    folder.succeeds("generate --count 25 --seed 7 -o field.ron");
    assert_eq!(generated(7), folder.read("field.ron"));
    assert_ne!(generated(7), generated(8));
    assert_eq!(Scene::load(folder.path("field.ron")).unwrap().obstacles.len(), 25);
    let answer = json(&folder.succeeds("plan field.ron --json --planner cells").out);
    assert_eq!(answer["path"][0].as_array().unwrap().len(), 3);
}

#[test]
fn bad_requests_exit_with_2_and_name_the_cause() {
    let folder = with_doors();
    folder.refuses("plan absent.ron", &["absent.ron"]);
    folder.refuses("plan doors.ron --start 10,1", &["start", "inside"]);
    folder.refuses("plan doors.ron --goal 99,1", &["goal", "outside"]);
    folder.refuses("plan doors.ron --start 1", &["X,Y"]);
    folder.refuses("plan doors.ron --samples 0", &["samples"]);
    folder.refuses("plan doors.ron --radius -1", &["radius"]);
    folder.refuses("plan doors.ron --step nan", &["step"]);
    folder.refuses("plan doors.ron -o path.txt", &[".csv"]);
    folder.refuses("plan doors.ron --graph doors.ron", &["overwrite"]);
    folder.refuses("plan doors.ron -o path.csv -o absent/path.svg", &["absent/path.svg", "folder"]);
    assert!(!folder.path("path.csv").exists(), "outputs are checked before planning");
    folder.refuses("gates doors.ron --rule region", &["convex"]);
    folder.refuses("generate --count 5000", &["fit"]);
}

#[test]
fn there_are_help_a_version_and_completions() {
    let folder = Folder::new();
    for verb in ["", "plan", "gates", "generate", "import", "compare", "experiment"] {
        assert!(folder.succeeds(&format!("{verb} --help")).out.contains("Examples:"), "{verb}");
    }
    assert_eq!(folder.succeeds("--version").out.trim(), concat!("ptopp ", env!("CARGO_PKG_VERSION")));
    assert!(folder.succeeds("completions bash").out.contains("--min-width"));
}

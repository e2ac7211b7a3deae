//! The RON scene file and the random field.

use ptopp::{
    Bounds, Detector, Form, GeoOrigin, ObjectiveKind, Placement, Planner, Point, Position, RandomField, Rule,
    Scene, Settings, Traversal, Voxels,
};

use crate::support::{Folder, assert_close, assert_refused, encodings, project_file};
use crate::worlds::every_kind;

const CLEAN: &str = "// café
(
    version: 1,
    bounds: (min: (0.0, 0.0), max: (100.0, 60.0)),
    start: (5.0, 5.0),
    goal: (95.0, 55.0),
    obstacles: [
        (name: \"café\", footprint: [(40.0, 20.0), (60.0, 20.0), (50.0, 45.0)]),
    ],
)
";

fn changed(from: &str, to: &str) -> ptopp::Result<Scene> {
    assert!(CLEAN.contains(from));
    Scene::from_ron(&CLEAN.replace(from, to))
}

#[test]
fn the_frozen_version_1_file_opens_whole() {
    let scene = Scene::load(project_file("tests/data/version-1.ron")).unwrap();
    assert_eq!(scene.description.as_deref(), Some("Every field, once."));
    assert_eq!(
        (scene.bounds, scene.altitude),
        (Bounds::new((-50.0, -20.0), (150.5, 100.0)), Some((2.0, 40.0)))
    );
    assert_eq!(scene.geo_origin, Some(GeoOrigin::new(13.4, 52.5)));
    assert_eq!(scene.start, Some(Position::new(-40.0, -10.0, 5.0)));
    assert_eq!(scene.goal, Some(Position::new(140.0, 90.0, 30.0)));

    let [court, turned, cylinder, random @ ..] = &scene.obstacles[..] else { panic!("too few obstacles") };
    assert_eq!((court.name.as_deref(), court.footprint.len(), court.height), (Some("court"), 4, Some(25.0)));
    assert_eq!(court.holes, [[(10.0, 10.0), (20.0, 10.0), (15.0, 20.0)].map(Point::from)]);
    assert_close(turned.footprint[0].distance(Point::new(65.0, 40.0)), 0.0, 1e-12);
    assert_close(cylinder.footprint[0].distance(Point::new(105.0, 25.0)), 0.0, 1e-12);
    assert_eq!((turned.height, cylinder.height, cylinder.footprint.len()), (None, Some(12.5), 4));
    let made: Vec<_> =
        random.iter().map(|one| (one.footprint[0].x, one.footprint[0].y, one.height.unwrap())).collect();
    assert_eq!(
        made,
        [
            (17.2972, 67.77745, 16.87873),
            (98.85002, 60.60917, 17.37712),
            (60.3167, 30.18876, 31.23464),
            (126.38859, 39.04213, 21.43383)
        ],
        "a saved seed changed its meaning"
    );

    let mut all = Settings::new(Planner::PrmStar, ObjectiveKind::LengthMinusWidths);
    (all.name, all.k, all.weight, all.min_width, all.radius) = (Some("all".into()), 2, 4.0, 3.0, 0.5);
    (all.refine, all.samples, all.step, all.k_nearest, all.seed) = (true, Some(500), Some(12.0), true, 9);
    (all.goal_bias, all.gate_bias, all.paper, all.rule) = (Some(0.2), Some(0.3), true, Some(Rule::Disc));
    (all.detector, all.hops, all.ground_only) = (Some(Detector::BruteForce), 3, true);
    (all.open_gates, all.traversal) = (Some(false), Traversal::AllGates);
    assert_eq!((&scene.runs[0], scene.runs.len()), (&all, 7));

    let saved = scene.to_ron();
    assert!(saved.contains(
        "view: (camera: (projection: Side, target: (50.0, 40.0, 10.0), distance: 300.0, yaw: 20.0, pitch: 35.0), \
         layers: [Obstacles, Gates, MidAirGates, Cells, Search, Paths, Labels], slice: 15.0)"
    ));
    assert_eq!(Scene::from_ron(&saved).unwrap(), scene);
}

#[test]
fn the_frozen_version_2_file_opens_whole_and_reads_back() {
    let scene = Scene::load(project_file("tests/data/version-2.ron")).unwrap();
    assert!(scene.is_volume());
    assert_eq!((scene.ground, scene.resolution, scene.altitude), (-1.0, Some(0.25), Some((-0.5, 8.0))));
    let envelopes: Vec<_> = scene
        .obstacles
        .iter()
        .map(|one| (one.footprint[0].x, one.footprint[0].y, one.base.unwrap(), one.height.unwrap()))
        .collect();
    assert_eq!(
        envelopes,
        [
            (5.0, 0.0, 2.25, 3.0),
            (8.0, 2.5, 3.0, 5.0),
            (10.0, 7.5, 1.5, 2.5),
            (14.5, 1.5, 1.5, 4.5),
            (5.0, 7.0, 1.5, 3.5),
            (0.0, 0.0, 1.0, 3.0),
            (15.0, 6.0, 1.0, 2.0),
            (2.5, 8.0, 0.0, 2.0)
        ]
    );
    let blocks = Voxels::new(0.5, vec![[1, 0, 0, 2, 1, 1], [1, 1, 0, 1, 1, 4]]).unwrap();
    assert_eq!(scene.obstacles[7].body().unwrap().form, Form::Voxels(blocks));
    assert!(scene.to_ron().contains("version: 2,"));
    assert_eq!(Scene::from_ron(&scene.to_ron()).unwrap(), scene);
    assert!(Scene::from_ron(CLEAN).unwrap().to_ron().contains("version: 1,"));
}

#[test]
fn the_frozen_version_3_file_reads_back_and_only_a_time_limit_needs_that_version() {
    let mut scene = Scene::load(project_file("tests/data/version-3.ron")).unwrap();
    assert_eq!(scene.route.map(|route| (route.radius, route.time_limit)), Some((0.25, Some(2.5))));
    let robot = scene.ground_robot.take().unwrap();
    assert_eq!([robot.height, robot.step(), robot.slope(), robot.gap()], [1.5, 0.2, 30.0, 0.05]);
    assert_eq!((std::mem::take(&mut scene.bottomless), scene.storey.take()), (true, Some(3.0)));
    let vehicle = scene.vehicle.take().unwrap();
    assert_eq!((vehicle.turning_radius, vehicle.forward_only, vehicle.reverse_cost), (Some(1.5), true, 3.0));
    let yaws = [scene.start_yaw.take(), scene.stops.pop().unwrap().yaw, scene.goal_yaw.take()];
    assert_eq!(yaws, [0.5, 2.0, -1.0].map(Some));
    assert!(scene.to_ron().contains("Reach"));
    scene = Scene::from_ron(&scene.to_ron().replace("[Reach]", "[Paths]")).unwrap();
    for (time_limit, ground, version) in
        [(Some(2.5), 0.0, 3), (Some(f64::INFINITY), -1.0, 3), (None, -1.0, 2), (None, 0.0, 1)]
    {
        scene.route.as_mut().unwrap().time_limit = time_limit;
        (scene.altitude, scene.ground) = (Some((0.0, 5.0)), ground);
        let saved = scene.to_ron();
        assert!(saved.contains(&format!("version: {version},")), "{saved}");
        assert_eq!(saved.contains("time_limit"), version == 3);
        assert_eq!(Scene::from_ron(&saved).unwrap(), scene);
    }
    assert_refused(changed("version: 1,", "version: 3, route: (time_limit: 0),"), &["time_limit", "above 0"]);
}

#[test]
fn a_body_that_is_not_valid_is_named() {
    let with = |obstacle: &str, altitude: &str| {
        Scene::from_ron(&format!(
            "(version: 2, bounds: (min: (0, 0), max: (9, 9)), {altitude} obstacles: [({obstacle})])"
        ))
    };
    let faults = [
        ("box: (centre: (1, 1), size: (1, 1)), base: 3, height: 2", "base"),
        ("box: (centre: (1, 1), size: (1, 1)), base: NaN", "finite"),
        ("box: (centre: (1, 1), size: (1, 1), turn: (5, 0, 0))", "tilt"),
        ("box: (centre: (1, 1, 1), size: (1, 0, 1))", "above 0"),
        ("hull: [(0, 0, 1), (2, 0, 1), (0, 2, 1), (1, 1, 1)]", "flat"),
        ("hull: [(0, 0, 1), (2, 0, 1), (0, 2, 1), (1, 1, NaN)]", "finite"),
        ("hull: []", "at least 4"),
        ("sphere: (centre: (1, 1, 1), radius: -1)", "radius"),
        ("sphere: (centre: (1, 1, 1), radius: 1), height: 3", "its own z"),
        ("capsule: (centre: (1, 1, 1), radius: 1)", "`length`"),
        ("mesh: (vertices: [(0, 0, 0)], triangles: [(0, 0, 1)])", "vertex 1"),
        ("voxels: (side: 1, blocks: [(0, 0, 0, 1, 0, 1)])", "size of 0"),
    ];
    for (obstacle, cause) in faults {
        assert_refused(with(obstacle, "altitude: (0, 5),"), &["obstacle 0", cause]);
    }
    let ball = "sphere: (centre: (1, 1, 1), radius: 1)";
    assert_refused(with(ball, ""), &["obstacle 0", "altitude"]);
    assert_refused(with(ball, "altitude: (0, 5), resolution: 1e-9,"), &["resolution", "limit"]);
    assert_refused(Voxels::from_grid(1.0, [100_000; 3], |_| true), &["limit"]);
}

#[test]
fn any_world_reads_back_to_the_last_bit() {
    for (name, mut scene) in every_kind(3) {
        scene.description = Some("\"quoted\", back\\slash,\nnew line, 道".into());
        scene.runs.push(Settings::default());
        scene.runs[0].name = scene.description.clone();
        let back = Scene::from_ron(&scene.to_ron()).unwrap();
        assert_eq!((&back.obstacles, back.bounds), (&scene.obstacles, scene.bounds), "{name}");
        assert_eq!((back.description, back.runs), (scene.description, scene.runs), "{name}");
    }
}

#[test]
fn an_edited_random_field_is_saved_as_its_obstacles() {
    let mut scene = Scene::load(project_file("scenes/random-field.ron")).unwrap();
    assert!(scene.to_ron().contains("random:"));
    scene.obstacles[3].height = Some(1.0);
    assert_eq!(Scene::from_ron(&scene.to_ron()).unwrap().obstacles, scene.obstacles);
}

#[test]
fn every_example_is_valid() {
    let files: Vec<_> = std::fs::read_dir(project_file("scenes"))
        .unwrap()
        .filter(|file| file.as_ref().unwrap().path().extension().unwrap() == "ron")
        .collect();
    assert!(files.len() >= 5);
    for file in files {
        let scene = Scene::load(file.unwrap().path()).unwrap();
        scene.validate().unwrap();
        assert!(scene.description.is_some() && scene.start.is_some() && scene.goal.is_some());
    }
}

#[test]
fn files_as_people_save_them_give_the_same_scene() {
    let (clean, folder) = (Scene::from_ron(CLEAN).unwrap(), Folder::new());
    for bytes in encodings(CLEAN) {
        assert_eq!(Scene::load(folder.write("my scene.RON", bytes)).unwrap(), clean);
    }
    for (from, to) in
        [(".0", ""), ("\n(", "\nScene("), ("45.0)]", "45.0), (40, 20)]"), ("(5.0, 5.0)", "Some((5, 5))")]
    {
        assert_eq!(changed(from, to).unwrap_or_else(|cause| panic!("{to}: {cause}")), clean);
    }
}

#[test]
fn a_fault_in_the_text_has_its_file_line_and_column() {
    let folder = Folder::new();
    let load = |text: &str| Scene::load(folder.write("bad.ron", text));
    assert_refused(load(&CLEAN.replace("goal:", "gaol:")), &["bad.ron", "line 6, column 5", "gaol", "goal"]);
    assert_refused(load(&CLEAN.replace("footprint", "footprnt")), &["line 8, column 24", "footprnt"]);
    assert_refused(load(&CLEAN.replace("(95.0", "(far")), &["bad.ron", "line 6, column 12"]);
    assert_refused(load(&CLEAN[..CLEAN.len() - 20]), &["bad.ron", "line 8"]);
    assert_refused(load(" \n"), &["bad.ron", "empty"]);
    assert_refused(Scene::load(folder.path("absent.ron")), &["absent.ron"]);
}

#[test]
fn a_newer_version_is_named_before_its_unknown_fields() {
    assert_refused(changed("version: 1,", "version: 4, wind: (3, 4),"), &["version 4", "update"]);
    assert_refused(changed("version: 1,", ""), &["version"]);
}

#[test]
fn what_is_not_valid_is_named() {
    let faults: [(&str, &str, &[&str]); 12] = [
        ("45.0", "NaN", &["obstacle 0 (café)", "finite"]),
        ("45.0", "1e300", &["obstacle 0", "limit"]),
        ("45.0", "20.0", &["obstacle 0", "one line"]),
        (", (50.0, 45.0)", "", &["obstacle 0", "3 different corners"]),
        ("name: \"café\"", "height: -1", &["obstacle 0", "height"]),
        ("name: \"café\"", "box: (centre: (1, 1), size: (1, 1))", &["obstacle 0", "exactly one"]),
        ("(100.0, 60.0)", "(100.0, -60.0)", &["bounds"]),
        ("(5.0, 5.0)", "(5.0, 5.0, 5.0)", &["start", "altitude"]),
        ("start:", "altitude: (0, 9), start:", &["start", "x, y and z"]),
        ("start:", "runs: [(samples: 99999999999)], start:", &["run 0", "samples"]),
        ("start:", "random: (count: 500), start:", &["of 500 random obstacles fit"]),
        ("start:", "random: (count: 99999999999), start:", &["at most"]),
    ];
    for (from, to, words) in faults {
        assert_refused(changed(from, to), words);
    }
}

#[test]
fn an_end_may_be_on_an_obstacle_but_not_in_it() {
    let with_start = |start: &str| changed("(5.0, 5.0)", start).unwrap().validate();
    with_start("(50, 20)").unwrap();
    assert_refused(with_start("(50, 21)"), &["start", "inside obstacle 0 (café)"]);
    assert_refused(with_start("(-1, 21)"), &["start", "outside the bounds"]);
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.ron")).unwrap().set_len(300 << 20).unwrap();
    assert_refused(Scene::load(folder.path("huge.ron")), &["huge.ron", "256 MiB"]);
}

#[test]
fn a_seed_gives_the_same_disjoint_footprints_in_the_plane_and_in_space() {
    for placement in [Placement::Uniform, Placement::Gaussian] {
        let mut field = RandomField::default();
        (field.count, field.placement) = (120, placement);
        let [planar, spatial] = [false, true].map(|spatial| {
            let mut scene = Scene::paper_world(spatial);
            scene.scatter(&field).unwrap();
            scene
        });
        assert_eq!(planar.obstacles.len(), 120);
        assert!(planar.obstacles.iter().zip(&spatial.obstacles).all(|(a, b)| a.footprint == b.footprint));
        spatial.validate().unwrap();
        let mut needs_disjoint = ptopp::Detection::default();
        needs_disjoint.rule = Rule::Segment;
        ptopp::Passages::new(&planar, needs_disjoint).unwrap();
    }
}

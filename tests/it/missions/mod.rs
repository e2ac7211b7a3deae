//! Missions: what an autopilot is told, and when it is told nothing.

mod autopilots;

use ptopp::{Bounds, Format, GeoOrigin, Mission, Obstacle, Position, RouteSettings, Router, Scene};

use crate::support::{Folder, Random, assert_close, assert_refused, assert_saw, json, rect};

pub fn town(band: (f64, f64), obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (200.0, 100.0)));
    (scene.altitude, scene.geo_origin) = (Some(band), Some(GeoOrigin::new(8.0, 47.0)));
    scene.obstacles.extend(obstacles);
    scene
}

/// A tower, and a low roof west of it.
fn folder() -> (Folder, Scene) {
    let tower = rect(90.0, 30.0, 110.0, 70.0).with_height(60.0);
    let (folder, scene) =
        (Folder::new(), town((15.0, 30.0), [tower, rect(5.0, 40.0, 25.0, 60.0).with_height(8.0)]));
    folder.write("map.ron", scene.to_ron());
    (folder, scene)
}

fn mission(scene: &Scene, ends: [[f64; 3]; 2], settings: RouteSettings) -> ptopp::Result<Mission> {
    let (router, [start, goal]) = (Router::new(scene)?, ends.map(|[x, y, z]| Position::new(x, y, z)));
    Mission::new(scene, &router, &router.route(start, goal, &settings)?)
}

/// The items of a `.waypoints` file, after its home row.
pub fn items(text: &str) -> Vec<Vec<f64>> {
    text.lines().skip(2).map(|row| row.split('\t').map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// The least clearance along a line, from samples.
pub fn sampled_room(router: &Router, line: &[Position]) -> f64 {
    let samples = line
        .windows(2)
        .flat_map(|leg| (0..=200).map(|step| leg[0] + (leg[1] - leg[0]) * (f64::from(step) / 200.0)));
    samples.map(|at| router.clearance(at).unwrap()).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_mission_holds_at_few_corners_that_keep_the_margin_and_its_heights_are_above_home() {
    let (folder, scene) = folder();
    let line = "route map.ron --start 15,50,8 --goal 190,50 --radius 2 --margin 1.5 -o m.plan -o m.waypoints -o m.kml";
    let summary = folder.succeeds(line).out;
    assert!(summary.contains("7 m above the take-off") && !summary.contains("Warning"), "{summary}");
    let rows = items(&folder.read("m.waypoints"));
    let column = |column: usize| rows.iter().map(|row| row[column]).collect::<Vec<_>>();
    assert_eq!(column(3), [22.0, 16.0, 16.0, 16.0, 21.0]);
    assert_eq!((column(2), column(4)), (vec![3.0; 5], vec![0.0, 1.0, 1.0, 1.0, 0.0]));
    assert!(column(5)[1..4].iter().all(|radius| (1.49..=1.5).contains(radius)), "{rows:?}");
    assert!(column(7).iter().all(|yaw| yaw.is_nan()) && rows.iter().all(|row| row.len() == 12));
    let position = |row: &Vec<f64>| scene.geo_origin.unwrap().to_local(row[9], row[8]).at(row[10] + 8.0);
    let corners: Vec<_> = rows.iter().map(position).collect();
    assert_close(corners[0].distance(Position::new(15.0, 50.0, 15.0)), 0.0, 1e-3);
    assert_close(corners[4].distance(Position::new(190.0, 50.0, 0.0)), 0.0, 1e-3);
    assert!(sampled_room(&Router::new(&scene).unwrap(), &corners[..4]) > 3.499);

    let plan = json(&folder.read("m.plan"))["mission"].take();
    for (item, row) in plan["items"].as_array().unwrap().iter().zip(&rows) {
        assert!(item["command"] == row[3] && item["params"][3].is_null());
        [0, 1, 4, 5, 6]
            .into_iter()
            .for_each(|at| assert_close(item["params"][at].as_f64().unwrap(), row[4 + at], 1e-3));
    }
    assert!(plan["firmwareType"] == 12 && plan["hoverSpeed"] == 5 && plan["cruiseSpeed"] == 15);
    folder.succeeds(&format!("{line} --autopilot ardupilot"));
    assert_eq!(json(&folder.read("m.plan"))["mission"]["firmwareType"], 3);
    assert!(
        folder.read("m.kml").contains("relativeToGround") && folder.read("m.kml").contains(",8.0000000\n")
    );
    folder.refuses("plan map.ron --start 15,50,20 --goal 190,50,20 -o m.plan", &["route"]);
}

#[test]
fn a_mission_that_is_refused_leaves_no_older_one() {
    let (folder, _) = folder();
    let names = ["m.plan", "m.waypoints", "m.kml"];
    let route = |flags| format!("route map.ron --start 30,10 {flags} -o m.plan -o m.waypoints -o m.kml");
    for (flags, status, words) in [
        ("--goal 190,50", 2, "give the drone's radius"),
        ("--goal 190,50 --radius 40", 1, "no route"),
        ("--goal 100,50 --radius 1", 2, "inside"),
        ("--goal 190,50 --radius 1 --keep-out missing.geojson", 2, "missing.geojson"),
        ("--goal 25.5,50,20 --radius 1", 2, "the landing at (25.5, 50) comes within 0.5 m"),
    ] {
        folder.succeeds(&route("--goal 190,50 --radius 1"));
        let ran = folder.run(&route(flags));
        assert!(ran.status == status && ran.errors.contains(words), "{flags}: {}", ran.errors);
        assert!(names.iter().all(|name| !folder.path(name).exists()), "{flags}");
    }
}

#[test]
fn a_failed_command_removes_the_missions_of_an_earlier_version_and_no_other_programs() {
    let (folder, _) = folder();
    folder.succeeds("route map.ron --start 30,10 --goal 190,50 --radius 1 -o m.plan -o m.waypoints -o m.kml");
    let [plan, waypoints, kml] = ["m.plan", "m.waypoints", "m.kml"].map(|name| folder.read(name));
    let foreign = [
        ("m.plan", "next week's work".to_owned()),
        ("m.plan", plan.replace("\"ptopp\"", "\"QGroundControl\"")),
        ("m.waypoints", waypoints.replace("NaN", "0.00000000")),
        ("m.waypoints", waypoints.clone() + "9\t0\t3\t20\t0\t0\t0\t0\t0\t0\t0\t1\n"),
        ("m.kml", "<kml><Placemark><LineString><coordinates>8,47 8.1,47</coordinates></LineString></Placemark></kml>".into()),
        ("m.kml", kml.replace("<Document>", "<Document><Placemark><name>Survey</name></Placemark>")),
    ];
    for (name, text) in foreign {
        folder.write(name, &text);
        for line in ["typo.ron", "map.ron --start 30,10 --goal 190,50"] {
            folder.refuses(&format!("route {line} -o {name}"), &["ptopp did not write it"]);
            assert_eq!(folder.read(name), text);
        }
    }
    let released = "QGC WPL 110\r\n0\t1\t0\t16\t0\t0\t0\t0\t47.00008995\t8.00039445\t0.000\t1\r\n\
                    1\t0\t3\t22\t0\t0\t0\tNaN\t47.00008995\t8.00039445\t15.000\t1\r\n\
                    2\t0\t3\t16\t1\t1\t0\tNaN\t47.00008995\t8.00039445\t15.000\t1\r\n\
                    3\t0\t3\t21\t0\t0\t0\tNaN\t47.00044976\t8.00249816\t0.000\t1\r\n";
    assert!(Mission::remove(&folder.write("m.waypoints", released)).unwrap());
}

#[test]
fn a_take_off_under_a_start_in_the_air_must_fit_too() {
    let walls = [90.0, 100.6].map(|x| rect(x, 20.0, x + 10.0, 80.0).with_height(15.0));
    let (scene, robot) = (town((20.0, 60.0), walls), RouteSettings::new(1.0));
    assert_refused(mission(&scene, [[100.3, 50.0, 30.0], [190.0, 50.0, 0.0]], robot), &["take-off", "0.3 m"]);
    assert_refused(mission(&scene, [[190.0, 50.0, 0.0], [100.3, 50.0, 30.0]], robot), &["landing", "0.3 m"]);
    let from_roof = mission(&scene, [[95.0, 50.0, 30.0], [190.0, 50.0, 0.0]], robot).unwrap();
    assert_eq!((from_roof.points[0].z, from_roof.highest), (15.0, 15.0));
    assert_refused(from_roof.text(Format::Csv), &[".plan"]);
}

#[test]
fn a_low_flight_and_a_corner_with_no_room_to_spare_are_warned_of() {
    let (scene, ends) = (town((0.0, 30.0), []), [[10.0, 50.0, 0.0], [190.0, 50.0, 0.0]]);
    let low = mission(&scene, ends, RouteSettings::new(1.0)).unwrap();
    assert!(low.notes.len() == 1 && low.notes[0].contains("as low as 2 m"), "{:?}", low.notes);
    let mut bare = RouteSettings::new(1.0);
    bare.margin = Some(0.0);
    let exact = mission(&town((10.0, 30.0), []), ends, bare).unwrap();
    assert!(exact.notes.len() == 1 && exact.notes[0].contains("no room to spare"), "{:?}", exact.notes);
    assert_eq!(items(&exact.text(Format::Waypoints).unwrap())[1][5], 0.01);
}

#[test]
fn any_mission_keeps_its_routes_room_and_height_even_when_it_cuts_its_corners() {
    let (mut random, mut merged) = (Random::new(7), 0);
    for _ in 0..30 {
        let mut block = || {
            let (x, y) = (random.between(30.0, 150.0), random.between(0.0, 80.0));
            rect(x, y, x + random.between(1.0, 20.0), y + random.between(5.0, 50.0))
                .with_height(random.between(8.0, 50.0))
        };
        let scene = town((10.0, 45.0), (0..9).map(|_| block()));
        let (router, mut settings) = (Router::new(&scene).unwrap(), RouteSettings::new(1.0));
        settings.margin = Some(random.between(0.5, 4.0));
        let [start, goal] = [10.0, 190.0].map(|x| Position::new(x, random.between(10.0, 90.0), 0.0));
        let route = router.route(start, goal, &settings).unwrap();
        let Some(path) = &route.path else { continue };
        let mission = Mission::new(&scene, &router, &route).unwrap();
        let waypoints = &mission.points[1..mission.items() - 1];
        let room = sampled_room(&router, waypoints);
        assert!(mission.clearance <= room + 1e-9 && room >= path.clearance.min(settings.clearance()) - 1e-3);
        assert!(mission.highest <= path.points.iter().fold(0.0, |top, point| point.z.max(top)));
        let rows = items(&mission.text(Format::Waypoints).unwrap());
        for (leg, ends) in waypoints.windows(2).zip(rows[1..].windows(2)) {
            let cut = ends[0][5].max(ends[1][5]);
            assert!(ends[0][5] > 0.0 && cut <= settings.margin.unwrap());
            assert!(sampled_room(&router, leg) - cut >= 1.0 - 0.011);
        }
        merged += path.points.len() - mission.items();
    }
    assert_saw(merged, 40, "corners merged");
}

#[test]
fn a_mission_passes_each_stop_in_one_flight_even_when_it_comes_home() {
    let (_, scene) = folder();
    let (router, home) = (Router::new(&scene).unwrap(), Position::new(50.0, 50.0, 0.0));
    // The first is on the arc round the tower, where corners are merged.
    let stops = [ptopp::Stop::new((87.0, 73.0)), Position::new(150.0, 50.0, 25.0).into()];
    let route = router.route_via(home, &stops, home, &RouteSettings::new(2.0)).unwrap();
    let mission = Mission::new(&scene, &router, &route).unwrap();
    assert!(
        route.stops.iter().all(|&stop| mission.points.contains(&route.path.as_ref().unwrap().points[stop]))
    );
    let commands: Vec<_> =
        items(&mission.text(Format::Waypoints).unwrap()).iter().map(|item| item[3]).collect();
    assert!(
        matches!(&commands[..], [22.0, between @ .., 21.0] if between.iter().all(|&command| command == 16.0))
    );
    assert_eq!([mission.points[0], mission.points[mission.items() - 1]], [home; 2]);
}

#[test]
fn in_a_volume_a_mission_moves_out_from_under_a_table_and_its_heights_are_above_that_ground() {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (12.0, 8.0)));
    (scene.ground, scene.altitude, scene.geo_origin) =
        (-5.0, Some((-3.0, 0.0)), Some(GeoOrigin::new(8.0, 47.0)));
    scene.obstacles.push(rect(1.0, 3.0, 3.0, 5.0).with_base(-4.0).with_height(-3.9));
    scene.obstacles.push(Obstacle::from_body(
        ptopp::Body::new(ptopp::Form::Sphere { radius: 1.5 }).at((7.0, 4.2, -3.0)),
    ));
    let (router, start) = (Router::new(&scene).unwrap(), Position::new(2.0, 4.0, -5.0));
    let route = router.route(start, Position::new(11.0, 4.0, -5.0), &RouteSettings::new(0.2)).unwrap();
    let mission = Mission::new(&scene, &router, &route).unwrap();
    let waypoints = &mission.points[1..mission.items() - 1];
    assert!(
        mission.items() <= 10
            && sampled_room(&router, waypoints) >= mission.clearance - 1e-6
            && mission.clearance > 0.35,
        "{mission:?}"
    );
    assert_eq!((mission.points[0], waypoints[0].ground()), (start, start.ground()));
    let rows = items(&mission.text(Format::Waypoints).unwrap());
    assert!(
        (0.2..0.8).contains(&rows[0][10]) && rows[rows.len() - 1][10] == 0.0 && mission.highest >= 2.0,
        "{rows:?}"
    );
    assert!(mission.text(Format::Kml).unwrap().contains(",0.0000000\n"));
}

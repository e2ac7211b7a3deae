//! Routes are written in every format, read back as other programs read them, and measured on the true solid.

use std::collections::BTreeMap;

use ptopp::{Bounds, Form, GeoOrigin, Position, RouteSettings, Scene, Stop};
use serde_json::Value;

use crate::missions::items;
use crate::support::{Folder, Random, assert_close, assert_saw, json, rect, seeds};
use crate::volumes::{block, body, true_room, vector};

/// What a written line may lose of the radius: about the rounding of a scene of this size.
const ROUNDING: f64 = 1e-5;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Plane,
    Prisms,
    Volume,
}

/// A yard of 16 by 10 with a table in the west, walls to wind between, and a start, a goal and stops.
fn yard(kind: Kind, random: &mut Random) -> Scene {
    let mut scene = Scene::new(Bounds::new((-2.0, -5.0), (14.0, 5.0)));
    let mut origin =
        [GeoOrigin::new(0.0, 0.0), GeoOrigin::new(random.between(-170.0, 170.0), 62.0)][random.below(2)];
    origin.heading = [0.0, random.between(0.0, 360.0)][random.below(2)];
    (scene.geo_origin, scene.altitude) =
        (Some(origin), (kind != Kind::Plane).then_some(([0.0, 1.0][random.below(2)], 4.0)));
    let table = rect(-1.5, 2.0, 1.0, 4.5).with_height(1.0);
    scene.obstacles.extend(
        (kind != Kind::Plane).then(|| if kind == Kind::Volume { table.with_base(0.9) } else { table }),
    );
    for _ in 0..7 {
        let [x, y, depth, top] =
            [(2.0, 11.0), (-6.0, 3.0), (1.0, 5.0), (0.3, 5.0)].map(|(low, high)| random.between(low, high));
        scene.obstacles.push(match (kind, random.below(3)) {
            (Kind::Volume, 0) => {
                body(Form::Cylinder { radius: 0.005, length: 9.0 }, (x, y, top), [90.0, 0.0, 9.0 * depth])
            }
            (Kind::Volume, _) => block([x, y, top - 2.0], [x + 0.3, y + depth, top]),
            _ => rect(x, y, x + 0.3, y + depth).with_height(top),
        });
    }
    scene.resolution = (kind == Kind::Volume).then_some(0.2);
    // On the table, just over it, over the ground, and at the origin, which may be at latitude and longitude 0.
    let west = [
        (0.0, 3.0, 1.0),
        (0.0, 3.0, random.between(1.0, 1.8)),
        (0.0, -3.0, random.between(0.0, 1.0)),
        (0.0, 0.0, 0.0),
    ];
    let east =
        Position::new(13.0, random.between(-4.0, 4.0), [0.0, random.between(0.0, 3.0)][random.below(2)]);
    let mut ends = [west[random.below(4)].into(), east]
        .map(|end| if kind == Kind::Plane { end.ground().at(0.0) } else { end });
    ends.rotate_left(random.below(2));
    [scene.start, scene.goal] = ends.map(Some);
    let stops = [Stop::new((12.5, random.between(-4.0, 4.0))), Stop::new((1.2, random.between(-4.0, 0.0)))];
    scene.stops = stops[..random.below(3)].to_vec();
    let mut robot = RouteSettings::new(random.between(0.1, 0.4));
    robot.margin = Some([0.0, random.between(0.0, 0.5)][random.below(2)]);
    scene.route = Some(robot);
    scene
}

/// The least true distance along a line. A robot may be on the ground, or on a surface that the scene's own end lies
/// on: in the column over that, it counts as resting there.
fn least_room(scene: &Scene, line: &[Position], footings: &[Position]) -> f64 {
    let (mut solid, radius) = (scene.clone(), scene.route.unwrap().radius);
    if !scene.is_spatial() {
        solid.ground = f64::NEG_INFINITY;
        solid.obstacles.iter_mut().for_each(|obstacle| obstacle.height = None);
    }
    let room = true_room(&solid);
    let resting = |at: Position| {
        let under = footings.iter().filter(|footing| footing.ground().distance(at.ground()) < 0.03);
        Position { z: under.fold(at.z, |z, footing| z.max(footing.z + radius)), ..at }
    };
    let samples = line.windows(2).flat_map(|leg| {
        let steps = (leg[0].distance(leg[1]) / 0.01).ceil().max(1.0);
        (0..=steps as u32).map(move |step| leg[0] + (leg[1] - leg[0]) * (f64::from(step) / steps))
    });
    samples.map(|at| room(vector(resting(at)))).fold(f64::INFINITY, f64::min)
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// Each line that the files hold, by a name for messages. `home` is the z that a mission's heights are above.
fn read_back(folder: &Folder, scene: &Scene, home: Option<f64>) -> BTreeMap<&'static str, Vec<Position>> {
    let origin = scene.geo_origin.unwrap();
    let z_of = |row: &[f64]| if scene.is_spatial() { row[2] } else { 0.0 };
    let in_metres = |row: Vec<f64>| Position::new(row[0], row[1], z_of(&row));
    let in_degrees = |row: Vec<f64>| origin.to_local(row[0], row[1]).at(z_of(&row));
    let rows = |list: &Value| list.as_array().unwrap().iter().map(numbers).collect::<Vec<_>>().into_iter();
    let columns = |names: [&'static str; 3]| {
        let cells = move |row: BTreeMap<String, String>| {
            names.iter().filter_map(|&name| Some(row.get(name)?.parse().unwrap())).collect()
        };
        folder.read_csv("a.csv").into_iter().map(cells)
    };
    let (answer, features) = (json(&folder.read("a.json")), json(&folder.read("a.geojson")));
    let mut lines = BTreeMap::from([
        ("CSV", columns(["x", "y", "z"]).map(in_metres).collect()),
        ("CSV in degrees", columns(["longitude", "latitude", "z"]).map(in_degrees).collect()),
        ("JSON's path", rows(&answer["path"]).map(in_metres).collect()),
        ("JSON's poses", rows(&answer["poses"]).map(in_metres).collect()),
        ("GeoJSON", rows(&features["features"][0]["geometry"]["coordinates"]).map(in_degrees).collect()),
    ]);
    if folder.path("a.kml").exists() {
        let text = folder.read("a.kml");
        let document = roxmltree::Document::parse(&text).unwrap();
        let places =
            document.descendants().find(|node| node.has_tag_name("coordinates")).unwrap().text().unwrap();
        let place = |word: &str| in_degrees(word.split(',').map(|number| number.parse().unwrap()).collect());
        lines.insert("KML", places.split_whitespace().map(place).collect());
    }
    if let Some(home) = home {
        // Each item is its command, latitude, longitude and altitude. ArduCopter takes a zero for where it is.
        let flown = |items: Vec<[f64; 4]>| {
            let mut line = vec![origin.to_local(items[0][2], items[0][1]).at(home)];
            for [command, latitude, longitude, altitude] in items {
                let here = line[line.len() - 1];
                let is_here = [latitude, longitude].iter().all(|degrees| degrees.abs() < 1e-7);
                let ground = if is_here { here.ground() } else { origin.to_local(longitude, latitude) };
                line.push(ground.at(if command == 16.0 && altitude.abs() < 0.01 {
                    here.z
                } else {
                    home + altitude
                }));
            }
            line
        };
        let planned = |item: &Value| {
            [&item["command"], &item["params"][4], &item["params"][5], &item["params"][6]]
                .map(|number| number.as_f64().unwrap())
        };
        lines.insert(
            "plan",
            flown(
                json(&folder.read("a.plan"))["mission"]["items"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(planned)
                    .collect(),
            ),
        );
        lines.insert(
            "waypoints",
            flown(
                items(&folder.read("a.waypoints"))
                    .iter()
                    .map(|row| [3, 8, 9, 10].map(|at| row[at]))
                    .collect(),
            ),
        );
    }
    lines
}

/// The drawing is a top view, to a hundredth of its unit.
fn assert_drawn(svg: &str, scene: &Scene, path: &[Position]) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let of = |id, name| {
        document.descendants().find(|node| node.attribute("id") == Some(id)).unwrap().attribute(name).unwrap()
    };
    let (Bounds { min, max, .. }, width) = (scene.bounds, of("walls", "width").parse::<f64>().unwrap());
    let scale = (max.x - min.x) / width;
    let corner = |pair: &str| {
        let (x, y) = pair.split_once(' ').unwrap();
        ptopp::Point::new(
            min.x + scale * x.parse::<f64>().unwrap(),
            max.y - scale * y.parse::<f64>().unwrap(),
        )
    };
    let drawn: Vec<_> = of("route", "d")[1..].split('L').map(corner).collect();
    let is_near = |at: ptopp::Point, other: ptopp::Point| at.distance(other) <= 0.01 * scale;
    assert!(drawn.iter().all(|&at| path.iter().any(|point| is_near(at, point.ground()))));
    assert!(path.iter().all(|point| drawn.iter().any(|&at| is_near(at, point.ground()))));
}

#[test]
fn every_file_of_a_route_keeps_its_radius_and_passes_its_stops_at_any_spacing() {
    for kind in [Kind::Plane, Kind::Prisms, Kind::Volume] {
        let [mut safe, mut unsafe_ends, mut missions, mut stops_passed] = [0; 4];
        for seed in seeds(40) {
            let (folder, mut random) = (Folder::new(), Random::new(seed));
            let (scene, spacing) = (yard(kind, &mut random), 10f64.powf(random.between(-1.5, 1.3)));
            let (name, radius) = (format!("{kind:?}, seed {seed}"), scene.route.unwrap().radius);
            folder.write("map.ron", scene.to_ron());
            let flown = if kind == Kind::Plane { "" } else { "-o a.plan -o a.waypoints" };
            let ran = folder.run(&format!(
                "route map.ron --spacing {spacing} -o a.csv -o a.json -o a.geojson -o a.svg -o a.kml {flown}"
            ));
            assert!(folder.path("a.json").exists(), "{name}: {}", ran.errors);
            let (answer, has_mission) = (json(&folder.read("a.json")), folder.path("a.plan").exists());
            let ends = [scene.start.unwrap(), scene.goal.unwrap()];
            let is_over_table = |end: &Position| end.ground() == ptopp::Point::new(0.0, 3.0);
            let below = ends.map(|end| Position { z: f64::from(is_over_table(&end)), ..end });
            let hovers_low = ends.iter().any(|end| is_over_table(end) && end.z > 1.0 && end.z < 1.0 + radius);
            assert!(!hovers_low || answer["keeps_radius"] == false, "{name}");
            if answer["keeps_radius"] == false {
                assert!(!has_mission, "{name}");
                unsafe_ends += usize::from(hovers_low);
                continue;
            }
            let lines = read_back(&folder, &scene, has_mission.then_some(below[0].z));
            for (format, line) in &lines {
                let room = least_room(&scene, line, if scene.is_spatial() { &below } else { &[] });
                assert!(room >= radius - ROUNDING, "{name}: the {format} keeps {room} of {radius}");
                // A mission moves a place that an autopilot would misread.
                let near = if has_mission && ["KML", "plan", "waypoints"].contains(format) {
                    0.026
                } else {
                    ROUNDING
                };
                let mut rest = line.iter();
                for place in [ends[0].ground()]
                    .into_iter()
                    .chain(scene.stops.iter().map(|stop| stop.at))
                    .chain([ends[1].ground()])
                {
                    assert!(
                        rest.any(|at| at.ground().distance(place) <= near),
                        "{name}: the {format} misses {place:?}"
                    );
                }
            }
            for poses in [&lines["CSV"], &lines["JSON's poses"]] {
                let steps: Vec<_> = poses.windows(2).map(|pair| pair[0].distance(pair[1])).collect();
                assert!(steps.iter().all(|&step| step > 0.0 && step <= spacing + 1e-12), "{name}");
                assert_close(steps.iter().sum(), answer["length"].as_f64().unwrap(), 1e-9);
            }
            assert_drawn(&folder.read("a.svg"), &scene, &lines["JSON's path"]);
            (safe, missions, stops_passed) =
                (safe + 1, missions + usize::from(has_mission), stops_passed + scene.stops.len());
        }
        assert_saw(safe, 25, "safe routes");
        assert_saw(stops_passed, 15, "stops");
        if kind != Kind::Plane {
            assert_saw(missions, 20, "missions");
            assert_saw(unsafe_ends, 1, "ends too low over the table");
        }
    }
}

//! Towns whose buildings stand on ground of their own, and parts that can be flown under.

use ptopp::{Format, ImportOptions, Mission, Position, RouteSettings, Router, Scene, Settings, Stop};
use serde_json::{Value, json};

use super::city::{block, collection, feature, import};
use super::{assert_noted, options};
use crate::support::{Random, assert_close, assert_refused, assert_saw};
use crate::trajectories::{any_limits, timed};

fn house(area: [f64; 4], properties: Value) -> Value {
    feature("Polygon", json!([block(area[0], area[1], area[2], area[3])]), properties)
}

fn sloped(band: (f64, f64)) -> ImportOptions {
    options(|options| (options.ground_property, options.altitude_band) = (Some("ground".into()), Some(band)))
}

/// A shed in a valley, and 20 m higher a long wall, 10 m tall. The ground changes at x = -4.
fn hill() -> String {
    let wall = house([0., -30., 2., 30.], json!({"height": 10, "ground": "15 m"}));
    collection(&[house([-9., -1., -8., 1.], json!({"height": 5, "ground": -5})), wall])
}

fn at(scene: &Scene, x: f64, z: f64) -> Position {
    scene.geo_origin.unwrap().to_local(10.0 + x * 1e-4, 60.0).at(z)
}

#[test]
fn a_flight_up_a_hill_clears_the_roof_and_the_ground_and_lands_higher() {
    let opened = import(hill(), &options(|options| options.altitude_band = Some((13.0, 60.0)))).unwrap();
    assert_noted(&opened, "look like its elevation: \"ground\"");
    let mut scene = import(hill(), &sloped((13.0, 60.0))).unwrap().scene;
    let (low, high) = (at(&scene, -7.0, 0.0), at(&scene, 6.0, 0.0));
    scene.make_room(&[low, high], 2.0);
    let scene = Scene::from_ron(&scene.to_ron()).unwrap();
    let (router, drone) = (Router::new(&scene).unwrap(), RouteSettings::new(1.0));
    for (start, goal, rise) in [(low, high, 20.0), (high, low, -20.0)] {
        let route = router.route(start, goal, &drone).unwrap();
        let (points, hill) = (&route.path.as_ref().unwrap().points, f64::max(rise, 0.0));
        assert!(route.keeps_radius && points[0] == start);
        assert_close(points[points.len() - 1].z, rise, 1e-9);
        let mission = Mission::new(&scene, &router, &route).unwrap();
        assert_close(mission.highest, hill + 13.0, 0.01);
        assert!(mission.lowest >= 13.0 - 1e-6 && mission.notes.is_empty(), "{mission:?}");
        assert!(mission.text(Format::Waypoints).unwrap().ends_with(&format!("\t{rise:.7}\t1\n")));
        assert_eq!(mission.text(Format::Kml).unwrap().matches(",0.0000000\n").count(), 2);
        assert_eq!(router.reroute(start, goal, &drone, &route).unwrap().path, route.path);
    }
    let stops = [Stop::from(at(&scene, 4.0, 30.0)), Stop::new(at(&scene, 3.0, 0.0).ground())];
    let route = router.route_via(low, &stops, low, &drone).unwrap();
    let heights: Vec<_> =
        route.stops.iter().map(|&stop| route.path.as_ref().unwrap().points[stop].z).collect();
    assert!(heights[0] == 50.0 && heights[1] >= 33.0, "{heights:?}");
    assert_close(router.surface_at(at(&scene, 1.0, 0.0).ground()).z, 10.0, 1e-9);
    assert_close(router.clearance(at(&scene, 1.0, 12.0)).unwrap(), 2.0, 1e-9);
    assert!(router.connects(low, high, 1.0).unwrap());
}

#[test]
fn the_ceiling_is_above_the_ground_at_the_start() {
    let mut scene = import(hill(), &sloped((5.0, 28.0))).unwrap().scene;
    let (low, high) = (at(&scene, -7.0, 0.0), at(&scene, 6.0, 0.0));
    scene.make_room(&[low, high], 2.0);
    let length = |scene: &Scene, start, goal| {
        Router::new(scene)?
            .route(start, goal, &RouteSettings::new(1.0))
            .map(|route| route.path.unwrap().length)
    };
    // From the valley the wall's top is above the ceiling, and from the hill it is not.
    assert!(length(&scene, low, high).unwrap() > 600.0 && length(&scene, high, low).unwrap() < 150.0);
    scene.altitude = Some((10.0, 28.0));
    assert_refused(length(&scene, low, high), &["20 m above that at the start", "ceiling"]);
    (scene.start, scene.goal) = (Some(at(&scene, -7.0, 15.0)), Some(at(&scene, -6.0, 15.0)));
    assert_refused(ptopp::plan(&scene, &Settings::default()), &["slopes"]);
}

#[test]
fn over_any_hills_a_mission_and_a_trajectory_stay_above_the_floor_and_off_the_buildings() {
    let (mut random, mut flown) = (Random::new(3), 0);
    for _ in 0..12 {
        let mut building = |place: u32| {
            let (x, y) =
                (f64::from(place % 6) * 8.0 + random.between(0.0, 3.0), f64::from(place / 6) * 4.0 - 6.0);
            let properties =
                json!({"height": random.between(4.0, 40.0), "ground": random.between(100.0, 125.0)});
            (
                house([x, y, x + 4.0, y + random.between(1.0, 3.0)], properties.clone()),
                properties["ground"].as_f64().unwrap(),
            )
        };
        let (features, grounds): (Vec<_>, Vec<_>) = (0..18).map(&mut building).unzip();
        let mut scene = import(collection(&features), &sloped((12.0, 70.0))).unwrap().scene;
        let (start, goal) = (at(&scene, -3.0, 0.0), at(&scene, 50.0, 0.0));
        scene.make_room(&[start, goal], 3.0);
        let router = Router::new(&scene).unwrap();
        let route = router.route(start, goal, &RouteSettings::new(1.5)).unwrap();
        let mission = Mission::new(&scene, &router, &route).unwrap();
        // The buildings are upright boxes, so this is their true distance from above.
        let aside = |index: usize, at: Position| {
            let (min, max) = (scene.obstacles[index].footprint[0], scene.obstacles[index].footprint[2]);
            (min.x - at.x).max(at.x - max.x).max(0.0).hypot((min.y - at.y).max(at.y - max.y).max(0.0))
        };
        let ground =
            |at| grounds[(0..18).min_by(|&one, &other| aside(one, at).total_cmp(&aside(other, at))).unwrap()];
        let timed = timed(&router, &route, &any_limits(&mut Random::new(flown as u64), 40.0, true), "");
        let states = timed.trajectory.iter().flat_map(|own| own.drawn_states()).map(|state| state.position);
        let cruise =
            states.filter(|at| [start, goal].iter().all(|end| end.ground().distance(at.ground()) > 1e-6));
        let along = |leg: &[Position]| {
            (0..=100).map(|step| leg[0] + (leg[1] - leg[0]) * (f64::from(step) / 100.0)).collect()
        };
        for places in
            mission.points[1..mission.items() - 1].windows(2).map(along).chain([Vec::from_iter(cruise)])
        {
            for place in places {
                let elevation = ground(start) + place.z;
                assert!(elevation >= ground(place) + 12.0 - 1e-3 && place.z <= 70.0, "{place:?}");
                for (index, feature) in features.iter().enumerate() {
                    let top = grounds[index] + feature["properties"]["height"].as_f64().unwrap();
                    assert!(aside(index, place).hypot((elevation - top).max(0.0)) >= 1.5);
                }
                flown += 1;
            }
        }
        assert_close(mission.points[mission.items() - 1].z, ground(goal) - ground(start), 1e-6);
    }
    assert_saw(flown, 2000, "places");
}

#[test]
fn a_ground_that_is_missing_is_the_neighbours_and_one_that_cannot_apply_is_refused() {
    let town = collection(&[
        house([0., 0., 1., 1.], json!({"height": 10, "ground": 100})),
        house([9., 0., 10., 1.], json!({"height": 10, "ground": 200})),
        house([7., 0., 8., 1.], json!({"height": 10, "ground": -9999})),
    ]);
    let mut in_feet = sloped((10.0, 60.0));
    in_feet.height_unit = Some(ptopp::HeightUnit::Feet);
    let opened = import(&town, &in_feet).unwrap();
    assert_close(opened.scene.obstacles[2].height.unwrap(), 110.0 * 0.3048, 1e-9);
    assert_noted(&opened, "1 of 3 buildings have no ground");
    in_feet.ground_property = Some("grund".into());
    assert_refused(import(&town, &in_feet), &["grund", "\"ground\""]);
    in_feet.fly_under = true;
    assert_refused(import(&town, &in_feet), &["`ground_property` and `fly_under`"]);
}

#[test]
fn a_bridge_is_flown_under_only_on_request() {
    let town = collection(&[
        house([0., -3., 2., 3.], json!({"height": 40, "min_height": 20})),
        house([0., 3., 2., 4.], json!({"building:levels": 12, "building:min_level": 2})),
        house([0., -4., 2., -3.], json!({"height": 5, "min_height": 30})),
    ]);
    let lengths = [false, true].map(|fly_under| {
        let options =
            options(|options| (options.fly_under, options.altitude_band) = (fly_under, Some((5.0, 30.0))));
        let mut opened = import(&town, &options).unwrap();
        assert_noted(
            &opened,
            if fly_under { "1 of 3 buildings give their underside in levels" } else { "`fly_under`" },
        );
        let bases: Vec<_> = opened.scene.obstacles.iter().map(|obstacle| obstacle.base).collect();
        assert_eq!(bases, if fly_under { [Some(20.0), Some(6.0), None] } else { [None; 3] });
        let ends = [-3.0, 5.0].map(|x| at(&opened.scene, x, 10.0));
        opened.scene.make_room(&ends, 2.0);
        Router::new(&opened.scene)
            .unwrap()
            .route(ends[0], ends[1], &RouteSettings::new(1.0))
            .unwrap()
            .path
            .unwrap()
            .length
    });
    assert!(lengths[0] > 100.0 && lengths[1] < 45.0, "{lengths:?}");
}

//! What PX4 and ArduCopter do otherwise than a mission seems to say.

use ptopp::{Bounds, FindingCode, Format, GeoOrigin, Mission, Position, RouteSettings, Router, Stop};

use super::{items, mission, town};
use crate::support::{Folder, assert_close, rect};
use crate::volumes::block;

fn warnings(mission: &Mission, code: FindingCode) -> Vec<&str> {
    mission.findings.iter().filter(|finding| finding.code == code).map(|finding| &*finding.message).collect()
}

#[test]
fn no_waypoint_is_level_with_the_take_off() {
    // From a roof at the band's floor, over a tower, and down to that floor to pass under an overhang.
    let obstacles = [
        rect(0.0, 0.0, 15.0, 100.0).with_height(20.0),
        rect(30.0, 0.0, 40.0, 100.0).with_height(40.0),
        block([100.0, 0.0, 30.0], [200.0, 100.0, 60.0]),
    ];
    let ends = [[8.0, 50.0, 20.0], [110.0, 50.0, 0.0]];
    let flown = mission(&town((20.0, 60.0), obstacles), ends, RouteSettings::new(1.0)).unwrap();
    let rows = items(&flown.text(Format::Waypoints).unwrap());
    assert_eq!(rows[rows.len() - 2][10], 0.025);
    assert!(rows.iter().all(|row| row[10].abs() >= 0.025));
}

#[test]
fn no_waypoint_is_at_latitude_and_longitude_0() {
    let mut scene = town((10.0, 30.0), []);
    (scene.bounds, scene.geo_origin) =
        (Bounds::new((-50.0, -50.0), (50.0, 50.0)), Some(GeoOrigin::new(0.0, 0.0)));
    let (router, [middle, away]) =
        (Router::new(&scene).unwrap(), [0.0, 30.0].map(|x| Position::new(x, 0.0, 0.0)));
    for (stops, goal) in [(vec![], middle), (vec![Stop::new((0.0, 0.0))], away)] {
        let route = router.route_via(away, &stops, goal, &RouteSettings::new(1.0)).unwrap();
        let flown = Mission::new(&scene, &router, &route).unwrap();
        let rows = items(&flown.text(Format::Waypoints).unwrap());
        assert!(rows.iter().all(|row| row[8].abs().max(row[9].abs()) >= 2e-7), "{rows:?}");
        assert_eq!(rows[rows.len() - 1][8..10], rows[rows.len() - 2][8..10]);
        assert!(flown.points.iter().any(|point| point.ground().distance(middle.ground()) < 0.03));
    }
}

#[test]
fn stops_over_the_take_off_are_all_passed() {
    let (scene, home) = (town((10.0, 30.0), []), Position::new(50.0, 50.0, 0.0));
    let (router, stops) = (Router::new(&scene).unwrap(), [15.0, 25.0, 12.0].map(|z| home.ground().at(z)));
    let route = router.route_via(
        home,
        &stops.map(Stop::from),
        Position::new(90.0, 50.0, 0.0),
        &RouteSettings::new(1.0),
    );
    assert_eq!(Mission::new(&scene, &router, &route.unwrap()).unwrap().points[1..4], stops);
}

#[test]
fn too_little_room_above_or_below_for_px4_is_warned_of_with_the_setting_that_fits() {
    let ends = [[10.0, 50.0, 0.0], [190.0, 50.0, 0.0]];
    let with_margin = |obstacle, margin| {
        let mut robot = RouteSettings::new(1.0);
        robot.margin = Some(margin);
        mission(&town((10.0, 30.0), [obstacle]), ends, robot).unwrap()
    };
    let roof = || rect(90.0, 0.0, 110.0, 100.0).with_height(15.0);
    let tight = with_margin(roof(), 0.32);
    assert!(
        matches!(warnings(&tight, FindingCode::VerticalAcceptance)[..], [words] if words.contains("NAV_MC_ALT_RAD to 0.3 or"))
    );
    let under_bridge = with_margin(block([90.0, 0.0, 11.53], [110.0, 100.0, 40.0]), 0.32);
    assert!(
        warnings(&under_bridge, FindingCode::VerticalAcceptance)[0].contains("to 0.5 or"),
        "{:?}",
        under_bridge.notes
    );
    // Beside a wall, a wrong height costs no room.
    for roomy in [with_margin(roof(), 0.81), with_margin(rect(90.0, 30.0, 110.0, 70.0), 0.32)] {
        assert!(warnings(&roomy, FindingCode::VerticalAcceptance).is_empty(), "{:?}", roomy.notes);
    }
}

#[test]
fn too_little_room_for_the_least_take_off_is_warned_of() {
    let ends = [[10.0, 50.0, 0.0], [20.0, 50.0, 0.0]];
    for (roof, ceiling, expected) in [(1.1, 9.0, 2), (2.6, 9.0, 1), (2.8, 9.0, 0), (9.5, 2.0, 1)] {
        let mut scene = town((0.0, ceiling), [block([0.0, 0.0, roof], [30.0, 100.0, 10.0])]);
        scene.bounds = Bounds::new((5.0, 45.0), (25.0, 55.0));
        let flown = mission(&scene, ends, RouteSettings::new(0.2)).unwrap();
        let found = warnings(&flown, FindingCode::LeastTakeOff);
        assert_eq!(found.len(), expected, "{roof}: {found:?}");
        assert!(found.last().is_none_or(|words| words.contains("MIS_TAKEOFF_ALT")));
    }
}

#[test]
fn a_long_leg_is_split_so_that_its_great_circles_stay_on_the_line_that_was_checked() {
    let (mut scene, origin) =
        (town((30.0, 60.0), [rect(0.0, 53.0, 20_000.0, 100.0)]), GeoOrigin::new(10.0, 60.0));
    (scene.bounds, scene.geo_origin) = (Bounds::new((0.0, 0.0), (20_000.0, 100.0)), Some(origin));
    let flown =
        mission(&scene, [[100.0, 50.0, 0.0], [19_900.0, 50.0, 0.0]], RouteSettings::new(1.0)).unwrap();
    let stray = |leg: &[Position]| {
        // Between two places at one latitude, a great circle is furthest north in the middle.
        let [(west, latitude), (east, _)] = [leg[0], leg[1]].map(|end| origin.to_degrees(end.ground()));
        let middle =
            (latitude.to_radians().tan() / ((east - west) / 2.0).to_radians().cos()).atan().to_degrees();
        origin.to_local(west, middle).y - 50.0
    };
    assert_close(stray(&[flown.points[0], flown.points[flown.items() - 1]]), 13.3, 0.1);
    assert!(
        flown.points.windows(2).all(|leg| stray(leg) <= 0.201) && flown.items() < 15,
        "{:?}",
        flown.points
    );
}

#[test]
fn a_world_with_no_place_on_earth_names_the_flag_that_gives_it_one() {
    let folder = Folder::new();
    folder.write("a.obj", "v 0 0 0\nv 0 4 0\nv 0 4 3\nf 1 2 3\n");
    folder.refuses("route a.obj --start -2,2 --goal 2,2 --radius 0.3 -o a.plan", &["--origin-lonlat"]);
}

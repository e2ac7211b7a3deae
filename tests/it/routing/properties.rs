//! What holds for every route. The reference is `plan`, which grows the obstacles by the radius and moves a point.

use ptopp::{ObjectiveKind, Path, Planner, Position, Router, Scene, Settings, Status};

use super::{along, at, least_room, robot, room_at, world};
use crate::support::{Random, rect, valid_route};
use crate::worlds::{anywhere, every_kind};

/// On the grids, 2.5 and 5 tie with the gaps and with the ends' room.
const RADII: [f64; 6] = [0.0, 0.4, 1.3, 2.5, 2.499, 5.0];

fn reference(scene: &Scene, [start, goal]: [Position; 2], radius: f64, min_width: f64) -> Option<Path> {
    let (mut scene, mut run) = (scene.clone(), Settings::new(Planner::Cells, ObjectiveKind::Length));
    (scene.start, scene.goal, run.radius, run.min_width) = (Some(start), Some(goal), radius, min_width);
    ptopp::plan(&scene, &run).unwrap().path.filter(|path| path.violations == 0)
}

/// For each world of one dimension, each radius with two free ends. They have room for it if `must_fit`.
pub fn each_query(
    seeds: u64,
    is_spatial: bool,
    must_fit: bool,
    mut check: impl FnMut(&str, &Scene, &Router, [Position; 2], f64),
) {
    for ((name, scene), seed) in
        every_kind(seeds).zip(0..).filter(|((_, scene), _)| scene.is_spatial() == is_spatial)
    {
        let (router, mut random) = (Router::new(&scene).unwrap(), Random::new(seed));
        for radius in RADII {
            let is_fit = |&end: &Position| match must_fit && radius > 0.0 {
                true => room_at(&scene, end) > radius + 1e-4 && (!is_spatial || end.z > radius),
                false => router.route(end, end, &robot(0.0, 0.0)).is_ok(),
            };
            let mut end = || (0..200).map(|_| anywhere(&name, &scene, &mut random)).find(is_fit);
            if let Some(ends) = end().zip(end()).map(<[_; 2]>::from) {
                check(&format!("{name}, radius {radius}, {ends:?}"), &scene, &router, ends, radius);
            }
        }
    }
}

#[test]
fn a_disc_takes_the_shortest_path_or_none_exists() {
    let (mut solved, mut refused) = (0, 0);
    each_query(12, false, true, |name, scene, router, ends @ [start, goal], radius| {
        let (route, expected) =
            (valid_route(router, start, goal, &robot(radius, 0.0)), reference(scene, ends, radius, 0.0));
        assert_eq!(route.path.is_some(), expected.is_some(), "{name}");
        assert_eq!(router.connects(start, goal, radius).unwrap(), expected.is_some(), "{name}");
        let Some((path, expected)) = route.path.zip(expected) else {
            let largest = route.largest_radius.unwrap_or(0.0);
            assert!(largest == 0.0 || router.connects(start, goal, largest).unwrap(), "{name}");
            assert!(reference(scene, ends, 1.001 * largest, 0.0).is_none(), "{name}");
            return refused += 1;
        };
        for length in [path.length, route.shortest.unwrap()] {
            assert!(
                (length - expected.length).abs() <= 0.005 * expected.length + 1e-3,
                "{name}: {length}, not {}",
                expected.length
            );
        }
        let room = least_room(scene, along(&path.points, 0.2));
        assert!(
            room >= radius - 1e-6 && (path.clearance - room).abs() < 0.11,
            "{name}: {room}, said to be {}",
            path.clearance
        );
        assert_eq!((path.points[0], path.points[path.points.len() - 1]), (start, goal));
        solved += 1;
    });
    assert!(solved > 200 && refused > 30, "{solved} solved, {refused} refused");
}

#[test]
fn down_the_long_streets_of_a_grid_no_shorter_way_is_missed() {
    let mut random = Random::new(1);
    // Some racks are missing, and some jut into a street.
    let rack = |index: u32| {
        let (x, y) = (f64::from(3 * (index % 14) + 1), f64::from(3 * (index / 14) + 1));
        let depth = [0.0, 2.3, 2.7].get(random.below(30)).copied().unwrap_or(2.0);
        (depth > 0.0).then(|| rect(x, y, x + 2.0, y + depth))
    };
    let scene = world(43.0, 43.0, (0..14 * 14).filter_map(rack).collect::<Vec<_>>());
    let prepared = Router::new(&scene).unwrap();
    // An edited router has no lists of sight lines, so it looks down each street.
    let edited = prepared.updated(&scene.obstacles[..1], &[0]).unwrap();
    for radius in [0.0, 0.1, 0.2, 0.45].repeat(5) {
        let mut junction = || 3.0 * random.below(15) as f64 + 0.5;
        let ends = [(); 2].map(|()| at(junction(), junction()));
        let expected = reference(&scene, ends, radius, 0.0).unwrap().length;
        let [ours, theirs] = [&prepared, &edited]
            .map(|router| router.route(ends[0], ends[1], &robot(radius, 0.0)).unwrap().shortest.unwrap());
        assert!((ours - theirs).abs() < 1e-4, "{ends:?}, {radius}: {ours} and {theirs}");
        assert!(
            (0.995 * expected..expected + 1e-4).contains(&ours),
            "{ends:?}, {radius}: {ours}, not {expected}"
        );
    }
}

#[test]
fn the_detour_buys_the_widest_option_and_the_margin_is_kept() {
    let (mut roomy, mut tight, mut margins) = (0, 0, [0.7, 2.5, 6.0, 1.2, 15.0].into_iter().cycle());
    each_query(10, false, true, |name, scene, router, ends @ [start, goal], radius| {
        let mut settings = robot(radius, margins.next().unwrap());
        settings.options = true;
        let (route, wanted) = (valid_route(router, start, goal, &settings), settings.clearance());
        let Some((path, shortest)) = route.path.as_ref().zip(route.shortest) else { return };
        let bought = |slack: f64| {
            let within = route.options.iter().filter(|option| option.length <= slack * 1.3 * shortest);
            within
                .map(|option| option.narrowest.unwrap_or(f64::INFINITY))
                .fold(0.0, f64::max)
                .min(2.0 * wanted)
        };
        let narrowest = path.widths().into_iter().fold(2.0 * wanted, f64::min);
        assert!(
            (bought(0.999) - 1e-6..=bought(1.001) + 1e-6).contains(&narrowest) || start == goal,
            "{name}: {narrowest}"
        );
        let possible = (narrowest / 2.0).min(room_at(scene, start)).min(room_at(scene, goal));
        let room = least_room(scene, along(&path.points, 0.2));
        assert!(room >= (0.98 * possible).max(radius) - 1e-6, "{name}, {settings:?}: {room} of {possible}");
        if room_at(scene, start).min(room_at(scene, goal)) > wanted + 1e-3
            && route.tight_places().count() == 0
        {
            let plump = reference(scene, ends, wanted, 0.0);
            assert!(plump.is_none_or(|plump| path.length <= 1.03 * plump.length + 1e-6), "{name}");
            roomy += 1;
        }
        tight += usize::from(route.tight_places().count() > 0);
    });
    assert!(roomy > 30 && tight > 30, "{roomy} roomy, {tight} tight");
}

#[test]
fn each_option_is_the_shortest_way_that_is_wider_than_the_one_before() {
    let mut compared = 0;
    each_query(3, false, true, |name, scene, router, ends @ [start, goal], radius| {
        let mut settings = robot(radius, 0.0);
        settings.options = true;
        let mut min_width = 0.0;
        for option in valid_route(router, start, goal, &settings).options {
            let expected = reference(scene, ends, radius, min_width).unwrap_or_else(|| panic!("{name}"));
            assert!((option.length - expected.length).abs() <= 0.005 * expected.length + 1e-3, "{name}");
            (settings.min_width, settings.options) = (option.narrowest.unwrap_or(1e6), false);
            let taken = valid_route(router, start, goal, &settings).path.unwrap();
            assert!((taken.length - option.length).abs() <= 0.003 * option.length + 1e-3, "{name}");
            min_width = option.narrowest.unwrap_or(f64::INFINITY) + 1e-4;
            compared += 1;
        }
        assert!(min_width.is_infinite() || reference(scene, ends, radius, min_width).is_none(), "{name}");
    });
    assert!(compared > 100, "{compared}");
}

#[test]
fn a_cramped_end_is_left_without_coming_nearer() {
    let mut escapes = 0;
    for is_spatial in [false, true] {
        each_query(8, is_spatial, false, |name, scene, router, [start, goal], radius| {
            let route = valid_route(router, start, goal, &robot(radius, 0.5));
            let Some(path) = route.path else { return assert!(!route.notes.is_empty()) };
            let rooms = [start, goal].map(|end| room_at(scene, end));
            for position in along(&path.points, 0.1) {
                let near = [start, goal]
                    .into_iter()
                    .zip(rooms)
                    .filter(|(end, _)| end.ground().distance(position.ground()) <= 17.0 * radius);
                let least = near.fold(radius, |least, (_, room)| least.min(room));
                assert!(room_at(scene, position) >= least - 1e-6, "{name}: at {position:?}");
            }
            assert_eq!((path.points[0], path.points[path.points.len() - 1]), (start, goal));
            escapes += usize::from(route.notes.iter().any(|note| note.contains("comes no nearer")));
        });
    }
    assert!(escapes > 60, "{escapes}");
}

#[test]
fn no_place_that_fits_is_nearer_than_the_nearest_fit() {
    let mut moved = 0;
    for ((name, scene), seed) in every_kind(6).zip(0..).filter(|((_, scene), _)| !scene.is_spatial()) {
        let (router, mut random) = (Router::new(&scene).unwrap(), Random::new(seed));
        for radius in RADII.into_iter().skip(1) {
            let from = anywhere(&name, &scene, &mut random);
            assert!(
                (router.clearance(from).unwrap() - room_at(&scene, from).max(0.0)).abs() < 1e-6,
                "{name}"
            );
            let found = router.nearest_fit(from, radius).unwrap().unwrap();
            assert!(room_at(&scene, found) >= radius - 1e-6, "{name}");
            let distance = found.distance(from);
            for _ in 0..300 {
                let [x, y] = [(); 2].map(|()| random.between(-distance, distance));
                let other = from + Position::new(x, y, 0.0);
                assert!(
                    other.distance(from) >= distance - 1e-4 || room_at(&scene, other) < radius + 1e-6,
                    "{name}"
                );
            }
            moved += usize::from(distance > 0.0);
        }
    }
    assert!(moved > 30, "{moved}");
}

#[test]
fn a_ball_flies_wherever_one_can_and_keeps_its_room() {
    let (mut flown, mut margins) = (0, [0.0, 0.7, 2.5, 0.0, 6.0].into_iter().cycle());
    each_query(8, true, true, |name, scene, router, ends @ [start, goal], radius| {
        let settings = robot(radius, margins.next().unwrap());
        let route = valid_route(router, start, goal, &settings);
        let expected = reference(scene, ends, radius, 0.0);
        assert!(route.status == Status::Solved || expected.is_none(), "{name}");
        assert_eq!(router.connects(start, goal, radius).unwrap(), route.status == Status::Solved, "{name}");
        let Some(path) = &route.path else { return };
        let positions = along(&path.points, 0.2);
        let room = least_room(scene, positions.iter().copied());
        let possible = route.widths().into_iter().fold(2.0 * settings.clearance(), f64::min) / 2.0;
        let possible = possible.min(room_at(scene, start)).min(room_at(scene, goal));
        assert!(room >= (0.98 * possible).max(radius) - 1e-6, "{name}, {settings:?}: {room} of {possible}");
        assert!(
            positions
                .iter()
                .all(|position| (radius - 1e-6..=scene.altitude.unwrap().1).contains(&position.z)),
            "{name}"
        );
        if let Some(expected) = expected.filter(|_| settings.clearance() == 0.0) {
            assert!(path.length <= 1.001 * expected.length + 1e-3, "{name}");
        }
        flown += 1;
    });
    assert!(flown > 150, "{flown}");
}

//! What only the inside can tell: that a route is true to itself, and how much work a search takes.

use super::{Route, Router};
use crate::geometry::frame::Frame;
use crate::geometry::random::Random;
use crate::search::tangents::STEPS;
use crate::{Bounds, Obstacle, Point, Position, RouteSettings, Scene};

fn rect(x: f64, y: f64, width: f64, depth: f64) -> Obstacle {
    Obstacle::new(Bounds::new((x, y), (x + width, y + depth)).corners())
}

fn world(width: f64, depth: f64, obstacles: impl Iterator<Item = Obstacle>) -> Scene {
    Scene { obstacles: obstacles.collect(), ..Scene::new(Bounds::new((0.0, 0.0), (width, depth))) }
}

/// The route between two ends, and the steps that it took to search and to check for collisions.
fn counted(router: &Router, [start, goal]: [Position; 2], settings: RouteSettings) -> (Route, [usize; 2]) {
    STEPS.set([0; 2]);
    let route = router.route(start, goal, &settings).unwrap();
    route.assert_valid(router);
    (route, STEPS.get())
}

/// The steps from corner to corner.
fn steps_across(scene: &Scene, z: f64) -> usize {
    let inner = scene.bounds.grown(-0.5);
    let (route, steps) =
        counted(&Router::new(scene).unwrap(), [inner.min.at(z), inner.max.at(z)], RouteSettings::new(0.2));
    assert!(route.keeps_radius && route.notes.is_empty(), "{:?}", route.notes);
    steps.iter().sum()
}

fn blocks(side: u32) -> impl Iterator<Item = Obstacle> {
    (0..side * side).map(move |index| {
        rect(f64::from(3 * (index % side) + 1), f64::from(3 * (index / side) + 1), 2.0, 2.0)
    })
}

fn steps_among_racks(side: u32) -> usize {
    let width = f64::from(3 * side + 1);
    steps_across(&world(width, width, blocks(side)), 0.0)
}

#[test]
fn the_work_in_a_hall_grows_with_its_bays() {
    let [few, many] = [400, 4000].map(|count| {
        let stalls = (0..count)
            .map(|index| rect(f64::from(3 * (index / 2) + 2), f64::from(15 * (index % 2)), 0.2, 5.0));
        steps_across(&world(1.5 * f64::from(count) + 3.0, 20.0, stalls), 0.0)
    });
    assert!(many < 15 * few, "{few} steps, and then {many}");
}

#[test]
fn the_work_for_each_rack_is_bounded() {
    for side in [20, 63] {
        let steps = steps_among_racks(side);
        assert!(steps < 600 * (side * side) as usize, "{steps} steps among {side} x {side}");
    }
}

/// Among racks the work grows faster than their number, since ever more paths tie with the shortest. Four times the
/// racks take 6.3 times the steps. A search that lets each corner look down whole streets takes over 9 times.
#[test]
fn the_work_among_racks_grows_more_slowly_than_their_streets() {
    let [few, many] = [50, 100].map(steps_among_racks);
    assert!(few < 500 * 50 * 50 && many < 7 * few, "{few} steps, and then {many}");
}

#[test]
fn the_work_over_equal_blocks_is_bounded() {
    let town = world(97.0, 97.0, blocks(32).map(|block| block.with_height(6.0)));
    let steps = steps_across(&Scene { altitude: Some((0.5, 8.0)), ..town }, 1.0);
    assert!(steps < 3_000_000, "{steps}");
}

#[test]
fn the_tree_of_faces_agrees_with_a_flood() {
    let (router, mut random) = (Router::new(&world(25.0, 25.0, blocks(8))).unwrap(), Random::new(1));
    let (navmesh, mut clear) = (router.passages().prisms().unwrap().navmesh(), 0);
    for _ in 0..1000 {
        let street = 3.0 * random.below(9) as f64;
        let leg = [(); 2].map(|()| Point::new(random.between((0.0, 25.0)), street + random.unit()));
        let (leg, reach) =
            ([leg[0], leg[1] + Point::new(0.0, random.below(5) as f64 / 4.0)], 0.3 * random.unit());
        let is_clear = navmesh.clearance(leg, 0.0, reach) >= reach;
        assert_eq!(navmesh.has_face_near(&Frame::new(leg), reach), !is_clear, "{leg:?}, {reach}");
        clear += usize::from(is_clear);
    }
    assert!((100..900).contains(&clear), "{clear}");
}

#[test]
fn landmarks_shorten_the_search_in_a_building_and_change_no_length() {
    let mut random = Random::new(1);
    let mut walls = Vec::new();
    for (x, y) in (1..256).map(|room| (f64::from(room % 16 * 30), f64::from(room / 16 * 30))) {
        let [east, north] =
            [(); 2].map(|()| (random.between((4.0, 20.0)), [0.5, 4.0, 5.0, 6.0][random.below(4)]));
        walls.extend([rect(x, y, east.0, 1.0), rect(x + east.0 + east.1, y, 30.0 - east.0 - east.1, 1.0)]);
        walls.extend([
            rect(x, y, 1.0, north.0),
            rect(x, y + north.0 + north.1, 1.0, 30.0 - north.0 - north.1),
        ]);
    }
    let (router, mut steps) = (Router::new(&world(480.0, 480.0, walls.into_iter())).unwrap(), [[0; 2]; 2]);
    // A router that has been edited does without landmarks.
    let without = router.updated(&[rect(60.2, 60.2, 0.5, 0.5)], &[]).unwrap();
    for _ in 0..30 {
        let room = |random: &mut Random| Point::new(random.below(16) as f64, random.below(16) as f64) * 30.0;
        let ends = [(); 2].map(|()| (room(&mut random) + Point::new(9.3, 17.1)).at(0.0));
        let [ours, theirs] =
            [&router, &without].map(|router| counted(router, ends, RouteSettings::bare(1.0)));
        assert!((ours.0.shortest.unwrap_or_default() - theirs.0.shortest.unwrap_or_default()).abs() < 1e-4);
        for (sum, own) in steps.iter_mut().zip([ours.1, theirs.1]) {
            *sum = [sum[0] + own[0], sum[1] + own[1]];
        }
    }
    // Landmarks gain less in the checks, since the tangents of the path itself must be checked either way.
    let [[search, checks], [search_without, checks_without]] = steps;
    assert!(5 * search < search_without, "{steps:?}");
    assert!(3 * (search + checks) < search_without + checks_without, "{steps:?}");
}

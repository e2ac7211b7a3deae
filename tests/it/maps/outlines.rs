//! Simplified outlines free no pixel, and refuse nothing that the pixels allow.

use ptopp::{ImportOptions, ObjectiveKind, OccupancyGrid, Opened, Point, Position, Scene, Status};

use super::ros::{YAML, import, pgm, unsimplified};
use super::{exact, is_free};
use crate::support::{Random, assert_close, assert_saw, passages};

#[test]
fn a_ragged_slanted_corridor_has_few_gates() {
    let is_open =
        |x: usize, row: usize| (2 * row).abs_diff(x + 60) < 40 + 2 * usize::from(x.is_multiple_of(3));
    let image = pgm(200, 160, |x, row| if is_open(x, row) { 254 } else { 0 });
    let gates = |opened: Opened| passages(&opened.scene).gates().len();
    assert!(gates(unsimplified(YAML, &image)) > 100);
    let simplified = gates(import(YAML, &image, &ImportOptions::default()).unwrap());
    assert!(simplified <= 8, "{simplified} gates");
}

#[test]
fn simplifying_frees_no_pixel_moves_little_and_closes_no_way() {
    const SIDE: usize = 40;
    let yaml = YAML.replace("0.5", "1").replace("-2.0, 1.0", "0, 0");
    let mut ways = 0;
    for seed in 0..30 {
        let mut random = Random::new(seed);
        let discs: Vec<_> = (0..14)
            .map(|_| {
                (Point::new(random.between(0.0, 40.0), random.between(0.0, 40.0)), random.between(1.0, 6.0))
            })
            .collect();
        let centre = |at: usize| Point::new((at % SIDE) as f64 + 0.5, (SIDE - at / SIDE) as f64 - 0.5);
        let blocked: Vec<bool> = (0..SIDE * SIDE)
            .map(|at| {
                discs
                    .iter()
                    .any(|&(middle, radius)| middle.distance(centre(at)) < radius + random.between(0.0, 1.5))
            })
            .collect();
        let image = pgm(SIDE, SIDE, |x, row| if blocked[row * SIDE + x] { 0 } else { 254 });
        let (traced, simple) = (
            unsimplified(&yaml, &image).scene,
            import(&yaml, &image, &ImportOptions::default()).unwrap().scene,
        );
        let room = |point: Point| {
            let to_pixel = |at| {
                let gap = centre(at) - point;
                (gap.x.abs() - 0.5).max(0.0).hypot((gap.y.abs() - 0.5).max(0.0))
            };
            let to_frame = point.x.min(point.y).min(40.0 - point.x).min(40.0 - point.y);
            (0..SIDE * SIDE).filter(|&at| blocked[at]).map(to_pixel).fold(to_frame, f64::min)
        };
        let mut roomy = Vec::new();
        for point in (0..400).map(|_| Point::new(random.between(0.0, 40.0), random.between(0.0, 40.0))) {
            let room = room(point);
            assert!(if is_free(&simple, point) { room > 0.0 } else { room <= 2.0 }, "seed {seed}: {point:?}");
            roomy.extend((room > 2.0).then_some((point.x, point.y)));
        }
        for ends in roomy.chunks_exact(2).take(4) {
            let [before, after] =
                [&traced, &simple].map(|scene| exact(scene, ObjectiveKind::Mpw, [ends[0], ends[1]]));
            assert_eq!(after.status, before.status, "seed {seed}: {ends:?}");
            ways += usize::from(before.status == Status::Solved);
        }
    }
    assert_saw(ways, 80, "open ways");
}

#[test]
fn a_door_keeps_its_width_down_to_one_pixel() {
    for door in [1, 2, 5] {
        let is_wall =
            |x: usize, row: usize| (x + row / 3).abs_diff(25) <= 1 && !(15..15 + door).contains(&row);
        let image = pgm(40, 30, |x, row| if is_wall(x, row) { 0 } else { 254 });
        let scene = import(YAML, &image, &ImportOptions::default()).unwrap().scene;
        let plan = exact(&scene, ObjectiveKind::Mpw, [(1.0, 8.0), (15.0, 8.0)]);
        assert_eq!(plan.status, Status::Solved);
        assert_close(plan.path.unwrap().narrowest(1)[0], 0.5 * door as f64, 1e-9);
    }
}

/// Slanted, ragged walls and blobs, in a grid of unit cells.
pub fn ragged_floor(random: &mut Random) -> Scene {
    const SIDE: usize = 48;
    let mut cells = vec![0; SIDE * SIDE];
    for _ in 0..12 {
        let from = Point::new(random.between(0.0, 48.0), random.between(0.0, 48.0));
        let along = Point::new(random.between(-0.5, 0.5), random.between(-0.5, 0.5));
        for step in 0..60 {
            let at = from
                + along * f64::from(step)
                + Point::new(random.between(0.0, 2.0), random.between(0.0, 2.0));
            if (0.0..48.0).contains(&at.x) && (0.0..48.0).contains(&at.y) {
                cells[at.y as usize * SIDE + at.x as usize] = 100;
            }
        }
    }
    OccupancyGrid::new(SIDE, cells, 1.0).open(&ImportOptions::default()).unwrap().scene
}

/// The largest radius that gets from one end to the other, or 0.
fn largest_radius(scene: &Scene, ends: [Position; 2]) -> f64 {
    let mut scene = scene.clone();
    [scene.start, scene.goal] = ends.map(Some);
    let plan = ptopp::plan(&scene, &ptopp::Settings::new(ptopp::Planner::Cells, ObjectiveKind::Mpw)).unwrap();
    let Some(path) = plan.path else { return 0.0 };
    let room = ends.map(|end| clearance(&scene, end.ground()));
    path.narrowest(1).pop().map_or(f64::INFINITY, |width| width / 2.0).min(room[0]).min(room[1])
}

fn clearance(scene: &Scene, point: Point) -> f64 {
    let rings =
        scene.obstacles.iter().flat_map(|obstacle| obstacle.holes.iter().chain([&obstacle.footprint]));
    let to_side = |(&from, &to): (&Point, &Point)| {
        let (along, toward) = (to - from, point - from);
        let share = (along.x * toward.x + along.y * toward.y) / from.distance(to).powi(2);
        point.distance(from + along * share.clamp(0.0, 1.0))
    };
    rings
        .flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)))
        .map(to_side)
        .fold(f64::INFINITY, f64::min)
}

#[test]
fn between_ends_that_room_is_made_for_every_radius_that_fits_the_pixels_fits() {
    let corners = |scene: &Scene| {
        let rings =
            scene.obstacles.iter().flat_map(|obstacle| obstacle.holes.iter().chain([&obstacle.footprint]));
        rings.map(Vec::len).sum::<usize>()
    };
    let (mut connected, mut rescued, mut traced, mut kept) = (0, 0, 0, 0);
    for seed in 0..25 {
        let mut random = Random::new(seed);
        let usual = ragged_floor(&mut random);
        let pixels = usual.unsimplified().unwrap();
        let anywhere =
            std::iter::repeat_with(|| Point::new(random.between(0.0, 48.0), random.between(0.0, 48.0)));
        let free: Vec<_> =
            anywhere.take(30).filter(|&at| is_free(&pixels, at)).map(|at| at.at(0.0)).collect();
        for ends in free.chunks_exact(2).map(|pair| [pair[0], pair[1]]) {
            let allowed = largest_radius(&pixels, ends);
            let mut fitted = usual.clone();
            fitted.make_room(&ends, allowed);
            assert_close(largest_radius(&fitted, ends), allowed, 1e-7);
            connected += usize::from(allowed > 0.0);
            rescued += usize::from(ends.iter().any(|end| clearance(&usual, end.ground()) < allowed - 1e-6));
            (traced, kept) = (traced + corners(&pixels), kept + corners(&fitted));
        }
    }
    assert!(
        connected > 200 && rescued > 20,
        "only {connected} pairs are connected, and {rescued} needed room"
    );
    assert!(3 * kept < 2 * traced, "{kept} of {traced} corners are left");
}

#[test]
fn doors_keep_their_width_for_ends_that_were_not_known() {
    let mut doors = 0;
    for seed in 0..25 {
        let mut random = Random::new(seed);
        let simple = ragged_floor(&mut random);
        let pixels = simple.unsimplified().unwrap();
        let anywhere =
            std::iter::repeat_with(|| Point::new(random.between(0.0, 48.0), random.between(0.0, 48.0)));
        let is_roomy = |&at: &Point| is_free(&simple, at) && clearance(&simple, at) > 3.0;
        let roomy: Vec<_> = anywhere.take(100).filter(is_roomy).map(|at| at.at(0.0)).collect();
        for ends in roomy.chunks_exact(2).map(|pair| [pair[0], pair[1]]) {
            let allowed = largest_radius(&pixels, ends);
            if allowed > 0.0 && allowed <= 2.5 {
                assert_close(largest_radius(&simple, ends), allowed, 1e-7);
                doors += 1;
            }
        }
    }
    assert!(doors > 30, "only {doors} ways had a door");
}

/// Thousands of corners are within the robot's reach: far too many to try in pairs.
#[test]
fn a_robot_far_too_large_for_a_ragged_corridor_fits_only_in_the_hall() {
    let mut random = Random::new(0);
    let mut cell = |at: usize| {
        let (x, y) = ((at % 1000) as f64, (at / 1000) as f64);
        let (is_hall, is_corridor) = (x >= 600.0, y % 50.0 > 5.0 + random.between(0.0, 4.0));
        if is_hall || is_corridor { 0 } else { 100 }
    };
    let grid = OccupancyGrid::new(1000, (0..400_000).map(&mut cell).collect(), 1.0);
    let router =
        ptopp::Router::new(&grid.open(&ImportOptions::default()).unwrap().scene.unsimplified().unwrap())
            .unwrap();
    let [start, goal] = [100.0, 800.0].map(|x| Position::new(x, 225.0, 0.0));
    let fit = router.nearest_fit(start, 180.0).unwrap().unwrap();
    assert!((770.0..780.001).contains(&fit.x) && router.clearance(fit).unwrap() >= 180.0, "{fit:?}");
    assert_eq!(
        router.route(start, goal, &ptopp::RouteSettings::new(180.0)).unwrap().status,
        Status::Unreachable
    );
}

#[test]
fn making_room_undoes_no_edit() {
    let mut scene = ragged_floor(&mut Random::new(0));
    scene.obstacles.push(crate::support::rect(1.0, 1.0, 2.0, 2.0));
    let edited = scene.clone();
    assert!(!scene.make_room(&[Position::new(20.0, 20.0, 0.0)], 3.0));
    assert_eq!((scene.unsimplified(), &scene), (None, &edited));
}

/// Pairs of ends with the radius that only just fits the pixels between them, and does not fit the outlines.
pub fn trips_that_only_fit_the_pixels(map: &Scene, random: &mut Random) -> Vec<([Position; 2], f64)> {
    let pixels = ptopp::Router::new(&map.unsimplified().unwrap()).unwrap();
    let trip = |_| {
        let ends = [(); 2].map(|()| Position::new(random.between(0.0, 48.0), random.between(0.0, 48.0), 0.0));
        let radius = 0.99 * pixels.largest_radius(ends[0], ends[1]).unwrap()?;
        ends.iter().any(|end| clearance(map, end.ground()) < radius).then_some((ends, radius))
    };
    (0..30).filter_map(trip).collect()
}

#[test]
fn the_pixels_still_decide_after_an_update() {
    let mut trips = 0;
    for seed in 0..15 {
        let mut random = Random::new(seed);
        let map = ragged_floor(&mut random);
        let (add, remove) = (
            [crate::support::rect(20.0, 20.0, 21.0, 21.0)],
            Vec::from_iter((1..map.obstacles.len()).take(1)),
        );
        let [ours, exact] = [&map, &map.unsimplified().unwrap()].map(|scene| {
            ptopp::Router::new(scene).unwrap().updated(&add, &[]).unwrap().updated(&[], &remove).unwrap()
        });
        for ([start, goal], radius) in trips_that_only_fit_the_pixels(&map, &mut random) {
            assert_eq!(ours.clearance(start).unwrap(), exact.clearance(start).unwrap());
            let keeps = |router: &ptopp::Router| {
                router
                    .route(start, goal, &ptopp::RouteSettings::new(radius))
                    .is_ok_and(|route| route.keeps_radius)
            };
            assert_eq!(keeps(&ours), keeps(&exact), "seed {seed}");
            trips += usize::from(keeps(&exact));
        }
    }
    assert_saw(trips, 20, "trips");
}

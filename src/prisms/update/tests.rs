//! Long runs of edits, held to a router that is prepared afresh.

use crate::geometry::random::Random;
use crate::{Bounds, Gate, Obstacle, Point, RouteSettings, Router, Scene};

const SIDE: f64 = 48.0;

/// On a grid nearly everything touches or lines up.
fn obstacle(random: &mut Random, is_on_grid: bool) -> Obstacle {
    let mut number = |range| {
        Some(random.between(range)).map(|value| if is_on_grid { value.round() } else { value }).unwrap()
    };
    let (corner, size) = (
        Point::new(number((-1.0, SIDE)), number((-1.0, SIDE))),
        Point::new(number((0.6, 3.0)), number((0.6, 3.0))),
    );
    match random.below(8) {
        0 => Obstacle::new([corner, corner + Point::new(size.x, 0.0), corner + size]),
        1 => Obstacle::new(Bounds::new(corner, corner + Point::new(4.0 * size.x, 1.0)).corners()),
        2 if !is_on_grid => Obstacle::rectangle(corner, size, random.unit()),
        _ => Obstacle::new(Bounds::new(corner, corner + size).corners()),
    }
}

fn assert_same(updated: &Router, fresh: &Router, random: &mut Random) {
    let [ours, theirs] = [updated, fresh].map(|router| &**router.passages());
    ours.assert_valid();
    assert_eq!((ours.gates().len(), ours.cells().len()), (theirs.gates().len(), theirs.cells().len()));
    for gate in theirs.gates() {
        let is_same =
            |own: &Gate| own.middle().distance(gate.middle()) < 1e-9 && (own.width - gate.width).abs() < 1e-9;
        assert!(ours.gates().iter().any(is_same), "{gate:?} is missing");
    }
    for (own, other) in ours.footprint_cells().iter().zip(theirs.footprint_cells()) {
        assert!((own.area - other.area).abs() < 1e-9);
    }
    for _ in 0..4 {
        let [start, goal] =
            [(); 2].map(|()| Point::new(random.between((0.0, SIDE)), random.between((0.0, SIDE))).at(0.0));
        let [ours, theirs] = [updated, fresh].map(|router| {
            let route = router.route(start, goal, &RouteSettings::bare(0.3)).ok()?;
            route.assert_valid(router);
            Some((route.keeps_radius, route.shortest.or(route.largest_radius).unwrap_or_default()))
        });
        assert_eq!(ours.map(|answer| answer.0), theirs.map(|answer| answer.0));
        assert!(
            ours.zip(theirs).is_none_or(|(ours, theirs)| (ours.1 - theirs.1).abs() < 1e-4),
            "{ours:?}, not {theirs:?}"
        );
    }
}

#[test]
fn a_router_that_is_edited_again_and_again_is_as_one_prepared_afresh() {
    let seeds = 4 * std::env::var("PTOPP_TEST_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    for seed in 0..seeds {
        let (mut random, is_on_grid, mut local) = (Random::new(seed), seed % 2 == 1, 0);
        let mut scene = Scene::new(Bounds::new((0.0, 0.0), (SIDE, SIDE)));
        scene.obstacles.extend((0..120).map(|_| obstacle(&mut random, is_on_grid)));
        let mut router = Router::new(&scene).unwrap();
        for _ in 0..60 {
            let index = random.below(scene.obstacles.len());
            let add: Vec<_> = (0..random.below(2)).map(|_| obstacle(&mut random, is_on_grid)).collect();
            let (replace, remove) = match random.below(2) {
                0 => (
                    vec![(index, scene.obstacles[index].reshaped(|corner| corner + Point::new(1.0, 0.0)))],
                    vec![],
                ),
                _ => (vec![], vec![index]),
            };
            local += usize::from(router.passages().edited(&replace, &add, &remove).unwrap().1.is_some());
            router = router.edited(&replace, &add, &remove).unwrap();
            scene.obstacles.splice(index..=index, replace.into_iter().map(|(_, moved)| moved));
            scene.obstacles.extend(add);
            assert_eq!(router.passages().world.obstacles, scene.obstacles);
            assert_same(&router, &Router::new(&scene).unwrap(), &mut random);
        }
        assert!(local >= 45, "seed {seed}: only {local} edits were local");
    }
}

#[test]
fn a_router_of_prisms_or_of_a_volume_that_is_edited_is_as_one_prepared_afresh() {
    let (mut random, mut scene) = (Random::new(1), Scene::new(Bounds::new((0.0, 0.0), (SIDE, SIDE))));
    let prism = |random: &mut Random| obstacle(random, false).with_height(random.between((2.0, 8.0)));
    (scene.altitude, scene.obstacles) = (Some((0.0, 6.0)), (0..30).map(|_| prism(&mut random)).collect());
    let mut router = Router::new(&scene).unwrap();
    for turn in 0..12 {
        // For one turn an obstacle floats, which makes the world a volume.
        let added = if turn == 5 { prism(&mut random).with_base(1.0) } else { prism(&mut random) };
        let index = if turn == 6 { 29 } else { random.below(30) };
        router = router.updated(std::slice::from_ref(&added), &[index]).unwrap();
        scene.obstacles.remove(index);
        scene.obstacles.push(added);
        let fresh = Router::new(&scene).unwrap();
        assert_eq!((router.passages().gates(), scene.is_volume()), (fresh.passages().gates(), turn == 5));
        for _ in 0..50 {
            let at = Point::new(random.unit(), random.unit()) * SIDE;
            let [ours, theirs] = [&router, &fresh].map(|router| router.clearance(at.at(5.0)).unwrap());
            assert!((ours - theirs).abs() < 1e-9, "turn {turn}, {at:?}: {ours}, not {theirs}");
        }
    }
}

#[test]
fn the_triangles_that_an_edit_replaces_do_not_grow_with_the_world() {
    for side in [12, 48] {
        let place = |index: u32| {
            Point::new(f64::from(index % side) + 0.13 * f64::from(index / side % 3), f64::from(index / side))
                * 4.0
        };
        let square = |at: Point| Obstacle::rectangle(at + Point::new(2.0, 2.0), Point::new(1.5, 1.5), 0.3);
        let mut scene = Scene::new(Bounds::new((0.0, 0.0), Point::new(4.0, 4.0) * f64::from(side + 1)));
        scene.obstacles.extend((0..side * side).map(place).map(square));
        let (index, router) = (6 * side + 6, Router::new(&scene).unwrap());
        let moved = [(index as usize, square(place(index) + Point::new(0.4, 0.3)))];
        let (_, splice) = router.passages().edited(&moved, &[], &[]).unwrap();
        assert!(splice.unwrap().placed.len() < 200);
    }
}

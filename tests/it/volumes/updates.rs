//! A volume that is prepared bit by bit, and changed.

use ptopp::{Position, Router};

use super::properties::rubble;
use super::{assert_within, robot, true_room, vector};
use crate::support::{Random, assert_saw, seeds, valid_route};

#[test]
fn after_each_edit_the_routes_and_gates_are_those_of_a_router_prepared_afresh() {
    let mut solved = 0;
    for seed in seeds(2) {
        let (mut scene, mut random) = (rubble(seed, 7), Random::new(seed));
        let mut router = Router::new(&scene).unwrap();
        for added in rubble(seed + 1000, 7).obstacles.into_iter().take(6) {
            let removed = random.between(0.0, 10.0) as usize;
            router = router.updated(std::slice::from_ref(&added), &[removed]).unwrap();
            scene.obstacles.remove(removed);
            scene.obstacles.push(added);
            let (fresh, room) = (Router::new(&scene).unwrap(), true_room(&scene));
            for _ in 0..3 {
                let mut place = |x: f64| {
                    Position::new(
                        random.between(x, x + 4.0),
                        random.between(0.0, 6.0),
                        random.between(0.0, 3.9),
                    )
                };
                let [start, goal] = [0.5, 5.5]
                    .map(|x| std::iter::repeat_with(|| place(x)).find(|&at| room(vector(at)) > 0.3).unwrap());
                let [updated, afresh] =
                    [&router, &fresh].map(|router| valid_route(router, start, goal, &robot(0.2, 0.0)));
                assert_eq!(updated.status, afresh.status, "seed {seed}");
                if let Some((updated, afresh)) = updated.path.zip(afresh.path) {
                    assert_within(updated.length, afresh.length, 0.02);
                    solved += 1;
                }
            }
            let [updated, afresh] = [&router, &fresh].map(|router| router.passages().gates().len());
            assert!(updated.abs_diff(afresh) <= 1 + afresh / 20, "seed {seed}: {updated} gates for {afresh}");
        }
    }
    assert_saw(solved, 30, "routes");
}

#[test]
fn a_route_is_the_same_whatever_has_been_prepared_before_it() {
    for seed in seeds(4) {
        let (scene, settings) = (rubble(seed, 7), robot(0.15, 0.15));
        let [lazy, prepared] = [(); 2].map(|()| Router::new(&scene).unwrap());
        prepared.prepare_for(0.0).unwrap();
        let [first, second] =
            [lazy, prepared].map(|router| super::route(&router, &scene, &settings).path.unwrap());
        assert_eq!(first.points, second.points, "seed {seed}");
        assert_eq!(first.crossings.len(), second.crossings.len(), "seed {seed}");
        first
            .widths()
            .into_iter()
            .zip(second.widths())
            .for_each(|(one, other)| assert_within(one, other, 0.01));
    }
}

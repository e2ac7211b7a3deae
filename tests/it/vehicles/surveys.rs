//! Where a robot can go, and the doors that stop it.

use ptopp::{FindingCode, GroundRobot, Position, Status, Survey};

use super::*;
use crate::floors::{block, wedge};
use crate::support::{Random, assert_saw, seeds};

fn holds_point(strips: &[[Position; 2]], survey: &Survey, at: Point) -> bool {
    strips.iter().any(|[from, to]| {
        (from.y - at.y).abs() <= survey.strip_width / 2.0 && (from.x..=to.x).contains(&at.x)
    })
}

#[test]
fn a_disc_reaches_what_its_routes_reach() {
    let (mut reached, mut stopped) = (0, 0);
    for seed in seeds(12) {
        let mut random = Random::new(seed);
        let wall = |index: usize| {
            let (x, y, length) =
                (random.between(0.0, 20.0), random.between(0.0, 12.0), random.between(1.0, 6.0));
            if index.is_multiple_of(2) {
                rect(x, y, x + length, y + 0.2)
            } else {
                rect(x, y, x + 0.2, y + length)
            }
        };
        let scene = world((20.0, 12.0), (0..40).map(wall).collect::<Vec<_>>());
        let (router, radius) = (Router::new(&scene).unwrap(), random.between(0.2, 0.5));
        let start = router.nearest_fit(Position::new(10.0, 6.0, 0.0), radius + 0.01).unwrap().unwrap();
        let survey = router.survey(None, start.into(), &RouteSettings::new(radius)).unwrap();
        assert!(
            survey.doors.is_sorted_by(|one, next| one.opens >= next.opens) && survey.resolution.is_none()
        );
        assert!(survey.doors.iter().all(|door| door.width < 2.0 * radius));
        for _ in 0..200 {
            let at = Point::new(random.between(0.0, 20.0), random.between(0.0, 12.0));
            let spare = clearance(&scene, &Vehicle::default(), [at.x, at.y, 0.0]) - radius;
            if spare.abs() > survey.strip_width {
                let is_reached = spare > 0.0 && router.connects(start, at.at(0.0), radius).unwrap();
                assert_eq!(holds_point(&survey.reached, &survey, at), is_reached, "seed {seed}: {at:?}");
                let is_beyond = holds_point(&survey.beyond, &survey, at);
                assert!(
                    !is_beyond
                        || spare > 0.0 && !is_reached && router.connects(start, at.at(0.0), 0.0).unwrap()
                );
                (reached, stopped) = (reached + usize::from(is_reached), stopped + usize::from(is_beyond));
            }
        }
    }
    assert_saw(reached.min(stopped), 100, "places of each kind");
}

#[test]
fn doors_are_ranked_by_all_that_lies_behind_them() {
    // A hall has a door of 0.7 to a small room, and doors of 0.5 and 0.3 to a room that leads on to a third.
    let walls = [
        rect(0.0, 4.0, 1.0, 4.2),
        rect(1.7, 4.0, 5.0, 4.2),
        rect(5.0, 0.0, 5.2, 1.0),
        rect(5.0, 1.3, 5.2, 2.0),
        rect(5.0, 2.5, 5.2, 6.0),
        rect(8.0, 0.0, 8.2, 1.0),
        rect(8.0, 1.2, 8.2, 6.0),
    ];
    let (router, settings) = (Router::new(&world((14.0, 6.0), walls)).unwrap(), RouteSettings::new(0.4));
    let survey = router.survey(None, Stop::new((0.1, 2.0)), &settings).unwrap();
    assert_eq!((survey.findings[0].code, (survey.start.x * 100.0).round()), (FindingCode::EndMoved, 40.0));
    // The disc bulges a little into each doorway.
    assert_close(survey.area, 4.2 * 3.2, 0.08);
    let doors =
        survey.doors.iter().map(|door| ((door.width * 10.0).round(), door.opens.round(), door.region));
    assert_eq!(doors.collect::<Vec<_>>(), [(5.0, 36.0, 0), (3.0, 36.0, 0), (7.0, 4.0, 1)]);
    assert_eq!(survey.main_doors().count(), 2);
    assert_eq!(
        router.survey(None, Stop::new((5.1, 5.0)), &settings).unwrap_err().code,
        FindingCode::EndInSolid
    );
    assert_eq!(
        router.survey(None, Stop::new((2.0, 5.0)), &RouteSettings::new(1.0)).unwrap_err().code,
        FindingCode::RobotTooLarge
    );
}

#[test]
fn a_vehicle_is_stopped_by_a_corner_that_its_disc_gets_round() {
    // From the hall, a door of 0.64 leads to a room, and a corridor of 0.7 bends on its way to another.
    let walls = [
        rect(0.0, 6.0, 2.0, 6.2),
        rect(2.64, 6.0, 6.0, 6.2),
        rect(6.0, 0.0, 9.0, 2.0),
        rect(6.0, 2.7, 8.3, 12.0),
        rect(9.0, 0.0, 14.0, 6.0),
    ];
    let scene = world((14.0, 12.0), walls);
    let (router, start, settings) =
        (Router::new(&scene).unwrap(), at([3.0, 3.0, 0.0]), RouteSettings::default());
    assert!(router.survey(None, start, &RouteSettings::new(0.3)).unwrap().doors.is_empty());
    for vehicle in DRIVES.map(cart) {
        let survey = router.survey(Some(&vehicle), start, &settings).unwrap();
        assert!(survey.resolution.is_some_and(|step| step < 0.6));
        assert!([(1.5, 1.5), (4.0, 9.0), (7.0, 2.35)].into_iter().all(|at| holds_point(
            &survey.reached,
            &survey,
            at.into()
        )));
        assert!(holds_point(&survey.beyond, &survey, Point::new(11.0, 9.0)));
        assert_close(survey.area, 5.4 * 5.4 + 5.4 * 5.2, 3.0);
        assert_close(survey.doors[0].opens, 5.1 * 5.4, 1.5);
        assert_eq!(
            drive(&scene, &vehicle, &[start, Stop::new((11.0, 9.0))], &settings).status,
            Status::NotFound
        );
    }
}

#[test]
fn a_vehicle_that_only_noses_into_a_room_is_stopped_at_its_door() {
    let walls = [
        rect(4.0, 0.0, 4.15, 2.12),
        rect(4.0, 3.22, 4.15, 9.0),
        rect(0.0, 4.4, 5.19, 4.55),
        rect(6.59, 4.4, 8.0, 4.55),
        rect(8.0, 0.0, 8.15, 9.0),
    ];
    let hook = [(-0.2, -0.2), (1.3, -0.2), (1.3, 0.1), (0.1, 0.1), (0.1, 1.2), (-0.2, 1.2)];
    let (router, hook) =
        (Router::new(&world((12.0, 9.0), walls)).unwrap(), Vehicle::new(Footprint::new(hook).unwrap()));
    let survey = router.survey(Some(&hook), Stop::new((2.0, 2.2)), &RouteSettings::default()).unwrap();
    assert!(survey.doors.iter().all(|door| door.width < 1.5), "{:?}", survey.doors);
    assert!(survey.area > 40.0 || !survey.doors.is_empty());
}

#[test]
fn a_survey_counts_each_storey_that_a_ramp_is_wide_enough_for() {
    let deck = [
        block([0.0, 0.0, -0.2], [20.0, 10.0, 0.0]),
        wedge([4.0, 0.0, -0.1], [14.0, 1.0, 0.0], 2.0),
        block([14.0, 0.0, 1.8], [20.0, 10.0, 2.0]),
    ];
    let router =
        Router::new(&crate::floors::world(&deck, GroundRobot::new(1.0).with_max_slope(20.0))).unwrap();
    let survey =
        |vehicle, radius| router.survey(vehicle, Stop::new((2.0, 7.0)), &RouteSettings::new(radius)).unwrap();
    let upstairs = |survey: &Survey| {
        survey
            .reached
            .iter()
            .filter(|[from, _]| from.z > 1.99)
            .map(|[from, to]| (to.x - from.x) * survey.strip_width)
            .sum::<f64>()
    };
    let (small, large, car) = (survey(None, 0.4), survey(None, 0.6), cart(Drive::Car));
    assert_close(upstairs(&small), 5.2 * 9.2, 0.5);
    assert_close(upstairs(&survey(Some(&car), 0.1)), 5.2 * 9.2, 1.5);
    assert_eq!(upstairs(&large), 0.0);
    assert_close(large.doors[0].opens, 4.8 * 8.8, 0.5);
}

//! A route's true arcs, and the directions of its crossings.

use super::properties::each_query;
use super::{at, robot, room_at, routed, world};
use crate::support::{assert_close, assert_saw, rect, valid_route};

#[test]
fn a_corner_is_rounded_by_one_arc_of_the_clearance() {
    let scene = world(20.0, 20.0, [rect(0.0, 5.0, 15.0, 20.0)]);
    let [start, goal] = [at(2.0, 4.0), at(16.0, 18.0)];
    for (route, turn) in [([start, goal], 1.0), ([goal, start], -1.0)] {
        let [before, arc, after] = routed(&scene, route[0], route[1], &robot(0.5, 0.5)).segments()[..] else {
            panic!("not a line, an arc and a line");
        };
        assert_eq!((before.centre, arc.centre, after.centre), (None, Some((15.0, 5.0).into()), None));
        assert_close(arc.turn, turn * std::f64::consts::FRAC_PI_2, 1e-5);
    }
}

#[test]
fn segments_join_up_keep_the_radius_and_have_the_exact_length() {
    let mut arcs = 0;
    each_query(8, false, true, |name, scene, router, [start, goal], radius| {
        let route = valid_route(router, start, goal, &robot(radius, 0.0));
        let (segments, Some(shortest)) = (route.segments(), route.shortest) else { return };
        assert_eq!((segments[0].from, segments[segments.len() - 1].to), (start, goal), "{name}");
        assert!(segments.windows(2).all(|pair| pair[0].to == pair[1].from), "{name}");
        let mut length = 0.0;
        for segment in segments {
            let Some(centre) = segment.centre else {
                length += segment.from.distance(segment.to);
                continue;
            };
            let (arm, (sin, cos)) = (segment.from.ground() - centre, (segment.turn / 2.0).sin_cos());
            let middle = at(centre.x + arm.x * cos - arm.y * sin, centre.y + arm.x * sin + arm.y * cos);
            assert_close(room_at(scene, middle), radius, 1e-5);
            (length, arcs) = (length + radius * segment.turn.abs(), arcs + 1);
        }
        assert!((length - shortest).abs() < 1e-4 * shortest + 1e-3, "{name}: {length}, not {shortest}");
    });
    assert_saw(arcs, 100, "arcs");
}

#[test]
fn a_crossing_is_forward_if_it_goes_to_the_left_of_its_gate() {
    let mut crossings = 0;
    each_query(4, false, true, |name, _, router, [start, goal], radius| {
        let Some(path) = valid_route(router, start, goal, &robot(radius, 0.0)).path else { return };
        for crossing in &path.crossings {
            let (gate, mut left) = (&router.passages().gates()[crossing.gate], crossing.distance);
            let side = path.points.windows(2).find(|side| {
                left -= side[0].distance(side[1]);
                left < 1e-9
            });
            let [along, heading] = [gate.b - gate.a, (side.unwrap()[1] - side.unwrap()[0]).ground()];
            assert_eq!(crossing.is_forward, along.x * heading.y > along.y * heading.x, "{name}");
            crossings += 1;
        }
    });
    assert_saw(crossings, 100, "crossings");
}

#[test]
fn poses_at_any_spacing_include_both_ends() {
    let route = routed(&world(9.0, 9.0, []), at(1.0, 1.0), at(5.0, 1.0), &robot(0.1, 0.0));
    assert_eq!([100.0, f64::INFINITY].map(|spacing| route.poses(Some(spacing)).unwrap().len()), [2, 2]);
}

#[test]
fn spaced_poses_include_every_corner_and_stop() {
    let scene = world(12.0, 6.0, [crate::support::rect(0.0, 2.9, 9.0, 3.1)]);
    let (router, stop) = (ptopp::Router::new(&scene).unwrap(), at(5.0, 0.7));
    let route = router.route_via(at(1.0, 1.0), &[stop.into()], at(1.0, 5.0), &robot(0.2, 0.2)).unwrap();
    for spacing in [0.03, 1.0, 2.0, 100.0] {
        let poses = route.poses(Some(spacing)).unwrap();
        let mut rest = poses.iter();
        assert!(route.poses(None).unwrap().iter().all(|corner| rest.any(|pose| pose == corner)));
        assert!(
            poses.iter().any(|pose| pose.position == stop)
                && poses.is_sorted_by(|one, other| one.distance < other.distance)
        );
    }
}

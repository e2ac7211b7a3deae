//! Robots with a footprint and a heading.

mod commands;
mod known_answers;
mod nav2;
pub mod properties;
mod surveys;

use std::f64::consts::{PI, TAU};

use ptopp::{
    Bounds, Drive, Footprint, Gear, Obstacle, Point, Route, RouteSettings, Router, Scene, Stop, Vehicle,
};

use crate::support::{assert_close, rect};

/// x, y and yaw.
type Pose = [f64; 3];

fn body(behind: f64, ahead: f64, width: f64) -> Vehicle {
    let corners = [(-behind, -0.5), (ahead, -0.5), (ahead, 0.5), (-behind, 0.5)];
    Vehicle::new(Footprint::new(corners.map(|(x, y)| (x, y * width))).unwrap())
}

pub fn cart(drive: Drive) -> Vehicle {
    let mut cart = body(0.4, 1.0, 0.6);
    (cart.drive, cart.turning_radius) = (Some(drive), (drive == Drive::Car).then_some(1.0));
    cart
}

const DRIVES: [Drive; 3] = [Drive::Differential, Drive::Omni, Drive::Car];

fn world(size: (f64, f64), obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), size));
    scene.obstacles.extend(obstacles);
    scene
}

/// Two rooms, with a door at x = 5 from y = 3 up.
fn rooms(door: f64) -> Scene {
    world((10.0, 6.0), [rect(4.9, 0.0, 5.1, 3.0), rect(4.9, 3.0 + door, 5.1, 6.0)])
}

pub fn at([x, y, yaw]: Pose) -> Stop {
    Stop::new((x, y)).facing(yaw)
}

fn settings(radius: f64, margin: f64) -> RouteSettings {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(margin);
    settings
}

fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// Where a steady motion ends.
fn moved([x, y, yaw]: Pose, [forward, left, turn]: [f64; 3]) -> Pose {
    let ((sin, cos), chord) =
        ((yaw + turn / 2.0).sin_cos(), if turn == 0.0 { 1.0 } else { (turn / 2.0).sin() / (turn / 2.0) });
    [x + chord * (forward * cos - left * sin), y + chord * (forward * sin + left * cos), yaw + turn]
}

fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]])
}

fn side_of([a, b]: [Point; 2], point: Point) -> f64 {
    (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x)
}

fn holds(ring: &[Point], point: Point) -> bool {
    let crosses = |&side @ [a, b]: &[Point; 2]| {
        (a.y > point.y) != (b.y > point.y) && (side_of(side, point) > 0.0) == (b.y > a.y)
    };
    sides(ring).filter(crosses).count() % 2 == 1
}

fn to_side([a, b]: [Point; 2], point: Point) -> f64 {
    let (along, off) = (b - a, point - a);
    let share = (along.x * off.x + along.y * off.y) / a.distance(b).powi(2).max(1e-300);
    point.distance(a + along * share.clamp(0.0, 1.0))
}

/// By brute force, with no help from the library. A disc counts as its centre.
pub fn clearance(scene: &Scene, vehicle: &Vehicle, [x, y, yaw]: Pose) -> f64 {
    let (corners, (sin, cos)) = (
        vehicle.footprint.as_ref().map_or(vec![Point::default()], |own| own.corners().to_vec()),
        yaw.sin_cos(),
    );
    let body: Vec<_> = corners
        .iter()
        .map(|at| Point::new(x + at.x * cos - at.y * sin, y + at.x * sin + at.y * cos))
        .collect();
    let Bounds { min, max } = scene.bounds;
    let mut least = body.iter().fold(f64::MAX, |least, at| {
        least.min(at.x - min.x).min(max.x - at.x).min(at.y - min.y).min(max.y - at.y)
    });
    for ring in scene.obstacles.iter().map(|obstacle| &obstacle.footprint) {
        if holds(ring, body[0]) || holds(&body, ring[0]) {
            return 0.0;
        }
        for (one, other) in sides(ring).flat_map(|one| sides(&body).map(move |other| (one, other))) {
            let straddles = |line, [a, b]: [Point; 2]| side_of(line, a) * side_of(line, b) < 0.0;
            let gap = to_side(one, other[0]).min(to_side(other, one[0]));
            least = least.min(if straddles(one, other) && straddles(other, one) { 0.0 } else { gap });
        }
    }
    least.max(0.0)
}

/// The least clearance of samples along a motion, between which no corner moves more than `step`.
fn sampled_clearance(scene: &Scene, vehicle: &Vehicle, mut pose: Pose, motion: [f64; 3], step: f64) -> f64 {
    let corners = vehicle.footprint.iter().flat_map(Footprint::corners);
    let reach = corners.fold(0.0, |most, corner| corner.distance(Point::default()).max(most));
    let count = ((motion[0].hypot(motion[1]) + motion[2].abs() * reach) / step).ceil().max(1.0);
    (0..count as usize).fold(clearance(scene, vehicle, pose), |least, _| {
        pose = moved(pose, motion.map(|part| part / count));
        least.min(clearance(scene, vehicle, pose))
    })
}

/// Asserts that the route passes its `ends`, that the drive can make its motions, and that it has the clearance which
/// it claims.
#[track_caller]
fn assert_drives(scene: &Scene, vehicle: &Vehicle, ends: &[Stop], route: &Route) {
    assert!(route.keeps_radius, "{:?}", route.notes);
    let (driving, path) = (route.driving.as_ref().unwrap(), route.path.as_ref().unwrap());
    let first = route.poses(None).unwrap()[0];
    let (mut poses, mut least) = (vec![[first.position.x, first.position.y, first.yaw]], f64::MAX);
    for motion in &driving.motions {
        let (from, parts) = (poses[poses.len() - 1], [motion.forward, motion.left, motion.turn]);
        assert_close(
            Point::new(from[0], from[1]).distance(motion.from.ground()) + wrapped(from[2] - motion.yaw).abs(),
            0.0,
            1e-5,
        );
        assert!(vehicle.drive() == Drive::Omni || motion.left == 0.0);
        assert!(!vehicle.forward_only || motion.gear() != Gear::Reverse);
        assert!(motion.turn.abs() * vehicle.turning_radius.unwrap_or(0.0) <= motion.length() * (1.0 + 1e-9));
        least = least.min(sampled_clearance(scene, vehicle, from, parts, 0.02));
        poses.push(moved(from, parts));
    }
    for (end, index) in ends.iter().zip([&[0], &driving.stops[..], &[poses.len() - 1]].concat()) {
        let [x, y, yaw] = poses[index];
        assert_close(
            end.at.distance(Point::new(x, y)) + wrapped(end.yaw.unwrap_or(yaw) - yaw).abs(),
            0.0,
            1e-5,
        );
    }
    assert!(path.clearance > 0.0 && path.clearance >= route.settings.radius);
    assert!(
        driving.motions.is_empty() || (-1e-5..=0.0101).contains(&(least - path.clearance)),
        "{least} is given as {}",
        path.clearance
    );
    assert_close(path.length, driving.motions.iter().map(|motion| motion.length()).sum(), 1e-6);
}

/// The route between the first and the last of the `ends`, which is checked if there is one.
#[track_caller]
fn drive(scene: &Scene, vehicle: &Vehicle, ends: &[Stop], settings: &RouteSettings) -> Route {
    let (router, last) = (Router::new(scene).unwrap(), ends.len() - 1);
    let route = router.drive(vehicle, ends[0], &ends[1..last], ends[last], settings, None).unwrap();
    route.assert_valid(&router);
    if route.path.is_some() {
        assert_drives(scene, vehicle, ends, &route);
    }
    route
}

#[track_caller]
fn length(route: &Route) -> f64 {
    route.path.as_ref().unwrap_or_else(|| panic!("{:?}", route.notes)).length
}

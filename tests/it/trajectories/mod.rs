//! Routes in time, and what the tests of them share.

mod commands;
mod known_answers;
mod properties;

use std::f64::consts::{PI, TAU};

use parry3d_f64::math::Vector;
use ptopp::{FindingCode, Position, RobotState, Route, Router, Trajectory, TrajectorySettings};

use crate::support::Random;
use crate::volumes::vector;

fn usual() -> TrajectorySettings {
    TrajectorySettings::new(2.0, 3.0)
}

/// For a world of about this size: from a crawl to a dash, and from sluggish to nimble.
pub fn any_limits(random: &mut Random, size: f64, is_flown: bool) -> TrajectorySettings {
    let mut about = |usual: f64| usual * 10_f64.powf(random.between(-1.0, 1.0));
    let mut limits = TrajectorySettings::new(about(0.2 * size), about(0.3 * size));
    let [jerk, climb, turning] = [about(2.0 * limits.max_accel), about(0.2 * limits.max_speed), about(1.0)];
    limits.max_jerk = (random.below(3) == 0).then_some(jerk);
    limits.max_climb = (is_flown && random.below(3) == 0).then_some(climb);
    limits.max_yaw_rate = (random.below(2) == 0).then_some(turning);
    limits.dt = 0.1;
    limits
}

fn has(route: &Route, code: FindingCode) -> bool {
    route.findings.iter().any(|finding| finding.code == code)
}

/// Evenly spaced in time.
fn sampled(trajectory: &Trajectory, count: u32) -> Vec<RobotState> {
    (0..=count)
        .map(|step| trajectory.state_at(trajectory.duration() * f64::from(step) / f64::from(count)))
        .collect()
}

/// The route with its trajectory, which must join its ends and pass its stops within the limits. Those are judged both
/// from what the states say, and from their differences.
#[track_caller]
pub fn timed(router: &Router, route: &Route, limits: &TrajectorySettings, name: &str) -> Route {
    let name = format!("{name}, {limits:?}");
    let timed = router.with_trajectory(route, limits).unwrap_or_else(|cause| panic!("{name}: {cause}"));
    let trajectory = timed.trajectory.as_ref().unwrap_or_else(|| panic!("{name}: {:?}", timed.notes));
    let (states, points) = (sampled(trajectory, 1000), &route.path.as_ref().unwrap().points);
    let (dt, far) = (trajectory.duration() / 1000.0, 1e-13 * vector(points[0]).length());
    let near = 1e-8 * (1.0 + route.path.as_ref().unwrap().length) + far;
    for (state, end) in [(states[0], points[0]), (states[1000], points[points.len() - 1])] {
        assert!(state.position.distance(end) <= near.max(1e-5), "{name}: {state:?} misses {end:?}");
    }
    let is_within = |value: f64, limit: Option<f64>| limit.is_none_or(|limit| value <= limit * (1.0 + 1e-6));
    for state in &states {
        assert!(
            is_within(state.speed(), Some(limits.max_speed))
                && is_within(vector(state.acceleration).length(), Some(limits.max_accel))
                && is_within(state.velocity.z.abs(), limits.max_climb)
                && is_within(state.yaw_rate.abs(), limits.max_yaw_rate),
            "{name}: {state:?}"
        );
    }
    for [one, next] in states.array_windows() {
        let change = |of: fn(&RobotState) -> Position| vector(of(next) - of(one));
        let mean = vector(one.velocity + next.velocity) / 2.0;
        let astray = (change(|state| state.position) - mean * dt).truncate().length();
        let turn = ((next.yaw - one.yaw + PI).rem_euclid(TAU) - PI).abs();
        assert!(
            astray <= limits.max_accel * dt * dt / 4.0 + near
                && is_within(change(|state| state.velocity).length(), Some(limits.max_accel * dt))
                && is_within(
                    change(|state| state.acceleration).length(),
                    limits.max_jerk.map(|jerk| jerk * dt)
                )
                && is_within(turn, limits.max_yaw_rate.map(|rate| rate * dt + 1e-9)),
            "{name}: from {one:?} to {next:?}"
        );
    }
    for piece in trajectory.pieces().iter().skip(1) {
        let [before, after] = [piece.begins.next_down(), piece.begins].map(|time| trajectory.state_at(time));
        assert!(
            before.acceleration.distance(after.acceleration) <= 1e-4 * limits.max_accel,
            "{name}: {after:?}"
        );
    }
    assert_eq!(trajectory.stops.len(), route.stops.len(), "{name}");
    for (&stop, &time) in route.stops.iter().zip(&trajectory.stops) {
        assert!(
            trajectory.state_at(time).position.distance(points[stop]) <= 1e-5,
            "{name}: it misses stop {stop}"
        );
    }
    timed
}

/// Asserts that a disc or a ball keeps the radius and half the margin by the true distances, that its clearance is
/// what it says, and that its corridor is safe and holds it.
#[track_caller]
fn assert_safe(timed: &Route, room: impl Fn(Position) -> f64, slack: f64, name: &str) {
    let (trajectory, path, settings) =
        (timed.trajectory.as_ref().unwrap(), timed.path.as_ref().unwrap(), timed.settings);
    let kept = settings.radius.midpoint(path.clearance.min(settings.clearance())).min(path.clearance);
    let kept = if has(timed, FindingCode::BrakesNear) { kept.min(settings.radius) } else { kept };
    let ends = [path.points[0], path.points[path.points.len() - 1]];
    let stands = |at: Position| {
        ends.iter().any(|end| end.ground().distance(at.ground()) <= slack && room(*end) < kept)
    };
    let free = sampled(trajectory, 500).into_iter().map(|state| state.position).filter(|&at| !stands(at));
    let least = free.map(&room).fold(f64::INFINITY, f64::min);
    assert!(least >= trajectory.clearance - slack, "{name}: {least} is given as {}", trajectory.clearance);
    assert!(
        trajectory.clearance >= kept - slack,
        "{name}: it keeps {}, and not {kept}",
        trajectory.clearance
    );
    // A region to brake in may keep only the radius.
    let (mut random, kept) = (
        Random::new(1),
        if trajectory.settings.start_velocity.is_some() { kept.min(settings.radius) } else { kept },
    );
    for region in &trajectory.corridor {
        let sides = || region.normals.iter().map(|&normal| vector(normal)).zip(&region.offsets);
        let inside = trajectory.state_at(random.between(region.times[0], region.times[1])).position;
        assert!(
            sides().all(|(normal, offset)| normal.dot(vector(inside)) <= offset + slack),
            "{name}: {inside:?}"
        );
        let is_flat = region.normals.iter().all(|normal| normal.z == 0.0);
        for _ in 0..if stands(inside) { 0 } else { 6 } {
            let way =
                Vector::from_array([1.0, 1.0, f64::from(!is_flat)].map(|most| random.between(-most, most)));
            let ahead = sides().filter(|(normal, _)| normal.dot(way) > 1e-9);
            let reach = ahead.map(|(normal, offset)| (offset - normal.dot(vector(inside))) / normal.dot(way));
            let border = vector(inside) + way * reach.fold(f64::INFINITY, f64::min).max(0.0);
            let border = Position::new(border.x, border.y, border.z);
            assert!(room(border) >= kept - slack, "{name}: its corridor has {} at {border:?}", room(border));
        }
    }
}

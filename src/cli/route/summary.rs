//! A route as a summary for people.

use crate::cli::report::laid_out;
use crate::figures::{brief, brief_at_most};
use crate::path::Status;
use crate::routing::{Route, Router};
use crate::scene::Scene;

pub(super) fn summary(scene: &Scene, router: &Router, route: &Route) -> String {
    let (settings, unit) = (&route.settings, super::unit_of(scene));
    let length = |length: f64| format!("{}{unit}", brief(length));
    let margin = settings.clearance() - settings.radius;
    let robot = match (settings.radius > 0.0, margin > 0.0) {
        (false, false) => "a point".into(),
        (false, true) => format!("a point with a margin of {}", length(margin)),
        (true, false) => format!("a radius of {} with no margin", length(settings.radius)),
        (true, true) => {
            format!("a radius of {} with a margin of {}", length(settings.radius), length(margin))
        }
    };
    let robot = route.driving.as_ref().map_or(robot.clone(), |driving| match &driving.vehicle.footprint {
        Some(_) => format!(
            "{}, with a padding of {} and a margin of {}",
            driving.vehicle,
            length(settings.radius),
            length(margin)
        ),
        None => format!("{}: {robot}", driving.vehicle),
    });
    let mut rows = Vec::new();
    if let Some((path, shortest)) = route.path.as_ref().zip(route.shortest) {
        // With nothing to make way for, the route is the shortest path, though the sides that stand for its arcs are
        // longer.
        let compared = if scene.is_flown() { path.length } else { path.length_from_above() };
        let is_shortest =
            margin == 0.0 && settings.min_width == 0.0 || compared <= shortest + scene.bounds.stand_off();
        let found = if route.is_proven { "" } else { " found" };
        let against = match 100.0 * (compared / shortest - 1.0) {
            _ if route.driving.is_some() => {
                format!("where the largest disc inside it needs {}", length(shortest))
            }
            more if more >= 0.5 => format!("{more:.0}% more than the shortest{found}, {}", length(shortest)),
            _ if !is_shortest => format!("within 0.5% of the shortest{found}"),
            _ if route.is_proven => "as short as any".into(),
            _ => "the shortest found".into(),
        };
        let from_above = (scene.ground_robot.is_some() && brief(compared) != brief(path.length))
            .then(|| format!(" along the floor; from above {}", length(compared)));
        rows.push((
            "length",
            format!("{}{}, {against}", length(path.length), from_above.unwrap_or_default()),
        ));
        let narrowest = path.crossings.iter().min_by(|one, other| one.width.total_cmp(&other.width));
        let gate = narrowest.map(|gate| {
            format!("a gate {} wide at ({}, {})", length(gate.width), brief(gate.at.x), brief(gate.at.y))
        });
        rows.push(("narrowest", gate.unwrap_or_else(|| "it passes no gate".into())));
        // A point's path stands off corners by a tiny distance, which is no room at all to a reader.
        let grazes = path.clearance <= 2.0 * scene.bounds.stand_off();
        let lacks = if route.keeps_radius { "" } else { ", LESS THAN THE RADIUS" };
        rows.push(("clearance", format!("{}{lacks}", length(if grazes { 0.0 } else { path.clearance }))));
        if let Some(driving) = &route.driving {
            let backward = driving.length_in_reverse();
            rows.push(("reversals", format!("{}, and {} in reverse", driving.reversals, length(backward))));
            rows.extend(driving.closest.map(|closest| {
                ("closest", format!("to {}", scene.place_name(closest.solid.at(closest.at.z))))
            }));
        }
        rows.extend((!route.stops.is_empty()).then(|| ("stops", route.stops.len().to_string())));
        let heights = path.points.iter().filter(|_| scene.is_spatial()).map(|point| point.z);
        rows.extend(heights.reduce(f64::max).map(|highest| ("highest", length(highest))));
    }
    if let Some(trajectory) = &route.trajectory {
        let fastest = trajectory.drawn_states().map(|state| state.speed()).fold(0.0, f64::max);
        let [duration, fastest] = [trajectory.duration(), fastest].map(brief);
        rows.push((
            "trajectory",
            format!(
                "{duration} s, at speeds up to {fastest}, with a clearance of {}",
                length(trajectory.clearance)
            ),
        ));
    }
    for (place, option) in route.options.iter().enumerate() {
        let gate = option
            .narrowest
            .map_or("no gate".into(), |width| format!("narrowest {}{unit}", brief_at_most(width)));
        rows.push((
            if place == 0 { "options" } else { "" },
            format!("{} long, {gate}", length(option.length)),
        ));
    }
    let timing =
        route.trajectory.as_ref().map(|own| format!(", {:.2} ms for the trajectory", 1e3 * own.seconds));
    let [prepare, search] = [router.seconds(), route.seconds].map(|seconds| 1e3 * seconds);
    rows.push((
        "time",
        format!("{prepare:.1} ms to prepare, {search:.2} ms for the route{}", timing.unwrap_or_default()),
    ));
    let for_point = (settings.clearance() == 0.0 && route.path.is_some() && route.driving.is_none())
        .then_some("This route is for a point, so it grazes corners. Give the robot's size with --radius.");
    let notes: Vec<_> = route.notes.iter().cloned().chain(for_point.map(String::from)).collect();
    let verdict = match route.status {
        Status::Solved if !route.is_complete() => "Route, but NO TRAJECTORY,",
        Status::Solved => "Route",
        Status::NotFound if route.driving.is_some() => "No route found",
        Status::NotFound => "No route found in time",
        Status::Unreachable => "No route",
    };
    let warning =
        if route.path.is_some() && !route.keeps_radius { ", which DOES NOT KEEP the radius" } else { "" };
    laid_out(&format!("{verdict} for {robot}{warning}"), rows, &notes)
}

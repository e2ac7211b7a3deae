//! Tests of the router, and what they share.

mod commands;
mod enclosures;
mod ends;
mod findings;
mod flights;
mod invariance;
mod known_answers;
pub mod properties;
mod shapes;

use ptopp::{Bounds, Obstacle, Point, Position, Route, RouteSettings, Router, Scene};

use crate::support::valid_route;

pub fn world(width: f64, depth: f64, obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    let mut scene = Scene::new(Bounds::new((0.0, 0.0), (width, depth)));
    scene.obstacles.extend(obstacles);
    scene
}

pub fn sky(width: f64, depth: f64, band: (f64, f64), obstacles: impl IntoIterator<Item = Obstacle>) -> Scene {
    let mut scene = world(width, depth, obstacles);
    scene.altitude = Some(band);
    scene
}

pub fn at(x: f64, y: f64) -> Position {
    Position::new(x, y, 0.0)
}

pub fn robot(radius: f64, margin: f64) -> RouteSettings {
    let mut settings = RouteSettings::new(radius);
    settings.margin = Some(margin);
    settings
}

#[track_caller]
fn routed(scene: &Scene, start: Position, goal: Position, settings: &RouteSettings) -> Route {
    valid_route(&Router::new(scene).unwrap(), start, goal, settings)
}

/// The distance to the obstacles and walls, from their definition; negative inside a footprint and below its roof.
pub fn room_at(scene: &Scene, position: Position) -> f64 {
    let (Position { x, y, z }, Bounds { min, max, .. }) = (position, scene.bounds);
    let to_obstacle = |obstacle: &Obstacle| {
        let (mut nearest, mut is_inside) = (f64::INFINITY, false);
        for ring in [&obstacle.footprint].into_iter().chain(&obstacle.holes) {
            for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let (dx, dy) = (b.x - a.x, b.y - a.y);
                let share = (((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
                nearest =
                    nearest.min(Point::new(x - a.x, y - a.y).distance(Point::new(share * dx, share * dy)));
                is_inside ^= (a.y > y) != (b.y > y) && x - a.x < (y - a.y) / dy * dx;
            }
        }
        let above = z - obstacle.height.filter(|_| scene.is_spatial()).unwrap_or(f64::INFINITY);
        if is_inside { above.max(-nearest) } else { nearest.hypot(above.max(0.0)) }
    };
    let to_walls = (x - min.x).min(y - min.y).min(max.x - x).min(max.y - y);
    scene.obstacles.iter().map(to_obstacle).fold(to_walls, f64::min)
}

/// A path's corners, and positions at most `step` apart between them.
fn along(points: &[Position], step: f64) -> Vec<Position> {
    let leg = |leg: &[Position]| {
        let ([from, to], steps) = ([leg[0], leg[1]], (leg[0].distance(leg[1]) / step) as u32 + 1);
        (0..steps).map(move |step| from + (to - from) * (f64::from(step) / f64::from(steps)))
    };
    points.windows(2).flat_map(leg).chain(points.last().copied()).collect()
}

fn least_room(scene: &Scene, positions: impl IntoIterator<Item = Position>) -> f64 {
    positions.into_iter().map(|position| room_at(scene, position)).fold(f64::INFINITY, f64::min)
}

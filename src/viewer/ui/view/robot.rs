//! The robot at the moment of its trajectory that is shown. It is drawn over the scene, so no wall hides it.

use std::f64::consts::{FRAC_PI_4, TAU};

use bevy::prelude::InRef;
use bevy_egui::egui::{Color32, Stroke};

use super::overlay::Overlay;
use super::{Sight, ViewArea};
use crate::geometry::twist::direction;
use crate::geometry::vector::Vector;
use crate::geometry::{Point, Position, polygon};
use crate::scene::view::Layer;
use crate::scene::{Obstacle, surface};
use crate::trajectory::RobotState;
use crate::viewer::model::runs::playback::Motion;

/// A robot that would be smaller than this on screen, in points from its middle, is drawn larger than it is.
const LEAST_RADIUS: f64 = 9.0;
/// The same for a drone, which is mostly seen edge on.
const LEAST_DRONE: f64 = 22.0;
/// In m/s². A drone leans so that its thrust gives its acceleration against this.
const GRAVITY: f64 = 9.81;

pub(super) fn draw(InRef(ViewArea { overlay, .. }): InRef<ViewArea>, sight: Sight, motion: Motion) {
    let is_shown = sight.layers.shows(Layer::Paths) && !overlay.lens.is_on_board();
    let Some((state, route)) = motion.state().zip(motion.routes.current()).filter(|_| is_shown) else {
        return;
    };
    let least = if sight.scene().is_flown() { LEAST_DRONE } else { LEAST_RADIUS };
    let radius = route.settings.radius.max(least * overlay.lens.units_per_point());
    if sight.scene().is_flown() {
        let space = route.router().space();
        let below = state.position.ground().at(space.surface_under(state.position));
        overlay.dashes(state.position, below, Stroke::new(1.0, overlay.palette.weak));
        return drone(overlay, &state, radius);
    }
    let vehicle = route.driving.as_ref().map(|own| own.vehicle.clone()).unwrap_or_default();
    let (at, z) = (state.position.ground(), state.position.z);
    let outline = vehicle.outline(at, state.yaw, radius);
    let faces = surface::footprint_triangles(&Obstacle::new(outline.clone()));
    overlay.fill(
        faces.into_iter().map(|face| face.map(|corner| corner.at(z))),
        overlay.palette.strong.gamma_multiply(0.85),
    );
    overlay.ring(&outline, z, Stroke::new(1.5, overlay.palette.backdrop));
    // An arrow from the origin toward the front.
    let ahead = direction(state.yaw);
    let [front, side] = [ahead, ahead.left()]
        .map(|way| outline.iter().fold(0.0, |most, &corner| way.dot(corner - at).max(most)));
    let tip = at + ahead * (0.8 * front.max(side));
    for wing in [-0.55, 0.55].map(|by| tip + ahead.left() * (by * side) - ahead * (0.9 * side)) {
        overlay.line(tip.at(z), wing.at(z), Stroke::new(2.0, overlay.palette.backdrop));
    }
}

/// Four rotors that just fit in its ball. The front two have another colour.
fn drone(overlay: &Overlay, state: &RobotState, radius: f64) {
    let up = (state.acceleration.vector() + Vector::Z * GRAVITY).normalize_or(Vector::Z);
    let left = up.cross(direction(state.yaw).at(0.0).vector()).normalize_or(Vector::Y);
    let placed = |own: Point| state.position + Position::of(left.cross(up) * own.x + left * own.y) * radius;
    let palette = overlay.palette;
    // Its ball, which sets it off from the path.
    if let Some(centre) = overlay.lens.project(state.position) {
        let (size, rim) = (
            (radius / overlay.lens.units_per_point() / overlay.lens.shrink(state.position)) as f32,
            Stroke::new(1.0, palette.weak),
        );
        overlay.painter.circle(centre, size, palette.backdrop.gamma_multiply(0.7), rim);
    }
    for (quarter, colour) in
        [(3.0, palette.strong), (5.0, palette.strong), (1.0, palette.reverse), (7.0, palette.reverse)]
    {
        let hub = direction(FRAC_PI_4 * quarter) * 0.62;
        let rim: Vec<_> = (0..16).map(|step| hub + direction(TAU * f64::from(step) / 16.0) * 0.38).collect();
        let wedges = polygon::sides(&rim).map(|[from, to]| [hub, from, to].map(placed));
        overlay.fill(wedges, Color32::lerp_to_gamma(&palette.backdrop, colour, 0.45));
        polygon::sides(&rim)
            .for_each(|[from, to]| overlay.line(placed(from), placed(to), Stroke::new(1.4, colour)));
        overlay.line(state.position, placed(hub), Stroke::new(2.2, palette.strong));
    }
    overlay.dot(state.position, 2.5, palette.strong);
}

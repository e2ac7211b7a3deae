//! A vehicle's body along its route, the area that it sweeps, and the survey of where it can go.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass};
use crate::ecs::CurrentRoute;
use crate::geometry::{Point, Position};
use crate::path::Gear;
use crate::viewer::model::scenery::reach::Reach;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::theme::{Palette, Theme};

/// Draws the area that the body sweeps into `swept`, and its outlines along the way into `lines`.
pub(super) fn body(route: &CurrentRoute, palette: &Palette, [swept, lines]: [&mut Sketch; 2]) {
    let (Some(driving), floors, colour) =
        (&route.driving, route.router().passages().floors(), palette.of(Focus::Route))
    else {
        return;
    };
    let on_floor = |corners: &[Point], z: f64| {
        let placed = |corner: &Point| {
            floors.and_then(|floors| floors.spot(corner.at(z))).map_or(corner.at(z), |spot| spot.at)
        };
        corners.iter().map(placed).collect::<Vec<_>>()
    };
    // It is opaque, since the pieces lie on each other many times over.
    let fill = tint(palette.ground.lerp_to_gamma(colour, 0.2), 1.0);
    for (piece, z) in route.swept(floors.map(|floors| floors.limits().height / 2.0)) {
        swept.polygon(&on_floor(&piece, z), fill);
    }
    for pose in route.key_poses() {
        let outline = driving.vehicle.outline(pose.position.ground(), pose.yaw, route.settings.radius);
        lines.outline(&on_floor(&outline, pose.position.z), LineStyle::new(colour, 0.55, 1.0));
    }
}

/// Draws what is driven backward, over the route's own line.
pub(super) fn reversing(route: &CurrentRoute, style: LineStyle, sketch: &mut Sketch) {
    let poses = route.driving.as_ref().and_then(|_| route.poses(None).ok()).unwrap_or_default();
    for [from, to] in poses.array_windows().filter(|[from, _]| from.gear == Gear::Reverse) {
        sketch.polyline(&route.router().space().free.laid(vec![from.position, to.position]), style);
    }
}

pub(super) fn draw_reach(reach: Res<Reach>, theme: Res<Theme>, mut canvas: Canvas) {
    canvas.clear();
    let (Some(Ok(survey)), palette, mut sketch) = (&reach.0, theme.palette(), canvas.sketch()) else {
        return;
    };
    let half = Position::new(0.0, survey.strip_width / 2.0, 0.0);
    for (strips, colour) in [(&survey.reached, palette.reached), (&survey.beyond, palette.beyond)] {
        for &[from, to] in strips {
            sketch.face([from - half, to - half, to + half, from + half], [tint(colour, 1.0); 4]);
        }
    }
    for door in &survey.doors {
        sketch.line(
            door.ends[0].at(door.at.z),
            door.ends[1].at(door.at.z),
            LineStyle::new(palette.danger, 1.0, 4.0),
        );
    }
    canvas.put(sketch, &[Pass::Reach]);
}

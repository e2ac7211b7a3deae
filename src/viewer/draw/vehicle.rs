//! A vehicle's body along its route, the area that it sweeps, and the survey of where it can go.

use bevy::prelude::*;

use super::sketch::{LineStyle, Sketch, tint};
use super::{Canvas, Pass};
use crate::ecs::CurrentRoute;
use crate::geometry::{Point, Position};
use crate::path::{Gear, Pose};
use crate::prisms::terrain::triangulated;
use crate::scene::Obstacle;
use crate::viewer::model::scenery::reach::Reach;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::theme::{Palette, Theme};

/// A point of the body at a pose, on the floor.
fn placed(route: &CurrentRoute, pose: &Pose, point: Point) -> Position {
    let at = (pose.position.ground() + point.turned(pose.yaw)).at(pose.position.z);
    route.router().passages().floors().and_then(|floors| floors.spot(at)).map_or(at, |spot| spot.at)
}

/// Draws the area that the body sweeps into `swept`, and its outlines along the way into `lines`.
pub(super) fn body(route: &CurrentRoute, palette: &Palette, [swept, lines]: [&mut Sketch; 2]) {
    let Some(driving) = &route.driving else { return };
    let (outline, colour) =
        (driving.vehicle.outline(Point::default(), 0.0, route.settings.radius), palette.of(Focus::Route));
    // It is opaque, since the bodies lie on each other many times over.
    let fill = [tint(palette.ground.lerp_to_gamma(colour, 0.2), 1.0); 3];
    let triangles = triangulated(&Obstacle::new(outline.clone())).unwrap_or_default();
    for pose in route.sweep_poses() {
        triangles
            .iter()
            .for_each(|corners| swept.face(corners.map(|corner| placed(route, &pose, corner)), fill));
    }
    for pose in route.key_poses() {
        let corners: Vec<_> = outline.iter().map(|&corner| placed(route, &pose, corner)).collect();
        lines.outline(&corners, LineStyle::new(colour, 0.55, 1.0));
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

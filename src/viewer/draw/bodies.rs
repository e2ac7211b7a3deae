//! A volume's solid, the cut through it, and which parts of it are seen through.

use std::sync::Arc;

use bevy::prelude::*;

use super::sketch::{LineStyle, tint};
use super::{Canvas, Pass};
use crate::geometry::Position;
use crate::geometry::vector::Vector;
use crate::scene::surface::halves;
use crate::scene::view::Layer;
use crate::viewer::camera::{Lens, LocalSpace, Ray};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{End, height_range};
use crate::viewer::model::runs::focused_path::{FocusedPath, Measured};
use crate::viewer::model::scenery::bodies::{Bodies, Faded, Group, voxel_section};
use crate::viewer::model::scenery::surface::face_normal;
use crate::viewer::model::view::look::{Layers, SeeThrough, Slice};
use crate::viewer::theme::Theme;
use crate::viewer::ui::Framing;

/// The way to the light.
const LIGHT: Vector = Vector::new(-0.3, -0.52, 0.8);
/// How many places on the path are kept in sight, besides its ends and its gates.
const PROBES: u8 = 64;

/// What the meshes show, the index of the first part in it, and where.
type Drawn = (Vec<Arc<Group>>, usize, Option<LocalSpace>);

/// Meshes and voxels have meshes of their own, so that dragging a box beside them does not build those again.
pub(super) fn draw<const IS_HEAVY: bool>(
    (bodies, theme): (Option<Res<Bodies>>, Res<Theme>),
    mut canvas: Canvas,
    mut drawn: Local<Drawn>,
) {
    let all = bodies.as_ref().map_or(&[][..], |bodies| &bodies.groups);
    let (heavy, light) = all.split_at(all.partition_point(|(_, group)| group.is_heavy()));
    let (groups, before) = if IS_HEAVY { (heavy, &[][..]) } else { (light, heavy) };
    let (first, space) =
        (before.iter().map(|(_, group)| group.parts.len()).sum(), Some(canvas.space.local()));
    let is_same = groups.iter().map(|(_, group)| Arc::as_ptr(group)).eq(drawn.0.iter().map(Arc::as_ptr));
    if is_same && (first, space) == (drawn.1, drawn.2) && !theme.is_changed() {
        return;
    }
    *drawn = (groups.iter().map(|(_, group)| group.clone()).collect(), first, space);
    canvas.clear();
    let Some(bodies) = &bodies else { return };
    let (palette, mut faces, mut edges) = (theme.palette(), canvas.sketch(), canvas.sketch());
    let (ground, ceiling) = (bodies.scene.ground, bodies.scene.band().1);
    for (index, part) in drawn.0.iter().flat_map(|group| &group.parts).enumerate() {
        for face in &part.faces {
            // Both sides are lit alike, since a mesh has no outside. Lower faces are darker, to tell floors apart.
            let height = ((face.corners[0].z - ground) / (ceiling - ground)).clamp(0.0, 1.0);
            let shade = if IS_HEAVY { 0.7 + 0.3 * height } else { 0.85 };
            let lit = face_normal(face.corners).dot(LIGHT).abs().powi(2) * shade;
            let colour = palette.shade.lerp_to_gamma(palette.roof, lit as f32);
            faces.part_face(face.corners.map(Position::of), tint(colour, 1.0), first + index);
        }
    }
    let count: usize = drawn.0.iter().map(|group| group.edges.len()).sum();
    let style = LineStyle::new(
        palette.outline,
        (600.0 / count as f32).sqrt().clamp(0.3, 1.0) * 0.3 * palette.veil.sqrt(),
        1.0,
    );
    for &[from, to] in drawn.0.iter().flat_map(|group| &group.edges) {
        edges.line(Position::of(from), Position::of(to), style);
    }
    canvas.put(faces, &[Pass::Bodies, Pass::FadedBodies]);
    canvas.put(edges, &[Pass::Outlines]);
}

/// Closes what the slice has cut open.
pub(super) fn draw_section(
    (bodies, slice, theme): (Option<Res<Bodies>>, Res<Slice>, Res<Theme>),
    mut canvas: Canvas,
) {
    let Some((bodies, height)) = bodies.zip(slice.0) else { return canvas.clear() };
    if !bodies.is_changed() && !slice.is_changed() && !theme.is_changed() {
        return;
    }
    canvas.clear();
    let (palette, mut faces, mut edges) = (theme.palette(), canvas.sketch(), canvas.sketch());
    for (index, (_, group, part)) in bodies.parts().enumerate() {
        let (lines, filling) = group.section(part, height);
        for corners in filling {
            faces.part_face(corners.map(Position::of), tint(palette.outline, 1.0), index);
        }
        for [from, to] in lines {
            edges.line(Position::of(from), Position::of(to), LineStyle::new(palette.outline, 0.9, 1.4));
        }
    }
    // As the part after the last, which never fades.
    let whole = bodies.parts().count();
    for obstacle in &bodies.scene.obstacles {
        let colour = tint(if obstacle.is_unknown_space() { palette.unknown } else { palette.outline }, 1.0);
        voxel_section(obstacle, height)
            .flat_map(halves)
            .for_each(|half| faces.part_face(half, colour, whole));
    }
    canvas.put(faces, &[Pass::Bodies, Pass::FadedBodies]);
    canvas.put(edges, &[Pass::Outlines]);
}

pub(super) fn fade(
    (bodies, framing, focused): (Option<Res<Bodies>>, Res<Framing>, Res<FocusedPath>),
    (slice, see_through, layers, document): (Res<Slice>, Res<SeeThrough>, Res<Layers>, Res<Document>),
    mut faded: ResMut<Faded>,
    mut seen_from: Local<Option<Lens>>,
) {
    let Some((bodies, lens)) =
        bodies.zip(framing.lens).filter(|(_, lens)| see_through.0 && !lens.is_on_board())
    else {
        *seen_from = None;
        faded.set_if_neq(Faded::default());
        return;
    };
    let has_moved = seen_from.replace(lens) != Some(lens);
    let has_look_changed = slice.is_changed() || see_through.is_changed() || layers.is_changed();
    if !(has_moved
        || has_look_changed
        || bodies.is_changed()
        || focused.is_changed()
        || document.is_changed())
    {
        return;
    }
    let (scene, cut) = (document.scene(), slice.0.unwrap_or(f64::INFINITY));
    let mut places: Vec<_> = End::all(scene).filter_map(|end| end.of(scene)).collect();
    if let Some(Measured { path, .. }) = focused.as_ref().as_ref().filter(|_| layers.shows(Layer::Paths)) {
        places.extend(
            (1..PROBES).map(|probe| path.position_at(path.length * f64::from(probe) / f64::from(PROBES))),
        );
        places.extend(path.crossings.iter().map(|crossing| crossing.at));
    }
    // A floor does not hide what lies on it, though a path's corners may be a little under it.
    let lift = scene.ground_robot.map_or(0.0, |robot| robot.step().midpoint(robot.height));
    places.iter_mut().for_each(|place| place.z += lift);
    *faded = bodies.hiding(&places, |at| lens.ray_to(at), cut);
    // A roof that just misses the path still hides the floor round it.
    if scene.ground_robot.is_some() {
        let (top, direction) = (height_range(scene).1 + lift, Position::new(0.0, 0.0, -1.0));
        let overhead = bodies.hiding(&places, |at| Ray { origin: at.ground().at(top), direction }, cut);
        faded.0.iter_mut().zip(overhead.0).for_each(|(is_faded, is_over)| *is_faded |= is_over);
    }
}

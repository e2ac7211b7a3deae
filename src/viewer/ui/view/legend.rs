//! The key to the marks, and the scale, along the bottom of the view.

use bevy::prelude::{InRef, Res};
use bevy_egui::egui::{Align2, FontId, Mesh, Pos2, Rect, Stroke, vec2};

use super::overlay::Overlay;
use super::{Sight, ViewArea};
use crate::figures::round_above;
use crate::scene::view::{Layer, Projection};
use crate::viewer::figure::Figure;
use crate::viewer::model::runs::focused_path::{FocusedPath, Remark};
use crate::viewer::model::runs::names::row_name;
use crate::viewer::model::runs::options::DistinctOptions;
use crate::viewer::model::runs::rows::Runs;
use crate::viewer::model::runs::sample::LatestSample;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::PanelsShown;
use crate::viewer::model::view::selection::Selection;
use crate::viewer::theme::Palette;
use crate::viewer::ui::key::{Key, Symbol};
use crate::viewer::ui::widgets::{figure, plain};

const MARGIN: f32 = 8.0;

pub(super) fn draw(
    InRef(ViewArea { overlay, .. }): InRef<ViewArea>,
    sight: Sight,
    (panels, figure): (Res<PanelsShown>, Option<Res<Figure>>),
    (focus, focused, runs): (Res<Focus>, Res<FocusedPath>, Runs),
    (distinct, latest): (Res<DistinctOptions>, Res<LatestSample>),
) {
    let (room, palette, scene) = (overlay.lens.rect.shrink(MARGIN), overlay.palette, sight.scene());
    let (shows, colour) = (|layer| sight.layers.shows(layer), palette.of(*focus));
    let key = |entries, width, place: Align2| {
        let key = Key::new(entries, &overlay.painter, width, palette);
        let rect = place.align_size_within_rect(key.size, room);
        clear(overlay, rect);
        key.paint(&overlay.painter, rect.min, palette);
    };
    // The table names the runs where there is one.
    if (!panels.0 || figure.is_some()) && shows(Layer::Paths) {
        let entry = |row| (Symbol::Line(palette.of(row), 3.0), row_name(scene, row));
        key(Focus::all(scene).into_iter().map(entry).collect(), room.width(), Align2::LEFT_TOP);
    }
    let path = focused.as_ref().as_ref().filter(|_| shows(Layer::Paths));
    let has_remark =
        |wanted| path.is_some_and(|path| path.remarks.iter().any(|(_, remark)| *remark == wanted));
    let is_sampled =
        runs.of(*focus).and_then(|run| run.progress).is_some_and(|progress| progress.samples > 0);
    let sample = latest.0.as_ref().filter(|_| shows(Layer::Search));
    let driving = path.and_then(|path| path.route.as_ref()?.driving.as_ref());
    let trajectory = path.and_then(|path| path.route.as_ref()?.trajectory.as_ref());
    let survey = sight.reach.0.as_ref().and_then(|survey| survey.as_ref().ok());
    let has_robot = scene.driven().is_none()
        && !overlay.lens.is_on_board()
        && shows(Layer::Paths)
        && scene.route.is_some_and(|route| route.radius > 0.0);
    let is_refined = shows(Layer::Paths) && runs.iter().any(|run| run.outcome.shown.refined.is_some());
    let has_options = shows(Layer::Paths) && *focus == Focus::Route && distinct.0.len() > 1;
    let is_cell = matches!(*sight.selection, Selection::Cell(_));
    let drives = scene.ground_robot.is_some();
    let is_compound = is_cell
        && sight.scenery.as_ref().is_some_and(|scenery| scenery.scene().is_flown())
        && !scene.is_volume();
    let marks = [
        (has_remark(Remark::Tight), Symbol::Dot(palette.warning), "tight"),
        (has_remark(Remark::Violation), Symbol::Dot(palette.danger), "too narrow"),
        (has_remark(Remark::Narrowest) && shows(Layer::Labels) && !is_cell, Symbol::Dot(colour), "narrowest"),
        (is_cell, Symbol::Patch(palette.selection, 1.4), if is_compound { "compound cell" } else { "cell" }),
        (is_compound, Symbol::Dashes(palette.warning), "virtual side"),
        (
            shows(Layer::Cells) && !is_cell && !scene.is_volume() && !drives,
            Symbol::Patch(palette.cells[3], 0.0),
            "cell",
        ),
        (
            shows(Layer::PathCells) && path.is_some(),
            Symbol::Patch(colour.gamma_multiply(0.25), 0.0),
            "path's cell",
        ),
        (
            is_sampled && shows(Layer::Search),
            Symbol::Line(colour.lerp_to_gamma(palette.weak, 0.4), 1.0),
            "search",
        ),
        (sample.is_some(), Symbol::Line(palette.selection, 1.8), "new edge"),
        (
            sample.is_some_and(|sample| !sample.removed.is_empty()),
            Symbol::Dashes(palette.danger),
            "edge rewired away",
        ),
        (is_refined, Symbol::Dashes(colour), "before refining"),
        (has_robot, Symbol::Line(palette.of(Focus::Route).gamma_multiply(0.4), 9.0), "robot's width"),
        (
            driving.is_some(),
            Symbol::Patch(palette.ground.lerp_to_gamma(colour, 0.3), 0.0),
            "swept by the body",
        ),
        (
            driving.is_some_and(|driving| driving.length_in_reverse() > 0.0),
            Symbol::Line(palette.reverse, 3.0),
            "in reverse",
        ),
        (survey.is_some(), Symbol::Patch(palette.reached, 0.0), "its centre gets here"),
        (
            survey.is_some_and(|survey| !survey.doors.is_empty()),
            Symbol::Patch(palette.beyond, 0.0),
            "behind a door",
        ),
        (trajectory.is_some() && driving.is_none(), Symbol::Dashes(colour), "route"),
        (
            shows(Layer::Corridor) && trajectory.is_some_and(|own| !own.corridor.is_empty()),
            Symbol::Patch(palette.selection, 1.0),
            "corridor",
        ),
        (has_options, Symbol::Line(palette.weak, 1.3), "option"),
        (drives, Symbol::Patch(palette.floor.lerp_to_gamma(palette.high_floor, 0.3), 0.0), "floor in reach"),
        (drives, Symbol::Patch(palette.cut_off_floor, 0.0), "out of reach"),
        (drives, Symbol::Line(palette.drop, 1.8), "drop"),
        (shows(Layer::Obstacles), Symbol::Patch(palette.roof, 0.0), "obstacle"),
        (sight.faded.0.contains(&true), Symbol::Patch(palette.roof, 1.0), "seen through"),
        (!scene.unseen.0.is_empty(), Symbol::Patch(palette.unknown, 0.0), "unknown, so blocked"),
        (
            scene.obstacles.iter().any(crate::scene::Obstacle::is_unknown_space),
            Symbol::Patch(palette.unknown, 0.0),
            "unknown, so blocked (shown in a slice)",
        ),
        (true, Symbol::Letter('S'), "start"),
        (!scene.stops.is_empty(), Symbol::Letter('1'), "stop"),
        (true, Symbol::Letter('G'), "goal"),
    ];
    let mut entries = gate_entries(&sight, path.is_some_and(|path| !path.path.crossings.is_empty()), palette);
    entries.extend(trajectory.into_iter().flat_map(|own| {
        let unit = if sight.document.unit().is_empty() { "" } else { " m/s" };
        [(Symbol::Nothing, "speed 0".into()), (Symbol::Speeds, self::figure(own.settings.max_speed) + unit)]
    }));
    entries
        .extend(marks.into_iter().filter(|mark| mark.0).map(|(_, symbol, meaning)| (symbol, meaning.into())));
    let corner = room.right_bottom() - vec2(4.0, 9.0);
    let taken =
        if overlay.lens.is_on_board() { 0.0 } else { scale_bar(overlay, corner, sight.document.unit()) };
    key(entries, room.width() - taken - 16.0, Align2::LEFT_BOTTOM);
}

fn gate_entries(sight: &Sight, are_crossed: bool, palette: &Palette) -> Vec<(Symbol, String)> {
    let (shows_usual, shows_mid_air) =
        (sight.layers.shows(Layer::Gates), sight.layers.shows(Layer::MidAirGates));
    let scenery = sight
        .scenery
        .as_deref()
        .filter(|scenery| !scenery.widths.is_empty() && (shows_usual || shows_mid_air));
    let Some(scenery) = scenery else { return Vec::new() };
    let ((narrow, wide), colour) = (scenery.width_scale, palette.width(0.5));
    let has_wider = scenery.widths.last().is_some_and(|&widest| widest > wide);
    let symbol = |rim: f32| match (scenery.scene().is_volume(), scenery.scene().is_flown()) {
        (true, true) => Symbol::Ring(colour, rim),
        (_, true) => Symbol::Patch(colour, rim),
        _ => Symbol::Line(colour, 1.5 * rim),
    };
    let mut entries = vec![
        (Symbol::Nothing, format!("gate width {}", figure(narrow))),
        (Symbol::Widths, figure(wide) + if has_wider { "+" } else { "" } + sight.document.unit()),
    ];
    entries.extend(shows_usual.then(|| (symbol(0.8), "gate".into())));
    entries.extend((shows_usual && are_crossed).then(|| (symbol(2.2), "gate crossed".into())));
    let has_mid_air = shows_mid_air && scenery.ground_gates < scenery.widths.len();
    entries.extend(has_mid_air.then(|| (Symbol::Dashes(colour), "mid-air gate".into())));
    entries
}

/// How wide it is.
fn scale_bar(overlay: &Overlay, right: Pos2, unit: &str) -> f32 {
    let (length, colour) = (round_above(40.0 * overlay.lens.units_per_point()), overlay.palette.text);
    // In perspective, the scale holds only as far away as the middle of the view.
    let about = if overlay.lens.camera.projection == Projection::Perspective { "≈ " } else { "" };
    let text = overlay.painter.layout_no_wrap(
        format!("{about}{}{unit}", plain(length)),
        FontId::proportional(12.0),
        colour,
    );
    let bar = (length / overlay.lens.units_per_point()) as f32;
    let left = right - vec2(bar + 6.0 + text.size().x, text.size().y / 2.0);
    clear(overlay, Rect::from_min_max(left, right + vec2(0.0, 7.0)));
    overlay.painter.galley(left, text, colour);
    let corners = [(-bar, -4.0), (-bar, 3.0), (0.0, 3.0), (0.0, -4.0)].map(|(x, y)| right + vec2(x, y));
    overlay.painter.line(corners.into(), Stroke::new(1.2, colour));
    right.x - left.x
}

fn clear(overlay: &Overlay, rect: Rect) {
    // A mesh has no soft edge, which would show on an empty backdrop.
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(rect.expand2(vec2(6.0, 2.0)), overlay.palette.backdrop);
    overlay.painter.add(mesh);
}

//! The key to the colours and lines, and the scale, along the bottom of the view.

use bevy::prelude::{InRef, Res};
use bevy_egui::egui::{Align2, Color32, FontId, Mesh, Pos2, Rect, Shape, Stroke, pos2, vec2};

use super::ViewArea;
use super::overlay::Overlay;
use crate::figures::round_above;
use crate::scene::view::{Layer, Projection};
use crate::viewer::model::document::Document;
use crate::viewer::model::edit::runs_of;
use crate::viewer::model::focus::Focus;
use crate::viewer::model::look::{Layers, PanelsShown};
use crate::viewer::model::runs::run_names;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::ui::widgets::{figure, plain};

const MARGIN: f32 = 16.0;

pub(super) fn draw(
    InRef(ViewArea { overlay, .. }): InRef<ViewArea>,
    (document, scenery): (Res<Document>, Option<Res<Scenery>>),
    (layers, panels): (Res<Layers>, Res<PanelsShown>),
) {
    let (rect, unit, shows) = (overlay.lens.rect, document.unit(), |layer| layers.shows(layer));
    if let Some(scenery) = scenery.as_deref().filter(|scenery| !scenery.widths.is_empty())
        && (shows(Layer::Gates) || shows(Layer::MidAirGates))
    {
        strip(overlay, rect.left_bottom() + vec2(MARGIN, -MARGIN), |strip| {
            gate_key(strip, scenery, unit, shows(Layer::MidAirGates))
        });
    }
    if !panels.0 && shows(Layer::Paths) {
        strip(overlay, rect.left_top() + vec2(MARGIN, MARGIN), |strip| {
            let names = run_names(&runs_of(document.scene()));
            for row in Focus::all(document.scene()) {
                strip.sample(Stroke::new(3.0, overlay.palette.of(row)), false);
                strip.text(row.run().map_or("Route", |index| &names[index]), overlay.palette.text, 14.0);
            }
        });
    }
    let length = round_above(50.0 * overlay.lens.units_per_point());
    // In perspective, the scale holds only as far away as the middle of the view.
    let about = if overlay.lens.camera.projection == Projection::Perspective { "≈ " } else { "" };
    let (text, width) =
        (format!("{about}{}{unit}", plain(length)), (length / overlay.lens.units_per_point()) as f32);
    let text_width = overlay.painter.layout_no_wrap(text.clone(), font(), overlay.palette.text).size().x;
    strip(overlay, rect.right_bottom() - vec2(MARGIN + width + text_width + 6.0, MARGIN), |strip| {
        strip.text(text, overlay.palette.text, 6.0);
        let corners =
            [(0.0, -4.0), (0.0, 3.0), (width, 3.0), (width, -4.0)].map(|(x, y)| strip.at + vec2(x, y));
        overlay.painter.line(corners.into(), Stroke::new(1.2, overlay.palette.text));
        strip.at.x += width + 12.0;
    });
}

fn font() -> FontId {
    FontId::proportional(12.0)
}

/// A line of a key, filled from the left.
struct Strip<'a> {
    overlay: &'a Overlay,
    at: Pos2,
}

fn strip(overlay: &Overlay, start: Pos2, contents: impl FnOnce(&mut Strip)) {
    let (backing, mut strip) = (overlay.painter.add(Shape::Noop), Strip { overlay, at: start });
    contents(&mut strip);
    let rect = Rect::from_min_max(start - vec2(8.0, 11.0), strip.at + vec2(-5.0, 11.0));
    // A mesh has no soft edge, which would show on an empty backdrop.
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(rect, overlay.palette.backdrop);
    overlay.painter.set(backing, mesh);
}

impl Strip<'_> {
    fn text(&mut self, text: impl ToString, colour: Color32, gap: f32) {
        self.at.x =
            self.overlay.painter.text(self.at, Align2::LEFT_CENTER, text, font(), colour).right() + gap;
    }

    fn sample(&mut self, stroke: Stroke, is_dashed: bool) {
        let ends = [self.at, self.at + vec2(18.0, 0.0)];
        self.overlay.painter.extend(Shape::dashed_line(
            &ends,
            stroke,
            if is_dashed { 4.0 } else { 20.0 },
            3.0,
        ));
        self.at.x += 24.0;
    }
}

fn gate_key(strip: &mut Strip, scenery: &Scenery, unit: &str, shows_mid_air: bool) {
    let (palette, (narrow, wide), mut bar) = (strip.overlay.palette, scenery.width_scale, Mesh::default());
    strip.text("gate width", palette.weak, 8.0);
    strip.text(figure(narrow), palette.text, 5.0);
    for stop in 0..=4u8 {
        let (x, first) = (strip.at.x + 20.0 * f32::from(stop), 2 * u32::from(stop));
        for y in [strip.at.y - 4.0, strip.at.y + 4.0] {
            bar.colored_vertex(pos2(x, y), palette.width(f64::from(stop) / 4.0));
        }
        if stop < 4 {
            bar.indices.extend([0, 1, 2, 1, 2, 3].map(|corner| first + corner));
        }
    }
    strip.overlay.painter.add(bar);
    strip.at.x += 85.0;
    let has_wider = scenery.widths.last().is_some_and(|&widest| widest > wide);
    strip.text(figure(wide) + if has_wider { "+" } else { "" } + unit, palette.text, 14.0);
    if shows_mid_air && scenery.ground_gates < scenery.widths.len() && strip.overlay.lens.rect.width() > 580.0
    {
        for (name, is_dashed) in [("ground", false), ("mid-air", true)] {
            strip.sample(Stroke::new(1.5, palette.text), is_dashed);
            strip.text(name, palette.weak, 12.0);
        }
    }
}

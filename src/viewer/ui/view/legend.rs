//! The key to the colours and lines, and the scale, along the bottom of the view.

use bevy_egui::egui::{Align2, Color32, FontId, Mesh, Pos2, Rect, Shape, Stroke, pos2, vec2};

use super::pen::Pen;
use crate::scene::view::{Layer, Projection};
use crate::viewer::model::{Survey, Workbench};
use crate::viewer::ui::widgets::{figure, plain, round_above};

const MARGIN: f32 = 16.0;

pub(super) fn draw(pen: &Pen, bench: &Workbench) {
    let (rect, shows) = (pen.lens.rect, |layer| bench.look.shows(layer));
    if let Some(survey) = bench.engine.survey().filter(|survey| !survey.widths.is_empty())
        && (shows(Layer::Gates) || shows(Layer::MidAirGates))
    {
        strip(pen, rect.left_bottom() + vec2(MARGIN, -MARGIN), |strip| {
            gate_key(strip, survey, shows(Layer::MidAirGates))
        });
    }
    if !bench.look.panels && shows(Layer::Paths) {
        strip(pen, rect.left_top() + vec2(MARGIN, MARGIN), |strip| {
            for (index, run) in bench.runs().iter().enumerate() {
                strip.sample(Stroke::new(3.0, pen.palette.run(index)), false);
                strip.text(run.label(), pen.palette.text, 14.0);
            }
        });
    }
    let length = round_above(50.0 * pen.lens.units_per_point());
    let unit = if bench.scene().geo_origin.is_some() { " m" } else { "" };
    // In perspective, the scale holds only as far away as the middle of the view.
    let about = if pen.lens.camera.projection == Projection::Perspective { "≈ " } else { "" };
    let (text, width) =
        (format!("{about}{}{unit}", plain(length)), (length / pen.lens.units_per_point()) as f32);
    let text_width = pen.painter.layout_no_wrap(text.clone(), font(), pen.palette.text).size().x;
    strip(pen, rect.right_bottom() - vec2(MARGIN + width + text_width + 6.0, MARGIN), |strip| {
        strip.text(text, pen.palette.text, 6.0);
        let corners =
            [(0.0, -4.0), (0.0, 3.0), (width, 3.0), (width, -4.0)].map(|(x, y)| strip.at + vec2(x, y));
        pen.painter.line(corners.into(), Stroke::new(1.2, pen.palette.text));
        strip.at.x += width + 12.0;
    });
}

fn font() -> FontId {
    FontId::proportional(12.0)
}

/// A line of a key, filled from the left.
struct Strip<'a> {
    pen: &'a Pen,
    at: Pos2,
}

fn strip(pen: &Pen, start: Pos2, contents: impl FnOnce(&mut Strip)) {
    let (backing, mut strip) = (pen.painter.add(Shape::Noop), Strip { pen, at: start });
    contents(&mut strip);
    let rect = Rect::from_min_max(start - vec2(8.0, 11.0), strip.at + vec2(-5.0, 11.0));
    // A mesh has no soft edge, which would show on an empty backdrop.
    let mut mesh = Mesh::default();
    mesh.add_colored_rect(rect, pen.palette.backdrop);
    pen.painter.set(backing, mesh);
}

impl Strip<'_> {
    fn text(&mut self, text: impl ToString, colour: Color32, gap: f32) {
        self.at.x = self.pen.painter.text(self.at, Align2::LEFT_CENTER, text, font(), colour).right() + gap;
    }

    fn sample(&mut self, stroke: Stroke, is_dashed: bool) {
        let ends = [self.at, self.at + vec2(18.0, 0.0)];
        self.pen.painter.extend(Shape::dashed_line(&ends, stroke, if is_dashed { 4.0 } else { 20.0 }, 3.0));
        self.at.x += 24.0;
    }
}

fn gate_key(strip: &mut Strip, survey: &Survey, shows_mid_air: bool) {
    let (palette, (narrow, wide), mut bar) = (strip.pen.palette, survey.width_scale(), Mesh::default());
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
    strip.pen.painter.add(bar);
    strip.at.x += 85.0;
    let has_wider = survey.widths.last().is_some_and(|&widest| widest > wide);
    strip.text(figure(wide) + if has_wider { "+" } else { "" }, palette.text, 14.0);
    if shows_mid_air && survey.ground_gates < survey.widths.len() && strip.pen.lens.rect.width() > 580.0 {
        for (name, is_dashed) in [("ground", false), ("mid-air", true)] {
            strip.sample(Stroke::new(1.5, palette.text), is_dashed);
            strip.text(name, palette.weak, 12.0);
        }
    }
}

//! Play, pause, step, and the timeline to scrub.

use bevy::prelude::{InMut, Res, ResMut};
use bevy_egui::egui::{Align, Align2, ComboBox, FontId, Layout, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::commands::{Controls, SEARCH};
use super::scale::Scale;
use super::widgets::icon;
use crate::viewer::model::runs::rows::Runs;
use crate::viewer::model::runs::timeline::Timeline;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::theme::{Palette, Theme};

const SPEEDS: [f64; 7] = [0.05, 0.25, 0.5, 1.0, 2.0, 5.0, f64::INFINITY];

pub(super) fn bar(
    InMut(ui): InMut<Ui>,
    mut timeline: ResMut<Timeline>,
    (runs, focus, theme): (Runs, Res<Focus>, Res<Theme>),
    mut controls: Controls,
) {
    let progress = runs.of(*focus).and_then(|state| state.progress);
    let improved_at = progress.iter().flat_map(|progress| &progress.improvements).map(|found| found.samples);
    ui.add_enabled_ui(timeline.end() > 0, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let symbols = ["⟲", "⏪", if timeline.is_running() { "⏸" } else { "▶" }, "⏩", "⏭"];
        for (command, symbol) in SEARCH.iter().zip(symbols) {
            controls.bind(*command, icon(ui, symbol, command.name), command.name);
        }
        ui.spacing_mut().item_spacing.x = 10.0;
        let name = |speed: f64| if speed.is_finite() { format!("{speed}×") } else { "fastest".into() };
        let list = ComboBox::from_id_salt("speed").width(70.0).selected_text(name(timeline.speed));
        let list = list.show_ui(ui, |ui| {
            for speed in SPEEDS {
                ui.selectable_value(&mut timeline.speed, speed, name(speed));
            }
        });
        list.response.on_hover_text("How fast the search is played");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // Room for the longest count, so that the track does not shift under the pointer.
            let track_width = ui.available_width() - 90.0 - 16.0 * timeline.end().to_string().len() as f32;
            ui.label(format!("{} / {} samples", timeline.now(), timeline.end()));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                track_ui(ui, &mut timeline, track_width, improved_at, (theme.palette(), *focus));
            });
        });
    });
}

/// The timeline, with a tick wherever the selected run found a better path.
fn track_ui(
    ui: &mut Ui,
    timeline: &mut Timeline,
    width: f32,
    improved_at: impl Iterator<Item = usize>,
    (palette, focus): (&Palette, Focus),
) {
    let (now, end) = (timeline.now(), timeline.end().max(1) as f64);
    let (rect, response) = ui.allocate_exact_size(vec2(width.max(40.0), 20.0), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, now as f64, "Timeline"));
    let track = rect.shrink2(vec2(7.0, 8.0)).translate(vec2(0.0, -4.0));
    // A search too short for the plot's scale has a plain one.
    let scale = if end > 20.0 { Scale::SAMPLES } else { Scale::Linear };
    let (first, span) = (scale.place(0.0), scale.place(end) - scale.place(0.0));
    let x_of = |samples: usize| {
        track.left() + track.width() * ((scale.place(samples as f64) - first) / span).min(1.0) as f32
    };
    let (painter, colour) = (ui.painter(), palette.of(focus));
    painter.rect_filled(track, 2.0, palette.border);
    painter.rect_filled(track.with_max_x(x_of(now)), 2.0, palette.weak.gamma_multiply(0.6));
    let mut ticks: Vec<_> = improved_at.map(|samples| x_of(samples).round()).collect();
    ticks.dedup();
    for x in ticks {
        painter.vline(x, track.y_range().expand(3.0), Stroke::new(1.0, colour));
    }
    for samples in (1..9).map(|power| 10usize.pow(power)).filter(|&samples| samples <= timeline.end()) {
        let place = pos2(x_of(samples).min(track.right() - 8.0), track.bottom() + 3.0);
        painter.text(place, Align2::CENTER_TOP, samples, FontId::proportional(10.0), palette.weak);
    }
    painter.circle(pos2(x_of(now), track.center().y), 5.5, palette.strong, Stroke::new(1.5, palette.header));
    if let Some(pointer) = response.interact_pointer_pos() {
        let share = f64::from((pointer.x - track.left()) / track.width());
        timeline.seek(if share > 0.0 { scale.value(first + share * span).round() as usize } else { 0 });
    }
    response.on_hover_text("Drag to scrub through the search. Ticks mark the selected run's improvements");
}

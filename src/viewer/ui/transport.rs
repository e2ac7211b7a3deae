//! Play, pause, step, and the timeline to scrub.

use bevy_egui::egui::{Align, ComboBox, Layout, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::commands::SEARCH;
use super::widgets::icon;
use crate::viewer::model::{Action, Workbench};

const SPEEDS: [f64; 7] = [0.05, 0.25, 0.5, 1.0, 2.0, 5.0, f64::INFINITY];

pub(super) fn transport_ui(ui: &mut Ui, bench: &Workbench, actions: &mut Vec<Action>) {
    let timeline = &bench.timeline;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let symbols = ["⟲", "⏪", if timeline.is_running() { "⏸" } else { "▶" }, "⏩", "⏭"];
        for (command, symbol) in SEARCH.iter().zip(symbols) {
            command.bind(icon(ui, symbol, command.name), command.name, bench, actions);
        }
        ui.spacing_mut().item_spacing.x = 10.0;
        let name = |speed: f64| if speed.is_finite() { format!("{speed}×") } else { "fastest".into() };
        let list = ComboBox::from_id_salt("speed").width(70.0).selected_text(name(timeline.speed));
        let list = list.show_ui(ui, |ui| {
            let clicked = |&speed: &f64| ui.selectable_label(speed == timeline.speed, name(speed)).clicked();
            actions.extend(SPEEDS.into_iter().filter(clicked).map(Action::Speed));
        });
        list.response.on_hover_text("How fast the search is played");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // Room for the longest count, so that the track does not shift under the pointer.
            let track_width = ui.available_width() - 90.0 - 16.0 * timeline.end().to_string().len() as f32;
            ui.label(format!("{} / {} samples", timeline.now(), timeline.end()));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                track_ui(ui, bench, track_width, actions)
            });
        });
    });
}

/// The timeline, with a tick wherever the selected run found a better path.
fn track_ui(ui: &mut Ui, bench: &Workbench, width: f32, actions: &mut Vec<Action>) {
    let (now, end, palette) = (bench.timeline.now(), bench.timeline.end().max(1) as f32, bench.palette());
    let (rect, response) = ui.allocate_exact_size(vec2(width.max(40.0), 20.0), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, now as f64, "Timeline"));
    let track = rect.shrink2(vec2(7.0, 8.0));
    let x_of = |samples: usize| track.left() + track.width() * (samples as f32 / end).min(1.0);
    let (painter, colour) = (ui.painter(), palette.run(bench.selected_run));
    painter.rect_filled(track, 2.0, palette.border);
    painter.rect_filled(track.with_max_x(x_of(now)), 2.0, palette.weak.gamma_multiply(0.6));
    let record = bench.run().and_then(|run| run.record.as_ref());
    let mut ticks: Vec<_> = record
        .iter()
        .flat_map(|record| &record.improvements)
        .map(|found| x_of(found.samples).round())
        .collect();
    ticks.dedup();
    for x in ticks {
        painter.vline(x, track.y_range().expand(3.0), Stroke::new(1.0, colour));
    }
    painter.circle(pos2(x_of(now), track.center().y), 6.0, palette.strong, Stroke::new(1.5, palette.header));
    if let Some(pointer) = response.interact_pointer_pos() {
        let wanted = ((pointer.x - track.left()) / track.width() * end).round().clamp(0.0, end) as usize;
        if wanted != now || bench.timeline.playing {
            actions.push(Action::Seek(wanted));
        }
    }
    response.on_hover_text("Drag to scrub through the search. Ticks mark the selected run's improvements");
}

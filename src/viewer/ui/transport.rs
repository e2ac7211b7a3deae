//! Play, pause, step, and the timeline to scrub.

use bevy::prelude::{InMut, Res, ResMut};
use bevy_egui::egui::{
    Align, Align2, Button, ComboBox, FontId, Layout, Sense, Stroke, Ui, WidgetInfo, pos2, vec2,
};

use super::commands::{Controls, RIDES, SEARCH};
use super::scale::Scale;
use super::widgets::{icon, plain};
use crate::figures::round_above;
use crate::viewer::model::action::{Action, Ride};
use crate::viewer::model::runs::playback::Playback;
use crate::viewer::model::runs::rows::Runs;
use crate::viewer::model::runs::timeline::Timeline;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::theme::{Palette, Theme};

const SPEEDS: [f64; 7] = [0.05, 0.25, 0.5, 1.0, 2.0, 5.0, f64::INFINITY];
const ROUTE_SPEEDS: [f64; 7] = [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 20.0];

pub(super) fn bar(
    InMut(ui): InMut<Ui>,
    mut timeline: ResMut<Timeline>,
    (runs, focus, theme): (Runs, Res<Focus>, Res<Theme>),
    mut controls: Controls,
) {
    let progress = runs.of(*focus).and_then(|state| state.progress);
    let improved_at = progress.iter().flat_map(|progress| &progress.improvements).map(|found| found.samples);
    ui.add_enabled_ui(timeline.end() > 0, |ui| {
        buttons_ui(ui, &mut controls, timeline.is_running(), &mut timeline.speed, &SPEEDS);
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

/// The same for the route's trajectory, in seconds, with the cameras that go with the robot.
pub(super) fn route_bar(
    InMut(ui): InMut<Ui>,
    mut playback: ResMut<Playback>,
    (ride, theme): (Res<Ride>, Res<Theme>),
    mut controls: Controls,
) {
    ui.add_enabled_ui(controls.can(RIDES[0].action), |ui| {
        buttons_ui(ui, &mut controls, playback.is_running(), &mut playback.speed, &ROUTE_SPEEDS);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (command, name) in RIDES.into_iter().zip(["Follow", "On board"]).rev() {
                controls.bind(
                    command,
                    ui.add(Button::selectable(command.action == Action::Ride(*ride), name)),
                    command.name,
                );
            }
            let (now, end) = (playback.now(), playback.end().max(f64::MIN_POSITIVE));
            let width = ui.available_width() - 50.0 - 16.0 * format!("{end:.1}").len() as f32;
            ui.label(format!("{now:.1} / {end:.1} s"));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let step = round_above(end * 50.0 / f64::from(width.max(50.0)));
                let labels = (1..=(end / step) as u32)
                    .map(|count| f64::from(count) * step)
                    .map(|time| (time / end, plain(time)));
                let track =
                    Track { width, now: (now, now / end), ticks: Vec::new(), labels: labels.collect() };
                if let Some(share) =
                    track.ui(ui, theme.palette(), Focus::Route, "Drag to scrub through the trajectory")
                {
                    playback.seek(share * end);
                }
            });
        });
    });
}

fn buttons_ui(ui: &mut Ui, controls: &mut Controls, is_running: bool, speed: &mut f64, speeds: &[f64]) {
    ui.spacing_mut().item_spacing.x = 2.0;
    for (command, symbol) in SEARCH.iter().zip(["⟲", "⏪", if is_running { "⏸" } else { "▶" }, "⏩", "⏭"])
    {
        controls.bind(*command, icon(ui, symbol, command.name), command.name);
    }
    ui.spacing_mut().item_spacing.x = 10.0;
    let name = |speed: f64| if speed.is_finite() { format!("{speed}×") } else { "fastest".into() };
    let list = ComboBox::from_id_salt("speed").width(70.0).selected_text(name(*speed));
    let list = list.show_ui(ui, |ui| {
        for &own in speeds {
            ui.selectable_value(speed, own, name(own));
        }
    });
    list.response.on_hover_text("How fast it is played");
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
    // A search too short for the plot's scale has a plain one.
    let scale = if end > 20.0 { Scale::SAMPLES } else { Scale::Linear };
    let (first, span) = (scale.place(0.0), scale.place(end) - scale.place(0.0));
    let share_of = |samples: usize| (scale.place(samples as f64) - first) / span;
    let powers = (1..9).map(|power| 10usize.pow(power)).filter(|&samples| samples <= timeline.end());
    let labels = powers.map(|samples| (share_of(samples), samples.to_string())).collect();
    let track =
        Track { width, now: (now as f64, share_of(now)), ticks: improved_at.map(share_of).collect(), labels };
    let tip = "Drag to scrub through the search. Ticks mark the selected run's improvements";
    if let Some(share) = track.ui(ui, palette, focus, tip) {
        timeline.seek(if share > 0.0 { scale.value(first + share * span).round() as usize } else { 0 });
    }
}

/// A line to scrub along. Places on it are shares of its length.
struct Track {
    width: f32,
    /// The value that is shown, and its place.
    now: (f64, f64),
    ticks: Vec<f64>,
    labels: Vec<(f64, String)>,
}

impl Track {
    /// The place that the pointer drags it to.
    fn ui(self, ui: &mut Ui, palette: &Palette, focus: Focus, tip: &str) -> Option<f64> {
        let (rect, response) =
            ui.allocate_exact_size(vec2(self.width.max(40.0), 20.0), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::slider(true, self.now.0, "Timeline"));
        let (track, painter) = (rect.shrink2(vec2(7.0, 8.0)).translate(vec2(0.0, -4.0)), ui.painter());
        let x_of = |share: f64| track.left() + track.width() * share.min(1.0) as f32;
        painter.rect_filled(track, 2.0, palette.border);
        painter.rect_filled(track.with_max_x(x_of(self.now.1)), 2.0, palette.weak.gamma_multiply(0.6));
        let mut ticks: Vec<_> = self.ticks.into_iter().map(|share| x_of(share).round()).collect();
        ticks.dedup();
        for x in ticks {
            painter.vline(x, track.y_range().expand(3.0), Stroke::new(1.0, palette.of(focus)));
        }
        for (share, label) in self.labels {
            let place = pos2(x_of(share).min(track.right() - 8.0), track.bottom() + 3.0);
            painter.text(place, Align2::CENTER_TOP, label, FontId::proportional(10.0), palette.weak);
        }
        painter.circle(
            pos2(x_of(self.now.1), track.center().y),
            5.5,
            palette.strong,
            Stroke::new(1.5, palette.header),
        );
        let pointer = response.on_hover_text(tip).interact_pointer_pos()?;
        Some(f64::from((pointer.x - track.left()) / track.width()))
    }
}

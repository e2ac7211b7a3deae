//! What the user must not miss: errors, background work, a query with no path, and how to use a tool.

use bevy::prelude::{InMut, MessageWriter, Res, ResMut};
use bevy_egui::egui::{Align, Align2, Color32, Label, Layout, ProgressBar, StrokeKind, TextStyle, Ui, vec2};

use super::card;
use crate::scene::view::Projection;
use crate::viewer::figure::Figure;
use crate::viewer::model::action::{Action, Tool};
use crate::viewer::model::document::Document;
use crate::viewer::model::files::dialog::Dialog;
use crate::viewer::model::frame::{Activity, Progress};
use crate::viewer::model::notices::Notices;
use crate::viewer::model::runs::names::row_name;
use crate::viewer::model::runs::rows::{Routes, Runs, outcome_of};
use crate::viewer::model::view::focus::Focus;
use crate::viewer::model::view::look::{PanelsShown, Viewpoint};
use crate::viewer::ui::widgets;

fn notice(ui: &Ui, name: &str, place: Align2, contents: impl FnOnce(&mut Ui)) {
    let view = ui.max_rect();
    card(ui, name, view.shrink2([0.0, 32.0].into()), place, 8, |ui| {
        ui.set_max_width((view.width() - 60.0).clamp(100.0, 560.0));
        contents(ui);
    });
}

pub(super) fn banner(
    InMut(ui): InMut<Ui>,
    (mut notices, dialog): (ResMut<Notices>, Res<Dialog>),
    (tool, viewpoint): (Res<Tool>, Res<Viewpoint>),
    (document, focus, panels, activity): (Res<Document>, Res<Focus>, Res<PanelsShown>, Res<Activity>),
    (runs, routes, figure): (Runs, Routes, Option<Res<Figure>>),
) {
    // Why the focused run has failed. Its notes are under the table, unless that is hidden.
    let trouble = || {
        let scene = document.scene();
        if scene.start.is_none() || scene.goal.is_none() {
            let is_sure = activity.is_idle() && !activity.is_cancelled;
            return is_sure.then(|| "The scene has no free ground for a start and a goal.".into());
        }
        let (name, outcome) = (row_name(scene, *focus), outcome_of(*focus, &runs, &routes)?);
        let (shown, error) = (outcome.shown, outcome.error.filter(|_| outcome.state(&activity) == "error"));
        let is_alone = !panels.0 || figure.is_some();
        let notes =
            || (shown.falls_short() && is_alone && !shown.notes.is_empty()).then(|| shown.notes.join("\n"));
        error.map(ToString::to_string).or_else(notes).map(|said| format!("{name}: {said}"))
    };
    if let Some(error) = notices.error.clone().filter(|_| !dialog.shows_errors() && figure.is_none()) {
        notice(ui, &error, Align2::CENTER_TOP, |ui| {
            ui.colored_label(ui.visuals().error_fg_color, &error);
            if ui.button("Dismiss").clicked() {
                notices.error = None;
            }
        });
    } else if let Some(advice) = advice(*tool, viewpoint.projection()) {
        paint(ui, advice.into(), ui.visuals().text_color());
    } else if let Some(route) = routes.current().filter(|route| route.path.is_some() && !route.keeps_radius) {
        // Whichever row is selected: the path looks as good as any other.
        let radius = widgets::figure(route.settings.radius) + document.unit();
        let warning = format!(
            "The route does not keep the robot's radius of {radius} all the way. Do not follow it as it is."
        );
        paint(ui, warning, ui.visuals().error_fg_color);
    } else if let Some(trouble) = trouble() {
        paint(ui, trouble, ui.visuals().warn_fg_color);
    }
}

pub(super) fn progress(InMut(ui): InMut<Ui>, activity: Res<Activity>, mut actions: MessageWriter<Action>) {
    if let Some(Progress { stage, done, elapsed }) = &activity.progress {
        notice(ui, "progress", Align2::CENTER_BOTTOM, |ui| {
            // Of one width, so that Cancel stays put as the stages go by.
            let line = vec2(ui.available_width().min(440.0), ui.spacing().interact_size.y);
            ui.allocate_ui_with_layout(line, Layout::right_to_left(Align::Center), |ui| {
                ui.set_min_size(line);
                actions.write_batch(ui.button("Cancel").clicked().then_some(Action::CancelWork));
                ui.add(ProgressBar::new(done.max(0.05)).desired_width(110.0).desired_height(6.0));
                ui.add(Label::new(format!("{stage}, {:.0} s", elapsed.as_secs_f32())).truncate());
            });
        });
    } else if activity.is_cancelled {
        notice(ui, "cancelled", Align2::CENTER_BOTTOM, |ui| {
            ui.horizontal(|ui| {
                ui.label("Cancelled, so the picture may be out of date.");
                actions.write_batch(ui.button("Resume").clicked().then_some(Action::ResumeWork));
            });
        });
    }
}

/// Text that is only painted, so that whatever it covers can still be grabbed.
fn paint(ui: &Ui, text: String, colour: Color32) {
    let (painter, visuals, view) = (ui.painter(), ui.visuals(), ui.max_rect());
    let galley =
        painter.layout(text, TextStyle::Body.resolve(ui.style()), colour, (view.width() - 60.0).min(640.0));
    let rect = Align2::CENTER_TOP.anchor_size(view.center_top() + vec2(0.0, 48.0), galley.size());
    painter.rect(rect.expand(7.0), 6.0, visuals.panel_fill, visuals.window_stroke, StrokeKind::Inside);
    painter.galley(rect.min, galley, colour);
}

fn advice(tool: Tool, projection: Projection) -> Option<&'static str> {
    Some(match tool {
        Tool::Select => return None,
        _ if projection == Projection::Side => {
            "Obstacles are drawn on the ground: look from the top or in perspective."
        }
        Tool::Box => "Drag from corner to corner, or click. Esc cancels.",
        Tool::Cylinder => "Drag from the centre outward, or click. Esc cancels.",
        Tool::Outline => {
            "Click the robot's corners round the start, as it stands there. Enter ends; Esc cancels."
        }
        Tool::Footprint => {
            "Click each corner, then the first again or Enter. Backspace takes one back; Esc cancels."
        }
    })
}

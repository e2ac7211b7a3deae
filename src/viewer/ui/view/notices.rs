//! What the user must not miss: errors, background work, a query with no path, and how to use a tool.

use bevy_egui::egui::{Align2, Color32, ProgressBar, Rect, StrokeKind, TextStyle, Ui, vec2};

use super::card;
use crate::scene::view::Projection;
use crate::viewer::model::{Action, Dialog, Tool, Workbench};

pub(super) fn notices_ui(ui: &Ui, view: Rect, bench: &Workbench, actions: &mut Vec<Action>) {
    let palette = bench.palette();
    let notice = |name: &str, place, contents: &mut dyn FnMut(&mut Ui)| {
        card(ui, name, view.shrink2([0.0, 32.0].into()), place, 8, |ui| {
            ui.set_max_width((view.width() - 60.0).clamp(100.0, 560.0));
            contents(ui);
        });
    };
    let dialog_shows_error = matches!(bench.dialog, Some(Dialog::File(_) | Dialog::Overwrite(..)));
    if let Some(error) = bench.error.as_ref().filter(|_| !dialog_shows_error) {
        notice(error, Align2::CENTER_TOP, &mut |ui| {
            ui.colored_label(palette.danger, error);
            actions.extend(ui.button("Dismiss").clicked().then_some(Action::DismissError));
        });
    } else if let Some(advice) = advice(bench) {
        banner(ui, view, advice.into(), palette.text);
    } else if let Some(trouble) = trouble(bench) {
        banner(ui, view, trouble, palette.warning);
    }
    if let Some(((stage, done), elapsed)) = bench.progress() {
        notice("progress", Align2::CENTER_BOTTOM, &mut |ui| {
            ui.horizontal(|ui| {
                ui.label(format!("{stage}, {:.0} s", elapsed.as_secs_f32()));
                ui.add(ProgressBar::new(done.max(0.05)).desired_width(140.0).desired_height(6.0));
                actions.extend(ui.button("Cancel").clicked().then_some(Action::CancelWork));
            });
        });
    } else if bench.engine.cancelled {
        notice("cancelled", Align2::CENTER_BOTTOM, &mut |ui| {
            ui.horizontal(|ui| {
                ui.label("Cancelled, so the gates and paths are out of date.");
                actions.extend(ui.button("Resume").clicked().then_some(Action::ResumeWork));
            });
        });
    }
}

/// Text that is only painted, so that whatever it covers can still be grabbed.
fn banner(ui: &Ui, view: Rect, text: String, colour: Color32) {
    let (painter, visuals) = (ui.painter(), ui.visuals());
    let galley =
        painter.layout(text, TextStyle::Body.resolve(ui.style()), colour, (view.width() - 60.0).min(640.0));
    let rect = Align2::CENTER_TOP.anchor_size(view.center_top() + vec2(0.0, 48.0), galley.size());
    painter.rect(rect.expand(7.0), 6.0, visuals.panel_fill, visuals.window_stroke, StrokeKind::Inside);
    painter.galley(rect.min, galley, colour);
}

fn advice(bench: &Workbench) -> Option<&'static str> {
    Some(match bench.tool {
        Tool::Select => return None,
        _ if bench.look.projection == Projection::Side => {
            "Obstacles are drawn on the ground: look from the top or in perspective."
        }
        Tool::Box => "Drag from corner to corner, or click. Esc cancels.",
        Tool::Cylinder => "Drag from the centre outward, or click. Esc cancels.",
        Tool::Footprint => {
            "Click each corner, then the first again or Enter. Backspace takes one back; Esc cancels."
        }
    })
}

/// Why the selected run has failed. Its notes are under the table, unless that is hidden.
fn trouble(bench: &Workbench) -> Option<String> {
    let run = bench.run()?;
    let falls_short = run.outcome.path.as_ref().is_none_or(|path| path.violations > 0) && !bench.look.panels;
    let notes = || (falls_short && !run.notes().is_empty()).then(|| run.notes().join("\n"));
    run.error.clone().or_else(notes).map(|said| format!("{}: {said}", run.settings.label()))
}

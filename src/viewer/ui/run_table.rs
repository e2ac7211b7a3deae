//! The runs side by side.

use bevy_egui::egui::{Button, Grid, RichText, TextWrapMode, Ui};

use super::widgets::{figure, figures, icon, swatch};
use crate::planning::Gap;
use crate::scene::{ObjectiveKind, Settings};
use crate::viewer::model::{Action, Edit, Run, Workbench};

const COLUMNS: [(&str, &str); 8] = [
    ("Run", "Click a run to see its search, its gates and its settings"),
    ("Status", "“Unreachable” is proven; “not found” ran out of samples"),
    ("Length", "The length of the path"),
    ("Narrowest gates", "The widths of the three narrowest gates that the path crosses"),
    ("Violations", "How many of the gates crossed are narrower than the run's minimum width"),
    ("Clearance", "The least distance from the path to an obstacle or a wall"),
    ("Gap", "How far the path is from the exact optimum"),
    ("Time", "The time spent planning, without finding the gates"),
];

pub(super) fn table_ui(ui: &mut Ui, bench: &Workbench, shows_time: bool, actions: &mut Vec<Action>) {
    let (runs, columns) = (bench.runs(), &COLUMNS[..COLUMNS.len() - usize::from(!shows_time)]);
    Grid::new("runs").striped(true).spacing([11.0, 3.0]).min_col_width(10.0).show(ui, |ui| {
        // Room for the usual values, so that the columns stand still while the search runs.
        for ((title, tip), width) in columns.iter().zip([128.0, 62.0, 46.0, 116.0, 0.0, 0.0, 86.0, 46.0]) {
            ui.horizontal(|ui| {
                ui.set_min_width(width);
                ui.weak(*title).on_hover_text(*tip);
            });
        }
        let tip = "Add a run like the selected one, with the next seed";
        if icon(ui, "+", "Add a run").on_hover_text(tip).clicked() {
            let model = &runs[bench.selected_run];
            let copy = Settings { name: None, seed: model.seed.wrapping_add(1), ..model.clone() };
            actions.push(Action::Edit(Edit::AddRun(copy)));
        }
        ui.end_row();
        for (index, settings) in runs.iter().enumerate() {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                swatch(ui, bench.palette().run(index));
                if ui.add(Button::selectable(index == bench.selected_run, settings.label())).clicked() {
                    actions.push(Action::SelectRun(index));
                }
            });
            let cells = bench.engine.runs.get(index).map(|run| cells(bench, run)).unwrap_or_default();
            for (text, tip) in cells.into_iter().take(columns.len() - 1) {
                let cell = ui.label(text);
                if !tip.is_empty() {
                    cell.on_hover_text(tip);
                }
            }
            let remove =
                ui.add_enabled_ui(runs.len() > 1, |ui| icon(ui, "×", &format!("Remove run {index}")));
            if remove.inner.on_hover_text("Remove this run").clicked() {
                actions.push(Action::Edit(Edit::RemoveRun(index)));
            }
            ui.end_row();
        }
    });
    if let Some(run) = bench.run() {
        ui.set_max_width(ui.clip_rect().width() - 12.0);
        ui.style_mut().wrap_mode = Some(TextWrapMode::Wrap);
        if let Some(refined) = &run.outcome.refined {
            let (length, clearance) = (figure(refined.length), figure(refined.clearance));
            ui.weak(format!(
                "Refined: length {length}, clearance {clearance}. The path as planned is dashed."
            ));
        }
        let falls_short = run.outcome.path.as_ref().is_none_or(|path| path.violations > 0);
        for note in run.notes() {
            ui.colored_label(if falls_short { bench.palette().warning } else { bench.palette().weak }, note);
        }
    }
}

/// The text and the tip of each column after the name.
fn cells(bench: &Workbench, run: &Run) -> [(RichText, String); 7] {
    let (palette, path) = (bench.palette(), run.outcome.path.as_ref());
    let untipped = |text: Option<String>| (RichText::new(text.unwrap_or("–".into())), String::new());
    let status = match run.status() {
        failure @ ("error" | "unreachable" | "not found") => RichText::new(failure).color(palette.danger),
        status => RichText::new(status),
    };
    let violations = match path.map(|path| path.violations) {
        Some(count @ 1..) => (RichText::new(count.to_string()).color(palette.danger), String::new()),
        count => untipped(count.map(|count| count.to_string())),
    };
    // An exact path stands off corners by a stand-off, which is no clearance to speak of.
    let grazing = 10.0 * bench.scene().bounds.stand_off();
    // In 3D the least length is not known, and where only length counts, every path has the best rank.
    let is_ranked = run.settings.objective != ObjectiveKind::Length || run.settings.min_width > 0.0;
    let is_telling = |gap: &Gap| is_ranked || gap.length.is_some();
    [
        (status, run.error.clone().unwrap_or_else(|| run.notes().join("\n"))),
        untipped(path.map(|path| figure(path.length))),
        untipped(
            path.map(
                |path| if path.crossings.is_empty() { "none".into() } else { figures(path.narrowest(3)) },
            ),
        ),
        violations,
        untipped(path.map(|path| figure(if path.clearance < grazing { 0.0 } else { path.clearance }))),
        untipped(run.outcome.gap.filter(is_telling).map(|gap| gap.to_string())),
        untipped(run.record.as_ref().map(|record| duration(record.seconds))),
    ]
}

fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.1} s"),
        0.01.. => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}

//! The route and the runs side by side.

use bevy::prelude::*;
use bevy_egui::egui::{Button, Grid, RichText, TextWrapMode, Ui};

use super::widgets::{figure, figures, icon, swatch};
use super::{Still, Tabs};
use crate::figures::counted;
use crate::planning::Gap;
use crate::scene::{ObjectiveKind, Scene, Settings};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{Edit, runs_of};
use crate::viewer::model::frame::Activity;
use crate::viewer::model::runs::names::run_names;
use crate::viewer::model::runs::rows::{Moment, Routes, Runs, Shown, outcome_of};
use crate::viewer::model::runs::timeline::Timeline;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::theme::Theme;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Status,
    Length,
    Narrowest,
    Clearance,
    Gap,
    Time,
}

/// A longer name is cut short, so that the last columns stay in sight.
const NAME_WIDTH: f32 = 150.0;

/// Each with room for its usual values, so that the columns stand still while the search runs.
const COLUMNS: [(Column, &str, f32, &str); 6] = [
    (
        Column::Status,
        "Status",
        60.0,
        "“Unreachable” is proven; “not found” ran out of samples, or for the route out of time. A violation is a gate narrower than the run's minimum width. “Too close” does not keep the robot's radius",
    ),
    (Column::Length, "Length", 42.0, "The length of the path"),
    (
        Column::Narrowest,
        "Narrowest gates",
        98.0,
        "The widths of the three narrowest gates that the path crosses",
    ),
    (Column::Clearance, "Clearance", 0.0, "The least distance from the path to an obstacle or a wall"),
    (Column::Gap, "Gap", 94.0, "How far the path is from the exact optimum"),
    (
        Column::Time,
        "Time",
        44.0,
        "The time spent planning up to where the timeline stands, without finding the gates",
    ),
];

/// What a line of the table says.
struct Row<'a> {
    state: &'static str,
    /// Its error, or else its notes.
    said: String,
    shown: &'a Shown,
    /// `None` for the route.
    settings: Option<&'a Settings>,
    seconds: Option<f64>,
}

pub(super) fn table(
    InMut(ui): InMut<Ui>,
    (runs, routes, timeline): (Runs, Routes, Res<Timeline>),
    (document, activity, theme, still): (Res<Document>, Res<Activity>, Res<Theme>, Option<Res<Still>>),
    (mut focus, mut tabs): (ResMut<Focus>, ResMut<Tabs>),
    mut edits: MessageWriter<Edit>,
) {
    let (scene, palette) = (document.scene(), theme.palette());
    let (settings, rows) = (runs_of(scene), Focus::all(scene));
    let names = run_names(&settings);
    let is_telling = |column| match column {
        Column::Gap => !settings.is_empty(),
        Column::Time => still.is_none(),
        _ => true,
    };
    let columns: Vec<_> = COLUMNS.into_iter().filter(|&(column, ..)| is_telling(column)).collect();
    let row_of = |which: Focus| {
        let (outcome, run) = (outcome_of(which, &runs, &routes)?, runs.of(which));
        let seconds = match &run {
            Some(state) => state.seconds_at(timeline.now()),
            None => routes.current().map(|route| route.seconds),
        };
        Some(Row {
            state: outcome.state(&activity),
            said: outcome.error.map_or_else(|| outcome.shown.notes.join("\n"), ToString::to_string),
            shown: outcome.shown,
            settings: run.map(|state| &state.run.settings),
            seconds: seconds.filter(|_| outcome.shown.moment != Moment::Withheld),
        })
    };
    let grid = Grid::new(("runs", columns.len())).striped(true).spacing([8.0, 3.0]).min_col_width(10.0).show(
        ui,
        |ui| {
            ui.horizontal(|ui| {
                ui.weak("Run").on_hover_text("Click a run to see its search, its gates and its settings");
                let add = icon(ui, "+", "Add a run")
                    .on_hover_text("Add a run like the selected one, with the next seed");
                edits.write_batch(add.clicked().then(|| Edit::AddRun(another_run(scene, *focus))));
            });
            for &(_, title, width, tip) in &columns {
                ui.horizontal(|ui| {
                    ui.set_min_width(width);
                    ui.weak(title).on_hover_text(tip);
                });
            }
            ui.end_row();
            for &which in &rows {
                let (name, tip) = match which {
                    Focus::Route => ("Route", "The robot's way, with room to spare".into()),
                    Focus::Run(index) => {
                        (&*names[index], Settings { name: None, ..settings[index].clone() }.label())
                    }
                };
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 2.0;
                    ui.set_max_width(NAME_WIDTH);
                    swatch(ui, palette.of(which));
                    ui.spacing_mut().button_padding.x = 4.0;
                    let button = ui.add(Button::selectable(which == *focus, name).truncate());
                    if button.on_hover_text(tip).clicked() {
                        focus.set_if_neq(which);
                        tabs.details = true;
                    }
                });
                let row = row_of(which);
                for &(column, ..) in &columns {
                    let cell = ui.label(
                        row.as_ref().and_then(|row| row.cell(column, &document, ui)).unwrap_or("–".into()),
                    );
                    if let Some(row) =
                        row.as_ref().filter(|row| column == Column::Status && !row.said.is_empty())
                    {
                        cell.on_hover_text(&row.said);
                    }
                }
                let (name, removal) = match which {
                    Focus::Route => ("Remove the route".into(), Edit::SetRoute(None)),
                    Focus::Run(index) => (format!("Remove run {index}"), Edit::RemoveRun(index)),
                };
                let remove = ui.add_enabled_ui(rows.len() > 1, |ui| icon(ui, "×", &name));
                if remove.inner.on_hover_text("Remove it").clicked() {
                    edits.write(removal);
                }
                ui.end_row();
            }
        },
    );
    tabs.table_width = grid.response.rect.width();
    if let Some(Row { shown, .. }) = row_of(*focus) {
        // In a room of their own, since this one cannot be made narrower than the table in it.
        ui.scope(|ui| notes_ui(ui, shown, document.unit()));
    }
}

/// Like the focused run, with a seed that no run like it has.
fn another_run(scene: &Scene, focus: Focus) -> Settings {
    let runs = runs_of(scene);
    let for_robot = || Settings { radius: scene.route.map_or(0.0, |route| route.radius), ..default() };
    let mut copy = focus
        .run()
        .and_then(|index| runs.get(index))
        .map_or_else(for_robot, |model| Settings { name: None, ..model.clone() });
    while runs.iter().any(|run| copy == Settings { name: None, ..run.clone() }) {
        copy.seed = copy.seed.wrapping_add(1);
    }
    copy
}

fn notes_ui(ui: &mut Ui, shown: &Shown, unit: &str) {
    ui.set_max_width(ui.clip_rect().width() - 12.0);
    ui.style_mut().wrap_mode = Some(TextWrapMode::Wrap);
    if let Some(refined) = &shown.refined {
        let (length, clearance) = (figure(refined.length), figure(refined.clearance));
        ui.weak(format!(
            "Refined: length {length}{unit}, clearance {clearance}{unit}. The path as planned is dashed."
        ));
    }
    let colour =
        if shown.falls_short() { ui.visuals().warn_fg_color } else { ui.visuals().weak_text_color() };
    for note in &shown.notes {
        ui.colored_label(colour, note);
    }
}

impl Row<'_> {
    fn cell(&self, column: Column, document: &Document, ui: &Ui) -> Option<RichText> {
        let (path, unit) = (self.shown.path.as_ref(), document.unit());
        let alarming = |text: RichText, is_bad: bool| {
            if is_bad { text.color(ui.visuals().error_fg_color) } else { text }
        };
        Some(match column {
            Column::Status => {
                match path.filter(|_| self.settings.is_some()).map_or(0, |path| path.violations) {
                    0 => alarming(
                        self.state.into(),
                        matches!(self.state, "error" | "unreachable" | "not found" | "too close"),
                    ),
                    violations => alarming(counted(violations, "violation").into(), true),
                }
            }
            Column::Length => (figure(path?.length) + unit).into(),
            Column::Narrowest if path?.crossings.is_empty() => "none".into(),
            Column::Narrowest => (figures(path?.narrowest(3)) + unit).into(),
            Column::Clearance => {
                // An exact path stands off corners by a hair, which is no clearance to speak of.
                let is_grazing = path?.clearance < 10.0 * document.scene().bounds.stand_off();
                (figure(if is_grazing { 0.0 } else { path?.clearance }) + unit).into()
            }
            Column::Gap => {
                // In 3D the least length is not known, and where only length counts, every path has the best rank.
                let is_ranked =
                    self.settings?.objective != ObjectiveKind::Length || self.settings?.min_width > 0.0;
                self.shown.gap.filter(|gap: &Gap| is_ranked || gap.length.is_some())?.to_string().into()
            }
            Column::Time => duration(self.seconds?).into(),
        })
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        1.0.. => format!("{seconds:.1} s"),
        0.01.. => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}

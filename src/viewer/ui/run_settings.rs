//! The settings of the selected run.

use bevy::prelude::{InMut, MessageWriter, Res};
use bevy_egui::egui::Ui;

use super::widgets::{choice, hint, name_of, name_ui, number, number_row, row, section};
use crate::limits;
use crate::scene::{Detector, ObjectiveKind, Planner, Scene, Settings};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::{Edit, runs_of};
use crate::viewer::model::document::placement::has_bodies;
use crate::viewer::model::runs::names::{objective_name, run_names};
use crate::viewer::model::runs::rows::Runs;
use crate::viewer::model::view::focus::Focus;

pub(super) fn settings(
    InMut(ui): InMut<Ui>,
    document: Res<Document>,
    focus: Res<Focus>,
    runs: Runs,
    mut edits: MessageWriter<Edit>,
) {
    let (scene, all) = (document.scene(), runs_of(document.scene()));
    let Some((index, before)) = focus.run().and_then(|index| Some((index, all.get(index)?))) else { return };
    let mut run = before.clone();
    section(ui, "Selected run", true, |ui| {
        name_ui(ui, &mut run.name, &run_names(&all)[index], "A label for the table and the plots");
        query_ui(ui, scene, document.unit(), &mut run);
    });
    if run.planner != Planner::Cells {
        let budget =
            runs.at(index).and_then(|state| state.progress).map_or(0, |progress| progress.sample_budget);
        section(ui, "Sampling", true, |ui| sampling_ui(ui, scene, budget, &mut run));
    }
    // A volume has one way of finding gates. What a file has set stays in reach, so that it can be put right.
    if !has_bodies(scene) || run.detection() != Default::default() {
        section(ui, "Gate detection", false, |ui| detection_ui(ui, scene, &mut run));
    }
    if run != *before {
        edits.write(Edit::SetRun(index, run));
    }
}

/// What the paper calls an objective.
fn in_the_paper(objective: ObjectiveKind) -> &'static str {
    match objective {
        ObjectiveKind::Mpw => {
            "The path whose narrowest gate is widest. In the paper: minimum passage width (MPW)"
        }
        ObjectiveKind::Gpw => {
            "The path whose k narrowest gates are widest. In the paper: global passage width (GPW)"
        }
        _ => "What makes one path better than another",
    }
}

/// Edits a setting that has a default, and sets it only if the control changes it.
fn or_default<T: Copy + PartialEq>(setting: &mut Option<T>, default: T, control: impl FnOnce(&mut T)) {
    let shown = setting.unwrap_or(default);
    let mut value = shown;
    control(&mut value);
    if value != shown {
        *setting = Some(value);
    }
}

fn query_ui(ui: &mut Ui, scene: &Scene, unit: &str, run: &mut Settings) {
    use ObjectiveKind::{Gpw, LengthMinusWidth, LengthMinusWidths};
    let (pace, lengths) = (scene.bounds.diagonal() / 5000.0, 0.0..=limits::COORDINATE);
    row(ui, "Planner", "The search algorithm", |ui| {
        choice(ui, &mut run.planner, |planner| planner.label().into())
    });
    let k = run.k;
    row(ui, "Objective", in_the_paper(run.objective), |ui| {
        choice(ui, &mut run.objective, |objective| objective_name(*objective, k))
    });
    if !run.objective.is_order_preserving() {
        hint(ui, "Not order-preserving: the search need not converge to the optimum.");
    }
    if matches!(run.objective, Gpw | LengthMinusWidths) {
        let k = number(&mut run.k, 0.05, 0..=limits::RANKED_WIDTHS);
        number_row(ui, "k", "How many of the narrowest gates count", [k]);
    }
    if matches!(run.objective, LengthMinusWidth | LengthMinusWidths) {
        let weight = number(&mut run.weight, 0.1, lengths.clone());
        number_row(ui, "Weight", "How much length one unit of width is worth", [weight]);
    }
    let tip = "Crossing a narrower gate is a violation, and fewer violations come before all else. In the paper: constrained passage width (CPW)";
    number_row(ui, "Min. width", tip, [number(&mut run.min_width, pace, lengths.clone()).suffix(unit)]);
    let tip = "The path keeps this far from every obstacle and wall. It follows the robot's radius until it is given its own";
    number_row(ui, "Radius", tip, [number(&mut run.radius, pace / 2.0, lengths).suffix(unit)]);
    ui.horizontal(|ui| {
        ui.checkbox(&mut run.refine, "Refine")
            .on_hover_text("Move the finished path toward the middle of its gates and smooth it");
        ui.checkbox(&mut run.paper, "Paper's method").on_hover_text(
            "The paper's literal method: its detection, open gates, scalar costs, one label a node, uniform samples",
        );
    });
}

fn sampling_ui(ui: &mut Ui, scene: &Scene, budget: usize, run: &mut Settings) {
    or_default(&mut run.samples, budget, |samples| {
        let samples = number(samples, 20.0, 1..=limits::SAMPLES);
        number_row(ui, "Samples", "How many valid vertices to sample", [samples]);
    });
    let seed = number(&mut run.seed, 0.1, 0..=u64::from(u32::MAX));
    number_row(ui, "Seed", "The same seed gives the same path", [seed]);
    if run.planner != Planner::PrmStar || run.paper {
        let mut step = run.step.unwrap_or(0.0);
        let field = number(&mut step, scene.bounds.diagonal() / 2000.0, 0.0..=limits::COORDINATE);
        let field = if run.step.is_none() { field.suffix(" (automatic)") } else { field };
        number_row(ui, "Step", "The longest edge grown at once; 0 suits it to the scene", [field]);
        run.step = (step > 0.0).then_some(step);
    }
    let shown = [run.goal_share(), run.gate_share()];
    let [mut goal, mut gates] = shown;
    let share = |value| number(value, 0.005, 0.0..=0.95);
    let shares = [share(&mut goal).prefix("goal "), share(&mut gates).prefix("gates ")];
    number_row(ui, "Bias", "The shares of the samples that are aimed at the goal and at gates", shares);
    if [goal, gates] != shown {
        (run.goal_bias, run.gate_bias) = (Some(goal), Some(gates));
    }
    ui.checkbox(&mut run.k_nearest, "Connect the k nearest")
        .on_hover_text("Connect a sample to its k nearest vertices, not to those within a radius");
}

fn detection_ui(ui: &mut Ui, scene: &Scene, run: &mut Settings) {
    let detection = run.detection();
    or_default(&mut run.rule, detection.rule, |rule| {
        row(ui, "Rule", "What must be free for a gate to exist", |ui| choice(ui, rule, name_of));
    });
    or_default(&mut run.detector, detection.detector, |detector| {
        row(ui, "Detector", "How gates are searched for", |ui| choice(ui, detector, name_of));
    });
    if detection.detector == Detector::Delaunay {
        let hops = number(&mut run.hops, 0.05, 1..=20);
        number_row(ui, "Hops", "How far the Delaunay detector looks", [hops]);
    }
    let tip = "How the gates that an edge crosses are found";
    row(ui, "Traversal", tip, |ui| choice(ui, &mut run.traversal, name_of));
    if scene.is_spatial() {
        ui.checkbox(&mut run.ground_only, "Ground gates only").on_hover_text("Leave out the mid-air gates");
        or_default(&mut run.open_gates, run.paper, |open| {
            ui.checkbox(open, "Open gates")
                .on_hover_text("Let a path duck under a mid-air gate without crossing it");
        });
    }
}

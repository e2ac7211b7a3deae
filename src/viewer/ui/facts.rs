//! What there is to say about a gate, a cell, or the gap between two obstacles.

use std::sync::Arc;

use bevy_egui::egui::Ui;

use super::widgets::{fact, figure, hint};
use crate::passages::explain::Gap;
use crate::passages::{Gate, Solid};
use crate::scene::Rule;
use crate::viewer::model::{Action, Selection, Survey, Workbench};

/// How many gates or obstacles a list names.
const LISTED: usize = 24;

/// The gap between two selected obstacles, and the gates that join them.
pub(super) type Pair = (Gap, Vec<usize>);

/// Two long outlines take too long to compare in every frame.
#[derive(Default)]
pub(super) struct PairCache {
    asked: Option<(Arc<Survey>, [usize; 2])>,
    answer: Option<Pair>,
}

impl PairCache {
    pub fn of(&mut self, bench: &Workbench) -> Option<&Pair> {
        let (survey, pair) = (bench.engine.survey()?, bench.selection.obstacles().try_into().ok()?);
        if !self.asked.as_ref().is_some_and(|(old, old_pair)| Arc::ptr_eq(old, survey) && *old_pair == pair) {
            (self.asked, self.answer) = (Some((survey.clone(), pair)), survey.between(pair));
        }
        self.answer.as_ref()
    }
}

pub(super) fn gate_ui(ui: &mut Ui, survey: &Survey, index: usize, gate: &Gate) {
    let kind = if gate.is_ground() { "Gate" } else { "Mid-air gate" };
    ui.strong(format!("{kind} {index}"));
    fact(ui, "Width", figure(gate.width));
    if survey.scene().is_spatial() {
        fact(ui, "Heights", format!("{} to {}", figure(gate.bottom), figure(gate.top)));
    }
    let [one, other] = gate.between.map(|solid| survey.name_of(solid));
    fact(
        ui,
        "Between",
        if one == other { format!("two parts of {one}") } else { format!("{one} and\n{other}") },
    );
    if let Some(blocker) = gate.blocker {
        fact(
            ui,
            "Ended by",
            format!("{}, in its way below {}", survey.name_of(blocker), figure(gate.bottom)),
        );
    }
}

pub(super) fn cell_ui(ui: &mut Ui, survey: &Survey, index: usize, actions: &mut Vec<Action>) {
    let Some(cell) = survey.passages.cells().get(index) else { return };
    ui.strong(format!("Cell {index}"));
    fact(ui, "Area", figure(cell.area));
    gate_list_ui(ui, survey, "Sides", &cell.gates, actions);
    if survey.scene().is_spatial() {
        gate_list_ui(ui, survey, "Virtual sides", &cell.virtual_sides, actions);
        hint(ui, "Virtual sides are the mid-air gates above the cell.");
    }
}

/// Gates by their widths, each a link to itself.
pub(super) fn gate_list_ui(
    ui: &mut Ui,
    survey: &Survey,
    title: &str,
    gates: &[usize],
    actions: &mut Vec<Action>,
) {
    let width = |gate: usize| survey.passages.gates()[gate].width;
    let mut gates = gates.to_vec();
    gates.sort_by(|&one, &other| width(one).total_cmp(&width(other)));
    fact(ui, title, if gates.is_empty() { "none".into() } else { format!("{}, of widths", gates.len()) });
    if !gates.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for &gate in gates.iter().take(LISTED) {
                if ui.small_button(figure(width(gate))).on_hover_text(format!("Select gate {gate}")).clicked()
                {
                    actions.push(Action::Select(Selection::Gate(gate)));
                }
            }
            if gates.len() > LISTED {
                ui.weak("and wider");
            }
        });
    }
}

pub(super) fn pair_ui(ui: &mut Ui, survey: &Survey, (gap, gates): &Pair, actions: &mut Vec<Action>) {
    fact(ui, "Distance", figure(gap.width));
    if !gates.is_empty() {
        gate_list_ui(ui, survey, "Gates", gates, actions);
    }
    if gates.iter().any(|&gate| survey.passages.gates()[gate].is_ground()) {
        return;
    }
    let verdict = if gates.is_empty() { "No gate" } else { "No ground gate" };
    let names = |solids: &[Solid]| {
        let named: Vec<_> = solids.iter().take(4).map(|&solid| survey.name_of(solid)).collect();
        let more = if solids.len() > 4 { format!(" and {} more", solids.len() - 4) } else { String::new() };
        named.join(", ") + &more
    };
    let reason = match (gap.touching, gap.blockers.as_slice(), survey.detection.rule) {
        (true, ..) => "they touch".into(),
        (_, [_, ..], _) => format!("the disc on their closest points meets {}", names(&gap.blockers)),
        (.., Rule::Region) => {
            "their disc is free, but the paper's shadow region is not, or its detector missed it".into()
        }
        _ if !survey.world.bounds.contains(gap.a.midpoint(gap.b)) => {
            "their closest points are out of bounds".into()
        }
        _ => "another part of them meets the disc on their closest points, or the detector missed it".into(),
    };
    ui.label(format!("{verdict}: {reason}."));
}

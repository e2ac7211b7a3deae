//! What there is to say about a gate, a cell, or the gap between two obstacles.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use super::widgets::{fact, figure, figures, hint};
use crate::gate::{Gate, Solid};
use crate::prisms::compound::CompoundCell;
use crate::prisms::explain::Gap;
use crate::scene::Rule;
use crate::viewer::model::frame::Step;
use crate::viewer::model::scenery::Scenery;
use crate::viewer::model::view::look::is_mid_air;
use crate::viewer::model::view::selection::Selection;

/// How many gates or obstacles a list names.
const LISTED: usize = 24;

/// The gap between two selected obstacles, and the gates that join them.
pub(super) type Pair = (Gap, Vec<usize>);

pub(super) fn plugin(app: &mut App) {
    // Two long outlines take too long to compare in every frame.
    let is_due = resource_changed::<Selection>.or_eager(resource_changed_or_removed::<Scenery>);
    app.init_resource::<SelectedPair>()
        .add_systems(Update, compare_pair.run_if(is_due).in_set(Step::Present));
}

#[derive(Resource, Default)]
pub(super) struct SelectedPair(pub Option<Pair>);

fn compare_pair(selection: Res<Selection>, scenery: Option<Res<Scenery>>, mut pair: ResMut<SelectedPair>) {
    pair.0 = scenery
        .zip(selection.obstacles().try_into().ok())
        .and_then(|(scenery, indices)| scenery.between(indices));
}

pub(super) fn gate_ui(ui: &mut Ui, scenery: &Scenery, index: usize, gate: &Gate, unit: &str) {
    let kind = if is_mid_air(gate) { "Mid-air gate" } else { "Gate" };
    ui.strong(format!("{kind} {index}"));
    fact(ui, "Width", figure(gate.width) + unit);
    if let Some(ring) = gate.ring() {
        fact(ui, "Centre", figures(ring.centre.to_array()) + unit);
    } else if let Some([_, middle, _]) = gate.floor() {
        fact(ui, "Floor at", figure(middle) + unit);
    } else if scenery.scene().is_spatial() {
        fact(
            ui,
            "Heights",
            format!(
                "{}{unit} to {}",
                figure(gate.bottom),
                figure(gate.top) + if gate.top.is_finite() { unit } else { "" }
            ),
        );
    }
    let [one, other] = gate.between.map(|solid| scenery.name_of(solid));
    fact(
        ui,
        "Between",
        if one == other { format!("two parts of {one}") } else { format!("{one} and\n{other}") },
    );
    if let Some(blocker) = gate.blocker {
        fact(
            ui,
            "Ended by",
            format!("{}, in its way below {}{unit}", scenery.name_of(blocker), figure(gate.bottom)),
        );
    }
}

pub(super) fn cell_ui(
    ui: &mut Ui,
    scenery: &Scenery,
    which: CompoundCell,
    unit: &str,
    commands: &mut Commands,
) {
    let Some(cell) = scenery.passages.compound_cell(which) else { return };
    let is_compound = scenery.scene().is_flown() && !scenery.scene().is_volume();
    ui.strong(match which {
        CompoundCell::Free(index) => {
            format!("{} {index}", if is_compound { "Compound cell" } else { "Cell" })
        }
        CompoundCell::Footprint(index) => {
            format!("Compound cell above {}", scenery.name_of(Solid::Obstacle(index)))
        }
    });
    if scenery.passages.volume().is_some() {
        return gate_list_ui(ui, scenery, "Gates", &cell.gates, commands);
    }
    fact(ui, "Area", figure(cell.area) + unit + if unit.is_empty() { "" } else { "²" });
    if matches!(which, CompoundCell::Free(_)) {
        gate_list_ui(ui, scenery, "Gates", &cell.gates, commands);
    }
    if is_compound {
        let is_drawn = |&gate: &usize| scenery.gate_face(&scenery.passages.gates()[gate]).is_some();
        let (drawn, above): (Vec<_>, Vec<_>) = cell.virtual_sides.iter().copied().partition(is_drawn);
        gate_list_ui(ui, scenery, "Virtual sides", &drawn, commands);
        if !above.is_empty() {
            ui.label(format!("{} more above the ceiling, where no path goes, and not drawn.", above.len()));
        }
        hint(
            ui,
            "Its gates are its coloured walls. Its virtual sides, dashed, are the mid-air gates that hang inside it.",
        );
    }
}

/// Gates by their widths, each a link to itself.
fn gate_list_ui(ui: &mut Ui, scenery: &Scenery, title: &str, gates: &[usize], commands: &mut Commands) {
    let width = |gate: usize| scenery.passages.gates()[gate].width;
    let mut gates = gates.to_vec();
    gates.sort_by(|&one, &other| width(one).total_cmp(&width(other)));
    fact(ui, title, if gates.is_empty() { "none".into() } else { format!("{}, this wide:", gates.len()) });
    if !gates.is_empty() {
        ui.horizontal_wrapped(|ui| {
            for &gate in gates.iter().take(LISTED) {
                if ui.small_button(figure(width(gate))).on_hover_text(format!("Select gate {gate}")).clicked()
                {
                    commands.insert_resource(Selection::Gate(gate));
                }
            }
            if gates.len() > LISTED {
                ui.weak("and wider");
            }
        });
    }
}

pub(super) fn pair_ui(
    ui: &mut Ui,
    scenery: &Scenery,
    (gap, gates): &Pair,
    unit: &str,
    commands: &mut Commands,
) {
    fact(ui, "Distance", figure(gap.width) + unit);
    if !gates.is_empty() {
        gate_list_ui(ui, scenery, "Gates", gates, commands);
    }
    if gates.iter().any(|&gate| scenery.passages.gates()[gate].is_ground()) {
        return;
    }
    let verdict = if gates.is_empty() { "No gate" } else { "No ground gate" };
    let names = |solids: &[Solid]| {
        let named: Vec<_> = solids.iter().take(4).map(|&solid| scenery.name_of(solid)).collect();
        let more = if solids.len() > 4 { format!(" and {} more", solids.len() - 4) } else { String::new() };
        named.join(", ") + &more
    };
    let reason = match (gap.touching, gap.blockers.as_slice(), scenery.whole.detection.rule) {
        (true, ..) => "they touch".into(),
        (_, [_, ..], _) => format!("the disc on their closest points meets {}", names(&gap.blockers)),
        (.., Rule::Region) => {
            "their disc is free, but the paper's shadow region is not, or its detector missed it".into()
        }
        _ if !scenery.world().bounds.contains(gap.a.midpoint(gap.b)) => {
            "their closest points are out of bounds".into()
        }
        _ => "another part of them meets the disc on their closest points, or the detector missed it".into(),
    };
    ui.label(format!("{verdict}: {reason}."));
}

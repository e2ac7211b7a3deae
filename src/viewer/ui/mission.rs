//! What the mission's dialog shows and sets.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use super::widgets::{choice, fact, figure, name_of, number, number_row, row};
use crate::ecs::{CurrentRoute, PlanningStatus};
use crate::export::Mission;
use crate::limits::COORDINATE;
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::Edit;
use crate::viewer::model::files::export::{MissionAutopilot, mission_of};
use crate::viewer::model::runs::rows::{Routes, SceneRoute};

type Renewed = (With<SceneRoute>, Or<(Changed<CurrentRoute>, Changed<PlanningStatus>)>);

pub(super) fn form(
    InMut(ui): InMut<Ui>,
    (document, routes): (Res<Document>, Routes),
    renewed: Query<(), Renewed>,
    mut autopilot: ResMut<MissionAutopilot>,
    mut edits: MessageWriter<Edit>,
    mut draft: Local<Option<Result<Mission, String>>>,
) {
    let scene = document.scene();
    ui.spacing_mut().item_spacing.y = 4.0;
    if let Some((mut floor, mut ceiling)) = scene.altitude {
        let metres = |value| number(value, 0.2, scene.ground..=COORDINATE).suffix(" m");
        let tip = "It flies at least this high above the ground, and climbs only to pass over something";
        number_row(ui, "Altitude", tip, [metres(&mut floor)]);
        number_row(ui, "Ceiling", "It never flies higher", [metres(&mut ceiling)]);
        if scene.altitude != Some((floor, ceiling)) {
            edits
                .write(Edit::SetAltitude(Some((floor, if ceiling > floor { ceiling } else { floor + 1.0 }))));
        }
        row(ui, "Autopilot", "The firmware that a .plan file names", |ui| {
            choice(ui, &mut autopilot.0, name_of)
        });
    }
    draft.take_if(|_| !renewed.is_empty() || document.is_changed());
    match draft.get_or_insert_with(|| mission_of(scene, &routes).map_err(|cause| cause.to_string())) {
        Ok(mission) => {
            let [highest, clearance] = [mission.highest, mission.clearance].map(figure);
            fact(
                ui,
                "As written",
                format!("{} items, up to {highest} m high, with {clearance} m of clearance", mission.items()),
            );
            mission.notes.iter().for_each(|note| _ = ui.colored_label(ui.visuals().warn_fg_color, note));
        }
        Err(cause) => _ = ui.colored_label(ui.visuals().error_fg_color, format!("No mission: {cause}")),
    }
}

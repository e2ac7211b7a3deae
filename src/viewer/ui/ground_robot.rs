//! Whether the robot drives or flies, and what one that drives can climb.

use bevy_egui::egui::Ui;

use super::widgets::{number, number_row, plain};
use crate::figures::{round_below, rounded};
use crate::limits::COORDINATE;
use crate::routing::Needs;
use crate::scene::{GroundRobot, Scene};
use crate::viewer::model::document::edit::Edit;

/// A small indoor robot, or in a world that is not in metres one that suits its height.
fn usual_robot(scene: &Scene, unit_is_metres: bool) -> GroundRobot {
    let tall = scene.band().1 - scene.ground;
    GroundRobot::new(if unit_is_metres { 0.5 } else { round_below(tall / 10.0) })
}

/// `last` is the robot that drove before, which comes back with the switch.
pub(super) fn switch_ui(
    ui: &mut Ui,
    scene: &Scene,
    unit: &str,
    last: &mut Option<GroundRobot>,
) -> Option<Edit> {
    *last = scene.ground_robot.or(*last);
    let (before, mut drives) = (scene.ground_robot.is_some(), scene.ground_robot.is_some());
    if scene.is_spatial() {
        let tip = "One that drives keeps to the floors, ramps and stairs, and keeps its radius from drops";
        ui.columns(2, |columns| {
            for (ui, (value, name)) in columns.iter_mut().zip([(true, "Drives"), (false, "Flies")]) {
                ui.radio_value(&mut drives, value, name).on_hover_text(tip);
            }
        });
    }
    let robot = || last.unwrap_or_else(|| usual_robot(scene, !unit.is_empty()));
    (drives != before).then(|| Edit::SetGroundRobot(drives.then(robot)))
}

pub(super) fn limits_ui(ui: &mut Ui, scene: &Scene, unit: &str) -> Option<Edit> {
    let before = scene.ground_robot?;
    let (mut robot, pace) = (before, round_below(before.height / 200.0));
    let height = number(&mut robot.height, pace, 0.0..=COORDINATE).suffix(unit);
    number_row(ui, "Robot height", "It passes under all that is higher above the floor", [height]);
    let lengths = (pace / 2.0, before.height, unit);
    let step = ("Step", "The highest step that it takes, up or down");
    let slope = ("Slope", "The steepest floor that it drives on");
    let gap = ("Gap", "The widest crack that it drives over");
    for ((label, tip), (pace, most, unit), shown, own) in [
        (step, lengths, before.step(), &mut robot.step_height),
        (slope, (0.2, 85.0, "°"), before.slope(), &mut robot.max_slope),
        (gap, lengths, before.gap(), &mut robot.max_gap),
    ] {
        // One that is left alone keeps following the others.
        let mut value = rounded(shown, 6);
        if number_row(ui, label, tip, [number(&mut value, pace, 0.0..=most).suffix(unit)]).changed() {
            *own = Some(value);
        }
    }
    let mut is_floor = !scene.bottomless;
    let tip =
        "The level ground under the whole world. Without it, the robot has only the tops of the obstacles";
    if ui.checkbox(&mut is_floor, "The ground is a floor").on_hover_text(tip).changed() {
        return Some(Edit::SetBottomless(!is_floor));
    }
    (robot != before).then_some(Edit::SetGroundRobot(Some(robot)))
}

/// A button for each change that gets the robot through.
pub(super) fn needs_ui(ui: &mut Ui, needs: Needs, scene: &Scene, unit: &str) -> Option<Edit> {
    // The values were tried with the step and the gap as they are, which would otherwise follow the others.
    let own = scene.ground_robot?;
    let own = GroundRobot { step_height: Some(own.step()), max_gap: Some(own.gap()), ..own };
    let mut changes: Vec<_> = [
        needs.step_height.map(|step| (format!("step {}{unit}", plain(step)), own.with_step_height(step))),
        needs.max_slope.map(|slope| (format!("slope {}°", plain(slope)), own.with_max_slope(slope))),
        needs
            .robot_height
            .map(|height| (format!("height {}{unit}", plain(height)), GroundRobot { height, ..own })),
    ]
    .into_iter()
    .flatten()
    .collect();
    if let ([(step, robot), (slope, _)], true) = (&changes[..], needs.together) {
        changes = vec![(format!("{step} and {slope}"), GroundRobot { max_slope: needs.max_slope, ..*robot })];
    }
    let mut edit = None;
    for (name, robot) in changes {
        if ui.button(format!("Use {name}")).clicked() {
            edit = Some(Edit::SetGroundRobot(Some(robot)));
        }
    }
    edit
}

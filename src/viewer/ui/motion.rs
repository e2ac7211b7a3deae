//! The limits that give the route a trajectory, and what came of them.

use bevy::prelude::*;
use bevy_egui::egui::{DragValue, Ui};

use super::widgets::{fact, figure, number, number_row, plain, section};
use crate::figures::{round_above, round_below};
use crate::geometry::Position;
use crate::limits::{COORDINATE, SLOWEST};
use crate::scene::{Scene, TrajectorySettings};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::Edit;
use crate::viewer::model::runs::playback::Motion;
use crate::viewer::model::view::focus::Focus;

/// Limits with which a robot crosses the scene in about a quarter of a minute.
fn to_begin_with(scene: &Scene) -> TrajectorySettings {
    let speed = round_above(scene.bounds.diagonal() / 20.0);
    TrajectorySettings::new(speed, speed)
}

fn limit(value: &mut f64, least: f64) -> DragValue<'_> {
    let pace = round_below(value.max(0.1) / 100.0);
    number(value, pace, least..=COORDINATE)
}

/// A limit that 0 turns off.
fn optional_ui(ui: &mut Ui, (label, tip): (&str, &str), own: &mut Option<f64>) {
    let mut value = own.unwrap_or_default();
    let field = limit(&mut value, 0.0)
        .custom_formatter(|value, _| if value > 0.0 { plain(value) } else { "no limit".into() });
    if number_row(ui, label, &format!("{tip}. Enter 0 for no limit"), [field]).changed() {
        *own = (value > 0.0).then_some(value);
    }
}

pub(super) fn settings(
    InMut(ui): InMut<Ui>,
    (document, focus): (Res<Document>, Res<Focus>),
    motion: Motion,
    mut edits: MessageWriter<Edit>,
) {
    let (scene, mut wanted) = (document.scene(), document.scene().trajectory);
    if *focus != Focus::Route {
        return;
    }
    section(ui, "Motion", true, |ui| {
        let mut is_timed = wanted.is_some();
        ui.checkbox(&mut is_timed, "Time the route, and play it")
            .on_hover_text("A smooth trajectory within limits of speed and acceleration");
        wanted = is_timed.then(|| wanted.unwrap_or_else(|| to_begin_with(scene)));
        let Some(limits) = &mut wanted else { return };
        limits_ui(ui, limits, scene, document.unit());
        if let Some((trajectory, state)) = motion.trajectory().zip(motion.state()) {
            fact(ui, "Takes", format!("{} s", figure(trajectory.duration())));
            fact(ui, "Clearance", figure(trajectory.clearance) + document.unit());
            fact(ui, "Speed now", figure((state.speed() * 1e3).round() / 1e3));
        }
    });
    edits.write_batch((wanted != scene.trajectory).then_some(Edit::SetTrajectory(wanted)));
}

/// A setting that does not apply to this robot is shown only while it is set, so that it can be cleared.
fn limits_ui(ui: &mut Ui, limits: &mut TrajectorySettings, scene: &Scene, unit: &str) {
    let per = |time: &str| if unit.is_empty() { String::new() } else { format!("{unit}/{time}") };
    number_row(
        ui,
        "Max. speed",
        "The greatest speed",
        [limit(&mut limits.max_speed, SLOWEST).suffix(per("s"))],
    );
    let tip = "The greatest acceleration in any direction, so in turns too";
    number_row(ui, "Max. accel.", tip, [limit(&mut limits.max_accel, SLOWEST).suffix(per("s²"))]);
    optional_ui(ui, ("Max. jerk", "How quickly the acceleration may change"), &mut limits.max_jerk);
    if scene.is_flown() || limits.max_climb.is_some() {
        optional_ui(ui, ("Max. climb", "The greatest vertical speed, up or down"), &mut limits.max_climb);
    }
    optional_ui(ui, ("Yaw rate", "The greatest rate of turn, in radians a second"), &mut limits.max_yaw_rate);
    let mut velocity = limits.start_velocity.unwrap_or_default();
    let [x, y, z] = [&mut velocity.x, &mut velocity.y, &mut velocity.z]
        .map(|part| number(part, 0.01, -COORDINATE..=COORDINATE));
    let (label, tip) = ("Begins at", "The velocity at the start");
    if scene.is_flown() || limits.start_velocity.is_some_and(|own| own.z != 0.0) {
        number_row(ui, label, tip, [x, y, z]);
    } else {
        drop(z);
        number_row(ui, label, tip, [x, y]);
    }
    if velocity != limits.start_velocity.unwrap_or_default() {
        limits.start_velocity = Some(velocity).filter(|&own| own != Position::default());
    }
    if scene.is_flown() {
        let mut pieces = limits.max_pieces.map(|most| most as f64);
        optional_ui(ui, ("Pieces", "How many polynomials to aim for. A Crazyflie holds 31"), &mut pieces);
        limits.max_pieces = pieces.map(|most| most.ceil() as usize);
    }
    if scene.driven().is_none() || limits.hold_yaw.is_some() {
        let mut is_held = limits.hold_yaw.is_some();
        if ui
            .checkbox(&mut is_held, "Hold one heading")
            .on_hover_text("Otherwise the robot turns to face its way")
            .changed()
        {
            (limits.hold_yaw, limits.first_yaw) =
                (is_held.then(|| limits.first_yaw.unwrap_or_default()), None);
        }
    }
}

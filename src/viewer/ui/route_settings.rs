//! The scene's robot, and the settings of its route.

use bevy::prelude::*;
use bevy_egui::egui::{RichText, Ui};

use super::widgets::{fact, fields, figure, hint, number, plain, row, section};
use super::{ground_robot, vehicle};
use crate::figures::{brief_at_most, counted, round_below};
use crate::limits::COORDINATE;
use crate::routing::{Route, RouteOption};
use crate::scene::{GroundRobot, RouteSettings, Scene};
use crate::viewer::model::action::{Action, Tool};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::Edit;
use crate::viewer::model::runs::options::comparable_length;
use crate::viewer::model::runs::rows::Routes;
use crate::viewer::model::view::focus::Focus;

/// A round step for a drag of one point, which gives round radii.
fn pace(scene: &Scene) -> f64 {
    round_below(scene.bounds.diagonal() / 5000.0)
}

pub(super) fn robot(
    InMut(ui): InMut<Ui>,
    document: Res<Document>,
    (mut edits, mut actions): (MessageWriter<Edit>, MessageWriter<Action>),
    mut last: Local<(String, Option<GroundRobot>)>,
) {
    if last.0 != document.origin.name {
        *last = (document.origin.name.clone(), None);
    }
    let (scene, unit) = (document.scene(), document.unit());
    let before = scene.route.unwrap_or_default();
    let usual_margin =
        scene.vehicle.as_ref().map_or(before, |own| own.settings(&before)).clearance() - before.radius;
    let usual_margin = before.margin.unwrap_or(crate::figures::rounded(usual_margin, 4));
    let (mut radius, mut margin) = (before.radius, usual_margin);
    section(ui, "Robot", true, |ui| {
        let length = |value| number(value, pace(scene), 0.0..=COORDINATE).suffix(unit);
        edits.write_batch(ground_robot::switch_ui(ui, scene, unit, &mut last.1));
        let mut draws = false;
        edits
            .write_batch((!scene.is_flown()).then(|| vehicle::shape_ui(ui, &document, &mut draws)).flatten());
        actions.write_batch(draws.then_some(Action::UseTool(Tool::Outline)));
        let (name, tip) = match scene.vehicle.as_ref().is_some_and(|own| own.footprint.is_some()) {
            true => ("Padding", "The whole body always keeps this far from everything"),
            false => (
                "Robot radius",
                "The robot is a disc, or in flight a ball. The route and the runs keep this far from everything",
            ),
        };
        row(ui, name, tip, |ui| fields(ui, [length(&mut radius)]));
        let tip = "The room that the route keeps beyond the radius, wherever there is that much";
        row(ui, "Margin", tip, |ui| fields(ui, [length(&mut margin)]));
        edits.write_batch(vehicle::drive_ui(ui, &document, pace(scene)));
        edits.write_batch(ground_robot::limits_ui(ui, scene, unit));
    });
    if (radius, margin) != (before.radius, usual_margin) {
        let margin = if margin == usual_margin { before.margin } else { Some(margin) };
        edits.write(Edit::SetRoute(Some(RouteSettings { radius, margin, ..before })));
    }
}

pub(super) fn route(
    InMut(ui): InMut<Ui>,
    document: Res<Document>,
    focus: Res<Focus>,
    routes: Routes,
    mut edits: MessageWriter<Edit>,
) {
    let (scene, unit) = (document.scene(), document.unit());
    let Some(before) = scene.route.filter(|_| *focus == Focus::Route) else { return };
    let (mut route, mut percent) = (before, 100.0 * before.detour);
    section(ui, "Selected route", true, |ui| {
        let length = |value| number(value, pace(scene), 0.0..=COORDINATE).suffix(unit);
        let tip = "How far an end may be moved to a place that the robot can reach";
        row(ui, "Tolerance", tip, |ui| fields(ui, [length(&mut route.tolerance)]));
        let mut seconds = before.time_limit.unwrap_or(0.0);
        let limit = number(&mut seconds, 0.1, 0.0..=1e6)
            .suffix(if before.time_limit.is_some() { " s" } else { "" })
            .custom_formatter(|seconds, _| if seconds > 0.0 { plain(seconds) } else { "auto".into() });
        let tip = "How long to search before the route is “not found”. Enter 0 for auto: 10 s in a volume, and no limit elsewhere";
        if row(ui, "Time limit", tip, |ui| fields(ui, [limit])).changed() {
            route.time_limit = (seconds > 0.0).then_some(seconds);
        }
        if document.has_taken_option() {
            ui.label("You have taken an option. It holds until the scene or the robot changes.");
            let leave =
                ui.button("Choose for me").on_hover_text("Take the roomiest way within the detour again");
            edits.write_batch(leave.clicked().then_some(Edit::LeaveOption));
        } else {
            let detour = number(&mut percent, 0.5, 0.0..=1e4).suffix("%");
            let tip = "How much longer than the shortest a way with more room may be";
            if row(ui, "Detour", tip, |ui| fields(ui, [detour])).changed() {
                route.detour = percent / 100.0;
            }
            let tip = "Gates narrower than this are shut, whatever the detour";
            row(ui, "Min. width", tip, |ui| fields(ui, [length(&mut route.min_width)]));
        }
        if let Some(found) = routes.current() {
            facts_ui(ui, found, &routes, &document);
            let largest = found.largest_radius.and_then(|radius| brief_at_most(radius).parse::<f64>().ok());
            if let Some(radius) =
                largest.filter(|radius| ui.button(format!("Use radius {radius}{unit}")).clicked())
            {
                route.radius = radius;
            }
            edits.write_batch(found.needs.and_then(|needs| ground_robot::needs_ui(ui, needs, scene, unit)));
        }
        hint(
            ui,
            "The faint lines are other options. Click one, or its dot in the plot, to take it. Right-click the scene to add a stop.",
        );
    });
    if route != before {
        edits.write(Edit::SetRoute(Some(route)));
    }
}

fn facts_ui(ui: &mut Ui, route: &Route, routes: &Routes, document: &Document) {
    let length = |value: f64| figure(value) + document.unit();
    let Some(path) = &route.path else {
        if let Some(gate) = route.tight_places().next() {
            fact(ui, "Stopped by", format!("a gap {} wide", length(gate.width)));
        }
        return;
    };
    let own_length = comparable_length(path, document.scene());
    let danger = ui.visuals().error_fg_color;
    fact(
        ui,
        "Keeps radius",
        if route.keeps_radius { "yes".into() } else { RichText::new("no").color(danger) },
    );
    if let Some(driving) = &route.driving {
        fact(ui, "Reversals", driving.reversals.to_string());
        fact(ui, "In reverse", length(driving.length_in_reverse()));
    } else if let Some(shortest) = route.shortest.filter(|&shortest| shortest > 0.0) {
        let excess = (own_length / shortest - 1.0).max(0.0);
        let causes = match (route.settings.min_width > 0.0, excess > route.settings.detour + 5e-4) {
            _ if document.has_taken_option() => "",
            (_, false) => "",
            (true, true) => ", for the minimum width and the margin",
            (false, true) => ", with the margin",
        };
        fact(
            ui,
            "Shortest",
            length(shortest) + if own_length < path.length - 1e-3 * shortest { " from above" } else { "" },
        );
        fact(ui, "Longer by", format!("{:.1}%{causes}", 100.0 * excess));
    }
    let is_open =
        |option: &&RouteOption| option.narrowest.is_none_or(|width| width >= route.settings.min_width);
    if let Some(option) = routes.options().iter().find(is_open).filter(|_| document.has_taken_option()) {
        let added = length((own_length - option.length).max(0.0));
        fact(ui, "This option", format!("{}; keeping the margin adds {added}", length(option.length)));
    }
    fact(ui, "Tight", counted(route.tight_places().count(), "place"));
}

//! The scene's robot, and the settings of its route.

use bevy::prelude::*;
use bevy_egui::egui::{Button, Ui};

use super::widgets::{fact, fields, figure, hint, number, row, section};
use crate::figures::{counted, round_below, rounded};
use crate::limits::COORDINATE;
use crate::routing::RouteOption;
use crate::scene::{RouteSettings, Scene};
use crate::viewer::model::document::Document;
use crate::viewer::model::edit::Edit;
use crate::viewer::model::focus::Focus;
use crate::viewer::model::runs::Routes;

/// Asks for the shortest way, with the gates of the shorter options shut. Any width above the narrowest of the option
/// before, and up to this one's, does that, so it is a round one.
pub(super) fn take(options: &[RouteOption], index: usize, scene: &Scene) -> Edit {
    let shut = index.checked_sub(1).and_then(|before| options[before].narrowest);
    let min_width = shut.map_or(0.0, |shut| {
        let (least, most) =
            (shut + 4.0 * scene.bounds.stand_off(), options[index].narrowest.unwrap_or(2.0 * shut));
        (1..8)
            .map(|digits| rounded(least.midpoint(most), digits))
            .find(|width| (least..=most).contains(width))
            .unwrap_or(most)
    });
    Edit::SetRoute(scene.route.map(|route| RouteSettings { min_width, detour: 0.0, ..route }))
}

/// A round step for a drag of one point, which gives round radii.
fn pace(scene: &Scene) -> f64 {
    round_below(scene.bounds.diagonal() / 5000.0)
}

pub(super) fn robot(InMut(ui): InMut<Ui>, document: Res<Document>, mut edits: MessageWriter<Edit>) {
    let (scene, unit) = (document.scene(), document.unit());
    let before = scene.route.unwrap_or_default();
    let usual_margin = before.clearance() - before.radius;
    let (mut radius, mut margin) = (before.radius, usual_margin);
    section(ui, "Robot", true, |ui| {
        let length = |value| number(value, pace(scene), 0.0..=COORDINATE).suffix(unit);
        let tip =
            "The robot is a disc, or in 3D a ball. The route and the runs keep this far from everything";
        row(ui, "Robot radius", tip, |ui| fields(ui, [length(&mut radius)]));
        let tip = "The room that the route keeps beyond the radius, wherever there is that much";
        row(ui, "Margin", tip, |ui| fields(ui, [length(&mut margin)]));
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
        let detour = number(&mut percent, 0.5, 0.0..=1e4).suffix("%");
        if row(ui, "Detour", "How much longer than the shortest a way with more room may be", |ui| {
            fields(ui, [detour])
        })
        .changed()
        {
            route.detour = percent / 100.0;
        }
        let tip = "How far an end may be moved to a place that the robot can reach";
        row(ui, "Tolerance", tip, |ui| fields(ui, [length(&mut route.tolerance)]));
        let tip = "Gates narrower than this are shut. Taking an option sets it";
        row(ui, "Min. width", tip, |ui| fields(ui, [length(&mut route.min_width)]));
        let reset =
            ui.add_enabled(before.min_width > 0.0 || before.detour == 0.0, Button::new("Choose for me"));
        if reset.on_hover_text("Open every gate again, and take the roomiest way within the detour").clicked()
        {
            route.min_width = 0.0;
            route.detour = if before.detour > 0.0 { before.detour } else { RouteSettings::default().detour };
        }
        if let Some((found, path)) = routes.current().and_then(|found| Some((found, found.path.as_ref()?))) {
            if let Some(shortest) = found.shortest.filter(|&shortest| shortest > 0.0) {
                let excess = (100.0 * (path.length / shortest - 1.0)).max(0.0);
                fact(ui, "Shortest", format!("{}{unit}", figure(shortest)));
                fact(ui, "Longer by", format!("{excess:.1}%"));
            }
            fact(ui, "Tight", counted(found.tight_places().count(), "place"));
        }
        hint(ui, "The faint lines are the other options. Click one, or its dot in the plot, to take it.");
    });
    if route != before {
        edits.write(Edit::SetRoute(Some(route)));
    }
}

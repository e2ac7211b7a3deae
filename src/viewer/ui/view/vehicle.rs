//! What is drawn over the scene for a vehicle and its survey.

use bevy_egui::egui::{Rect, Stroke};

use super::Sight;
use super::overlay::Overlay;
use crate::routing::Route;
use crate::scene::view::Layer;
use crate::viewer::model::document::edit::End;
use crate::viewer::model::view::focus::Focus;
use crate::viewer::ui::widgets::figure;

/// The way that the vehicle faces at an end: as it is told to, or else as its route has it.
pub(super) fn heading(sight: &Sight, end: End) -> f64 {
    let of_route = || {
        let driving = sight.focused.as_ref().as_ref()?.route.as_ref()?.driving.as_ref()?;
        let leaving = match end {
            End::Start => 0,
            End::Stop(index) => *driving.stops.get(index)?,
            End::Goal => driving.motions.len(),
        };
        Some(driving.motions.get(leaving).map_or(driving.goal_yaw, |motion| motion.yaw))
    };
    end.yaw(sight.scene()).or_else(of_route).unwrap_or_default()
}

/// The body at each end.
pub(super) fn bodies(overlay: &Overlay, sight: &Sight) {
    let (scene, Some(vehicle)) = (sight.scene(), &sight.scene().vehicle) else { return };
    for (end, at) in End::all(scene).filter_map(|end| Some((end, end.of(scene)?))) {
        let outline =
            vehicle.outline(at.ground(), heading(sight, end), scene.route.unwrap_or_default().radius);
        overlay.ring(&outline, at.z, Stroke::new(1.8, overlay.palette.of(Focus::Route)));
    }
}

/// Where the body comes closest or is stuck, and the doors that stop it.
pub(super) fn remarks(overlay: &Overlay, sight: &Sight, route: Option<&Route>, taken: &mut Vec<Rect>) {
    let (scene, palette, unit) = (sight.scene(), overlay.palette, sight.document.unit());
    let (radius, has_labels) = (scene.route.unwrap_or_default().radius, sight.layers.shows(Layer::Labels));
    if let Some((route, driving)) = route.and_then(|route| Some((route, route.driving.as_ref()?)))
        && let Some(closest) = driving.closest.filter(|_| has_labels && sight.layers.shows(Layer::Paths))
    {
        let (text, colour) = match route.path {
            Some(_) => (
                format!("closest {}{unit}", figure(closest.clearance)),
                if route.keeps_radius { palette.strong } else { palette.danger },
            ),
            None => ("stuck here".into(), palette.danger),
        };
        let (outline, z) = (driving.vehicle.outline(closest.at.ground(), closest.yaw, radius), closest.at.z);
        overlay.ring(&outline, z, Stroke::new(1.0, colour));
        overlay.label(closest.solid.at(z), text, colour, taken);
        overlay.dot(closest.solid.at(z), 3.5, colour);
    }
    match &sight.reach.0 {
        Some(Ok(survey)) if has_labels => {
            let square = if unit.is_empty() { "" } else { " m²" };
            for door in survey.main_doors() {
                let text = format!("{}{unit} wide, opens {}{square}", figure(door.width), figure(door.opens));
                overlay.label(door.at, text, palette.danger, taken);
            }
        }
        Some(Err(_)) => scene.start.into_iter().for_each(|start| {
            overlay.label(start, "no survey: the robot does not fit here".into(), palette.danger, taken);
        }),
        _ => {}
    }
}

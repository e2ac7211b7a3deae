//! A route as JSON.

use serde_json::{Value, json};

use super::path::heights;
use super::trajectory::trajectory_json;
use crate::error::Result;
use crate::path::Motion;
use crate::routing::{Approach, Route, Router};
use crate::scene::Scene;

/// With a `spacing`, or for a vehicle, it has the poses too.
pub(crate) fn route_json(
    scene: &Scene,
    router: &Router,
    route: &Route,
    spacing: Option<f64>,
) -> Result<Value> {
    let path = route.path.as_ref();
    let points = path.into_iter().flat_map(|path| &path.points).map(|&point| scene.coordinates(point));
    let tight = route.tight_places().map(|place| {
        let mut entry = json!({ "at": scene.coordinates(place.at), "width": place.width });
        heights(scene, [place.at].into_iter())
            .into_iter()
            .for_each(|heights| entry["height"] = heights[0].into());
        entry
    });
    let options =
        route.options.iter().map(|option| json!({ "length": option.length, "narrowest": option.narrowest }));
    let mut whole = json!({
        "status": route.status,
        "path": points.collect::<Value>(),
        "length": path.map(|path| path.length),
        "widths": route.widths(),
        "clearance": path.map(|path| path.clearance),
        "keeps_radius": route.keeps_radius,
        "shortest": route.shortest,
        "tight": tight.collect::<Value>(),
        "options": options.collect::<Value>(),
        "largest_radius": route.largest_radius,
        "notes": route.notes,
        "findings": route.findings,
        "seconds": { "prepare": router.seconds(), "route": route.seconds },
    });
    if let Some(heights) = heights(scene, path.into_iter().flat_map(|path| path.points.iter().copied())) {
        whole["heights"] = heights.into();
        whole["needs"] = json!(route.needs);
    }
    if route.timing.is_some() {
        let trajectory = route.trajectory.as_ref();
        whole["trajectory"] = trajectory.map(|own| trajectory_json(scene, own)).into();
        whole["seconds"]["trajectory"] = trajectory.map(|own| own.seconds).into();
    }
    if !route.stops.is_empty() {
        whole["stops"] = route.stops.as_slice().into();
    }
    if spacing.is_some() || route.driving.is_some() {
        let poses = route.poses(spacing)?;
        if let Some(driving) = &route.driving {
            let motion = |motion: &Motion| {
                let Motion { from, yaw, forward, left, turn } = *motion;
                json!({ "from": [from.x, from.y, yaw], "gear": motion.gear(), "forward": forward, "left": left, "turn": turn })
            };
            whole["motions"] = driving.motions.iter().map(motion).collect();
            whole["gears"] = json!(poses.iter().map(|pose| pose.gear).collect::<Vec<_>>());
            whole["reversals"] = json!(path.map(|_| driving.reversals));
            whole[if path.is_some() { "closest" } else { "stuck" }] =
                json!(driving.closest.map(approach_json));
        }
        if let Some(heights) = heights(scene, poses.iter().map(|pose| pose.position)) {
            whole["pose_heights"] = heights.into();
        }
        whole["poses"] =
            poses.iter().map(|pose| [scene.coordinates(pose.position), vec![pose.yaw]].concat()).collect();
    }
    Ok(whole)
}

pub(super) fn approach_json(Approach { at, yaw, solid, clearance }: Approach) -> Value {
    json!({ "pose": [at.x, at.y, yaw], "solid": solid, "clearance": clearance })
}

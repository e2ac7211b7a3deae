//! A path as CSV and as GeoJSON.

use geojson::{Feature, FeatureCollection, GeometryValue};
use serde_json::json;

use crate::error::{Result, invalid};
use crate::geometry::{Point, Position};
use crate::path::{Path, Pose};
use crate::scene::{GeoOrigin, Scene};

/// How many coordinates a table of these positions has. A ground robot's has z only if it leaves its level.
pub(super) fn written_axes(scene: &Scene, mut positions: impl Iterator<Item = Position>) -> usize {
    let first = scene.ground_robot.zip(positions.next());
    let leaves_level =
        first.is_some_and(|(robot, first)| positions.any(|at| (at.z - first.z).abs() > robot.step()));
    scene.dimensions() + usize::from(leaves_level)
}

/// A header, and a row for each pose.
pub(super) fn poses_csv(scene: &Scene, poses: &[Pose], has_yaw: bool, has_gear: bool) -> String {
    let count = written_axes(scene, poses.iter().map(|pose| pose.position));
    let axes = ["x", "y", "z"][..count].join(",");
    let yaw = if has_yaw { ",yaw" } else { "" };
    let degrees = if scene.geo_origin.is_some() { ",longitude,latitude" } else { "" };
    let mut text = format!("{axes},distance{yaw}{degrees}{}\n", if has_gear { ",gear" } else { "" });
    for pose in poses {
        let mut row = pose.position.to_array()[..count].to_vec();
        row.push(pose.distance);
        row.extend(has_yaw.then_some(pose.yaw));
        row.extend(
            scene
                .geo_origin
                .iter()
                .flat_map(|origin| <[f64; 2]>::from(origin.to_degrees(pose.position.ground()))),
        );
        text += &row.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        text.extend(has_gear.then(|| format!(",{}", pose.gear)));
        text.push('\n');
    }
    text
}

/// For a ground robot, the z of the floor under each of a path's points.
pub(super) fn heights(scene: &Scene, points: impl Iterator<Item = Position>) -> Option<Vec<f64>> {
    let level = scene.plan_height();
    (level.is_some() || scene.ground_robot.is_some())
        .then(|| points.map(|point| level.unwrap_or(point.z)).collect())
}

/// A feature for each path, which is named by its kind.
pub(super) fn geojson<'a>(
    scene: &Scene,
    name: &str,
    keeps_radius: Option<bool>,
    paths: impl Iterator<Item = (&'a str, &'a Path)>,
) -> Result<String> {
    let origin = origin_of(scene)?;
    let feature = |(kind, path): (&str, &Path)| {
        let mut properties = json!({
            "name": name,
            "kind": kind,
            "description": scene.description,
            "length": path.length,
            "clearance": path.clearance,
            "violations": path.violations,
            "widths": path.widths(),
        });
        if let Some(keeps_radius) = keeps_radius {
            properties["keeps_radius"] = keeps_radius.into();
        }
        if scene.has_slopes() {
            properties["heights"] = "metres above the ground at the start".into();
        } else if scene.is_flown() {
            // GeoJSON's own heights are above the ellipsoid, and the map does not say where the ground is.
            properties["heights"] = "metres above the ground, which is taken as flat".into();
            properties["altitudeMode"] = "relativeToGround".into();
        }
        let place = |place: Position| geojson::Position::from(scene.coordinates(place));
        let parts = cut_at_antimeridian(&path.points, origin).into_iter();
        let mut parts: Vec<Vec<_>> = parts.map(|part| part.into_iter().map(place).collect()).collect();
        let line = match parts.len() {
            1 => GeometryValue::LineString { coordinates: parts.remove(0) },
            _ => GeometryValue::MultiLineString { coordinates: parts },
        };
        Feature {
            geometry: Some(line.into()),
            properties: properties.as_object().cloned(),
            ..Feature::default()
        }
    };
    Ok(format!(
        "{}\n",
        FeatureCollection { bbox: None, features: paths.map(feature).collect(), foreign_members: None }
    ))
}

/// The longitudes, latitudes and heights of a line, in parts that do not cross the antimeridian (RFC 7946, 3.1.9).
fn cut_at_antimeridian(points: &[Position], origin: GeoOrigin) -> Vec<Vec<Position>> {
    let in_degrees = |point: &Position| Point::from(origin.to_degrees(point.ground())).at(point.z);
    let (mut parts, mut part) = (Vec::new(), Vec::<Position>::new());
    for next in points.iter().map(in_degrees) {
        if let Some(&last) = part.last().filter(|last| (next.x - last.x).abs() > 180.0) {
            let side = 180f64.copysign(last.x);
            let onward = Position { x: next.x + 2.0 * side, ..next };
            let cut = last
                .lerp(onward, if onward.x == last.x { 0.0 } else { (side - last.x) / (onward.x - last.x) });
            part.push(Position { x: side, ..cut });
            parts.push(std::mem::replace(&mut part, vec![Position { x: -side, ..cut }]));
        }
        part.push(next);
    }
    if let [only] = part[..] {
        part.push(only);
    }
    parts.push(part);
    parts
}

pub(super) fn origin_of(scene: &Scene) -> Result<GeoOrigin> {
    scene.geo_origin.ok_or_else(|| {
        invalid!(
            "this format needs longitude and latitude, and the scene has no geo_origin; add one to a scene file, give a Gazebo world, mesh or voxel map its place with `origin_lonlat`, or use .csv or .json"
        )
    })
}

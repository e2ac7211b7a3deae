//! A path as CSV and as GeoJSON.

use geojson::{Feature, FeatureCollection, GeometryValue};
use serde_json::json;

use crate::error::{Result, invalid};
use crate::geometry::Position;
use crate::planning::{Path, Plan};
use crate::scene::{GeoOrigin, Scene};

/// A row for each corner of the path to follow: the refined one if there is one. With no path, the header alone.
pub(crate) fn path_csv(scene: &Scene, plan: &Plan) -> String {
    let height = if scene.is_spatial() { ",z" } else { "" };
    let degrees = if scene.geo_origin.is_some() { ",longitude,latitude" } else { "" };
    let mut text = format!("x,y{height},distance{degrees}\n");
    let points = plan.refined.as_ref().or(plan.path.as_ref()).map_or(&[][..], |path| &path.points);
    let mut distance = 0.0;
    for (index, &point) in points.iter().enumerate() {
        distance += points[index.saturating_sub(1)].distance(point);
        let mut row = scene.coordinates(point);
        row.push(distance);
        row.extend(
            scene.geo_origin.iter().flat_map(|origin| <[f64; 2]>::from(origin.to_degrees(point.ground()))),
        );
        text += &row.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        text.push('\n');
    }
    text
}

/// A line for the path and one for the refined path. A third coordinate is the height above the ground.
pub(crate) fn path_geojson(scene: &Scene, plan: &Plan, run: &str) -> Result<String> {
    let origin = origin_of(scene)?;
    let place = |point: &Position| {
        let mut numbers = scene.coordinates(*point);
        (numbers[0], numbers[1]) = origin.to_degrees(point.ground());
        geojson::Position::from(numbers)
    };
    let line = |kind: &str, path: &Path| {
        let mut coordinates: Vec<_> = path.points.iter().map(place).collect();
        if let [only] = &coordinates[..] {
            coordinates.push(only.clone());
        }
        let properties = json!({
            "name": run,
            "kind": kind,
            "description": scene.description,
            "length": path.length,
            "clearance": path.clearance,
            "violations": path.violations,
            "widths": path.widths(),
        });
        let geometry = Some(GeometryValue::LineString { coordinates }.into());
        Feature { geometry, properties: properties.as_object().cloned(), ..Feature::default() }
    };
    let paths = [("path", &plan.path), ("refined", &plan.refined)];
    let lines = paths.into_iter().filter_map(|(kind, path)| Some(line(kind, path.as_ref()?)));
    Ok(format!("{}\n", FeatureCollection { bbox: None, features: lines.collect(), foreign_members: None }))
}

pub(super) fn origin_of(scene: &Scene) -> Result<GeoOrigin> {
    scene.geo_origin.ok_or_else(|| {
        invalid!("GeoJSON needs longitude and latitude, and the scene has no geo_origin; use .csv or .json")
    })
}

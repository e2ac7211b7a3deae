//! GeoJSON building footprints, as a scene in metres east and north of their middle.

mod heights;
mod slivers;

use std::collections::BTreeMap;

use geojson::{Feature, GeoJson, GeometryValue, JsonObject, PolygonType};

use self::heights::Heights;
use super::{ImportOptions, Log, metres};
use crate::error::{Result, ensure, invalid};
use crate::geometry::{Bounds, Point, polygon};
use crate::limits;
use crate::scene::{GeoOrigin, Obstacle, Scene};

/// Six decimals of a degree, the usual precision, can part two walls that touch by about this much.
const DEFAULT_GAP: f64 = 0.15;

pub(super) fn read(text: &str, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
    let parsed = serde_json::from_str(text).or_else(|cause| {
        let mended = with_null_for_nan(text).ok_or(cause)?;
        log.notes.push("read NaN, which JSON does not have, as null".into());
        serde_json::from_str(&mended)
    });
    let features = match parsed.map_err(|cause| invalid!("not valid GeoJSON: {cause}"))? {
        GeoJson::FeatureCollection(collection) => {
            log.notes.extend(collection.foreign_members.as_ref().and_then(other_reference_system));
            collection.features
        }
        GeoJson::Feature(feature) => vec![feature],
        GeoJson::Geometry(geometry) => vec![Feature::from(geometry)],
    };
    let mut obstacles = buildings(&features, options, log)?;
    let origin = project(&mut obstacles)?;
    let extent = Bounds::around(obstacles.iter().flat_map(|obstacle| obstacle.footprint.iter().copied()));
    ensure!(
        extent.size().x.max(extent.size().y) <= limits::MAP_SPAN,
        "the polygons span {:.0} by {:.0} km, and the limit for a flat map is {} km; cut out the part you need",
        extent.size().x / 1e3,
        extent.size().y / 1e3,
        limits::MAP_SPAN / 1e3
    );
    let gap = options.close_gaps.unwrap_or(DEFAULT_GAP);
    let closed = slivers::close(&mut obstacles, gap);
    if closed > 0 {
        log.notes.push(format!(
            "closed {closed} gaps of at most {} between buildings (--close-gaps)",
            metres(gap)
        ));
    }
    let margin = (0.02 * extent.diagonal()).max(10.0).round();
    log.notes.push(format!(
        "coordinates are metres east and north of longitude {}, latitude {}; the bounds are {} beyond the buildings",
        origin.longitude,
        origin.latitude,
        metres(margin)
    ));
    let altitude =
        (!options.no_heights).then(|| options.altitude_band.unwrap_or_else(|| usual_band(&obstacles, log)));
    Ok(Scene { obstacles, altitude, geo_origin: Some(origin), ..Scene::new(extent.grown(margin)) })
}

/// Python writes a missing height as a bare `NaN`. `None` if the text has none.
fn with_null_for_nan(text: &str) -> Option<String> {
    let (mut mended, mut in_string) = (String::with_capacity(text.len()), false);
    for piece in text.split_inclusive('"') {
        mended += &if in_string { piece.into() } else { piece.replace("NaN", "null") };
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string = !in_string || backslashes % 2 == 1;
    }
    (mended.len() > text.len()).then_some(mended)
}

fn other_reference_system(members: &JsonObject) -> Option<String> {
    let name = members.get("crs")?.pointer("/properties/name")?.as_str()?;
    let is_wgs84 = name.ends_with("CRS84") || name.ends_with(":4326");
    (!is_wgs84).then(|| format!("the file names the reference system {name}; read it as WGS 84 degrees"))
}

/// One obstacle for each polygon, still in degrees.
fn buildings(features: &[Feature], options: &ImportOptions, log: &mut Log) -> Result<Vec<Obstacle>> {
    let mut heights = Heights::new(options);
    let mut skipped = BTreeMap::new();
    let mut obstacles = Vec::new();
    let no_properties = JsonObject::new();
    for (index, feature) in features.iter().enumerate() {
        let mut skip = |what: String| skipped.entry(what).or_insert((0, index)).0 += 1;
        let mut polygons = Vec::new();
        match &feature.geometry {
            Some(geometry) => gather(&geometry.value, &mut polygons, &mut skip),
            None => skip("features with no geometry".into()),
        }
        let first = obstacles.len();
        for rings in polygons {
            obstacles
                .extend(outline(rings, &mut skip).map_err(|cause| invalid!("feature {index}: {cause}"))?);
        }
        if obstacles.len() > first {
            let properties = feature.properties.as_ref().unwrap_or(&no_properties);
            let height = (!options.no_heights).then(|| heights.of(properties));
            let name = properties.get("name").and_then(|name| name.as_str());
            for obstacle in &mut obstacles[first..] {
                (obstacle.height, obstacle.name) = (height, name.map(str::to_owned));
            }
        }
    }
    ensure!(!obstacles.is_empty(), "the file has no Polygon or MultiPolygon with an area, so no buildings");
    log.notes.extend(
        skipped
            .iter()
            .map(|(what, (count, first))| format!("skipped {count} {what} (the first in feature {first})")),
    );
    heights.report(log)?;
    Ok(obstacles)
}

fn gather<'a>(
    geometry: &'a GeometryValue,
    polygons: &mut Vec<&'a PolygonType>,
    skip: &mut impl FnMut(String),
) {
    match geometry {
        GeometryValue::Polygon { coordinates } => polygons.push(coordinates),
        GeometryValue::MultiPolygon { coordinates } if !coordinates.is_empty() => {
            polygons.extend(coordinates)
        }
        GeometryValue::GeometryCollection { geometries } if !geometries.is_empty() => {
            geometries.iter().for_each(|part| gather(&part.value, polygons, skip));
        }
        other => skip(format!("{} geometries, which have no area", other.type_name())),
    }
}

/// The polygon with the solid on the left of every ring, unless it has no area.
fn outline(rings: &PolygonType, skip: &mut impl FnMut(String)) -> Result<Option<Obstacle>> {
    let mut kept = Vec::new();
    for (index, positions) in rings.iter().enumerate() {
        let mut ring = polygon::without_repeats(positions.iter().map(degrees).collect::<Result<_>>()?);
        if is_flat(&ring) {
            if index == 0 {
                break;
            }
            skip("holes with no area".into());
            continue;
        }
        let unwrapped: Vec<_> = ring.iter().map(|corner| local_to(ring[0], *corner)).collect();
        if (polygon::signed_area(&unwrapped) > 0.0) != (index == 0) {
            ring[1..].reverse();
        }
        kept.push(ring);
    }
    if kept.is_empty() {
        skip("polygons with no area".into());
        return Ok(None);
    }
    let footprint = Obstacle::new(kept.remove(0));
    Ok(Some(Obstacle { holes: kept, ..footprint }))
}

/// Whether the ring is within about a micrometre of one line.
fn is_flat(ring: &[Point]) -> bool {
    ring.windows(2).all(|pair| {
        let (one, other) = (pair[0] - ring[0], pair[1] - ring[0]);
        one.cross(other).abs() <= 1e-11 * one.length().max(other.length())
    })
}

fn degrees(position: &geojson::Position) -> Result<Point> {
    let [longitude, latitude, ..] = *position.as_slice() else {
        return Err(invalid!("a position needs a longitude and a latitude"));
    };
    ensure!(
        longitude.abs() <= 360.0 && latitude.abs() < 90.0,
        "[{longitude}, {latitude}] is not [longitude, latitude] in degrees; \
         put longitude first, or reproject with `ogr2ogr -t_srs EPSG:4326`"
    );
    Ok(Point::new(longitude, latitude))
}

fn local_to(origin: Point, corner: Point) -> Point {
    GeoOrigin::new(origin.x, origin.y).to_local(corner.x, corner.y)
}

/// Turns degrees into metres from the middle of the buildings.
fn project(obstacles: &mut [Obstacle]) -> Result<GeoOrigin> {
    // Measured from one corner first, since the mean of longitudes is wrong across the antimeridian.
    let anchor = obstacles[0].footprint[0];
    let corners = obstacles.iter().flat_map(|obstacle| &obstacle.footprint);
    let middle = Bounds::around(corners.map(|&corner| local_to(anchor, corner))).centre();
    let (longitude, latitude) = GeoOrigin::new(anchor.x, anchor.y).to_degrees(middle);
    let rounded = |degrees: f64| (degrees * 1e5).round() / 1e5;
    let origin = GeoOrigin::new(rounded(longitude), rounded(latitude));
    ensure!(latitude.abs() < 89.0, "the buildings are within a degree of a pole, where a flat map fails");
    for obstacle in obstacles {
        for corner in obstacle.footprint.iter_mut().chain(obstacle.holes.iter_mut().flatten()) {
            *corner = origin.to_local(corner.x, corner.y);
        }
    }
    Ok(origin)
}

/// Below most roofs: with a ceiling above them all, the widest path would simply fly over the town.
fn usual_band(obstacles: &[Obstacle], log: &mut Log) -> (f64, f64) {
    let mut heights: Vec<f64> = obstacles.iter().filter_map(|obstacle| obstacle.height).collect();
    heights.sort_by(f64::total_cmp);
    let ceiling = 0.75 * heights[heights.len() / 2];
    log.notes.push(format!(
        "paths stay between the ground and {}, 3/4 of the median building's height (--altitude-band)",
        metres(ceiling)
    ));
    (0.0, ceiling)
}

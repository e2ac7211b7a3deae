//! Zones to keep out of: polygons from a second file, which are never entered or flown over.

use std::path::Path;

use super::crs::Crs;
use super::features::Features;
use super::{extent, is_flat};
use crate::error::{Result, ensure, invalid};
use crate::figures::counted;
use crate::geometry::{Bounds, Point};
use crate::limits;
use crate::scene::import::source::Source;
use crate::scene::import::{Format, ImportOptions, Log};
use crate::scene::{GeoOrigin, Obstacle, Scene};

/// Adds a file's polygons to the scene, as obstacles of unlimited height. Nothing in the file may be passed over.
pub(in crate::scene::import) fn add(
    scene: &mut Scene,
    path: &Path,
    options: &ImportOptions,
    log: &mut Log,
) -> Result<()> {
    ensure!(is_geojson(path), "a `keep_out` mask is for a ROS map only; give the zones as GeoJSON");
    let origin = scene.geo_origin.ok_or_else(|| {
        invalid!("`keep_out` zones are in longitude and latitude, and the scene has no place on Earth")
    })?;
    let mut own = Log::default();
    let mut zones = read(path, options, &mut own)?;
    let count = zones.len();
    zones.iter_mut().for_each(|zone| place(zone, origin));
    zones.retain(|zone| zone.extent().meets(&scene.bounds.grown(limits::MAP_SPAN)));
    ensure!(
        !zones.is_empty(),
        "no zone is within {} km of the map; a position is the longitude, then the latitude",
        limits::MAP_SPAN / 1e3
    );
    let near = zones.iter().filter(|zone| zone.extent().meets(&scene.bounds)).count();
    own.notes.push(format!(
        "{}, of which {near} on the map; none is entered or flown over",
        counted(count, "zone")
    ));
    log.notes.extend(own.notes.iter().map(|note| format!("the keep-out file {}: {note}", path.display())));
    log.sources.push(path.to_owned());
    if let Source::City { zones: extents, .. } = &mut scene.source {
        *extents = extents.iter().copied().chain(zones.iter().map(Obstacle::extent)).collect();
    }
    scene.obstacles.append(&mut zones);
    Ok(())
}

pub(in crate::scene::import) fn is_geojson(path: &Path) -> bool {
    Format::of(path).is_ok_and(|format| format == Format::GeoJson)
}

/// The polygons, in degrees.
fn read(path: &Path, options: &ImportOptions, log: &mut Log) -> Result<Vec<Obstacle>> {
    let Features { polygons, crs, oddities, .. } = Features::read(path, None, log)?;
    if let Some(loss) = oddities.first_loss() {
        return Err(invalid!("a zone would be lost, since the file has {loss}; make each a valid polygon"));
    }
    ensure!(!polygons.is_empty(), "the file has no Polygon or MultiPolygon, so no zones");
    let all = extent(polygons.iter().map(|(_, zone)| zone));
    let earth = Bounds::new((-360.0, -90.0), (360.0, 90.0));
    // The map's own system is a second choice: zones are mostly published in degrees.
    let named = crs
        .as_ref()
        .or(options.crs.as_ref().filter(|_| !(earth.contains(all.min) && earth.contains(all.max))));
    let crs = named.map(|name| Crs::new(name, all, log)).transpose()?.flatten();
    let in_degrees = |(feature, mut zone): (usize, Obstacle)| {
        for corner in zone.rings_mut().flatten() {
            let degrees = crs.as_ref().map_or(Some(*corner), |crs| crs.degrees(*corner));
            let Point { x, y } = *corner;
            *corner = degrees.filter(|&at| earth.contains(at)).ok_or_else(|| {
                invalid!(
                    "feature {feature}: [{x}, {y}] is nowhere on Earth; put longitude first, or check `crs`"
                )
            })?;
        }
        ensure!(!is_flat(&zone.footprint), "feature {feature} has no area, so its zone would be lost");
        zone.holes.retain(|hole| !is_flat(hole));
        zone.name =
            Some(zone.name.map_or("a keep-out zone".into(), |name| format!("the keep-out zone {name}")));
        Ok(zone)
    };
    polygons.into_iter().map(in_degrees).collect()
}

/// From degrees to metres. A zone may be as large as the Earth, so its longitudes are not each wrapped on their own.
fn place(zone: &mut Obstacle, origin: GeoOrigin) {
    for ring in zone.rings_mut() {
        for corner in 1..ring.len() {
            // A side takes the short way over the antimeridian, unless it goes all the way round.
            let step = ring[corner].x - ring[corner - 1].x;
            if step.abs() > 180.0 && step.abs() != 360.0 {
                ring[corner].x -= 360f64.copysign(step);
            }
        }
        let turns = ((Bounds::around(ring.iter().copied()).centre().x - origin.longitude) / 360.0).round();
        for corner in ring {
            *corner = origin.offset(corner.x - 360.0 * turns - origin.longitude, corner.y - origin.latitude);
        }
    }
}

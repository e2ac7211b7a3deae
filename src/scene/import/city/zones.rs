//! GeoJSON zones to keep out of. Nothing in their file may be passed over.

use std::path::Path;

use super::crs::Crs;
use super::features::Features;
use super::{extent, is_flat};
use crate::error::{Result, ensure, invalid};
use crate::geometry::{Bounds, Point};
use crate::scene::import::{ImportOptions, Log};
use crate::scene::{GeoOrigin, Obstacle, ensure_numbers};

/// The polygons as they are written.
pub(in crate::scene::import) fn in_metres(path: &Path, log: &mut Log) -> Result<Vec<Obstacle>> {
    let checked = |(feature, zone): (usize, Obstacle)| {
        ensure_numbers(&format!("feature {feature}"), zone.rings().flatten().flat_map(|at| [at.x, at.y]))?;
        with_area(feature, zone)
    };
    read(path, log)?.polygons.into_iter().map(checked).collect()
}

/// The polygons, in metres from the `origin`.
pub(in crate::scene::import) fn on_earth(
    path: &Path,
    origin: GeoOrigin,
    options: &ImportOptions,
    log: &mut Log,
) -> Result<Vec<Obstacle>> {
    let Features { polygons, crs, .. } = read(path, log)?;
    let all = extent(polygons.iter().map(|(_, zone)| zone));
    let earth = Bounds::new((-360.0, -90.0), (360.0, 90.0));
    // The map's own system is a second choice: zones are mostly published in degrees.
    let named = crs
        .as_ref()
        .or(options.crs.as_ref().filter(|_| !(earth.contains(all.min) && earth.contains(all.max))));
    let crs = named.map(|name| Crs::new(name, all, log)).transpose()?.flatten();
    let placed = |(feature, mut zone): (usize, Obstacle)| {
        for corner in zone.rings_mut().flatten() {
            let degrees = crs.as_ref().map_or(Some(*corner), |crs| crs.degrees(*corner));
            let Point { x, y } = *corner;
            *corner = degrees.filter(|&at| earth.contains(at)).ok_or_else(|| {
                invalid!(
                    "feature {feature}: [{x}, {y}] is nowhere on Earth; put longitude first, or check `crs`"
                )
            })?;
        }
        let mut zone = with_area(feature, zone)?;
        place(&mut zone, origin);
        Ok(zone)
    };
    polygons.into_iter().map(placed).collect()
}

fn read(path: &Path, log: &mut Log) -> Result<Features<'static>> {
    let features = Features::read(path, None, log)?;
    if let Some(loss) = features.oddities.first_loss() {
        return Err(invalid!("a zone would be lost, since the file has {loss}; make each a valid polygon"));
    }
    ensure!(!features.polygons.is_empty(), "the file has no Polygon or MultiPolygon, so no zones");
    Ok(features)
}

fn with_area(feature: usize, mut zone: Obstacle) -> Result<Obstacle> {
    ensure!(!is_flat(&zone.footprint), "feature {feature} has no area, so its zone would be lost");
    zone.holes.retain(|hole| !is_flat(hole));
    Ok(zone)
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

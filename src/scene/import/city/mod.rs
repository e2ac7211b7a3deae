//! GeoJSON building footprints, as a scene in metres east and north of their middle.

mod crs;
mod features;
mod ground;
mod heights;
mod object;
mod properties;
mod slivers;
mod stream;
mod systems;
pub(super) mod zones;

use std::path::Path;

use self::crs::Crs;
use self::features::{Features, Oddities};
use super::source::Source;
use super::{ImportOptions, Log, metres};
use crate::error::{Result, ensure, invalid};
use crate::geometry::{Bounds, Point, polygon};
use crate::limits;
use crate::scene::{GeoOrigin, Obstacle, SAFE_HEIGHT, Scene};

/// Six decimals of a degree, the usual precision, can part two walls that touch by about this much.
const DEFAULT_GAP: f64 = 0.15;
/// The ceiling where no building has a height: the usual legal limit for a drone, in metres.
const OPEN_CEILING: f64 = 120.0;
/// The ceiling over a town of low buildings.
const LOWEST_CEILING: f64 = 2.0 * SAFE_HEIGHT;
/// The room beside the last building, in clearances. Two would do, and more keeps the border from being a tight place.
const PADDING_IN_CLEARANCES: f64 = 3.0;

pub(super) fn read(path: &Path, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
    let Features { mut polygons, crs, mut oddities, grounds, .. } = Features::read(path, Some(options), log)?;
    let crs = match options.crs.as_ref().or(crs.as_ref()) {
        Some(name) => Crs::new(name, extent(polygons.iter().map(|(_, obstacle)| obstacle)), log)?,
        None => None,
    };
    to_degrees(&mut polygons, crs.as_ref(), &mut oddities)?;
    polygons.retain_mut(|(feature, obstacle)| tidy(obstacle, |what| oddities.skipped(what, *feature)));
    ensure!(!polygons.is_empty(), "the file has no Polygon or MultiPolygon with an area, so no buildings");
    drop_strays(&mut polygons, &mut oddities);
    log.notes.extend(oddities.notes());

    let mut obstacles: Vec<_> = polygons.into_iter().map(|(_, obstacle)| obstacle).collect();
    let origin = project(&mut obstacles)?;
    let buildings = extent(&obstacles);
    ensure_flat("the polygons", buildings)?;
    let gap = options.close_gaps.unwrap_or(DEFAULT_GAP);
    let closed = slivers::close(&mut obstacles, gap);
    if closed > 0 {
        log.notes.push(format!(
            "closed {closed} gaps of at most {} between buildings (`close_gaps`)",
            metres(gap)
        ));
    }
    log.notes.push(format!(
        "coordinates are metres east and north of longitude {}, latitude {}",
        origin.longitude, origin.latitude
    ));
    let usual_band =
        (!options.no_heights && options.altitude_band.is_none()).then(|| usual_band(&obstacles, log));
    let altitude = options.altitude_band.or(usual_band).filter(|_| !options.no_heights);
    let (bounds, source) = match options.bounds_lonlat {
        Some([west, south, east, north]) => {
            let bounds = Bounds::new(origin.to_local(west, south), origin.to_local(east, north));
            let is_here = bounds.size().x > 0.0 && bounds.meets(&buildings.grown(usual_padding(buildings)));
            ensure!(
                is_here,
                "`bounds_lonlat` is not where the buildings are; it is west, south, east, north in degrees"
            );
            ensure_flat("the sides of `bounds_lonlat`", bounds)?;
            (bounds, Source::Exact)
        }
        None => {
            log.notes
                .push("the ground is taken as open beyond the file's buildings (`bounds_lonlat`)".into());
            (
                buildings.grown(usual_padding(buildings)),
                Source::City { buildings, zones: [].into(), usual_band },
            )
        }
    };
    grounds.map_or(Ok(()), |grounds| grounds.settle(&mut obstacles, log))?;
    Ok(Scene { obstacles, altitude, geo_origin: Some(origin), source, ..Scene::new(bounds) })
}

fn too_many_corners() -> String {
    format!("the polygons have more corners than the limit of {}; cut out the part you need", limits::CORNERS)
}

fn extent<'a>(obstacles: impl IntoIterator<Item = &'a Obstacle>) -> Bounds {
    Bounds::around(obstacles.into_iter().flat_map(|obstacle| obstacle.footprint.iter().copied()))
}

fn span(area: Bounds) -> f64 {
    area.size().x.max(area.size().y)
}

fn ensure_flat(what: &str, area: Bounds) -> Result<()> {
    ensure!(
        span(area) <= limits::MAP_SPAN,
        "{what} span {:.0} by {:.0} km, and the limit for a flat map is {} km; cut out the part you need",
        area.size().x / 1e3,
        area.size().y / 1e3,
        limits::MAP_SPAN / 1e3
    );
    Ok(())
}

/// How far the bounds are beyond the buildings, in metres, unless a query needs more.
fn usual_padding(buildings: Bounds) -> f64 {
    (0.02 * buildings.diagonal()).max(10.0).round()
}

/// The bounds, grown until they hinder no path between the `ends` that keeps `clearance`. `zones` are the extents of the
/// zones to keep out of.
pub(super) fn widened(
    mut bounds: Bounds,
    buildings: Bounds,
    zones: &[Bounds],
    ends: &[Point],
    clearance: f64,
) -> Bounds {
    let needed = (PADDING_IN_CLEARANCES * clearance).min(limits::MAP_SPAN);
    let padding = needed.max(usual_padding(buildings));
    let joined = |one: Bounds, other: Bounds| Bounds::around([one.min, one.max, other.min, other.max]);
    bounds = joined(bounds, buildings.grown(padding));
    for &end in ends {
        let spot = Bounds::new(end, end);
        if bounds.distance_to_border(end) <= needed && span(joined(buildings, spot)) <= limits::MAP_SPAN {
            bounds = joined(bounds, spot.grown(padding));
        }
    }
    // The way round one zone may be barred by the next.
    loop {
        let before = bounds;
        for zone in zones {
            let wider = joined(bounds, zone.grown(padding));
            if zone.grown(padding).meets(&bounds) && span(wider) <= limits::MAP_SPAN {
                bounds = wider;
            }
        }
        if bounds == before {
            return bounds;
        }
    }
}

/// A few polygons that are nowhere on Earth are skipped. If most are, the file is not in the system it was read in.
fn to_degrees(
    polygons: &mut Vec<(usize, Obstacle)>,
    crs: Option<&Crs>,
    oddities: &mut Oddities,
) -> Result<()> {
    let (before, mut first_fault) = (polygons.len(), None);
    polygons.retain_mut(|(feature, obstacle)| {
        for corner in obstacle.rings_mut().flatten() {
            let degrees = crs.map_or(Some(*corner), |crs| crs.degrees(*corner));
            let Some(degrees) = degrees.filter(|at| at.x.abs() <= 360.0 && at.y.abs() < 90.0) else {
                first_fault.get_or_insert((*feature, *corner));
                oddities.skipped("polygons that are nowhere on Earth", *feature);
                return false;
            };
            *corner = degrees;
        }
        true
    });
    let Some((feature, Point { x, y })) = first_fault.filter(|_| 2 * polygons.len() < before) else {
        return Ok(());
    };
    Err(match crs {
        Some(_) => invalid!("feature {feature}: [{x}, {y}] is outside its reference system; check `crs`"),
        None => invalid!(
            "feature {feature}: [{x}, {y}] is not [longitude, latitude] in degrees; \
             put longitude first, or name the file's reference system with `crs`"
        ),
    })
}

/// Puts the solid on the left of every ring, and returns whether the polygon has an area.
fn tidy(obstacle: &mut Obstacle, mut skip: impl FnMut(&'static str)) -> bool {
    let orient = |ring: &mut Vec<Point>, is_outer: bool| {
        if is_flat(ring) {
            return false;
        }
        let unwrapped: Vec<_> = ring.iter().map(|corner| local_to(ring[0], *corner)).collect();
        if (polygon::signed_area(&unwrapped) > 0.0) != is_outer {
            ring[1..].reverse();
        }
        true
    };
    if !orient(&mut obstacle.footprint, true) {
        skip("polygons with no area");
        return false;
    }
    let holes = obstacle.holes.len();
    obstacle.holes.retain_mut(|hole| orient(hole, false));
    (obstacle.holes.len()..holes).for_each(|_| skip("holes with no area"));
    true
}

/// Skips the odd polygon that lies wholly off any flat map of the others, as one at longitude 0, latitude 0 does.
fn drop_strays(polygons: &mut Vec<(usize, Obstacle)>, oddities: &mut Oddities) {
    let median = |axis: fn(Point) -> f64| {
        let mut values: Vec<_> = polygons.iter().map(|(_, obstacle)| axis(obstacle.footprint[0])).collect();
        *values.select_nth_unstable_by(polygons.len() / 2, f64::total_cmp).1
    };
    let middle = Point::new(median(|at| at.x), median(|at| at.y));
    let near = Bounds::new(Point::default(), Point::default()).grown(limits::MAP_SPAN);
    let is_stray = |obstacle: &Obstacle| {
        !Bounds::around(obstacle.footprint.iter().map(|&corner| local_to(middle, corner))).meets(&near)
    };
    let strays = polygons.iter().filter(|(_, obstacle)| is_stray(obstacle)).count();
    if strays > 0 && polygons.len() > 2 && strays <= (polygons.len() / 100).max(1) {
        for (feature, _) in polygons.extract_if(.., |(_, obstacle)| is_stray(obstacle)) {
            oddities.skipped("polygons that are far from all the others", feature);
        }
    }
}

/// Whether the ring is within about a micrometre of one line.
fn is_flat(ring: &[Point]) -> bool {
    ring.windows(2).all(|pair| {
        let (one, other) = (pair[0] - ring[0], pair[1] - ring[0]);
        one.cross(other).abs() <= 1e-11 * one.length().max(other.length())
    })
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
    obstacles.iter_mut().for_each(|obstacle| obstacle.reshape(|corner| origin.to_local(corner.x, corner.y)));
    Ok(origin)
}

/// Above the street, and below most roofs: with a ceiling above them all, the widest path would simply fly over the
/// town.
fn usual_band(obstacles: &[Obstacle], log: &mut Log) -> (f64, f64) {
    let mut heights: Vec<f64> = obstacles.iter().filter_map(|obstacle| obstacle.height).collect();
    heights.sort_by(f64::total_cmp);
    let (ceiling, why) = match heights.get(heights.len() / 2) {
        Some(median) if 0.75 * median > LOWEST_CEILING => {
            (0.75 * median, ", 3/4 of the median building's height")
        }
        Some(_) => (LOWEST_CEILING, ""),
        None => (OPEN_CEILING, ""),
    };
    log.notes.push(format!(
        "flights stay between {} and {}{why} (`altitude_band`)",
        metres(SAFE_HEIGHT),
        metres(ceiling)
    ));
    (SAFE_HEIGHT, ceiling)
}

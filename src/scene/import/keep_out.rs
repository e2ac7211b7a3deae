//! Zones and masks to keep out of, from files of their own. They become obstacles of unlimited height.

use std::path::Path;
use std::sync::Arc;

use super::source::Source;
use super::{Format, ImportOptions, Log, city, metres, ros, world};
use crate::error::{Result, ensure};
use crate::figures::{counted, rounded};
use crate::geometry::{Bounds, Point, polygon, segment};
use crate::limits;
use crate::scene::{Form, Obstacle, Scene};

/// Every zone's name has these words.
const ZONE: &str = "keep-out zone";
/// A 3D world's bounds grow round an outline that is no more than this many metres across, or than the world itself.
const WIDEST_TO_GO_ROUND: f64 = 2000.0;
/// A volume's diagonal over its default resolution.
const USUAL_RESOLUTIONS: f64 = 200.0;
/// Zones that are all smaller than this, in metres, were likely drawn in degrees.
const LIKELY_DEGREES: f64 = 0.05;

/// Adds what each of the `keep_out` files holds. Errors name the file.
pub(super) fn add_keep_out(scene: &mut Scene, options: &ImportOptions, log: &mut Log) -> Result<()> {
    options.keep_out.iter().try_for_each(|path| add_file(scene, path, options, log))
}

/// A mask's YAML file may have any name.
pub(super) fn is_mask(path: &Path) -> bool {
    !Format::of(path).is_ok_and(|format| format == Format::GeoJson)
}

pub(super) fn add_file(scene: &mut Scene, path: &Path, options: &ImportOptions, log: &mut Log) -> Result<()> {
    let mut own = Log { notes: Vec::new(), sources: vec![path.to_owned()] };
    let mut zones = read(scene, path, options, &mut own).map_err(|cause| cause.in_file(path))?;
    for zone in &mut zones {
        zone.name = Some(zone.name.take().map_or(format!("a {ZONE}"), |name| format!("the {ZONE} {name}")));
    }
    let near = zones.iter().filter(|zone| reaches_into(zone, scene.bounds)).count();
    own.notes.push(format!(
        "{}, of which {near} on the map; none is entered or flown over",
        counted(zones.len(), "zone")
    ));
    match &mut scene.source {
        Source::City { zones: extents, .. } => {
            *extents = extents.iter().copied().chain(zones.iter().map(Obstacle::extent)).collect();
        }
        Source::Pixels { raster, made } => {
            Arc::get_mut(raster).expect("a map that is being read is not shared").zones.extend(zones.clone());
            *made = made.iter().chain(&zones).cloned().collect();
        }
        Source::World { geometry } if zones.iter().any(|zone| is_too_wide(zone.extent(), *geometry)) => {
            own.notes
                .push(format!("no way is sought round a zone over {} across", metres(WIDEST_TO_GO_ROUND)));
        }
        _ => {}
    }
    scene.obstacles.append(&mut zones);
    make_room_round_zones(scene, 0.0);
    log.notes.extend(own.notes.iter().map(|note| format!("the keep-out file {}: {note}", path.display())));
    log.sources.append(&mut own.sources);
    Ok(())
}

/// The zones in the scene's metres.
fn read(scene: &Scene, path: &Path, options: &ImportOptions, log: &mut Log) -> Result<Vec<Obstacle>> {
    let (zones, advice) = if is_mask(path) {
        (ros::read_mask(path, log)?.outlines()?, "check the mask's origin and negate")
    } else {
        if let Some(origin) = scene.geo_origin {
            let mut zones = city::zones::on_earth(path, origin, options, log)?;
            zones.retain(|zone| zone.extent().meets(&scene.bounds.grown(limits::MAP_SPAN)));
            ensure!(
                !zones.is_empty(),
                "no zone is within {} km of the map; a position is the longitude, then the latitude",
                limits::MAP_SPAN / 1e3
            );
            return Ok(zones);
        }
        let zones = city::zones::in_metres(path, log)?;
        log.notes.push(match zones.iter().all(|zone| zone.extent().diagonal() < LIKELY_DEGREES) {
            true => "its zones are tiny, and may be in degrees; they are read as metres, since the scene has no place on Earth",
            false => "read in the scene's own metres, since that has no place on Earth",
        }.into());
        (zones, "the scene has no place on Earth, so zones are in its own metres, not in degrees")
    };
    let Bounds { min, max } = scene.bounds;
    ensure!(
        zones.iter().any(|zone| reaches_into(zone, scene.bounds)),
        "no zone is inside the bounds, from ({:.2}, {:.2}) to ({:.2}, {:.2}); {advice}",
        min.x,
        min.y,
        max.x,
        max.y
    );
    Ok(zones)
}

fn reaches_into(zone: &Obstacle, area: Bounds) -> bool {
    zone.covers(area.centre()) || zone.rings().any(|ring| enters(ring, area))
}

/// Whether some of the outline itself is in the area.
fn enters(ring: &[Point], area: Bounds) -> bool {
    let [a, b, c, d] = area.corners();
    // A side that passes through a rectangle crosses a diagonal.
    let crosses = |side| segment::gap(side, [a, c]).min(segment::gap(side, [b, d])) <= area.rounding();
    polygon::sides(ring).any(|side| area.contains(side[0]) || crosses(side))
}

fn is_too_wide(outline: Bounds, geometry: Bounds) -> bool {
    outline.diagonal() > WIDEST_TO_GO_ROUND.max(geometry.diagonal())
}

/// Grows a 3D world's bounds until a path that keeps `clearance` can go round each zone that reaches into them. A zone
/// that stays outside does not count, so that one far away does not make the world large.
pub(super) fn make_room_round_zones(scene: &mut Scene, clearance: f64) {
    let Source::World { geometry } = &mut scene.source else { return };
    let zones =
        scene.obstacles.iter().filter(|one| one.name.as_ref().is_some_and(|name| name.contains(ZONE)));
    let first_bounds = scene.bounds;
    let mut waiting: Vec<_> = zones.flat_map(Obstacle::rings).collect();
    // The way round one zone may be barred by the next.
    loop {
        crate::interrupt::checkpoint();
        let (before, bounds) = (*geometry, scene.bounds);
        let met = waiting
            .extract_if(.., |ring| enters(ring, bounds))
            .map(|ring| Bounds::around(ring.iter().copied()));
        let corners =
            met.filter(|&outline| !is_too_wide(outline, before)).flat_map(|outline| outline.corners());
        *geometry = Bounds::around(corners.chain(before.corners()));
        if *geometry == before {
            break;
        }
        scene.bounds = world::widened(bounds, *geometry, &[], clearance);
    }
    if scene.bounds.diagonal() > 2.0 * first_bounds.diagonal() {
        keep_resolution(scene, first_bounds);
    }
}

/// A volume's resolution follows its size, unless it has voxels. A large zone must not make it too coarse for doors.
fn keep_resolution(scene: &mut Scene, first_bounds: Bounds) {
    let mut bodies = scene.obstacles.iter().filter_map(Obstacle::body);
    if scene.is_volume() && !bodies.any(|body| matches!(body.form, Form::Voxels(_))) {
        let finest = 2.0 * scene.occupied_diagonal() / limits::DIAGONAL_IN_RESOLUTIONS;
        scene.resolution.get_or_insert(rounded(finest.max(first_bounds.diagonal() / USUAL_RESOLUTIONS), 2));
    }
}

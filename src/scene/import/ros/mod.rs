//! ROS occupancy maps: a YAML file that names an image.

pub(super) mod costs;
mod header;
mod legend;

use std::path::{Path, PathBuf};

use image::{DynamicImage, GenericImageView, Rgba};

use self::costs::Costs;
use self::header::Header;
use self::legend::{Occupancy, UNKNOWN_GREY};
use super::raster::{self, Grid, PlacedGrid};
use super::unseen::PixelRuns;
use super::{Format, ImportOptions, Log, keep_out, picture};
use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::scene::Scene;

pub(super) fn read(text: &str, path: &Path, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
    let map = Map { blocked_from: options.blocked_from, ..Map::read(text, path, log)? };
    let is_blocked = |occupancy| match occupancy {
        Occupancy::Free => false,
        Occupancy::Unknown => !options.unknown_is_free,
        Occupancy::Partial | Occupancy::Occupied => true,
    };
    let (mut layer, mut tally) = map.layer(Occupancy::max, is_blocked);
    if !layer.grid.has_free() && tally.disputed > 0 {
        // The older loaders find no floor at all, so the map is not for them.
        (layer, tally) = map.layer(|_, newer| newer, is_blocked);
        tally.disputed = 0;
        log.notes.push("ROS versions differ on every free pixel; read the map as Jazzy and later do".into());
    }
    ensure!(
        layer.grid.has_free(),
        "no pixel is free; check negate and free_thresh, or set `unknown_is_free`"
    );
    map.report(&tally, options, log);
    let unseen = if options.unknown_is_free { PixelRuns::default() } else { tally.unseen };
    Ok(Scene { unseen: unseen.placed(map.header.pose), ..scene_of(layer, options, log)? })
}

/// The scene of an occupancy map, with the options' specks dropped and their masks and zones applied.
pub(super) fn scene_of(mut layer: PlacedGrid, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
    // First, since a zone to keep out of is no speck however small.
    layer.drop_specks(options, log)?;
    let (masks, zones): (Vec<_>, Vec<_>) = options.keep_out.iter().partition(|path| keep_out::is_mask(path));
    for path in masks {
        let mut own = Log { notes: Vec::new(), sources: vec![path.clone()] };
        if !layer.block(&read_mask(path, &mut own).map_err(|cause| cause.in_file(path))?) {
            own.notes.push("it blocks no free pixel of the map; check its origin and negate".into());
        }
        log.notes
            .extend(own.notes.iter().map(|note| format!("the keep-out mask {}: {note}", path.display())));
        log.sources.append(&mut own.sources);
        ensure!(layer.grid.has_free(), "the keep-out mask {} leaves no pixel free", path.display());
    }
    let mut scene = layer.into_scene(options, log)?;
    zones.into_iter().try_for_each(|path| keep_out::add_file(&mut scene, path, options, log))?;
    Ok(scene)
}

/// A Nav2 keep-out mask, in which only the occupied pixels are blocked.
pub(super) fn read_mask(path: &Path, log: &mut Log) -> Result<PlacedGrid> {
    let mask = Map::read(&files::read_text(path)?, path, log).map_err(|cause| match Format::of(path) {
        Ok(Format::Ros) => cause,
        _ => invalid!("`keep_out` takes GeoJSON zones (.geojson), or a Nav2 mask's YAML file (.yaml)"),
    })?;
    let (zones, tally) = mask.layer(Occupancy::max, |occupancy| occupancy == Occupancy::Occupied);
    log.notes.push(format!("blocked its {} occupied pixels", tally.occupied));
    log.count(tally.partial, "pixels are costs between its thresholds; left them open");
    Ok(zones)
}

pub(super) fn note_unknown(unknown: usize, total: usize, options: &ImportOptions, log: &mut Log) {
    let treatment = if options.unknown_is_free { "free" } else { "blocked (`unknown_is_free`)" };
    log.count(unknown, &format!("of {total} pixels are unknown; treated as {treatment}"));
}

struct Map {
    header: Header,
    image: DynamicImage,
    /// The occupancy from which a pixel is blocked, in percent, if not as the header says.
    blocked_from: Option<u8>,
}

/// Counts of pixels.
#[derive(Default)]
struct Tally {
    occupied: usize,
    unknown: usize,
    unseen: PixelRuns,
    partial: usize,
    transparent: usize,
    free_grey: usize,
    /// Opaque, and open to one loader but blocked to another.
    disputed: usize,
    costs: Costs,
}

impl Map {
    fn read(text: &str, path: &Path, log: &mut Log) -> Result<Self> {
        let header = Header::parse(text, log)?;
        let image_path = find_image(path, &header.image, log)?;
        let image = picture::read(&image_path, raster::ensure_size)?;
        log.sources.push(image_path);
        Ok(Self { header, image, blocked_from: None })
    }

    /// The image with y upward. `choose` takes the older and the newer loaders' reading of a pixel.
    fn layer(
        &self,
        choose: fn(Occupancy, Occupancy) -> Occupancy,
        is_blocked: impl Fn(Occupancy) -> bool,
    ) -> (PlacedGrid, Tally) {
        let (legend, has_alpha) = (&self.header.legend, self.image.color().has_alpha());
        let read = |pixel: Rgba<u8>| {
            let percent = legend.percent(pixel);
            let by_choice = self.blocked_from.map(|least| match percent {
                Some(percent) if percent >= least => Occupancy::Occupied,
                Some(_) => Occupancy::Free,
                None => Occupancy::Unknown,
            });
            let [older, newer] =
                by_choice.map_or([legend.older(pixel, has_alpha), legend.newer(pixel)], |both| [both; 2]);
            (pixel, percent, older, newer)
        };
        // Most pixels are like the one before.
        let (mut tally, mut last) = (Tally::default(), read(Rgba([0; 4])));
        let (width, height) = (self.image.width() as usize, self.image.height() as usize);
        let grid = Grid::framed(width, height, |x, y| {
            let pixel = self.image.get_pixel(x as u32, (height - 1 - y) as u32);
            if pixel != last.0 {
                last = read(pixel);
            }
            let (_, percent, older, newer) = last;
            if let Some(percent) = percent {
                tally.costs.count(percent);
            }
            let (occupancy, is_opaque) = (choose(older, newer), pixel[3] == u8::MAX);
            tally.transparent += usize::from(!is_opaque);
            tally.disputed += usize::from(is_opaque && is_blocked(older) != is_blocked(newer));
            match occupancy {
                Occupancy::Occupied => tally.occupied += 1,
                Occupancy::Unknown => {
                    tally.unknown += 1;
                    tally.unseen.add(x, y);
                }
                Occupancy::Partial => tally.partial += 1,
                Occupancy::Free => {
                    tally.free_grey += usize::from(pixel.0[..3] == UNKNOWN_GREY && !legend.negate)
                }
            }
            is_blocked(occupancy)
        });
        (PlacedGrid { grid, pose: self.header.pose }, tally)
    }

    fn report(&self, tally: &Tally, options: &ImportOptions, log: &mut Log) {
        let Tally { unknown, partial, transparent, free_grey, disputed, .. } = *tally;
        let total = self.image.width() as usize * self.image.height() as usize;
        note_unknown(unknown, total, options, log);
        if self.blocked_from.is_some() {
            return;
        }
        log.notes.extend(tally.costs.costmap_note());
        log.count(partial, &format!("of {total} pixels are between the thresholds; treated as blocked"));
        log.count(transparent, "pixels are transparent, wholly or partly; none of them is known to be free");
        log.count(disputed, "pixels are open to some ROS versions and not to others; treated as blocked");
        let free = self.header.legend.free;
        log.count(
            free_grey,
            &format!(
                "pixels have grey 205, which usually means unknown, but free_thresh {free} makes them free"
            ),
        );
    }
}

/// Maps are often moved with the absolute path of another machine in them, or through a file system that
/// ignores case, so the image is also looked for by its name alone beside the YAML file.
fn find_image(yaml: &Path, named: &str, log: &mut Log) -> Result<PathBuf> {
    let folder = files::folder_of(yaml);
    let as_named = folder.join(named);
    if as_named.is_file() {
        return Ok(as_named);
    }
    let name = named.rsplit(['/', '\\']).next().unwrap_or(named);
    let beside = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let matches =
        beside.filter(|entry| entry.file_name().eq_ignore_ascii_case(name)).map(|entry| entry.path());
    let [found] = &matches.collect::<Vec<_>>()[..] else {
        return Err(invalid!("its image, {}, was not found; correct the image field", as_named.display()));
    };
    log.notes.push(format!("the image {named} was not found; used {}", found.display()));
    Ok(found.clone())
}

//! ROS occupancy maps: a YAML file that names an image.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::{DynamicImage, GenericImageView, ImageReader, Rgba};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::raster::{self, Grid};
use super::{ImportOptions, Log, metres};
use crate::error::{Result, ensure, invalid};
use crate::files;
use crate::geometry::{Bounds, Point, polygon};
use crate::scene::validate::ensure_numbers;
use crate::scene::{Obstacle, Scene};

const DEFAULT_TOLERANCE_PIXELS: f64 = 2.0;
const GREATEST_TOLERANCE_PIXELS: f64 = 20.0;
const FIELDS: [&str; 7] =
    ["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh", "mode"];

#[derive(Deserialize)]
struct Header {
    image: String,
    resolution: f64,
    origin: Vec<f64>,
    negate: Option<Switch>,
    occupied_thresh: Option<f64>,
    free_thresh: Option<f64>,
    mode: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "negate must be 0, 1, true or false")]
enum Switch {
    Word(bool),
    Number(f64),
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

#[derive(Clone, Copy)]
enum Occupancy {
    Free,
    Occupied,
    Unknown,
    /// Between the thresholds, in a mode that keeps such values.
    Partial,
}

/// What the shades of the image mean.
struct Legend {
    mode: Mode,
    negate: bool,
    occupied_above: f64,
    free_below: f64,
}

pub(super) fn read(text: &str, path: &Path, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
    let header = Header::parse(text, log)?;
    let resolution = header.resolution;
    let [x, y, yaw] = header.origin[..] else {
        return Err(invalid!("origin must be [x, y, yaw], and has {} numbers", header.origin.len()));
    };
    ensure_numbers("origin", [x, y, yaw])?;
    ensure!(resolution > 0.0 && resolution.is_finite(), "resolution must be above 0, not {resolution}");
    let tolerance = options.simplify.map_or(DEFAULT_TOLERANCE_PIXELS, |length| length / resolution);
    ensure!(
        tolerance <= GREATEST_TOLERANCE_PIXELS,
        "--simplify is in metres, and can be at most {GREATEST_TOLERANCE_PIXELS} pixels, here {}",
        metres(GREATEST_TOLERANCE_PIXELS * resolution)
    );
    let legend = Legend::new(&header, log)?;
    let image_path = find_image(path, &header.image, log)?;
    let image = decode(&files::read_bytes(&image_path)?).map_err(|cause| cause.in_file(&image_path))?;
    log.sources.push(image_path);

    let mut obstacles = framed_grid(&image, &legend, options.unknown_is_free, log).obstacles()?;
    ensure!(
        !obstacles[0].holes.is_empty(),
        "no pixel is free; check negate and free_thresh, or pass --unknown-is-free"
    );
    if let Some(pixels) = options.drop_specks {
        let before = obstacles.len();
        let mut inner = obstacles.split_off(1);
        inner.retain(|obstacle| polygon::signed_area(&obstacle.footprint) > f64::from(pixels));
        obstacles.append(&mut inner);
        log.notes.push(format!("removed {} specks of at most {pixels} pixels", before - obstacles.len()));
    }
    if tolerance > 0.0 {
        let corners = |obstacles: &[Obstacle]| obstacles.iter().flat_map(Obstacle::sides).count();
        let before = corners(&obstacles);
        raster::simplify(&mut obstacles, tolerance);
        log.notes.push(format!(
            "simplified outlines from {before} to {} corners; they grow by at most {} and never shrink (--simplify)",
            corners(&obstacles),
            metres(tolerance * resolution)
        ));
    }
    let map_from_grid =
        |corner: Point| Point::new(x, y) + ((corner - Point::new(1.0, 1.0)) * resolution).turned(yaw);
    for obstacle in &mut obstacles {
        for corner in obstacle.footprint.iter_mut().chain(obstacle.holes.iter_mut().flatten()) {
            *corner = map_from_grid(*corner);
        }
    }
    // The frame becomes all that surrounds the free space, which also covers what a turned image leaves out.
    let bounds = Bounds::around(obstacles[0].holes.iter().flatten().copied()).grown(2.0 * resolution);
    obstacles[0].footprint = bounds.corners().into();
    obstacles[0].name = Some("surroundings".into());
    Ok(Scene { obstacles, ..Scene::new(bounds) })
}

impl Header {
    fn parse(text: &str, log: &mut Log) -> Result<Self> {
        fn from_yaml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
            serde_saphyr::from_str(text)
                .map_err(|fault| invalid!("not a ROS map: {}", fault.without_snippet()))
        }
        let fields: BTreeMap<String, IgnoredAny> = from_yaml(text)?;
        let unknown: Vec<_> =
            fields.keys().map(String::as_str).filter(|name| !FIELDS.contains(name)).collect();
        if unknown.is_empty() {
            return from_yaml(text);
        }
        // Tools add fields of their own, but beside a missing field an unknown one is likely its misspelling.
        let unknown = unknown.join("`, `");
        if let Some(missing) = FIELDS[..6].iter().find(|name| !fields.contains_key(**name)) {
            return Err(invalid!(
                "the field `{missing}` is missing, and `{unknown}` is not a field of a ROS map"
            ));
        }
        log.notes.push(format!("ignored `{unknown}`, which a ROS map does not define"));
        from_yaml(text)
    }
}

impl Legend {
    fn new(header: &Header, log: &mut Log) -> Result<Self> {
        let mode = match header.mode.as_deref().map(str::to_lowercase).as_deref() {
            None | Some("trinary") => Mode::Trinary,
            Some("scale") => Mode::Scale,
            Some("raw") => Mode::Raw,
            Some(other) => return Err(invalid!("mode must be trinary, scale or raw, not `{other}`")),
        };
        let mut share = |name: &str, given: Option<f64>, usual: f64| {
            if given.is_none() {
                log.notes.push(format!("the map gives no {name}; used {usual}"));
            }
            let value = given.unwrap_or(usual);
            ensure!((0.0..=1.0).contains(&value), "{name} must be from 0 to 1, not {value}");
            Ok(value)
        };
        let negate = header.negate.map(|switch| match switch {
            Switch::Word(on) => f64::from(on),
            Switch::Number(number) => number,
        });
        let negate = share("negate", negate, 0.0)? != 0.0;
        let occupied_above = share("occupied_thresh", header.occupied_thresh, 0.65)?;
        let free_below = share("free_thresh", header.free_thresh, 0.196)?;
        ensure!(
            free_below <= occupied_above,
            "free_thresh, {free_below}, must not be above occupied_thresh, {occupied_above}"
        );
        Ok(Self { mode, negate, occupied_above, free_below })
    }

    fn occupancy(&self, Rgba([red, green, blue, alpha]): Rgba<u8>) -> Occupancy {
        let shade = (f64::from(red) + f64::from(green) + f64::from(blue)) / 3.0;
        let chance = match self.mode {
            Mode::Scale if alpha < u8::MAX => return Occupancy::Unknown,
            Mode::Raw if shade.round() > 100.0 => return Occupancy::Unknown,
            Mode::Raw => shade.round() / 100.0,
            _ if self.negate => shade / 255.0,
            _ => (255.0 - shade) / 255.0,
        };
        if chance > self.occupied_above {
            Occupancy::Occupied
        } else if chance < self.free_below {
            Occupancy::Free
        } else if self.mode == Mode::Trinary {
            Occupancy::Unknown
        } else {
            Occupancy::Partial
        }
    }
}

/// The image with y upward, inside a blocked frame one pixel thick.
fn framed_grid(image: &DynamicImage, legend: &Legend, unknown_is_free: bool, log: &mut Log) -> Grid {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let (mut unknown, mut partial, mut free_grey) = (0, 0, 0);
    let grid = Grid::new(width + 2, height + 2, |x, y| {
        if !(1..=width).contains(&x) || !(1..=height).contains(&y) {
            return true;
        }
        let pixel = image.get_pixel((x - 1) as u32, (height - y) as u32);
        match legend.occupancy(pixel) {
            Occupancy::Occupied => true,
            Occupancy::Free => {
                free_grey += usize::from(pixel.0[..3] == [205; 3] && !legend.negate);
                false
            }
            Occupancy::Unknown => {
                unknown += 1;
                !unknown_is_free
            }
            Occupancy::Partial => {
                partial += 1;
                true
            }
        }
    });
    let total = width * height;
    if unknown > 0 {
        let treatment = if unknown_is_free { "free" } else { "blocked (--unknown-is-free)" };
        log.notes.push(format!("{unknown} of {total} pixels are unknown; treated as {treatment}"));
    }
    if partial > 0 {
        log.notes.push(format!("{partial} of {total} pixels are between the thresholds; treated as blocked"));
    }
    if free_grey > 0 {
        log.notes.push(format!(
            "{free_grey} pixels have grey 205, which usually means unknown, but free_thresh {} makes them free",
            legend.free_below
        ));
    }
    grid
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
        return Err(invalid!("its image, {}, was not found; correct the `image` field", as_named.display()));
    };
    log.notes.push(format!("the image {named} was not found; used {}", found.display()));
    Ok(found.clone())
}

fn decode(bytes: &[u8]) -> Result<DynamicImage> {
    let unreadable =
        |cause: &dyn std::error::Error| invalid!("not a readable PGM, PNG or BMP image: {cause}");
    let reader =
        || ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|cause| unreadable(&cause));
    let (width, height) = reader()?.into_dimensions().map_err(|cause| unreadable(&cause))?;
    raster::ensure_size(width as usize, height as usize)?;
    reader()?.decode().map_err(|cause| unreadable(&cause))
}

//! From a grid of blocked pixels to outlines. Pixel (x, y) is the unit square with that least corner.

mod simplify;
mod skeleton;
mod trace;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::skeleton::KeptClear;
use super::source::Source;
use super::{ImportOptions, Log, metres};
use crate::error::{Result, ensure};
use crate::geometry::{Bounds, Point, polygon};
use crate::limits;
use crate::scene::{Obstacle, Scene};

const DEFAULT_TOLERANCE_PIXELS: f64 = 2.0;
const GREATEST_TOLERANCE_PIXELS: f64 = 20.0;

pub(super) struct Grid {
    width: usize,
    height: usize,
    blocked: Vec<bool>,
}

impl Grid {
    pub fn new(width: usize, height: usize, mut is_blocked: impl FnMut(usize, usize) -> bool) -> Self {
        let rows = (0..height).inspect(|_| crate::interrupt::checkpoint());
        let blocked = rows.flat_map(|y| (0..width).map(move |x| (x, y))).map(|(x, y)| is_blocked(x, y));
        Self { width, height, blocked: blocked.collect() }
    }

    /// The pixels inside a blocked frame one pixel thick.
    pub fn framed(width: usize, height: usize, mut is_blocked: impl FnMut(usize, usize) -> bool) -> Self {
        Self::new(width + 2, height + 2, |x, y| {
            !(1..=width).contains(&x) || !(1..=height).contains(&y) || is_blocked(x - 1, y - 1)
        })
    }

    /// Everything outside the grid is free.
    pub fn is_blocked(&self, x: isize, y: isize) -> bool {
        let (x, y) = (x.cast_unsigned(), y.cast_unsigned());
        x < self.width && y < self.height && self.blocked[y * self.width + x]
    }

    pub fn has_free(&self) -> bool {
        self.blocked.contains(&false)
    }

    /// Whether the point is in one of the grid's own free pixels.
    fn is_free_at(&self, at: Point) -> bool {
        (0.0..self.width as f64).contains(&at.x)
            && (0.0..self.height as f64).contains(&at.y)
            && !self.is_blocked(at.x as isize, at.y as isize)
    }

    fn touches_free(&self, at: Point) -> bool {
        Bounds::new(at, at).grown(1e-6).corners().into_iter().any(|corner| self.is_free_at(corner))
    }

    /// Sets those of the pixels that overlap `area` whose centres are `chosen`.
    fn paint(&mut self, area: Bounds, blocked: bool, chosen: impl Fn(Point) -> bool) {
        // A neighbour that only rounding makes overlap is left alone.
        let area = area.grown(-1e-6);
        for y in area.min.y as usize..(area.max.y.ceil() as usize).min(self.height) {
            for x in area.min.x as usize..(area.max.x.ceil() as usize).min(self.width) {
                if chosen(Point::new(x as f64 + 0.5, y as f64 + 0.5)) {
                    self.blocked[y * self.width + x] = blocked;
                }
            }
        }
    }
}

/// To be called with the size in a header, before the pixels are read.
pub(super) fn ensure_size(width: usize, height: usize) -> Result<()> {
    ensure!(width > 0 && height > 0, "the map is {width} by {height} pixels, which is empty");
    ensure!(
        width.max(height) <= limits::PIXELS_A_SIDE && width as u64 * height as u64 <= limits::PIXELS,
        "the map is {width} by {height} pixels; the limit is {} in all and {} a side",
        limits::PIXELS,
        limits::PIXELS_A_SIDE
    );
    Ok(())
}

/// Where a [framed](Grid::framed) grid lies in the map.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Pose {
    /// The least corner of the first pixel inside the frame.
    pub origin: Point,
    pub yaw: f64,
    pub resolution: f64,
}

impl Pose {
    const FRAME: Point = Point::new(1.0, 1.0);

    fn map_from_grid(&self, at: Point) -> Point {
        self.origin + ((at - Self::FRAME) * self.resolution).turned(self.yaw)
    }

    fn grid_from_map(&self, at: Point) -> Point {
        (at - self.origin).turned(-self.yaw) * self.resolution.recip() + Self::FRAME
    }
}

/// A framed grid in its place.
pub(super) struct PlacedGrid {
    pub grid: Grid,
    pub pose: Pose,
}

impl PlacedGrid {
    /// Blocks every pixel that a blocked pixel of the mask overlaps. Returns whether that blocked any.
    pub fn block(&mut self, mask: &Self) -> bool {
        let free = |grid: &Grid| grid.blocked.iter().filter(|&&blocked| !blocked).count();
        let before = free(&self.grid);
        let inside = (1..mask.grid.height - 1).flat_map(|y| (1..mask.grid.width - 1).map(move |x| (x, y)));
        for (x, y) in inside.filter(|&(x, y)| mask.grid.blocked[y * mask.grid.width + x]) {
            let pixel = Bounds::new((x as f64, y as f64), (x as f64 + 1.0, y as f64 + 1.0));
            let corners =
                pixel.corners().map(|corner| self.pose.grid_from_map(mask.pose.map_from_grid(corner)));
            self.grid.paint(Bounds::around(corners), true, |_| true);
        }
        free(&self.grid) < before
    }

    /// The exact outlines of the blocked pixels, without the frame.
    pub fn outlines(&self) -> Result<Vec<Obstacle>> {
        let Grid { width, height, ref blocked } = self.grid;
        let mut outlines =
            Grid::new(width - 2, height - 2, |x, y| blocked[(y + 1) * width + x + 1]).obstacles()?;
        outlines
            .iter_mut()
            .for_each(|outline| outline.reshape(|at| self.pose.map_from_grid(at + Pose::FRAME)));
        Ok(outlines)
    }

    /// Frees the lone obstacles that are as small as the options say.
    pub fn drop_specks(&mut self, options: &ImportOptions, log: &mut Log) -> Result<()> {
        let Some(pixels) = options.drop_specks else { return Ok(()) };
        let mut specks = self.grid.obstacles()?.split_off(1);
        specks.retain(|obstacle| polygon::signed_area(&obstacle.footprint) <= f64::from(pixels));
        for speck in &specks {
            self.grid.paint(speck.extent(), false, |centre| polygon::contains(&speck.footprint, centre));
        }
        log.notes.push(format!("removed {} specks of at most {pixels} pixels", specks.len()));
        Ok(())
    }

    /// The scene with the pixels' own outlines, which [`Scene::make_room`] then simplifies. Some pixel must be free.
    pub fn into_scene(self, options: &ImportOptions, log: &mut Log) -> Result<Scene> {
        let resolution = self.pose.resolution;
        let tolerance = options.simplify.map_or(DEFAULT_TOLERANCE_PIXELS, |length| length / resolution);
        ensure!(
            tolerance <= GREATEST_TOLERANCE_PIXELS,
            "`simplify` is in metres, and can be at most {GREATEST_TOLERANCE_PIXELS} pixels, here {}",
            metres(GREATEST_TOLERANCE_PIXELS * resolution)
        );
        let traced = self.grid.obstacles()?;
        let free_corners = traced[0].holes.iter().flatten().map(|&corner| self.pose.map_from_grid(corner));
        let bounds = Bounds::around(free_corners).grown(2.0 * resolution);
        let raster = Raster { layer: self, traced, bounds, tolerance, zones: Vec::new() };
        let mut scene = Scene { obstacles: raster.exact(), ..Scene::new(bounds) };
        if tolerance > 0.0 {
            log.notes.push(format!(
                "outlines are simplified: they grow by at most {} and never shrink, and doors keep their width (`simplify`)",
                metres(tolerance * resolution)
            ));
            scene.source =
                Source::Pixels { raster: Arc::new(raster), made: scene.obstacles.as_slice().into() };
        }
        Ok(scene)
    }
}

/// An occupancy map's pixels and their outlines.
pub(crate) struct Raster {
    layer: PlacedGrid,
    /// In pixels. The first is the frame, with all that touches it.
    traced: Vec<Obstacle>,
    bounds: Bounds,
    /// How far an outline may move, in pixels.
    tolerance: f64,
    /// Zones to keep out of, in metres. They follow the outlines, and are never simplified.
    pub(super) zones: Vec<Obstacle>,
}

/// A [`Raster`] as plain data.
#[derive(Serialize, Deserialize)]
pub(super) struct PackedRaster {
    width: usize,
    /// The lengths of the runs of pixels, which are blocked and free by turns.
    runs: Vec<u32>,
    pose: Pose,
    bounds: Bounds,
    tolerance: f64,
    /// How many of the scene's last obstacles are zones.
    zones: usize,
}

impl Raster {
    pub(super) fn packed(&self) -> PackedRaster {
        let &Self { layer: PlacedGrid { ref grid, pose }, bounds, tolerance, .. } = self;
        // The first pixel is the frame's, and so blocked.
        let runs = grid.blocked.chunk_by(bool::eq).map(|run| run.len() as u32).collect();
        PackedRaster { width: grid.width, runs, pose, bounds, tolerance, zones: self.zones.len() }
    }

    pub(super) fn unpacked(
        PackedRaster { width, runs, pose, bounds, tolerance, zones }: PackedRaster,
        obstacles: &[Obstacle],
    ) -> Result<Self> {
        let height = runs.iter().map(|&run| run as usize).sum::<usize>() / width.max(1);
        ensure_size(width.saturating_sub(2), height.saturating_sub(2))?;
        let pixels = runs.iter().zip([true, false].into_iter().cycle());
        let blocked: Vec<_> =
            pixels.flat_map(|(&run, pixel)| std::iter::repeat_n(pixel, run as usize)).collect();
        let grid = Grid::framed(width - 2, height - 2, |x, y| blocked[(y + 1) * width + x + 1]);
        let zones = obstacles[obstacles.len().saturating_sub(zones)..].into();
        Ok(Self { traced: grid.obstacles()?, layer: PlacedGrid { grid, pose }, bounds, tolerance, zones })
    }

    pub(super) fn exact(&self) -> Vec<Obstacle> {
        self.placed(self.traced.clone())
    }

    /// Outlines with fewer corners, which leave each of the `ends` its room, up to `clearance`.
    pub(super) fn simplified(&self, ends: &[Point], clearance: f64) -> Vec<Obstacle> {
        let PlacedGrid { grid, pose } = &self.layer;
        let ends: Vec<_> = ends.iter().map(|&end| pose.grid_from_map(end)).collect();
        let mut obstacles = self.traced.clone();
        if let Some(clear) =
            KeptClear::new(grid, &obstacles, &ends, clearance / pose.resolution, self.tolerance)
        {
            simplify::simplify(&mut obstacles, self.tolerance, &clear);
        }
        self.placed(obstacles)
    }

    fn placed(&self, mut obstacles: Vec<Obstacle>) -> Vec<Obstacle> {
        obstacles.iter_mut().for_each(|obstacle| obstacle.reshape(|at| self.layer.pose.map_from_grid(at)));
        // The frame becomes all that surrounds the free space, which also covers what a turned image leaves out.
        obstacles[0].footprint = self.bounds.corners().into();
        obstacles[0].name = Some("surroundings".into());
        obstacles.extend_from_slice(&self.zones);
        obstacles
    }
}

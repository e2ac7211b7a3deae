//! Occupancy grids that are already in memory.

use super::raster::{self, Grid, PlacedGrid, Pose};
use super::ros::costs::Costs;
use super::{Format, ImportOptions, Log, Opened, ros};
use crate::error::{Result, ensure};
use crate::geometry::Point;
use crate::scene::validate::ensure_numbers;

/// The least occupancy that blocks, in percent: the first above the usual `free_thresh` of 0.196.
const BLOCKED_FROM: u8 = 20;

/// A map as in ROS's `nav_msgs/OccupancyGrid`.
///
/// ```
/// // A floor of 2 by 1.5 m, with a wall across two of its three rows.
/// let cells = vec![0, 100, 0, 0, /**/ 0, 100, 0, 0, /**/ 0, 0, 0, 0];
/// let scene = ptopp::OccupancyGrid::new(4, cells, 0.5).open(&ptopp::ImportOptions::default())?.scene;
/// assert!(scene.bounds.contains((2.0, 1.5).into()));
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OccupancyGrid {
    /// The cells in a row.
    pub width: usize,
    /// Row after row, from the least y. From 0 to 19 is free, from 20 to 100 blocked, and -1 unknown.
    /// [`ImportOptions::blocked_from`] moves that threshold. If no cell is above 1, then 1 is blocked.
    pub cells: Vec<i8>,
    /// The side of a cell.
    pub resolution: f64,
    /// The least corner of the first cell.
    pub origin: Point,
    /// How far the grid is turned about its origin, in radians counter-clockwise.
    pub yaw: f64,
}

impl OccupancyGrid {
    /// A grid whose origin is (0, 0).
    pub fn new(width: usize, cells: Vec<i8>, resolution: f64) -> Self {
        Self { width, cells, resolution, origin: Point::default(), yaw: 0.0 }
    }

    /// Checks a grid's size, so that one past the limit need not be made.
    ///
    /// # Errors
    /// If it is empty or too large.
    pub fn validate_size(width: usize, height: usize) -> Result<()> {
        raster::ensure_size(width, height)
    }

    /// Makes a scene as [`open`](crate::open) does of a ROS map, with the same options.
    ///
    /// # Errors
    /// Names the field or the cell that is wrong.
    pub fn open(&self, options: &ImportOptions) -> Result<Opened> {
        let &Self { width, ref cells, resolution, origin, yaw } = self;
        options.validate()?;
        let height = cells.len().checked_div(width).unwrap_or(0);
        raster::ensure_size(width, height)?;
        ensure!(width * height == cells.len(), "{} cells do not make rows of width {width}", cells.len());
        ensure!(resolution > 0.0 && resolution.is_finite(), "resolution must be above 0, not {resolution}");
        ensure_numbers("origin", [origin.x, origin.y])?;
        ensure_numbers("yaw", [yaw])?;
        for (index, cell) in cells.iter().enumerate() {
            let (row, column) = (index / width, index % width);
            ensure!(
                (-1..=100).contains(cell),
                "row {row}, column {column} is {cell}; a cell is from -1 to 100"
            );
        }
        let mut log = Log { notes: options.ignored_by(Format::Ros)?, sources: Vec::new() };
        let unknown = cells.iter().filter(|&&cell| cell < 0).count();
        ros::note_unknown(unknown, cells.len(), options, &mut log);
        let mut costs = Costs::default();
        cells.iter().filter_map(|&cell| u8::try_from(cell).ok()).for_each(|percent| costs.count(percent));
        let mut least = options.blocked_from.unwrap_or(BLOCKED_FROM);
        if costs.greatest() == 1 {
            // Read as percentages, walls of 1 would be open floor.
            least = 1;
            log.notes.push("no cell is above 1, so 1 is read as certainly blocked".into());
        } else if (1..least).contains(&costs.greatest()) {
            log.notes.push(format!(
                "no cell is blocked, since none is {least} or over; for labels, set `blocked_from` to 1"
            ));
        }
        log.notes.extend(costs.costmap_note().filter(|_| options.blocked_from.is_none()));
        let grid = Grid::framed(width, height, |x, y| match cells[y * width + x] {
            ..0 => !options.unknown_is_free,
            cell => cell.cast_unsigned() >= least,
        });
        ensure!(grid.has_free(), "no cell is free; free cells are from 0 to {}", least - 1);
        let mut scene =
            ros::scene_of(PlacedGrid { grid, pose: Pose { origin, yaw, resolution } }, options, &mut log)?;
        scene.validate_contents()?;
        scene.make_room(&[], 0.0);
        Ok(log.beside(scene, true))
    }
}

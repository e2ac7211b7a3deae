//! A floor as a ROS occupancy map: a YAML file and the image that it names.

use std::path::{Path, PathBuf};

use crate::error::{Result, ensure};
use crate::geometry::Point;
use crate::parallel::in_parallel;
use crate::passages::Passages;
use crate::scene::Scene;
use crate::{files, limits};

/// The shades that ROS's `map_saver` writes.
const FREE: u8 = 254;
const OCCUPIED: u8 = 0;

/// A planar scene or one of a ground robot's floors, as pixels for Nav2's map server. A pixel is free only if all of it
/// is. Drops are occupied, as walls are.
///
/// ```no_run
/// use ptopp::{Detection, ImportOptions, Passages, RosMap};
///
/// let mut options = ImportOptions::default();
/// options.robot_height = Some(0.4);
/// let scene = ptopp::open("warehouse.world", &options)?.scene;
/// RosMap::new(&scene, &Passages::new(&scene, Detection::default())?, 0.05)?.save("warehouse.yaml")?;
/// # Ok::<(), ptopp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RosMap {
    origin: Point,
    pixel_size: f64,
    /// From the bottom up, whether each pixel is free.
    rows: Vec<Vec<bool>>,
}

impl RosMap {
    /// `passages` were made from `scene`. Of several floors, it is the level that [`Scene::storey`] names. With none it
    /// is all that joins the start, or the largest floor, and where that lies over itself the one nearest in height.
    ///
    /// # Errors
    /// If the scene is flown, or the size is not above 0 or makes too many pixels.
    pub fn new(scene: &Scene, passages: &Passages, pixel_size: f64) -> Result<Self> {
        ensure!(!scene.is_flown(), "a ROS map is of a floor, and this scene is flown; give `robot_height`");
        ensure!(
            pixel_size > 0.0 && pixel_size.is_finite(),
            "the size of a pixel must be above 0, not {pixel_size}"
        );
        let (origin, size) = (scene.bounds.min, scene.bounds.size());
        let [columns, rows] = [size.x, size.y].map(|side| (side / pixel_size).ceil());
        ensure!(
            columns * rows <= limits::PIXELS as f64 && columns.max(rows) <= limits::PIXELS_A_SIDE as f64,
            "{columns} x {rows} pixels are more than the limit of {}; make them larger",
            limits::PIXELS
        );
        let (space, reach) = (passages.space(), pixel_size * std::f64::consts::FRAC_1_SQRT_2);
        let floors = passages.floors().map(|floors| (floors, floors.main_part(scene.start)));
        let free_at = |point: Point| {
            let at = match floors {
                Some((floors, main)) => floors.spot_on_map(point, main?)?.at,
                None => point.at(0.0),
            };
            (space.free.clearance([at; 2], reach) >= reach).then_some(at)
        };
        let row_of = |&row: &u32| {
            let centre =
                |column: u32| origin + Point::new(f64::from(column) + 0.5, f64::from(row) + 0.5) * pixel_size;
            (0..columns as u32)
                .map(|column| free_at(centre(column)).map_or(f32::NAN, |at| at.z as f32))
                .collect::<Vec<_>>()
        };
        let heights = in_parallel(&Vec::from_iter(0..rows as u32), None, row_of);
        // Pixels side by side may be on different storeys, and then need a wall between them.
        let apart = floors.map_or(f64::INFINITY, |(floors, _)| {
            floors.limits().between_floors() + 2.0 * reach * floors.limits().gradient
        });
        let is_free = |column: usize, row: usize| {
            let around = heights[row.saturating_sub(1)..heights.len().min(row + 2)].iter();
            let mut around = around.flat_map(|own| &own[column.saturating_sub(1)..own.len().min(column + 2)]);
            !heights[row][column].is_nan()
                && !around.any(|other| f64::from((other - heights[row][column]).abs()) > apart)
        };
        let rows =
            (0..heights.len()).map(|row| (0..columns as usize).map(|column| is_free(column, row)).collect());
        Ok(Self { origin, pixel_size, rows: rows.collect() })
    }

    /// The image that [`RosMap::save`] writes beside a YAML file.
    pub fn image_path(yaml: impl AsRef<Path>) -> PathBuf {
        yaml.as_ref().with_extension("pgm")
    }

    /// Writes the YAML file, and a PGM image of the same name.
    ///
    /// # Errors
    /// If either cannot be written.
    pub fn save(&self, yaml: impl AsRef<Path>) -> Result<()> {
        let (yaml, image) = (yaml.as_ref(), Self::image_path(&yaml));
        ensure!(yaml != image, "{}: a ROS map's name must end in .yaml", yaml.display());
        let mut bytes = format!("P5\n{} {}\n255\n", self.rows[0].len(), self.rows.len()).into_bytes();
        bytes.extend(self.rows.iter().rev().flatten().map(|&is_free| if is_free { FREE } else { OCCUPIED }));
        files::write_atomically(&image, &bytes)?;
        let (name, Point { x, y }) = (image.file_name().unwrap_or_default().to_string_lossy(), self.origin);
        let text = format!(
            "image: {}\nmode: trinary\nresolution: {}\norigin: [{x}, {y}, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n",
            serde_json::Value::from(name),
            self.pixel_size
        );
        files::write_atomically(yaml, text.as_bytes())
    }
}

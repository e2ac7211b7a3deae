//! Point clouds, as the voxels that their points are in.

mod lzf;
mod pcd;
mod spacing;

use std::path::Path;

use super::mesh::{self, ply};
use super::world::World;
use super::{ImportOptions, Log, Opened, UpAxis, metres};
use crate::error::{Result, ensure, invalid};
use crate::figures::{brief, counted, rounded};
use crate::geometry::Position;
use crate::geometry::vector::{Extent, Vector};
use crate::scene::{Body, Form, Obstacle, Voxels, ensure_numbers};
use crate::{files, limits};

/// The side of a voxel when there are too few points to have a spacing.
const USUAL_VOXEL: f64 = 0.1;

/// A PLY file with faces is a mesh.
pub(super) fn read(path: &Path, options: &ImportOptions, log: &mut Log) -> Result<World> {
    let points = if files::extension(path) == "pcd" {
        pcd::read(path, log)?
    } else {
        let surface = ply::read(path, log)?;
        if !surface.triangles.is_empty() {
            log.notes
                .extend(options.voxel_size.map(|_| "the file is a mesh, so `voxel_size` is ignored".into()));
            return mesh::world_of_surface(surface, options, log);
        }
        surface.vertices
    };
    let body = voxels(points, 1, options, log)?;
    log.notes.extend(mesh::doubts("cloud", body.extent().size(), UpAxis::Z, options).into_iter().flatten());
    Ok(World { obstacles: vec![Obstacle::from_body(body)], ..World::default() })
}

/// Those that hold `min_points`, on a grid that has a corner at the origin.
fn voxels(
    mut points: Vec<Vector>,
    min_points: usize,
    options: &ImportOptions,
    log: &mut Log,
) -> Result<Body> {
    log.notes.push("space with no points is free, even where the sensor did not see it".into());
    let given = points.len();
    points.retain(|point| point.is_finite());
    if points.len() < given {
        log.notes.push(format!(
            "left out {} with a number that is not finite",
            counted(given - points.len(), "point")
        ));
    }
    ensure!(!points.is_empty(), "no voxel is solid, since there is no finite point");
    for point in &mut points {
        let Vector { x, y, z } = *point * options.scale.unwrap_or(1.0);
        *point = if options.up == Some(UpAxis::Y) { Vector::new(x, -z, y) } else { Vector::new(x, y, z) };
    }
    ensure_numbers("a point", points.iter().flat_map(Vector::to_array))?;
    let side = voxel_side(&points, options, log);
    // From here on a point is its voxel's index. Adding 0 makes -0 the same as 0.
    points.iter_mut().for_each(|point| *point = (*point / side).floor() + 0.0);
    points.sort_unstable_by_key(|voxel| voxel.to_array().map(f64::to_bits));
    let groups = || points.chunk_by(Vector::eq);
    let solid = || groups().filter(|group| group.len() >= min_points).map(|group| group[0]);
    ensure!(
        solid().next().is_some(),
        "no voxel holds {min_points} or more of the {} finite points",
        points.len()
    );
    if let sparse @ 1.. = groups().count() - solid().count() {
        log.notes.push(format!("left out {} with fewer than {min_points} points", counted(sparse, "voxel")));
    }
    let extent = Extent::around(solid());
    ensure!(
        extent.size().cmplt(Vector::splat(limits::CLOUD_VOXELS_A_SIDE)).all(),
        "the points span {:.2e} voxels along an axis; give a larger `voxel_size`, or drop stray points",
        extent.size().max_element()
    );
    let blocks =
        solid().map(|voxel| voxel - extent.min).map(|at| [at.x as u32, at.y as u32, at.z as u32, 1, 1, 1]);
    let voxels = Voxels::merged(side, blocks.collect())
        .map_err(|cause| invalid!("{cause}; give a larger `voxel_size`"))?;
    Ok(Body::new(Form::Voxels(voxels)).at(Position::of(extent.min * side)))
}

fn voxel_side(points: &[Vector], options: &ImportOptions, log: &mut Log) -> f64 {
    let sizes = spacing::sizes(points);
    if let Some(side) = options.voxel_size {
        // The measure has room to spare for a regular pattern of points.
        log.notes.extend(sizes.filter(|sizes| side < sizes.closing / 2.0).map(|sizes| {
            let (side, closing) = (brief(side), brief(rounded(sizes.closing, 2)));
            format!("voxels of {side} m may leave holes in surfaces that a route passes through; {closing} m suits the points' spacing")
        }));
        return side;
    }
    let (side, why) = match sizes {
        None => (USUAL_VOXEL, "since there are too few points to have a spacing"),
        Some(sizes) if sizes.closing < sizes.quick => (sizes.quick, "to suit the cloud's size"),
        Some(sizes) => (sizes.closing, "to suit the points' spacing; a much sparser surface may have holes"),
    };
    let side = rounded(side, 2).max(limits::SMALLEST_SIDE);
    log.notes.push(format!("the points fill voxels of {} (`voxel_size`), {why}", metres(side)));
    side
}

impl Opened {
    /// Makes a scene of a point cloud that is already in memory, as [`open`](crate::open) does of a `.pcd` file and with
    /// the same options. A voxel is solid if it holds `min_points` or more; for a file that is 1.
    ///
    /// ```
    /// let mut options = ptopp::ImportOptions::default();
    /// options.voxel_size = Some(0.5);
    /// let scene = ptopp::Opened::from_points([(0.1, 0.1, 0.1), (3.2, 0.1, 1.1)], 1, &options)?.scene;
    /// assert_eq!(scene.altitude, Some((0.0, 1.5)));
    /// # Ok::<(), ptopp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no voxel is solid, there are too many, or an option is wrong.
    pub fn from_points(
        points: impl IntoIterator<Item = impl Into<Position>>,
        min_points: usize,
        options: &ImportOptions,
    ) -> Result<Self> {
        options.validate()?;
        let mut log = Log::default();
        let points = points.into_iter().map(|point| point.into().vector()).collect();
        let body = voxels(points, min_points, options, &mut log)?;
        let remaining = ImportOptions { voxel_size: None, up: None, scale: None, ..options.clone() };
        let mut opened = Self::from_bodies([body], None, &remaining)?;
        opened.notes.splice(..0, log.notes);
        Ok(opened)
    }
}

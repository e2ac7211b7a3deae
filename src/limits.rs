//! Bounds on input. Past one of them a request is refused before memory is set aside for it.

/// Bytes in a scene, map or image file.
pub(crate) const FILE_BYTES: u64 = 256 << 20;
/// Footprint corners in a scene.
pub(crate) const CORNERS: usize = 4_000_000;
/// Triangles and blocks of voxels in a scene, together.
pub(crate) const TRIANGLES: usize = 5_000_000;
/// Voxels in a grid, solid or not.
pub(crate) const VOXELS: u64 = 1_000_000_000;
/// Points in a PCD or PLY file.
pub(crate) const POINTS: usize = 20_000_000;
/// Bytes in the header of a PCD or PLY file.
pub(crate) const HEADER_BYTES: u64 = 1 << 20;
/// Bytes in a compressed PCD file, once it is unpacked.
pub(crate) const UNPACKED_BYTES: u64 = 1 << 30;
/// Voxels along one side of a point cloud. They are counted in 32 bits.
pub(crate) const CLOUD_VOXELS_A_SIDE: f64 = 2_147_483_648.0;
/// Pixels along one side of a heightmap. At two triangles each, they stay within [`TRIANGLES`].
pub(crate) const HEIGHTMAP_SIDE: usize = 1500;
/// Voxels along one side of a voxel map.
pub(crate) const VOXELS_A_SIDE: u32 = 100_000;
/// Chunks of a voxel map in which something has been seen. They take a kilobyte each.
pub(crate) const SEEN_CHUNKS: u64 = 250_000;
/// Points of one convex hull.
pub(crate) const HULL_POINTS: usize = 10_000;
/// A volume's diagonal over its resolution.
pub(crate) const DIAGONAL_IN_RESOLUTIONS: f64 = 20_000.0;
/// Tiles of one size class, when all of a volume's gates are found.
pub(crate) const SURVEY_TILES: usize = 1_000_000;
/// Boxes in one proof that there is no route. They take about a gigabyte.
pub(crate) const PROOF_BOXES: usize = 8_000_000;
/// Obstacles in a random field.
pub(crate) const RANDOM_OBSTACLES: usize = 500_000;
/// Samples in one run.
pub(crate) const SAMPLES: usize = 10_000_000;
/// Spaced poses along one path.
pub(crate) const POSES: usize = 10_000_000;
/// The states of one trajectory that are written. They take about 200 MB as JSON.
pub(crate) const STATES: usize = 1_000_000;
/// The least of a trajectory's limits, and its shortest step.
pub(crate) const SLOWEST: f64 = 1e-9;
/// Stops on one route.
pub(crate) const STOPS: usize = 10_000;
/// Corners of a vehicle's footprint.
pub(crate) const FOOTPRINT_CORNERS: usize = 256;
/// A vehicle's reverse cost. Above this, reversing is as good as forbidden, and the search would only be slow.
pub(crate) const HIGHEST_REVERSE_COST: f64 = 1000.0;
/// The `k` of GPW.
pub(crate) const RANKED_WIDTHS: usize = 10_000;
/// The magnitude of any coordinate or height.
pub(crate) const COORDINATE: f64 = 1e12;
/// The shorter side of the bounds.
pub(crate) const SMALLEST_SIDE: f64 = 1e-6;
/// Pixels or cells in a map.
pub(crate) const PIXELS: u64 = 100_000_000;
/// Pixels or cells along one side of a map.
pub(crate) const PIXELS_A_SIDE: usize = 100_000;
/// Metres across a map in longitude and latitude.
pub(crate) const MAP_SPAN: f64 = 200_000.0;

//! A `<heightmap>`: terrain whose heights are the pixels of an image.

use image::{ImageBuffer, Rgb};
use parry3d_f64::glamx::DVec3;
use roxmltree::Node;

use super::model::Collision;
use super::shape::Shape;
use super::{Reader, search};
use crate::error::{Result, ensure};
use crate::scene::import::mesh::{self, Surface};
use crate::scene::import::picture;
use crate::scene::import::xml::{self, child_text, fault, require};
use crate::{files, limits};

/// How far the underside is below the lowest point.
const THICKNESS: f64 = 0.05;

const DEM: &str = "not read, since Gazebo takes it for a DEM; make an image of it, as in `gdal_translate -of PNG -ot UInt16 \
                   -scale dem.tif dem.png`, and give its <size>";
const CLASSIC: &str = "a heightmap is placed as Gazebo Classic collides with it: it fills its <size>, a pose only turns it, and \
                       only the z of its <pos> moves it. The newer Gazebo differs";
const NEWER: &str = "a heightmap is placed as Gazebo collides with it: it is one sample narrower than its <size>, and poses \
                     move it, but not its <pos>. Gazebo Classic differs";
const COLOURED: &str =
    "a heightmap's heights are its red channel, as in Gazebo; Gazebo Classic takes the blue";
const DEEP: &str = "all 16 bits of a heightmap are read, as in Gazebo; Gazebo Classic garbles them";

type Pixels = ImageBuffer<Rgb<u16>, Vec<u16>>;

impl Reader<'_> {
    pub(super) fn heightmap(&mut self, node: Node, model: &str) -> Result<Option<Shape>> {
        let uri = child_text(node, "uri");
        let found = uri.and_then(|uri| self.existing_file(uri));
        let label = format!("the <heightmap> of {model} ({})", uri.unwrap_or("with no <uri>"));
        let Some(file) =
            found.as_ref().filter(|file| ["png", "jpg", "jpeg"].contains(&&*files::extension(file)))
        else {
            self.gap(&label, if found.is_some() { DEM } else { search::MISSING });
            return Ok(None);
        };
        let image = picture::read(file, ensure_size).map_err(|cause| fault(node, cause))?;
        self.log.sources.push(file.clone());
        self.remark(if self.is_classic { CLASSIC } else { NEWER }, model);
        if self.is_classic && image.color().bytes_per_pixel() > image.color().channel_count() {
            self.remark(DEEP, model);
        }
        let pixels = image.into_rgb16();
        if pixels.pixels().any(|&Rgb([red, _, blue])| red != blue) {
            self.remark(COLOURED, model);
        }

        let mut size = DVec3::from(xml::child_or(node, "size", [1.0; 3])?);
        require(
            node,
            size.x > 0.0 && size.y > 0.0,
            "the <size> of a <heightmap> must be above 0 in x and y",
        )?;
        let mut lift = xml::child_or(node, "pos", [0.0; 3])?[2];
        if !self.is_classic {
            let [sampling] = xml::child_or(node, "sampling", [1.0])?;
            require(node, sampling >= 1.0, "the <sampling> of a <heightmap> must be at least 1")?;
            // Gazebo divides the size by the count of samples, and not of the steps between them.
            let share = 1.0 - 1.0 / (f64::from(pixels.width() - 1) * sampling.floor() + 1.0);
            (size, lift) = (size * DVec3::new(share, share, 1.0), 0.0);
        }
        let mut surface = terrain(&pixels, size, lift);
        close_below(&mut surface, pixels.width(), lift);
        self.pieces += surface.triangles.len();
        mesh::ensure_triangles(self.pieces)?;
        Ok(Some(Shape::Terrain(surface.into_mesh().map_err(|cause| fault(node, cause))?)))
    }

    /// Takes back what poses have done that Gazebo Classic does not do to a heightmap.
    pub(super) fn pin_heightmaps(&self, collisions: &mut [Collision]) {
        for collision in
            collisions.iter_mut().filter(|one| self.is_classic && matches!(one.shape, Shape::Terrain(_)))
        {
            collision.model_from_link.translation = DVec3::ZERO;
            collision.link_from_shape.translation = DVec3::ZERO;
        }
    }
}

fn ensure_size(width: usize, height: usize) -> Result<()> {
    ensure!(
        width == height && width > 1,
        "a heightmap must be a square of 2 pixels or more, not {width} by {height}"
    );
    files::ensure_within("the heightmap has more pixels a side", width, limits::HEIGHTMAP_SIDE)
}

/// A vertex for each pixel, about the origin. The first row is at the greatest y.
fn terrain(pixels: &Pixels, size: DVec3, lift: f64) -> Surface {
    let brightest = pixels.pixels().rev().max_by_key(|pixel| pixel.0.map(u32::from).iter().sum::<u32>());
    let full = f64::from(brightest.map(|pixel| pixel[0]).filter(|&red| red > 0).unwrap_or(u16::MAX));
    let (side, last) = (pixels.width(), pixels.width() - 1);
    let vertex = |(column, row, pixel): (u32, u32, &Rgb<u16>)| {
        let [across, down] = [column, row].map(|index| f64::from(index) / f64::from(last));
        let at = DVec3::new(across - 0.5, 0.5 - down, f64::from(pixel[0]) / full) * size;
        // With a negative height, Gazebo hangs the terrain from z = 1.
        at + DVec3::Z * (lift + f64::from(size.z < 0.0))
    };
    let north_wests = (0..last).flat_map(|row| (0..last).map(move |column| row * side + column));
    let halves = north_wests.flat_map(|at| [[at, at + side, at + 1], [at + 1, at + side, at + side + 1]]);
    Surface { vertices: pixels.enumerate_pixels().map(vertex).collect(), triangles: halves.collect() }
}

/// Adds four sides and an underside below `level`. Without them, a route could go in at the edge and under a hill.
fn close_below(surface: &mut Surface, side: u32, level: f64) {
    let bottom = surface.vertices.iter().map(|vertex| vertex.z).fold(level, f64::min) - THICKNESS;
    let last = side - 1;
    // Counter-clockwise from the north-west corner.
    let rim: Vec<_> = (0..4 * last)
        .map(|step| match (step / last, step % last) {
            (0, along) => along * side,
            (1, along) => last * side + along,
            (2, along) => (last - along) * side + last,
            (_, along) => last - along,
        })
        .collect();
    let middle = surface.vertices.len() as u32;
    surface.vertices.push(DVec3::Z * bottom);
    for (place, &top) in rim.iter().enumerate() {
        let next = (place + 1) % rim.len();
        let [foot, next_foot] = [place, next].map(|place| middle + 1 + place as u32);
        surface.vertices.push(surface.vertices[top as usize].with_z(bottom));
        surface.triangles.extend([
            [top, foot, next_foot],
            [top, next_foot, rim[next]],
            [middle, next_foot, foot],
        ]);
    }
}

//! Triangle meshes. The readers take geometry alone, so a missing material or texture does no harm.

mod collada;
mod gltf;
mod obj;
pub(super) mod ply;
mod stl;
mod surface;
mod world;

use std::path::Path;
use std::rc::Rc;

use parry3d_f64::glamx::DAffine3;

use super::Log;
use crate::error::{Result, ensure, invalid};
use crate::figures::counted;
use crate::{files, limits};
pub(super) use surface::{Surface, triangulated};
pub(super) use world::{doubts, read, world_of_surface};

pub(super) const EXTENSIONS: [&str; 6] = ["glb", "gltf", "obj", "stl", "dae", "ply"];
/// How deep a file's nodes may nest.
const DEEPEST: usize = 200;
/// Nodes in a file, each counted as often as it is used.
const MOST_NODES: usize = 2_000_000;

/// Whose reading of a file counts, where they differ.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Authority {
    Specification,
    Gazebo,
}

/// A named piece of a file. Many may share a surface.
pub(super) struct Part {
    pub name: Rc<str>,
    pub surface: Rc<Surface>,
    pub file_from_surface: DAffine3,
}

/// What a file holds, in its own axes.
#[derive(Default)]
pub(super) struct Mesh {
    pub parts: Vec<Part>,
    /// Whether the file says that y is up.
    pub says_y_is_up: bool,
    triangles: usize,
    nodes: usize,
    /// Lines and points, which have no area to block anything with.
    strokes: usize,
}

impl Mesh {
    /// The caller names the file in errors.
    pub fn read(path: &Path, authority: Authority, log: &mut Log) -> Result<Self> {
        let mut mesh = Self::default();
        let notes_before = log.notes.len();
        match files::extension(path).as_str() {
            "glb" | "gltf" => gltf::read(path, authority, &mut mesh, log),
            "obj" => obj::read(&files::read_text(path)?, &mut mesh),
            "stl" => stl::read(&files::read_bytes(path)?, &mut mesh),
            "ply" => ply::read(path, log)
                .and_then(|surface| mesh.add("".into(), surface.into(), DAffine3::IDENTITY)),
            "dae" => collada::read(&files::read_text(path)?, authority, &mut mesh, log),
            other => {
                Err(invalid!("a .{other} mesh is not read; convert it to one of .{}", EXTENSIONS.join(", .")))
            }
        }?;
        ensure!(
            mesh.triangles > 0,
            "the file has no triangles; a point cloud is read only on its own, from a .pcd or .ply file"
        );
        if mesh.strokes > 0 {
            log.notes.push(format!(
                "left out {} of lines or points, which have no area",
                counted(mesh.strokes, "set")
            ));
        }
        for note in &mut log.notes[notes_before..] {
            *note = format!("{}: {note}", path.file_name().unwrap_or_default().display());
        }
        Ok(mesh)
    }

    fn add(&mut self, name: Rc<str>, surface: Rc<Surface>, file_from_surface: DAffine3) -> Result<()> {
        self.triangles += surface.triangles.len();
        ensure_triangles(self.triangles)?;
        self.count_node(0)?;
        if !surface.triangles.is_empty() {
            self.parts.push(Part { name, surface, file_from_surface });
        }
        Ok(())
    }

    /// Bounds the work of a file whose nodes use each other.
    fn count_node(&mut self, depth: usize) -> Result<()> {
        crate::interrupt::checkpoint();
        self.nodes += 1;
        files::ensure_within("the nodes form a circle, or nest deeper", depth, DEEPEST)?;
        files::ensure_within("the nodes multiply to more", self.nodes, MOST_NODES)
    }
}

pub(super) fn ensure_triangles(count: usize) -> Result<()> {
    files::ensure_within("there are more triangles", count, limits::TRIANGLES)
}

/// Three finite numbers from the front of `words`.
fn vertex<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<parry3d_f64::glamx::DVec3> {
    let mut number = || {
        let word = words.next().ok_or_else(|| invalid!("a vertex needs three numbers"))?;
        let number = word.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| invalid!("a vertex has \"{word:.40}\" where a finite number is needed"))
    };
    Ok([number()?, number()?, number()?].into())
}

//! STL, as text or binary.

use std::rc::Rc;

use parry3d_f64::glamx::{DAffine3, DVec3};

use super::{Mesh, Surface, ensure_triangles, vertex};
use crate::error::{Result, ensure, invalid};
use crate::files;

/// Eighty free bytes, and the count of triangles.
const HEADER_BYTES: usize = 84;
/// A normal, three vertices and two spare bytes.
const TRIANGLE_BYTES: usize = 50;

pub(super) fn read(bytes: &[u8], mesh: &mut Mesh) -> Result<()> {
    ensure!(!bytes.is_empty(), "the file is empty");
    let count =
        bytes.get(80..).and_then(<[u8]>::first_chunk).map(|&count| u32::from_le_bytes(count) as usize);
    let room = bytes.len().saturating_sub(HEADER_BYTES) / TRIANGLE_BYTES;
    // Binary files often begin with "solid" too, so their length decides first.
    if count != Some(room) {
        let start = files::decode(&bytes[..bytes.len().min(512)]);
        if start.trim_start().to_lowercase().starts_with("solid") && !start.contains('\0') {
            return read_text(&files::decode(bytes), mesh);
        }
        let count = count.ok_or_else(|| invalid!("the file is cut short: it ends inside its header"))?;
        ensure!(count < room, "the file is cut short: it counts {count} triangles, and holds {room}");
        return Err(invalid!("the header counts {count} triangles, and the file holds {room}"));
    }
    ensure_triangles(room)?;
    let corners = bytes[HEADER_BYTES..].chunks_exact(TRIANGLE_BYTES).flat_map(|triangle| {
        let numbers = triangle.as_chunks().0;
        [3, 6, 9]
            .map(|first| DVec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[first + axis]).into())))
    });
    mesh.add("".into(), Rc::new(Surface::of_corners(corners.collect())), DAffine3::IDENTITY)
}

/// It may hold many solids.
fn read_text(text: &str, mesh: &mut Mesh) -> Result<()> {
    let (mut solid, mut face) = (None, Vec::new());
    let mut statement = |line: &str| {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            match &mut solid {
                None if is("solid") => {
                    solid = Some((words.by_ref().collect::<Vec<_>>().join(" "), Surface::default()))
                }
                Some((_, surface)) if is("vertex") => {
                    face.push(surface.vertices.len() as u32);
                    surface.vertices.push(vertex(&mut words)?);
                }
                Some((_, surface)) if is("endloop") => {
                    ensure!(face.len() >= 3, "a facet needs three vertices, and has {}", face.len());
                    surface.add_face(&[&face])?;
                    face.clear();
                }
                Some((name, surface)) if is("endsolid") && face.is_empty() => {
                    mesh.add(name.as_str().into(), Rc::new(std::mem::take(surface)), DAffine3::IDENTITY)?;
                    solid = None;
                    break;
                }
                Some(_) if is("normal") || is("color") => _ = words.nth(2),
                Some(_) if face.is_empty() && ["facet", "outer", "loop", "endfacet"].into_iter().any(is) => {}
                _ => return Err(invalid!("\"{word:.40}\" does not belong here in an STL file")),
            }
        }
        Ok(())
    };
    let last_line = text.lines().count();
    let mut lines = (1..).zip(text.lines());
    match lines.try_for_each(|(number, line)| statement(line).map_err(|cause| (number, cause))) {
        Err((number, cause)) if number < last_line || solid.is_none() => {
            Err(invalid!("line {number}: {cause}"))
        }
        _ if solid.is_some() => Err(invalid!("the file is cut short: it ends before \"endsolid\"")),
        _ => Ok(()),
    }
}

//! Wavefront OBJ.

use std::rc::Rc;

use parry3d_f64::glamx::DAffine3;

use super::{Mesh, Surface, vertex};
use crate::error::{Result, ensure, invalid};

/// Statements that say nothing about where a face is.
const HARMLESS: &str = "vt vn vp s mg mtllib usemtl maplib usemap bevel c_interp d_interp lod shadow_obj trace_obj \
                        cstype deg bmat step parm end ctech stech vc";

pub(super) fn read(text: &str, mesh: &mut Mesh) -> Result<()> {
    // Faces index the whole file's vertices, so the groups are cut out at the end.
    let (mut all, mut groups, mut face) = (Surface::default(), vec![(Rc::from(""), 0)], Vec::new());
    let mut has_strokes = false;
    let mut statement = |line: &str| {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("v") => all.vertices.push(vertex(&mut words)?),
            Some("f" | "fo") => {
                face.clear();
                for word in words {
                    face.push(index(word, all.vertices.len())?);
                }
                ensure!(face.len() >= 3, "a face needs three vertices; is the file cut short?");
                all.add_face(&[&face])?;
            }
            Some("o" | "g") => groups.push((words.collect::<Vec<_>>().join(" ").into(), all.triangles.len())),
            Some("l" | "p" | "curv" | "curv2") => has_strokes = true,
            Some("surf") => return Err(invalid!("a free-form surface is not read; export it as polygons")),
            Some(word) => {
                ensure!(
                    HARMLESS.split(' ').any(|known| known == word),
                    "\"{word:.40}\" is not a statement of OBJ that is read"
                );
            }
            None => {}
        }
        Ok(())
    };
    let mut begun = String::new();
    for (number, line) in (1..).zip(text.lines().chain([""])) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        begun += line.trim_end_matches('\\');
        begun.push(' ');
        if !line.ends_with('\\') {
            statement(&begun).map_err(|cause| invalid!("line {number}: {cause}"))?;
            begun.clear();
        }
    }
    mesh.strokes += usize::from(has_strokes);
    let ends: Vec<_> = groups.iter().skip(1).map(|group| group.1).chain([all.triangles.len()]).collect();
    for ((name, start), end) in groups.into_iter().zip(ends) {
        let corners = all.triangles[start..end].as_flattened().iter();
        let vertices = corners.map(|&index| all.vertices[index as usize]).collect();
        mesh.add(name, Rc::new(Surface::of_corners(vertices)), DAffine3::IDENTITY)?;
    }
    Ok(())
}

/// A corner such as `7/2/5`. It counts from 1, or back from the last vertex.
fn index(word: &str, count: usize) -> Result<u32> {
    let number = word.split('/').next().and_then(|number| number.parse::<i64>().ok());
    let number =
        number.ok_or_else(|| invalid!("a face has \"{word:.40}\" where a vertex's number is needed"))?;
    let index = if number < 0 { count as i64 + number } else { number - 1 };
    ensure!(
        (0..count as i64).contains(&index),
        "a face uses vertex {number}, and there are {count} before it"
    );
    Ok(index as u32)
}

//! Stanford PLY, as text or binary in either order of bytes.

use std::path::Path;

use super::{Log, Surface, ensure_triangles};
use crate::error::{Result, ensure, invalid};
use crate::scene::import::records::{self, Encoding, Records, Scalar};

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

struct Property {
    name: String,
    scalar: Scalar,
    /// For a list, the kind of number that gives its length.
    length: Option<Scalar>,
}

/// A point cloud has no triangles.
pub(in crate::scene::import) fn read(path: &Path, log: &mut Log) -> Result<Surface> {
    let bytes = records::contents(path)?;
    let mut data = Records::new(&bytes);
    // Faces may come before their vertices, so they are cut up at the end.
    let (mut surface, mut corners, mut face_sizes) = (Surface::default(), Vec::new(), Vec::new());
    for Element { name, count, properties } in header(&mut data)? {
        let (mut axes, mut indices) = (None, None);
        match name.as_str() {
            _ if count == 0 || properties.is_empty() => continue,
            "vertex" => {
                records::ensure_points(count.saturating_add(surface.vertices.len()))?;
                let names =
                    properties.iter().map(|one| if one.length.is_none() { &one.name[..] } else { "" });
                axes = Some(records::places_of_axes(names)?);
            }
            "face" => {
                ensure_triangles(count)?;
                indices = properties
                    .iter()
                    .position(|one| one.length.is_some() && one.name.starts_with("vertex_ind"));
                ensure!(indices.is_some(), "the faces have no list named vertex_indices");
            }
            "tristrips" => return Err(invalid!("triangle strips are not read; save the mesh with faces")),
            "edge" => log.count(count, "edges have no area; left them out"),
            _ => {}
        }
        for _ in 0..count {
            let mut vertex = [0.0; 3];
            for (place, &Property { scalar, length, .. }) in properties.iter().enumerate() {
                let length = length.map_or(Ok(1), |kind| data.whole_number(kind))? as usize;
                if let Some(axis) = axes.iter().flatten().position(|&at| at == place) {
                    vertex[axis] = data.number(scalar)?;
                } else if indices == Some(place) {
                    ensure!(length >= 3, "face {} has {length} vertices, and needs three", face_sizes.len());
                    ensure_triangles(corners.len() + length - 2 * (face_sizes.len() + 1))?;
                    face_sizes.push(length);
                    (0..length)
                        .try_for_each(|_| data.whole_number(scalar).map(|index| corners.push(index)))?;
                } else {
                    data.skip(scalar, length)?;
                }
            }
            data.end_record()?;
            surface.vertices.extend(axes.map(|_| parry3d_f64::glamx::DVec3::from(vertex)));
        }
    }
    data.end_file()?;
    let mut first = 0;
    for size in face_sizes {
        surface.add_face(&[&corners[first..first + size]])?;
        first += size;
    }
    Ok(surface)
}

fn header(data: &mut Records) -> Result<Vec<Element>> {
    let mut start = data.rest.trim_ascii_start().iter().zip(b"ply");
    ensure!(
        start.all(|(own, usual)| own.eq_ignore_ascii_case(usual)),
        "this does not begin as a PLY file does"
    );
    let (mut elements, mut encoding) = (Vec::<Element>::new(), None);
    loop {
        let words = data.header_line()?;
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        match (&words[..], elements.last_mut()) {
            (["format", "ascii", ..], _) => encoding = Some(Encoding::Text),
            (["format", "binary_little_endian", ..], _) => encoding = Some(Encoding::LittleEndian),
            (["format", "binary_big_endian", ..], _) => encoding = Some(Encoding::BigEndian),
            (&["element", name, count], _) => elements.push(Element {
                name: name.into(),
                count: records::count(count)?,
                properties: Vec::new(),
            }),
            // Scanners' programs name a property as the user did, with spaces.
            (["property", "list", length, kind, name @ ..], Some(element)) => {
                let (scalar, length) = (scalar(kind)?, Some(scalar(length)?));
                element.properties.push(Property { name: name.join(" "), scalar, length });
            }
            (["property", kind, name @ ..], Some(element)) => {
                element.properties.push(Property {
                    name: name.join(" "),
                    scalar: scalar(kind)?,
                    length: None,
                });
            }
            (["end_header"], _) => break,
            (["format" | "element" | "property", ..], _) => {
                return Err(invalid!("the header's line \"{:.80}\" is not valid PLY", words.join(" ")));
            }
            // Some programs write remarks with no "comment" before them.
            _ => {}
        }
    }
    data.encoding = encoding.ok_or_else(|| invalid!("the header has no line \"format\""))?;
    Ok(elements)
}

fn scalar(name: &str) -> Result<Scalar> {
    Ok(match name {
        "char" | "int8" => Scalar::Signed(1),
        "short" | "int16" => Scalar::Signed(2),
        "int" | "int32" => Scalar::Signed(4),
        "int64" => Scalar::Signed(8),
        "uchar" | "uint8" => Scalar::Unsigned(1),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "uint64" => Scalar::Unsigned(8),
        "float" | "float32" => Scalar::Float(4),
        "double" | "float64" => Scalar::Float(8),
        _ => return Err(invalid!("the header has \"{name:.40}\", which is no type of PLY")),
    })
}

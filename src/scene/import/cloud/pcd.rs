//! The Point Cloud Library's PCD: text, binary and compressed.

use std::collections::BTreeMap;
use std::path::Path;

use super::lzf;
use crate::error::{Result, ensure, invalid};
use crate::geometry::vector::Vector;
use crate::scene::import::Log;
use crate::scene::import::records::{self, Encoding, Records, Scalar};
use crate::{files, limits};

const KEYWORDS: [&str; 11] = [
    "version",
    "fields",
    "columns",
    "size",
    "type",
    "count",
    "width",
    "height",
    "viewpoint",
    "points",
    "data",
];
/// The `VIEWPOINT` of a sensor that is at the origin and not turned.
const USUAL_VIEWPOINT: [f64; 7] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0];

/// The words after each keyword.
struct Header(BTreeMap<String, Vec<String>>);

struct Field<'a> {
    name: &'a str,
    scalar: Scalar,
    count: usize,
}

pub(super) fn read(path: &Path, log: &mut Log) -> Result<Vec<Vector>> {
    let bytes = records::contents(path)?;
    let mut data = Records::new(&bytes);
    let header = Header::read(&mut data)?;
    let (fields, count) = (header.fields()?, header.point_count()?);
    let axes =
        records::places_of_axes(fields.iter().map(|field| if field.count == 1 { field.name } else { "" }))?;
    let viewpoint = header.words("viewpoint").unwrap_or_default();
    if viewpoint.iter().zip(USUAL_VIEWPOINT).any(|(word, usual)| word.parse() != Ok(usual)) {
        log.notes.push(
            "VIEWPOINT is taken to say only where the sensor was; the points are not moved by it".into(),
        );
    }
    let points = match header.words("data").unwrap_or_default().concat().as_str() {
        "binary_compressed" => read_compressed(&mut data, &fields, axes, count)?,
        kind @ ("ascii" | "binary") => {
            data.encoding = if kind == "ascii" { Encoding::Text } else { Encoding::LittleEndian };
            (0..count).map(|_| read_point(&mut data, &fields, axes)).collect::<Result<_>>()?
        }
        other => {
            return Err(invalid!("DATA must be ascii, binary or binary_compressed, not \"{other:.40}\""));
        }
    };
    data.end_file().map(|()| points)
}

fn read_point(data: &mut Records, fields: &[Field], axes: [usize; 3]) -> Result<Vector> {
    let mut point = Vector::ZERO;
    for (place, field) in fields.iter().enumerate() {
        match axes.iter().position(|&at| at == place) {
            Some(axis) => point[axis] = data.number(field.scalar)?,
            None => data.skip(field.scalar, field.count)?,
        }
    }
    data.end_record().map(|()| point)
}

/// Unpacked, the data is the first field of every point, then the second, and so on.
fn read_compressed(
    data: &mut Records,
    fields: &[Field],
    axes: [usize; 3],
    count: usize,
) -> Result<Vec<Vector>> {
    // Padding is named _, and is not stored.
    let bytes_of = |fields: &[Field]| {
        let stored = fields.iter().filter(|field| field.name != "_");
        let each = stored.map(|field| field.count.saturating_mul(field.scalar.bytes()));
        each.fold(0, usize::saturating_add).saturating_mul(count)
    };
    let needed = bytes_of(fields);
    files::ensure_bytes_within("unpacked, the points are larger", needed as u64, limits::UNPACKED_BYTES)?;
    let mut size = || data.whole_number(Scalar::Unsigned(4)).map(|size| size as usize);
    let (packed, unpacked) = (size()?, size()?);
    ensure!(
        unpacked == needed,
        "the header's points take {needed} bytes, and the data unpacks to {unpacked}"
    );
    let bytes = lzf::unpacked(data.take(packed)?, needed)
        .ok_or_else(|| invalid!("the compressed data is damaged"))?;
    let mut columns =
        axes.map(|place| (Records::new(&bytes[bytes_of(&fields[..place])..]), fields[place].scalar));
    let point = |_| {
        let [x, y, z] = columns.each_mut().map(|(column, scalar)| column.number(*scalar));
        Ok(Vector::new(x?, y?, z?))
    };
    (0..count).map(point).collect()
}

impl Header {
    fn read(data: &mut Records) -> Result<Self> {
        let mut lines = BTreeMap::new();
        while !lines.contains_key("data") {
            let mut words = data.header_line()?.into_iter().take_while(|word| !word.starts_with('#'));
            let Some(keyword) = words.next() else { continue };
            ensure!(
                KEYWORDS.contains(&keyword.as_str()),
                "\"{keyword:.40}\" does not belong in a PCD file's header"
            );
            lines.insert(keyword, words.collect());
        }
        Ok(Self(lines))
    }

    fn words(&self, keyword: &str) -> Option<&[String]> {
        self.0.get(keyword).map(Vec::as_slice)
    }

    /// The oldest files give only names. Each is then one float.
    fn fields(&self) -> Result<Vec<Field<'_>>> {
        let names = self.words("fields").or(self.words("columns")).unwrap_or_default();
        for keyword in ["size", "type", "count"] {
            let (given, needed) = (self.words(keyword).unwrap_or(names).len(), names.len());
            ensure!(
                given == needed,
                "FIELDS has {needed} names, and {} has {given} entries",
                keyword.to_uppercase()
            );
        }
        let field = |place: usize| {
            let word = |keyword, usual| self.words(keyword).map_or(usual, |words| words[place].as_str());
            let name = names[place].as_str();
            let scalar = match (word("type", "f"), records::count(word("size", "4"))?) {
                ("f", bytes @ (4 | 8)) => Scalar::Float(bytes),
                ("i", bytes @ (1 | 2 | 4 | 8)) => Scalar::Signed(bytes),
                ("u", bytes @ (1 | 2 | 4 | 8)) => Scalar::Unsigned(bytes),
                _ => return Err(invalid!("the TYPE and SIZE of the field {name:.40} are no kind of number")),
            };
            let count = records::count(word("count", "1"))?;
            ensure!(count > 0, "the field {name:.40} has a COUNT of 0");
            Ok(Field { name, scalar, count })
        };
        (0..names.len()).map(field).collect()
    }

    fn point_count(&self) -> Result<usize> {
        let number = |keyword| self.words(keyword).map(|words| records::count(&words.join(" "))).transpose();
        let height = number("height")?.unwrap_or(1);
        let count = number("points")?.or(number("width")?.map(|width| width.saturating_mul(height)));
        let count = count.ok_or_else(|| invalid!("the header needs POINTS or WIDTH"))?;
        records::ensure_points(count).map(|()| count)
    }
}

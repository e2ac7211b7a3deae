//! The numbers that a glTF file's accessors stand for.

use std::borrow::Cow;
use std::path::Path;
use std::rc::Rc;

use base64::Engine;

use super::schema::{Root, Start, item};
use crate::error::{Result, ensure, invalid};
use crate::scene::import::{Log, percent_decoded};
use crate::{files, limits};

/// Numbers in all the accessors that are read, which may overlap: nine for each triangle, and its indices.
const MOST_NUMBERS: usize = 12 * limits::TRIANGLES;

/// Each buffer and accessor is read once, when it is first needed.
pub(super) struct Buffers<'a> {
    root: &'a Root,
    /// A GLB's own data.
    binary: Option<&'a [u8]>,
    folder: &'a Path,
    log: &'a mut Log,
    loaded: Vec<Option<Cow<'a, [u8]>>>,
    decoded: Vec<Option<Rc<[f64]>>>,
    bytes_loaded: u64,
    numbers_decoded: usize,
}

impl<'a> Buffers<'a> {
    pub fn new(root: &'a Root, binary: Option<&'a [u8]>, folder: &'a Path, log: &'a mut Log) -> Self {
        let (loaded, decoded) = (vec![None; root.buffers.len()], vec![None; root.accessors.len()]);
        Self { root, binary, folder, log, loaded, decoded, bytes_loaded: 0, numbers_decoded: 0 }
    }

    /// Those of an accessor of this `kind`, SCALAR, VEC3, VEC4 or MAT4, element after element.
    pub fn numbers(&mut self, index: usize, kind: &str) -> Result<Rc<[f64]>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        ensure!(accessor.kind == kind, "accessor {index} is {:.20}, where {kind} is needed", accessor.kind);
        if let Some(numbers) = &self.decoded[index] {
            return Ok(numbers.clone());
        }
        let width = match kind {
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            _ => 1,
        };
        let count = accessor.count as usize;
        let format = (accessor.component_type, accessor.normalized);
        let mut numbers = match (accessor.start.buffer_view, &accessor.sparse) {
            (None, Some(_)) => vec![0.0; self.counted(width * count)?],
            _ => self.run(&accessor.start, format, width, count)?,
        };
        if let Some(sparse) = &accessor.sparse {
            let (indices, count) = (&sparse.indices, sparse.count as usize);
            let places = self.run(&indices.start, (indices.component_type, false), 1, count)?;
            let values = self.run(&sparse.values, format, width, count)?;
            for (place, value) in places.into_iter().zip(values.chunks(width)) {
                let old = numbers.chunks_mut(width).nth(place as usize);
                old.ok_or_else(|| invalid!("accessor {index} has no element {place}"))?
                    .copy_from_slice(value);
            }
        }
        Ok(self.decoded[index].insert(numbers.into()).clone())
    }

    /// Whether an accessor is anything but zeros by omission, as a morph target that moves nothing may be.
    pub fn has_data(&self, index: usize) -> bool {
        self.root
            .accessors
            .get(index)
            .is_none_or(|found| found.start.buffer_view.is_some() || found.sparse.is_some())
    }

    pub fn counted(&mut self, numbers: usize) -> Result<usize> {
        self.numbers_decoded += numbers;
        files::ensure_within("the file has more numbers", self.numbers_decoded, MOST_NUMBERS)?;
        Ok(numbers)
    }

    /// `count` elements of `width` numbers each.
    fn run(&mut self, start: &Start, format: (u32, bool), width: usize, count: usize) -> Result<Vec<f64>> {
        let (size, is_signed) = match format.0 {
            5120 | 5121 => (1, format.0 == 5120),
            5122 | 5123 => (2, format.0 == 5122),
            5125 | 5126 => (4, false),
            other => return Err(invalid!("{other} is not a component type of glTF")),
        };
        let number = |bytes: &[u8]| {
            let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
            let range = (1u64 << (8 * size)) as f64;
            let (whole, most) = match f64::from(bits) {
                _ if format.0 == 5126 => return f32::from_bits(bits).into(),
                whole if !is_signed => (whole, range - 1.0),
                whole => (if whole < range / 2.0 { whole } else { whole - range }, range / 2.0 - 1.0),
            };
            if format.1 { (whole / most).max(-1.0) } else { whole }
        };
        let view = start.buffer_view.ok_or_else(|| invalid!("an accessor has no data"))?;
        let view = item(&self.root.buffer_views, view, "buffer view")?;
        let stride = view.byte_stride.map_or(0, usize::from).max(width * size);
        self.load(view.buffer)?;
        let held = self.loaded[view.buffer].as_deref().unwrap_or_default().len();
        ensure!(
            view.byte_offset.saturating_add(view.byte_length) <= held,
            "buffer {} is cut short: it ends after {held} bytes",
            view.buffer
        );
        let room = (view.byte_length.saturating_sub(start.byte_offset) + stride - width * size) / stride;
        ensure!(count <= room, "an accessor counts {count} elements, and its data holds {room}");
        self.counted(width * count)?;
        let bytes = self.loaded[view.buffer].as_deref().unwrap_or_default();
        let element = |place| &bytes[view.byte_offset + start.byte_offset + place * stride..][..width * size];
        Ok((0..count).flat_map(|place| element(place).chunks(size).map(number)).collect())
    }

    fn load(&mut self, index: usize) -> Result<()> {
        let uri = item(&self.root.buffers, index, "buffer")?.uri.as_deref();
        if self.loaded[index].is_some() {
            return Ok(());
        }
        let bytes: Cow<[u8]> = match uri {
            None => self.binary.ok_or_else(|| invalid!("buffer {index} has no data"))?.into(),
            Some(uri) if uri.starts_with("data:") => {
                let text = uri.split_once(',').unwrap_or_default().1.trim_end_matches('=');
                let bytes = base64::engine::general_purpose::STANDARD_NO_PAD.decode(text);
                bytes.map_err(|cause| invalid!("buffer {index} is not base64: {cause}"))?.into()
            }
            Some(uri) => {
                let file = self.folder.join(percent_decoded(uri));
                ensure!(file.is_file(), "the buffer {uri:.200} is missing; put it beside the file");
                self.log.sources.push(file.clone());
                files::read_bytes(&file)?.into()
            }
        };
        self.bytes_loaded += bytes.len() as u64;
        files::ensure_bytes_within("the buffers are larger", self.bytes_loaded, limits::FILE_BYTES)?;
        self.loaded[index] = Some(bytes);
        Ok(())
    }
}

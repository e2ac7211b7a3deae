//! Image files, which ROS maps and heightmaps name.

use std::io::{Cursor, ErrorKind};
use std::path::Path;

use image::{DynamicImage, ImageError, ImageFormat, ImageReader};

use crate::error::{Result, ensure, invalid};
use crate::files;

/// `ensure_size` gets the width and height before the pixels are read. Errors name the file.
pub(super) fn read(path: &Path, ensure_size: fn(usize, usize) -> Result<()>) -> Result<DynamicImage> {
    decode(&files::read_bytes(path)?, path, ensure_size).map_err(|cause| cause.in_file(path))
}

/// The contents decide the format. The name serves only for TGA, which has no mark of its own.
fn decode(bytes: &[u8], path: &Path, ensure_size: fn(usize, usize) -> Result<()>) -> Result<DynamicImage> {
    let unreadable = |cause: ImageError| {
        let is_short =
            matches!(&cause, ImageError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof);
        let cause = if is_short { "the file is cut short".into() } else { cause.to_string() };
        invalid!("not a readable PGM, PNG, BMP, JPEG, GIF, TIFF, TGA or WebP image: {cause}")
    };
    let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path)).map_err(unreadable)?;
    // The decoder would make up the rest of a JPEG that lacks its closing marker.
    let has_end = || bytes.windows(2).any(|pair| pair == [0xff, 0xd9]);
    ensure!(format != ImageFormat::Jpeg || has_end(), "the file is cut short: it ends before its image does");
    let reader = || ImageReader::with_format(Cursor::new(bytes), format);
    let (width, height) = reader().into_dimensions().map_err(unreadable)?;
    ensure_size(width as usize, height as usize)?;
    reader().decode().map_err(unreadable)
}

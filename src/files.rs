//! Reading files as people save them, and writing files whole or not at all.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, ensure};
use crate::limits;

/// How much of a file is read at once.
const CHUNK_BYTES: u64 = 1 << 16;

/// Refuses a count past its limit. `excess` begins the message, as in "the map has more leaves".
pub(crate) fn ensure_within(excess: &str, count: usize, limit: usize) -> Result<()> {
    ensure!(count <= limit, "{excess} than the limit of {limit}");
    Ok(())
}

/// As [`ensure_within`], with the limit told in MiB.
pub(crate) fn ensure_bytes_within(excess: &str, bytes: u64, limit: u64) -> Result<()> {
    ensure!(bytes <= limit, "{excess} than the limit of {} MiB", limit >> 20);
    Ok(())
}

/// Hands a file no larger than the limit to `take`, piece by piece.
fn read_raw(path: &Path, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let failed = |cause| Error::io(path, cause);
    let within_limit = |size| ensure_bytes_within("the file is larger", size, limits::FILE_BYTES);
    let file = std::fs::File::open(path).map_err(failed)?;
    within_limit(file.metadata().map_err(failed)?.len())?;
    let (mut chunk, mut total) = (Vec::new(), 0);
    while (&file).take(CHUNK_BYTES).read_to_end(&mut chunk).map_err(failed)? > 0 {
        crate::interrupt::checkpoint();
        // A pipe reports no length, so the read is bounded too.
        total += chunk.len() as u64;
        within_limit(total)?;
        ensure!(
            total > chunk.len() as u64 || !chunk.starts_with(b"version https://git-lfs"),
            "this is a Git LFS pointer, not the file itself; install Git LFS, and run `git lfs pull` in its repository"
        );
        take(&chunk)?;
        chunk.clear();
    }
    Ok(())
}

/// The bytes of a file no larger than the limit.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = read_raw(path, |chunk| {
        bytes.extend_from_slice(chunk);
        Ok(())
    });
    read.map(|()| bytes).map_err(|cause| cause.in_file(path))
}

/// Hands a text file to `take` piece by piece: UTF-16 as UTF-8, and anything else as it is. The caller names the
/// file in errors.
pub(crate) fn read_in_chunks(path: &Path, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut decoder = None;
    read_raw(path, |chunk| {
        match decoder.get_or_insert_with(|| wide_encoding(chunk).map(Encoding::new_decoder_with_bom_removal))
        {
            Some(decoder) => {
                let mut text = String::with_capacity(2 * chunk.len() + 8);
                // Three bytes of UTF-8 for two of UTF-16 always fit, so all of the chunk is read.
                let _ = decoder.decode_to_string(chunk, &mut text, false);
                take(text.as_bytes())
            }
            None => take(chunk),
        }
    })
}

/// Which UTF-16 a text that begins so is in, if any.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => (marked != UTF_8).then_some(marked),
        (None, [1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with line ends as `\n`. An empty file is an error.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let text = decode(&read_bytes(path)?);
    ensure!(!text.trim().is_empty(), "{}: the file is empty", path.display());
    Ok(text)
}

/// As [`read_text`] reads a file.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match wide_encoding(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => std::str::from_utf8(bytes).map_or_else(|_| decode_mixed(bytes).into(), Into::into),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

/// UTF-8 where it is valid and Windows-1252 elsewhere, so that one stray byte does not garble every name. Other code
/// pages give wrong letters, but no control characters, which YAML refuses even in comments.
pub(crate) fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text.replace(|letter| ('\u{80}'..='\u{9f}').contains(&letter), "\u{fffd}")
}

/// Replaces the file in one step, so that a failure leaves what was there.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        // Follow a link rather than replace it.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = std::fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // A device or a pipe must be written to, not replaced.
            return std::fs::write(&target, bytes);
        }
        if existing.as_ref().is_some_and(|found| found.permissions().readonly()) {
            return Err(std::io::Error::new(std::io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let folder = existing_folder_of(&target)?;
        // `create_new` gives the usual permissions, where tempfile's own are for the owner alone.
        let mut draft = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        draft.write_all(bytes)?;
        if let Some(found) = existing {
            draft.as_file().set_permissions(found.permissions())?;
        }
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::io(path, cause))
}

/// Writes text as UTF-8, with the line ends of the file that it replaces.
pub(crate) fn write_text_like_before(path: &Path, text: &str) -> Result<()> {
    let before = path.is_file().then(|| read_bytes(path).ok()).flatten().unwrap_or_default();
    let has_returns = before.windows(2).any(|pair| pair == b"\r\n");
    write_atomically(path, text.replace('\n', if has_returns { "\r\n" } else { "\n" }).as_bytes())
}

/// `.` for a bare name.
pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn existing_folder_of(file: &Path) -> std::io::Result<&Path> {
    let folder = folder_of(file);
    let missing = || std::io::Error::new(std::io::ErrorKind::NotFound, "its folder does not exist");
    folder.is_dir().then_some(folder).ok_or_else(missing)
}

/// Refuses, before long work, an output that has no folder or is one of the files it is made from.
pub(crate) fn ensure_may_write(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<()> {
    existing_folder_of(output).map_err(|cause| Error::io(output, cause))?;
    if let Ok(target) = output.canonicalize() {
        let is_input =
            inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|found| found == target));
        ensure!(!is_input, "{}: the output would overwrite an input; choose another name", output.display());
    }
    Ok(())
}

/// The one name of a file that may not exist yet.
pub(crate) fn resolved(file: &Path) -> PathBuf {
    let in_folder =
        |_| folder_of(file).canonicalize().map(|folder| folder.join(file.file_name().unwrap_or_default()));
    file.canonicalize().or_else(in_folder).unwrap_or_else(|_| file.to_owned())
}

/// The extension in lower case, or an empty string.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let text = "// café\n(x: 1)\n";
        let utf16 =
            |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect();
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 7] = [
            marked.clone().into(),
            utf16(u16::to_le_bytes, &marked),
            utf16(u16::to_be_bytes, &marked),
            utf16(u16::to_le_bytes, text),
            WINDOWS_1252.encode(text).0.into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
        ];
        for bytes in variants {
            assert_eq!(decode(&bytes), text);
        }
        assert_eq!(decode(b"caf\xc3\xa9 caf\xe9 \x90"), "café café \u{fffd}");
    }

    #[test]
    fn writing_replaces_the_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a b.txt");
        write_atomically(&path, b"one").unwrap();
        write_atomically(&path, b"two").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"two");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
        assert!(ensure_may_write(&folder.path().join("./a b.txt"), &[&path]).is_err());
    }
}

//! The layout that PCD and PLY share: a header of lines, then numbers as text or in binary.

use std::path::Path;

use crate::error::{Error, Result, ensure, invalid};
use crate::{files, limits};

/// How much of a file is looked at to tell whether all of it is text.
const GLANCE_BYTES: usize = 4096;
/// A number in text is not narrowed to 32 bits if that would move it further, as it does on a national grid.
const MOST_NARROWING: f64 = 1e-5;

/// A kind of number, with its bytes: 1, 2, 4 or 8, and for a float 4 or 8.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    pub fn bytes(self) -> usize {
        let (Self::Signed(bytes) | Self::Unsigned(bytes) | Self::Float(bytes)) = self;
        bytes
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A file's bytes. If it is all text, they are UTF-8 with `\n`, however it was saved.
pub(super) fn contents(path: &Path) -> Result<Vec<u8>> {
    let bytes = files::read_bytes(path)?;
    ensure!(!bytes.is_empty(), "the file is empty");
    let start = files::decode(&bytes[..bytes.len().min(GLANCE_BYTES)]).to_lowercase();
    let says_text = |line: &str| {
        let mut words = line.split_whitespace();
        matches!((words.next(), words.next()), (Some("format" | "data"), Some("ascii")))
    };
    Ok(if start.lines().any(says_text) { files::decode(&bytes).into_bytes() } else { bytes })
}

/// Reads from the front. Nothing is set aside for what a header merely claims.
pub(super) struct Records<'a> {
    all: &'a [u8],
    pub rest: &'a [u8],
    pub encoding: Encoding,
}

impl<'a> Records<'a> {
    pub fn new(all: &'a [u8]) -> Self {
        Self { all, rest: all, encoding: Encoding::LittleEndian }
    }

    /// The words of the header's next line, in lower case.
    pub fn header_line(&mut self) -> Result<Vec<String>> {
        let length = self.rest.iter().position(|&byte| byte == b'\n');
        let length = length.ok_or_else(|| invalid!("the file is cut short: it ends inside its header"))? + 1;
        let read = self.all.len() - self.rest.len() + length;
        files::ensure_bytes_within("the header is longer", read as u64, limits::HEADER_BYTES)?;
        Ok(String::from_utf8_lossy(self.take(length)?).split_whitespace().map(str::to_lowercase).collect())
    }

    pub fn take(&mut self, bytes: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..bytes).ok_or_else(cut_short)
    }

    fn word(&mut self) -> Result<&'a [u8]> {
        self.rest = self.rest.trim_ascii_start();
        let length = self.rest.iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest.len());
        self.take(length.max(1))
    }

    pub fn skip(&mut self, scalar: Scalar, count: usize) -> Result<()> {
        match self.encoding {
            Encoding::Text => (0..count).try_for_each(|_| self.word().map(drop)),
            _ => self.take(count.saturating_mul(scalar.bytes())).map(drop),
        }
    }

    pub fn number(&mut self, scalar: Scalar) -> Result<f64> {
        if self.encoding == Encoding::Text {
            return self.written_number(scalar);
        }
        let (bytes, append) =
            (self.take(scalar.bytes())?.iter(), |bits: u64, &byte| bits << 8 | u64::from(byte));
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.fold(0, append),
            _ => bytes.rev().fold(0, append),
        };
        let spare_bits = 64 - 8 * scalar.bytes();
        Ok(match scalar {
            Scalar::Float(4) => f32::from_bits(bits as u32).into(),
            Scalar::Float(_) => f64::from_bits(bits),
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(_) => ((bits << spare_bits).cast_signed() >> spare_bits) as f64,
        })
    }

    fn written_number(&mut self, scalar: Scalar) -> Result<f64> {
        let word = String::from_utf8_lossy(self.word()?);
        let number: f64 = match word.parse() {
            Ok(number) => number,
            // As Microsoft's compilers print it.
            Err(_) if word.contains("nan(") || word.contains("1.#") => f64::NAN,
            Err(_) if self.rest.is_empty() => return Err(cut_short()),
            Err(_) => return Err(self.fault(format_args!("\"{word:.40}\" is not a number"))),
        };
        // So that a point on a voxel's side falls the same way in text as in binary.
        let narrowed = f64::from(number as f32);
        Ok(if scalar == Scalar::Float(4) && (narrowed - number).abs() < MOST_NARROWING {
            narrowed
        } else {
            number
        })
    }

    /// A count or an index.
    pub fn whole_number(&mut self, scalar: Scalar) -> Result<u32> {
        let number = self.number(scalar)?;
        let whole = Some(number as u32).filter(|&whole| f64::from(whole) == number);
        whole.ok_or_else(|| self.fault(format_args!("{number} is neither a count nor an index")))
    }

    /// In text a record is a line. One that is too long or too short would shift all that follow.
    pub fn end_record(&mut self) -> Result<()> {
        crate::interrupt::checkpoint();
        let mut line = self.rest.iter().take_while(|&&byte| byte != b'\n');
        match self.encoding != Encoding::Text || line.all(u8::is_ascii_whitespace) {
            true => Ok(()),
            false => {
                Err(self.fault("this line or the one before has not as many numbers as the header says"))
            }
        }
    }

    /// More data would be left out in silence. PCL pads a file with zeros.
    pub fn end_file(&self) -> Result<()> {
        let is_padding = self.rest.iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace());
        ensure!(is_padding, "the file holds more than its header counts");
        Ok(())
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        let read = &self.all[..self.all.len() - self.rest.len()];
        match self.encoding {
            Encoding::Text => invalid!("line {}: {cause}", read.split(|&byte| byte == b'\n').count()),
            _ => invalid!("byte {}: {cause}", read.len()),
        }
    }
}

/// A count in a header.
pub(super) fn count(word: &str) -> Result<usize> {
    word.parse().map_err(|_| invalid!("the header has \"{word:.40}\" where a count is needed"))
}

/// Which of the `names` are x, y and z.
pub(super) fn places_of_axes<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Result<[usize; 3]> {
    let [x, y, z] = ["x", "y", "z"].map(|axis| {
        let place = names.clone().position(|name| name == axis);
        place.ok_or_else(|| invalid!("the header gives the points no {axis}, as one number"))
    });
    Ok([x?, y?, z?])
}

pub(super) fn ensure_points(count: usize) -> Result<()> {
    files::ensure_within("the header counts more points", count, limits::POINTS)
}

fn cut_short() -> Error {
    invalid!("the file is cut short: it holds less than its header counts")
}

//! Cutting GeoJSON into features as it is read, so that memory holds one at a time and a bad one spoils no other.
//!
//! Only brackets and quotes are followed here. A file is any number of values, which covers one feature a line.

use crate::error::{Result, ensure, invalid};
use crate::limits;

/// What separates the records of a GeoJSON text sequence (RFC 8142).
const RECORD_SEPARATOR: u8 = 0x1e;
/// DOS editors end a file with Ctrl-Z.
const END_OF_FILE: u8 = 0x1a;

/// The text of one JSON value.
pub(super) struct Piece<'a> {
    pub text: &'a [u8],
    /// The line that it begins on.
    pub line: usize,
    /// Whether it was cut out of a list of features, where a `0` takes its place.
    pub is_listed: bool,
}

#[derive(Default)]
pub(super) struct Splitter {
    /// The outermost value so far, and its first line.
    outer: (Vec<u8>, usize),
    /// The same for the listed feature that is being read, if one is.
    feature: (Vec<u8>, usize),
    /// The depth of the list of features, while inside one.
    list_depth: Option<usize>,
    depth: usize,
    /// The arrays in this feature. A corner is one, and needs far more memory parsed than it does as text.
    arrays: usize,
    /// Its innermost arrays, less the one that closes each ring.
    corners: usize,
    /// How many brackets have closed since one opened.
    closed: usize,
    newlines: usize,
    after_return: bool,
    in_string: bool,
    escaped: bool,
    /// Whether the string has had an odd number of escaped quotes.
    in_quotation: bool,
    has_content: bool,
}

impl Splitter {
    pub fn push(&mut self, bytes: &[u8], take: &mut impl FnMut(Piece) -> Result<()>) -> Result<()> {
        for &byte in bytes {
            let in_feature = !self.feature.0.is_empty();
            if byte == b'\r' || (byte == b'\n' && !self.after_return) {
                self.newlines += 1;
                // The outer text keeps its lines, so that a fault in it is reported on the right one.
                self.outer.0.extend(in_feature.then_some(b'\n'));
            }
            self.after_return = byte == b'\r';
            if self.in_string {
                self.follow_string(byte);
            } else if matches!(byte, b'{' | b'[') {
                self.open(byte)?;
                continue;
            } else if self.depth == 0 {
                self.between_values(byte)?;
                continue;
            } else if matches!(byte, b'}' | b']') {
                self.close(byte, take)?;
                continue;
            } else {
                self.in_string = byte == b'"';
            }
            self.current().push(byte);
        }
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        ensure!(self.has_content, "the file is empty");
        let line = if self.feature.0.is_empty() { self.outer.1 } else { self.feature.1 };
        ensure!(
            self.depth == 0,
            "not valid GeoJSON: the file ends inside the value that begins on line {line}"
        );
        Ok(())
    }

    fn current(&mut self) -> &mut Vec<u8> {
        if self.feature.0.is_empty() { &mut self.outer.0 } else { &mut self.feature.0 }
    }

    fn follow_string(&mut self, byte: u8) {
        if byte == b'"' && self.escaped && !self.in_quotation && self.ends_in_double_byte_letter() {
            self.current().pop();
            self.escaped = false;
        }
        if byte == b'"' {
            (self.in_string, self.in_quotation) = (self.escaped, self.escaped && !self.in_quotation);
        }
        self.escaped = !self.escaped && byte == b'\\';
    }

    /// In Shift JIS, GBK and Big5 a letter's second byte can be a backslash. It follows a byte that is not UTF-8, where
    /// a quotation would open after a space.
    fn ends_in_double_byte_letter(&mut self) -> bool {
        let text = self.current();
        let before_backslash = &text[text.len().saturating_sub(5)..text.len() - 1];
        before_backslash.utf8_chunks().last().is_some_and(|chunk| !chunk.invalid().is_empty())
    }

    fn between_values(&self, byte: u8) -> Result<()> {
        // Lines copied out of a collection keep their commas, and files joined together their byte-order marks.
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' | b',' | RECORD_SEPARATOR | END_OF_FILE | 0xef | 0xbb | 0xbf => {
                Ok(())
            }
            _ => Err(invalid!("not valid GeoJSON: line {} has text outside any object", self.newlines + 1)),
        }
    }

    fn open(&mut self, bracket: u8) -> Result<()> {
        let line = self.newlines + 1;
        if self.depth == 0 {
            (self.outer.1, self.arrays, self.corners, self.has_content) = (line, 0, 0, true);
        }
        if bracket == b'{' && self.list_depth == Some(self.depth) {
            self.outer.0.push(b'0');
            self.feature.0.push(bracket);
            (self.feature.1, self.arrays, self.corners) = (line, 0, 0);
        } else {
            if bracket == b'[' && (self.depth == 0 || (self.depth == 1 && self.follows_features_key())) {
                self.list_depth = Some(self.depth + 1);
            }
            self.current().push(bracket);
        }
        self.depth += 1;
        (self.arrays, self.closed) = (self.arrays + 1, 0);
        // A triangle has two arrays for each corner.
        let is_within_limit = self.arrays <= 2 * limits::CORNERS && self.corners <= limits::CORNERS;
        ensure!(is_within_limit, "line {line}: {}", super::too_many_corners());
        Ok(())
    }

    fn follows_features_key(&self) -> bool {
        let key = self.outer.0.trim_ascii_end().strip_suffix(b":");
        self.list_depth.is_none() && key.is_some_and(|key| key.trim_ascii_end().ends_with(b"\"features\""))
    }

    fn close(&mut self, bracket: u8, take: &mut impl FnMut(Piece) -> Result<()>) -> Result<()> {
        self.current().push(bracket);
        self.depth -= 1;
        self.closed += 1;
        match (bracket, self.closed) {
            (b']', 1) => self.corners += 1,
            (b']', 2) => self.corners = self.corners.saturating_sub(1),
            _ => {}
        }
        if self.list_depth == Some(self.depth) && !self.feature.0.is_empty() {
            take(Piece { text: &self.feature.0, line: self.feature.1, is_listed: true })?;
            self.feature.0.clear();
        }
        self.list_depth = self.list_depth.filter(|&depth| depth <= self.depth);
        if self.depth == 0 {
            take(Piece { text: &self.outer.0, line: self.outer.1, is_listed: false })?;
            self.outer.0.clear();
        }
        Ok(())
    }
}

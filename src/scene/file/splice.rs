//! Replacing, removing and adding the parts of a struct or a list, in its text.

use std::ops::Range;

use super::outline::{Kind, Outline, Part, comments};

/// The comments in a text, in a form that can stand before any value.
pub(super) fn kept_comments(text: &str) -> String {
    let inline = |comment: &str| match comment.strip_prefix("//") {
        Some(words) if words.contains("/*") || words.contains("*/") => format!("{comment}\n"),
        Some(words) => format!("/*{words} */ "),
        None => format!("{comment} "),
    };
    comments(text).map(inline).collect()
}

#[derive(Clone, PartialEq)]
pub(super) enum Fate {
    Kept,
    Replaced(String),
    Removed,
}

/// What is to become of a struct's fields or a list's items.
pub(super) struct Changes<'a> {
    text: &'a str,
    outline: &'a Outline<'a>,
    pub fates: Vec<Fate>,
    /// What goes before each part, and after the last.
    pub added: Vec<Vec<String>>,
}

impl<'a> Changes<'a> {
    pub fn to(text: &'a str, outline: &'a Outline<'a>) -> Self {
        let count = outline.parts.len();
        Self { text, outline, fates: vec![Fate::Kept; count], added: vec![Vec::new(); count + 1] }
    }

    /// The space before a part, if it begins a line.
    fn indent(&self, part: &Part) -> Option<&'a str> {
        let before = self.text[..part.start].trim_end_matches([' ', '\t']);
        before.ends_with('\n').then(|| &self.text[before.len()..part.start])
    }

    /// The end of a part's line, if no more than a comment follows it there.
    fn line_end(&self, part: &Part) -> Option<usize> {
        let end = part.comma.unwrap_or(part.value.end);
        let rest = self.text[end..].split_once('\n')?.0;
        (rest.trim().is_empty() || rest.trim().starts_with("//")).then_some(end + rest.len())
    }

    /// A part that has its lines to itself takes them along, with the comment beside it.
    fn extent(&self, part: &Part) -> Range<usize> {
        if let Some((indent, end)) = self.indent(part).zip(self.line_end(part)) {
            return part.start - indent.len() - 1..end;
        }
        let end = part.comma.unwrap_or(part.value.end);
        part.start..self.text.len() - self.text[end..].trim_start_matches(' ').len()
    }

    /// An item takes its comments along. Those of a field may be about the whole struct, so they stay.
    fn remains(&self, part: &Part) -> String {
        let kept = kept_comments(&self.text[self.extent(part)]);
        match self.indent(part).zip(self.line_end(part)) {
            _ if self.outline.kind == Kind::List || kept.is_empty() => String::new(),
            Some((indent, _)) => format!("\n{indent}{}", kept.trim_end()),
            None => kept,
        }
    }

    pub fn apply(self) -> String {
        let (parts, mut splices) = (&self.outline.parts, Vec::<(Range<usize>, String)>::new());
        if !self.added[0].is_empty() {
            let (at, indent) = (self.outline.open, parts.first().and_then(|first| self.indent(first)));
            let entry =
                |entry| indent.map_or_else(|| format!("{entry}, "), |indent| format!("\n{indent}{entry},"));
            splices.push((at..at, self.added[0].iter().map(entry).collect()));
        }
        for (index, part) in parts.iter().enumerate() {
            let (added, is_removed) = (&self.added[index + 1], self.fates[index] == Fate::Removed);
            match &self.fates[index] {
                Fate::Kept => {}
                Fate::Replaced(value) => splices.push((part.value.clone(), value.clone())),
                Fate::Removed => splices.push((self.extent(part), self.remains(part))),
            }
            if added.is_empty() {
                continue;
            }
            let (end, own_line) = (part.value.end, self.indent(part).zip(self.line_end(part)));
            match own_line {
                Some((indent, at)) => {
                    splices.extend((part.comma.is_none() && !is_removed).then(|| (end..end, ",".into())));
                    splices.push((at..at, added.iter().map(|entry| format!("\n{indent}{entry},")).collect()));
                }
                None if is_removed => {
                    let at = self.extent(part).end;
                    splices.push((at..at, added.join(", ") + if part.comma.is_some() { ", " } else { "" }));
                }
                None => splices.push((end..end, added.iter().map(|entry| format!(", {entry}")).collect())),
            }
        }
        let (mut text, mut copied) = (String::with_capacity(self.text.len()), 0);
        for (range, replacement) in splices {
            text += &self.text[copied..range.start.max(copied)];
            // Removing the last part of a line would leave its comma before the bracket.
            if replacement.is_empty()
                && self.text[range.end..].starts_with([')', ']'])
                && text.ends_with(", ")
            {
                text.truncate(text.len() - 2);
            }
            text += &replacement;
            copied = range.end.max(copied);
        }
        text + &self.text[copied..]
    }
}

//! Where the fields of a RON struct, and the items of a list or a tuple, lie in its text. The text is known to be valid.

use std::ops::Range;

/// A field or an item, as places in the text.
#[derive(Clone)]
pub(super) struct Part<'a> {
    /// Empty for an item.
    pub name: &'a str,
    pub start: usize,
    pub value: Range<usize>,
    /// Just past the comma after it, if there is one.
    pub comma: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Struct,
    Tuple,
    List,
}

pub(super) struct Outline<'a> {
    pub kind: Kind,
    /// Just past the opening bracket.
    pub open: usize,
    pub parts: Vec<Part<'a>>,
}

impl<'a> Outline<'a> {
    /// `None` unless the text is a list, a tuple or a struct.
    pub fn of(text: &'a str) -> Option<Self> {
        let mut tokens = Tokens { text, at: 0 }.filter(|token| !is_comment(&text[token.clone()])).peekable();
        let word = |token: &Range<usize>| &text[token.clone()];
        // Attributes such as `#![enable(implicit_some)]`, then the struct's name.
        while tokens.next_if(|token| word(token) == "#").is_some() {
            tokens.find(|token| word(token) == "]");
        }
        tokens.next_if(|token| word(token).starts_with(char::is_alphabetic));
        let open = tokens.next().filter(|token| matches!(word(token), "(" | "["))?;
        let mut ahead = tokens.clone().map(|token| word(&token));
        let kind = match (word(&open), ahead.next(), ahead.next()) {
            ("[", ..) => Kind::List,
            (_, Some(")"), _) | (.., Some(":")) => Kind::Struct,
            _ => Kind::Tuple,
        };
        let mut outline = Self { kind, open: open.end, parts: Vec::new() };
        let (mut part, mut depth): (Option<Part>, _) = (None, 0);
        while let Some(token) = tokens.next() {
            match (word(&token), depth) {
                (")" | "]", 0) => break,
                (",", 0) => {
                    outline.parts.extend(part.take().map(|part| Part { comma: Some(token.end), ..part }))
                }
                (name, 0) if part.is_none() && kind == Kind::Struct => {
                    tokens.next().filter(|colon| word(colon) == ":")?;
                    let (name, value) = (name.trim_start_matches("r#"), tokens.peek()?.clone());
                    let name = if name == "center" { "centre" } else { name };
                    part = Some(Part { name, start: token.start, value, comma: None });
                }
                (word, _) => {
                    depth += i32::from(matches!(word, "(" | "[")) - i32::from(matches!(word, ")" | "]"));
                    let first = Part { name: "", start: token.start, value: token.clone(), comma: None };
                    part.get_or_insert(first).value.end = token.end;
                }
            }
        }
        outline.parts.extend(part);
        Some(outline)
    }

    pub fn field(&self, name: &str) -> Option<&Part<'a>> {
        self.parts.iter().find(|part| part.name == name)
    }
}

pub(super) fn comments(text: &str) -> impl Iterator<Item = &str> {
    Tokens { text, at: 0 }.map(|token| &text[token]).filter(|token| is_comment(token))
}

fn is_comment(token: &str) -> bool {
    token.starts_with('/')
}

/// Words, strings, punctuation and comments, without the space between them.
#[derive(Clone)]
struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl Iterator for Tokens<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let rest = self.text[self.at..].trim_start();
        let start = self.text.len() - rest.len();
        self.at = start + token_length(rest)?;
        Some(start..self.at)
    }
}

/// They nest.
fn block_comment_length(text: &str) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 1, 2);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

fn token_length(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r').filter(|raw| raw.trim_start_matches('#').starts_with('"')) {
        let hashes = raw.find('"')?;
        let closing = format!("\"{}", &raw[..hashes]);
        return Some(hashes + 2 + raw[hashes + 1..].find(&closing)? + closing.len());
    }
    match text.chars().next()? {
        '"' => {
            let mut is_escaped = true;
            let closes = |letter| {
                !std::mem::replace(&mut is_escaped, false) && {
                    is_escaped = letter == '\\';
                    letter == '"'
                }
            };
            text.find(closes).map(|at| at + 1)
        }
        '(' | ')' | '[' | ']' | ',' | ':' | '#' => Some(1),
        '/' if text.starts_with("/*") => block_comment_length(text),
        '/' => Some(text.find('\n').unwrap_or(text.len())),
        _ => Some(
            text.find(|letter: char| letter.is_whitespace() || "()[],:/".contains(letter))
                .unwrap_or(text.len()),
        ),
    }
}

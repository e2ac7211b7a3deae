//! Rewrites what Gazebo's parser lets pass, and XML forbids. Everything stays on its line, so that errors can name it.

use crate::error::{Result, ensure, invalid};

/// The letter that stands for a colon in a name. Gazebo knows no namespaces, and takes undeclared prefixes and
/// `<gz::name>`.
pub(in crate::scene::import) const COLON: &str = "ː";

/// How each part that is neither text nor a tag begins and ends. Real files have `--` in comments, and a licence above
/// the declaration, so all but the last kind are dropped.
const ASIDES: [(&str, &str); 4] = [("<!--", "-->"), ("<?", "?>"), ("<!DOCTYPE", ">"), ("<![CDATA[", "]]>")];
/// No entity or character reference is longer.
const LONGEST_REFERENCE: usize = 12;

pub(super) fn made_strict(mut text: &str) -> Result<String> {
    let (mut strict, mut own_prefix) = (String::with_capacity(text.len()), None);
    while let Some(start) = text.find('<') {
        add_text(&text[..start], &mut strict);
        text = &text[start..];
        let Some((open, close)) = ASIDES.into_iter().find(|(open, _)| text.starts_with(open)) else {
            // A COLLADA file may give all its elements one prefix, which its root shows.
            let prefix = *own_prefix.get_or_insert_with(|| prefix_of(&text[1..]));
            text = add_tag(text, prefix, &mut strict);
            continue;
        };
        let length = text[open.len()..].find(close);
        let length = length.ok_or_else(|| invalid!("the file is cut short: it ends inside {open}"))?;
        let aside;
        (aside, text) = text.split_at(open.len() + length + close.len());
        ensure!(
            open != "<!DOCTYPE" || !aside.contains('['),
            "XML entities are not read; expand them first, as `xmllint --noent --dropdtd` does"
        );
        strict.extend(aside.chars().filter(|&letter| close == "]]>" || letter == '\n'));
        // A comment ends a number.
        strict.push_str(if open == "<!--" { " " } else { "" });
    }
    Ok(strict + text)
}

/// The prefix of the name that a text begins with, and its colon. It is empty if there is none.
fn prefix_of(text: &str) -> &str {
    let name = text.split(|letter: char| letter.is_whitespace() || "/>".contains(letter)).next();
    &text[..name.and_then(|name| name.find(':')).map_or(0, |colon| colon + 1)]
}

/// Adds the tag that a text begins with, less a `prefix` of its name. Returns the rest of the text.
fn add_tag<'a>(text: &'a str, prefix: &str, strict: &mut String) -> &'a str {
    let (open, rest) = text.split_at(if text.starts_with("</") { 2 } else { 1 });
    strict.push_str(open);
    let rest = rest.trim_start_matches(' ');
    let mut rest = rest.strip_prefix(prefix).unwrap_or(rest);
    while let Some(at) = rest.find(['>', ':', '"', '\'']) {
        strict.push_str(&rest[..at]);
        let mark;
        (mark, rest) = rest[at..].split_at(1);
        if mark == ">" {
            strict.push('>');
            return rest;
        } else if mark == ":" {
            strict.push_str(COLON);
            continue;
        }
        let value;
        (value, rest) = rest.split_once(mark).unwrap_or((rest, ""));
        strict.push_str(mark);
        add_text(value, strict);
        // Gazebo needs no space before the next attribute.
        strict.extend([mark, if rest.starts_with(char::is_alphabetic) { " " } else { "" }]);
    }
    strict.push_str(rest);
    ""
}

/// Adds text or an attribute's value, with each mark that stands for itself escaped.
fn add_text(mut text: &str, strict: &mut String) {
    let is_mark = |byte: u8| matches!(byte, b'&' | b'<' | b'>') || byte < b' ' && !b"\t\n\r".contains(&byte);
    while let Some(at) = text.bytes().position(is_mark) {
        strict.push_str(&text[..at]);
        let mark = text.as_bytes()[at];
        text = &text[at + 1..];
        strict.push_str(match mark {
            b'&' if begins_with_reference(text) => "&",
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            _ => " ",
        });
    }
    strict.push_str(text);
}

/// Whether the text after an ampersand names a character.
fn begins_with_reference(text: &str) -> bool {
    let Some(end) = text.bytes().take(LONGEST_REFERENCE).position(|byte| byte == b';') else { return false };
    let code = match text[..end].strip_prefix('#') {
        Some(number) => number.strip_prefix('x').map_or(number.parse(), |hex| u32::from_str_radix(hex, 16)),
        None => return ["amp", "lt", "gt", "quot", "apos"].contains(&&text[..end]),
    };
    !text[..end].contains('+')
        && matches!(code, Ok(0x9 | 0xA | 0xD | 0x20..=0xD7FF | 0xE000..=0xFFFD | 0x1_0000..=0x10_FFFF))
}

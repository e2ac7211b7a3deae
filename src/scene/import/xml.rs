//! XML as Gazebo's own lenient parser takes it.

use roxmltree::{Document, Node, ParsingOptions};

use crate::error::{Error, Result, ensure, invalid};
use crate::figures::counted;

/// Elements and texts in one file.
const MOST_NODES: u32 = 8_000_000;
/// Prefixes that a file may use without declaring them.
const MOST_PREFIXES: usize = 16;

/// Hands the root element of `text` to `read`.
pub(super) fn with_root<T>(text: &str, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    let mut text = without_asides(text)?;
    for _ in 0..=MOST_PREFIXES {
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        let prefix = match Document::parse_with_options(&text, options) {
            Ok(document) => return read(document.root_element()),
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) => prefix,
            Err(roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode) => {
                return Err(invalid!("the file is cut short: it ends before its XML is closed"));
            }
            Err(roxmltree::Error::NodesLimitReached) => {
                return Err(invalid!("the XML has more than the limit of {MOST_NODES} nodes"));
            }
            Err(cause) => return Err(invalid!("this is not valid XML: {cause}")),
        };
        let root = text.find('<').unwrap_or_default();
        let name = text[root..].find(|letter: char| letter.is_whitespace() || "/>".contains(letter));
        text.insert_str(root + name.unwrap_or_default(), &format!(" xmlns:{prefix}='{prefix}'"));
    }
    Err(invalid!("the XML uses more than {MOST_PREFIXES} prefixes that it does not declare"))
}

/// The text without its comments and declarations, on the same lines. Real files have `--` in comments, and a licence
/// above the declaration, both of which XML forbids.
fn without_asides(mut text: &str) -> Result<String> {
    const ASIDES: [(&str, &str); 4] =
        [("<!--", "-->"), ("<?", "?>"), ("<!DOCTYPE", ">"), ("<![CDATA[", "]]>")];
    let mut kept = String::with_capacity(text.len());
    while let Some(start) = text.find('<') {
        let Some((open, close)) = ASIDES.into_iter().find(|(open, _)| text[start..].starts_with(open)) else {
            kept += &text[..=start];
            text = &text[start + 1..];
            continue;
        };
        kept += &text[..start];
        let length = text[start + open.len()..].find(close);
        let length = length.ok_or_else(|| invalid!("the file is cut short: it ends inside {open}"))?;
        let aside;
        (aside, text) = text[start..].split_at(open.len() + length + close.len());
        ensure!(
            open != "<!DOCTYPE" || !aside.contains('['),
            "XML entities are not read; expand them first, as `xmllint --noent --dropdtd` does"
        );
        kept.extend(aside.chars().filter(|&letter| close == "]]>" || letter == '\n'));
    }
    Ok(kept + text)
}

pub(super) fn tag<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

pub(super) fn children<'a, 'text>(
    node: Node<'a, 'text>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |&child| tag(child) == name)
}

pub(super) fn child<'a, 'text>(node: Node<'a, 'text>, name: &'static str) -> Option<Node<'a, 'text>> {
    children(node, name).next()
}

pub(super) fn text<'a>(node: Node<'a, '_>) -> &'a str {
    node.text().unwrap_or_default().trim()
}

/// The text of a child, unless it is missing or empty.
pub(super) fn child_text<'a>(node: Node<'a, '_>, name: &'static str) -> Option<&'a str> {
    child(node, name).map(text).filter(|text| !text.is_empty())
}

pub(super) fn is_true(text: Option<&str>) -> bool {
    text.is_some_and(|text| text == "1" || text.eq_ignore_ascii_case("true"))
}

/// An error that names the node's line.
pub(super) fn fault(node: Node, cause: impl std::fmt::Display) -> Error {
    invalid!("line {}: {cause}", node.document().text_pos_at(node.range().start).row)
}

/// A [`fault`] unless the condition holds.
pub(super) fn require(node: Node, holds: bool, cause: impl std::fmt::Display) -> Result<()> {
    if holds { Ok(()) } else { Err(fault(node, cause)) }
}

/// The words of the node's text, each of which `parse` must take for `what`.
pub(super) fn list<T>(node: Node, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
    let wrong = |word| fault(node, format_args!("<{}> has \"{word:.40}\" where {what} is needed", tag(node)));
    text(node).split_whitespace().map(|word| parse(word).ok_or_else(|| wrong(word))).collect()
}

pub(super) fn numbers(node: Node) -> Result<Vec<f64>> {
    list(node, "a finite number", |word| word.parse().ok().filter(|number: &f64| number.is_finite()))
}

pub(super) fn exactly<const N: usize>(node: Node) -> Result<[f64; N]> {
    let wrong =
        |found: Vec<_>| format!("<{}> needs {}, and has {}", tag(node), counted(N, "number"), found.len());
    numbers(node)?.try_into().map_err(|found| fault(node, wrong(found)))
}

/// The numbers of a child, or `usual` if there is no such child.
pub(super) fn child_or<const N: usize>(node: Node, name: &'static str, usual: [f64; N]) -> Result<[f64; N]> {
    child(node, name).map_or(Ok(usual), exactly)
}

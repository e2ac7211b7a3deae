//! XML as Gazebo's own lenient parser takes it.

mod strict;

use roxmltree::{Document, Node, ParsingOptions};

pub(super) use self::strict::COLON;
use crate::error::{Error, Result, invalid};
use crate::figures::counted;

/// Elements and texts in one file.
const MOST_NODES: u32 = 8_000_000;

/// Hands the root element of `text` to `read`. A prefix is part of a name, so `<my:pose>` is no `<pose>`.
pub(super) fn with_root<T>(text: &str, read: impl FnOnce(Node) -> Result<T>) -> Result<T> {
    let options = ParsingOptions { nodes_limit: MOST_NODES, ..ParsingOptions::default() };
    match Document::parse_with_options(&strict::made_strict(text)?, options) {
        Ok(document) => read(document.root_element()),
        Err(roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode) => {
            Err(invalid!("the file is cut short: it ends before its XML is closed"))
        }
        Err(roxmltree::Error::NodesLimitReached) => {
            Err(invalid!("the XML has more than the limit of {MOST_NODES} nodes"))
        }
        Err(cause) => Err(invalid!("this is not valid XML: {}", cause.to_string().replace(COLON, ":"))),
    }
}

pub(super) fn tag<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

/// An element's name without any prefix.
pub(super) fn local_name<'a>(node: Node<'a, '_>) -> &'a str {
    tag(node).rsplit(COLON).next().unwrap_or_default()
}

pub(super) fn has_prefix(node: Node) -> bool {
    tag(node).contains(COLON)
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
    let wrong = |word: &str| {
        let hint = if word.starts_with('$') { format!("; {}", super::gazebo::XACRO) } else { String::new() };
        fault(node, format_args!("<{}> has \"{word:.40}\" where {what} is needed{hint}", tag(node)))
    };
    text(node).split_whitespace().map(|word| parse(word).ok_or_else(|| wrong(word))).collect()
}

pub(super) fn numbers(node: Node) -> Result<Vec<f64>> {
    list(node, "a finite number", |word| word.parse().ok().filter(|number: &f64| number.is_finite()))
}

/// The first `N` numbers. Gazebo ignores any more.
pub(super) fn first_numbers<const N: usize>(node: Node) -> Result<[f64; N]> {
    let found = numbers(node)?;
    let wrong = || format!("<{}> needs {}, and has {}", tag(node), counted(N, "number"), found.len());
    found.first_chunk().copied().ok_or_else(|| fault(node, wrong()))
}

/// The numbers of a child, or `usual` if there is no such child.
pub(super) fn child_or<const N: usize>(node: Node, name: &'static str, usual: [f64; N]) -> Result<[f64; N]> {
    child(node, name).map_or(Ok(usual), first_numbers)
}

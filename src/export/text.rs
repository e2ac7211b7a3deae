//! Users' text, kept from meaning anything to the program that shows it.

pub(crate) use crate::text::one_line;

/// Users' text for a cell of a Markdown table, where it makes no HTML, link, code or emphasis.
pub(crate) fn markdown(text: &str) -> String {
    let line = one_line(text);
    // A lone star, as in RRT*, is only a star.
    let stars_pair = line.matches('*').count() > 1;
    let escaped = line.chars().map(|letter| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '*' if !stars_pair => "*".into(),
        '\\' | '|' | '[' | ']' | '`' | '*' | '_' | '~' => format!("\\{letter}"),
        _ => letter.to_string(),
    });
    escaped.collect()
}

/// Users' text as a CSV field that a spreadsheet does not take for a formula.
pub(crate) fn inert(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{}", if is_formula { "'" } else { "" }, one_line(text))
}

//! Users' text, kept from meaning anything to the program that shows it.

/// Users' text with nothing in it that would start a new line or steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Users' text as a CSV field that a spreadsheet does not take for a formula.
pub(crate) fn inert(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{}", if is_formula { "'" } else { "" }, one_line(text))
}

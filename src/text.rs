//! Users' text, kept from steering the terminal that shows it.

/// Whether a letter moves the cursor, begins an escape sequence, or reverses the text after it.
fn steers(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with nothing in it that would start a new line or steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(steers, " ")
}

/// Lines of output, with whatever else would steer a terminal spelt out as JSON does, so that JSON keeps its meaning.
pub(crate) fn printable(text: &str) -> std::borrow::Cow<'_, str> {
    let is_unsafe = |letter| steers(letter) && letter != '\n' && letter != '\t';
    // Nearly all output is plain ASCII, and this test of it runs on many bytes at once.
    let is_plain = text.bytes().fold(true, |so_far, byte| so_far & matches!(byte, b' '..=b'~' | b'\n'));
    if is_plain || !text.contains(is_unsafe) {
        return text.into();
    }
    let spelt =
        |letter| if is_unsafe(letter) { format!("\\u{:04x}", u32::from(letter)) } else { letter.into() };
    text.chars().map(spelt).collect::<String>().into()
}

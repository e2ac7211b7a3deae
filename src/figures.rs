//! Numbers as people read them.

/// At least four significant digits and all whole ones, with no trailing zeros.
pub(crate) fn brief(number: f64) -> String {
    if !number.is_finite() {
        return number.abs().to_string();
    } else if number.abs() <= 5e-13 {
        return "0".into();
    }
    let decimals = (3.0 - number.abs().log10().floor()).clamp(1.0, 12.0) as usize;
    format!("{number:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Like [`brief`], but rounded down, so that a limit can be typed back in.
pub(crate) fn brief_at_most(number: f64) -> String {
    let unit = libm::pow(10.0, libm::log10(number.max(f64::MIN_POSITIVE)).floor() - 3.0);
    brief((number / unit * (1.0 + 1e-13)).floor() * unit)
}

/// With the fewest decimals that will do when it is typed back in.
pub(crate) fn shortest_that(number: f64, will_do: impl Fn(f64) -> bool) -> Option<String> {
    let mut texts = (0..=16).map(|decimals| format!("{number:.decimals$}"));
    texts.find(|text| text.parse().is_ok_and(&will_do))
}

/// The nearest number with this many significant digits.
pub(crate) fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

fn round_numbers_near(number: f64) -> [f64; 4] {
    [1.0, 2.0, 5.0, 10.0].map(|digit| rounded(digit * 10f64.powf(number.log10().floor()), 1))
}

/// The least of 1, 2 or 5 times a power of ten that is not below `number`.
pub(crate) fn round_above(number: f64) -> f64 {
    round_numbers_near(number).into_iter().find(|&round| round >= number).unwrap_or(number)
}

/// The greatest such number that is not above it.
pub(crate) fn round_below(number: f64) -> f64 {
    round_numbers_near(number).into_iter().rfind(|&round| round <= number).unwrap_or(number)
}

/// "1 gate", "2 gates".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    #[test]
    fn brief_keeps_four_digits_and_every_whole_one() {
        let shown = [0.0, 0.5, 0.001_234_56, 51.505_4, 1_251.867, -100.0, 4_500_000.26].map(super::brief);
        assert_eq!(shown, ["0", "0.5", "0.001235", "51.51", "1251.9", "-100", "4500000.3"]);
    }
}

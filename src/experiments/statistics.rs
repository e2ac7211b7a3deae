//! Summaries of samples. Each is NaN for an empty sample, which tables show as a dash and plots leave out.

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> = values.into_iter().collect();
    sorted.sort_by(f64::total_cmp);
    match sorted.len() {
        0 => f64::NAN,
        count => sorted[(count - 1) / 2].midpoint(sorted[count / 2]),
    }
}

pub(super) fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NAN, f64::max)
}

/// The standard error of the mean.
pub(super) fn standard_error(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    (mean(values.iter().map(|value| (value - centre).powi(2))) / (values.len() as f64 - 1.0)).sqrt()
}

/// By how many per cent `value` is above `base`.
pub(super) fn percent_over(value: f64, base: f64) -> f64 {
    100.0 * (value / base - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_of_a_known_sample() {
        let sample = [4.0, 1.0, 9.0, 2.0];
        assert_eq!((mean(sample), median(sample), greatest(sample)), (4.0, 3.0, 9.0));
        assert!((standard_error(&sample) - (38.0f64 / 3.0 / 4.0).sqrt()).abs() < 1e-12);
        assert_eq!(median([1.0, f64::INFINITY, 2.0]), 2.0);
        assert!(
            [mean([]), median([]), greatest([]), standard_error(&[1.0])].iter().all(|none| none.is_nan())
        );
    }
}

//! Tables for people, and CSV for programs.

use std::fmt;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::export::text::markdown;

/// Shown as Markdown with its columns lined up, so that it reads well in a terminal too.
pub(crate) struct Table {
    /// The header, then the body.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { rows: vec![header.into_iter().map(|cell| cell.to_string()).collect()] }
    }

    /// A table with a column for each of the `counts`, after one that says what they count.
    pub(super) fn by_count(counted: &str, counts: &[usize]) -> Self {
        Self::new(std::iter::once(counted.to_owned()).chain(counts.iter().map(usize::to_string)))
    }

    pub(super) fn row(&mut self, label: impl ToString, cells: impl IntoIterator<Item = String>) {
        let label = markdown(&label.to_string());
        self.rows.push(std::iter::once(label).chain(cells).collect());
        assert_eq!(
            self.rows[self.rows.len() - 1].len(),
            self.rows[0].len(),
            "a row has a cell for each column"
        );
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let widest =
            |column: usize| self.rows.iter().map(|row| row[column].chars().count()).fold(2, usize::max);
        // Formatting cannot pad without limit, and a run's name can be of any length.
        let widths: Vec<_> = (0..self.rows[0].len()).map(|column| widest(column).min(120)).collect();
        for (index, row) in self.rows.iter().enumerate() {
            write!(out, "| {:<1$} |", row[0], widths[0])?;
            row.iter().zip(&widths).skip(1).try_for_each(|(cell, width)| write!(out, " {cell:>width$} |"))?;
            if index == 0 {
                write!(out, "\n| {} |", "-".repeat(widths[0]))?;
                widths[1..].iter().try_for_each(|width| write!(out, " {}: |", "-".repeat(width - 1)))?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

/// A number for a table: a dash where there is none.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { "-".into() }
}

/// Our figure, with the paper's after it in brackets.
pub(super) fn beside(ours: String, paper: impl fmt::Display) -> String {
    format!("{ours} ({paper})")
}

/// One line for each row, under a header of its field names.
pub(super) fn csv(rows: impl IntoIterator<Item = impl Serialize>) -> Result<String> {
    let failed = |cause: &dyn fmt::Display| Error::Internal(format!("a table could not be written: {cause}"));
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| writer.serialize(row)).map_err(|cause| failed(&cause))?;
    String::from_utf8(writer.into_inner().map_err(|cause| failed(&cause))?).map_err(|cause| failed(&cause))
}

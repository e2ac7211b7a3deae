//! What a study leaves behind: its trials as CSV, a figure, and a page of Markdown.

use std::fmt::Display;
use std::path::Path;

use serde::Serialize;

use super::plot::{self, Chart};
use super::table;
use crate::error::Result;
use crate::files;

pub(crate) struct Report {
    title: &'static str,
    /// Paragraphs and tables.
    body: String,
    csv: String,
    svg: String,
}

impl Report {
    pub(super) fn new(title: &'static str, trials: &[impl Serialize], charts: &[Chart]) -> Result<Self> {
        Ok(Self { title, body: String::new(), csv: table::csv(trials)?, svg: plot::figure(charts)? })
    }

    /// Adds a paragraph or a table.
    pub(super) fn say(mut self, block: impl Display) -> Self {
        self.body += &format!("{}\n\n", block.to_string().trim_end());
        self
    }

    pub fn text(&self) -> String {
        format!("# {}\n\n{}", self.title, self.body)
    }

    /// Writes `NAME.csv`, `NAME.svg` and `NAME.md`.
    pub fn write(&self, folder: &Path, name: &str) -> Result<()> {
        let page = format!(
            "{}![{}]({name}.svg)\n\nEvery trial is in [{name}.csv]({name}.csv).\n",
            self.text(),
            self.title
        );
        [("csv", &self.csv), ("svg", &self.svg), ("md", &page)].into_iter().try_for_each(
            |(extension, text)| {
                files::write_atomically(&folder.join(name).with_extension(extension), text.as_bytes())
            },
        )
    }
}

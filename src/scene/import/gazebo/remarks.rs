//! What the user is told about a world: notes, and what is solid but cannot be had.

use crate::error::{Result, invalid};

/// How many names a note lists, and how many an error does. Models are missing by the dozen, and each must be fetched.
const NAMES_IN_NOTE: usize = 8;
const NAMES_IN_ERROR: usize = 200;

/// Sentences, each with the names that it concerns.
#[derive(Default)]
pub(super) struct Remarks(Vec<(&'static str, Vec<String>)>);

impl Remarks {
    pub fn add(&mut self, remark: &'static str, name: &str) {
        let name = format!("{name:.200}");
        match self.0.iter_mut().find(|known| known.0 == remark) {
            Some((_, names)) => {
                names.extend((!names.iter().take(NAMES_IN_ERROR).any(|known| *known == name)).then_some(name))
            }
            None => self.0.push((remark, vec![name])),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(remark, names)| format!("{remark}: {}", listed(names, NAMES_IN_NOTE)))
    }

    /// For things that cannot be had, each with the reason: an error that names them all, or a note if they may be
    /// skipped.
    pub fn as_gaps(&self, may_skip: bool) -> Result<Option<String>> {
        if self.0.is_empty() {
            return Ok(None);
        }
        if may_skip {
            let names: Vec<_> = self.0.iter().flat_map(|(_, names)| names.clone()).collect();
            let names = listed(&names, NAMES_IN_ERROR);
            return Ok(Some(format!(
                "routes may pass through what is missing or not read (`skip_missing`): {names}"
            )));
        }
        let sentence = |(why, names): &(&str, Vec<String>)| {
            format!(
                "{} {} {why}. ",
                listed(names, NAMES_IN_ERROR),
                if names.len() > 1 { "are" } else { "is" }
            )
        };
        Err(invalid!(
            "{}`skip_missing` plans as if what is listed were not there",
            self.0.iter().map(sentence).collect::<String>()
        ))
    }
}

fn listed(names: &[String], most: usize) -> String {
    let more = if names.len() > most { format!(", and {} more", names.len() - most) } else { String::new() };
    names[..names.len().min(most)].join(", ") + &more
}

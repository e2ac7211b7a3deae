//! What the user is told.

use std::path::Path;

use bevy::prelude::Resource;

use crate::error::Result;

#[derive(Resource, Default)]
pub(in crate::viewer) struct Notices {
    /// The last failure, until it is dismissed or put right.
    pub error: Option<String>,
    /// The last success worth a mention.
    pub message: Option<String>,
}

impl Notices {
    pub fn saved(file: &Path) -> Self {
        Self { error: None, message: Some(format!("Saved {}", file.display())) }
    }

    /// Shows a failure, or gives back the success.
    pub fn report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|cause| self.error = Some(cause.to_string())).ok()
    }
}

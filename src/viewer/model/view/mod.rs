//! What is looked at, and how. It follows the document, and knows nothing of results.

pub(in crate::viewer) mod focus;
pub(in crate::viewer) mod look;
pub(in crate::viewer) mod selection;

use bevy::prelude::App;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((focus::plugin, look::plugin, selection::plugin));
}

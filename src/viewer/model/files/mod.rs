//! Opening, saving, exporting and quitting, and the questions that go with them.

pub(in crate::viewer) mod choosing;
pub(in crate::viewer) mod dialog;
pub(in crate::viewer) mod export;
pub(in crate::viewer) mod leaving;
pub(in crate::viewer) mod loading;
pub(in crate::viewer) mod recovery;

use bevy::prelude::App;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((choosing::plugin, dialog::plugin, export::plugin, leaving::plugin, loading::plugin));
}

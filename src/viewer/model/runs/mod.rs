//! The document's runs and route as requests to the planning plugin, and their results.

pub(in crate::viewer) mod clock;
pub(in crate::viewer) mod focused_path;
pub(in crate::viewer) mod mirror;
pub(in crate::viewer) mod names;
pub(in crate::viewer) mod options;
pub(in crate::viewer) mod playback;
pub(in crate::viewer) mod plot;
pub(in crate::viewer) mod rows;
pub(in crate::viewer) mod sample;
pub(in crate::viewer) mod shown;
pub(in crate::viewer) mod timeline;

use bevy::prelude::App;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((
        clock::plugin,
        focused_path::plugin,
        mirror::plugin,
        options::plugin,
        playback::plugin,
        plot::plugin,
        sample::plugin,
        shown::plugin,
        timeline::plugin,
    ));
}

//! The workbench in a window: its title, closing it, and sleeping when nothing happens.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::tasks::IoTaskPool;
use bevy::window::{RequestRedraw, WindowCloseRequested, WindowResizeConstraints};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};

use super::app::{self, RepaintAfter};
use super::draw::MeshesBuilt;
use super::model::document::Document;
use super::model::document::origin::Stamps;
use super::model::document::source::{Loaded, Source};
use super::model::files::dialog::{Dialog, Leave, Quitting};
use super::model::files::loading::NextImport;
use super::model::files::recovery;
use super::model::frame::{Activity, Step};
use super::shot::{self, Shot};
use super::{adapter, input};
use crate::error::{self, invalid};
use crate::scene::ImportOptions;

/// Opens the window, and returns when it is closed. `import` is for the next map that is opened.
pub(crate) fn run(loaded: Loaded, import: ImportOptions) -> error::Result<()> {
    adapter::ensure_display()?;
    let msaa = if adapter::find()?.is_software { Msaa::Off } else { Msaa::Sample4 };
    let window = Window {
        title: title(&loaded.origin.name, false),
        name: Some("ptopp".into()),
        resolution: (1280, 720).into(),
        resize_constraints: WindowResizeConstraints { min_width: 800.0, min_height: 480.0, ..default() },
        ..default()
    };
    let windows = WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() };
    let mut app = App::new();
    without_panic(|| _ = app.add_plugins(app::bevy_plugins().set(windows)))?;
    app::install(&mut app, loaded, RenderTarget::default(), msaa);
    if let Some(folder) = recovery::usual_folder() {
        app.add_plugins(recovery::plugin(folder));
    }
    app.insert_resource(NextImport(import))
        .add_plugins(input::plugin)
        .init_resource::<Watched>()
        .add_systems(Startup, watch_files)
        .add_systems(Update, listen.in_set(Step::Listen))
        .add_systems(
            Update,
            (entitle, tell_watcher, shot::begin, shot::take, quit.run_if(resource_exists::<Quitting>), pace)
                .chain()
                .in_set(Step::Pace),
        );
    #[cfg(target_os = "macos")]
    app.add_systems(Startup, take_over_command_q);
    match app.run() {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => Err(invalid!("the graphics driver failed. `ptopp plan` needs none")),
    }
}

/// Bevy panics when the display cannot be reached or one of its libraries is missing.
fn without_panic(connect: impl FnOnce()) -> error::Result<()> {
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(connect));
    panic::set_hook(usual_hook);
    outcome.map_err(|cause| {
        let said = cause.downcast_ref::<String>().map_or("", String::as_str);
        let said = if said.contains("XOpenDisplayFailed") || said.contains("NoCompositor") {
            "it does not answer"
        } else {
            said
        };
        invalid!("no window could be opened on the display ({said}). {}", adapter::WITHOUT_DISPLAY)
    })
}

/// The menu that winit makes has a Quit that ends the process at once. Without its shortcut, Cmd+Q reaches the
/// workbench, which asks about unsaved edits.
#[cfg(target_os = "macos")]
fn take_over_command_q(_: bevy::ecs::system::NonSendMarker) {
    let application =
        objc2_foundation::MainThreadMarker::new().map(objc2_app_kit::NSApplication::sharedApplication);
    let Some(bar) = application.and_then(|application| application.mainMenu()) else { return };
    let menus = bar.itemArray().to_vec().into_iter().filter_map(|title| title.submenu());
    for item in menus.flat_map(|menu| menu.itemArray().to_vec()) {
        if item.keyEquivalent().to_string() == "q" {
            item.setKeyEquivalent(&objc2_foundation::NSString::new());
        }
    }
}

fn title(name: &str, is_modified: bool) -> String {
    format!("{name}{} - ptopp", if is_modified { " *" } else { "" })
}

/// The files whose change should wake the window.
#[derive(Resource, Default)]
struct Watched(Arc<Mutex<Stamps>>);

/// Polls in a task that never ends, because waking the window to look would draw a frame each time.
fn watch_files(watched: Res<Watched>, event_loop: Res<EventLoopProxyWrapper>) {
    let (watched, event_loop) = (watched.0.clone(), (**event_loop).clone());
    let watcher = IoTaskPool::get().spawn(async move {
        while let Ok(stamps) = watched.lock().map(|stamps| stamps.clone()) {
            if stamps.are_stale() && event_loop.send_event(WinitUserEvent::WakeUp).is_err() {
                break;
            }
            std::thread::sleep(Duration::from_millis(300));
        }
    });
    watcher.detach();
}

fn listen(
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut wishes: MessageWriter<Leave>,
) {
    wishes.write_batch(closes.read().map(|_| Leave::Quit));
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            wishes.write(Leave::Load(Source::File(path_buf.clone(), None)));
        }
    }
}

fn entitle(document: Res<Document>, shot: Option<Res<Shot>>, mut window: Single<&mut Window>) {
    let title = match shot.and_then(|shot| shot.progress()) {
        Some((taken, count)) => format!("Frame {taken} of {count}; Esc cancels - ptopp"),
        None => title(&document.origin.name, document.is_modified()),
    };
    if window.title != title {
        window.title = title;
    }
}

fn tell_watcher(document: Res<Document>, dialog: Res<Dialog>, watched: Res<Watched>) {
    if let Ok(mut stamps) = watched.0.lock() {
        *stamps = if *dialog == Dialog::None { document.origin.sources.clone() } else { Stamps::default() };
    }
}

fn quit(mut exit: MessageWriter<AppExit>) {
    exit.write(AppExit::Success);
}

/// Asks for another frame only if it would differ from this one.
fn pace(
    (activity, dialog, repaint): (Res<Activity>, Res<Dialog>, Res<RepaintAfter>),
    (built, window): (Res<MeshesBuilt>, Single<&Window>),
    shot: Option<Res<Shot>>,
    mut settings: ResMut<WinitSettings>,
    mut redraw: MessageWriter<RequestRedraw>,
    (mut shown, mut frames_owed): (Local<(usize, UVec2, f32, bool)>, Local<u8>),
) {
    // New meshes, and a new size of the window, take a frame or two to show.
    let now = (built.0, window.physical_size(), window.scale_factor(), shot.is_some());
    *frames_owed = if std::mem::replace(&mut *shown, now) != now { 3 } else { frames_owed.saturating_sub(1) };
    if activity.is_moving || *frames_owed > 0 {
        redraw.write(RequestRedraw);
    }
    // On a software adapter, frames that only count the seconds would take the cores from long work.
    let [quick, slow, slowest] = [15, 200, 1000].map(Duration::from_millis);
    let poll = match &activity.progress {
        Some(progress) => (progress.elapsed / 5).clamp(slow, slowest),
        None if *dialog != Dialog::None => slow,
        None => quick,
    };
    let wait = repaint.0.min(if activity.is_waiting { poll } else { Duration::from_secs(3600) });
    let mode = UpdateMode::reactive_low_power(wait);
    *settings = WinitSettings { focused_mode: mode, unfocused_mode: mode };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_file_and_the_close_button_become_wishes_that_ask_first() {
        let (mut app, window) = (App::new(), Entity::PLACEHOLDER);
        app.add_message::<WindowCloseRequested>().add_message::<FileDragAndDrop>();
        app.add_message::<Leave>().add_systems(Update, listen);
        app.world_mut().write_message(WindowCloseRequested { window });
        app.world_mut().write_message(FileDragAndDrop::DroppedFile { window, path_buf: "a.ron".into() });
        app.update();
        let wishes: Vec<_> = app.world_mut().resource_mut::<Messages<Leave>>().drain().collect();
        assert_eq!(wishes, [Leave::Quit, Leave::Load(Source::File("a.ron".into(), None))]);
    }
}

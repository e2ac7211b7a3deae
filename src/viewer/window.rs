//! The workbench in a window: its title, closing it, saving its picture, and sleeping when nothing happens.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bevy::camera::RenderTarget;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::{RequestRedraw, WindowCloseRequested, WindowResizeConstraints};
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};

use super::app::{self, Actions, Framing, Step, Unfinished};
use super::draw::MeshesBuilt;
use super::model::{Action, Source, Stamps, Workbench};
use super::ui::Memory;
use super::{Launch, adapter, capture, input};
use crate::error::{self, invalid};

/// Opens the window, and returns when it is closed.
pub(crate) fn run(launch: Launch) -> error::Result<()> {
    adapter::ensure_display()?;
    let msaa = if adapter::find()?.is_software { Msaa::Off } else { Msaa::Sample4 };
    let bench = launch.into_workbench();
    let window = Window {
        title: title(&bench),
        resolution: (1280, 720).into(),
        resize_constraints: WindowResizeConstraints { min_width: 800.0, min_height: 480.0, ..default() },
        ..default()
    };
    let windows = WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() };
    let mut app = App::new();
    without_panic(|| _ = app.add_plugins(app::bevy_plugins().set(windows)))?;
    app::install(&mut app, bench, Memory::default(), RenderTarget::default(), msaa);
    app.add_plugins(input::plugin).init_resource::<Watched>().add_systems(Startup, watch_files).add_systems(
        Update,
        (listen.in_set(Step::Listen), (obey, take_picture, pace).chain().in_set(Step::Pace)),
    );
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
        let said = if said.contains("XOpenDisplayFailed") { "it does not answer" } else { said };
        invalid!("no window could be opened on the display ({said}). {}", adapter::WITHOUT_DISPLAY)
    })
}

fn title(bench: &Workbench) -> String {
    format!("{}{} - ptopp", bench.document.origin.name, if bench.document.is_modified() { " *" } else { "" })
}

/// The files whose change should wake the window.
#[derive(Resource, Default)]
struct Watched(Arc<Mutex<Stamps>>);

/// Polls on a thread of its own, because waking the window to look would draw a frame each time.
fn watch_files(watched: Res<Watched>, event_loop: Res<EventLoopProxyWrapper>) {
    let (watched, event_loop) = (watched.0.clone(), (**event_loop).clone());
    std::thread::spawn(move || {
        while let Ok(stamps) = watched.lock().map(|stamps| stamps.clone()) {
            if stamps.are_stale() && event_loop.send_event(WinitUserEvent::WakeUp).is_err() {
                break;
            }
            std::thread::sleep(Duration::from_millis(300));
        }
    });
}

fn listen(
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut actions: ResMut<Actions>,
) {
    actions.0.extend(closes.read().map(|_| Action::Quit));
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            actions.0.push(Action::Load(Source::File(path_buf.clone())));
        }
    }
}

fn obey(
    bench: NonSend<Workbench>,
    watched: Res<Watched>,
    mut window: Single<&mut Window>,
    mut exit: MessageWriter<AppExit>,
) {
    let title = title(&bench);
    if window.title != title {
        window.title = title;
    }
    if let Ok(mut stamps) = watched.0.lock() {
        *stamps =
            if bench.dialog.is_some() { Stamps::default() } else { bench.document.origin.sources.clone() };
    }
    if bench.quitting {
        exit.write(AppExit::Success);
    }
}

fn take_picture(mut commands: Commands, mut bench: NonSendMut<Workbench>) {
    let Some(path) = bench.wanted_picture.take() else { return };
    let save = move |frame: On<ScreenshotCaptured>, mut bench: NonSendMut<Workbench>| {
        let outcome = capture::pixels(&frame.image).and_then(|picture| capture::write_png(&picture, &path));
        bench.message = outcome.is_ok().then(|| format!("Saved {}", path.display()));
        bench.report(outcome);
    };
    commands.spawn(Screenshot::primary_window()).observe(save);
}

/// Asks for another frame only if it would differ from this one.
fn pace(
    (bench, actions, unfinished): (NonSend<Workbench>, Res<Actions>, Res<Unfinished>),
    (framing, built, window): (Res<Framing>, Res<MeshesBuilt>, Single<&Window>),
    pictures: Query<(), With<Screenshot>>,
    mut settings: ResMut<WinitSettings>,
    mut redraw: MessageWriter<RequestRedraw>,
    (mut shown, mut frames_owed): (Local<(usize, UVec2, f32)>, Local<u8>),
) {
    // New meshes, and a new size of the window, take a frame or two to show.
    let now = (built.0, window.physical_size(), window.scale_factor());
    *frames_owed = if std::mem::replace(&mut *shown, now) != now { 3 } else { frames_owed.saturating_sub(1) };
    if bench.is_playing() || !actions.0.is_empty() || unfinished.0 || *frames_owed > 0 || !pictures.is_empty()
    {
        redraw.write(RequestRedraw);
    }
    let poll =
        Duration::from_millis(if bench.progress().is_some() || bench.dialog.is_some() { 200 } else { 15 });
    let wait = framing.repaint_after.min(if bench.is_waiting() { poll } else { Duration::from_secs(3600) });
    let mode = UpdateMode::reactive_low_power(wait);
    *settings = WinitSettings { focused_mode: mode, unfocused_mode: mode };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_file_and_the_close_button_become_actions_that_ask_first() {
        let (mut app, window) = (App::new(), Entity::PLACEHOLDER);
        app.add_message::<WindowCloseRequested>().add_message::<FileDragAndDrop>();
        app.init_resource::<Actions>().add_systems(Update, listen);
        app.world_mut().write_message(WindowCloseRequested { window });
        app.world_mut().write_message(FileDragAndDrop::DroppedFile { window, path_buf: "a.ron".into() });
        app.update();
        assert_eq!(
            app.world().resource::<Actions>().0,
            [Action::Quit, Action::Load(Source::File("a.ron".into()))]
        );
    }
}

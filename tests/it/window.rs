//! The real window on a private X server, driven by real mouse and keyboard events. Needs Xvfb and xdotool.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use ptopp::Scene;

use crate::support::{Folder, assert_close};

/// Without panels, the camera puts the goal in the middle of the window, at 40 pixels to a unit.
const SCENE: &str = "(version: 1, bounds: (min: (0, 0), max: (20, 12)), start: (2, 3), goal: (18, 3),
    runs: [(planner: Cells)], obstacles: [(footprint: [(9, 2), (11, 2), (11, 8), (9, 8)])],
    view: (camera: (projection: Top, target: (18, 3, 0), distance: 33.33333, yaw: 0, pitch: 0)))";

/// Ends with the test, however the test ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        drop(self.0.kill().and_then(|()| self.0.wait()));
    }
}

struct Desktop {
    display: String,
    _server: Running,
    /// Where the server keeps its screen as a file.
    screen: Folder,
}

#[track_caller]
fn wait_for(what: &str, mut has_happened: impl FnMut() -> bool) {
    let began = Instant::now();
    while !has_happened() {
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

fn without_display() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ptopp"));
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    command
}

impl Desktop {
    fn start() -> Self {
        let arguments = ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"];
        let screen = Folder::new();
        let server = Command::new("Xvfb")
            .args(arguments)
            .arg("-fbdir")
            .arg(screen.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let (mut server, mut number) =
            (Running(server.expect("Xvfb is needed; scripts/test installs it")), String::new());
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        Self { display: format!(":{}", number.trim()), _server: server, screen }
    }

    fn xdotool<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> String {
        let output = Command::new("xdotool").args(arguments).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xdotool is needed; scripts/test installs it").stdout).unwrap()
    }

    fn act(&self, words: &str) -> String {
        self.xdotool(words.split(' '))
    }

    fn open(&self, file: &Path) -> Running {
        let mut command = without_display();
        command.arg(file).env("DISPLAY", &self.display).env("WINIT_X11_SCALE_FACTOR", "1");
        command.env("XDG_STATE_HOME", self.screen.path("state"));
        let viewer = Running(command.spawn().unwrap());
        wait_for("the window", || !self.act("search --onlyvisible --name ptopp$").is_empty());
        // There is no window manager to do it.
        self.act("search --name ptopp$ windowmove 0 0 windowfocus --sync");
        viewer
    }

    #[track_caller]
    fn wait_for_title(&self, title: &str) {
        wait_for(title, || self.act("search --name ptopp$ getwindowname").trim() == title);
    }

    /// Reads the screen without waking the window. The file is in the XWD format.
    fn is_bright_at(&self, x: usize, y: usize) -> bool {
        let dump = std::fs::read(self.screen.path("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]) as usize;
        let (header, line, colours) = (field(0), field(12), field(19));
        dump[header + 12 * colours + y * line + 4 * x] > 200
    }

    fn type_path(&self, shortcut: &str, path: &Path) {
        self.act(&format!("key {shortcut}"));
        self.xdotool(["type", path.to_str().unwrap()]);
        self.act("key Return");
    }
}

#[test]
fn the_goal_is_dragged_undone_redone_saved_and_reopened() {
    let (folder, desktop) = (Folder::new(), Desktop::start());
    let file = folder.write("room.ron", SCENE);
    let mut viewer = desktop.open(&file);
    let assert_goal = |name: &str, x: f64, y: f64| {
        let goal = Scene::load(folder.path(name)).unwrap().goal.unwrap();
        assert_close(goal.x, x, 0.01);
        assert_close(goal.y, y, 0.01);
    };

    desktop.act("key p mousemove 640 360 mousedown 1 mousemove 600 300 mousemove 560 160 mouseup 1");
    desktop.wait_for_title("room.ron * - ptopp");
    desktop.act("key ctrl+z");
    desktop.wait_for_title("room.ron - ptopp");
    desktop.act("key ctrl+shift+z");
    desktop.wait_for_title("room.ron * - ptopp");
    assert_goal("room.ron", 18.0, 3.0);
    desktop.act("key ctrl+s");
    desktop.wait_for_title("room.ron - ptopp");
    assert_goal("room.ron", 16.0, 8.0);

    // Reopened, the goal is where it was left, under the same camera.
    desktop.act("key ctrl+n");
    desktop.wait_for_title("untitled - ptopp");
    desktop.type_path("ctrl+o", &file);
    desktop.wait_for_title("room.ron - ptopp");
    desktop.act("mousemove 560 160 mousedown 1 mousemove 480 200 mouseup 1");
    desktop.wait_for_title("room.ron * - ptopp");
    desktop.type_path("ctrl+shift+s", &folder.path("A copy.ron"));
    desktop.wait_for_title("A copy.ron - ptopp");
    assert_goal("A copy.ron", 14.0, 7.0);
    assert_goal("room.ron", 16.0, 8.0);

    desktop.type_path("ctrl+p", &folder.path("picture.png"));
    wait_for("the picture", || folder.path("picture.png").exists());
    let picture = image::open(folder.path("picture.png")).unwrap().to_rgb8();
    // The figure has a size of its own, in which the window's view is 1.25 times as large.
    let is_bright = |x, y| picture.get_pixel(x, y)[2] > 200;
    assert_eq!(picture.dimensions(), (1600, 900));
    assert!(is_bright(609, 250) && !is_bright(809, 450), "the goal's marker has not moved with it");

    desktop.act("search --name ptopp$ windowsize 1000 720");
    wait_for("the idle window to follow its size", || {
        desktop.is_bright_at(346, 200) && !desktop.is_bright_at(486, 200)
    });

    desktop.act("key ctrl+q");
    wait_for("the window to close", || viewer.0.try_wait().unwrap().is_some());
    assert!(viewer.0.wait().unwrap().success());
}

#[test]
fn a_killed_window_leaves_its_edits_in_a_scene_file() {
    let (folder, desktop) = (Folder::new(), Desktop::start());
    let viewer = desktop.open(&folder.write("room.ron", SCENE));
    desktop.act("key p mousemove 640 360 mousedown 1 mousemove 600 300 mousemove 560 160 mouseup 1");
    let goal = || {
        let copies = desktop.screen.path("state/ptopp/recovery").read_dir().ok()?;
        copies.flatten().find_map(|copy| Scene::load(copy.path()).ok()?.goal)
    };
    wait_for("the recovery copy", || goal().is_some());
    drop(viewer);
    assert_close(goal().unwrap().y, 8.0, 0.01);
}

#[test]
fn with_no_display_it_names_the_commands_that_need_none() {
    let output = without_display().output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(message.contains("ptopp screenshot") && message.contains("ptopp plan"), "{message}");
}

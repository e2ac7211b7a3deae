//! What the menus, the toolbars and the keyboard offer. The help is made from the same list.

use bevy_egui::egui::{Button, Key, KeyboardShortcut, Modifiers, Response, Ui};

use crate::scene::view::Projection;
use crate::viewer::model::{Action, Dialog, FileTask, Look, Selection, Source, Tool, Workbench};

#[derive(Clone, Copy)]
pub(super) struct Command {
    pub name: &'static str,
    keys: KeyboardShortcut,
    /// `None` while there is nothing for it to do.
    action: fn(&Workbench) -> Option<Action>,
}

const fn command(
    name: &'static str,
    (modifiers, key): (Modifiers, Key),
    action: fn(&Workbench) -> Option<Action>,
) -> Command {
    Command { name, keys: KeyboardShortcut::new(modifiers, key), action }
}

const ALONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

pub(super) fn choose_file(task: FileTask) -> Action {
    Action::Show(Some(Dialog::File(task)))
}

fn frame(bench: &Workbench, projection: Projection) -> Option<Action> {
    Some(Action::Look(Look { projection, camera: None, ..bench.look.clone() }))
}

fn step(bench: &Workbench, direction: isize) -> Option<Action> {
    Some(Action::Seek(bench.timeline.now().saturating_add_signed(direction)))
}

fn with_obstacles(bench: &Workbench, action: Action) -> Option<Action> {
    (!bench.selection.obstacles().is_empty()).then_some(action)
}

pub(super) const FILE: [Command; 6] = [
    command("New", (CTRL, Key::N), |_| Some(Action::Load(Source::Empty))),
    command("Open…", (CTRL, Key::O), |_| Some(choose_file(FileTask::Open))),
    command("Save", (CTRL, Key::S), |_| Some(Action::Save)),
    command("Save as…", (CTRL_SHIFT, Key::S), |_| Some(choose_file(FileTask::SaveAs))),
    command("Save a picture…", (CTRL, Key::P), |_| Some(choose_file(FileTask::Picture))),
    command("Quit", (CTRL, Key::Q), |_| Some(Action::Quit)),
];

pub(super) const EDIT: [Command; 5] = [
    command("Undo", (CTRL, Key::Z), |bench| bench.document.can_undo().then_some(Action::Undo)),
    command("Redo", (CTRL_SHIFT, Key::Z), |bench| bench.document.can_redo().then_some(Action::Redo)),
    command("Duplicate", (CTRL, Key::D), |bench| with_obstacles(bench, Action::DuplicateSelection)),
    command("Delete", (ALONE, Key::Delete), |bench| with_obstacles(bench, Action::DeleteSelection)),
    command("Select nothing", (ALONE, Key::Escape), |_| Some(Action::Select(Selection::Nothing))),
];

pub(super) const TOOLS: [Command; 4] = [
    command("Select", (ALONE, Key::V), |_| Some(Action::UseTool(Tool::Select))),
    command("Box", (ALONE, Key::B), |_| Some(Action::UseTool(Tool::Box))),
    command("Cylinder", (ALONE, Key::C), |_| Some(Action::UseTool(Tool::Cylinder))),
    command("Footprint", (ALONE, Key::D), |_| Some(Action::UseTool(Tool::Footprint))),
];

pub(super) const VIEWS: [Command; 4] = [
    command("Perspective", (ALONE, Key::Num1), |bench| frame(bench, Projection::Perspective)),
    command("Top", (ALONE, Key::Num2), |bench| frame(bench, Projection::Top)),
    command("Side", (ALONE, Key::Num3), |bench| frame(bench, Projection::Side)),
    command("Frame all", (ALONE, Key::F), |bench| frame(bench, bench.look.projection)),
];

pub(super) const WINDOW: [Command; 3] = [
    command("Light or dark", (ALONE, Key::T), |bench| {
        Some(Action::Look(Look { theme: bench.look.theme.other(), ..bench.look.clone() }))
    }),
    command("Show or hide panels", (ALONE, Key::P), |bench| {
        Some(Action::Look(Look { panels: !bench.look.panels, ..bench.look.clone() }))
    }),
    command("Help", (ALONE, Key::F1), |_| Some(Action::Show(Some(Dialog::Help)))),
];

pub(super) const SEARCH: [Command; 6] = [
    command("Restart", (ALONE, Key::R), |_| Some(Action::Restart)),
    command("One sample back", (ALONE, Key::ArrowLeft), |bench| step(bench, -1)),
    command("Play or pause", (ALONE, Key::Space), |_| Some(Action::PlayOrPause)),
    command("One sample on", (ALONE, Key::ArrowRight), |bench| step(bench, 1)),
    command("To the end", (ALONE, Key::End), |bench| Some(Action::Seek(bench.timeline.end()))),
    command("Next run", (ALONE, Key::N), |bench| {
        Some(Action::SelectRun((bench.selected_run + 1) % bench.runs().len()))
    }),
];

pub(super) const GROUPS: [(&str, &[Command]); 6] = [
    ("File", &FILE),
    ("Edit", &EDIT),
    ("Tools", &TOOLS),
    ("View", &VIEWS),
    ("Window", &WINDOW),
    ("Search", &SEARCH),
];

impl Command {
    pub fn keys(&self, ui: &Ui) -> String {
        ui.ctx().format_shortcut(&self.keys)
    }

    pub fn menu_item_ui(&self, ui: &mut Ui, bench: &Workbench, actions: &mut Vec<Action>) {
        let (action, button) = ((self.action)(bench), Button::new(self.name).shortcut_text(self.keys(ui)));
        if ui.add_enabled(action.is_some(), button).clicked() {
            actions.extend(action);
        }
    }

    /// Makes `button` carry the command out, and name its keys after `tip`.
    pub fn bind(&self, button: Response, tip: &str, bench: &Workbench, actions: &mut Vec<Action>) {
        if button.on_hover_ui(|ui| drop(ui.label(format!("{tip} ({})", self.keys(ui))))).clicked() {
            actions.extend((self.action)(bench));
        }
    }
}

pub(super) fn take_shortcuts(ui: &Ui, bench: &Workbench, actions: &mut Vec<Action>) {
    let mut commands: Vec<_> = GROUPS.iter().flat_map(|(_, commands)| *commands).collect();
    // Ctrl+Z would also match Ctrl+Shift+Z.
    commands.sort_by_key(|command| !command.keys.modifiers.shift);
    // A control that has been reached with Tab keeps the plain keys.
    let has_focus = ui.memory(|memory| memory.focused().is_some());
    for Command { keys, action, .. } in commands {
        if keys.modifiers.command || !has_focus {
            let presses = ui.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
            actions.extend((0..presses).filter_map(|_| action(bench)));
        }
    }
}

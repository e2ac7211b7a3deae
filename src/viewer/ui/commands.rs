//! What the menus, the toolbars and the keyboard offer. The help is made from the same list.

use bevy::ecs::system::SystemParam;
use bevy::prelude::{InMut, MessageWriter, Res};
use bevy_egui::egui::{Button, Key, KeyboardShortcut, Modifiers, Response, Ui};

use crate::scene::view::Projection;
use crate::viewer::model::action::{Action, FileTask, Ride, Tool};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::edit::End;
use crate::viewer::model::runs::rows::Routes;
use crate::viewer::model::view::selection::Selection;

#[derive(Clone, Copy)]
pub(super) struct Command {
    pub name: &'static str,
    keys: KeyboardShortcut,
    pub action: Action,
}

const fn command(name: &'static str, (modifiers, key): (Modifiers, Key), action: Action) -> Command {
    Command { name, keys: KeyboardShortcut::new(modifiers, key), action }
}

const ALONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

pub(super) const FILE: [Command; 7] = [
    command("New", (CTRL, Key::N), Action::New),
    command("Open…", (CTRL, Key::O), Action::ChooseFile(FileTask::Open)),
    command("Import options…", (CTRL, Key::I), Action::ChooseImportOptions),
    command("Save", (CTRL, Key::S), Action::Save),
    command("Save as…", (CTRL_SHIFT, Key::S), Action::ChooseFile(FileTask::SaveAs)),
    command("Save a figure…", (CTRL, Key::P), Action::ChooseFile(FileTask::Picture)),
    command("Quit", (CTRL, Key::Q), Action::Quit),
];

pub(super) const EDIT: [Command; 5] = [
    command("Undo", (CTRL, Key::Z), Action::Undo),
    command("Redo", (CTRL_SHIFT, Key::Z), Action::Redo),
    command("Duplicate", (CTRL, Key::D), Action::Duplicate),
    command("Delete", (ALONE, Key::Delete), Action::Delete),
    command("Select nothing", (ALONE, Key::Escape), Action::SelectNothing),
];

pub(super) const TOOLS: [Command; 4] = [
    command("Select", (ALONE, Key::V), Action::UseTool(Tool::Select)),
    command("Box", (ALONE, Key::B), Action::UseTool(Tool::Box)),
    command("Cylinder", (ALONE, Key::C), Action::UseTool(Tool::Cylinder)),
    command("Footprint", (ALONE, Key::D), Action::UseTool(Tool::Footprint)),
];

pub(super) const VIEWS: [Command; 4] = [
    command("Perspective", (ALONE, Key::Num1), Action::LookFrom(Projection::Perspective)),
    command("Top", (ALONE, Key::Num2), Action::LookFrom(Projection::Top)),
    command("Side", (ALONE, Key::Num3), Action::LookFrom(Projection::Side)),
    command("Frame all", (ALONE, Key::F), Action::FrameAll),
];

pub(super) const RIDES: [Command; 2] = [
    command("Follow the robot", (ALONE, Key::Num4), Action::Ride(Ride::Following)),
    command("Look from the robot", (ALONE, Key::Num5), Action::Ride(Ride::OnBoard)),
];

pub(super) const WINDOW: [Command; 3] = [
    command("Light or dark", (ALONE, Key::T), Action::SwitchTheme),
    command("Show or hide panels", (ALONE, Key::P), Action::SwitchPanels),
    command("Help", (ALONE, Key::F1), Action::Help),
];

pub(super) const SEARCH: [Command; 6] = [
    command("Restart", (ALONE, Key::R), Action::Restart),
    command("One sample back", (ALONE, Key::ArrowLeft), Action::StepBy(-1)),
    command("Play or pause", (ALONE, Key::Space), Action::PlayOrPause),
    command("One sample on", (ALONE, Key::ArrowRight), Action::StepBy(1)),
    command("To the end", (ALONE, Key::End), Action::ToTheEnd),
    command("Next run", (ALONE, Key::N), Action::FocusNext),
];

pub(super) const GROUPS: [(&str, &[Command]); 7] = [
    ("File", &FILE),
    ("Edit", &EDIT),
    ("Tools", &TOOLS),
    ("View", &VIEWS),
    ("Window", &WINDOW),
    ("Search or trajectory", &SEARCH),
    ("Robot", &RIDES),
];

impl Command {
    pub fn keys(&self, ui: &Ui) -> String {
        ui.ctx().format_shortcut(&self.keys)
    }
}

/// Offers commands, and carries them out.
#[derive(SystemParam)]
pub(super) struct Controls<'w, 's> {
    pub actions: MessageWriter<'w, Action>,
    document: Res<'w, Document>,
    selection: Res<'w, Selection>,
    routes: Routes<'w, 's>,
}

impl Controls<'_, '_> {
    /// Whether there is anything for it to do.
    pub fn can(&self, action: Action) -> bool {
        match action {
            Action::Undo => self.document.can_undo(),
            Action::Redo => self.document.can_redo(),
            Action::Delete if matches!(*self.selection, Selection::End(End::Stop(_))) => true,
            Action::Duplicate | Action::Delete => !self.selection.obstacles().is_empty(),
            Action::ChooseImportOptions => self.document.origin.map().is_some(),
            Action::ChooseFile(FileTask::Mission) => {
                self.document.scene().geo_origin.is_some()
                    && self.routes.current().is_some_and(|route| route.path.is_some())
            }
            Action::Ride(_) => self.routes.current().is_some_and(|route| route.trajectory.is_some()),
            Action::ChooseFile(FileTask::Polynomials) => {
                self.document.scene().is_flown() && self.can(Action::Ride(Ride::Apart))
            }
            _ => true,
        }
    }

    pub fn menu_ui(&mut self, ui: &mut Ui, commands: &[Command]) {
        for command in commands {
            if ui
                .add_enabled(
                    self.can(command.action),
                    Button::new(command.name).shortcut_text(command.keys(ui)),
                )
                .clicked()
            {
                self.actions.write(command.action);
            }
        }
    }

    /// Makes `button` carry the command out, and name its keys after `tip`.
    pub fn bind(&mut self, command: Command, button: Response, tip: &str) {
        if button.on_hover_ui(|ui| drop(ui.label(format!("{tip} ({})", command.keys(ui))))).clicked() {
            self.actions.write(command.action);
        }
    }
}

pub(super) fn take_shortcuts(InMut(ui): InMut<Ui>, mut controls: Controls) {
    let mut commands: Vec<_> = GROUPS.iter().flat_map(|(_, commands)| *commands).collect();
    // Ctrl+Z would also match Ctrl+Shift+Z.
    commands.sort_by_key(|command| !command.keys.modifiers.shift);
    // A control that has been reached with Tab keeps the plain keys.
    let has_focus = ui.memory(|memory| memory.focused().is_some());
    for &Command { keys, action, .. } in commands {
        if keys.modifiers.command || !has_focus {
            let presses = ui.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
            let presses = if controls.can(action) { presses } else { 0 };
            controls.actions.write_batch(std::iter::repeat_n(action, presses));
        }
    }
}

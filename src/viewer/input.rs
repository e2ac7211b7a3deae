//! Keys and buttons for the panels, in the order in which they happened.
//!
//! bevy_egui gives every event of a frame the modifiers that hold at its end, and egui sees only where the pointer
//! ended up. In a slow frame, Ctrl+Z would be Z and a quick drag would be nothing.

use std::collections::VecDeque;

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::prelude::*;
use bevy::window::{RequestRedraw, WindowEvent};
use bevy_egui::egui::{self, Event, PointerButton, Pos2, pos2};
use bevy_egui::helpers::{bevy_to_egui_key, bevy_to_egui_physical_key};
use bevy_egui::input::ModifierKeysState;
use bevy_egui::{EguiClipboard, EguiContext, EguiGlobalSettings, EguiInput};

use super::model::frame::Step;

pub(super) fn plugin(app: &mut App) {
    let systems =
        &mut app.world_mut().resource_mut::<EguiGlobalSettings>().into_inner().input_system_settings;
    systems.run_write_keyboard_input_messages_system = false;
    systems.run_write_window_pointer_moved_messages = false;
    systems.run_write_pointer_button_messages = false;
    app.add_systems(Update, feed.in_set(Step::Listen));
}

#[derive(Default)]
struct Backlog {
    events: VecDeque<Event>,
    held: ModifierKeysState,
    pointer: Pos2,
    /// Whether the last frame had a shortcut, whose dialog needs a frame to open before it can be typed in.
    is_resting: bool,
}

fn feed(
    mut happened: MessageReader<WindowEvent>,
    context: Single<(&mut EguiContext, &mut EguiInput)>,
    mut clipboard: ResMut<EguiClipboard>,
    mut backlog: Local<Backlog>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    let (mut context, mut input) = context.into_inner();
    let context = context.get_mut();
    for event in happened.read() {
        match event {
            WindowEvent::KeyboardInput(key) => backlog.key(key, &mut clipboard),
            WindowEvent::CursorMoved(moved) => {
                let at = pos2(moved.position.x, moved.position.y) / context.zoom_factor();
                backlog.pointer = at;
                backlog.events.push_back(Event::PointerMoved(at));
            }
            WindowEvent::MouseButtonInput(click) => backlog.button(click.button, click.state.is_pressed()),
            WindowEvent::KeyboardFocusLost(_) => {
                backlog.held = default();
                backlog.events.push_back(Event::ModifiersChanged(default()));
            }
            _ => {}
        }
    }
    let others = input.events.drain(..).filter(|event| !matches!(event, Event::ModifiersChanged(_)));
    backlog.events.extend(others);
    let count =
        if backlog.is_resting { 0 } else { batch_length(&backlog.events, context.text_edit_focused()) };
    input.events.extend(backlog.events.drain(..count));
    let is_shortcut =
        |event: &Event| matches!(event, Event::Key { pressed: true, modifiers, .. } if modifiers.command);
    backlog.is_resting = input.events.iter().any(is_shortcut);
    if backlog.is_resting || !backlog.events.is_empty() {
        redraw.write(RequestRedraw);
    }
}

impl Backlog {
    fn key(&mut self, input: &KeyboardInput, clipboard: &mut EguiClipboard) {
        let (pressed, held) = (input.state.is_pressed(), &mut self.held);
        let modifier = match input.logical_key {
            Key::Shift => Some(&mut held.shift),
            Key::Control => Some(&mut held.ctrl),
            Key::Alt => Some(&mut held.alt),
            Key::Super | Key::Meta => Some(&mut held.win),
            _ => None,
        };
        if let Some(modifier) = modifier {
            *modifier = pressed;
            return self.events.push_back(Event::ModifiersChanged(held.to_egui_modifiers()));
        }
        let (modifiers, physical_key) =
            (held.to_egui_modifiers(), bevy_to_egui_physical_key(&input.key_code));
        let key = bevy_to_egui_key(&input.logical_key).or(physical_key);
        self.events.extend(key.map(|key| Event::Key {
            key,
            physical_key,
            pressed,
            repeat: false,
            modifiers,
        }));
        let text = input
            .text
            .as_deref()
            .filter(|text| held.text_input_is_allowed() && !text.contains(char::is_control));
        self.events.extend(match key {
            _ if !pressed => None,
            Some(egui::Key::C) if modifiers.command => Some(Event::Copy),
            Some(egui::Key::X) if modifiers.command => Some(Event::Cut),
            Some(egui::Key::V) if modifiers.command => clipboard.get_text().map(Event::Paste),
            _ => text.map(|text| Event::Text(text.into())),
        });
    }

    fn button(&mut self, button: MouseButton, pressed: bool) {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            _ => return,
        };
        let (pos, modifiers) = (self.pointer, self.held.to_egui_modifiers());
        self.events.push_back(Event::PointerButton { pos, button, pressed, modifiers });
    }
}

/// How many events one frame can take without losing the meaning of any: a button alone, or one command.
fn batch_length(events: &VecDeque<Event>, is_typing: bool) -> usize {
    let (mut command, mut is_busy) = (None, false);
    for (index, event) in events.iter().enumerate() {
        match event {
            Event::PointerButton { .. } => return if is_busy { index } else { index + 1 },
            Event::Key { key, pressed: true, modifiers, .. } => {
                let leaves_field = matches!(key, egui::Key::Enter | egui::Key::Escape | egui::Key::Tab);
                let this = (!is_typing || leaves_field || modifiers.command).then_some((key, modifiers));
                // A key that repeats is taken together, or it would go on long after it is let go.
                if is_busy && this != command {
                    return index;
                }
                (command, is_busy) = (this, true);
            }
            Event::PointerMoved(_) => is_busy = true,
            _ => {}
        }
    }
    events.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn batches(events: Vec<Event>, is_typing: bool) -> Vec<usize> {
        let mut events = VecDeque::from(events);
        let next = || (!events.is_empty()).then(|| events.drain(..batch_length(&events, is_typing)).count());
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn a_quick_drag_and_quick_commands_are_spread_over_frames_but_typing_is_not() {
        let (pos, modifiers) = (Pos2::ZERO, default());
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers };
        let moved = || Event::PointerMoved(pos);
        assert_eq!(
            batches(vec![moved(), button(true), moved(), moved(), button(false)], false),
            [1, 1, 2, 1]
        );
        let press = |key| Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers };
        let keys = [egui::Key::A, egui::Key::A, egui::Key::B, egui::Key::Enter].map(press);
        assert_eq!(batches(keys.to_vec(), false), [2, 1, 1]);
        assert_eq!(batches(keys.to_vec(), true), [3, 1]);
    }
}

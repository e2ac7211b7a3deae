//! Replacing the scene and quitting, neither of which may lose an edit without a question.

use bevy::prelude::*;

use super::choosing::{FileConfirmed, FileSystems};
use super::dialog::{Answer, Dialog, Leave, Quitting};
use super::loading;
use super::loading::{Load, Loading};
use crate::viewer::model::action::{Action, FileTask};
use crate::viewer::model::document::Document;
use crate::viewer::model::document::origin::Stamps;
use crate::viewer::model::document::source::Source;
use crate::viewer::model::frame::{PointerHeld, Step};

pub(super) fn plugin(app: &mut App) {
    app.add_message::<Leave>().add_message::<Answer>().init_resource::<Agreed>().add_systems(
        Update,
        (
            answer.before(FileSystems),
            (watch_file, ask, leave).chain().after(FileSystems).before(loading::begin),
        )
            .in_set(Step::Files),
    );
}

/// Leaving that the user has agreed to, and on which terms.
#[derive(Resource, Default)]
struct Agreed(Option<(Leave, Answer)>);

fn answer(
    mut answers: MessageReader<Answer>,
    mut dialog: ResMut<Dialog>,
    mut agreed: ResMut<Agreed>,
    mut actions: MessageWriter<Action>,
) {
    for &answer in answers.read() {
        if let Dialog::Unsaved(leave) = std::mem::take(&mut *dialog) {
            agreed.0 = Some((leave, answer));
            actions.write_batch((answer == Answer::Save).then_some(Action::Save));
        }
    }
}

/// Reloads the open file if it has changed on disk.
fn watch_file(
    mut document: ResMut<Document>,
    (dialog, held, loading): (Res<Dialog>, Res<PointerHeld>, Query<(), With<Loading>>),
    mut wishes: MessageWriter<Leave>,
) {
    let is_free = *dialog == Dialog::None && loading.is_empty() && !held.0;
    if let Some(file) =
        document.origin.file.clone().filter(|_| is_free && document.origin.sources.are_stale())
    {
        document.origin.sources = Stamps::of(document.origin.sources.paths());
        wishes.write(Leave::Load(Source::Reload(file)));
    }
}

fn ask(
    mut wishes: MessageReader<Leave>,
    (mut actions, mut files): (MessageReader<Action>, MessageReader<FileConfirmed>),
    document: Res<Document>,
    mut dialog: ResMut<Dialog>,
    mut agreed: ResMut<Agreed>,
) {
    let from_menu = actions.read().filter_map(|action| match action {
        Action::New => Some(Leave::Load(Source::Empty)),
        Action::Quit => Some(Leave::Quit),
        _ => None,
    });
    let opened = files.read().filter(|file| file.0 == FileTask::Open);
    let opened = opened.map(|file| Leave::Load(Source::File(file.1.clone(), None)));
    if let Some(wish) = wishes.read().cloned().chain(opened).chain(from_menu).last() {
        (*dialog, agreed.0) = match document.is_modified() {
            true => (Dialog::Unsaved(wish), None),
            false => (Dialog::None, Some((wish, Answer::Discard))),
        };
    }
}

fn leave(
    mut agreed: ResMut<Agreed>,
    (document, dialog): (Res<Document>, Res<Dialog>),
    mut loads: MessageWriter<Load>,
    mut commands: Commands,
) {
    // Saving may be asking for a name. If it has failed or been cancelled, the scene stays.
    match agreed.0.take_if(|_| *dialog == Dialog::None) {
        Some((_, Answer::Save)) if document.is_modified() => {}
        Some((Leave::Load(source), _)) => _ = loads.write(Load(source)),
        Some((Leave::Quit, _)) => commands.insert_resource(Quitting),
        None => {}
    }
}

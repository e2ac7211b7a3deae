//! Flags that override some of a scene's settings. The settings' own fields declare them.

use std::marker::PhantomData;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use crate::error::Result;
use crate::scene::{RouteSettings, Settings};

/// Those flags for the fields of `T` that the user gave.
pub(super) struct Given<T>(ArgMatches, PhantomData<T>);

pub(super) fn flags_of<T: Args>() -> Vec<Arg> {
    T::augment_args_for_update(Command::new("")).get_arguments().cloned().collect()
}

impl<T: Args> Args for Given<T> {
    /// Two kinds of settings on one command share a flag that both have, such as `--radius`.
    fn augment_args(command: Command) -> Command {
        flags_of::<T>().into_iter().fold(command, |command, flag| {
            let is_shared = command.get_arguments().any(|own| own.get_id() == flag.get_id());
            let is_number = flag.get_action().takes_values();
            if is_shared { command } else { command.arg(flag.allow_negative_numbers(is_number)) }
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T> FromArgMatches for Given<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = matches.clone();
        // A switch that was left out would otherwise turn off the scene's own setting.
        for id in
            matches.ids().filter(|id| matches.value_source(id.as_str()) == Some(ValueSource::DefaultValue))
        {
            given.try_clear_id(id.as_str()).ok();
        }
        Ok(Self(given, PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl<T: Args> Given<T> {
    /// The names of the fields that were given.
    pub fn fields(&self) -> Vec<String> {
        let ids = flags_of::<T>().into_iter().map(|flag| flag.get_id().to_string());
        ids.filter(|id| self.0.try_contains_id(id).unwrap_or(false)).collect()
    }

    pub fn over(&self, mut settings: T) -> T {
        settings.update_from_arg_matches(&self.0).expect("the flags were parsed as this type's");
        settings
    }
}

impl Given<RouteSettings> {
    /// The scene's own settings, as the flags change them.
    pub fn applied_to(&self, saved: Option<RouteSettings>) -> Result<RouteSettings> {
        let settings = self.over(saved.unwrap_or_default());
        settings.validate_named(|field| format!("--{}", field.replace('_', "-"))).map(|()| settings)
    }
}

impl Given<Settings> {
    /// One of the scene's runs, as the flags change it.
    pub fn applied_to(&self, saved: Option<&Settings>) -> Result<Settings> {
        let mut settings = self.over(saved.cloned().unwrap_or_default());
        // A name would misdescribe a run that has become another.
        if self.fields().iter().any(|field| ["planner", "objective", "k", "paper"].contains(&field.as_str()))
        {
            settings.name = None;
        }
        settings.validate().map(|()| settings)
    }

    /// The clearance that a map must leave round the ends.
    pub fn clearance(&self) -> f64 {
        self.over(Settings::default()).clearance()
    }
}

//! Keeps a group of options as they were typed, so that results can say with which ones they were made.

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

pub struct Given<A> {
    pub args: A,
    /// Each like `--hold` or `--set ceiling=120`.
    pub options: Vec<String>,
}

impl<A: Args> FromArgMatches for Given<A> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Vec::new();
        for option in A::augment_args(Command::new("")).get_arguments() {
            let id = option.get_id().as_str();
            if matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let name = option.get_long().unwrap_or(id);
            options.extend(matches.get_raw(id).into_iter().flatten().map(|value| {
                match option.get_action().takes_values() {
                    true => format!("--{name} {}", value.display()),
                    false => format!("--{name}"),
                }
            }));
        }
        Ok(Self { args: A::from_arg_matches(matches)?, options })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl<A: Args> Args for Given<A> {
    fn augment_args(command: Command) -> Command {
        A::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        A::augment_args_for_update(command)
    }
}

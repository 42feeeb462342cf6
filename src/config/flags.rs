//! The flags that override the file, made from the keys' declarations.

use std::marker::PhantomData;
use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::declare::{Argument, BETWEEN_USES, Flag, Group, Key, Shape};
use super::keys::KEYS;

/// A flag as it was given. Its key and its text are checked when the config is loaded.
#[derive(Clone)]
pub struct Given {
    pub flag: String,
    pub key: String,
    pub text: String,
}

#[derive(Args, Clone, Default)]
pub struct ProblemFlags {
    /// The TOML config; flags override it, also after a reload
    #[arg(short, long, value_name = "FILE")]
    pub(super) config: Option<PathBuf>,
    #[command(flatten)]
    declared: Declared<OfProblem>,
    /// Any config key, such as ratio.window=50; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<Given>,
}

pub type FeedFlags = Declared<OfFeed>;
pub type DaemonFlags = Declared<OfDaemon>;

/// All that were given, in the order in which they apply: a key's own flag wins over `--set`.
pub fn in_order(problem: ProblemFlags, feed: FeedFlags, daemon: DaemonFlags) -> Vec<Given> {
    [problem.set, problem.declared.given, feed.given, daemon.given].concat()
}

fn key_and_value(text: &str) -> Result<Given, &'static str> {
    let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE")?;
    Ok(Given { flag: "--set".into(), key: key.trim().into(), text: value.into() })
}

/// A [`Group`] as a type, since clap asks a type for its flags.
pub trait FlagGroup {
    const GROUP: Group;
    const HEADING: Option<&str>;
}

#[derive(Clone, Default)]
pub struct OfProblem;

impl FlagGroup for OfProblem {
    const GROUP: Group = Group::Problem;
    const HEADING: Option<&str> = None;
}

#[derive(Clone, Default)]
pub struct OfFeed;

impl FlagGroup for OfFeed {
    const GROUP: Group = Group::Feed;
    const HEADING: Option<&str> = Some("Feed");
}

#[derive(Clone, Default)]
pub struct OfDaemon;

impl FlagGroup for OfDaemon {
    const GROUP: Group = Group::Daemon;
    const HEADING: Option<&str> = Some("Daemon");
}

/// The flags that the keys declare for one group.
#[derive(Clone, Default)]
pub struct Declared<G> {
    given: Vec<Given>,
    group: PhantomData<G>,
}

fn flags_of(group: Group) -> impl Iterator<Item = (&'static Key, Flag)> {
    KEYS.iter().filter_map(move |key| Some((key, key.flag.filter(|flag| flag.group == group)?)))
}

fn argument(key: &Key, flag: Flag) -> Arg {
    let (arg, help) = (Arg::new(key.name).long(flag.long), key.help.trim());
    match flag.argument {
        Argument::Implied(value) => {
            arg.action(ArgAction::Set).num_args(0).default_missing_value(value).help(help)
        }
        Argument::Named(value_name) => arg
            .value_name(value_name)
            .action(if matches!(key.shape, Shape::Table | Shape::Repeated) {
                ArgAction::Append
            } else {
                ArgAction::Set
            })
            // The key's own message says more about `--bins -1` than clap's would.
            .allow_negative_numbers(true)
            .help(key.default.map_or(help.into(), |default| format!("{help} [default: {default}]"))),
    }
}

impl<G: FlagGroup> Args for Declared<G> {
    fn augment_args(command: Command) -> Command {
        command.args(flags_of(G::GROUP).map(|(key, flag)| argument(key, flag).help_heading(G::HEADING)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<G: FlagGroup> FromArgMatches for Declared<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for (key, flag) in flags_of(G::GROUP) {
            let mut texts =
                Vec::from_iter(matches.get_many::<String>(key.name).into_iter().flatten().cloned());
            if key.shape == Shape::Repeated && !texts.is_empty() {
                texts = vec![texts.join(BETWEEN_USES)];
            }
            let of_text = |text| Given { flag: format!("--{}", flag.long), key: key.name.into(), text };
            given.extend(texts.into_iter().map(of_text));
        }
        Ok(Self { given, group: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(Self::from_arg_matches(matches)?.given);
        Ok(())
    }
}

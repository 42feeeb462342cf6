//! The core and its consumers. What the event loop asks for becomes a command, and every event
//! that follows goes to [`Consumers::hear`].

use std::time::Instant;

use anyhow::{Context, Result};
use stowd_core::{Command, Core, Destination, Event, Piece, Settings, Shift};
use stowd_feed::{Parcel, Reject};
use stowd_model::BinId;

use super::consumers::Consumers;
use super::inbox::Mailer;
use crate::config::Config;
use crate::host::{LiveChild, Plugin};
use crate::manifest::Manifest;
use crate::print::text;
use crate::ratio::LogFile;
use crate::status::{DeviceStatus, Snapshot, Status};
use crate::store::{Database, Store};
use crate::wire::{self, OpenBinLine};

/// What became of a parcel that was offered to the dock.
pub enum Offered {
    /// Its reply has this `seq`.
    Answered(u64),
    /// For this reason.
    Rejected(String),
    /// It is admitted, but the heuristic's child has not answered yet. Offer it again, before
    /// anything else, once [`LiveChild::wait`] says so.
    Held,
}

/// What a person at the dock may ask for.
#[derive(Clone)]
pub enum OperatorCommand {
    Close(BinId),
    Remove(u64),
    NoFit(u64),
    Move(u64, Destination),
    NewShift,
}

pub struct Dock {
    config: Config,
    core: Core<Plugin>,
    pub consumers: Consumers,
    /// How many feeds are connected, for the status.
    pub connections: usize,
    pub devices: Vec<DeviceStatus>,
    keeps_items: bool,
    /// Whether the parcel offered last was held.
    is_holding: bool,
    /// The moment from which the core's time is counted.
    epoch: Instant,
}

impl Dock {
    /// Starts where the state file left off, if there is one.
    /// A control socket from systemd is not in the config, so `has_control` says whether there is one.
    pub fn open(
        config: Config,
        plugin: Plugin,
        has_control: bool,
        log: LogFile,
        mailer: Mailer,
    ) -> Result<Self> {
        let keeps_items = has_control || config.keeps_items();
        let database = match &config.state.path {
            Some(path) => Some(Database::claim(path)?),
            None => config.input.dedupe.then(Database::temporary).transpose()?,
        };
        let stored =
            database.as_ref().map_or(Ok(None), |database| database.shift(None)).context("it is damaged")?;
        let shift =
            stored.as_ref().map_or_else(|| Shift::first(config.problem().clone()), |it| it.shift.clone());
        let resumed = database.as_ref().zip(stored.as_ref());
        // The shadows must be able to follow the removals of a stored shift.
        let has_removals = resumed.map_or(Ok(false), |(database, stored)| database.has_removals(stored));
        let settings = Settings {
            keeps_items: has_removals.context("it is damaged")? || keeps_items,
            ..config.for_core(plugin.clone())
        };
        let mut consumers = Consumers::new(
            &config,
            &settings,
            &shift,
            stored.as_ref().map(|it| it.started),
            keeps_items,
            log,
            mailer,
        )?;
        let core = match resumed {
            Some((database, stored)) => {
                // A shift on another problem ends at once, and the shadows may not support it.
                if shift.problem.has_same_bins(config.problem()) {
                    consumers.shadows.run(&config.shadows);
                }
                let core = database
                    .replay(stored, &settings, |past, time| consumers.recall(past, time))
                    .context("it is damaged")?;
                consumers.shadows.resumed();
                let totals = core.engine().totals();
                log::info!(
                    "resumed shift {}: {}, {}",
                    shift.number,
                    text::counted(totals.items, "item"),
                    text::counted(totals.open(), "open bin")
                );
                core
            }
            None => Core::resume(shift.clone(), &settings),
        };
        if let Some(database) = database {
            let (durability, dedupe) = (config.state.durability, config.input.dedupe);
            consumers.record_in(Store::new(database, durability, dedupe, &shift, consumers.started())?)?;
        }
        let mut dock = Self {
            config: config.clone(),
            core,
            consumers,
            keeps_items,
            connections: 0,
            devices: Vec::new(),
            is_holding: false,
            epoch: Instant::now(),
        };
        dock.begin_turn();
        dock.adopt(config, plugin);
        dock.consumers.commit()?;
        dock.consumers.watchers.flush();
        Ok(dock)
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Reads the clocks, and closes the bins that have been idle for too long.
    pub fn begin_turn(&mut self) -> Instant {
        let now = self.consumers.begin_turn();
        if let Some(Err(failure)) = self.child().map(|child| child.begin_turn(now)) {
            self.apply(Command::Fail(failure));
        }
        let since_epoch = now.saturating_duration_since(self.epoch);
        self.apply(Command::Tick(since_epoch));
        self.consumers.shadows.tick(since_epoch);
        now
    }

    /// Reads the clocks after a wait for the child. No bin closes, as its answer counts on them.
    pub fn resume_turn(&mut self) {
        let now = self.consumers.begin_turn();
        self.child().inspect(|child| child.resume_turn(now));
    }

    /// The child process that decides, if the heuristic runs in one.
    pub fn child(&self) -> Option<&LiveChild> {
        self.core.engine().heuristic().live_child()
    }

    /// Does what can wait until the replies are out.
    pub fn end_turn(&mut self) {
        self.consumers.end_turn(|| self.core.progress());
    }

    /// When a turn is next needed, if nothing arrives.
    pub fn deadline(&self) -> Option<Instant> {
        let of_core = self.core.deadline().and_then(|due| self.epoch.checked_add(due));
        self.consumers.deadline(of_core.into_iter().chain(self.child().and_then(LiveChild::deadline)).min())
    }

    /// Answers an item, unless it is held. For a row's later pieces, `after_seq` is the `seq` of the
    /// piece before.
    pub fn place(
        &mut self,
        parcel: &Parcel<'_>,
        piece: Option<Piece>,
        after_seq: Option<u64>,
        replies: &mut Vec<u8>,
    ) -> Offered {
        let id = parcel.id.filter(|_| self.config.input.dedupe);
        let earlier = id.and_then(|id| self.consumers.earlier_decision(id, after_seq));
        if !self.is_holding {
            self.consumers.begin_decision();
        }
        self.is_holding = self.child().is_some() && earlier.is_none() && !self.core.consult(parcel);
        let mut offered = Offered::Held;
        if !self.is_holding {
            self.apply_and(
                Command::Place { parcel, piece, earlier: earlier.as_ref() },
                |consumers, event| {
                    consumers.write_reply(event, replies);
                    match event {
                        Event::Placed(placed) => offered = Offered::Answered(placed.decision.seq),
                        Event::Duplicate(decision) => offered = Offered::Answered(decision.seq),
                        Event::Rejected(reject) => offered = Offered::Rejected(reject.reason.into()),
                        _ => {}
                    }
                },
            );
        }
        offered
    }

    /// Answers a line that its feed could not read.
    pub fn reject(&mut self, reject: &Reject<'_>, replies: &mut Vec<u8>) {
        self.apply_and(Command::Reject(reject), |consumers, event| consumers.write_reply(event, replies));
    }

    /// Gives the command's own event or reply as JSON, or why there is none.
    pub fn obey(&mut self, command: &OperatorCommand) -> Result<String, String> {
        let command = match *command {
            OperatorCommand::Close(bin) => Command::Close(bin),
            OperatorCommand::Remove(seq) => Command::Remove(seq),
            OperatorCommand::NoFit(seq) => Command::NoFit(seq),
            OperatorCommand::Move(seq, ref to) => Command::Move(seq, to),
            OperatorCommand::NewShift => Command::NewShift,
        };
        let mut answer = Ok(Vec::new());
        self.apply_and(command, |consumers, event| match (event, &mut answer) {
            (Event::Declined(why), _) => answer = Err(text::printable(why)),
            (Event::Removed(removed), _) if removed.is_replaced => {}
            (Event::Placed(_), Ok(line)) => wire::write_reply(event, line),
            (Event::Closed { .. } | Event::Removed(_) | Event::ShiftBegan(_), Ok(line))
                if line.is_empty() =>
            {
                wire::write_watched(event, consumers.time(), line)
            }
            _ => {}
        });
        answer.map(|line| String::from_utf8_lossy(&line).into())
    }

    /// Whether the item or bin that the command is about has ever been.
    pub fn knows_subject_of(&self, command: &OperatorCommand) -> bool {
        let next = self.core.engine().next_numbers();
        match *command {
            OperatorCommand::Close(bin) => (1..next.bin).contains(&bin.get()),
            OperatorCommand::Remove(seq) | OperatorCommand::NoFit(seq) | OperatorCommand::Move(seq, _) => {
                (1..next.seq).contains(&seq)
            }
            OperatorCommand::NewShift => true,
        }
    }

    /// Gives the `reload` event as JSON, or why the config was refused.
    pub fn reload(&mut self, prepared: Result<(Config, Plugin)>) -> Result<String, String> {
        let error = match prepared {
            Ok((config, plugin)) => {
                log::info!("reloaded: {plugin:?} will {}", text::problem(config.problem()));
                self.adopt(config, plugin);
                None
            }
            Err(error) => {
                log::error!("reload refused, the old config stays in force: {error:#}");
                Some(format!("{error:#}"))
            }
        };
        let line = self.consumers.reloaded(self.core.heuristic_name(), error.as_deref());
        error.map_or(Ok(line), Err)
    }

    /// Makes sure that the last ratio line covers every item.
    pub fn finish_ratio(&mut self) {
        self.consumers.finish_ratio(&self.core.progress());
    }

    pub fn status(&self) -> Status {
        let status = Status::of(&self.core, self.consumers.started(), self.consumers.latest_ratio().cloned());
        let (origin, shadows) = (self.core.engine().heuristic().origin(), self.consumers.shadows.status());
        Status { connections: self.connections, devices: self.devices.clone(), shadows, origin, ..status }
    }

    pub fn snapshot(&self) -> Option<Snapshot> {
        let (board, time) = (self.consumers.board()?, self.consumers.time());
        let mut snapshot = board.snapshot(self.status(), self.core.engine(), time);
        snapshot.wal_bytes = self.consumers.wal_bytes();
        Some(snapshot)
    }

    pub fn open_bins(&self) -> Vec<OpenBinLine> {
        OpenBinLine::all(self.core.engine())
    }

    /// The manifest of a bin that is open or has closed lately.
    pub fn manifest(&self, bin: BinId) -> Option<Manifest> {
        let manifests = self.consumers.manifests.as_ref()?;
        match self.core.engine().view_of(bin) {
            Some(view) => Some(manifests.of_open_bin(&view, self.consumers.time())),
            None => manifests.of_closed_bin(bin),
        }
    }

    /// One line for systemd's status.
    pub fn headline(&self) -> String {
        let Shift { number, problem, .. } = self.core.shift();
        format!("shift {number}, {}: {}", self.core.heuristic_name(), text::problem(problem))
    }

    pub fn summary(&self) -> String {
        super::summary::write(&self.core, &self.consumers)
    }

    /// Puts a config in force, with its plugin checked. The core goes first, so that a shift which
    /// ends here gets its last ratio lines with the heuristic that made it.
    fn adopt(&mut self, config: Config, plugin: Plugin) {
        let settings = Settings { keeps_items: self.keeps_items, ..config.for_core(plugin) };
        let heuristic = settings.heuristic.for_real_bins(self.core.engine().heuristic());
        self.apply(Command::Configure(&Settings { heuristic, ..settings.clone() }));
        self.consumers.configure(&config, &settings, &self.core);
        self.config = config;
    }

    fn apply(&mut self, command: Command<'_, Plugin>) {
        self.apply_and(command, |_, _| {});
    }

    /// Applies a command. Each event goes to the consumers, and then to the caller.
    fn apply_and(&mut self, command: Command<'_, Plugin>, mut see: impl FnMut(&Consumers, &Event<'_>)) {
        self.core.apply(command, &mut |event| {
            self.consumers.hear(&event);
            see(&self.consumers, &event);
        });
    }
}

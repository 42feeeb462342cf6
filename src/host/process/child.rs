//! One child process, and what counts as its failure.

use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use humantime::format_duration;
use serde::Deserialize;

use super::Launch;
use super::channel::{Broken, Channel, LONGEST_ANSWER};
use super::child_log::ChildLog;
use super::keeper::Keeper;
use super::protocol::{Answer, Greeting, Message, VERSION};
use crate::host::description::Description;
use crate::text;

/// How long a child may take to start, unless the timeout is longer. Imports can be slow.
const TO_START: Duration = Duration::from_secs(10);
/// How long to wait for the exit status of a child that has closed a pipe, while an item waits too.
const TO_LEARN_ENDING: Duration = Duration::from_millis(50);
/// How much of a bad answer a message shows.
const QUOTED: usize = 100;
const LONGEST_NAME: usize = 100;

/// How to start a child, and how long it may take.
#[derive(Clone)]
pub struct Recipe {
    pub launch: Arc<Launch>,
    pub log: ChildLog,
    pub timeout: Duration,
}

/// Why a child is of no more use.
pub struct Breakdown {
    pub why: String,
    /// Whether it failed by letting time pass, which costs the dock far more than a crash.
    pub is_hang: bool,
}

impl From<String> for Breakdown {
    fn from(why: String) -> Self {
        Self { why, is_hang: false }
    }
}

pub struct Child {
    /// Dropped before the keeper, so that the child sees its input end.
    channel: Channel,
    keeper: Keeper,
    timeout: Duration,
    /// What it must say of itself, until it has.
    expected: Option<Arc<Description>>,
    /// Whether the open question is `decide`.
    is_deciding: bool,
    pub born: Instant,
    /// How many items it has answered for.
    pub decisions: u64,
}

impl Child {
    /// Starts a program's first child, and waits for it to describe the heuristic.
    pub fn first(recipe: &Recipe) -> Result<(Self, Description), String> {
        let mut child = Self::start(recipe)?;
        let allowed = child.allowance();
        let greeting = match child.channel.answer(child.born + allowed, None) {
            Ok(Some(line)) => read_greeting(line),
            Ok(None) => Err(format!("did not answer hello within {}", format_duration(allowed))),
            Err(broken) => Err(child.explain(broken, child.born + allowed)),
        };
        match greeting {
            Ok(description) => Ok((child, description)),
            Err(why) => {
                child.keeper.kill();
                // That also waits for the last of its standard error.
                child.keeper.ending(Instant::now() + Duration::from_secs(1));
                Err(why + &recipe.log.held())
            }
        }
    }

    /// Starts a later child, whose description is checked on the way to its first answer.
    pub fn next(recipe: &Recipe, expected: Arc<Description>) -> Result<Self, String> {
        Ok(Self { expected: Some(expected), ..Self::start(recipe)? })
    }

    fn start(Recipe { launch, log, timeout }: &Recipe) -> Result<Self, String> {
        let connect = || {
            let ((stdin, input), (output, stdout)) = (std::io::pipe()?, std::io::pipe()?);
            Ok((Channel::new(input, output)?, Keeper::start(launch.clone(), log.clone(), stdin, stdout)?))
        };
        let (mut channel, keeper) =
            connect().map_err(|error: std::io::Error| format!("could not be started: {error}"))?;
        channel.push(Message::Hello { protocol: VERSION });
        let (timeout, born) = (*timeout, Instant::now());
        Ok(Self { channel, keeper, timeout, expected: None, is_deciding: false, born, decisions: 0 })
    }

    pub fn tell(&mut self, message: Message) {
        self.channel.push(message);
    }

    /// Gets a question under way, and gives the moment from which the child's time counts.
    pub fn ask(&mut self, question: Message) -> Instant {
        self.is_deciding = matches!(question, Message::Decide { .. });
        self.channel.push(question);
        // A broken pipe shows again in `answer`.
        let _ = self.channel.send();
        self.channel.progressed
    }

    /// How many messages it has yet to be sent.
    pub fn backlog(&self) -> usize {
        self.channel.queued()
    }

    /// The answer to the open question, unless `until` comes first or `bell` is readable. It may also
    /// return early with none.
    pub fn answer(
        &mut self,
        until: Option<Instant>,
        bell: Option<BorrowedFd<'_>>,
    ) -> Result<Option<Answer>, Breakdown> {
        let (allowed, due) = (self.allowance(), self.due());
        let line = match self.channel.answer(until.map_or(due, |until| until.min(due)), bell) {
            Ok(Some(line)) => line,
            Ok(None) => {
                if Instant::now() < self.due() {
                    return Ok(None);
                }
                let why = format!("gave no answer within {}", format_duration(allowed));
                return Err(Breakdown { why, is_hang: true });
            }
            Err(broken) => {
                return Err(self.explain(broken, due.min(Instant::now() + TO_LEARN_ENDING)).into());
            }
        };
        if let Some(expected) = self.expected.take() {
            if read_greeting(line)? != *expected {
                return Err("describes itself differently since it was loaded; reload it".to_owned().into());
            }
            self.channel.progressed = Instant::now();
            return Ok(None);
        }
        let answer: Answer = parse(line)?;
        if self.is_deciding && answer.slot.is_none() && answer.error.is_none() {
            return Err(format!("answered {}, which has no \"slot\"", quote(line)).into());
        }
        self.decisions += u64::from(self.is_deciding);
        Ok(Some(answer))
    }

    pub fn kill(self) {
        self.keeper.kill();
    }

    /// How long it may neither read nor answer while a question is open.
    fn allowance(&self) -> Duration {
        if self.is_deciding && self.expected.is_none() { self.timeout } else { self.timeout.max(TO_START) }
    }

    fn due(&self) -> Instant {
        self.channel.progressed + self.allowance()
    }

    fn explain(&self, broken: Broken, by: Instant) -> String {
        match broken {
            Broken::Closed => {
                self.keeper.ending(by).unwrap_or_else(|| "closed its standard input or output".into())
            }
            Broken::Unasked(text) => format!("wrote more than one line for each question: {}", quote(&text)),
            Broken::TooLong => format!("wrote a line of over {} MiB", LONGEST_ANSWER >> 20),
        }
    }
}

fn read_greeting(line: &[u8]) -> Result<Description, String> {
    /// What any version of the protocol answers.
    #[derive(Deserialize)]
    struct Outline {
        protocol: Option<u32>,
        error: Option<String>,
    }
    match parse(line)? {
        Outline { error: Some(why), .. } => return Err(text::printable(&why)),
        Outline { protocol: Some(version), .. } if version != VERSION => {
            return Err(format!(
                "speaks protocol version {version}, but this stowd speaks version {VERSION}"
            ));
        }
        Outline { .. } => {}
    }
    let Greeting { description, .. } = parse(line)?;
    let name = &description.name;
    if name.is_empty() || name.len() > LONGEST_NAME || *name != text::printable(name) {
        return Err(format!("has a name that is not 1 to {LONGEST_NAME} bytes of printable text"));
    }
    Ok(description)
}

fn parse<'a, T: Deserialize<'a>>(line: &'a [u8]) -> Result<T, String> {
    // serde would take a list for the fields in their order.
    if !line.starts_with(b"{") {
        return Err(format!("answered {}, which is no JSON object", quote(line)));
    }
    serde_json::from_slice(line)
        .map_err(|error| format!("answered {}: {:.200}", quote(line), text::printable(&error.to_string())))
}

fn quote(output: &[u8]) -> String {
    let start = String::from_utf8_lossy(&output[..output.len().min(QUOTED)]);
    format!("`{}{}`", text::printable(&start), if output.len() > QUOTED { "..." } else { "" })
}

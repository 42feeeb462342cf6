//! A program and its arguments, as a user names them.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandLine {
    /// The program comes first.
    words: Vec<String>,
    /// Where it runs; empty for the working directory.
    pub folder: PathBuf,
}

impl CommandLine {
    pub fn new(words: Vec<String>) -> Result<Self> {
        ensure!(words.first().is_some_and(|program| !program.is_empty()), "the command names no program");
        ensure!(!words.iter().any(|word| word.contains('\0')), "the command holds a NUL");
        Ok(Self { words, folder: PathBuf::new() })
    }

    pub fn program(&self) -> &str {
        &self.words[0]
    }

    pub fn arguments(&self) -> &[String] {
        &self.words[1..]
    }
}

/// Splits at spaces, and minds quotes and backslashes as a shell does. Nothing is expanded.
impl FromStr for CommandLine {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(shlex::split(text).with_context(|| format!("{text:?} ends within quotes or at a \\"))?)
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = shlex::try_join(self.words.iter().map(String::as_str));
        f.write_str(&quoted.unwrap_or_else(|_| self.words.join(" ")))
    }
}

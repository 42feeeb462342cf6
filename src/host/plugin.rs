//! A heuristic with its parameters, ready to make instances.

use std::fmt;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stowd_core::{Heuristic, Instance};
use stowd_model::{Goal, Limit, Order, Problem};
use stowd_sdk::{Guarantee, Setup};

use super::builtin;
use super::instance::LoadedInstance;
use super::library::{Library, private_copy};
use crate::text;

/// Why a plugin cannot be loaded or used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PluginError(pub(crate) String);

/// A heuristic with its parameters. Clones share the loaded code.
#[derive(Clone)]
pub struct Plugin {
    pub(crate) library: Arc<Library>,
    path: Option<PathBuf>,
    params: Vec<(String, String)>,
}

impl Plugin {
    /// A stock heuristic, compiled in.
    pub fn builtin(name: &str) -> Result<Self, PluginError> {
        Self::builtins().find(|plugin| plugin.name() == name).ok_or_else(|| {
            PluginError(text::unknown(
                "heuristic",
                name,
                builtin::LIBRARIES.iter().map(|each| each.name.as_str()),
            ))
        })
    }

    /// Loads a private copy of a shared library into this process.
    ///
    /// # Safety
    /// A plugin is native code: it must keep to the ABI, and it can do whatever the process can.
    pub unsafe fn load(path: impl AsRef<Path>) -> Result<Self, PluginError> {
        let path = path.as_ref();
        let copy = std::fs::read(path).and_then(|bytes| private_copy("stowd-plugin", &bytes));
        // SAFETY: the caller's promise.
        let opened = copy.map_err(|error| error.to_string()).and_then(|copy| unsafe { Library::open(&copy) });
        let library = opened.map_err(|why| PluginError(format!("plugin {}: {why}", path.display())))?;
        Ok(Self::new(Arc::new(library), Some(path.to_owned())))
    }

    /// Sets a parameter that the heuristic declares.
    pub fn with_param(mut self, key: &str, value: &str) -> Result<Self, PluginError> {
        let Some((_, slot)) = self.params.iter_mut().find(|(name, _)| name == key) else {
            let unknown = text::unknown("parameter", key, self.params.iter().map(|(name, _)| name.as_str()));
            return Err(PluginError(format!("{}: {unknown}", self.name())));
        };
        value.clone_into(slot);
        Ok(self)
    }

    /// The name that the heuristic gives itself.
    pub fn name(&self) -> &str {
        &self.library.name
    }

    /// Whether the heuristic handles this problem, with its limits.
    pub fn supports(&self, problem: &Problem) -> bool {
        self.library.table.supports.contains(problem)
            && problem.limits_in_force().all(|limit| self.obeys(limit))
    }

    /// Whether the heuristic declares this limit.
    pub(crate) fn obeys(&self, limit: Limit) -> bool {
        self.library.table.limits & limit.bit() != 0
    }

    pub(super) fn new(library: Arc<Library>, path: Option<PathBuf>) -> Self {
        let params = library.params.iter().map(|param| (param.name.clone(), param.default.clone())).collect();
        Self { library, path, params }
    }

    pub(super) fn builtins() -> impl Iterator<Item = Self> {
        builtin::LIBRARIES.iter().map(|library| Self::new(library.clone(), None))
    }

    /// The file that it came from, or `built-in`.
    pub(crate) fn origin(&self) -> String {
        self.path.as_ref().map_or("built-in".into(), |path| path.display().to_string())
    }

    pub(crate) fn orders(&self, goal: Goal) -> impl Iterator<Item = Order> {
        let supports = self.library.table.supports;
        Order::ALL.iter().copied().filter(move |&order| supports.has(goal, order))
    }

    pub(crate) fn takes_several_sizes(&self) -> bool {
        self.library.table.supports.has_several_sizes()
    }

    /// Checks that the heuristic takes this problem and its parameters, and asks what it can prove.
    pub(crate) fn check(
        &self,
        problem: &Problem,
        max_open: Option<NonZeroU32>,
        ranked: bool,
    ) -> Result<Option<Guarantee>, PluginError> {
        if !self.library.table.supports.contains(problem) {
            return Err(PluginError(format!("{} does not support {}", self.name(), text::problem(problem))));
        }
        if !self.supports(problem) {
            let unseen = text::list(problem.limits_in_force().filter(|&limit| !self.obeys(limit)));
            return Err(PluginError(format!(
                "{} does not support {unseen}: a plugin obeys only the limits that it declares, and one \
                 built for stowd 0.1 cannot see any",
                self.name()
            )));
        }
        let mut setup = Setup::new(problem.clone());
        (setup.max_open, setup.ranked) = (max_open, ranked && setup.is_stacked());
        match self.start(setup) {
            Ok(mut instance) => Ok(instance.guarantee()),
            Err(why) => Err(PluginError(format!("{}: {why}", self.name()))),
        }
    }
}

impl Heuristic for Plugin {
    type Instance = LoadedInstance;

    fn name(&self) -> &str {
        &self.library.name
    }

    fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.library, &other.library) && self.params == other.params
    }

    fn start(&self, mut setup: Setup) -> Result<LoadedInstance, String> {
        setup.params.clone_from(&self.params);
        LoadedInstance::new(self.library.clone(), &setup)
    }
}

impl fmt::Debug for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name(), self.origin())
    }
}

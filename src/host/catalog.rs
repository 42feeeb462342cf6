//! Finds plugins by command, by path and by name.

use std::collections::{BTreeSet, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use stowd_model::Problem;

use super::library::{Library, private_copy};
use super::process::{Launch, Program, Timeouts};
use super::{CommandLine, Plugin, builtin, trial};
use crate::print::text;

/// How many recently loaded libraries are kept for reuse.
const KEPT: usize = 16;

/// The heuristic that a config asks for, and what for.
#[derive(Clone, Debug)]
pub struct Wanted {
    pub name: String,
    pub path: Option<PathBuf>,
    /// Wins over the path, as that does over the name.
    pub command: Option<CommandLine>,
    pub isolate: bool,
    /// For one answer from a child process.
    pub timeout: Duration,
    pub dirs: Vec<PathBuf>,
    pub params: Vec<(String, String)>,
    pub problem: Problem,
    pub max_open: Option<NonZeroU32>,
}

impl Wanted {
    /// Another heuristic for the same problem, with its default parameters.
    fn instead(&self, name: &str) -> Self {
        Self { name: name.into(), path: None, command: None, params: Vec::new(), ..self.clone() }
    }

    /// Starts the first child, which describes the heuristic.
    fn in_child(&self, launch: impl Into<Arc<Launch>>, origin: String) -> Result<Plugin> {
        let program =
            Program::start(launch.into(), Timeouts::new(self.timeout)).map_err(|why| anyhow!(why))?;
        Ok(Plugin::in_child(Arc::new(program), origin))
    }

    fn search_dirs(&self) -> Vec<PathBuf> {
        let beside = std::env::current_exe().ok().and_then(|exe| Some(exe.parent()?.to_owned()));
        let installed = beside.as_ref().and_then(|dir| Some(dir.parent()?.join("lib/stowd")));
        self.dirs.iter().cloned().chain(beside).chain(installed).collect()
    }

    /// Every name that can be found without loading anything.
    fn known_names(&self) -> BTreeSet<String> {
        let mut names: BTreeSet<String> = builtin::names().map(Into::into).collect();
        for (position, dir) in self.search_dirs().iter().enumerate() {
            for entry in dir.read_dir().into_iter().flatten().flatten() {
                let file = entry.file_name().to_string_lossy().into_owned();
                let Some(stem) = file.strip_suffix(".so") else { continue };
                let plain = (position < self.dirs.len()).then(|| stem.strip_prefix("lib").unwrap_or(stem));
                names.extend(stem.strip_prefix("libstowd_").or(plain).map(|name| name.replace('_', "-")));
            }
        }
        names
    }

    fn file(&self) -> Option<PathBuf> {
        let stems = [self.name.replace('-', "_"), self.name.clone()];
        let files =
            ["libstowd_", "lib", ""].map(|prefix| stems.each_ref().map(|stem| format!("{prefix}{stem}.so")));
        let within = |dir: &PathBuf| {
            files.as_flattened().iter().map(|file| dir.join(file)).find(|path| path.is_file())
        };
        self.path.clone().or_else(|| self.search_dirs().iter().find_map(within))
    }
}

/// Remembers libraries by their contents. `dlclose` may not unload Rust code, so loading an
/// unchanged file afresh at each reload would grow without end.
#[derive(Default)]
pub struct Catalog {
    hasher: RandomState,
    loaded: VecDeque<(u64, Arc<Library>)>,
}

impl Catalog {
    /// The wanted plugin, checked against the problem, and if items will be `ranked`, against that.
    pub fn choose(&mut self, wanted: &Wanted, ranked: bool) -> Result<Plugin> {
        let plugin = self.find(wanted)?;
        // A lane starts as unranked, whatever its items turn out to be.
        let check = |ranked| plugin.check(&wanted.problem, wanted.max_open, ranked);
        if let Err(error) = check(false).and_then(|proven| if ranked { check(true) } else { Ok(proven) }) {
            ensure!(!plugin.supports(&wanted.problem), error);
            let others = self.all_with(Ok(plugin), wanted).into_iter().flatten();
            let others = others.filter(|other| other.supports(&wanted.problem));
            let names = text::list(others.map(|other| other.name().to_owned()));
            ensure!(!names.is_empty(), "{error}, nor does any other heuristic that was found");
            bail!("{error}; these do: {names}");
        }
        Ok(plugin)
    }

    /// Every heuristic that can be found, by name; the wanted one has its parameters.
    pub fn all(&mut self, wanted: &Wanted) -> Vec<Result<Plugin>> {
        let own = self.find(wanted);
        self.all_with(own, wanted)
    }

    fn all_with(&mut self, own: Result<Plugin>, wanted: &Wanted) -> Vec<Result<Plugin>> {
        let mut names = wanted.known_names();
        names.remove(own.as_ref().map_or(wanted.name.as_str(), Plugin::name));
        let mut all = vec![own];
        all.extend(names.iter().map(|name| self.find(&wanted.instead(name))));
        all.sort_by_key(|found| found.as_ref().ok().map(|plugin| plugin.name().to_owned()));
        all.dedup_by(|a, b| matches!((a, b), (Ok(a), Ok(b)) if a.name() == b.name()));
        all
    }

    fn find(&mut self, wanted: &Wanted) -> Result<Plugin> {
        let plugin = if let Some(command) = &wanted.command {
            wanted
                .in_child(Launch::Command(command.clone()), command.to_string())
                .with_context(|| format!("command `{command}`"))?
        } else if let Some(path) = wanted.file() {
            self.load(&path, wanted).with_context(|| format!("plugin {}", path.display()))?
        } else {
            let Ok(plugin) = Plugin::builtin(&wanted.name) else {
                bail!(text::unknown(
                    "heuristic",
                    &wanted.name,
                    wanted.known_names().iter().map(String::as_str)
                ))
            };
            let launch = Launch::Builtin(wanted.name.clone());
            if wanted.isolate { wanted.in_child(launch, plugin.origin())? } else { plugin }
        };
        Ok(plugin.with_params(&wanted.params)?)
    }

    fn load(&mut self, path: &Path, wanted: &Wanted) -> Result<Plugin> {
        ensure!(path.metadata()?.is_file(), "not a regular file");
        let bytes = std::fs::read(path)?;
        let label = path.file_name().unwrap_or_default().to_string_lossy();
        let (hash, origin) = (self.hasher.hash_one(&bytes), path.display().to_string());
        let launch = Arc::new(Launch::Library(private_copy(&label, &bytes)?, hash));
        trial::try_library(launch.clone(), wanted)
            .map_err(|why| anyhow!("tried in a child process: {why}"))?;
        if wanted.isolate {
            return wanted.in_child(launch, origin);
        }
        if let Some((_, library)) = self.loaded.iter().find(|(known, _)| *known == hash) {
            return Ok(Plugin::loaded(library.clone(), origin));
        }
        // SAFETY: the user chose this plugin, and the manual says that a plugin is trusted code.
        let opened = unsafe { Library::open(&private_copy(&label, &bytes)?) };
        let library = Arc::new(opened.map_err(|why| anyhow!(why))?);
        self.loaded.truncate(KEPT - 1);
        self.loaded.push_front((hash, library.clone()));
        Ok(Plugin::loaded(library, origin))
    }
}

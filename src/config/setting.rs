//! One key with the value that it was given somewhere, and how many of them become one config.

use std::any::Any;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::declare::{BETWEEN_USES, Key, Shape};
use super::keys::{KEYS, SECTIONS, Sections};
use super::shadows::ShadowEntry;
use crate::host::CommandLine;

#[derive(Clone)]
pub struct Setting {
    pub key: &'static Key,
    value: DeValue<'static>,
    /// Where it was given, for messages.
    pub place: String,
    /// What a relative path in it is relative to.
    folder: PathBuf,
}

impl Setting {
    pub fn from_file(name: &str, value: &DeValue<'_>, place: &str, file: &Path) -> Result<Self> {
        let key = Key::find(name).context(place.to_owned())?;
        let folder = file.parent().map(Path::to_owned).unwrap_or_default();
        Self { key, value: as_text(value), place: place.into(), folder }.checked()
    }

    /// `name` is a key, or an entry of a table such as `heuristic.params.classes`.
    pub fn from_flag(name: &str, text: &str, flag: &str) -> Result<Self> {
        let mut tables = KEYS.iter().filter(|key| key.shape == Shape::Table);
        let entry = tables.find_map(|key| Some((key, name.strip_prefix(key.name)?.strip_prefix('.')?)));
        let (key, value) = match entry {
            Some((key, entry)) => (key, table_of(entry, text)),
            None => {
                let key = Key::find(name).context(flag.to_owned())?;
                (key, flag_value(key.shape, text).with_context(|| format!("{flag}: {name}"))?)
            }
        };
        Self { key, value, place: flag.into(), folder: PathBuf::new() }.checked()
    }

    pub fn text(&self) -> Option<&str> {
        self.value.as_str()
    }

    /// Reading each setting alone tells whose an error is, and finds one that a flag would hide.
    fn checked(self) -> Result<Self> {
        combine([&self]).with_context(|| format!("{}: {}", self.place, self.key.name))?;
        Ok(self)
    }
}

/// Lays the settings over the defaults in order, and has serde read the resulting document.
pub fn combine<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> Result<Sections> {
    let settings: Vec<&Setting> = settings.into_iter().collect();
    let of_key = |key: &'static Key| settings.iter().filter(move |setting| setting.key.name == key.name);

    let mut document = DeTable::new();
    for &section in SECTIONS {
        let mut table = DeTable::new();
        for key in KEYS {
            let Some(name) = key.name.strip_prefix(section).and_then(|rest| rest.strip_prefix('.')) else {
                continue;
            };
            let default = key.default.map(|text| flag_value(key.shape, text)).transpose()?;
            let given = of_key(key).map(|setting| setting.value.clone());
            if let Some(value) = default.into_iter().chain(given).reduce(overlay) {
                table.insert(unplaced(name.into()), unplaced(value));
            }
        }
        document.insert(unplaced(section.into()), unplaced(DeValue::Table(table)));
    }
    let mut sections = Sections::deserialize(Deserializer::from(unplaced(document)))
        .map_err(|error| anyhow!("{}", error.message()))?;

    for last in KEYS.iter().filter_map(|key| of_key(key).next_back()) {
        resolve_paths((last.key.field)(&mut sections), &last.folder);
    }
    Ok(sections)
}

/// A table adds to the one before it; any other value replaces it.
fn overlay<'a>(earlier: DeValue<'a>, later: DeValue<'a>) -> DeValue<'a> {
    match (earlier, later) {
        (DeValue::Table(mut entries), DeValue::Table(more)) => {
            entries.extend(more);
            DeValue::Table(entries)
        }
        (_, later) => later,
    }
}

fn resolve_paths(field: &mut dyn Any, folder: &Path) {
    let resolve = |path: &mut PathBuf| *path = folder.join(&path);
    if let Some(path) = field.downcast_mut::<Option<PathBuf>>() {
        path.iter_mut().for_each(resolve);
    } else if let Some(paths) = field.downcast_mut::<Vec<PathBuf>>() {
        paths.iter_mut().for_each(resolve);
    } else if let Some(Some(command)) = field.downcast_mut::<Option<CommandLine>>() {
        command.folder = folder.into();
    } else if let Some(shadows) = field.downcast_mut::<Vec<ShadowEntry>>() {
        shadows.iter_mut().for_each(|shadow| shadow.resolve(folder));
    }
}

fn flag_value(shape: Shape, text: &str) -> Result<DeValue<'static>> {
    Ok(match shape {
        Shape::Single => string(text),
        Shape::List => DeValue::Array(text.split(',').map(|each| unplaced(string(each))).collect()),
        Shape::Repeated => {
            DeValue::Array(text.split(BETWEEN_USES).map(|each| unplaced(string(each))).collect())
        }
        Shape::Table if text.trim_start().starts_with('{') => {
            let table = DeValue::parse(text.trim()).map_err(|error| anyhow!("{}", error.message().trim()))?;
            as_text(table.get_ref())
        }
        Shape::Table => {
            let entry = text.split_once('=');
            let (name, value) = entry.context("expected KEY=VALUE, or a table such as { classes = 12 }")?;
            table_of(name.trim(), value)
        }
    })
}

/// The same value with each scalar as a string, which is what [`super::value::Raw`] reads.
fn as_text(value: &DeValue<'_>) -> DeValue<'static> {
    match value {
        DeValue::String(text) => string(text),
        DeValue::Integer(integer) => string(&integer.to_string()),
        DeValue::Float(float) => string(float.as_str()),
        DeValue::Boolean(boolean) => string(&boolean.to_string()),
        DeValue::Datetime(datetime) => string(&datetime.to_string()),
        DeValue::Array(list) => {
            DeValue::Array(list.iter().map(|each| unplaced(as_text(each.get_ref()))).collect())
        }
        DeValue::Table(table) => {
            let entries = table.iter().map(|(name, each)| {
                (unplaced(name.get_ref().to_string().into()), unplaced(as_text(each.get_ref())))
            });
            DeValue::Table(entries.collect())
        }
    }
}

fn string(text: &str) -> DeValue<'static> {
    DeValue::String(text.to_owned().into())
}

fn table_of(name: &str, value: &str) -> DeValue<'static> {
    DeValue::Table([(unplaced(name.to_owned().into()), unplaced(string(value)))].into_iter().collect())
}

/// The combined document is in no file, so its parts have no position.
fn unplaced<T>(value: T) -> Spanned<T> {
    Spanned::new(0..0, value)
}

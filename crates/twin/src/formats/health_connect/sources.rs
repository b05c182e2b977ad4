//! The apps and devices that wrote a database's records.

use std::{borrow::Cow, collections::BTreeMap};

use rusqlite::types::ValueRef;

use super::database::{Database, integer};
use crate::{Cause, Limit, records::Device};

/// A record's `app_info_id` and `device_info_id`.
#[derive(Clone, Copy, Default)]
pub(super) struct Writer {
    app: Option<i64>,
    device: Option<i64>,
}

impl Writer {
    pub fn new(app: ValueRef<'_>, device: ValueRef<'_>) -> Self {
        Self { app: integer(app), device: integer(device) }
    }
}

#[derive(Default)]
pub(super) struct Sources {
    packages: BTreeMap<i64, String>,
    devices: BTreeMap<i64, Device>,
}

impl Sources {
    pub fn read(database: &Database) -> Result<Self, Cause> {
        let mut sources = Self::default();
        database.scan("application_info_table", ["row_id", "package_name"], |[id, package]| {
            if let (Some(id), Ok(package)) = (integer(id), package.as_str()) {
                sources.packages.insert(id, package.to_owned());
            }
            Limit::Sources.check(sources.packages.len())
        })?;
        database.scan("device_info_table", ["row_id", "device_type"], |[id, kind]| {
            sources.devices.extend(integer(id).zip(integer(kind).map(device)));
            Ok(())
        })?;
        Ok(sources)
    }

    /// An app's package name is the same on every phone, and its row's number is not.
    pub fn name(&self, writer: Writer) -> Cow<'_, str> {
        let Some(id) = writer.app else { return "Health Connect".into() };
        self.packages.get(&id).map_or_else(|| format!("Health Connect app {id}").into(), Cow::from)
    }

    pub fn device(&self, writer: Writer) -> Device {
        writer.device.and_then(|id| self.devices.get(&id).copied()).unwrap_or(Device::Other)
    }
}

/// Android's device types. A ring, a band and a chest strap are worn, and rank as a watch.
fn device(kind: i64) -> Device {
    match kind {
        1 | 4 | 6 | 7 => Device::Watch,
        2 => Device::Phone,
        _ => Device::Other,
    }
}

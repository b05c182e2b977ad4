//! An untrusted SQLite file, opened in memory so that no plain copy of it reaches the disk.
//!
//! Only the stored columns of ordinary tables are read, one table at a time and in no order. So
//! nothing in the file's schema is ever run, and SQLite has nothing to sort or join.

use std::{cell::Cell, collections::BTreeSet};

use rusqlite::{Connection, MAIN_DB, config::DbConfig, limits::Limit, types::ValueRef};

use crate::Cause;

const DAMAGED: &str = "the database is damaged. Export it again from Health Connect.";
const HEADER_BYTES: usize = 100;
/// No value that is read comes near this, nor does any table's definition.
const LONGEST_VALUE: i32 = 64 << 10;
/// A row takes at least a pointer and a cell of four bytes.
const SMALLEST_ROW: usize = 6;

pub(super) struct Database {
    connection: Connection,
    /// In lower case.
    pub tables: BTreeSet<String>,
    /// Pages that point at each other can yield rows without end, from a small file.
    rows_left: Cell<usize>,
}

impl Database {
    pub fn open(mut bytes: Vec<u8>) -> Result<Self, Cause> {
        let length = bytes.len() as u64;
        let header = bytes.first_chunk_mut::<HEADER_BYTES>().ok_or(Cause::Truncated)?;
        if stated_length(header).is_some_and(|stated| stated > length) {
            return Err(Cause::Truncated);
        }
        // Android uses write-ahead logging, which SQLite refuses in memory. The pages are the same.
        header[18..20].fill(1);

        let connection = connect(&bytes).map_err(damaged)?;
        let tables = names(
            &connection,
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND sql LIKE 'CREATE TABLE%'",
            [],
        )?;
        Ok(Self { connection, tables, rows_left: Cell::new(bytes.len() / SMALLEST_ROW) })
    }

    /// Visits each row of `table`. A missing table has no rows, and a missing column is null.
    pub fn scan<const N: usize>(
        &self,
        table: &str,
        columns: [&str; N],
        mut visit: impl FnMut([ValueRef<'_>; N]) -> Result<(), Cause>,
    ) -> Result<(), Cause> {
        if !self.tables.contains(table) {
            return Ok(());
        }
        // A generated column is hidden, and would run an expression from the file.
        let stored = names(
            &self.connection,
            "SELECT name FROM pragma_table_xinfo(?1) WHERE hidden = 0",
            [table],
        )?;
        let selected =
            columns.map(|name| if stored.contains(name) { quoted(name) } else { "NULL".into() });
        let query = format!("SELECT {} FROM {} NOT INDEXED", selected.join(", "), quoted(table));

        let mut statement = self.connection.prepare(&query).map_err(damaged)?;
        let mut rows = statement.query([]).map_err(damaged)?;
        while let Some(row) = rows.next().map_err(damaged)? {
            self.rows_left.set(self.rows_left.get().checked_sub(1).ok_or_else(|| damaged(()))?);
            visit(std::array::from_fn(|index| row.get_ref(index).unwrap_or(ValueRef::Null)))?;
        }
        Ok(())
    }
}

fn connect(bytes: &[u8]) -> rusqlite::Result<Connection> {
    let mut connection = Connection::open_in_memory()?;
    connection.deserialize_read_exact(MAIN_DB, bytes, bytes.len(), true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
    connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, LONGEST_VALUE)?;
    connection.execute_batch(
        "PRAGMA cell_size_check = ON; PRAGMA temp_store = MEMORY; PRAGMA query_only = ON;",
    )?;
    Ok(connection)
}

/// Page size times page count. The count only holds while the header's two change counters agree.
fn stated_length(header: &[u8; HEADER_BYTES]) -> Option<u64> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let page_size = match number(&header[16..18]) {
        1 => 1 << 16,
        size => size,
    };
    (header[24..28] == header[92..96]).then(|| page_size * number(&header[28..32]))
}

fn names(
    connection: &Connection,
    query: &str,
    parameters: impl rusqlite::Params,
) -> Result<BTreeSet<String>, Cause> {
    let mut statement = connection.prepare(query).map_err(damaged)?;
    let names = statement.query_map(parameters, |row| row.get::<_, String>(0)).map_err(damaged)?;
    names.map(|name| Ok(name.map_err(damaged)?.to_ascii_lowercase())).collect()
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// SQLite's own messages can quote the file.
fn damaged<E>(_: E) -> Cause {
    Cause::Unusable(DAMAGED.into())
}

/// SQLite keeps any kind of value in any column, so a number may be text.
pub(super) fn number(value: ValueRef<'_>) -> Option<f64> {
    let number = match value {
        ValueRef::Integer(number) => number as f64,
        ValueRef::Real(number) => number,
        ValueRef::Text(text) => str::from_utf8(text).ok()?.trim().parse().ok()?,
        ValueRef::Null | ValueRef::Blob(_) => return None,
    };
    number.is_finite().then_some(number)
}

pub(super) fn integer(value: ValueRef<'_>) -> Option<i64> {
    match value {
        ValueRef::Integer(number) => Some(number),
        other => number(other).map(|number| number as i64),
    }
}

//! Finds what became of an id that is sent again. An item that was removed is as if it had never come.

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, Params, Statement};
use stowd_core::{Decision, Piece};

use super::file::prepare_lasting;
use super::notes::PiecesNote;
use super::row::{self, NOT_REMOVED};

/// Only a run with `dedupe` pays for them, so they are no part of the schema.
pub const INDEXES: &str = "
    CREATE INDEX IF NOT EXISTS items_by_id ON items (id) WHERE id IS NOT NULL;
    CREATE INDEX IF NOT EXISTS pieces_by_id ON events (json_extract(body, '$.id')) WHERE kind = 'pieces';";

/// After the removal of an item, forgets the quantity of its id if no piece of it is left.
pub const FORGET_EMPTY_ROW: &str = "
    DELETE FROM events WHERE kind = 'pieces' AND json_extract(body, '$.id') = (
        SELECT id FROM items AS gone WHERE seq = ? AND NOT EXISTS (
            SELECT 1 FROM items WHERE id = gone.id AND seq NOT IN (SELECT seq FROM removals)))";

pub struct Lookups<'a> {
    latest: Statement<'a>,
    next: Statement<'a>,
    row: Statement<'a>,
    is_removed: Statement<'a>,
}

impl<'a> Lookups<'a> {
    pub fn new(sql: &'a Connection) -> Result<Self> {
        let columns = row::columns(true);
        Ok(Self {
            latest: prepare_lasting(
                sql,
                &format!("SELECT {columns} FROM items WHERE id = ? {NOT_REMOVED} ORDER BY seq DESC LIMIT 1"),
            )?,
            next: prepare_lasting(
                sql,
                &format!(
                    "SELECT {columns} FROM items WHERE id = ? {NOT_REMOVED} AND seq > ? ORDER BY seq LIMIT 1"
                ),
            )?,
            row: prepare_lasting(
                sql,
                "SELECT body FROM events WHERE kind = 'pieces' AND json_extract(body, '$.id') = ?
                 ORDER BY rowid DESC LIMIT 1",
            )?,
            is_removed: prepare_lasting(sql, "SELECT 1 FROM removals WHERE seq = ?")?,
        })
    }

    /// The decision for the piece after the one that got `after_seq`. With none, that for the first
    /// piece of the id's latest row, or for its latest item if it never had several.
    pub fn earlier_decision(
        &mut self,
        id: &str,
        after_seq: Option<u64>,
    ) -> Result<Option<Decision<'static>>> {
        if let Some(seq) = after_seq {
            return decision(&mut self.next, (id, seq as i64));
        }
        let Some(latest) = decision(&mut self.latest, [id])? else { return Ok(None) };
        let Some(body) = self.row.query_row([id], |row| row.get::<_, String>(0)).optional()? else {
            return Ok(Some(latest));
        };
        let PiecesNote { first_seq, pieces, .. } = serde_json::from_str(&body)?;
        let Some(first) = decision(&mut self.next, (id, first_seq as i64 - 1))? else {
            return Ok(Some(latest));
        };
        // The row's first piece may have been removed, and then the next stands in. Or retention has
        // deleted the start of the row, and not yet its note.
        let is_of_row = first.seq == first_seq || self.is_removed.exists([first_seq as i64])?;
        Ok(Some(if is_of_row {
            Decision { piece: Some(Piece { number: 1, of: pieces }), ..first }
        } else {
            latest
        }))
    }
}

fn decision(query: &mut Statement<'_>, values: impl Params) -> Result<Option<Decision<'static>>> {
    let mut rows = query.query(values)?;
    let Some(row) = rows.next()? else { return Ok(None) };
    Ok(Some(row::read(row, true, &mut Vec::new())?.0.to_static()))
}

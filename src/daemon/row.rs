//! A row with a quantity, placed over as many turns as it takes.

use stowd_core::Piece;
use stowd_feed::{Answer, Parcel, Weighing};

use super::consumers::Origin;
use super::dock::Dock;

/// What a feed has for one turn.
pub struct Turn<'a> {
    pub dock: &'a mut Dock,
    pub feed_name: &'a str,
    pub replies: &'a mut Vec<u8>,
    /// How many more pieces it may place.
    pub pieces: usize,
}

/// The pieces of a row that are still to be placed.
pub struct Row {
    /// Without its texts, which are the two fields below.
    parcel: Parcel<'static>,
    id: Option<String>,
    lane: Option<String>,
    next: Piece,
    /// The `seq` of the piece before.
    after_seq: u64,
}

impl Row {
    /// Places as many pieces as the turn allows, and gives the rest. A reject ends the row.
    pub fn start(parcel: &Parcel<'_>, first: Piece, turn: &mut Turn<'_>) -> (Answer, Option<Self>) {
        let Some(seq) = place(parcel, first, None, turn) else { return (Answer::Refused, None) };
        let rest =
            first.next().and_then(|next| place_rest(parcel, next, seq, turn)).map(|(next, after_seq)| {
                // If a reload changes a unit before the row ends, the core must refuse the rest.
                let unit = parcel.unit.or(turn.dock.config().input.feed.unit);
                let weight_unit = turn.dock.config().input.feed.weight_unit;
                let weighing = parcel.weighing.map(|it| Weighing { unit: it.unit.or(weight_unit), ..it });
                let (id, lane) = (parcel.id.map(Into::into), parcel.lane.map(Into::into));
                let parcel = Parcel { unit, weighing, id: None, lane: None, guessed_column: None, ..*parcel };
                Self { parcel, id, lane, next, after_seq }
            });
        (if turn.pieces == 0 { Answer::Pause } else { Answer::Taken }, rest)
    }

    /// As `start`, in a later turn.
    pub fn go_on(self, turn: &mut Turn<'_>) -> Option<Self> {
        let parcel = Parcel { id: self.id.as_deref(), lane: self.lane.as_deref(), ..self.parcel };
        let (next, after_seq) = place_rest(&parcel, self.next, self.after_seq, turn)?;
        Some(Self { next, after_seq, ..self })
    }

    pub fn describe_rest(&self) -> String {
        let (Piece { number, of }, line) = (self.next, self.parcel.line);
        format!("pieces {number} to {of} of line {line}, and any line after it")
    }
}

/// Gives the next piece and the `seq` before it, if the turn ends first.
fn place_rest(
    parcel: &Parcel<'_>,
    mut piece: Piece,
    mut seq: u64,
    turn: &mut Turn<'_>,
) -> Option<(Piece, u64)> {
    while turn.pieces > 0 {
        seq = place(parcel, piece, Some(seq), turn)?;
        piece = piece.next()?;
    }
    Some((piece, seq))
}

fn place(parcel: &Parcel<'_>, piece: Piece, after_seq: Option<u64>, turn: &mut Turn<'_>) -> Option<u64> {
    turn.pieces = turn.pieces.saturating_sub(1);
    let origin = &mut Origin { name: Some(turn.feed_name), replies: turn.replies };
    turn.dock.place(parcel, Some(&piece), after_seq, origin)
}

//! Keeps a row of totals from passing as one more customer, and a customer called Total from being dropped.

use super::header::Body;
use crate::bind::Result;
use crate::bind::names::{squash, words};
use crate::bind::number::Spelling;
use crate::data::{Cell, Row};

const LABELS: [&str; 13] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "insgesamt",
    "somme",
    "totale",
    "totaal",
    "suma",
    "合計",
];

/// Drops a last row that starts with a label such as `Total` and holds only the sums of its columns. A row that is
/// partly like that may or may not be a total, which is an error.
pub(super) fn drop_total(body: &mut Body) -> Result<()> {
    let last = body.rows.len().saturating_sub(1);
    let is_short = |row: Row| row.filled().count() < body.header.filled().count();
    let is_suspect =
        |position: usize| label(body.rows[position]).is_some() || (position == last && is_short(body.rows[last]));
    let Some(last_suspect) = (0..body.rows.len()).rfind(|&position| is_suspect(position)) else { return Ok(()) };

    let width = body.header.width();
    let mut above = Tally::of(&[], width);
    // A subtotal adds up the rows since the one before it.
    let mut group = above.clone();
    for (position, &row) in body.rows.iter().enumerate().take(last_suspect + 1) {
        let label = label(row);
        if is_suspect(position) {
            let below = (position == 0).then(|| Tally::of(&body.rows[1..], width));
            let tallies = [below.as_ref().unwrap_or(&above), &group];
            let [sign, group_sign] = tallies.map(|tally| tally.compare(row));
            let is_doubtful = match label {
                Some(Label::Plain(_)) if sign.all_add_up && position == last && (above.rows > 1 || sign.has_gap) => {
                    body.rows.pop();
                    return Ok(());
                }
                Some(Label::Plain(_)) => {
                    sign.all_add_up || sign.some_add_up || sign.has_gap || (sign.all_exceed && position == last)
                }
                Some(Label::Loose(_)) => sign.all_add_up || group_sign.all_add_up || (sign.some_add_up && sign.has_gap),
                None => sign.all_add_up && sign.some_add_up && sign.has_gap,
            };
            if is_doubtful {
                let place = label.map_or(row.place(), |(Label::Plain(at) | Label::Loose(at))| row.place_of(at));
                let error = body.sheet.error(place, "this row may be a total and not data");
                return Err(
                    error.with_help("delete it; if it is data, fill in its empty cells or give it another name")
                );
            }
        }
        above.add(row);
        group.add(row);
        if label.is_some() {
            group = Tally::of(&[], width);
        }
    }
    Ok(())
}

/// Each with its column.
#[derive(Clone, Copy)]
enum Label {
    /// The row's first cell is just such a word.
    Plain(usize),
    /// The word is one of several, as in `Total weight`, or stands in another cell.
    Loose(usize),
}

fn label(row: Row) -> Option<Label> {
    const LONGEST: usize = 40;
    row.filled().enumerate().find_map(|(position, (column, cell))| match cell {
        Cell::Text(text) if text.len() <= LONGEST && text.contains(char::is_alphabetic) => {
            if position == 0 && LABELS.contains(&squash(&text).as_str()) {
                return Some(Label::Plain(column));
            }
            words(&text).iter().any(|word| LABELS.contains(&word.as_str())).then_some(Label::Loose(column))
        }
        _ => None,
    })
}

/// What some rows hold.
#[derive(Clone)]
struct Tally {
    rows: usize,
    columns: Vec<Column>,
}

#[derive(Clone, Copy, Default)]
struct Column {
    /// With a decimal point, and with a decimal comma.
    sums: [f64; 2],
    largest: f64,
    /// How many numbers are not 0, and how many cells are not empty.
    addends: usize,
    filled: usize,
}

/// How a row's numbers compare with those of a tally.
struct Signs {
    all_add_up: bool,
    /// One is the sum of several numbers, which is seldom so by chance.
    some_add_up: bool,
    all_exceed: bool,
    /// It leaves empty a column that is otherwise full.
    has_gap: bool,
}

impl Tally {
    fn of(rows: &[Row], width: usize) -> Self {
        let mut tally = Self { rows: 0, columns: vec![Column::default(); width] };
        rows.iter().for_each(|&row| tally.add(row));
        tally
    }

    fn add(&mut self, row: Row) {
        self.rows += 1;
        for (at, cell) in row.filled() {
            let Some(column) = self.columns.get_mut(at) else { break };
            let [point, comma] = readings(&cell).unwrap_or_default();
            column.sums = [column.sums[0] + point, column.sums[1] + comma];
            column.largest = column.largest.max(point);
            column.addends += usize::from(point != 0.0);
            column.filled += 1;
        }
    }

    fn compare(&self, row: Row) -> Signs {
        let cells = || self.columns.iter().enumerate().map(|(at, column)| (column, row.get(at)));
        let numbers: Vec<_> = cells().filter_map(|(column, cell)| Some((column, readings(&cell?)?))).collect();
        let adds_up = |&(column, total): &(&Column, [f64; 2])| {
            column.sums.iter().zip(total).any(|(sum, total)| (sum - total).abs() <= 1e-9 * total.abs().max(1.0))
        };
        let has_addends = |least: usize| numbers.iter().any(|number| number.0.addends >= least && adds_up(number));
        Signs {
            all_add_up: has_addends(1) && numbers.iter().all(adds_up),
            some_add_up: has_addends(2),
            all_exceed: self.rows > 1 && numbers.iter().all(|(column, total)| total[0] > column.largest),
            has_gap: self.rows > 0 && cells().any(|(column, cell)| column.filled == self.rows && cell.is_none()),
        }
    }
}

fn readings(cell: &Cell) -> Option<[f64; 2]> {
    match if let Cell::Text(text) = cell { Spelling::with_unit(text, "").0 } else { Spelling::of_cell(cell) } {
        Spelling::Certain(number, _) | Spelling::Clock(number) => Some([number; 2]),
        Spelling::Ambiguous(point, comma) => Some([point, comma]),
        Spelling::ClockOrNumber | Spelling::Other => None,
    }
}

//! The format of Li and Lim for pickup and delivery: each stop names the other end of its request.

use super::prelude::*;
use super::requests;

const FIELDS: &[Field] = &[
    Id,
    Number("x"),
    Number("y"),
    Number("demand"),
    Number("ready"),
    Number("due"),
    Number("service"),
    Number("pickup"),
    Number("delivery"),
];

pub fn read(mut text: Scanner) -> Result<Contents> {
    // The speed is 0 in some published files, and means nothing.
    let [vehicles, capacity, speed] = text.fields(["vehicles", "capacity", "speed"])?;
    text.real(speed)?;
    let mut sites = text.table(FIELDS)?;
    let depot = sites.column("id").first().cloned().ok_or_else(|| text.missing("the depot's row"))?;
    text.check_consecutive(&sites, 0)?;
    let requests = requests::from_partners(text, &mut sites, 0, |row| row == 0)?;
    sites.mark_depots(|row| row == 0);
    Ok(contents([
        ("vehicles", text.number(vehicles)?),
        ("capacity", text.number(capacity)?),
        ("depot", depot),
        ("sites", sites.into_item()),
        ("requests", requests.into_item()),
    ]))
}

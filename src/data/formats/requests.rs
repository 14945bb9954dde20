//! What the formats for pickup and delivery share.

use super::prelude::*;

/// The table `requests`, from the columns `pickup` and `delivery`, in which each stop names the other end or has 0.
/// The ids count up from `first`.
pub fn from_partners(
    text: Scanner,
    sites: &mut Table,
    first: usize,
    is_depot: impl Fn(usize) -> bool,
) -> Result<Table> {
    let (pickups, deliveries) = (sites.remove("pickup"), sites.remove("delivery"));
    text.check_nodes(&pickups, 0..first + sites.rows.len())?;
    text.check_nodes(&deliveries, 0..first + sites.rows.len())?;

    let ends = |id: usize| (pickups[id - first].real() as usize, deliveries[id - first].real() as usize);
    let mut pairs = Vec::new();
    for row in (0..sites.rows.len()).filter(|&row| !is_depot(row)) {
        let id = row + first;
        match ends(id) {
            (0, delivery @ 1..) if ends(delivery) == (id, 0) => pairs.push((row, delivery - first)),
            (pickup @ 1.., 0) if ends(pickup) == (0, id) => {}
            _ => return Err(text.error_at(sites.rows[row], "a pickup and its delivery must name each other")),
        }
    }
    if pairs.is_empty() {
        return Err(text.missing("a request"));
    }
    table(text, sites, &pairs)
}

/// The table `requests`, from the rows of each pickup and its delivery.
pub fn table(text: Scanner, sites: &Table, pairs: &[(usize, usize)]) -> Result<Table> {
    let (ids, demands) = (sites.column("id"), sites.column("demand"));
    for &(pickup, delivery) in pairs {
        let (picked, dropped) = (&demands[pickup], &demands[delivery]);
        if picked.real() < 0.0 || dropped.real() != -picked.real() {
            let error =
                text.error_at(dropped.place, "a delivery's demand must be minus its pickup's, which is 0 or more");
            return Err(error.at(text.source(), picked.place.span(), "the pickup's"));
        }
    }
    let mut requests = Table::of_column("pickup", pairs.iter().map(|&(pickup, _)| ids[pickup].clone()).collect());
    requests.columns.insert("delivery".to_owned(), pairs.iter().map(|&(_, delivery)| ids[delivery].clone()).collect());
    requests.columns.insert("demand".to_owned(), pairs.iter().map(|&(pickup, _)| demands[pickup].clone()).collect());
    Ok(requests)
}

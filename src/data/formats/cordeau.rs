//! Cordeau's format for several depots.

use super::prelude::*;

const MULTI_DEPOT: u64 = 2;

pub fn read(mut text: Scanner) -> Result<Contents> {
    let [problem, vehicles, customers, depots] = text.fields(["type", "vehicles", "customers", "depots"])?;
    if text.natural(problem)? != MULTI_DEPOT {
        return Err(text.error(problem, format!("only Cordeau's type {MULTI_DEPOT}, several depots, can be read")));
    }
    let (customers, depots) = (text.count(customers, "customer")?, text.count(depots, "depot")?);
    if depots.value == 0 {
        return Err(text.error(depots.word, "a file needs at least one depot"));
    }

    let fields = [Number("max_duration"), Number("capacity")];
    let limits = text.block(|line| width(line) <= 2).counted_table(&fields, depots, "depot limit")?;
    let mut contents = contents([("vehicles_per_depot", text.number(vehicles)?)]);
    for (name, column) in limits.columns {
        if let Some(other) = column.iter().find(|item| item.real() != column[0].real()) {
            return Err(text.error_at(other.place, format!("all depots must have the same `{name}`")));
        }
        if name == "capacity" || column[0].real() != 0.0 {
            contents.insert(name, column[0].clone());
        }
    }

    let mut sites = text.table(&[Id, Number("x"), Number("y"), Number("service"), Number("demand"), Rest])?;
    text.check_distinct(&sites)?;
    text.check_count(sites.rows.iter().copied(), customers.derive(customers.value + depots.value), "site")?;
    text.check_consecutive(&sites, 1)?;
    sites.mark_depots(|row| row >= customers.value);
    contents.insert("sites".to_owned(), sites.into_item());
    Ok(contents)
}

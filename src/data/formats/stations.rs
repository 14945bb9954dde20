//! What the green and electric formats share: sites with a type letter, and closing lines such as `Q tank /60/`.

use super::prelude::*;

pub fn is_site(line: &str) -> bool {
    let mut words = line.split_whitespace().skip(1);
    words.next().and_then(kind_of).is_some() && words.next().is_some_and(is_number) && words.next().is_some()
}

fn kind_of(letter: &str) -> Option<&'static str> {
    match letter {
        "d" | "D" => Some("depot"),
        "f" | "F" => Some("station"),
        "c" | "C" => Some("customer"),
        _ => None,
    }
}

/// Spells out the type letters in the column `kind`, and returns the id of the one depot.
pub fn name_kinds(text: Scanner, sites: &mut Table) -> Result<Item> {
    for item in &mut sites.columns["kind"] {
        let Some(kind) = kind_of(item.word()) else {
            let message = format!("expected the type `d`, `f` or `c`, found {}", quoted(item.word()));
            return Err(text.error_at(item.place, message));
        };
        item.value = Value::Text(kind.into());
    }
    text.check_distinct(sites)?;
    match rows_of(sites, "depot")[..] {
        [row] => Ok(sites.column("id")[row].clone()),
        [] => Err(text.missing("a depot: a row of type `d`")),
        [_, second, ..] => Err(text.error_at(sites.rows[second], "this format has only one depot")),
    }
}

pub fn rows_of(sites: &Table, kind: &str) -> Vec<usize> {
    (0..sites.rows.len()).filter(|&row| sites.column("kind")[row].word() == kind).collect()
}

/// Adds the column `service`. A vehicle refuels at the depot too, before it leaves.
pub fn add_service(sites: &mut Table, at_customer: f64, refuelling: f64) {
    let is_customer: Vec<bool> = sites.column("kind").iter().map(|kind| kind.word() == "customer").collect();
    sites.derive("service", |row| Value::Number(if is_customer[row] { at_customer } else { refuelling }));
}

/// Reads an optional heading and the sites. It returns them with the depot's id, and leaves the closing lines.
pub fn read_sites(text: &mut Scanner, fields: &[Field]) -> Result<(Table, Item)> {
    text.block(|line| !line.contains('/') && line.split_whitespace().filter(|word| is_number(word)).count() < 2);
    let rows = text.block(|line| !is_closing(line));
    let mut sites = rows.table(fields)?;
    let depot = name_kinds(rows, &mut sites)?;
    Ok((sites, depot))
}

fn is_closing(line: &str) -> bool {
    !is_site(line) && (line.contains('/') || !line.split_whitespace().any(is_number))
}

/// Reads the closing lines. Each key gives the scalar of that name; one with no name is optional and ignored.
pub fn read_scalars(text: Scanner, keys: &[(&str, Option<&str>)]) -> Result<Contents> {
    let mut contents = Contents::new();
    for line in text.lines() {
        let key = line.split([' ', '\t', '/']).next().unwrap_or(line);
        let Some((_, name)) = keys.iter().find(|(known, _)| known.eq_ignore_ascii_case(key)) else {
            let known: Vec<&str> = keys.iter().map(|&(key, _)| key).collect();
            return Err(text.error(line, format!("expected a closing line that starts with {}", known.join(", "))));
        };
        let Some((_, number)) = line.strip_suffix('/').and_then(|line| line.rsplit_once('/')) else {
            return Err(text.error(line, "this line must end with a number between slashes, such as `/60/`"));
        };
        let item = text.number(number.trim())?;
        if name.is_some_and(|name| contents.insert(name.to_owned(), item).is_some()) {
            return Err(text.error(key, format!("{} is given twice", quoted(key))));
        }
    }
    match keys.iter().find_map(|&(key, name)| Some((key, name.filter(|name| !contents.contains_key(*name))?))) {
        Some((key, name)) => Err(text.missing(&format!("the line `{key} ... /number/`, which gives `{name}`"))),
        None => Ok(contents),
    }
}

//! The format of Prins, Prodhon and Wolfler Calvo for location routing: one stream of numbers.

use super::distances;
use super::prelude::*;

pub fn read(mut text: Scanner) -> Result<Contents> {
    let (customer_count, depot_count) = (text.next_count("customer")?, text.next_count("depot")?);
    let (n, m) = (customer_count.value, depot_count.value);
    text.check_numbers(customer_count.derive(4 * m + 3 * n + 3), "further number")?;

    let mut sites = read_points(&mut text, m, 'd')?;
    let mut customers = read_points(&mut text, n, 'c')?;
    let capacity = text.numbers(1)?.remove(0);
    sites.derive("demand", |_| Value::Number(0.0));
    sites.columns.insert("capacity".to_owned(), text.numbers(m)?);
    customers.columns.insert("demand".to_owned(), text.numbers(n)?);
    sites.columns.insert("opening_cost".to_owned(), text.numbers(m)?);
    sites.append(customers, &Value::Absent);
    sites.mark_depots(|row| row < m);
    let mut contents = contents([("capacity", capacity), ("vehicle_cost", text.numbers(1)?.remove(0))]);

    let flag = text.word("the flag for real costs")?;
    let real_costs = match text.natural(flag)? {
        0 => None,
        1 => Some(distances::measure(text, &distances::UNROUNDED, 1.0, &sites, customer_count.derive(n + m))?),
        _ => return Err(text.error(flag, "the last number is 0 for whole costs or 1 for real ones")),
    };
    contents.extend(real_costs.map(|costs| ("distance".to_owned(), matrix(&sites, &sites, costs))));
    contents.insert("sites".to_owned(), sites.into_item());
    Ok(contents)
}

/// Points whose ids are the letter and a number from 1.
fn read_points(text: &mut Scanner, count: usize, letter: char) -> Result<Table> {
    let numbers = text.numbers(2 * count)?;
    let axis = |first: usize| numbers.iter().skip(first).step_by(2).cloned().collect();
    let mut points = Table::of_column("x", axis(0));
    points.columns.insert("y".to_owned(), axis(1));
    points.derive("id", |row| Value::Text(format!("{letter}{}", row + 1).into()));
    Ok(points)
}

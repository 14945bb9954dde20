//! OR-Library's format for generalised assignment: one stream of numbers.

use super::prelude::*;

pub fn read(mut text: Scanner) -> Result<Contents> {
    let (machine_count, task_count) = (text.next_count("machine")?, text.next_count("task")?);
    let area = text.area(machine_count, task_count.value)?;
    text.check_numbers(machine_count.derive(2 * area + machine_count.value), "further number")?;
    let (prices, weights) = (text.reals(area)?, text.reals(area)?);
    let machines = Table::of_column("capacity", text.numbers(machine_count.value)?);
    let tasks = Table::numbered(vec![text.place(task_count.word); task_count.value], 1);
    let (price, weight) = (matrix(&machines, &tasks, prices), matrix(&machines, &tasks, weights));
    Ok(contents([
        ("machines", machines.into_item()),
        ("tasks", tasks.into_item()),
        ("price", price),
        ("weight", weight),
    ]))
}

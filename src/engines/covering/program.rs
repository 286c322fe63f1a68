//! The linear program of a covering instance, without its interference rows.

use super::instance::Instance;
use crate::kernels::lp::{LinearProgram, ones};

/// Variable `j` opens column `j`. With slack, one variable for each row follows: is it served?
///
/// With `seats`, capacities are stated exactly, by a variable for each pair. Without, only their
/// total counts.
pub fn cover_program(instance: &Instance, seats: bool) -> LinearProgram {
    program_with(instance, seats, require_share)
}

/// The same, with the coverage target as `target` states it.
pub fn program_with(
    instance: &Instance,
    seats: bool,
    target: fn(&mut LinearProgram, &Instance),
) -> LinearProgram {
    let mut program = LinearProgram::default();
    for column in &instance.columns {
        program.variable_within(column.cost, f64::from(column.forced), 1.0);
    }
    let partial = instance.slack > 0;
    let served: Vec<_> =
        instance.rows.iter().map(|_| partial.then(|| program.variable(0.0))).collect();
    for (row, demand) in instance.rows.iter().enumerate() {
        require(
            &mut program,
            ones(instance.columns_of.of(row)),
            f64::from(demand.need),
            served[row],
        );
    }
    if partial {
        target(&mut program, instance);
    }
    if instance.is_capacitated() {
        let room = |column: usize| {
            let reach = instance.rows_of[column].len() as f64;
            instance.columns[column].capacity.map_or(reach, |most| reach.min(f64::from(most)))
        };
        let supply = (0..instance.columns.len()).map(|column| (column, room(column)));
        let taken = served.iter().flatten().map(|&variable| (variable, -1.0));
        program.at_least(supply.chain(taken), if partial { 0.0 } else { served.len() as f64 });
        if seats {
            seat_rows(&mut program, instance, &served, room);
        }
    }
    program
}

fn require_share(program: &mut LinearProgram, instance: &Instance) {
    let total: i64 = instance.rows.iter().map(|demand| demand.weight).sum();
    let mean = total.max(1) as f64 / instance.rows.len().max(1) as f64;
    let shares = instance.rows.iter().map(|demand| demand.weight as f64 / mean);
    let wanted = (total - instance.slack).max(0) as f64 / mean;
    program.at_least((instance.columns.len()..).zip(shares), wanted * (1.0 - 1e-12));
}

fn seat_rows(
    program: &mut LinearProgram,
    instance: &Instance,
    served: &[Option<usize>],
    room: impl Fn(usize) -> f64,
) {
    let mut seated = vec![Vec::new(); instance.columns.len()];
    for (row, &served) in served.iter().enumerate() {
        let first = program.n_variables();
        for column in instance.columns_of.of(row) {
            let seat = program.variable(0.0);
            program.at_most([(seat, 1.0), (column, -1.0)], 0.0);
            seated[column].push(seat);
        }
        require(program, ones(first..program.n_variables()), 1.0, served);
    }
    for (column, seats) in seated.into_iter().enumerate() {
        program.at_most(ones(seats).chain([(column, -room(column))]), 0.0);
    }
}

/// `terms >= amount`, but only as far as the variable `served` is one, if there is one.
fn require(
    program: &mut LinearProgram,
    terms: impl Iterator<Item = (usize, f64)>,
    amount: f64,
    served: Option<usize>,
) {
    match served {
        Some(served) => program.at_least(terms.chain([(served, -amount)]), 0.0),
        None => program.at_least(terms, amount),
    }
}

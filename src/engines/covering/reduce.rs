//! Dropping the rows and columns that cannot matter to the cheapest plan.

use super::instance::{Instance, Restriction};
use super::tuning::TUNING;
use crate::base::control::Control;
use crate::kernels::dominance::{Redundant, redundant};
use crate::kernels::positions;

/// Repeats until little changes. The `protected` columns stay unless they cover nothing.
pub fn reduce(instance: Instance, protected: &[usize], control: &Control) -> Restriction {
    let until = (1.0 - TUNING.reducing_share) * control.seconds_left();
    let (rows, columns) =
        ((0..instance.rows.len()).collect(), (0..instance.columns.len()).collect());
    let mut keep = vec![false; instance.columns.len()];
    protected.iter().for_each(|&column| keep[column] = true);
    let mut current = Restriction { instance, rows, columns };
    while !control.should_stop() && control.seconds_left() >= until {
        let instance = &mut current.instance;
        force_needed_columns(instance, &current.rows);
        let rows = needed_rows(instance, control, until);
        let dominated = dominated_columns(instance, |at| keep[current.columns[at]], control, until);
        let mut used = vec![false; instance.columns.len()];
        rows.iter().flat_map(|&row| instance.columns_of.of(row)).for_each(|at| used[at] = true);
        let columns =
            positions(used.len(), |at| instance.columns[at].forced || used[at] && !dominated[at]);
        let (before, after) = (instance.rows.len() + used.len(), rows.len() + columns.len());
        if after < before {
            let Ok(smaller) = instance.restricted(rows, columns, control) else { break };
            current = current.then(smaller);
        }
        if after * 100 >= before * if before < 20_000 { 100 } else { 97 } {
            break;
        }
    }
    current
}

fn force_needed_columns(instance: &mut Instance, original_rows: &[usize]) {
    for (row, demand) in instance.rows.iter().enumerate() {
        if demand.weight > instance.slack && instance.columns_of[row].len() == demand.need as usize
        {
            for column in instance.columns_of.of(row) {
                // A row is not to blame for a column that had to open anyway.
                let column = &mut instance.columns[column];
                if !std::mem::replace(&mut column.forced, true) {
                    column.forced_by = Some(original_rows[row] as u32);
                }
            }
        }
    }
}

/// The rows that neither the forced columns nor the cover of another row take care of.
pub fn needed_rows(instance: &Instance, control: &Control, until: f64) -> Vec<usize> {
    let rows = &instance.rows;
    if instance.is_capacitated() {
        return (0..rows.len()).collect();
    }
    let (sets, holders) = (&instance.columns_of, &instance.rows_of);
    let implies = |kept: usize, dropped: usize| rows[kept].need >= rows[dropped].need;
    let implied = match instance.slack {
        0 => redundant(sets, holders, Redundant::Supersets, implies, control, until),
        _ => vec![false; rows.len()],
    };
    let forced =
        |row| instance.columns_of.of(row).filter(|&at| instance.columns[at].forced).count();
    positions(rows.len(), |row| !implied[row] && forced(row) < rows[row].need as usize)
}

fn dominated_columns(
    instance: &Instance,
    protected: impl Fn(usize) -> bool + Sync,
    control: &Control,
    until: f64,
) -> Vec<bool> {
    let columns = &instance.columns;
    // A second station can be of use beside a better one.
    if instance.is_capacitated() || instance.rows.iter().any(|row| row.need > 1) {
        return vec![false; columns.len()];
    }
    let replaces = |kept: usize, dropped: usize| {
        columns[kept].cost <= columns[dropped].cost
            && !(columns[dropped].forced || protected(dropped) || columns[kept].pinned.is_some())
            && instance.interference.is_no_worse(kept, dropped)
    };
    redundant(&instance.rows_of, &instance.columns_of, Redundant::Subsets, replaces, control, until)
}

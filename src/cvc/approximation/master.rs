//! The configuration LP over the columns found so far, on Clarabel.
//!
//! Each client is covered or pays a penalty: its profit, or in a cover a price that rises until
//! nobody pays it. A site's columns sum to at most one, which the paper's LP (15) leaves out.

use std::collections::HashSet;

use super::sites::{Column, Sites};
use crate::base::error::Result;
use crate::kernels::lists::Lists;
use crate::kernels::lp::{self, LinearProgram, ones};
use crate::kernels::{Ordered, positions};

/// Shares below this are an interior-point solver's zeros.
pub const NEGLIGIBLE: f64 = 1e-6;
/// Thinning keeps so many columns for each client, and some more for small problems.
const COLUMNS_PER_CLIENT: usize = 3;
const SPARE_COLUMNS: usize = 100;

pub struct Master<'a> {
    sites: &'a Sites<'a>,
    columns: Vec<Column>,
    known: HashSet<Column>,
    /// How many columns were ever added.
    pub generated: usize,
}

#[derive(Default)]
pub struct Solution {
    /// The columns in use, with their shares.
    pub columns: Vec<(Column, f64)>,
    /// Cost minus profit, with the penalties.
    pub value: f64,
    pub uncovered: Vec<usize>,
    pub duals: Vec<f64>,
    /// For each site, the gain at `duals` that a column must pass to be of use.
    pub hurdle: Vec<f64>,
}

impl<'a> Master<'a> {
    pub fn new(sites: &'a Sites<'a>) -> Self {
        let mut master = Self { sites, columns: Vec::new(), known: HashSet::new(), generated: 0 };
        let idle =
            sites.problem.rules.required().iter().filter_map(|&site| sites.column(site, vec![]));
        master.columns.extend(idle);
        master
    }

    /// Says whether the column is new.
    pub fn add(&mut self, column: Column) -> bool {
        let is_new = !column.clients.is_empty() && self.known.insert(column.clone());
        if is_new {
            self.columns.push(column);
            self.generated += 1;
        }
        is_new
    }

    pub fn solve(&self, penalty: &[f64]) -> Result<Solution> {
        let (sites, columns) = (self.sites, &self.columns);
        let mut program = LinearProgram::default();
        columns.iter().for_each(|column| _ = program.variable(sites.cost(column)));
        let numbered = || columns.iter().zip(0u32..);
        let members =
            numbered().flat_map(|(column, at)| column.clients.iter().map(move |&c| (c, at)));
        let of_client = Lists::grouped(penalty.len(), members);
        for (client, &penalty) in penalty.iter().enumerate() {
            let left_out = program.variable(penalty);
            program.at_least(ones(of_client.of(client).chain([left_out])), 1.0);
        }
        let free = positions(columns.len(), |at| !sites.is_forced[columns[at].site]);
        let is_limited = sites.spare + sites.problem.rules.required().len() < sites.of_site.len();
        if is_limited && !free.is_empty() {
            program.at_most(ones(free.iter().copied()), sites.spare as f64);
        }
        let of_site = Lists::grouped(sites.of_site.len(), numbered().map(|(c, at)| (c.site, at)));
        for site in 0..of_site.len() {
            if sites.is_forced[site] {
                program.exactly(ones(of_site.of(site)), 1.0);
            } else if of_site[site].len() > 1 {
                program.at_most(ones(of_site.of(site)), 1.0);
            }
        }
        let solved = lp::solve(&program, sites.control)?.require_converged()?;
        let duals = solved.duals.iter().zip(penalty).map(|(dual, &most)| dual.clamp(0.0, most));
        let duals: Vec<f64> = duals.collect();
        let rent = if is_limited && !free.is_empty() { -solved.duals[penalty.len()] } else { 0.0 };
        let hurdle = (0..of_site.len()).map(|site| {
            let closed = if sites.is_forced[site] { f64::NEG_INFINITY } else { rent };
            of_site.of(site).map(|at| sites.gain(&columns[at], &duals)).fold(closed, f64::max)
        });
        let used = columns.iter().zip(&solved.x).filter(|(_, share)| **share > NEGLIGIBLE / 100.0);
        Ok(Solution {
            columns: used.map(|(column, &share)| (column.clone(), share)).collect(),
            value: program.objective(&solved.x) - sites.profit.iter().sum::<f64>(),
            uncovered: positions(penalty.len(), |at| solved.x[columns.len() + at] > NEGLIGIBLE),
            hurdle: hurdle.collect(),
            duals,
        })
    }

    /// Drops the unused columns that are farthest from use, since the solver starts afresh each time.
    pub fn thin(&mut self, solution: &Solution) {
        let (sites, most) = (self.sites, COLUMNS_PER_CLIENT * solution.duals.len() + SPARE_COLUMNS);
        let used: HashSet<&Column> = solution.columns.iter().map(|pair| &pair.0).collect();
        let stays = |column: &Column| column.clients.is_empty() || used.contains(column);
        self.columns.sort_by_cached_key(|column| {
            let loss = solution.hurdle[column.site] - sites.gain(column, &solution.duals);
            (!stays(column), Ordered(loss))
        });
        let kept = self.columns.partition_point(stays).max(most).min(self.columns.len());
        self.columns.drain(kept..).for_each(|column| _ = self.known.remove(&column));
    }
}

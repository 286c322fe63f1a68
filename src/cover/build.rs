//! From a covering problem to its instance, or to the reason why it can have no plan.

use super::SetCover;
use crate::base::control::Control;
use crate::base::error::{Error, Result, counted, figure, figure_at_least};
use crate::base::limits::require_relaxation;
use crate::distances::Finder;
use crate::engines::covering::instance::{Column, Demand, Instance};
use crate::engines::covering::needed_rows;
use crate::engines::covering::program::cover_program;
use crate::kernels::dominance::sampled_minimal_entries;
use crate::kernels::lists::Lists;
use crate::kernels::lp::{self, Row, Solved};
use crate::kernels::matching::{Matching, heaviest_first};
use crate::kernels::{Ordered, largest, pick, positions};
use crate::model::tolerance::Quota;

/// A proof of infeasibility names the clients whose duals reach this share of the largest.
const BLAMED_SHARE: f64 = 0.01;

/// An instance whose columns are the sites, with the client behind each row.
pub struct Built {
    pub instance: Instance,
    pub clients: Vec<usize>,
}

impl SetCover {
    /// The instance, once it is known that opening every site would serve enough.
    pub fn build(&self, control: &Control) -> Result<Built> {
        let began = control.seconds();
        let reach =
            self.distances.reach(&self.distances.all_sites(), &self.radius, "radius", control)?;
        control.reserve_pass(began, reach.len());
        let Quota { weights, mut slack } = Quota::new(&self.weight, self.coverage);
        let coverable = |client: usize| reach[client].len() >= self.redundancy[client];
        let lost = positions(reach.len(), |client| weights[client] > 0 && !coverable(client));
        slack -= lost.iter().map(|&client| weights[client]).sum::<i64>();
        if slack < 0 {
            return Err(self.out_of_range(lost, -slack, &weights, control));
        }
        let clients = positions(reach.len(), |client| weights[client] > 0 && coverable(client));
        if let Some(capacity) = &self.max_clients {
            self.require_seats(&reach, capacity, &clients, &weights, slack, control)?;
        }
        let all_needed = clients.iter().all(|&client| weights[client] > slack);
        let demand = |&client: &usize| Demand {
            need: self.redundancy[client] as u32,
            weight: if all_needed { 1 } else { weights[client] },
        };
        let mut columns: Vec<_> =
            self.opening_cost.iter().map(|&cost| Column::costing(cost)).collect();
        // Under further rules: the engine and its programs learn of the rules only by `forced`.
        self.rules.required().iter().for_each(|&site| columns[site].forced = true);
        let rows = clients.iter().map(demand).collect();
        let reach = match clients.len() == reach.len() {
            true => reach,
            false => clients.iter().map(|&client| reach[client].iter().copied()).collect(),
        };
        let mut instance =
            Instance::new(columns, rows, reach, if all_needed { 0 } else { slack }, control)?;
        for (site, &most) in self.max_clients.iter().flatten().enumerate() {
            instance.columns[site].capacity =
                (most < instance.rows_of[site].len()).then_some(most as u32);
        }
        Ok(Built { instance, clients })
    }

    /// Names the clients with too few sites in range, and the radius that would regain `excess`.
    fn out_of_range(
        &self,
        lost: Vec<usize>,
        excess: i64,
        weights: &[i64],
        control: &Control,
    ) -> Error {
        let Ok(finder) = Finder::new(&self.distances, &self.distances.all_sites(), control) else {
            return Error::Stopped;
        };
        let mut found = Vec::new();
        let mut needs: Vec<(Ordered, i64)> = Vec::new();
        for &client in &lost {
            finder.nearest(client, self.redundancy[client], &mut found);
            let distance =
                found.get(self.redundancy[client] - 1).map_or(f64::INFINITY, |site| site.1);
            needs.push((Ordered(distance), weights[client]));
        }
        needs.sort_unstable();
        let mut regained = 0;
        let enough = needs.iter().find(|(_, weight)| {
            regained += weight;
            regained >= excess
        });
        let advice = match enough.map(|need| need.0.0).filter(|radius| radius.is_finite()) {
            Some(radius) => format!("radius must be at least {}", figure_at_least(radius)),
            None => "no radius is enough, so add sites that can reach them".into(),
        };
        let lack = match lost.iter().map(|&client| self.redundancy[client]).max() {
            Some(1) => "no site is",
            _ => "fewer sites than the redundancy asks are",
        };
        let target = match self.coverage < 1.0 {
            true => format!(", so a coverage of {} is out of reach", figure(self.coverage)),
            false => String::new(),
        };
        Error::infeasible(format!("{lack} in range of {{clients}}{target}: {advice}"), lost)
    }

    fn require_seats(
        &self,
        reach: &Lists,
        capacity: &[usize],
        clients: &[usize],
        weights: &[i64],
        slack: i64,
        control: &Control,
    ) -> Result<()> {
        let order = pick(clients, &heaviest_first(&pick(&self.weight, clients)));
        let matching = Matching::new(reach, capacity, order, control)?;
        let mut unseated = clients.iter().filter(|&&client| matching.station[client].is_none());
        if unseated.clone().map(|&client| weights[client]).sum::<i64>() <= slack {
            return Ok(());
        }
        let (mut crowd, seats) = matching.crowd(*unseated.next().expect("someone has no seat"));
        crowd.retain(|client| clients.binary_search(client).is_ok());
        let message = format!(
            "the sites in range of {{clients}} can take only {} in all: raise max_clients or radius, or add sites",
            counted(seats, "client")
        );
        Err(Error::infeasible(message, crowd))
    }
}

impl Built {
    /// The linear program on Clarabel, with the further rows that `violated(x)` finds.
    pub fn relax(
        &self,
        violated: impl Fn(&[f64]) -> Vec<Row>,
        control: &Control,
    ) -> Result<Solved> {
        let Instance { columns, columns_of, .. } = &self.instance;
        if require_relaxation(columns_of.total() as f64, 0.0).is_err() {
            let is_unserved = |row: usize| !columns_of.of(row).any(|at| columns[at].forced);
            require_relaxation(sampled_minimal_entries(columns_of, is_unserved), 0.0)?;
        }
        let rows = needed_rows(&self.instance, control, 0.0);
        let smaller =
            self.instance.restricted(rows, (0..self.instance.columns.len()).collect(), control)?;
        let mut program = cover_program(&smaller.instance, true);
        let solved = lp::solve_lazily(&mut program, violated, control)?.require_converged()?;
        if !solved.is_infeasible() {
            return Ok(solved);
        }
        let strongest = largest(solved.duals[..smaller.rows.len()].iter().copied());
        let rows =
            positions(smaller.rows.len(), |row| solved.duals[row] > BLAMED_SHARE * strongest);
        let message = "not even fractions of stations can cover the area around {clients} within the \
                       interference limit: add channels, or loosen the limit";
        // Rows past the clients stand for required sites.
        let named = rows.iter().filter_map(|&row| self.clients.get(smaller.rows[row]).copied());
        let named: Vec<usize> = named.collect();
        let message = match named.is_empty() {
            true => {
                "the sites that must open already pass the interference limit: add channels, or loosen the limit"
            }
            false => message,
        };
        Err(Error::infeasible(message, named))
    }
}

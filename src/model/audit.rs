//! The findings of a check, and the checks that problems share.

use super::Plan;
use crate::base::error::{counted, figure};

/// A number and the limit that it misses, for a message: in full if they would look the same.
pub fn figures_apart(found: f64, limit: f64) -> (String, String) {
    match (figure(found), figure(limit)) {
        (first, second) if first == second => (found.to_string(), limit.to_string()),
        short => short,
    }
}

/// `message` may hold `{clients}` and `{sites}`.
#[derive(Debug)]
pub struct Violation {
    pub kind: &'static str,
    pub message: String,
    pub clients: Vec<usize>,
    pub sites: Vec<usize>,
}

#[derive(Debug)]
pub struct Audit {
    pub objective: f64,
    pub violations: Vec<Violation>,
}

impl Audit {
    /// Checks that the plan speaks of this problem's clients and sites. Unless that is
    /// [`ok`](Self::ok), nothing more can be checked and the objective stays NaN.
    pub fn of(plan: &Plan, (n_clients, n_sites): (usize, usize)) -> Self {
        let mut audit = Self { objective: f64::NAN, violations: Vec::new() };
        let assigned = plan.assignment.iter().flatten().flatten();
        let flows = || plan.flows.iter().flatten();
        let mut sites = plan.open.iter().chain(assigned).chain(flows().map(|flow| &flow.site));
        if sites.any(|&site| site >= n_sites) {
            audit.fail("site", format!("a site position is outside 0..{}", n_sites - 1));
        }
        if flows().any(|flow| flow.client >= n_clients) {
            audit.fail("flows", format!("a client position is outside 0..{}", n_clients - 1));
        }
        if let Some(given) = plan.assignment.as_ref().filter(|given| given.len() != n_clients) {
            let (entries, clients) = (given.len(), counted(n_clients, "client"));
            audit.fail("assignment", format!("the assignment has length {entries}, for {clients}"));
        }
        if audit.ok() {
            let mut sorted = plan.open.clone();
            sorted.sort_unstable();
            let repeats = sorted.chunk_by(|a, b| a == b).filter(|run| run.len() > 1);
            audit.sites("duplicate", "opened twice: {sites}", repeats.map(|run| run[0]));
        }
        audit
    }

    pub fn ok(&self) -> bool {
        self.violations.is_empty()
    }

    pub fn fail(&mut self, kind: &'static str, message: impl Into<String>) {
        let message = message.into();
        self.violations.push(Violation { kind, message, clients: Vec::new(), sites: Vec::new() });
    }

    /// Records a violation if there are any such clients.
    pub fn clients(
        &mut self,
        kind: &'static str,
        message: impl Into<String>,
        clients: impl IntoIterator<Item = usize>,
    ) {
        self.both(kind, message, clients.into_iter().collect(), Vec::new());
    }

    /// Records a violation if there are any such sites.
    pub fn sites(
        &mut self,
        kind: &'static str,
        message: impl Into<String>,
        sites: impl IntoIterator<Item = usize>,
    ) {
        self.both(kind, message, Vec::new(), sites.into_iter().collect());
    }

    pub fn both(
        &mut self,
        kind: &'static str,
        message: impl Into<String>,
        mut clients: Vec<usize>,
        mut sites: Vec<usize>,
    ) {
        for positions in [&mut clients, &mut sites] {
            positions.sort_unstable();
            positions.dedup();
        }
        if !clients.is_empty() || !sites.is_empty() {
            self.violations.push(Violation { kind, message: message.into(), clients, sites });
        }
    }

    /// Checks that the assignment and the flows use only pairs that `can_serve(client, slot)`.
    pub fn service(
        &mut self,
        plan: &Plan,
        slots: &[Option<usize>],
        can_serve: impl Fn(usize, usize) -> bool,
    ) {
        let assigned = plan.assignment.iter().flatten().enumerate();
        let assigned = assigned.filter_map(|(client, site)| Some((client, (*site)?)));
        let flows = plan.flows.iter().flatten().map(|flow| (flow.client, flow.site));
        let (clients, sites) = assigned
            .chain(flows)
            .filter(|&(client, site)| !slots[site].is_some_and(|slot| can_serve(client, slot)))
            .unzip();
        let message = "assigned to a site that is closed or out of range: {clients}";
        self.both("assignment", message, clients, sites);
    }
}

//! The problem, its check, and the plan that follows from a choice of sites.

use std::sync::Arc;

use super::approximation::{self, constraints};
use super::distributed::{greedy, moscibroda_wattenhofer, multihop, primal_dual};
use super::penalty::Penalised;
use super::{formulation, program};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::distances::{Distances, Graph};
use crate::kernels::granularity::Granularity;
use crate::kernels::positions;
use crate::model::{
    Audit, Formulation, Method, Options, Outcome, Plan, Problem, Relaxation, Request, Rule,
    SiteRules,
};

const MOST_INSPECTED_PAIRS: usize = 10_000_000;

#[derive(Clone)]
pub struct FacilityLocation {
    pub distances: Arc<Distances>,
    pub opening_cost: Vec<f64>,
    pub weight: Vec<f64>,
    pub rules: SiteRules,
    /// Above one only without `capacity`.
    pub redundancy: Vec<usize>,
    /// A site's may be infinite.
    pub capacity: Option<Vec<f64>>,
    pub demand: Vec<f64>,
    /// Only with `capacity`.
    pub split: bool,
    /// What a client pays for each unit of its weight that is not served. Finite, and only without
    /// redundancy. The engines know nothing of it: see [`Penalised`].
    pub penalty: Option<Vec<f64>>,
    /// Whether the distances are known to obey the triangle inequality.
    pub is_metric: bool,
    /// The graph whose shortest paths the distances are, if they came from one.
    pub graph: Option<Arc<Graph>>,
}

impl Problem for FacilityLocation {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", auto).honouring(&[Rule::Required, Rule::Limit]),
        Method::mip(formulate).honouring(&[Rule::Required, Rule::Limit]),
        Method::new("hochbaum", approximation::hochbaum::solve).refusing(constraints),
        Method::new("jms-greedy", approximation::jms_greedy::solve).refusing(constraints),
        Method::new("jms", approximation::jms::solve).refusing(constraints),
        Method::new("jain-vazirani", approximation::jain_vazirani::solve)
            .honouring(&[Rule::Limit])
            .refusing(constraints),
        Method::new("mahdian-ye-zhang", approximation::mahdian_ye_zhang::solve)
            .refusing(constraints),
        Method::new("shmoys-tardos-aardal", approximation::shmoys_tardos_aardal::solve)
            .refusing(constraints),
        Method::new("guha-khuller", approximation::guha_khuller::solve).refusing(constraints),
        Method::new("distributed-greedy", greedy::solve).refusing(constraints),
        Method::new("distributed-jms", primal_dual::jms).refusing(constraints),
        Method::new("distributed-jain-vazirani", primal_dual::jain_vazirani).refusing(constraints),
        Method::new("moscibroda-wattenhofer", moscibroda_wattenhofer::solve)
            .refusing(constraints)
            .reading(&["rounds", "global_rho", "leader"]),
        Method::new("multihop", multihop::solve)
            .refusing(constraints)
            .unless(multihop::refusal)
            .reading(&["max_scope"]),
    ];

    fn shape(&self) -> (usize, usize) {
        self.distances.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if !audit.ok() {
            return Ok(audit);
        }
        let slots = plan.slots(self.shape().1);
        self.rules.audit(plan, &mut audit);
        if let Some(penalised) = self.penalised() {
            return penalised.check(plan, audit, control);
        }
        audit.service(plan, &slots, |client, slot| {
            self.distances.between(client, plan.open[slot]).is_finite()
        });
        if self.is_constrained() {
            return super::check::service(self, plan, audit, control);
        }
        let assignment = match &plan.assignment {
            Some(assignment) => assignment.clone(),
            None => self.nearest_sites(&plan.open, control)?,
        };
        let unserved = positions(assignment.len(), |client| assignment[client].is_none());
        audit.clients("coverage", "not served: {clients}", unserved);
        let travel = |(client, site): (usize, &Option<usize>)| {
            let distance = site.map_or(f64::INFINITY, |site| self.distances.between(client, site));
            if distance.is_finite() { self.weight[client] * distance } else { distance }
        };
        let opening = plan.open.iter().map(|&site| self.opening_cost[site]);
        audit.objective = opening.chain(assignment.iter().enumerate().map(travel)).sum();
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        if let Some(penalised) = self.penalised() {
            return penalised.completed(start);
        }
        if self.is_single_source() {
            return self.completed_whole(start);
        }
        self.plan(start.sorted_sites())
    }

    fn bound_alike(&self, plan: &Plan, control: &Control) -> Result<Option<f64>> {
        if let Some(penalised) = self.penalised() {
            return penalised.bound_alike(plan, control);
        }
        let bound = || Ok(self.serve(plan.sorted_sites(), &[], control)?.bound);
        self.split.then(bound).transpose()
    }

    fn relaxation(&self, options: &Options, control: &Control) -> Result<Relaxation> {
        if let Some(penalised) = self.penalised() {
            return penalised.relaxation(options, control);
        }
        if self.is_constrained() {
            return formulation::relax(self, control);
        }
        let fractional = program::relax(self, control)?;
        Ok(Relaxation { value: fractional.value, open: fractional.open })
    }
}

fn formulate(
    problem: &FacilityLocation,
    options: &Options,
    control: &Control,
) -> Result<Formulation> {
    match problem.penalised() {
        Some(penalised) => penalised.formulate(options, control),
        None => formulation::formulate(problem, options, control),
    }
}

fn auto(problem: &FacilityLocation, request: &Request) -> Result<Outcome> {
    if let Some(penalised) = problem.penalised() {
        return penalised.solve(auto, request);
    }
    if let Some(capacity) = problem.capacity.as_ref().filter(|_| !problem.split) {
        return super::single_source::solve(problem, capacity, request);
    }
    if problem.is_constrained() {
        return super::multi_source::solve(problem, request);
    }
    super::nearest_site::solve(problem, request)
}

impl FacilityLocation {
    fn penalised(&self) -> Option<Penalised<'_>> {
        self.penalty.as_deref().map(|penalty| Penalised(self, penalty))
    }

    pub fn is_redundant(&self) -> bool {
        self.redundancy.iter().any(|&count| count > 1)
    }

    pub fn is_single_source(&self) -> bool {
        self.capacity.is_some() && !self.split
    }

    /// Whether there is more to serving a client than sending it to its nearest open site.
    pub fn is_constrained(&self) -> bool {
        self.capacity.is_some() || self.is_redundant()
    }

    /// The k-median with equal weights.
    pub fn median(distances: Arc<Distances>, rules: SiteRules) -> Self {
        let (n_clients, n_sites) = distances.shape();
        Self {
            distances,
            opening_cost: vec![0.0; n_sites],
            weight: vec![1.0; n_clients],
            rules,
            redundancy: vec![1; n_clients],
            capacity: None,
            demand: vec![1.0; n_clients],
            split: false,
            penalty: None,
            is_metric: false,
            graph: None,
        }
    }

    /// The plan that opens the sorted sites `open`, and serves at least cost. Under capacities
    /// it splits demands where that helps.
    pub fn plan(&self, open: Vec<usize>) -> Result<Plan> {
        // A plan that has been found is finished whatever the clock says.
        if self.is_constrained() {
            return Ok(self.serve(open, &[], &Control::default())?.into_plan(self));
        }
        let assignment = Some(self.nearest_sites(&open, &Control::default())?);
        Ok(Plan { assignment, ..Plan::opening(open) })
    }

    pub fn nearest_sites(&self, open: &[usize], control: &Control) -> Result<Vec<Option<usize>>> {
        let nearest = self.distances.nearest(open, |_| 1, control)?;
        Ok(nearest.iter().map(|list| list.first().map(|&(slot, _)| open[slot as usize])).collect())
    }

    /// False only if no trip that can be made costs anything.
    pub fn has_travel(&self) -> bool {
        let costs = |distance: f64| distance != 0.0 && distance.is_finite();
        match &*self.distances {
            Distances::Points(_) => true,
            Distances::Dense(matrix) => matrix.iter().copied().any(costs),
            Distances::Sparse { rows, .. } => rows.items().iter().any(|pair| costs(pair.1)),
        }
    }

    /// The step between the costs that plans can have, where that is quick to find.
    pub fn granularity(&self) -> Granularity {
        let opening = self.opening_cost.iter().copied();
        if self.split {
            return if self.has_travel() { Granularity::NONE } else { Granularity::of(opening) };
        }
        let (n_clients, n_sites) = self.shape();
        match &*self.distances {
            Distances::Points(points) if points.are_whole() => {
                Granularity::of(opening.chain(self.weight.iter().copied()))
            }
            Distances::Dense(matrix) if n_clients * n_sites <= MOST_INSPECTED_PAIRS => {
                let rows = matrix.as_slice().unwrap_or_default().chunks(n_sites).zip(&self.weight);
                Granularity::of(opening.chain(
                    rows.flat_map(|(row, weight)| {
                        row.iter().map(move |distance| weight * distance)
                    }),
                ))
            }
            Distances::Sparse { rows, .. } if rows.total() <= MOST_INSPECTED_PAIRS => {
                let rows = rows.iter().zip(&self.weight);
                Granularity::of(opening.chain(
                    rows.flat_map(|(row, weight)| row.iter().map(move |pair| weight * pair.1)),
                ))
            }
            _ => Granularity::NONE,
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    fn refusal(name: &str, problem: &FacilityLocation) -> Option<String> {
        FacilityLocation::METHODS
            .iter()
            .find(|method| method.name == name)
            .unwrap()
            .refusal(problem)
    }

    #[test]
    fn a_method_refuses_the_binding_rules_that_it_does_not_list() {
        let distances = Arc::new(Distances::Dense(Array2::zeros((2, 3))));
        let limited =
            |most| FacilityLocation::median(distances.clone(), SiteRules::new(vec![], Some(most)));
        assert_eq!(refusal("auto", &limited(2)), None);
        assert_eq!(refusal("jms", &limited(3)), None);
        assert_eq!(refusal("jms", &limited(2)).unwrap(), "it cannot honour max_open");
        let both = FacilityLocation { capacity: Some(vec![1.0; 3]), ..limited(2) };
        assert_eq!(refusal("multihop", &both).unwrap(), "it cannot honour max_open or capacity");
    }
}

//! Clients on a line, and stations anywhere on it, with two radii of capacities 2 and 1.

mod exact;

use crate::base::control::Control;
use crate::base::error::{Error, Result, figure};
use crate::base::limits::require_pairs;
use crate::kernels::lists::Lists;
use crate::kernels::matching::{Matching, heaviest_first};
use crate::kernels::positions;
use crate::model::{Audit, Method, Options, Plan, Problem, Relaxation, Rule, SiteRules};

/// A plan's sites are only the numbers of its stations, of which there is at most one per client.
pub struct LineCvc {
    pub positions: Vec<f64>,
    /// The radius with room for two clients, and the wider one with room for one.
    pub narrow: f64,
    pub wide: f64,
    pub profit: Vec<f64>,
    /// No limit asks for the fewest stations that serve everyone.
    pub rules: SiteRules,
}

impl LineCvc {
    fn left_to_right(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.positions.len()).collect();
        order.sort_by(|&a, &b| self.positions[a].total_cmp(&self.positions[b]));
        order
    }

    fn capacity(&self, radius: f64) -> usize {
        if radius == self.narrow { 2 } else { 1 }
    }

    /// The most profitable assignment to the stations of `plan`.
    fn assignment(&self, plan: &Plan, control: &Control) -> Result<Vec<Option<usize>>> {
        let order = self.left_to_right();
        let radii = plan.radius.as_deref().unwrap_or_default();
        let in_range = |(&place, &radius): (&f64, &f64)| {
            let from = order.partition_point(|&client| place - self.positions[client] > radius);
            let to = order.partition_point(|&client| self.positions[client] - place <= radius);
            &order[from..to]
        };
        let ranges: Vec<_> = plan.positions.iter().flatten().zip(radii).map(in_range).collect();
        let pairs = ranges.iter().map(|range| range.len() as f64).sum();
        require_pairs(pairs, size_of::<u32>() as f64, "give the plan an assignment")?;
        let pairs = (0..ranges.len())
            .flat_map(|slot| ranges[slot].iter().map(move |&client| (client, slot as u32)));
        let options = Lists::grouped(order.len(), pairs);
        let seats: Vec<usize> = radii.iter().map(|&radius| self.capacity(radius)).collect();
        let matching = Matching::new(&options, &seats, heaviest_first(&self.profit), control)?;
        Ok(matching.station.iter().map(|slot| slot.map(|slot| plan.open[slot])).collect())
    }
}

impl Problem for LineCvc {
    const METHODS: &'static [Method<Self>] =
        &[Method::new("auto", exact::solve).honouring(&[Rule::Limit])];

    fn shape(&self) -> (usize, usize) {
        (self.positions.len(), self.positions.len())
    }

    fn rules(&self) -> &SiteRules {
        &self.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let (mut audit, count) = (Audit::of(plan, self.shape()), self.positions.len());
        let places = plan.positions.as_deref().unwrap_or_default();
        let radii = plan.radius.as_deref().unwrap_or_default();
        if places.len() != plan.open.len() {
            audit.fail("positions", "the plan needs positions: one for each station");
        }
        if radii.len() != plan.open.len() {
            audit.fail("radius", "the plan needs a radius for each station");
        }
        if !audit.ok() {
            return Ok(audit);
        }
        let odd = positions(radii.len(), |slot| ![self.narrow, self.wide].contains(&radii[slot]));
        let (narrow, wide) = (figure(self.narrow), figure(self.wide));
        let message = format!("the radius is neither {narrow} nor {wide}: {{sites}}");
        audit.sites("radius", message, odd.into_iter().map(|slot| plan.open[slot]));
        self.rules.audit(plan, &mut audit);
        let assignment = match &plan.assignment {
            Some(given) => given.clone(),
            None => self.assignment(plan, control)?,
        };
        let slots = plan.slots(count);
        audit.service(plan, &slots, |client, slot| {
            (self.positions[client] - places[slot]).abs() <= radii[slot]
        });
        let split = plan.flows.iter().flatten();
        let split =
            split.filter(|flow| flow.share != 1.0 || assignment[flow.client] != Some(flow.site));
        let message = "not served whole by the assigned station: {clients}";
        audit.clients("flows", message, split.map(|flow| flow.client));
        let mut load = vec![0; count];
        assignment.iter().flatten().for_each(|&site| load[site] += 1);
        let is_over =
            |site: usize| slots[site].is_some_and(|s| load[site] > self.capacity(radii[s]));
        audit.sites("capacity", "over capacity: {sites}", positions(count, is_over));
        audit.objective = if self.rules.max_open().is_some() {
            let served = positions(count, |client| assignment[client].is_some());
            served.iter().fold(0.0, |sum, &client| sum + self.profit[client])
        } else {
            let unserved = positions(count, |client| assignment[client].is_none());
            audit.clients("coverage", "not served: {clients}", unserved);
            plan.open.len() as f64
        };
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        let mut slots: Vec<usize> = (0..start.open.len()).collect();
        slots.sort_by_key(|&slot| start.open[slot]);
        let sorted = |values: &Vec<f64>| crate::kernels::pick(values, &slots);
        let mut plan = Plan::opening(start.sorted_sites());
        plan.radius = start.radius.as_ref().map(sorted);
        plan.positions = start.positions.as_ref().map(sorted);
        plan.assignment = Some(self.assignment(&plan, &Control::default())?);
        Ok(plan)
    }

    fn relaxation(&self, _: &Options, _: &Control) -> Result<Relaxation> {
        Err(Error::Input("LineCVC has no sites, and so no LP relaxation: solve is exact".into()))
    }
}

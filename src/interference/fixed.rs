//! Fixed interference (section 3): every station interferes within a radius of its own.

use super::channels::{Channels, Discs};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_pairs;
use crate::cover::{Built, SetCover};
use crate::engines::covering::interference::{Interference, Loads, MOST_GRAPH_WORK, binding_lists};
use crate::kernels::lists::Lists;
use crate::kernels::lp::Solved;
use crate::kernels::{pick, positions};
use crate::model::{
    Audit, Formulation, Method, Options, Outcome, Plan, Problem, Relaxation, Request, Rule,
    SiteRules,
};

/// For each pair in earshot, with its share of the pairs in range.
const BYTES_PER_PAIR: f64 = 44.0;
/// Where [`Interference::counted`] builds no graph of conflicts, it keeps a signal for each pair.
const BYTES_PER_CROWDED_PAIR: f64 = 130.0;

#[derive(Clone)]
pub struct FixedInterference {
    pub cover: SetCover,
    pub interference_radius: Vec<f64>,
    pub channels: Channels,
    pub overlap: usize,
    /// Whether the distances are known to obey the triangle inequality.
    pub is_metric: bool,
}

impl Problem for FixedInterference {
    const METHODS: &'static [Method<Self>] = &[
        Method::new("auto", Self::auto).honouring(&[Rule::Required]),
        Method::mip(Self::formulate).honouring(&[Rule::Required]),
        Method::new("lp-rounding", Self::lp_rounding)
            .honouring(&[Rule::Required])
            .unless(Self::rounding_refusal),
    ];

    fn shape(&self) -> (usize, usize) {
        self.cover.shape()
    }

    fn rules(&self) -> &SiteRules {
        &self.cover.rules
    }

    fn check(&self, plan: &Plan, control: &Control) -> Result<Audit> {
        let mut audit = Audit::of(plan, self.shape());
        if !audit.ok() {
            return Ok(audit);
        }
        // Interference has the longer lists, so it goes first: a refusal then comes at once.
        if let Some(channel) = self.channels.audit(plan, &mut audit) {
            let radii = pick(&self.interference_radius, &plan.open);
            let discs = Discs { sites: &plan.open, radii: &radii, channel };
            discs.audit(&self.cover.distances, self.overlap, &mut audit, control)?;
        }
        let reported_last = std::mem::take(&mut audit.violations);
        self.cover.audit(plan, &mut audit, control)?;
        audit.violations.extend(reported_last);
        Ok(audit)
    }

    fn completed(&self, start: &Plan) -> Result<Plan> {
        Ok(Plan { channel: Some(start.sorted_channels()), ..self.cover.completed(start)? })
    }

    fn relaxation(&self, _: &Options, control: &Control) -> Result<Relaxation> {
        let solved = self.relax(control)?.1;
        Ok(Relaxation { value: solved.bound.max(0.0), open: solved.x[..self.shape().1].to_vec() })
    }
}

impl FixedInterference {
    fn auto(&self, request: &Request) -> Result<Outcome> {
        let (mut built, hearing) = self.build(request.control)?;
        built.instance.interference =
            Interference::counted(hearing, self.shape().1, self.overlap, request.control)?;
        self.cover.solve(built, request, &self.channels.constraint())
    }

    fn formulate(&self, _: &Options, control: &Control) -> Result<Formulation> {
        let ((mut built, hearing), n_sites) = (self.build(control)?, self.shape().1);
        let hearing = binding_lists(hearing, n_sites, self.overlap, control)?;
        built.instance.interference =
            Interference::Loads(Loads::counted(&hearing, n_sites, self.overlap, control)?);
        self.cover.formulation(built, &self.channels.constraint(), control)
    }

    /// The instance without its interference, and the sites that each client hears.
    pub(super) fn build(&self, control: &Control) -> Result<(Built, Lists)> {
        let distances = &self.cover.distances;
        let heard = distances.sampled_reach(|site| self.interference_radius[site]);
        let is_crowded = heard * heard / distances.n_clients() as f64 > MOST_GRAPH_WORK;
        let bytes_each = if is_crowded { BYTES_PER_CROWDED_PAIR } else { BYTES_PER_PAIR };
        let advice = "use a smaller interference_radius, or fewer clients or sites";
        require_pairs(heard, bytes_each, advice)?;
        let mut built = self.cover.build(control)?;
        self.channels.apply(&mut built.instance);
        let sites = self.channels.pinned_sites();
        let channel: Vec<usize> = self.channels.pinned.iter().flatten().copied().collect();
        let pinned = Discs {
            sites: &sites,
            radii: &pick(&self.interference_radius, &sites),
            channel: &channel,
        };
        pinned.require_compatible(distances, self.overlap, control)?;
        let columns = &built.instance.columns;
        let required = positions(columns.len(), |site| columns[site].forced);
        let radii = pick(&self.interference_radius, &required);
        self.channels.require_room(distances, &required, &radii, self.overlap, control)?;
        let (sites, radii) = (distances.all_sites(), &self.interference_radius);
        Ok((built, distances.reach(&sites, radii, "interference_radius", control)?))
    }

    /// LP1, which limits only the total that a client hears on all channels.
    pub(super) fn relax(&self, control: &Control) -> Result<(Built, Solved)> {
        let ((built, hearing), n_sites) = (self.build(control)?, self.shape().1);
        let total = self.overlap.saturating_mul(self.channels.count);
        let loads = Loads::counted(
            &binding_lists(hearing, n_sites, total, control)?,
            n_sites,
            self.overlap,
            control,
        )?;
        let solved = built.relax(|x| loads.violated_rows(x, self.channels.count), control)?;
        Ok((built, solved))
    }
}

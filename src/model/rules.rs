//! Site rules: which sets of sites a plan may open, whatever else its problem asks.
//!
//! They enter a solve in five places: the check, the method table, the rows of a program, the
//! relaxed choice of sites, and a search's test of a move.
//!
//! A new kind of rule is a field of [`SiteRules`] and a variant of [`Rule`]. Every method refuses
//! it until its row in the method table lists it. Before listing it, see to the shortcuts whose
//! comments begin "Under further rules".

use super::{Audit, Plan};
use crate::base::error::counted;
use crate::kernels::lp::{LinearProgram, Row, ones};

/// A kind of rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// At most so many sites open.
    Limit,
    /// Some sites open in every plan.
    Required,
}

impl Rule {
    /// What users call it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Limit => "max_open",
            Self::Required => "must_open",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SiteRules {
    /// Sorted, without repeats.
    required: Vec<usize>,
    /// The required sites count towards it.
    max_open: Option<usize>,
}

impl SiteRules {
    pub fn new(mut required: Vec<usize>, max_open: Option<usize>) -> Self {
        required.sort_unstable();
        required.dedup();
        Self { required, max_open }
    }

    pub fn requiring(required: Vec<usize>) -> Self {
        Self::new(required, None)
    }

    pub fn also_requiring(&self, sites: &[usize]) -> Self {
        Self::new([&self.required, sites].concat(), self.max_open)
    }

    /// For the same sites and one more, `outlet`, that is always open and does not count.
    // Under further rules: they must not count the outlet either.
    pub fn with_outlet(&self, outlet: usize) -> Self {
        Self { max_open: self.max_open.map(|most| most + 1), ..self.also_requiring(&[outlet]) }
    }

    /// For a subproblem that asks how many sites it takes.
    pub fn without_limit(&self) -> Self {
        Self { max_open: None, ..self.clone() }
    }

    /// Without the rules that every choice among `n_sites` meets.
    pub fn binding(&self, n_sites: usize) -> Self {
        Self { max_open: self.max_open.filter(|&most| most < n_sites), ..self.clone() }
    }

    // The check.

    /// Records each rule that `plan` breaks.
    pub fn audit(&self, plan: &Plan, audit: &mut Audit) {
        let open = plan.sorted_sites();
        let closed = self.required.iter().copied().filter(|site| open.binary_search(site).is_err());
        audit.sites(Rule::Required.keyword(), "in must_open, but closed: {sites}", closed);
        if let Some(most) = self.max_open.filter(|&most| open.len() > most) {
            let open = counted(open.len(), "site");
            let message = format!("the plan opens {open}, but max_open is {most}");
            audit.fail(Rule::Limit.keyword(), message);
        }
    }

    // The method table.

    /// The kinds of rule that forbid some choice among `n_sites`.
    pub fn in_use(&self, n_sites: usize) -> Vec<Rule> {
        let Self { required, max_open } = self.binding(n_sites);
        let kinds =
            [max_open.map(|_| Rule::Limit), (!required.is_empty()).then_some(Rule::Required)];
        kinds.into_iter().flatten().collect()
    }

    // The rows of a program.

    /// The rules that tie sites together, as rows in which variable `j` says that site `j` is open.
    pub fn rows(&self, n_sites: usize) -> impl Iterator<Item = Row> + use<> {
        let count = move |most: usize| Row::at_most(ones(0..n_sites), most.min(n_sites) as f64);
        self.max_open.map(count).into_iter()
    }

    /// States every rule in a program whose first `n_sites` variables are the sites.
    pub fn constrain(&self, program: &mut LinearProgram, n_sites: usize) {
        self.required.iter().for_each(|&site| program.lower[site] = 1.0);
        self.rows(n_sites).for_each(|row| program.add(row));
    }

    // The relaxed choice of sites.

    /// The sorted sites that are open in every plan.
    pub fn required(&self) -> &[usize] {
        &self.required
    }

    pub fn requires(&self, site: usize) -> bool {
        self.required.binary_search(&site).is_ok()
    }

    /// For each site, whether it is required.
    pub fn required_mask(&self, n_sites: usize) -> Vec<bool> {
        let mut mask = vec![false; n_sites];
        self.required.iter().for_each(|&site| mask[site] = true);
        mask
    }

    pub fn max_open(&self) -> Option<usize> {
        self.max_open
    }

    /// The most of `n_sites` that a plan can open.
    pub fn most_open(&self, n_sites: usize) -> usize {
        self.max_open.map_or(n_sites, |most| most.min(n_sites))
    }

    /// Whether any plan opens `site`.
    pub fn may_open(&self, site: usize) -> bool {
        self.room(self.required.len()) != Some(0) || self.requires(site)
    }

    // A search's test of a move.

    pub fn may_close(&self, site: usize) -> bool {
        !self.requires(site)
    }

    /// How many sites may join `n_open` that are open, if there is a limit.
    pub fn room(&self, n_open: usize) -> Option<usize> {
        self.max_open.map(|most| most.saturating_sub(n_open))
    }

    /// Whether the sorted sites `open` meet every rule.
    pub fn allows(&self, open: &[usize]) -> bool {
        self.max_open.is_none_or(|most| open.len() <= most)
            && self.required.iter().all(|site| open.binary_search(site).is_ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SITES: usize = 4;

    fn subsets() -> impl Iterator<Item = Vec<usize>> {
        (0..1 << SITES).map(|bits| (0..SITES).filter(|site| bits >> site & 1 == 1).collect())
    }

    /// All rules over a few sites that some plan meets, each with those plans.
    fn cases() -> impl Iterator<Item = (SiteRules, Vec<Vec<usize>>)> {
        subsets().flat_map(|required| {
            (required.len()..=SITES + 1).map(Some).chain([None]).map(move |limit| {
                let is_plan = |open: &Vec<usize>| {
                    open.len() <= limit.unwrap_or(SITES)
                        && required.iter().all(|site| open.contains(site))
                };
                (SiteRules::new(required.clone(), limit), subsets().filter(is_plan).collect())
            })
        })
    }

    fn audited(rules: &SiteRules, open: &[usize]) -> Audit {
        let plan = Plan::opening(open.iter().rev().copied().collect());
        let mut audit = Audit::of(&plan, (1, SITES));
        rules.audit(&plan, &mut audit);
        audit
    }

    fn is_point(program: &LinearProgram, open: &[usize]) -> bool {
        let x = |site: usize| f64::from(open.contains(&site));
        let is_met = |(row, &(lower, upper)): (usize, &(f64, f64))| {
            (lower..=upper).contains(&program.terms(row).map(|(site, a)| a * x(site)).sum())
        };
        (0..SITES).all(|site| (program.lower[site]..=program.upper[site]).contains(&x(site)))
            && program.ranges.iter().enumerate().all(is_met)
    }

    #[test]
    fn the_check_the_rows_and_the_search_allow_the_same_plans() {
        for (rules, plans) in cases() {
            let mut program = LinearProgram::default();
            (0..SITES).for_each(|_| _ = program.variable(0.0));
            rules.constrain(&mut program, SITES);
            for open in subsets() {
                let is_plan = plans.contains(&open);
                assert_eq!(audited(&rules, &open).ok(), is_plan, "{rules:?} {open:?}");
                assert_eq!(is_point(&program, &open), is_plan, "{rules:?} {open:?}");
                assert_eq!(rules.allows(&open), is_plan, "{rules:?} {open:?}");
                assert_eq!(rules.binding(SITES).allows(&open), is_plan, "{rules:?} {open:?}");
            }
        }
    }

    #[test]
    fn what_is_said_of_a_site_holds_over_all_plans() {
        for (rules, plans) in cases() {
            for site in 0..SITES {
                let opening = plans.iter().filter(|open| open.contains(&site)).count();
                assert_eq!(rules.may_open(site), opening > 0, "{rules:?} {site}");
                assert_eq!(rules.may_close(site), opening < plans.len(), "{rules:?} {site}");
                assert_eq!(rules.required_mask(SITES)[site], rules.requires(site));
            }
            assert_eq!(Some(rules.most_open(SITES)), plans.iter().map(Vec::len).max());
            assert_eq!(rules.in_use(SITES).is_empty(), plans.len() == 1 << SITES);
        }
    }

    #[test]
    fn the_check_names_each_broken_rule() {
        let audit = audited(&SiteRules::new(vec![3, 0], Some(2)), &[0, 1, 2]);
        let [closed, crowded] = &audit.violations[..] else { panic!("{audit:?}") };
        assert_eq!((closed.kind, &closed.sites[..]), ("must_open", &[3][..]));
        assert_eq!(crowded.kind, "max_open");
        assert_eq!(crowded.message, "the plan opens 3 sites, but max_open is 2");
    }

    #[test]
    fn derived_rules_keep_the_rest() {
        let rules = SiteRules::new(vec![2], Some(3));
        assert_eq!(rules.also_requiring(&[2, 0]), SiteRules::new(vec![0, 2], Some(3)));
        assert_eq!(rules.without_limit(), SiteRules::requiring(vec![2]));
        assert_eq!([1, 3, 4].map(|n_open| rules.room(n_open)), [Some(2), Some(0), Some(0)]);
        assert_eq!(rules.without_limit().room(4), None);
    }
}

//! Each kind of problem, from its arguments.

use std::sync::Arc;

use ndarray::Array2;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use super::arguments::Arguments;
use super::problem::AnyProblem;
use super::results::make_room;
use crate::center::KCenter;
use crate::cover::SetCover;
use crate::cvc::LineCvc;
use crate::cvc::{Cvc, Kind};
use crate::dispersion::Dispersion;
use crate::interference::{Channels, FixedInterference, GeneralInterference, PowerAllocation};
use crate::kernels::lists::Lists;
use crate::location::FacilityLocation;
use crate::market_share::MarketShare;
use crate::max_cover::MaxCover;
use crate::model::SiteRules;
use crate::model::tolerance::Quota;
use crate::radio::RadioCoverage;

/// The weights, costs and counts that a problem holds for a client or a site, given or not.
const BYTES_PER_PLACE: usize = 32;

type SparseRows<'py> =
    (PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, f64>);

pub fn build(kind: &str, given: &Arguments) -> PyResult<Arc<dyn AnyProblem>> {
    if given.given("distances")?.is_some() {
        let (clients, sites) = given.distances()?.shape();
        make_room(given.0.py(), clients + sites, BYTES_PER_PLACE)?;
    }
    Ok(match kind {
        "line-cvc" => Arc::new(line_cvc(given)?),
        "set-cover" => Arc::new(set_cover(given)?),
        "max-cover" => Arc::new(max_cover(given)?),
        "k-center" => Arc::new(k_center(given)?),
        "fixed-interference" => Arc::new(fixed_interference(given)?),
        "power-allocation" => Arc::new(power_allocation(given)?),
        "general-interference" => Arc::new(general_interference(given)?),
        "radio-coverage" => Arc::new(radio_coverage(given)?),
        "facility-location" => Arc::new(facility_location(given)?),
        "dispersion" => Arc::new(dispersion(given)?),
        "market-share" => Arc::new(market_share(given)?),
        "fixed-cvc" => Arc::new(cvc(Kind::Fixed, given)?),
        "max-cvc" => Arc::new(cvc(Kind::Max, given)?),
        "cover-cvc" => Arc::new(cvc(Kind::Cover, given)?),
        _ => return Err(given.refusal(format!("there is no problem of the kind {kind}"))),
    })
}

fn site_rules(given: &Arguments) -> PyResult<SiteRules> {
    let required = given.optional("must_open", |name| given.positions(name))?;
    let max_open = given.optional("max_open", |name| given.one(name))?;
    Ok(SiteRules::new(required.unwrap_or_default(), max_open))
}

fn set_cover(given: &Arguments) -> PyResult<SetCover> {
    let distances = given.distances()?;
    let (clients, sites) = distances.shape();
    Ok(SetCover {
        distances,
        radius: given.amounts("radius", sites)?,
        opening_cost: given.amounts("opening_cost", sites)?,
        redundancy: given.counts("redundancy", clients)?,
        coverage: given.one("coverage")?,
        weight: given.amounts("weight", clients)?,
        rules: site_rules(given)?,
        max_clients: given.optional("max_clients", |name| given.counts(name, sites))?,
    })
}

fn max_cover(given: &Arguments) -> PyResult<MaxCover> {
    let distances = given.distances()?;
    let (clients, sites) = distances.shape();
    let (radius, weight) = (given.amounts("radius", sites)?, given.amounts("weight", clients)?);
    let plain = SetCover::unweighted(distances, radius, site_rules(given)?);
    Ok(MaxCover { cover: SetCover { weight, ..plain } })
}

fn k_center(given: &Arguments) -> PyResult<KCenter> {
    Ok(KCenter { median: FacilityLocation::median(given.distances()?, site_rules(given)?) })
}

fn dispersion(given: &Arguments) -> PyResult<Dispersion> {
    Ok(Dispersion {
        distances: given.distances()?,
        n_open: given.one("n_open")?,
        rules: site_rules(given)?,
        is_metric: given.one("is_metric")?,
    })
}

fn market_share(given: &Arguments) -> PyResult<MarketShare> {
    let (distances, competitors) = (given.distances()?, given.distances_of("competitors")?);
    let (clients, sites) = distances.shape();
    Ok(MarketShare {
        attraction: given.amounts("attraction", sites)?,
        competitor_attraction: given.amounts("competitor_attraction", competitors.n_sites())?,
        weight: given.amounts("weight", clients)?,
        decay: given.one("decay")?,
        min_distance: given.one("min_distance")?,
        rules: site_rules(given)?,
        distances,
        competitors,
    })
}

fn line_cvc(given: &Arguments) -> PyResult<LineCvc> {
    let (positions, radii) = (given.array("positions")?, given.array("radii")?);
    Ok(LineCvc {
        narrow: radii[0],
        wide: radii[1],
        profit: given.amounts("profit", positions.len())?,
        rules: site_rules(given)?,
        positions,
    })
}

fn channels(given: &Arguments) -> PyResult<Channels> {
    Ok(Channels { count: given.one("channels")?, pinned: given.choices("fixed_channels")? })
}

fn fixed_interference(given: &Arguments) -> PyResult<FixedInterference> {
    let cover = set_cover(given)?;
    Ok(FixedInterference {
        interference_radius: given.amounts("interference_radius", cover.radius.len())?,
        channels: channels(given)?,
        overlap: given.one("overlap")?,
        is_metric: given.one("is_metric")?,
        cover,
    })
}

fn power_allocation(given: &Arguments) -> PyResult<PowerAllocation> {
    Ok(PowerAllocation {
        distances: given.distances()?,
        is_metric: given.one("is_metric")?,
        n_radii: given.one("n_radii")?,
        radii: given.array("radii")?,
        opening_cost: given.array("opening_cost")?,
        gamma: given.one("gamma")?,
        channels: channels(given)?,
        overlap: given.one("overlap")?,
        rules: site_rules(given)?,
    })
}

fn general_interference(given: &Arguments) -> PyResult<GeneralInterference> {
    let cover = set_cover(given)?;
    Ok(GeneralInterference {
        interference: Arc::new(signals(given)?),
        limit: given.amounts("limit", cover.weight.len())?,
        channels: channels(given)?,
        cover,
    })
}

/// The entries above zero of `interference`: a matrix, or the three arrays of a sparse one.
fn signals(given: &Arguments) -> PyResult<Lists<(u32, f64)>> {
    let room = |rows: usize, count: usize| {
        // Every method needs several times the copy, so one that only just fits is not worth making.
        make_room(given.0.py(), rows + 2 * count, size_of::<(u32, f64)>())?;
        PyResult::Ok(Lists::with_capacity(rows, count))
    };
    if let Ok(matrix) = given.one::<PyReadonlyArray2<f64>>("interference") {
        let matrix = matrix.as_array();
        let mut signals = room(matrix.nrows(), matrix.iter().filter(|&&cell| cell != 0.0).count())?;
        for row in matrix.rows() {
            signals.push((0..).zip(row.iter().copied()).filter(|signal| signal.1 != 0.0));
        }
        return Ok(signals);
    }
    let (starts, sites, amounts): SparseRows = given.one("interference")?;
    let (starts, sites, amounts) = (starts.as_array(), sites.as_array(), amounts.as_array());
    let mut signals = room(starts.len(), sites.len())?;
    for ends in starts.windows(2) {
        signals
            .push((ends[0] as usize..ends[1] as usize).map(|at| (sites[at] as u32, amounts[at])));
    }
    Ok(signals)
}

fn radio_coverage(given: &Arguments) -> PyResult<RadioCoverage> {
    let (signal, sites): (Vec<f64>, usize) = (given.array("signal")?, given.one("n_sites")?);
    let clients = signal.len() / sites;
    let (weight, coverage) = (given.amounts("weight", clients)?, given.one("coverage")?);
    Ok(RadioCoverage {
        signal,
        min_signal: given.one("min_signal")?,
        min_sinr: given.one("min_sinr")?,
        noise: given.one("noise")?,
        channels: channels(given)?,
        leakage: given.array("leakage")?,
        opening_cost: given.amounts("opening_cost", sites)?,
        coverage,
        quota: Quota::new(&weight, coverage),
        weight,
        redundancy: given.counts("redundancy", clients)?,
        max_clients: given.optional("max_clients", |name| given.counts(name, sites))?,
        rules: site_rules(given)?,
    })
}

fn cvc(kind: Kind, given: &Arguments) -> PyResult<Cvc> {
    let distances = given.distances()?;
    let (clients, sites) = distances.shape();
    let by_radius = |name| {
        let values: Vec<f64> = given.array(name)?;
        Array2::from_shape_vec((sites, values.len() / sites), values)
            .map_err(|_| given.refusal(format!("{name} needs a row for each site")))
    };
    Ok(Cvc {
        distances,
        kind,
        radii: by_radius("radii")?,
        capacities: by_radius("capacities")?,
        opening_cost: by_radius("opening_cost")?,
        demand: given.amounts("demand", clients)?,
        profit: given.amounts("profit", clients)?,
        rules: site_rules(given)?,
    })
}

fn facility_location(given: &Arguments) -> PyResult<FacilityLocation> {
    let distances = given.distances()?;
    let (clients, sites) = distances.shape();
    Ok(FacilityLocation {
        graph: given.graph()?,
        is_metric: given.one("is_metric")?,
        distances,
        opening_cost: given.amounts("opening_cost", sites)?,
        weight: given.amounts("weight", clients)?,
        redundancy: given.counts("redundancy", clients)?,
        capacity: given.optional("capacity", |name| given.amounts(name, sites))?,
        demand: given.amounts("demand", clients)?,
        split: given.one("split")?,
        penalty: given.optional("penalty", |name| given.amounts(name, clients))?,
        rules: site_rules(given)?,
    })
}

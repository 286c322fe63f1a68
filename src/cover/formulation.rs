//! The integer program of a covering instance: its linear program, and a channel for each station.

use super::{Built, SetCover, stations};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::limits::require_program;
use crate::engines::covering::instance::{Channel, Instance};
use crate::engines::covering::interference::{Interference, Loads};
use crate::engines::covering::program::program_with;
use crate::kernels::lp::{LinearProgram, ones, unit_near};
use crate::kernels::positions;
use crate::kernels::sum::rounded_down;
use crate::model::{Formulation, Plan};

/// What each of these adds to [`LinearProgram::size`], in variables, rows and coefficients.
const SIZE_PER_SEAT: f64 = 13.0;
const SIZE_PER_TUNING: usize = 5;
const SIZE_PER_CONFLICT: usize = 3;
const SIZE_PER_EXEMPTION: usize = 12;

impl SetCover {
    /// `constraint` says in a message what else, beside cover, a plan must meet.
    pub fn formulation(
        &self,
        built: Built,
        constraint: &str,
        control: &Control,
    ) -> Result<Formulation> {
        let Built { instance, clients } = built;
        let has_channels = !instance.interference.is_none();
        let problem = self.clone();
        let plan = move |stations: &[(usize, Channel)]| {
            let (open, channel): (_, Vec<_>) =
                stations.iter().map(|&(site, on)| (site, on as usize)).unzip();
            Ok(Plan { channel: has_channels.then_some(channel), ..problem.assign(open)? })
        };
        let read = move |plan: &Plan| {
            let is_served = |row: usize| {
                plan.assignment.as_ref().is_some_and(|sites| sites[clients[row]].is_some())
            };
            let stations = stations(plan).map(|(site, on)| (site, on.unwrap_or(0)));
            (stations.collect(), positions(clients.len(), is_served))
        };
        formulate(instance, constraint, plan, read, control)
    }
}

/// `plan` makes a plan of stations, and `read` gives a valid plan's stations and served rows.
pub fn formulate(
    instance: Instance,
    constraint: &str,
    plan: impl Fn(&[(usize, Channel)]) -> Result<Plan> + Send + Sync + 'static,
    read: impl Fn(&Plan) -> (Vec<(usize, Channel)>, Vec<usize>) + Send + Sync + 'static,
    control: &Control,
) -> Result<Formulation> {
    require_program(expected_size(&instance))?;
    let (n_columns, partial) = (instance.columns.len(), instance.slack > 0);
    let mut program = program_with(&instance, true, limit_loss);
    control.proceed()?;
    let mut whole: Vec<usize> = (0..n_columns).collect();
    if partial {
        whole.extend(n_columns..n_columns + instance.rows.len());
    }
    let first = program.n_variables();
    let tuning = Tuning::add(&mut program, &instance, control)?;
    whole.extend(first..program.n_variables());
    let advice = match constraint {
        "" => "add sites, or ask for less coverage",
        _ => "add channels or sites, or allow more interference",
    };
    Ok(Formulation {
        program,
        whole,
        granularity: instance.granularity(),
        impossible: format!("no plan can serve the clients{constraint}: {advice}"),
        decode: Box::new(move |x| {
            let open = (0..n_columns).filter(|&column| x[column] > 0.5);
            let on = |column| tuning.map_or(0, |tuning| tuning.channel(column, x));
            plan(&open.map(|column| (column, on(column))).collect::<Vec<_>>())
        }),
        encode: Box::new(move |plan, x| {
            let (stations, served) = read(plan);
            for (column, channel) in stations {
                x[column] = 1.0;
                tuning.inspect(|tuning| x[tuning.variable(column, channel as usize)] = 1.0);
            }
            served.into_iter().filter(|_| partial).for_each(|row| x[n_columns + row] = 1.0);
            if let (Some(tuning), Interference::Loads(loads)) = (tuning, &instance.interference) {
                tuning.exempt_servers(loads, x);
            }
        }),
    })
}

/// About [`LinearProgram::size`], before the program is built.
fn expected_size(instance: &Instance) -> f64 {
    let per_pair = if instance.is_capacitated() { SIZE_PER_SEAT } else { 1.0 };
    let per_channel = match &instance.interference {
        Interference::None => 0,
        Interference::Pairs(conflicts) => {
            SIZE_PER_TUNING * conflicts.len() + SIZE_PER_CONFLICT * conflicts.total()
        }
        Interference::Loads(loads) => {
            let signals = loads.sources_of.items();
            let servers = signals.iter().filter(|signal| signal.can_serve).count();
            SIZE_PER_TUNING * instance.columns.len() + signals.len() + SIZE_PER_EXEMPTION * servers
        }
    };
    per_pair * instance.size() as f64 + instance.channels as f64 * per_channel as f64
}

/// The coverage target, exactly. Rows too heavy to lose would only blur it.
fn limit_loss(program: &mut LinearProgram, instance: &Instance) {
    let (mut light, mut wanted) = (Vec::new(), -instance.slack);
    let unit = unit_near(instance.slack as f64);
    for (demand, served) in instance.rows.iter().zip(instance.columns.len()..) {
        if demand.weight > instance.slack {
            program.lower[served] = 1.0;
        } else {
            light.push((served, demand.weight as f64 / unit));
            wanted += demand.weight;
        }
    }
    program.at_least(light, rounded_down(wanted) / unit);
}

/// Where the variables lie that put a column on a channel. Those that exempt a server follow.
#[derive(Clone, Copy)]
struct Tuning {
    first: usize,
    channels: usize,
    n_columns: usize,
}

impl Tuning {
    fn add(
        program: &mut LinearProgram,
        instance: &Instance,
        control: &Control,
    ) -> Result<Option<Self>> {
        if instance.interference.is_none() {
            return Ok(None);
        }
        let (channels, n_columns) = (instance.channels, instance.columns.len());
        let tuning = Self { first: program.n_variables(), channels, n_columns };
        for (at, column) in instance.columns.iter().enumerate() {
            control.proceed()?;
            for channel in 0..channels {
                let allowed = column.pinned.is_none_or(|pinned| pinned as usize == channel);
                program.variable_within(0.0, 0.0, f64::from(allowed));
            }
            let choices = (0..channels).map(|channel| tuning.variable(at, channel));
            program.exactly(ones(choices).chain([(at, -1.0)]), 0.0);
        }
        if let Interference::Pairs(conflicts) = &instance.interference {
            for column in 0..n_columns {
                control.proceed()?;
                for other in conflicts.of(column).take_while(|&other| other < column) {
                    for channel in 0..channels {
                        let pair = [column, other].map(|at| tuning.variable(at, channel));
                        program.at_most(ones(pair), 1.0);
                    }
                }
            }
        }
        if let Interference::Loads(loads) = &instance.interference {
            for listener in 0..loads.sources_of.len() {
                control.proceed()?;
                tuning.limit_load(program, loads, listener);
            }
        }
        Ok(Some(tuning))
    }

    fn variable(self, column: usize, channel: usize) -> usize {
        self.first + column * self.channels + channel
    }

    fn channel(self, column: usize, x: &[f64]) -> Channel {
        (0..self.channels).find(|&on| x[self.variable(column, on)] > 0.5).unwrap_or(0) as Channel
    }

    fn limit_load(self, program: &mut LinearProgram, loads: &Loads, listener: usize) {
        let limit = loads.limits[listener] as f64;
        // Mere counts stay as they are.
        let unit = if limit > self.n_columns as f64 { unit_near(limit) } else { 1.0 };
        let first_exemption = program.n_variables();
        for channel in 0..self.channels {
            let mut terms = Vec::new();
            for signal in &loads.sources_of[listener] {
                let amount = signal.amount as f64 / unit;
                let tuned = self.variable(signal.other as usize, channel);
                terms.push((tuned, amount));
                if signal.can_serve {
                    let exempt = program.variable(0.0);
                    program.at_most([(exempt, 1.0), (tuned, -1.0)], 0.0);
                    terms.push((exempt, -amount));
                }
            }
            program.at_most(terms, limit / unit);
        }
        if loads.loud_columns(listener).count() > 1 {
            program.at_most(ones(loads.loud_columns(listener)), 1.0);
        }
        if program.n_variables() > first_exemption {
            program.at_most(ones(first_exemption..program.n_variables()), 1.0);
        }
    }

    /// At each listener, exempts the loudest server on the channel that is overloaded, if one is.
    fn exempt_servers(self, loads: &Loads, x: &mut [f64]) {
        let mut next = self.variable(self.n_columns, 0);
        for (sources, &limit) in loads.sources_of.iter().zip(&loads.limits) {
            for channel in 0..self.channels {
                let (mut load, mut loudest) = (0i64, None);
                for signal in sources {
                    if x[self.variable(signal.other as usize, channel)] > 0.5 {
                        load = load.saturating_add(signal.amount);
                        loudest = loudest.max(signal.can_serve.then_some((signal.amount, next)));
                    }
                    next += usize::from(signal.can_serve);
                }
                if let Some((_, exempt)) = loudest.filter(|_| load > limit) {
                    x[exempt] = 1.0;
                }
            }
        }
    }
}

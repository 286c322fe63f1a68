//! Refusing work that cannot fit in memory, before the allocator or the system ends the process.
//!
//! Estimates refuse most such work at once. The [`Gauge`](super::memory::Gauge) stops whatever
//! they miss.

use rayon::prelude::*;

use super::control::Control;
use super::error::{Error, Result, figure};
use super::memory::{FLOOR, available_bytes};

/// Asking the system takes longer than solving a small problem. The gauge adds such amounts up.
const ALWAYS_AFFORDABLE: f64 = 8e6;

/// The advice where nothing more particular is known.
pub const LESS: &str = "use fewer clients or sites";

/// glibc gives a block of this size straight back, and does not tune itself to it.
const TRIAL_BYTES: usize = 33 << 20;

const FIRST_SAMPLED_CLIENTS: usize = 8;
const SAMPLED_CLIENTS: usize = 200;

/// What HiGHS takes, with its copies, for each unit of a program's size.
const HIGHS_BYTES: f64 = 200.0;
/// The same for Clarabel, without the fill-in of its factor.
const CLARABEL_BYTES: f64 = 280.0;
/// An index and a value, and a margin for ties that Clarabel's ordering breaks another way.
pub const BYTES_PER_FILL: f64 = 17.0;

/// Whether `bytes` more are likely to be available.
pub fn affordable(bytes: f64) -> bool {
    bytes <= ALWAYS_AFFORDABLE || bytes <= spare_bytes()
}

/// What work may take, and still leave enough for a run to go on.
pub fn spare_bytes() -> f64 {
    (available_bytes() - FLOOR).max(0.0)
}

/// Refuses `what` unless `bytes` more fit. `advice` says what to change.
pub fn require_bytes(bytes: f64, what: &str, advice: &str) -> Result<()> {
    if affordable(bytes) {
        Ok(())
    } else {
        Err(refusal(&format!("{what} needs about"), bytes, advice))
    }
}

/// Refuses `pairs` client-site pairs of `bytes_each` if they do not fit.
pub fn require_pairs(pairs: f64, bytes_each: f64, advice: &str) -> Result<()> {
    if affordable(pairs * bytes_each) {
        return Ok(());
    }
    let need = format!("this needs about {pairs:.1e} client-site pairs, or");
    Err(refusal(&need, pairs * bytes_each, advice))
}

/// Fails unless the allocator has `bytes` and the interpreter's share to give. This is quicker than
/// asking the system, and so suits small amounts on a thread that no gauge watches.
pub fn require_allocatable(bytes: usize) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes.saturating_add(TRIAL_BYTES));
    std::hint::black_box(trial);
    reserved.map_err(|_| out_of_memory())
}

/// For work that passed the estimates, and then ran short.
pub fn out_of_memory() -> Error {
    Error::TooLarge(format!("this needs more memory than is free: {LESS}"))
}

fn refusal(need: &str, bytes: f64, advice: &str) -> Error {
    let free = spare_bytes();
    let steps_per_gigabyte = if free < 1e9 { 100.0 } else { 10.0 };
    let gigabytes = |bytes: f64, round: fn(f64) -> f64| {
        figure(round(bytes * steps_per_gigabyte / 1e9) / steps_per_gigabyte)
    };
    let (needed, free) = (gigabytes(bytes, f64::ceil), gigabytes(free, f64::floor));
    Error::TooLarge(format!("{need} {needed} GB, and {free} GB are free: {advice}"))
}

/// The position in `0..count` to sample at this `turn`. Steps of the golden ratio spread any number
/// of turns evenly.
pub fn sampled_position(turn: usize, count: usize) -> usize {
    const GOLDEN_STEP: f64 = 0.618_033_988_749_895;
    (turn as f64 * GOLDEN_STEP % 1.0 * count as f64) as usize
}

/// As `require_pairs`, from the `count` of pairs at a sample of the clients, unless all pairs fit.
///
/// It ends once the rest of the sample could not change the answer, as the largest problems are
/// also the slowest to sample.
pub fn require_sampled_pairs(
    (n_clients, n_sites): (usize, usize),
    count: impl Fn(usize) -> usize + Sync,
    bytes_each: f64,
    advice: &str,
    control: &Control,
) -> Result<()> {
    if affordable(n_clients as f64 * n_sites as f64 * bytes_each) {
        return Ok(());
    }

    let (mut taken, mut total) = (0, 0.0);
    while taken < SAMPLED_CLIENTS {
        control.proceed()?;
        let batch = taken..(2 * taken).clamp(FIRST_SAMPLED_CLIENTS, SAMPLED_CLIENTS);
        taken = batch.end;
        let found: usize =
            batch.into_par_iter().map(|turn| count(sampled_position(turn, n_clients))).sum();
        total += found as f64 * n_clients as f64;
        if !affordable(total / SAMPLED_CLIENTS as f64 * bytes_each) {
            return require_pairs(total / taken as f64, bytes_each, advice);
        }
    }
    Ok(())
}

/// Refuses an integer program of this `LinearProgram::size` if HiGHS could not hold it.
pub fn require_program(size: f64) -> Result<()> {
    if size < f64::from(i32::MAX) && affordable(size * HIGHS_BYTES) {
        return Ok(());
    }
    let need = "the integer program is too large for HiGHS: it needs about";
    Err(refusal(need, size * HIGHS_BYTES, "method \"auto\" needs no such program"))
}

/// Refuses a linear program of this `LinearProgram::size`, with `fill` entries in its factor, if
/// Clarabel could not hold it.
pub fn require_relaxation(size: f64, fill: f64) -> Result<()> {
    let bytes = size * CLARABEL_BYTES + fill * BYTES_PER_FILL;
    if affordable(bytes) {
        return Ok(());
    }
    let need = "the linear program is too large for Clarabel: it needs upwards of";
    Err(refusal(need, bytes, "method \"auto\" needs none"))
}

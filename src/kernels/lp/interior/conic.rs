//! One run of Clarabel, on a program as it stands.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
    ZeroConeT,
};

use super::{LinearProgram, Solved};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::kernels::largest;

/// Smaller programs are over before anyone could want to interrupt them.
pub const BRIEF_SIZE: usize = 2000;
/// Tighter than Clarabel's default, since the bound is only as good as the duals.
const GAP: f64 = 1e-9;

/// The program as `A x + s = b`, with equalities first.
struct Conic {
    entries: (Vec<usize>, Vec<usize>, Vec<f64>),
    sides: Vec<f64>,
    equalities: usize,
    /// For each leading row, the program's row and the factor it was multiplied by.
    origins: Vec<(usize, f64)>,
}

impl Conic {
    fn new(program: &LinearProgram) -> Self {
        let entries = Default::default();
        let mut conic = Self { entries, sides: Vec::new(), equalities: 0, origins: Vec::new() };
        for equalities in [true, false] {
            for (row, &(lower, upper)) in program.ranges.iter().enumerate() {
                let norm = largest(program.terms(row).map(|term| term.1.abs()));
                let norm = if norm > 0.0 { norm } else { 1.0 };
                for (factor, side) in [(1.0 / norm, upper), (-1.0 / norm, lower)] {
                    let repeat = equalities && factor < 0.0;
                    if (lower == upper) == equalities && side.is_finite() && !repeat {
                        conic.push(program.terms(row), factor, side);
                        conic.origins.push((row, factor));
                        conic.equalities += usize::from(equalities);
                    }
                }
            }
        }
        for variable in 0..program.n_variables() {
            conic.push([(variable, 1.0)], 1.0, program.upper[variable]);
            conic.push([(variable, 1.0)], -1.0, program.lower[variable]);
        }
        conic
    }

    fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, factor: f64, side: f64) {
        for (variable, coefficient) in terms {
            self.entries.0.push(self.sides.len());
            self.entries.1.push(variable);
            self.entries.2.push(factor * coefficient);
        }
        self.sides.push(factor * side);
    }
}

/// Clarabel sees the costs divided by `scale`.
pub fn attempt(program: &LinearProgram, scale: f64, control: &Control) -> Result<Solved> {
    control.proceed()?;
    let Conic { entries, sides, equalities, origins } = Conic::new(program);
    let cost: Vec<f64> = program.cost.iter().map(|cost| cost / scale).collect();
    let abandoned = Arc::new(AtomicBool::new(false));
    let is_brief = program.size() < BRIEF_SIZE;
    let seconds = if is_brief { f64::INFINITY } else { control.seconds_to_proceed() };
    let should_end = ending(Arc::clone(&abandoned), seconds);
    let flag = Arc::clone(&abandoned);
    let run = move || {
        let (n, m) = (cost.len(), sides.len());
        if n == 0 {
            let ray = sides.iter().map(|&side| -side).collect();
            return Ok((Vec::new(), ray, sides.iter().all(|&side| side >= 0.0)));
        }
        let matrix = CscMatrix::new_from_triplets(m, n, entries.0, entries.1, entries.2);
        let cones = [ZeroConeT(equalities), NonnegativeConeT(m - equalities)];
        let settings = DefaultSettings {
            verbose: false,
            presolve_enable: false,
            tol_gap_abs: GAP,
            tol_gap_rel: GAP,
            ..Default::default()
        };
        let mut solver =
            DefaultSolver::new(&CscMatrix::zeros((n, n)), &cost, &matrix, &sides, &cones, settings)
                .map_err(|cause| Error::Internal(format!("Clarabel: {cause}")))?;
        if flag.load(Relaxed) {
            return Err(Error::Stopped);
        }
        solver.set_termination_callback(should_end);
        solver.solve();
        let converged = match solver.solution.status {
            SolverStatus::CallbackTerminated => return Err(Error::Stopped),
            status => matches!(status, SolverStatus::Solved | SolverStatus::AlmostSolved),
        };
        Ok((solver.solution.x, solver.solution.z, converged))
    };
    let result = if is_brief { Ok(run()) } else { control.abandonable(run) };
    abandoned.store(true, Relaxed);
    let (mut x, z, converged): (Vec<f64>, Vec<f64>, bool) = result??;
    let mut duals = vec![0.0; program.rows.len()];
    for (&(row, factor), z) in origins.iter().zip(z).filter(|(_, z)| z.is_finite()) {
        duals[row] -= z * factor * scale;
    }
    for (variable, x) in x.iter_mut().enumerate() {
        *x = x.max(program.lower[variable]).min(program.upper[variable]);
    }
    Ok(Solved::proved(program, x, duals, converged))
}

/// Clarabel asks only between iterations, so it must not begin one that would outlast `seconds`.
fn ending(
    abandoned: Arc<AtomicBool>,
    seconds: f64,
) -> impl FnMut(&DefaultInfo<f64>) -> bool + Send + Sync {
    let (began, mut asked) = (Instant::now(), None);
    move |_| {
        let now = began.elapsed().as_secs_f64();
        let iteration = asked.replace(now).map_or(0.0, |before| now - before);
        abandoned.load(Relaxed) || now + iteration > seconds
    }
}

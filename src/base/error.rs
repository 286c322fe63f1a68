//! Why there is no result.

use super::plan::Plan;

/// Messages may hold `{clients}`, where the caller spells out `clients` under the user's ids.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Input(String),
    /// The work does not fit in the memory that is free.
    #[error("{0}")]
    TooLarge(String),
    /// It is proved that no plan exists.
    #[error("{message}")]
    Infeasible { message: String, clients: Vec<usize> },
    /// No plan was found, and none was proved impossible.
    #[error("{message}")]
    NoSolution { message: String, clients: Vec<usize>, nearest: Box<Plan> },
    /// The deadline, an interrupt or a lack of memory came before there was anything to return.
    #[error("the time limit was reached before there was a plan: allow more time")]
    Stopped,
    #[error("{0}")]
    Internal(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn infeasible(message: impl Into<String>, clients: Vec<usize>) -> Self {
        Self::Infeasible { message: message.into(), clients }
    }

    pub fn no_solution(message: impl Into<String>, clients: Vec<usize>, nearest: Plan) -> Self {
        Self::NoSolution { message: message.into(), clients, nearest: Box::new(nearest) }
    }
}

/// A number for a message, to six digits or two decimals.
pub fn figure(value: f64) -> String {
    written(value, f64::round)
}

/// As [`figure`], but never below `value`, so that "at least ..." is advice that works.
pub fn figure_at_least(value: f64) -> String {
    let nearest = figure(value);
    let enough = nearest.replace(',', "").parse().is_ok_and(|read: f64| read >= value);
    if enough { nearest } else { written(value * (1.0 + 1e-15), f64::ceil) }
}

fn written(value: f64, round: fn(f64) -> f64) -> String {
    if value == 0.0 || !(1e-9..1e15).contains(&value.abs()) {
        return if value == 0.0 { "0".into() } else { format!("{value:e}") };
    }
    let decimals = (5 - value.abs().log10().floor() as i32).max(2);
    let scale = 10f64.powi(decimals);
    let text = format!("{:.*}", decimals as usize, round(value * scale) / scale);
    let mut text = text.trim_end_matches('0').trim_end_matches('.').to_string();
    let mut comma = text.find('.').unwrap_or(text.len());
    while comma > 3 + usize::from(value < 0.0) {
        comma -= 3;
        text.insert(comma, ',');
    }
    text
}

/// "1 channel", "6 channels".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", figure(count as f64), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_grouped_and_short() {
        assert_eq!(figure(1234567.891), "1,234,567.89");
        assert_eq!(figure(-123.0), "-123");
        assert_eq!(figure(0.1 + 0.2), "0.3");
        assert_eq!(counted(1000, "site"), "1,000 sites");
    }

    #[test]
    fn advice_rounds_up_only_when_it_must() {
        assert_eq!(figure_at_least(4644.8412), "4,644.85");
        assert_eq!(figure_at_least(0.07), "0.07");
        assert_eq!(figure_at_least(0.1 + 0.2), "0.300001");
    }
}

//! Timing two ways of doing the same work, on a machine that may have other work too.

use std::time::{Duration, Instant};

use crate::Outcome;

/// Adds up the parts of a round that count.
#[derive(Default)]
pub struct Stopwatch(Duration);

impl Stopwatch {
    pub fn time<T>(&mut self, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let start = Instant::now();
        let outcome = work();
        self.0 += start.elapsed();
        outcome
    }

    pub fn scale(&mut self, factor: f64) {
        self.0 = self.0.mul_f64(factor);
    }

    pub fn seconds(&self) -> f64 {
        self.0.as_secs_f64()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Measured,
    Baseline,
}

pub struct Race<'a> {
    pub work: &'a str,
    /// One more is run first, and is not counted.
    pub rounds: u32,
    /// The calls or entries in a round.
    pub units: u32,
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// The value that the share `rank` of the values do not exceed.
pub fn quantile(values: &mut [f64], rank: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * rank).round() as usize]
}

impl Race<'_> {
    /// Runs each round on both sides, which take turns at going first and must give the same
    /// answer. Prints each side's median time, and the median and quartiles of the rounds' ratios.
    pub fn run(self, mut round: impl FnMut(Side, u32, &mut Stopwatch) -> Outcome<i64>) -> Outcome {
        let mut times = [Vec::new(), Vec::new()];
        for number in 0..=self.rounds {
            let mut sides = [Side::Measured, Side::Baseline];
            sides.rotate_left(number as usize % 2);
            let mut answers = Vec::new();
            for side in sides {
                let mut watch = Stopwatch::default();
                answers.push(round(side, number, &mut watch)?);
                let microseconds = watch.seconds() * 1e6 / f64::from(self.units);
                times[side as usize].extend((number > 0).then_some(microseconds));
            }
            if answers[0] != answers[1] {
                return Err(format!("{}: the two sides disagree: {answers:?}", self.work).into());
            }
        }
        let mut ratios: Vec<f64> = times[0].iter().zip(&times[1]).map(|(a, b)| a / b).collect();
        let [low, ratio, high] = [0.25, 0.5, 0.75].map(|rank| quantile(&mut ratios, rank));
        let [measured, baseline] = times.map(|mut times| three_digits(quantile(&mut times, 0.5)));
        println!("| {} | {measured} | {baseline} | {ratio:.2} | {low:.2}-{high:.2} |", self.work);
        Ok(())
    }
}

pub fn three_digits(value: f64) -> String {
    let places = (2.0 - value.log10().floor()).clamp(0.0, 4.0) as usize;
    format!("{value:.places$}")
}

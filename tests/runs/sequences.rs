//! Random sequences of a run's calls, against the exact motion of x″ = −x.

use approx::assert_abs_diff_eq;
use splitting::{Crossing, processed_method};
use std::f64::consts::TAU;

fn drift(y: &mut [f64; 2], h: f64) {
    y[0] += h * y[1];
}

fn kick(y: &mut [f64; 2], h: f64) {
    y[1] -= h * y[0];
}

#[processed_method(psi_10_6, flows = [drift, kick])]
fn step(y: &mut [f64; 2], h: f64);

const ACCURACY: f64 = 1e-7;

/// x = cos(t − phase).
struct Exact {
    phase: f64,
}

impl Exact {
    fn check(&self, time: f64, state: [f64; 2]) {
        let (sin, cos) = (time - self.phase).sin_cos();
        assert_abs_diff_eq!(state[..], [cos, -sin], epsilon = ACCURACY);
    }

    /// The first time after `now` at which x passes `level`, as seen in the direction `sign`.
    fn next(&self, now: f64, sign: f64, level: f64, direction: Crossing) -> (f64, Crossing) {
        let each = [(1.0, Crossing::Falling), (-1.0, Crossing::Rising)].map(|(side, crossing)| {
            let ahead = (sign * (self.phase - now) + side * level.acos()).rem_euclid(TAU);
            // An event that the run stands at is behind it.
            (if ahead < 1e-5 { ahead + TAU } else { ahead }, crossing)
        });
        let wanted =
            each.into_iter().filter(|&(_, c)| direction == c || direction == Crossing::Either);
        wanted.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(ahead, c)| (now + sign * ahead, c)).unwrap()
    }
}

fn sequence(seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let any_step =
        |random: &mut fastrand::Rng| (0.02 + 0.2 * random.f64()) * [1.0, -1.0][random.usize(..2)];
    let origin = [0.0, -3.3, 1e5][random.usize(..3)];
    let levels = [0.999, 1.8 * random.f64() - 0.9];
    let directions =
        levels.map(|_| [Crossing::Rising, Crossing::Falling, Crossing::Either][random.usize(..3)]);
    let mut run =
        step::start([1.0, 0.0], any_step(&mut random)).unwrap().starting_at(origin).unwrap();
    let mut exact = Exact { phase: origin };
    for _ in 0..40 {
        let (now, h) = (run.time(), run.step_size());
        let later = now + h * [0.0, 3.0, random.f64(), 60.0 * random.f64()][random.usize(..4)];
        match random.usize(..10) {
            0 => {
                let (before, steps) = (run.steps(), random.u64(..5));
                run.advance(steps).unwrap();
                assert_eq!(run.steps(), before + steps);
                assert!(steps == 0 || (run.time() - now) / h > steps as f64 - 1.0 + 1e-9);
            }
            1 => {
                run.advance_to(later).unwrap();
                assert_eq!(run.time(), later);
            }
            2 => exact.check(later, run.state_at(later).unwrap()),
            3 => {
                let times = (0..random.u32(..60)).map(|n| now + 0.3 * h * f64::from(n));
                for output in run.dense_outputs(times, 1e-9) {
                    output.map(|(time, state)| exact.check(time, state)).unwrap();
                }
            }
            4 => {
                let (bounce, new_step) = (random.bool(), any_step(&mut random));
                run.restart(|y, h| (y[1], *h) = (if bounce { -y[1] } else { y[1] }, new_step))
                    .unwrap();
                exact.phase = if bounce { 2.0 * now - exact.phase } else { exact.phase };
            }
            5 => {
                let saved = serde_json::to_string(&run.checkpoint()).unwrap();
                let fresh = step::start([0.0; 2], 1.0).unwrap();
                run = fresh.or_resume(Some(serde_json::from_str(&saved).unwrap())).unwrap();
                assert_eq!((run.time(), run.step_size()), (now, h));
            }
            _ => {
                let next = [0, 1].map(|index| {
                    (exact.next(now, h.signum(), levels[index], directions[index]), index)
                });
                let ((time, crossing), index) =
                    next[usize::from((next[0].0.0 - next[1].0.0) / h > 0.0)];
                match run
                    .next_event_among(later, directions, |y| levels.map(|level| y[0] - level))
                    .unwrap()
                {
                    Some(event) => {
                        assert_eq!(
                            (event.index, event.crossing, event.time),
                            (index, crossing, run.time())
                        );
                        assert_abs_diff_eq!(event.time, time, epsilon = 30.0 * ACCURACY);
                        assert_eq!(run.state(), Ok(event.state));
                    }
                    None => assert!(run.time() == later && (time - later) / h > 0.0),
                }
            }
        }
        exact.check(run.time(), run.state().unwrap());
    }
}

#[test]
fn any_sequence_of_calls_follows_the_exact_solution() {
    for seed in 0..400 {
        assert!(std::panic::catch_unwind(|| sequence(seed)).is_ok(), "seed {seed}");
    }
}

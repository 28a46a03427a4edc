//! States and generic flows that lanes cannot serve still get the result of `integrate`.

#![forbid(unsafe_code)]

use splitting::{InstructionSet, Mask, Real, State, processed_method, time_lanes};
use std::sync::Mutex;

/// A hand-written state, with a field of any type beside its numbers.
#[derive(Clone, Debug, PartialEq)]
struct Ion<T, Extra> {
    y: [T; 2],
    extra: Extra,
}

impl<T: Real, Extra: Clone + Send> State for Ion<T, Extra> {
    type Number = T;
    type With<U: Real> = Ion<U, Extra>;

    fn convert<U: Real>(&self, convert: &mut impl FnMut(T) -> U) -> Ion<U, Extra> {
        Ion { y: self.y.convert(convert), extra: self.extra.clone() }
    }

    fn duplicate(&self) -> Self {
        self.clone()
    }

    fn pair_with<U: Real>(
        &mut self,
        other: &mut Ion<U, Extra>,
        visit: &mut impl FnMut(&mut T, &mut U),
    ) {
        self.y.pair_with(&mut other.y, visit);
    }
}

#[test]
fn each_state_keeps_the_field_beside_its_numbers() {
    fn drift<T: Real>(ion: &mut Ion<T, f64>, h: T) {
        ion.y[0] += h * ion.y[1];
    }
    fn kick<T: Real>(ion: &mut Ion<T, f64>, h: T) {
        ion.y[1] += h * T::from_f64(ion.extra);
    }
    #[processed_method(strang, flows = [drift, kick], ensemble)]
    fn step<T: Real>(ion: &mut Ion<T, f64>, h: T);

    // In a unit field, x = q t²/2 and v = q t, which Strang steps give exactly.
    let at = |t: f64| -> Vec<_> {
        let ion = |charge: f64| Ion { y: [charge * t * t / 2.0, charge * t], extra: charge };
        [1.0, -1.0].repeat(20).into_iter().map(ion).collect()
    };
    for set in InstructionSet::available() {
        let mut ions = at(0.0);
        set.limit(|| step::ensemble(&mut ions, 0.5, 6));
        assert_eq!(ions, at(3.0), "{set}");
    }
    assert_eq!(step::start_ensemble(at(0.0), 0.5).unwrap().state_at(1.25).unwrap(), at(1.25));
    let mut ions = at(0.0);
    step::ensemble_until(&mut ions, 0.5, 6, |_| -1.0);
    assert_eq!(ions, at(3.0));
    let advice = time_lanes(step::bind_ensemble(), &ions, 0.5).to_string();
    assert!(
        advice.contains("a field beside its numbers") && !advice.contains("too wide"),
        "{advice}"
    );
}

#[test]
fn each_state_keeps_the_length_of_its_vec() {
    #[derive(Clone, Debug, PartialEq)]
    struct Chain<T>(Vec<T>);
    impl<T: Real> State for Chain<T> {
        type Number = T;
        type With<U: Real> = Chain<U>;

        fn convert<U: Real>(&self, convert: &mut impl FnMut(T) -> U) -> Chain<U> {
            Chain(self.0.iter().copied().map(convert).collect())
        }

        fn duplicate(&self) -> Self {
            self.clone()
        }

        fn pair_with<U: Real>(
            &mut self,
            other: &mut Chain<U>,
            visit: &mut impl FnMut(&mut T, &mut U),
        ) {
            self.0.iter_mut().zip(&mut other.0).for_each(|(own, other)| visit(own, other));
        }
    }
    fn shift<T: Real>(chain: &mut Chain<T>, h: T) {
        chain.0.iter_mut().for_each(|x| *x += h);
    }
    #[processed_method(lie_trotter, flows = [(shift, shift)], ensemble)]
    fn step<T: Real>(chain: &mut Chain<T>, h: T);

    let at = |t: f64| [1, 3, 0, 2].map(|length| Chain(vec![t; length]));
    let mut chains = at(0.0);
    step::ensemble(&mut chains, 0.5, 4);
    assert_eq!(chains, at(2.0));
    let advice = time_lanes(step::bind_ensemble(), &chains, 0.5).to_string();
    assert!(advice.contains("owns memory"), "{advice}");
}

#[test]
fn only_states_of_numbers_alone_get_lanes() {
    #[derive(State)]
    #[repr(align(64))]
    struct Padded<T>([T; 2]);
    #[derive(State)]
    #[repr(align(64))]
    struct InPadding<T>(Ion<T, u8>);

    /// Whether the flow of a `$state` is given a number type that is wider than `f64`.
    macro_rules! gets_lanes {
        ($state:ty, $start:expr, $($number:tt)*) => {{
            fn note_size<T: Real>(state: &mut $state, _: T) {
                state$($number)* = T::from_f64(size_of::<T>() as f64);
            }
            #[processed_method(lie_trotter, flows = [(note_size, note_size)], ensemble)]
            fn step<T: Real>(state: &mut $state, h: T);
            let mut states = [$start, $start, $start, $start];
            step::ensemble(&mut states, 1.0, 1);
            states[0]$($number)* > 8.0
        }};
    }
    let y = [0.0; 2];
    assert!(gets_lanes!(Ion<T, ()>, Ion { y, extra: () }, .y[0]));
    assert!(gets_lanes!(Padded<T>, Padded(y), .0[0]));
    assert!(!gets_lanes!(InPadding<T>, InPadding(Ion { y, extra: 1 }), .0.y[0]));
    assert!(!gets_lanes!(Ion<T, [u8; 128]>, Ion { y, extra: [0; 128] }, .y[0]));
}

#[test]
fn an_assertion_that_holds_for_each_state_does_not_stop_an_ensemble() {
    fn double<T: Real>(x: &mut T, _: T) {
        let number = T::from_f64(x.nearest_f64());
        assert!(number.is_equal(*x).all());
        assert!(x.is_less(T::from_f64(1e3)).all(), "too large");
        *x += number;
    }
    #[processed_method(lie_trotter, flows = [(double, double)], ensemble)]
    fn step<T: Real>(x: &mut T, h: T);

    let multiples = |factor: f64| (0..70).map(|n| factor * f64::from(n)).collect::<Vec<_>>();
    for set in InstructionSet::available() {
        let mut states = multiples(1.0);
        set.limit(|| step::ensemble(&mut states, 1.0, 3));
        assert_eq!(states, multiples(8.0), "{set}");
    }
    // An assertion that fails for a state alone still panics, whether or not the lanes differ.
    for mut states in [[2e3, 2e3], [1.0, 2e3]] {
        let panic = std::panic::catch_unwind(move || step::ensemble(&mut states, 1.0, 1));
        assert_eq!(panic.unwrap_err().downcast_ref(), Some(&"too large"));
    }
}

#[test]
fn a_flow_may_hold_a_lock_while_it_reads_its_number() {
    fn note<T: Real>(x: &mut T, _: T, largest: &Mutex<f64>) {
        let mut largest = largest.lock().unwrap();
        *largest = largest.max(x.nearest_f64());
    }
    #[processed_method(lie_trotter, flows = [(note, note)], ensemble)]
    fn step<T: Real>(x: &mut T, h: T, largest: &Mutex<f64>);

    let largest = Mutex::new(0.0);
    step::ensemble(&mut [1.0, 3.0, 2.0], 1.0, 1, &largest);
    assert_eq!(largest.into_inner().unwrap(), 3.0);
}

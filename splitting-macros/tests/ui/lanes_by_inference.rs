// Code that never runs must not reveal the type of an instruction set that a processor may lack.
#![forbid(unsafe_code)]

use splitting::__private::{Instructions, Request, generic};
use std::marker::PhantomData;

fn rest(_: &mut f64, _: f64) {}

#[splitting::processed_method(strang, flows = [rest, rest])]
fn step(x: &mut f64, h: f64);

fn same<I, K>(_: PhantomData<fn(I)>, _: Request<'_, f64, f64, I, K>) {}

fn enable<I: Instructions>(_: PhantomData<fn(I)>) {
    I::enable(|| ());
}

fn main() {
    let set = PhantomData;
    if false {
        let _ = generic((), step::bind, move |request| same(set, request), |_| ());
    }
    enable(set);
}

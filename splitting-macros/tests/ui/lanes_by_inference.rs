// Inference must not reveal the type of an instruction set that a processor may lack.
#![forbid(unsafe_code)]

use splitting::__private::{Instructions, Request, generic};
use std::marker::PhantomData;

fn rest(_: &mut f64, _: f64) {}

#[splitting::processed_method(strang, flows = [rest, rest])]
fn step(x: &mut f64, h: f64);

fn enable<I: Instructions, K>(_: PhantomData<fn(Request<'_, f64, f64, I, K>)>) {
    I::enable(|| ());
}

fn third_parameter<A, B, C, D, E, R>(_: fn(A, B, C, D, E) -> R, _: A, _: B, _: D) -> PhantomData<C> {
    PhantomData
}

fn main() {
    enable(third_parameter(generic, (), step::bind, (|_| ()) as fn(Request<'_, _, _, _, _>)));
}

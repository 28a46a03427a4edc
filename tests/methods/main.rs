//! The attribute and its methods: each method, option, signature and number type, and the tools that
//! check flows and choose a method.

mod catalogue;
mod check;
mod examples;
mod numbers;
mod options;
mod precision;
mod reference;
mod signatures;
mod tune;

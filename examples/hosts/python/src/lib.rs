//! The Python module `halo`. pyo3 turns a panic into an exception.

mod flows;

use flows::{Halo, step};
use numpy::{PyArray2, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

/// An array of vectors, unless its numbers do not lie one after the other.
fn vectors<'py>(name: &str, array: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let array = array.cast::<PyArray2<f64>>().ok().filter(|array| array.shape()[1] == 3);
    let array = array.ok_or_else(|| {
        PyTypeError::new_err(format!("{name} must be a NumPy array of float64 with shape (n, 3)"))
    })?;
    if !(array.is_c_contiguous() && array.data().is_aligned()) {
        return Err(PyValueError::new_err(format!(
            "{name} must be aligned and in C order, with no gaps"
        )));
    }
    Ok(array.clone())
}

/// Moves the stars in place by `steps` steps of `h`. `x` and `v` have the shape (n, 3).
///
/// The potential is ½ ln(core² + x² + y² + z²/q²). Other threads run meanwhile, and must leave
/// these arrays alone.
#[pyfunction]
#[pyo3(signature = (x, v, h, steps, *, core, q))]
fn integrate(
    x: &Bound<PyAny>,
    v: &Bound<PyAny>,
    h: f64,
    steps: i64,
    core: f64,
    q: f64,
) -> PyResult<()> {
    let (python, refuse) = (x.py(), |cause| Err(PyValueError::new_err(cause)));
    let (x, v) = (vectors("x", x)?, vectors("v", v)?);
    if x.len() != v.len() {
        return refuse("x and v differ in length");
    }
    if x.data().addr().abs_diff(v.data().addr()) / size_of::<f64>() < x.len() {
        return refuse("x and v overlap");
    }
    if !(h.is_finite() && core.is_finite() && (q * q).is_normal()) {
        return refuse("h, core and q must be finite, and q cannot be zero");
    }
    let Ok(steps) = u64::try_from(steps) else { return refuse("the number of steps is negative") };
    if x.is_empty() {
        return Ok(());
    }

    let (Ok(mut x), Ok(mut v)) = (x.try_readwrite(), v.try_readwrite()) else {
        return refuse("x or v is read-only, or another call is using it");
    };
    let arrays =
        [x.as_slice_mut()?, v.as_slice_mut()?].map(|numbers| numbers.as_chunks_mut::<3>().0);
    python.detach(|| step::ensemble_arrays(arrays, h, steps, Halo::new(core, q)));
    Ok(())
}

#[pymodule]
fn halo(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(integrate, module)?)
}

//! The entry point for the GPU, which gives each ion a thread.

use crate::{Ion, step};
use core::arch::nvptx;

/// Moves `count` ions in place by `steps` steps of `h`. Launch at least `count` threads along x.
///
/// # Safety
///
/// `ions` points to `count` ions in the device's memory, which nothing else uses meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "ptx-kernel" fn dipole_integrate(
    ions: *mut Ion,
    count: usize,
    h: f64,
    steps: u64,
    charge_over_mass: f64,
) {
    // SAFETY: the indices exist in any kernel, and no other thread has this one's ion.
    unsafe {
        let block = nvptx::_block_idx_x() as usize * nvptx::_block_dim_x() as usize;
        let index = block + nvptx::_thread_idx_x() as usize;
        if index < count {
            // A copy can stay in registers.
            let mut ion = ions.add(index).read();
            step::integrate(&mut ion, h, steps, charge_over_mass);
            ions.add(index).write(ion);
        }
    }
}

/// A panic ends the launch, and the host's next call to CUDA returns an error.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: it only stops the kernel.
    unsafe { nvptx::trap() }
}

//! What every function that another language calls needs. Nothing here depends on the physics.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Room for a message, which ends with a zero byte.
pub type Message = [u8; 256];

/// Does `work`, and returns 0. After an error or a panic it returns 1, with the cause in `message`.
///
/// A panic that reached the other language would end the whole program.
pub fn report(message: Option<&mut Message>, work: impl FnOnce() -> Result<(), String>) -> c_int {
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(cause)) => cause,
        Err(panic) => match panic.downcast::<String>() {
            Ok(text) => *text,
            Err(panic) => panic.downcast_ref::<&str>().unwrap_or(&"a flow panicked").to_string(),
        },
    };
    if let Some(message) = message {
        let length = cause.len().min(message.len() - 1);
        message[..length].copy_from_slice(&cause.as_bytes()[..length]);
        message[length] = 0;
    }
    1
}

/// The caller's array as a slice, unless no array can have that address and length.
///
/// # Safety
///
/// Otherwise `start` points to `count` elements, which nothing else uses while the slice lives.
pub unsafe fn array<'a, T>(name: &str, start: *mut T, count: usize) -> Result<&'a mut [T], String> {
    if count == 0 {
        Ok(&mut [])
    } else if start.is_null() || !start.is_aligned() {
        Err(format!("the address of `{name}` is null or not aligned"))
    } else if std::alloc::Layout::array::<T>(count).is_err() {
        Err(format!("`{name}` cannot have {count} elements"))
    } else {
        // SAFETY: the caller's promise, and the tests above.
        Ok(unsafe { std::slice::from_raw_parts_mut(start, count) })
    }
}

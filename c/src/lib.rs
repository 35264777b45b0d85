//! The C interface to the solver-free checker. `include/bvass_check.h` is its manual.
//!
//! This file turns pointers into slices and back, and has all of the crate's `unsafe`.
#![deny(clippy::as_conversions, clippy::unwrap_used, clippy::expect_used)]

#[deny(unsafe_code)]
mod check;
#[deny(unsafe_code)]
mod limits;

use std::ffi::{CString, c_char, c_int, c_void};

use check::{Inputs, Outcome};
pub use limits::CLimits;

#[cfg(not(panic = "unwind"))]
compile_error!("a panic must unwind, so that it can become a verdict");

/// Checks a certificate, and returns the exit code that `bvass-check` would have.
///
/// # Safety
///
/// Each input is null, or can be read for its size and does not change during the call. `limits` is
/// null or can be read, and `json` is null or can be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bvass_verify(
    model: *const c_char,
    model_size: usize,
    certificate: *const c_void,
    certificate_size: usize,
    requirements: *const c_char,
    requirements_size: usize,
    limits: *const CLimits,
    json: *mut *mut c_char,
) -> c_int {
    let outcome = check::guarded(|| {
        // SAFETY: the caller promises that each of these is null or can be read.
        let inputs = unsafe {
            Inputs {
                model: bytes("model", model.cast(), model_size)?.unwrap_or_default(),
                certificate: bytes("certificate", certificate.cast(), certificate_size)?
                    .unwrap_or_default(),
                requirements: bytes("requirements", requirements.cast(), requirements_size)?,
                limits: limits.as_ref().copied().unwrap_or_default(),
            }
        };
        check::run(&inputs)
    });
    if !json.is_null() {
        // JSON escapes every NUL, so this does not fail.
        let text = CString::new(outcome.json).unwrap_or_default();
        // SAFETY: the caller promises that it can be written.
        unsafe { json.write(text.into_raw()) };
    }
    outcome.exit.code().into()
}

/// The input that an error calls `name`, or `None` if it is null and has no size.
///
/// # Safety
///
/// `start` is null, or can be read for `size` bytes that do not change while `'a` lasts.
unsafe fn bytes<'a>(
    name: &str,
    start: *const u8,
    size: usize,
) -> Result<Option<&'a [u8]>, Outcome> {
    if start.is_null() && size == 0 {
        return Ok(None);
    }
    // A size of -1 is what a failed `ftell` or `read` leaves.
    if start.is_null() || isize::try_from(size).is_err() {
        let reason = format!("{name}: there are no {size} bytes at this pointer");
        return Err(Outcome::bad_input(&reason));
    }
    // SAFETY: it is not null, its size fits `isize`, and the caller promises the rest.
    Ok(Some(unsafe { std::slice::from_raw_parts(start, size) }))
}

/// Frees the JSON that [`bvass_verify`] gave.
///
/// # Safety
///
/// `json` is null, or comes from [`bvass_verify`], has its length still, and has not been freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bvass_free(json: *mut c_char) {
    if !json.is_null() {
        // SAFETY: the caller promises that it comes from `CString::into_raw`.
        drop(unsafe { CString::from_raw(json) });
    }
}

/// The release, as a string that is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn bvass_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

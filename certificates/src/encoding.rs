//! The bytes of a certificate. Only this module knows bincode.

use std::fmt;

use bincode::config::standard;
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::{Certificate, FORMAT_VERSION};

/// The first bytes of every certificate file.
const MAGIC: &[u8; 8] = b"BVASSCRT";

/// From this version on, a body ends with [`Certificate::split`] and the fields after it.
const LATER_FIELDS_SINCE: u32 = 3;

/// A SHA-256 hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest(pub [u8; 32]);

impl Digest {
    /// The hash of `bytes`.
    pub fn of(bytes: &[u8]) -> Digest {
        Digest(Sha256::digest(bytes).into())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for byte in self.0 {
            write!(f, "{byte:02x}")?;
        }
        Ok(())
    }
}

/// Why bytes are not a certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The magic bytes are missing.
    #[error("the file is not a bvass certificate")]
    NotACertificate,
    /// The file has this format version, which is unknown.
    #[error(
        "the certificate has format version {0}, but this release reads versions 1 to {FORMAT_VERSION}"
    )]
    Version(u32),
    /// The checksum is wrong or missing.
    #[error("the certificate is damaged or cut short: its checksum does not match")]
    Damaged,
    /// The body does not decode.
    #[error("the certificate is malformed: {0}")]
    Malformed(String),
    /// The body decodes, but is not the one encoding of its contents.
    #[error("the certificate is not in canonical form")]
    NotCanonical,
}

/// The one encoding of `value`.
pub(crate) fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    #[expect(
        clippy::expect_used,
        reason = "bincode fails only on writers and on sequences of unknown length"
    )]
    bincode::serde::encode_to_vec(value, standard()).expect("plain data encodes")
}

/// The value that `bytes` start with, and the bytes after it.
fn from_bytes<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, &'a [u8]), DecodeError> {
    let (value, length) = bincode::serde::borrow_decode_from_slice(bytes, standard())
        .map_err(|error| DecodeError::Malformed(error.to_string()))?;
    Ok((value, &bytes[length..]))
}

impl Certificate {
    /// The certificate as a file: magic, version, body, checksum.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        let version = self.format_version();
        bytes.extend(version.to_le_bytes());
        bytes.extend(self.body(version));
        let Digest(checksum) = Digest::of(&bytes);
        bytes.extend(checksum);
        bytes
    }

    /// Reads exactly what [`encode`](Self::encode) writes. This checks no proof.
    pub fn decode(bytes: &[u8]) -> Result<Certificate, DecodeError> {
        let (version, body) = checked_body(bytes)?;
        let (mut certificate, rest): (Certificate, _) = from_bytes(body)?;
        if version >= LATER_FIELDS_SINCE {
            let (later_fields, _) = from_bytes(rest)?;
            (certificate.split, certificate.extended, certificate.homes) = later_fields;
        }
        // bincode tolerates trailing bytes and padded integers, and vectors sort themselves.
        if certificate.body(version) != body || certificate.format_version() != version {
            return Err(DecodeError::NotCanonical);
        }
        Ok(certificate)
    }

    /// What a file of this `version` has between its version and its checksum.
    fn body(&self, version: u32) -> Vec<u8> {
        let mut body = to_bytes(self);
        if version >= LATER_FIELDS_SINCE {
            body.extend(to_bytes(&(self.split, self.extended, &self.homes)));
        }
        body
    }
}

/// The version and the body of a file whose magic bytes, version and checksum are right.
fn checked_body(file: &[u8]) -> Result<(u32, &[u8]), DecodeError> {
    let rest = file
        .strip_prefix(MAGIC)
        .ok_or(DecodeError::NotACertificate)?;
    let (version, rest) = rest.split_first_chunk().ok_or(DecodeError::Damaged)?;
    let version = u32::from_le_bytes(*version);
    if !(1..=FORMAT_VERSION).contains(&version) {
        return Err(DecodeError::Version(version));
    }
    let (body, checksum) = rest.split_last_chunk().ok_or(DecodeError::Damaged)?;
    let before_checksum = &file[..file.len() - checksum.len()];
    if Digest::of(before_checksum) != Digest(*checksum) {
        return Err(DecodeError::Damaged);
    }
    Ok((version, body))
}

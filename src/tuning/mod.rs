//! Every tuning value, in one table.
//!
//! A tuning value changes how soon an answer is found, and which one, but never whether it is right.
//! Bounds that prevent an overflow, and what an operation costs in ticks, stand beside their code.
//!
//! The hidden flag `--tune GROUP.NAME=VALUE` sets one for the whole process. It is for experiments.

mod table;

use std::marker::PhantomData;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub use table::ALL;
pub(crate) use table::*;

/// One row of the table. Its value is kept as a float, which is exact for every integer in its range.
pub struct Setting {
    group: &'static str,
    name: &'static str,
    /// The values that the code which reads it can work with.
    pub range: RangeInclusive<f64>,
    /// Whether the value must be a whole number.
    pub is_whole: bool,
    bits: AtomicU64,
}

/// Why a tuning value cannot be set.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TuningError {
    /// The text is no assignment.
    #[error("expected GROUP.NAME=NUMBER")]
    Syntax,
    /// The table has no row of this name.
    #[error("there is no tuning value `{0}`")]
    Unknown(String),
    /// The value has a fraction.
    #[error("expected a whole number")]
    NotWhole,
    /// The value is outside this range.
    #[error("expected a number from {} to {}", .0.start(), .0.end())]
    OutOfRange(RangeInclusive<f64>),
}

impl Setting {
    /// `GROUP.NAME`, in lower case.
    pub fn name(&self) -> String {
        format!("{}.{}", self.group, self.name.to_lowercase())
    }

    /// The present value.
    pub fn value(&self) -> f64 {
        f64::from_bits(self.bits.load(Relaxed))
    }
}

/// A value for one setting, within its range.
#[derive(Clone)]
pub struct Assignment {
    setting: &'static Setting,
    value: f64,
}

impl Assignment {
    /// Reads `GROUP.NAME=VALUE`.
    pub fn parse(text: &str) -> Result<Assignment, TuningError> {
        let (name, value) = text.split_once('=').ok_or(TuningError::Syntax)?;
        let value: f64 = value.parse().map_err(|_| TuningError::Syntax)?;
        let setting = ALL.iter().find(|setting| setting.name() == name);
        let setting = setting.ok_or_else(|| TuningError::Unknown(name.to_owned()))?;
        if !setting.range.contains(&value) {
            return Err(TuningError::OutOfRange(setting.range.clone()));
        }
        if setting.is_whole && value.fract() != 0.0 {
            return Err(TuningError::NotWhole);
        }
        Ok(Assignment { setting, value })
    }

    /// Sets the value for the whole process. No engine may be running.
    pub fn apply(&self) {
        self.setting.bits.store(self.value.to_bits(), Relaxed);
    }
}

/// A setting that is read as a `T`.
pub(crate) struct Tunable<T> {
    setting: Setting,
    read_as: PhantomData<T>,
}

impl<T: Copy + 'static> Tunable<T>
where
    f64: num_traits::AsPrimitive<T>,
{
    #[inline]
    pub fn get(&self) -> T {
        num_traits::AsPrimitive::as_(self.setting.value())
    }
}

/// Declares a module of [`Tunable`]s for each group, and the list of all.
macro_rules! groups {
    ($(
        $(#[$group_doc:meta])*
        $group:ident {
            $($(#[$doc:meta])* $name:ident: $type:ty = $default:expr, $least:literal..=$most:literal;)*
        }
    )*) => {
        $(
            $(#[$group_doc])*
            pub(crate) mod $group {
                use crate::tuning::{Setting, Tunable};
                $(
                    $(#[$doc])*
                    pub static $name: Tunable<$type> = Tunable {
                        setting: Setting {
                            group: stringify!($group),
                            name: stringify!($name),
                            range: $least as f64..=$most as f64,
                            is_whole: 0.5 as $type as f64 == 0.0,
                            bits: std::sync::atomic::AtomicU64::new(($default as $type as f64).to_bits()),
                        },
                        read_as: std::marker::PhantomData,
                    };
                )*
            }
        )*

        /// Every setting, group by group.
        pub static ALL: &[&crate::tuning::Setting] = &[$($(&$group::$name.setting,)*)*];
    };
}
use groups;

#[cfg(test)]
mod tests {
    use super::{ALL, Assignment, TuningError};

    #[test]
    fn every_default_is_in_its_range() {
        for setting in ALL {
            let text = format!("{}={}", setting.name(), setting.value());
            assert_eq!(Assignment::parse(&text).err(), None, "{text}");
        }
    }

    #[test]
    fn a_bad_assignment_is_refused_with_its_cause() {
        let cause = |text| Assignment::parse(text).err().unwrap();
        assert_eq!(cause("scheduler.lead"), TuningError::Syntax);
        assert_eq!(cause("scheduler.lead=many"), TuningError::Syntax);
        assert_eq!(cause("lead=1"), TuningError::Unknown("lead".to_owned()));
        assert_eq!(cause("scheduler.lead=4096.5"), TuningError::NotWhole);
        for outside in ["scheduler.lead=-1", "scheduler.lead=NaN"] {
            assert!(matches!(cause(outside), TuningError::OutOfRange(_)));
        }
    }
}

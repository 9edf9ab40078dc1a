//! PostgreSQL's `timestamptz`. The API's timestamps reach the end of the year 9999, which jiff's
//! do not, so they are converted directly.

use std::time::SystemTime;

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::postgres::types::Oid;
use sqlx::postgres::{PgArgumentBuffer, PgHasArrayType, PgTypeInfo, PgValueRef};
use sqlx::{Decode, Encode, Postgres, Type};

use crate::plant::{Micros, micros, timestamp};

/// PostgreSQL counts from the year 2000.
const EPOCH_MICROS: i64 = 946_684_800_000_000;

/// Microseconds since 1970. It is read from prepared statements, whose rows are binary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamptz(pub Micros);

impl From<prost_types::Timestamp> for Timestamptz {
    /// It rounds down.
    fn from(time: prost_types::Timestamp) -> Self {
        Self(micros(time))
    }
}

impl From<SystemTime> for Timestamptz {
    fn from(time: SystemTime) -> Self {
        prost_types::Timestamp::from(time).into()
    }
}

impl From<Timestamptz> for prost_types::Timestamp {
    fn from(time: Timestamptz) -> Self {
        timestamp(time.0)
    }
}

impl Type<Postgres> for Timestamptz {
    fn type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(Oid(1184))
    }
}

impl PgHasArrayType for Timestamptz {
    fn array_type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(Oid(1185))
    }
}

impl Encode<'_, Postgres> for Timestamptz {
    fn encode_by_ref(&self, out: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        // The greatest value is infinity, here as there.
        let micros = if self.0 == i64::MAX { self.0 } else { self.0.saturating_sub(EPOCH_MICROS) };
        Encode::<Postgres>::encode(micros, out)
    }
}

impl Decode<'_, Postgres> for Timestamptz {
    fn decode(value: PgValueRef<'_>) -> Result<Self, BoxDynError> {
        Ok(Self(<i64 as Decode<Postgres>>::decode(value)?.saturating_add(EPOCH_MICROS)))
    }
}

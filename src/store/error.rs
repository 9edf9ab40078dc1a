/// Why the database did not do what was asked.
#[derive(Clone, Debug, thiserror::Error)]
pub enum StoreError {
    /// It is down, restarting, unreachable or overloaded. A write may or may not have happened.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    /// It answered that this statement failed, as on a timeout. Another, or a later try, may pass.
    #[error("the database did not finish a statement: {0}")]
    Failed(String),
    #[error("the database's disk is full: {0}")]
    DiskFull(String),
    /// Trying again will not help.
    #[error("the database refused a statement: {0}")]
    Refused(String),
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        match &error {
            sqlx::Error::Database(cause) => {
                let (code, message) =
                    (cause.code().unwrap_or_default(), cause.message().to_owned());
                match code.get(..2) {
                    _ if code == "53100" => Self::DiskFull(message),
                    // Bad data, a broken constraint, and a limit of the server.
                    Some("22" | "23" | "54") => Self::Refused(message),
                    // A timeout, and too little memory.
                    _ if code == "57014" || code == "53200" => Self::Failed(message),
                    // A deadlock, a trigger's objection, and an internal error.
                    Some("40" | "P0" | "XX") => Self::Failed(message),
                    _ => Self::Unavailable(message),
                }
            }
            sqlx::Error::PoolTimedOut => Self::Unavailable("no connection could be made".into()),
            sqlx::Error::ColumnDecode { .. } | sqlx::Error::Encode(_) => {
                Self::Refused(error.to_string())
            }
            _ => Self::Unavailable(error.to_string()),
        }
    }
}

impl From<prost::DecodeError> for StoreError {
    fn from(error: prost::DecodeError) -> Self {
        Self::Refused(format!("a stored message is damaged: {error}"))
    }
}

//! The fields of the upload form, and the instance that they make.

use std::collections::BTreeMap;

use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Request};
use bytes::Bytes;

use crate::api::receiving::{Packing, Received};
use crate::api::{ApiError, Service};
use crate::formats::json;
use crate::formats::proto::shape::Shape;
use crate::formats::proto::{self, pb};
use crate::formats::table::{self, Earlier, File, Files, Import, Kind, Origin, Reading, Settings};
use crate::model::{Faults, limits};

/// Each mapped column is a field.
const MOST_FIELDS: usize = 600;
const MOST_FIELD_BYTES: usize = 64 << 10;
const FILE_NAME_CHARS: usize = 100;
const SETTINGS_FILE: &str = "settings";

#[derive(Default)]
pub struct Form {
    /// Each with the name that the user gave it.
    files: BTreeMap<String, (String, Bytes)>,
    texts: Vec<(String, String)>,
}

impl Form {
    /// The form, and its turn.
    pub async fn read(service: &Service, request: Request) -> Result<(Self, Received), ApiError> {
        fn unreadable(error: impl std::fmt::Display) -> ApiError {
            ApiError::invalid("", format!("the form cannot be read: {error}"))
        }
        let (head, body) = request.into_parts();
        let mut received = service.receive(body, Packing::Form, limits::REQUEST_BYTES).await?;
        let mut request = Request::from_parts(head, std::mem::take(&mut received.bytes).into());
        DefaultBodyLimit::disable().apply(&mut request);
        let mut parts = Multipart::from_request(request, &()).await.map_err(unreadable)?;

        let mut form = Self::default();
        for _ in 0..=MOST_FIELDS {
            let Some(part) = parts.next_field().await.map_err(unreadable)? else {
                return Ok((form, received));
            };
            let field = part.name().unwrap_or_default().to_owned();
            let name = part.file_name().unwrap_or(&field).chars().take(FILE_NAME_CHARS).collect();
            let bytes = part.bytes().await.map_err(unreadable)?;
            if field == SETTINGS_FILE || Kind::named(&field).is_some() {
                form.files.insert(field.to_lowercase(), (name, bytes));
            } else if bytes.len() > MOST_FIELD_BYTES {
                return Err(unreadable("a setting is too long"));
            } else if !bytes.trim_ascii().is_empty() {
                form.texts.push((field, String::from_utf8(bytes.into()).map_err(unreadable)?));
            }
        }
        Err(unreadable("it has too many fields"))
    }

    /// Takes out a field that is no setting of the tables.
    pub fn take(&mut self, field: &str) -> Option<String> {
        self.texts.extract_if(.., |own| own.0 == field).last().map(|own| own.1)
    }

    pub fn reading(mut self, earlier: Option<Earlier>) -> Result<Reading, Faults> {
        let (name, now) = (self.take("name"), self.take("now"));
        let file = |field: &str| self.files.get(field).map(|(name, bytes)| File { name, bytes });
        let jobs = file("jobs").ok_or_else(|| Faults::one("", "choose a file of jobs"))?;
        let mut reading = if table::is_json(jobs.bytes) {
            if self.files.len() > 1 || !self.texts.is_empty() || earlier.is_some() {
                let message = "is JSON, and states its own machines and settings; clear the others";
                return Err(Faults::one(jobs.name, message));
            }
            let wire = json::to_wire(Shape::of::<pb::Instance>(), jobs.bytes)?;
            let import = Import { instance: proto::decode_request(&wire)?, ..Import::default() };
            Reading { import, ..Reading::default() }
        } else {
            let mut settings = Settings::new(Origin::Page);
            if let Some(now) = now {
                let seconds =
                    now.parse::<u32>().map_err(|_| Faults::one("now", "is not in Unix seconds"));
                settings.now = seconds?.into();
            }
            for (name, value) in &self.texts {
                settings.set(name, value).map_err(|fault| Faults::one("", fault.message))?;
            }
            let table = |kind: Kind| Some((kind, file(&kind.title().to_lowercase())?));
            let tables = Kind::ALL.into_iter().filter_map(table).collect();
            table::read(
                &Files { tables, settings: file(SETTINGS_FILE), earlier, ..Files::default() },
                settings,
            )
        };
        let instance = &mut reading.import.instance;
        if name.is_some() || instance.name.is_empty() {
            let stem = jobs.name.rsplit_once('.').map_or(jobs.name, |(stem, _)| stem);
            instance.name = name.unwrap_or_else(|| stem.to_owned());
        }
        Ok(reading)
    }
}

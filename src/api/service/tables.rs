//! Reading tables, with what an earlier schedule or a stored plant gives them.

use super::Service;
use crate::api::ApiError;
use crate::blocking;
use crate::formats::proto::pb::{self, TablePurpose};
use crate::formats::table::{self, Earlier, Origin};
use crate::model::limits;

const FILE_NAME_CHARS: usize = 100;

impl Service {
    pub async fn read_tables(
        &self,
        mut request: pb::ReadTablesRequest,
    ) -> Result<pb::ReadTablesResponse, ApiError> {
        let (earlier, revision) = self.earlier(&request).await?;
        for file in &mut request.files {
            file.name = file.name.chars().take(FILE_NAME_CHARS).collect();
        }
        // A small workbook may unpack to a large one.
        Ok(blocking::sized(limits::REQUEST_BYTES, || {
            let mut reply = table::read(&request, earlier.as_ref(), Origin::Server);
            if request.preview {
                (reply.instance, reply.definition, reply.orders) = Default::default();
            }
            pb::ReadTablesResponse { revision, ..reply }
        }))
    }

    /// With the revision of a stored plant.
    async fn earlier(
        &self,
        request: &pb::ReadTablesRequest,
    ) -> Result<(Option<Earlier>, i64), ApiError> {
        let is_stored =
            matches!(request.purpose(), TablePurpose::Definition | TablePurpose::Orders);
        match (is_stored, &*request.plant, &*request.reuse_id) {
            (false, "", "") => Ok((None, 0)),
            (false, "", id) => {
                let stored =
                    self.get_instance(pb::GetInstanceRequest { id: id.to_owned() }).await?;
                Ok((
                    stored
                        .instance
                        .map(|own| Earlier::of_instance("The earlier plan".to_owned(), own)),
                    0,
                ))
            }
            (false, ..) => Err(ApiError::invalid(
                "plant",
                "goes with the purpose of a definition or of orders",
            )),
            (true, plant, "") => match self.head(plant).await {
                Ok(head) => Ok((Some(Earlier::of_plant(head.definition)), head.summary.revision)),
                Err(ApiError::NoPlant(_)) if request.purpose() == TablePurpose::Definition => {
                    Ok((None, 0))
                }
                Err(error) => Err(error),
            },
            (true, ..) => Err(ApiError::invalid("reuseId", "goes with the purpose of an instance")),
        }
    }
}

//! The OpenAPI document, made from the table of methods and the proto's own comments.

use prost_reflect::{FieldDescriptor, FileDescriptor, Kind, MessageDescriptor};
use serde_json::{Map, Value, json};

use super::methods::Method;

type Schemas = Map<String, Value>;

pub fn document() -> Value {
    let (mut paths, mut schemas) = (json!({}), Schemas::new());
    for method in Method::ALL {
        let verb = method.verb().as_str().to_lowercase();
        paths[method.path()][verb] = operation(method, &mut schemas);
    }
    schemas.insert("Status".to_owned(), status_schema());
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Kilnplan",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "The unary RPCs of kilnplan.v1.SchedulerService and PlantService, in proto3 JSON.",
        },
        "security": [{}, {"token": []}],
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    })
}

fn operation(method: Method, schemas: &mut Schemas) -> Value {
    let rpc = method.descriptor();
    let content = |schema: Value| json!({"application/json": {"schema": schema}});
    let mut operation = json!({
        "operationId": method.name(),
        "description": comment(&rpc.parent_file(), rpc.path()),
        "responses": {
            "200": {"description": "Done.", "content": content(message(&rpc.output(), schemas))},
            "default": {"description": "Refused.", "content": content(reference("Status"))},
        },
    });
    let input = rpc.input();
    let is_in_path = |own: &FieldDescriptor| method.path_field() == Some(own.name());
    let in_url = input.fields().filter(|own| !method.has_body() || is_in_path(own));
    let parameters: Vec<Value> =
        in_url.map(|own| parameter(&own, is_in_path(&own), schemas)).collect();
    if method.has_body() {
        let body = content(message(&input, schemas));
        operation["requestBody"] = json!({"required": parameters.is_empty(), "content": body});
    }
    if !parameters.is_empty() {
        operation["parameters"] = parameters.into();
    }
    operation
}

fn parameter(own: &FieldDescriptor, is_in_path: bool, schemas: &mut Schemas) -> Value {
    let mut parameter = json!({
        "name": own.json_name(),
        "in": if is_in_path { "path" } else { "query" },
        "required": is_in_path,
        "schema": field(own, schemas),
    });
    if own.is_map() {
        parameter["style"] = "deepObject".into();
        parameter["explode"] = true.into();
    }
    parameter
}

fn message(own: &MessageDescriptor, schemas: &mut Schemas) -> Value {
    if !schemas.contains_key(own.name()) {
        let property = |own: FieldDescriptor| {
            let mut schema = field(&own, schemas);
            default(&own).into_iter().for_each(|value| schema["default"] = value);
            (own.json_name().to_owned(), schema)
        };
        let properties: Schemas = own.fields().map(property).collect();
        let description = comment(&own.parent_file(), own.path());
        let schema =
            json!({"type": "object", "description": description, "properties": properties});
        schemas.insert(own.name().to_owned(), schema);
    }
    reference(own.name())
}

fn field(own: &FieldDescriptor, schemas: &mut Schemas) -> Value {
    let mut schema = if let (true, Kind::Message(entry)) = (own.is_map(), own.kind()) {
        let values = value(&entry.map_entry_value_field().kind(), schemas);
        json!({"type": "object", "additionalProperties": values})
    } else if own.is_list() {
        json!({"type": "array", "items": value(&own.kind(), schemas)})
    } else {
        value(&own.kind(), schemas)
    };
    schema["description"] = comment(&own.parent_file(), own.path()).into();
    schema
}

/// What a field stands for if it is left out. Only `GetInstance` leaves such a field out of a reply.
fn default(own: &FieldDescriptor) -> Option<Value> {
    Some(match own.kind() {
        _ if own.is_map() => json!({}),
        _ if own.is_list() => json!([]),
        _ if own.supports_presence() => return None,
        Kind::Bool => json!(false),
        Kind::Int64 | Kind::Uint64 => json!("0"),
        Kind::String | Kind::Bytes => json!(""),
        Kind::Enum(own) => json!(own.default_value().name()),
        _ => json!(0),
    })
}

fn value(kind: &Kind, schemas: &mut Schemas) -> Value {
    match kind {
        Kind::Double => json!({"type": "number", "format": "double"}),
        Kind::Bool => json!({"type": "boolean"}),
        Kind::Int32 => json!({"type": "integer", "format": "int32"}),
        Kind::Uint32 => json!({"type": "integer", "minimum": 0}),
        Kind::Int64 => json!({"type": "string", "format": "int64", "pattern": "^-?[0-9]+$"}),
        Kind::Uint64 => json!({"type": "string", "format": "uint64", "pattern": "^[0-9]+$"}),
        Kind::Bytes => json!({"type": "string", "format": "byte"}),
        Kind::Enum(own) => {
            let names: Vec<String> = own.values().map(|value| value.name().to_owned()).collect();
            let description = comment(&own.parent_file(), own.path());
            // With `enum`, a generated client would refuse the values that are added later.
            let schema = json!({
                "type": "string",
                "description": format!("{description} Known values: {}.", names.join(", ")),
                "x-extensible-enum": names,
            });
            schemas.insert(own.name().to_owned(), schema);
            reference(own.name())
        }
        Kind::Message(own) => match own.full_name() {
            "google.protobuf.Timestamp" => json!({"type": "string", "format": "date-time"}),
            "google.protobuf.Duration" => {
                json!({"type": "string", "pattern": "^[0-9]+(\\.[0-9]{1,9})?s$"})
            }
            _ => message(own, schemas),
        },
        _ => json!({"type": "string"}),
    }
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn comment(file: &FileDescriptor, path: &[i32]) -> String {
    let places = file.file_descriptor_proto().source_code_info.iter().flat_map(|own| &own.location);
    let words = places
        .filter(|place| place.path == path)
        .flat_map(|place| place.leading_comments().split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

fn status_schema() -> Value {
    let text = json!({"type": "string"});
    let violation = json!({"type": "object", "properties": {"field": text, "description": text}});
    let detail = json!({
        "@type": text, "retryDelay": text, "fieldViolations": {"type": "array", "items": violation},
    });
    json!({
        "type": "object",
        "description": "A google.rpc.Status, with the code's name in `status`.",
        "properties": {
            "code": {"type": "integer"},
            "status": text,
            "message": text,
            "details": {"type": "array", "items": {"type": "object", "properties": detail}},
        },
    })
}

//! A URL's query as the fields of a request.

use serde_json::{Map, Value, json};

use super::ApiError;
use crate::formats::proto::shape::{Kind, Shape};

/// A list repeats its parameter, and a map's entry is `labels.KEY=VALUE` or `labels[KEY]=VALUE`.
/// Unknown names are passed on, for the JSON reader to refuse.
pub fn fields(shape: &Shape, query: &str) -> Result<Map<String, Value>, ApiError> {
    let mut fields = Map::new();
    for (parameter, value) in url::form_urlencoded::parse(query.as_bytes()) {
        let (name, key) = split_key(&parameter);
        let field = shape.fields.iter().find(|own| own.json_name == name || own.name == name);
        let is_repeated = match (field, key) {
            (Some(field), Some(key)) if matches!(field.kind, Kind::Map) => {
                let map = fields.entry(&field.json_name).or_insert(json!({}));
                !std::mem::replace(&mut map[key], json!(value)).is_null()
            }
            (Some(field), None) if matches!(field.kind, Kind::Map) => {
                return Err(ApiError::invalid(name, format!("write each as {name}.KEY=VALUE")));
            }
            (Some(field), None) if field.is_list => {
                if let Value::Array(list) = fields.entry(&field.json_name).or_insert(json!([])) {
                    list.extend(value.split(',').map(Value::from));
                }
                false
            }
            // A `+` that was not escaped, as in a time's zone, arrives as a space.
            (Some(field), None) if matches!(field.kind, Kind::Timestamp) => {
                fields.insert(field.json_name.clone(), value.replace(' ', "+").into()).is_some()
            }
            (Some(field), None) if matches!(field.kind, Kind::Bool) => {
                let value = value.parse().map_or(json!(value), Value::Bool);
                fields.insert(field.json_name.clone(), value).is_some()
            }
            _ => fields.insert(parameter.to_string(), json!(value)).is_some(),
        };
        if is_repeated {
            return Err(ApiError::invalid(name, "is given twice"));
        }
    }
    Ok(fields)
}

fn split_key(parameter: &str) -> (&str, Option<&str>) {
    let Some(at) = parameter.find(['.', '[']) else { return (parameter, None) };
    let (name, rest) = parameter.split_at(at);
    let in_brackets = || rest.strip_prefix('[')?.strip_suffix(']');
    rest.strip_prefix('.').or_else(in_brackets).map_or((parameter, None), |key| (name, Some(key)))
}

//! The examples, and the instances in the manual, are valid and draw no warning.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::problem;

fn files(folder: &str, ending: &str) -> Vec<String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let wanted = paths.filter(|path| path.to_string_lossy().ends_with(ending));
    wanted.map(|path| fs::read_to_string(path).unwrap()).collect()
}

#[test]
fn every_instance_that_we_show_is_sound() {
    let pages = ["whole-shop.md", "shop-rules.md", "replanning.md"]
        .map(|page| files("docs", page))
        .concat();
    let blocks = pages.iter().flat_map(|page| page.split("```json\n").skip(1));
    let mut texts = files("examples", ".json");
    texts.extend(blocks.map(|block| block.split("```").next().unwrap().to_owned()));
    texts.retain(|text| text.contains("\"machines\""));
    assert!(texts.len() >= 17, "{}", texts.len());
    for text in texts {
        assert_eq!(problem(&text.parse::<Value>().unwrap()).warnings(), [], "{text}");
    }
}

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::support::{STORIES, file, story};

#[test]
fn every_codebook_file_fits_its_schema() {
    let mut schema: Value = serde_json::from_str(&file("schema/codebook.schema.json")).unwrap();
    schema.as_object_mut().unwrap().retain(|name, _| name.starts_with('$'));
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("codebook");
    for (folder, shape) in [
        ("", "Vocabulary"),
        ("profiles", "Profile"),
        ("mappings", "Mapping"),
        ("crosswalks", "Crosswalk"),
        ("phrases", "Language"),
        ("wording", "Wording"),
    ] {
        for path in fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            let shape = match path.file_stem().unwrap().to_str().unwrap() {
                name if name == "codebook" || path.is_dir() => continue,
                "statuses" => "Statuses",
                "states" => "States",
                "countries" => "Countries",
                "carriers" => "Carriers",
                "numbers" => "Numbers",
                "zones" => "Zones",
                "place-codes" => "PlaceCodes",
                _ => shape,
            };
            schema["$ref"] = json!(format!("#/$defs/{shape}"));
            let content = serde_json::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
            jsonschema::validate(&schema, &content).unwrap_or_else(|e| panic!("{path:?}: {e}"));
            assert!(!jsonschema::is_valid(&schema, &json!({})));
        }
    }
}

#[test]
fn the_timeline_schema_is_usable_as_it_is() {
    let schema = serde_json::from_str(otep::SCHEMA).unwrap();
    assert!(jsonschema::meta::is_valid(&schema));
    for name in STORIES {
        assert!(
            jsonschema::is_valid(&schema, &serde_json::to_value(story(name)).unwrap()),
            "{name}"
        );
    }
}

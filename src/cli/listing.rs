//! This module formats the table of generator families for `gen --list`, `gen --describe` and the
//! long help of `gen`.

use crate::error::Result;
use crate::generator::table::{self, FAMILIES, Family};
use crate::generator::{Generator, Spec};
use serde_json::{Value, json};

/// Returns the output of `gen --list`, which has one row or one JSON object for each family.
pub fn list(as_json: bool) -> String {
    if as_json {
        return format!("{}\n", FAMILIES.iter().map(family_json).collect::<Value>());
    }
    let row = |name: &str, period: &str, bits: &str, advice: &str| {
        format!("{name:<20}{period:<24}{bits:<13}{advice}\n")
    };
    let rows = FAMILIES.iter().map(|f| row(f.name, f.period, f.bits, f.advice));
    row("NAME", "PERIOD", "BITS", "USE IT?") + &rows.collect::<String>()
}

/// Returns the name and definition of each family, for the long help.
pub fn definitions() -> String {
    let row = |family: &Family| {
        format!("\n- {}: {}. Seed: {}", family.name, family.definition, family.seed)
    };
    FAMILIES.iter().map(row).fold("The generator, one of:\n".to_owned(), |text, row| text + &row)
}

/// Returns the output of `gen --describe`: the family's JSON object, with the details of this
/// particular generator.
pub fn describe(spec: &Spec, generator: &dyn Generator) -> Result<String> {
    let mut object = family_json(table::family(&spec.name)?);
    let output = generator.output();
    let (low, high) = output.support();
    object["generator"] = json!(spec.to_string());
    object["bits"] = json!(output.bits().to_string());
    object["range"] = json!(format!("{low}..{high}"));
    // A generator whose state cannot be saved, such as `system`, has no streams.
    object["stream_spacing"] =
        json!(generator.save().ok().map(|_| generator.spacing().to_string()));
    Ok(format!("{object}\n"))
}

fn family_json(family: &Family) -> Value {
    let Family { name, definition, period, bits, advice, seed, flags, .. } = family;
    json!({
        "name": name,
        "definition": definition,
        "period": period,
        "bits": bits,
        "advice": advice,
        "seed": seed,
        "parameters": flags,
    })
}

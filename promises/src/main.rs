//! Lists the public items in rustdoc's JSON files, and holds them against a snapshot.
//!
//! The arguments are the snapshot and then those files.

#[path = "../../scenarios/src/snapshot.rs"]
mod snapshot;

use rustdoc_types::{Attribute, Crate, Id, Item, ItemEnum, StructKind, VariantKind};
use std::{collections::BTreeSet, error::Error};

/// FRAME's macros and the derives implement hundreds of traits, all by rules that do not change.
const GENERATED: [&str; 3] =
    ["scale_info::", "frame_support::traits::", "core::marker::Structural"];

fn is_required(item: &Item) -> bool {
    match &item.inner {
        ItemEnum::Function(function) => !function.has_body,
        ItemEnum::AssocConst { value, .. } => value.is_none(),
        ItemEnum::AssocType { type_, .. } => type_.is_none(),
        _ => false,
    }
}

/// The parts that a user's code must name in full: to match an enum, build a struct or implement a
/// trait. One more of them breaks that code as surely as one fewer.
fn closed_parts<'a>(docs: &'a Crate, item: &'a Item) -> Option<Vec<&'a str>> {
    let parts: Vec<&Id> = match &item.inner {
        _ if item.attrs.contains(&Attribute::NonExhaustive) => return None,
        ItemEnum::Enum(it) if !it.has_stripped_variants => it.variants.iter().collect(),
        ItemEnum::Struct(it) => match &it.kind {
            StructKind::Plain { fields, has_stripped_fields: false } => fields.iter().collect(),
            _ => return None,
        },
        ItemEnum::Variant(it) => match &it.kind {
            VariantKind::Struct { fields, has_stripped_fields: false } => fields.iter().collect(),
            _ => return None,
        },
        ItemEnum::Trait(it) => {
            it.items.iter().filter(|id| docs.index.get(id).is_some_and(is_required)).collect()
        }
        _ => return None,
    };
    Some(parts.into_iter().filter_map(|id| docs.index.get(id)?.name.as_deref()).collect())
}

fn list(file: &str, lines: &mut BTreeSet<String>) -> Result<(), Box<dyn Error>> {
    let docs: Crate = serde_json::from_slice(&std::fs::read(file)?)?;
    let api = public_api::Builder::from_rustdoc_json(file)
        .omit_blanket_impls(true)
        .omit_auto_trait_impls(true)
        .build()?;
    let is_trait_impl = |id: Id| {
        let inner = docs.index.get(&id).map(|item| &item.inner);
        matches!(inner, Some(ItemEnum::Impl(it)) if it.trait_.is_some())
    };
    for public in api.items() {
        let (mut line, item) = (public.to_string(), docs.index.get(&public.id()));
        // A trait fixes the signatures of its implementations' functions.
        let is_function = item.is_some_and(|it| matches!(it.inner, ItemEnum::Function(_)));
        if is_function && public.parent_id().is_some_and(is_trait_impl)
            || is_trait_impl(public.id()) && GENERATED.iter().any(|it| line.contains(it))
        {
            continue;
        }
        if let Some(parts) = item.and_then(|item| closed_parts(&docs, item)) {
            line += &format!(" {{ {} }}", parts.join(", "));
        }
        lines.insert(line);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let (snapshot, files) = arguments.split_first().ok_or("give the snapshot, and JSON files")?;
    let mut lines = BTreeSet::new();
    for file in files {
        list(file, &mut lines).map_err(|cause| format!("{file}: {cause}"))?;
    }
    snapshot::hold(snapshot, &lines);
    println!("{} public items are as promised", lines.len());
    Ok(())
}

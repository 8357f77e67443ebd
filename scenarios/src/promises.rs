//! The runtime's interface against a snapshot of it.

use crate::{chain::*, snapshot};
use frame_metadata::RuntimeMetadata;
use free2shard_runtime::Runtime;
use scale_info::{form::PortableForm, Field, PortableRegistry, TypeDef};
use std::collections::BTreeSet;

const SNAPSHOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/runtime-interface.txt");

/// Lists what fixes each type's encoding. An enum gets a line per variant, so that a new variant
/// changes no line. Fields have their names, or two of one type could swap unseen.
struct Lister<'a> {
    types: &'a PortableRegistry,
    seen: BTreeSet<u32>,
    lines: BTreeSet<String>,
}

impl Lister<'_> {
    fn list(&mut self, ids: impl Iterator<Item = u32>) -> String {
        ids.map(|id| self.name(id)).collect::<Vec<_>>().join(", ")
    }

    fn fields(&mut self, fields: &[Field<PortableForm>]) -> String {
        let named = |field: &Field<PortableForm>| match &field.name {
            Some(name) => format!("{name}: {}", self.name(field.ty.id)),
            None => self.name(field.ty.id),
        };
        fields.iter().map(named).collect::<Vec<_>>().join(", ")
    }

    fn name(&mut self, id: u32) -> String {
        let kind = self.types.resolve(id).unwrap();
        let path = kind.path.segments.join("::");
        match &kind.type_def {
            TypeDef::Composite(it) if it.fields.len() == 1 => self.name(it.fields[0].ty.id),
            TypeDef::Composite(it) => format!("({})", self.fields(&it.fields)),
            TypeDef::Variant(_) if matches!(&*path, "Option" | "Result") => {
                format!(
                    "{path}<{}>",
                    self.list(kind.type_params.iter().filter_map(|it| Some(it.ty?.id)))
                )
            }
            TypeDef::Variant(it) => {
                for variant in
                    it.variants.iter().filter(|_| !self.seen.contains(&id)).collect::<Vec<_>>()
                {
                    self.seen.insert(id);
                    let fields = self.fields(&variant.fields);
                    self.lines.insert(format!(
                        "enum {path} {} {}({fields})",
                        variant.index, variant.name
                    ));
                }
                path
            }
            TypeDef::Sequence(it) => format!("[{}]", self.name(it.type_param.id)),
            TypeDef::Array(it) => format!("[{}; {}]", self.name(it.type_param.id), it.len),
            TypeDef::Tuple(it) => format!("({})", self.list(it.fields.iter().map(|it| it.id))),
            TypeDef::Compact(it) => format!("Compact<{}>", self.name(it.type_param.id)),
            TypeDef::Primitive(it) => format!("{it:?}"),
            TypeDef::BitSequence(_) => path,
        }
    }
}

fn interface() -> BTreeSet<String> {
    let opaque = TestChain::new(1, params(1)).with(|| Runtime::metadata_at_version(15)).unwrap();
    let prefixed: frame_metadata::RuntimeMetadataPrefixed =
        codec::Decode::decode(&mut &opaque[..]).unwrap();
    let RuntimeMetadata::V15(metadata) = prefixed.1 else { panic!("not version 15") };
    let mut lister =
        Lister { types: &metadata.types, seen: BTreeSet::new(), lines: BTreeSet::new() };
    let mut lines = BTreeSet::new();

    let outer = &metadata.outer_enums;
    lister.list(
        [outer.call_enum_ty, outer.event_enum_ty, outer.error_enum_ty].iter().map(|it| it.id),
    );
    let extensions = metadata.extrinsic.signed_extensions.iter();
    lines.insert(format!(
        "extensions {}",
        lister.list(extensions.flat_map(|it| [it.ty.id, it.additional_signed.id]))
    ));
    for pallet in &metadata.pallets {
        lines.insert(format!("pallet {} {}", pallet.index, pallet.name));
        for entry in pallet.storage.iter().flat_map(|storage| &storage.entries) {
            use frame_metadata::v15::StorageEntryType::{Map, Plain};
            let shape = match &entry.ty {
                Plain(value) => lister.name(value.id),
                Map { hashers, key, value } => {
                    format!("{hashers:?} {} -> {}", lister.name(key.id), lister.name(value.id))
                }
            };
            lines.insert(format!("storage {}.{} {shape}", pallet.name, entry.name));
        }
    }
    for (api, method) in
        metadata.apis.iter().flat_map(|api| api.methods.iter().map(move |it| (api, it)))
    {
        let inputs = lister.list(method.inputs.iter().map(|input| input.ty.id));
        lines.insert(format!(
            "api {}_{}({inputs}) -> {}",
            api.name,
            method.name,
            lister.name(method.output.id)
        ));
    }
    lines.into_iter().chain(lister.lines).collect()
}

#[test]
fn promises_every_call_event_error_storage_item_and_runtime_api_keeps_its_index_and_encoding() {
    snapshot::hold(SNAPSHOT, &interface());
}

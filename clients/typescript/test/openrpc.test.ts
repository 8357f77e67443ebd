import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { Ajv } from 'ajv';
import { description, nameOf, validator } from './openrpc.js';

test("the description fits OpenRPC's own schema", () => {
  const load = createRequire(import.meta.url);
  const jsonSchema = load('@json-schema-tools/meta-schema/schema.json') as object;
  const { openrpcDocument } = load('@open-rpc/meta-schema') as { openrpcDocument: object };
  // The two name their dialect by an address that Ajv does not know.
  const ajv = new Ajv({
    strict: false,
    validateSchema: false,
    validateFormats: false,
    meta: false,
  });
  // OpenRPC refers to the other both with a closing slash and without.
  const openrpc = JSON.stringify(openrpcDocument).replaceAll('.tools"', '.tools/"');
  const isValid = ajv.addSchema(jsonSchema).compile(JSON.parse(openrpc) as object);
  assert.ok(isValid(description), ajv.errorsText(isValid.errors));
  assert.ok(!isValid({ ...description, methods: [{ name: 'shard_withoutParams' }] }));
});

test('its names are distinct, its references resolve, and optional parameters come last', () => {
  const { methods, components } = description;
  const names = methods.map((it) => it.name);
  assert.equal(new Set(names).size, names.length);
  for (const {
    name,
    params,
    result,
    errors,
    tags = [],
    'x-subscription': subscription,
  } of methods) {
    for (const { schema } of [...params, result, ...(subscription ? [subscription] : [])]) {
      assert.equal(validator(schema)(undefined), false, name);
    }
    assert.ok(
      errors.every((it) => components.errors[nameOf(it)]) &&
        tags.every((it) => components.tags[nameOf(it)]),
      name,
    );
    assert.ok(
      params.every((it, place) => !it.required || (params[place - 1]?.required ?? true)),
      name,
    );
    assert.equal(
      names.includes(subscription?.unsubscribe ?? ''),
      name.includes('_subscribe'),
      name,
    );
  }
});

interface Schema {
  $ref?: string;
  allOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema | undefined>;
  type?: string;
}

/** The plain schemas that one stands for. */
function choices(schema: Schema | undefined): Schema[] {
  const named = description.components.schemas as Record<string, Schema>;
  if (schema?.$ref) return choices(named[nameOf({ $ref: schema.$ref })]);
  return (schema?.allOf ?? schema?.oneOf)?.flatMap(choices) ?? (schema ? [schema] : []);
}

// A node with no liar has no disputes to show, but the recorded one had.
test('every field that has been recorded from a node is described, with its type', () => {
  const recorded = readFileSync(
    new URL('../../../node/tests/fixtures/result-shapes.txt', import.meta.url),
    'utf8',
  );
  const lines = [...recorded.matchAll(/^((?:shard|member)_\w+)\.result(.*): (.*)$/gm)];
  assert.ok(lines.length > 50);
  const types: Record<string, string> = {
    hex: 'string',
    'decimal string': 'string',
    float: 'number',
  };
  for (const [line, name, path = '', type = ''] of lines) {
    let found = choices(description.methods.find((it) => it.name === name)?.result.schema);
    for (const [step] of path.matchAll(/\[\]|\.\w+/g)) {
      found = found.flatMap((it) =>
        choices(step === '[]' ? it.items : it.properties?.[step.slice(1)]),
      );
    }
    assert.ok(
      found.some((it) => it.type === (types[type] ?? (/^\d+$/.test(type) ? 'integer' : type))),
      line,
    );
  }
});

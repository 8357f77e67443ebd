// The node's OpenRPC description, and checks of values against its schemas.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';

export interface Method {
  name: string;
  tags?: { $ref: string }[];
  params: { name: string; required: boolean; schema: object }[];
  result: { schema: object };
  errors: { $ref: string }[];
  'x-subscription'?: { notification: string; unsubscribe: string; schema: object };
}

interface Description {
  methods: Method[];
  components: {
    schemas: object;
    errors: Record<string, { code: number } | undefined>;
    tags: Record<string, unknown>;
  };
}

const text = readFileSync(new URL('../../../node/rpc/openrpc.json', import.meta.url), 'utf8');

export const description = JSON.parse(text) as Description;

/** The description lets results gain fields. Here they may not, so that none goes undescribed. */
const closed = JSON.parse(text, (_, value: unknown) =>
  typeof value === 'object' && value && 'properties' in value
    ? { ...value, additionalProperties: false }
    : value,
) as Description;

const ajv = new Ajv({ allowUnionTypes: true, keywords: ['components'] });

export const nameOf = ({ $ref }: { $ref: string }) => $ref.slice($ref.lastIndexOf('/') + 1);

export function validator(schema: object) {
  return ajv.compile({ allOf: [schema], components: closed.components });
}

export function assertFits(what: string, schema: object, value: unknown): void {
  const fits = validator(schema);
  assert.ok(fits(value), `${what}: ${ajv.errorsText(fits.errors)} in ${JSON.stringify(value)}`);
}

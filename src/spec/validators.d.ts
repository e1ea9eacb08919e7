// The types of validators.js, which the build compiles from the schemas.
import type { ErrorObject } from 'ajv';

/** The parts of a schema that messages are made from. */
export interface SchemaNotes {
  /** What is expected, in words that complete "must be …". */
  readonly title?: string;
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly examples?: readonly unknown[];
  /** The problem and its remedy, a line each. */
  readonly errorMessage?: string;
  readonly properties?: Readonly<Record<string, SchemaNotes>>;
}

export interface SchemaError extends Pick<ErrorObject, 'keyword' | 'instancePath' | 'propertyName'> {
  readonly params: { readonly additionalProperty?: string; readonly missingProperty?: string };
  readonly parentSchema: SchemaNotes;
}

export interface Validator {
  (data: unknown): boolean;
  readonly errors?: readonly SchemaError[] | null;
}

export const validateSpec: Validator;
export const validateConfig: Validator;
export const validateCase: Validator;
export const validateDefaults: Validator;
export const validateExpect: Validator;
export const validateTool: Validator;
export const validateFixture: Validator;

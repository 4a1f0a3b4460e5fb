import * as z from 'zod';
import { lineCoverages } from '../model/coverage';
import { propertyKinds, propertyStatuses } from '../model/property';
import { type Run, verdicts } from '../model/run';
import { UserError } from '../model/user-error';

const location = z.object({ file: z.string(), line: z.number(), function: z.string().optional() });

const position = z.object({ line: z.number(), column: z.number() });

const span = z.object({ first: z.number(), last: z.number() });

const fileCoverage = z.object({
  file: z.string(),
  lines: z.record(z.string(), z.enum(lineCoverages)),
  functions: z.array(span.extend({ name: z.string(), isDropped: z.boolean().optional() })).optional(),
  proofCode: z.array(span).optional(),
  regions: z.array(z.object({ start: position, end: position, hits: z.number() })).optional(),
});

const run: z.ZodType<Run> = z.object({
  harness: z.object({
    id: z.string(),
    name: z.string(),
    verifier: z.string(),
    file: z.string().optional(),
    line: z.number().optional(),
    proof: z.string().optional(),
  }),
  verdict: z.enum(verdicts),
  reason: z.string().optional(),
  warnings: z.array(z.object({ kind: z.string(), message: z.string(), location: location.optional() })),
  properties: z.array(
    z.object({
      id: z.string(),
      description: z.string(),
      kind: z.enum(propertyKinds),
      status: z.enum(propertyStatuses),
      hasTrace: z.boolean(),
      location: location.optional(),
      inLibrary: z.boolean().optional(),
      expected: z.boolean().optional(),
      trace: z
        .object({ file: z.string().regex(/^[\w.-]+$/), property: z.string(), document: z.number().optional() })
        .optional(),
    }),
  ),
  buildErrors: z.array(z.object({ message: z.string(), location })).optional(),
  coverage: z.object({ files: z.array(fileCoverage) }).optional(),
  bounds: z.object({ args: z.array(z.string()), isFound: z.boolean(), isEnough: z.boolean() }).optional(),
  directory: z.string().optional(),
  copies: z.record(z.string(), z.string()).optional(),
  notes: z.array(z.string()).optional(),
  seconds: z.number().optional(),
  commands: z.array(z.string()).optional(),
  inputs: z.record(z.string(), z.string()).optional(),
});

/** Reads the record that a run leaves in its folder. */
export function parseStoredRun(file: string, text: string, format: number): Run {
  const damaged = new UserError(`${file} is damaged or is not a record of Proofscope's. Run the proof again.`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw damaged;
  }
  const stored = z.object({ format: z.number(), run: z.unknown().optional() }).safeParse(json).data;
  if (stored && stored.format > format) {
    throw new UserError(`${file} was written by a newer Proofscope (format ${stored.format}). Update to open it.`);
  }
  const parsed = run.safeParse(stored?.run).data;
  if (!parsed) throw damaged;
  return parsed;
}

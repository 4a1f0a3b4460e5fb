import * as z from 'zod';
import { lineCoverages } from '../model/coverage';
import type { Measurement } from '../model/measurement';
import { edgeKinds, nodeRoles } from '../model/proof-graph';
import { isFault, propertyKinds, propertyStatuses } from '../model/property';
import { calleeChoices, contractUses, type Run, shrinkings, verdicts } from '../model/run';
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

const graph = z.object({
  root: z.number(),
  nodes: z.array(
    z.object({
      id: z.number(),
      role: z.enum(nodeRoles),
      text: z.string(),
      term: z.string().optional(),
      function: z.string().optional(),
      location: location.optional(),
    }),
  ),
  edges: z.array(
    z.object({
      from: z.number(),
      to: z.number(),
      kind: z.enum(edgeKinds),
      steps: z.number().optional(),
      constraints: z.array(z.string()),
    }),
  ),
  caveats: z.array(z.string()),
});

const figure = z.number().optional();

const usage = z.object({
  peakMemory: figure,
  symexSeconds: figure,
  solverSeconds: figure,
  programSteps: figure,
  conditions: figure,
  variables: figure,
  clauses: figure,
});

const measurement: z.ZodType<Measurement> = z.object({
  key: z.string(),
  name: z.string(),
  verdict: z.enum(verdicts),
  failed: z.array(z.string()),
  unreached: figure,
  lines: z.record(z.string(), z.object({ reached: z.number(), total: z.number() })).optional(),
  seconds: figure,
  usage: usage.optional(),
  time: figure,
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
  contracts: z
    .array(z.object({ function: z.string(), use: z.enum(contractUses), location: location.optional() }))
    .optional(),
  callees: z.enum(calleeChoices).optional(),
  properties: z.array(
    z.object({
      id: z.string(),
      description: z.string(),
      title: z.string().optional(),
      bookkeeping: z.boolean().optional(),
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
  causes: z.array(z.object({ property: z.string(), follows: z.array(z.string()) })).optional(),
  buildErrors: z.array(z.object({ message: z.string(), location })).optional(),
  coverage: z.object({ files: z.array(fileCoverage) }).optional(),
  graph: graph.optional(),
  bounds: z.object({ args: z.array(z.string()), isFound: z.boolean(), isEnough: z.boolean() }).optional(),
  directory: z.string().optional(),
  copies: z.record(z.string(), z.string()).optional(),
  notes: z.array(z.string()).optional(),
  canPlayBack: z.boolean().optional(),
  usage: usage.optional(),
  time: figure,
  seconds: figure,
  absent: z.array(z.string()).optional(),
  surroundings: z
    .object({ files: z.record(z.string(), z.string()), variables: z.array(z.string()), environment: z.string() })
    .optional(),
  hasUnknownInputs: z.boolean().optional(),
  recipe: z.object({ args: z.array(z.string()), cwd: z.string() }).optional(),
  shrinking: z.enum(shrinkings).optional(),
  isCutOff: z.boolean().optional(),
  versions: z.record(z.string(), z.string()).optional(),
  settings: z.string().optional(),
  commands: z.array(z.string()).optional(),
  inputs: z.record(z.string(), z.string()).optional(),
});

/** Reads the record that a run leaves in its folder. */
export function parseStoredRun(file: string, text: string, format: number): Run {
  const damaged = new UserError(`${file} is damaged or is not a record of Proofscope's. Run the proof again.`);
  const stored = z.object({ format: z.number(), run: z.unknown().optional() }).safeParse(jsonIn(text)).data;
  if (stored && stored.format > format) {
    throw new UserError(`${file} was written by a newer Proofscope (format ${stored.format}). Update to open it.`);
  }
  const parsed = run.safeParse(stored?.run).data;
  // A record that was damaged may still be JSON.
  if (!parsed || (parsed.verdict === 'verified' && parsed.properties.some(isFault))) throw damaged;
  return parsed;
}

export function parseMeasurement(text: string, format: number): Measurement | undefined {
  return z.object({ format: z.number().max(format), measurement }).safeParse(jsonIn(text)).data?.measurement;
}

/** The runs in what `run --json` or `show --json` has printed. */
export function parseReport(text: string): Run[] | undefined {
  const json = jsonIn(text.slice(Math.max(0, text.search(/^\{/m)), text.lastIndexOf('}') + 1));
  return z.object({ version: z.literal(1), runs: z.array(run) }).safeParse(json).data?.runs;
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

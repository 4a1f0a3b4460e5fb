import {
  applyEdits,
  findNodeAtLocation,
  getNodeValue,
  modify,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import * as z from 'zod';
import { calleeChoices, type Callees } from '../model/run';
import { UserError } from '../model/user-error';

const args = z.array(z.string());

const make = z
  .record(z.string().regex(/^[A-Za-z_]\w*$/), z.string())
  .optional()
  .describe("Variables that override those of a starter kit's Makefile, such as EXTERNAL_SAT_SOLVER.");

const building = {
  compile: args.optional().describe('Compile with goto-cc first, and give it these arguments too.'),
  instrument: z
    .array(args)
    .optional()
    .describe('The arguments of each run of goto-instrument, in order. ${harness} stands for the name of the harness.'),
  binary: z
    .string()
    .min(1)
    .optional()
    .describe('A goto binary, relative to this file, to use in place of the sources.'),
  callees: z
    .enum(calleeChoices)
    .optional()
    .describe('What a proof takes for the functions with contracts that it calls. By default it runs their bodies.'),
  useMakefile: z.boolean().optional().describe("Set to false to ignore a starter kit's Makefile."),
};

export const projectConfigSchema = z
  .strictObject({
    $schema: z.string().optional(),
    cbmc: z
      .strictObject({
        args: args.optional().describe('Options and source files for every C and C++ harness, one word per item.'),
        allowMissingBodies: z
          .array(z.string().min(1))
          .optional()
          .describe('Names or patterns of functions that are meant to have no body, and so to return anything.'),
        ...building,
        compileCommands: z
          .string()
          .min(1)
          .optional()
          .describe('The compile_commands.json to use, relative to this file.'),
        infer: z.boolean().optional().describe('Set to false to use no header, source or define that is not given.'),
        choices: z
          .record(z.string(), z.string().min(1))
          .optional()
          .describe('For a header or a function that several files have, the file to use, relative to this one.'),
      })
      .optional()
      .describe('What applies to all runs of CBMC.'),
    kani: z
      .strictObject({ args: args.optional().describe('Options for every Rust harness, one word per item.') })
      .optional()
      .describe('What applies to all runs of Kani.'),
    jbmc: z
      .strictObject({
        args: args.optional().describe('Options for every Java harness, one word per item.'),
        classpath: args.optional().describe('Folders and archives of libraries and models, relative to this file.'),
        sourcepath: args.optional().describe('More folders that hold the packages of sources, relative to this file.'),
        javac: args.optional().describe('Options for javac, in place of --release 8.'),
        compile: z.boolean().optional().describe('Set to false to verify the classes that the class path has.'),
        allowMissingBodies: z
          .array(z.string().min(1))
          .optional()
          .describe('Names or patterns of methods, such as Clock.now, that are meant to have no body.'),
      })
      .optional()
      .describe('What applies to all runs of JBMC.'),
    kmir: z
      .strictObject({ args: args.optional().describe('Options for every proof with KMIR, one word per item.') })
      .optional()
      .describe('What applies to all runs of KMIR and kompass.'),
    make,
    allowUnchecked: z
      .array(z.string().min(1))
      .optional()
      .describe(
        'What may go unchecked in a pass: kinds, such as assembly, or names or patterns of the functions that have it.',
      ),
    harnesses: z
      .array(
        z.strictObject({
          name: z
            .string()
            .min(1)
            .optional()
            .describe('A function name or pattern, such as tb_*. What it matches is a harness.'),
          files: z
            .string()
            .min(1)
            .optional()
            .describe('A glob, relative to this file, that limits the rule to some files.'),
          args: args.optional().describe('Options and source files for these harnesses, one word per item.'),
          timeout: z.number().nonnegative().optional().describe('Seconds after which a run is stopped; 0 for never.'),
          ...building,
          make,
        }),
      )
      .optional()
      .describe('Rules that name harnesses or give them options. Later rules override earlier ones.'),
    exclude: z
      .array(z.string().min(1))
      .optional()
      .describe('Globs, relative to this file, of files in which no harnesses are looked for.'),
  })
  .meta({ title: 'Proofscope project', allowComments: true, allowTrailingCommas: true });

export type ProjectConfig = z.infer<typeof projectConfigSchema>;

export function parseProjectConfig(file: string, text: string): ProjectConfig {
  const fault = (offset: number, cause: string): UserError =>
    new UserError(`${file}:${text.slice(0, offset).split('\n').length}: ${cause}. Correct the file and try again.`);

  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors[0]) {
    const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw fault(errors[0].offset, `this is not JSON (${cause.toLowerCase()})`);
  }
  if (!tree) return {};
  const { data, error } = projectConfigSchema.safeParse(getNodeValue(tree));
  if (data) return data;

  const [issue] = error.issues;
  const unknownKey = issue?.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [];
  const path = [...(issue?.path ?? []), ...unknownKey].filter((part) => typeof part !== 'symbol');
  const name = `"${path.join('.')}"`;
  const cause = unknownKey.length > 0 ? `${name} is an unknown key` : `${name} is wrong (${issue?.message})`;
  throw fault(findNodeAtLocation(tree, path)?.offset ?? 0, cause);
}

/** Comments and layout stay. */
function withValue(text: string, path: (string | number)[], value: string): string {
  const formattingOptions = { insertSpaces: true, tabSize: 2, insertFinalNewline: true };
  return applyEdits(text, modify(text, path, value, { formattingOptions }));
}

/** The text of a configuration with one more choice. */
export const withChoice = (text: string, name: string, file: string): string =>
  withValue(text, ['cbmc', 'choices', name], file);

/** The text of a configuration with another choice of callees, in a rule or else for all proofs. */
export const withCallees = (text: string, rule: number | undefined, callees: Callees): string =>
  withValue(text, [...(rule === undefined ? ['cbmc'] : ['harnesses', rule]), 'callees'], callees);

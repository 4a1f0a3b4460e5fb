import { basename } from 'node:path';
import type { Trace } from '../../languages/inspector';
import { groupBy } from '../../model/collections';
import type { Property } from '../../model/property';
import { ExactProgram } from '../../program/exact/program';
import { withoutCommentsAndLiterals } from '../../source/c/parse';
import { signatureOf } from '../../source/c/signature';
import { shortPath } from '../../source/paths';
import { type Place, wholeOf } from '../../trace/values';
import type { Explainer } from '../explainer';
import { allocationsOf, havocsOf, settingsOf, Tables } from './choices';
import { NativeLayout } from './layout';
import { clauseNames, refuse, replayableSources, stubsFor } from './obstacles';
import { allocator, havoc, onLargeStack, prelude, withNotation } from './prelude';
import { isOwn, joinSources, linesIn } from './sources';
import { Items } from './values';

/** What the run was given beyond its trace. */
export interface Build {
  /** The local files that it read. */
  files: string[];
  /** As `-D` takes them. */
  defines: string[];
  /** The folder that paths are shown from. */
  base: string;
  /** What the compiler's preprocessor makes of a text, if it takes it. */
  preprocess(text: string): Promise<string | undefined>;
}

export interface TestFile {
  text: string;
  /** What it calls the user's files. */
  names: string[];
}

const usualStack = 1n << 20n;

/** A stand-alone C program that runs the harness with the inputs of a counterexample. */
export async function testFileFor(
  trace: Trace,
  explainer: Explainer,
  property: Property,
  build: Build,
): Promise<TestFile> {
  const files = [...new Set([...replayableSources(trace, property).byPath.keys(), ...build.files])].filter(isOwn);
  const names = files.map((file) => shortPath(build.base, file));
  const tables = new Tables(new Items(trace, new NativeLayout()));
  const inputs = [...new Map(explainer.inputs.map((input) => [input.first, input])).values()].flatMap((input) => {
    const place = input.chosen ?? input.value;
    return place.kind === 'place' && input.kind !== 'heap' ? { ...input, place } : [];
  });
  const unset = inputs.filter(({ kind }) => kind === 'uninitialised').map(({ place }) => place.object);
  const edits = settingsOf(trace, [...new Set(unset.flatMap(({ variable }) => variable ?? []))], tables);
  const sources = joinSources(files, edits, build.base);

  const allocations = allocationsOf(trace, tables.items);
  // Only a goto program tells where a havoc is.
  const hasHavoc =
    trace.program instanceof ExactProgram && [sources, ...build.defines].some((text) => text.includes('havoc_'));
  const macros = [
    ...(allocations.length > 0 ? [allocator(tables.add('allocations', allocations))] : []),
    ...(hasHavoc ? [havoc(tables.add('havocs', havocsOf(trace, tables.items)))] : []),
    ...build.defines.map((define) => `#define ${define.includes('=') ? define.replace('=', ' ') : `${define} 1`}`),
  ];
  const lines = linesIn(
    (await build.preprocess([prelude, ...macros, clauseNames, sources].join('\n'))) ?? sources,
    names,
  );
  const stubs = stubsFor(lines, trace, build.base);
  const code = withoutCommentsAndLiterals(lines.map((line) => line.code).join('\n'));

  const called = groupBy(
    inputs.filter(({ kind, source }) => source && kind !== 'failed allocation'),
    ({ source }) => source ?? '',
  );
  const functions = [...called].map(([name, alike]) => {
    const items = alike.map((input) => tables.items.of(input.place, input.last + 1, input.name));
    return standIn(name, code, tables.add(name, items), alike[0]?.place.type.name);
  });
  const stack = unset.reduce((sum, { type }) => sum + type.bits / 8n, 0n);
  const run = (await callOfHarness(trace, tables)).map((line) => `  ${line}\n`).join('');
  const harness = trace.language.functionName(trace.navigator.entry.frame.callee);
  const text = [
    `/* Repeats the failure of ${property.id} in ${harness}:\n   ${explainer.summary.replaceAll('*/', '* /')}\n\n   Build it with: cc -g -fsanitize=address,undefined -fno-sanitize-recover=all */`,
    prelude,
    withNotation(tables.texts),
    ...macros,
    ...stubs,
    ...[...new Set(code.match(/\b__CPROVER_file_local_\w+/g))].map(
      (name) => `#define ${name} ${trace.language.functionName({ identifier: name, displayName: name })}`,
    ),
    '#define main proofscope_main',
    sources,
    '#undef main\n#line 1 "inputs"',
    ...functions,
    ...bodiless(code).flatMap((name) => (called.has(name) ? [] : standIn(name, code))),
    stack > usualStack
      ? `static void proofscope_run(void) {\n${run}}\n\n${onLargeStack(stack)}`
      : `int main(void) {\n${run}  return 0;\n}\n`,
  ].join('\n');
  return { text, names };
}

/** A definition that gives the values of a table in turn. */
function standIn(name: string, code: string, table?: string, type = 'int'): string {
  const prototype = String.raw`(?:^|[;}])\s*(?:extern\s+)?((?!return\b)\w[\w\s*]*?[\s*])${name}\s*\(([^()]*)\)\s*;`;
  const [, given = type, parameters = ''] = new RegExp(prototype, 'm').exec(code.replace(/^\s*#.*/gm, '')) ?? [];
  const result = given.trim().replace(/\s+/g, ' ');
  const body =
    result === 'void'
      ? ''
      : `\n  ${result} value = {0};\n${table ? `  PROOFSCOPE_SET(value, ${table});\n` : ''}  return value;\n`;
  return `${result} ${name}(${parameters}) {${body}}\n`;
}

/** The choices without a body. Those that the counterexample never calls must still link. */
function bodiless(code: string): string[] {
  return [...new Set(code.match(/\b(?:__VERIFIER_)?nondet_\w+(?=\s*\()/g))].filter(
    (name) => !new RegExp(`\\b${name}\\s*\\([^()]*\\)\\s*\\{|define\\s+${name}\\b`).test(code),
  );
}

async function callOfHarness(trace: Trace, tables: Tables): Promise<string[]> {
  const { frame, line } = trace.navigator.entry;
  const name = trace.language.functionName(frame.callee);
  const { parameters = [] } =
    (await signatureOf(line.file.path, line.file.outline?.lines.join('\n') ?? '', name)) ?? {};
  const places = trace.objects.parametersOf(frame);
  if (places.length !== parameters.length)
    refuse(`the parameters of ${name} in ${basename(line.file.path)} cannot be read`);
  const set = (variable: string, place: Place, shown: string): string =>
    `PROOFSCOPE_SET(${variable}, ${tables.add(variable, [tables.items.of(place, frame.body, shown)])});`;
  const lines = parameters.flatMap(({ name: own, declaration, pointee }, index) => {
    const place = places[index] as Place;
    if (!pointee) return [`${declaration};`, set(own, place, own)];
    const pointer = trace.memory.read(place, frame.body);
    return pointer.kind === 'pointer' && pointer.object && pointee !== 'void'
      ? [
          `${pointee} ${own}_target, *${own} = &${own}_target;`,
          set(`${own}_target`, wholeOf(pointer.object), `*${own}`),
        ]
      : [`void *${own} = NULL;`];
  });
  return [...lines, `${name === 'main' ? 'proofscope_main' : name}(${parameters.map((one) => one.name).join(', ')});`];
}

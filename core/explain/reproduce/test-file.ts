import type { Trace } from '../../languages/inspector';
import { CSources } from '../../program/c-sources';
import { type Place, wholeOf } from '../../trace/values';
import type { Input } from '../input';
import { basename, dirname, resolve } from 'node:path';
import { getOrCreate, groupBy } from '../../model/collections';
import type { Property } from '../../model/property';
import { UserError } from '../../model/user-error';
import { withoutCommentsAndLiterals } from '../../source/c/parse';
import { signatureOf } from '../../source/c/signature';
import { shortPath } from '../../source/paths';
import { readText } from '../../source/text';
import type { Explainer } from '../explainer';
import { allocator, prelude } from './prelude';
import { itemOf, pointeeOf } from './values';

/** What the run was given beyond its trace. */
export interface Build {
  /** The local files that it read. */
  files: string[];
  /** As `-D` takes them. */
  defines: string[];
  /** The folder that paths are shown from. */
  base: string;
}

type Placed = Input & { value: Place };

const obstacles: [RegExp, string][] = [
  [/\b__CPROVER_(requires|ensures|assigns|frees|loop_invariant|decreases)\b/, 'contracts'],
  [/\b__CPROVER_(forall|exists)\b/, 'quantifiers'],
  [/\b__CPROVER_ASYNC|\bpthread_create\b/, 'threads'],
];
const replaced = /^__CPROVER_(assert|assume|cover|bool|size_t|file_local_\w+)$/;
const include = /^\s*#\s*include\s*["<]([^">]+)[">]/;

/** A stand-alone C program that runs the harness with the inputs of a counterexample. */
export async function testFileFor(
  trace: Trace,
  explainer: Explainer,
  property: Property,
  build: Build,
): Promise<string> {
  if (!(trace.sources instanceof CSources) || trace.sources.isCpp)
    return refuse('only harnesses in C can be built natively');
  const texts = new Map(
    [...trace.sources.byPath.keys(), ...build.files]
      .filter((file) => /\.(c|h|inc)$/.test(file) && !file.startsWith('/usr/'))
      .map((file) => [file, readText(file) ?? '']),
  );
  checkReplayable(trace, property, [...texts.values()].map(withoutCommentsAndLiterals).join('\n'));

  const inputs = explainer.inputs
    .filter(({ kind }) => kind !== 'heap')
    .map((input) => ({ ...input, value: input.chosen ?? input.value, step: input.last + 1 }));
  const placed = [...new Map(inputs.map((input) => [input.first, input])).values()]
    .filter((input): input is Placed => input.value.kind === 'place')
    .sort((a, b) => a.first - b.first);
  const tables: string[] = [];
  const table = (name: string, items: string[]): string => {
    const own = `${name.replace(/\W+/g, '_')}_${tables.length + 1}`;
    tables.push(
      `static const proofscope_value ${own}[] = {\n${items.map((item) => `  ${item}\n`).join('')}};\nstatic size_t ${own}_used;\n`,
    );
    return own;
  };
  const items = (some: Placed[]): string[] => some.map(({ value, step, name }) => itemOf(trace, value, step, name));

  const edits = new Map<string, Map<number, string>>();
  for (const alike of groupBy(
    placed.filter(({ kind }) => kind === 'uninitialised'),
    ({ value }) => value.object.variable,
  ).values()) {
    const { baseName = '', location } = alike[0]?.value.object.variable ?? {};
    const statement = trace.sources
      .statementsAt(location)
      ?.find(({ kind, names }) => kind === 'declaration' && names.includes(baseName));
    if (!location || !statement) continue;
    const lines = getOrCreate(edits, trace.sources.fileOf(location).path, () => new Map());
    const [text = '', end] = [
      lines.get(statement.last) ?? trace.sources.fileOf(location).outline?.lines[statement.last - 1],
      statement.code.split('\n').at(-1)?.trim() ?? '',
    ];
    lines.set(
      statement.last,
      text.replace(end, () => `${end} PROOFSCOPE_SET(${baseName}, ${table(baseName, items(alike))});`),
    );
  }
  const all = [...texts.values()].join('\n');
  const functions = [
    ...groupBy(
      placed.filter(({ kind, source }) => source && kind !== 'failed allocation'),
      ({ source }) => source ?? '',
    ),
  ].map(([name, alike]) => standIn(name, all, table(name, items(alike)), alike[0]?.value.type.name));
  const main = await mainFor(trace, table);
  const allocations = allocationsOf(trace);
  const harness = trace.language.functionName(trace.navigator.entry.frame.callee);
  return [
    `/* Repeats the failure of ${property.id} in ${harness}:\n   ${explainer.summary.replaceAll('*/', '* /')}\n\n   Build it with: cc -g -fsanitize=address,undefined -fno-sanitize-recover=all */`,
    prelude,
    ...tables,
    ...(allocations.length > 0
      ? [
          `static const proofscope_value allocations[] = {\n${allocations.map((item) => `  ${item}\n`).join('')}};\nstatic size_t allocations_used;\n`,
          allocator,
        ]
      : []),
    ...build.defines.map((define) => `#define ${define.includes('=') ? define.replace('=', ' ') : `${define} 1`}`),
    ...[...new Set(all.match(/\b__CPROVER_file_local_\w+/g))].map(
      (name) => `#define ${name} ${trace.language.functionName({ identifier: name, displayName: name })}`,
    ),
    '#define main proofscope_main',
    joinSources(texts, edits, build.base),
    '#undef main\n#line 1 "inputs"',
    ...functions,
    ...unused(all, new Set(placed.map(({ source }) => source))),
    main,
  ].join('\n');
}

function refuse(reason: string): never {
  throw new UserError(`This failure cannot be replayed natively: ${reason}. Debug its counterexample instead.`);
}

function checkReplayable(trace: Trace, { id, kind }: Property, code: string): void {
  if (kind === 'unwinding') refuse('it is about an unwinding bound, which a native run does not have');
  if (id.includes('.no-body.')) refuse('it is about a function that has no body');
  if (trace.path.isSliced) refuse('its trace is sliced, and so lacks inputs');
  if (trace.execution.threads.size > 1) refuse('it uses threads');
  const lost = trace.sources.files.find(({ state }) => state === 'missing' || state === 'changed');
  if (lost) refuse(`${lost.path} is missing, or has changed since it was verified`);
  for (const [sign, what] of obstacles) if (sign.test(code)) refuse(`it uses ${what}`);
  const primitive = code.match(/\b__CPROVER_\w+/g)?.find((name) => !replaced.test(name));
  if (primitive) refuse(`it uses ${primitive}, which only CBMC has`);
}

/** The sources one after the other, with the project's headers in place of the lines that include them. */
function joinSources(texts: Map<string, string>, edits: Map<string, Map<number, string>>, base: string): string {
  const meant = (name: string, from: string): string | undefined =>
    [resolve(dirname(from), name)].find((file) => texts.has(file)) ??
    [...texts.keys()].find((file) => file.replaceAll('\\', '/').endsWith(`/${name}`));
  const [included, once] = [new Set<string | undefined>(), new Set<string>()];
  for (const [file, text] of texts)
    for (const line of text.split('\n'))
      included.add(include.test(line) ? meant(include.exec(line)?.[1] ?? '', file) : undefined);
  const expand = (file: string, open: string[]): string => {
    const mark = (line: number): string => `#line ${line} ${JSON.stringify(shortPath(base, file))}`;
    const text = texts.get(file) ?? '';
    if (open.includes(file) || once.has(file)) return '';
    if (/^\s*#\s*pragma\s+once|^\s*#\s*ifndef\s+(\w+)\s+#\s*define\s+\1\b/m.test(text)) once.add(file);
    const lines = text.split(/\r?\n/).map((line, index) => {
      const header = include.test(line) && meant(include.exec(line)?.[1] ?? '', file);
      return header
        ? `${expand(header, [...open, file])}\n${mark(index + 2)}`
        : (edits.get(file)?.get(index + 1) ?? line.replace(/^\s*#\s*pragma\s+once/, ''));
    });
    return [mark(1), ...lines].join('\n');
  };
  return [...texts.keys()]
    .filter((file) => file.endsWith('.c') && !included.has(file))
    .map((file) => expand(file, []))
    .join('\n');
}

function prototypeOf(name: string, code: string): { result: string; parameters: string } | undefined {
  const [, result, parameters = ''] =
    new RegExp(
      String.raw`(?:^|[;}])\s*(?:extern\s+)?((?!return\b)\w[\w\s*]*?[\s*])${name}\s*\(([^()]*)\)\s*;`,
      'm',
    ).exec(withoutCommentsAndLiterals(code).replace(/^\s*#.*/gm, '')) ?? [];
  return result ? { result: result.trim(), parameters } : undefined;
}

/** A definition that gives the values of a table in turn. */
function standIn(name: string, code: string, table: string | undefined, type = 'int'): string {
  const { result = type, parameters = '' } = prototypeOf(name, code) ?? {};
  const body =
    result === 'void'
      ? ''
      : `\n  ${result} value = {0};\n${table ? `  PROOFSCOPE_SET(value, ${table});\n` : ''}  return value;\n`;
  return `${result} ${name}(${parameters}) {${body}}\n`;
}

/** Those that the counterexample never calls must still link. */
function unused(code: string, used: Set<string | undefined>): string[] {
  const names = [...new Set(withoutCommentsAndLiterals(code).match(/\b(?:__VERIFIER_)?nondet_\w+(?=\s*\()/g))];
  return names
    .filter(
      (name) => !used.has(name) && !new RegExp(`\\b${name}\\s*\\([^()]*\\)\\s*\\{|define\\s+${name}\\b`).test(code),
    )
    .map((name) => standIn(name, code, undefined));
}

function allocationsOf(trace: Trace): string[] {
  const { execution, timeline, heap, objects, path } = trace;
  const blocks = new Map(heap.blocks.map((block) => [block.allocator, block]));
  return execution.frames
    .filter(({ callee, parent }) => /^[mc]alloc$/.test(callee.identifier) && parent && timeline.isShown(parent))
    .map((frame) => {
      const block = blocks.get(frame);
      return block
        ? itemOf(
            trace,
            wholeOf(objects.global(block.variable)),
            Math.max(frame.end, path.endOf(block.born)),
            block.label,
          )
        : 'NO_VALUE,';
    });
}

async function mainFor(trace: Trace, table: (name: string, items: string[]) => string): Promise<string> {
  const { frame, line } = trace.navigator.entry;
  const name = trace.language.functionName(frame.callee);
  const { parameters = [] } =
    (await signatureOf(line.file.path, line.file.outline?.lines.join('\n') ?? '', name)) ?? {};
  const places = trace.objects.parametersOf(frame);
  if (places.length !== parameters.length)
    refuse(`the parameters of ${name} in ${basename(line.file.path)} cannot be read`);
  const set = (variable: string, place: Place, shown: string): string =>
    `PROOFSCOPE_SET(${variable}, ${table(variable, [itemOf(trace, place, frame.body, shown)])});`;
  const lines = parameters.flatMap(({ name: own, declaration, pointee }, index) => {
    const place = places[index] as Place;
    const target = pointeeOf(trace, place, frame.body);
    if (!pointee) return [`${declaration};`, set(own, place, own)];
    return target && pointee !== 'void'
      ? [`${pointee} ${own}_target, *${own} = &${own}_target;`, set(`${own}_target`, target, `*${own}`)]
      : [`void *${own} = NULL;`];
  });
  const call = `${name === 'main' ? 'proofscope_main' : name}(${parameters.map((one) => one.name).join(', ')});`;
  return `int main(void) {\n${[...lines, call, 'return 0;'].map((one) => `  ${one}\n`).join('')}}\n`;
}

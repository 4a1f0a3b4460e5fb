import { basename, dirname, join, normalize, relative, sep } from 'node:path';
import type { Draft } from '../../model/harness';
import type { Project } from '../../model/project';
import { UserError } from '../../model/user-error';
import { linkageOf } from '../../source/c/linkage';
import { type Parameter, type Signature, signatureOf } from '../../source/c/signature';
import { SourceLocator } from '../../source/locator';
import { readText } from '../../source/text';
import { filesBelow } from '../../source/walk';

const longestBuffer = 8;
const lengthName = /^(n|num|count)$|(len|length|size|count|bytes)$/i;
const route = (from: string, to: string): string => relative(from, to).split(sep).join('/');

/** A harness that calls a function with any arguments, in a folder of the starter kit's if the project has one. */
export async function draftProof(
  file: string,
  text: string,
  wanted: string | number,
  project: Project,
): Promise<Draft> {
  const signature = await signatureOf(file, text, wanted);
  if (!signature)
    throw new UserError(
      `${file} has no function ${typeof wanted === 'number' ? `at line ${wanted}` : wanted}. Pick one of its functions.`,
    );
  const { name } = signature;
  const [common] = (await filesBelow(project.root, '**/Makefile.common', 6)).sort((a, b) => a.length - b.length);
  const kit = common && file.endsWith('.c') ? join(project.root, dirname(common)) : undefined;
  const folder = kit ? join(kit, name) : join(project.root, 'proofs');
  const harnessFile = join(folder, `${name}_harness${file.slice(file.lastIndexOf('.'))}`);
  // Only by including its source can a harness call a static function, or one that no header declares.
  const headers = await headersOf(file, text, name, project);
  const header = signature.isStatic ? undefined : headers.find(({ declares }) => declares)?.path;
  const entry = kit ? 'harness' : `${name}_harness`;
  const harness = harnessText(entry, signature, route(folder, header ?? file));
  if (!kit) return { files: [{ path: harnessFile, text: harness }] };

  const makefile = [
    `PROOF_UID = ${name}`,
    `HARNESS_ENTRY = ${entry}`,
    `HARNESS_FILE = ${name}_harness`,
    '',
    ...new Set(headers.map(({ base }) => `INCLUDES += -I$(abspath $(PROOFDIR)/${route(folder, base)})`)),
    '# A bound for each loop, such as f.0:9',
    'UNWINDSET +=',
    '',
    `${header ? 'PROOF' : 'PROJECT'}_SOURCES += $(PROOFDIR)/$(HARNESS_FILE).c`,
    // The kit's build needs a source of each kind.
    header
      ? `PROJECT_SOURCES += $(abspath $(PROOFDIR)/${route(folder, file)})`
      : 'PROOF_SOURCES += $(PROOFDIR)/stubs.c',
    '',
    'include ../Makefile.common',
  ];
  const viewer = { 'expected-missing-functions': [], 'proof-name': name, 'proof-root': route(project.root, kit) };
  return {
    files: [
      { path: harnessFile, text: harness },
      { path: join(folder, 'Makefile'), text: `${makefile.join('\n')}\n` },
      { path: join(folder, 'cbmc-proof.txt'), text: '# The starter kit finds proofs by this file.\n' },
      { path: join(folder, 'cbmc-viewer.json'), text: `${JSON.stringify(viewer, undefined, 2)}\n` },
      ...(header ? [] : [{ path: join(folder, 'stubs.c'), text: `/* Stubs for what ${basename(file)} calls. */\n` }]),
    ],
  };
}

interface Header {
  path: string;
  /** The folder that it is included from. */
  base: string;
  declares: boolean;
}

/** The project's headers that a source includes, and whether each declares the function. */
async function headersOf(file: string, text: string, name: string, { root }: Project): Promise<Header[]> {
  const locator = new SourceLocator({ folders: [root] });
  const headers: Header[] = [];
  for (const [, included = ''] of text.matchAll(/^\s*#\s*include\s*["<](.+?)[">]/gm)) {
    const path = await locator.find({ file: included, directory: dirname(file) });
    if (!path?.endsWith(normalize(included))) continue;
    const { declares } = await linkageOf(path, readText(path) ?? '');
    headers.push({ path, base: path.slice(0, -included.length - 1), declares: declares.has(name) });
  }
  return headers;
}

function harnessText(entry: string, { name, parameters }: Signature, include: string): string {
  const lengthOf = (index: number): Parameter | undefined => {
    const next = parameters[index + 1];
    return next && !next.pointee && lengthName.test(next.name) ? next : undefined;
  };
  const values = parameters.filter(({ pointee }) => !pointee).map(({ declaration }) => `${declaration};`);
  const buffers = parameters.flatMap(({ name: own, pointee, length }, index) => {
    if (!pointee) return [];
    const [count, isText] = [length ?? lengthOf(index)?.name, pointee === 'char'];
    const amount = count ?? (isText || pointee === 'void' ? String(longestBuffer) : undefined);
    const size = pointee === 'void' ? amount : `${amount ? `${amount} * ` : ''}sizeof(*${own})`;
    return [
      '',
      ...(count && !length
        ? [
            `__CPROVER_assume(${/\b(size_t|unsigned|uint)/.test(lengthOf(index)?.declaration ?? '') ? '' : `${count} >= 0 && `}${count} <= ${longestBuffer});`,
          ]
        : []),
      `${pointee}${pointee.endsWith('*') ? '' : ' '}*${own} = (${pointee}${pointee.endsWith('*') ? '' : ' '}*)malloc(${size});`,
      `__CPROVER_assume(${own} != NULL);`,
      ...(isText && !count ? [`${own}[${longestBuffer - 1}] = '\\0';`] : []),
    ];
  });
  const body = [
    ...(parameters.length > 0
      ? ['/* What is left uninitialised, on the stack or the heap, can have any value. */']
      : []),
    ...values,
    ...buffers,
    '',
    `/* Assume here what ${name} requires, and assert below what it ensures. */`,
    `${name}(${parameters.map((parameter) => parameter.name).join(', ')});`,
  ];
  const lines = body
    .map((line) => line && `  ${line}`)
    .join('\n')
    .replace(/^\n/, '');
  return `#include <stdlib.h>\n\n#include "${include}"\n\nvoid ${entry}(void)\n{\n${lines}\n}\n`;
}

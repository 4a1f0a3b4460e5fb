import type { CauseEntry, Explanation } from '../core/model/explanation';
import { summaryOf } from '../core/model/proof-graph';
import type { Property } from '../core/model/property';
import type { SymbolicFailure } from '../debug-adapter/walk';
import { colours, place, plain } from './terminal';

/** The way to a leaf of a symbolic proof, and the calls that are under way there. */
export async function describePath(failure: SymbolicFailure, { id }: Property): Promise<string[]> {
  const { path, caveats } = failure;
  const { frames = [] } = (await failure.stateAt(path.at(-1)?.node.id ?? -1)) ?? {};
  return [
    `${colours.bold(`Path to ${plain(id)}`)}: ${plain(summaryOf(path))}`,
    ...caveats.map((caveat) => colours.yellow(plain(caveat))),
    ...path.flatMap(({ node, edge }) => [
      ...(edge?.kind === 'split' ? edge.constraints : []).map((one) => `    ${colours.cyan(`if ${plain(one)}`)}`),
      `  node ${node.id}  ${plain(node.text)}  ${colours.dim(node.location ? place(node.location) : plain(node.function ?? ''))}`.trimEnd(),
    ]),
    ...frames.flatMap(({ name, location, locals = [] }) => [
      `  in ${plain(name)}  ${colours.dim(location ? place(location) : '')}`.trimEnd(),
      ...locals.map((local) => `    ${plain(local.name)} = ${colours.cyan(plain(local.text))}`),
    ]),
  ];
}

/** Its inputs are symbols, and its steps the nodes whose lines are known. */
export async function explainPath(failure: SymbolicFailure, { id, description }: Property): Promise<Explanation> {
  const { path, caveats } = failure;
  const [start] = (await failure.stateAt(path[0]?.node.id ?? -1))?.frames ?? [];
  const nowhere = { file: '', line: 0 };
  const at = (stop: number): { file: string; line: number; stop: number } => {
    const { file, line } = path[stop]?.node.location ?? nowhere;
    return { file, line, stop };
  };
  const cause = path.flatMap(({ node, edge }, stop): CauseEntry[] => [
    ...(edge?.kind === 'split' ? edge.constraints : []).map((text): CauseEntry => ({
      ...at(stop - 1),
      kind: 'branch',
      text,
      code: text,
      outcome: 'is assumed',
    })),
    { ...at(stop), kind: 'write', text: `node ${node.id}: ${node.text}`, code: `node ${node.id}`, outcome: node.text },
  ]);
  const { file, line } = at(path.length - 1);
  return {
    version: 1,
    property: id,
    summary: summaryOf(path),
    message: description,
    location: { file, line },
    inputs: (start?.locals ?? []).map(({ name, text }) => ({
      name,
      value: text,
      ...at(0),
      relevant: true,
      kind: 'parameter',
    })),
    cause,
    steps: cause.filter(({ kind }) => kind === 'write'),
    branches: cause.filter(({ kind }) => kind === 'branch'),
    doubts: [...caveats, 'The proof is symbolic, so there are no concrete values, and every input is kept.'],
    size: { all: path.length, relevant: path.length },
  };
}

import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { FromCauseView } from '../../core/model/cause-view';
import type { FromHistoryPanel, FromPanel, ShownProof, ShownRun, ToPanel } from '../../core/model/panels';
import type { FromTracePanel } from '../../core/model/trace-view';

type Message = FromPanel | FromTracePanel | FromHistoryPanel | FromCauseView;

declare function acquireVsCodeApi(): {
  postMessage(message: Message): void;
  getState(): Record<string, unknown> | undefined;
  setState(state: Record<string, unknown>): void;
};

const editor = acquireVsCodeApi();

export const post = (message: Message): void => editor.postMessage(message);
export const remember = (name: string, value: unknown): void =>
  editor.setState({ ...editor.getState(), [name]: value });
export const recall = <T>(name: string, initial: T): T => (editor.getState()?.[name] as T | undefined) ?? initial;

/** State that outlives the page, which the editor throws away while it is hidden. */
export function useKept<T>(name: string, initial: T): [T, (value: T) => void] {
  const [value, setValue] = useState(() => recall(name, initial));
  const keep = (next: T): void => {
    remember(name, next);
    setValue(next);
  };
  return [value, keep];
}

/** Calls the newest `take` with each message of the extension's. */
export function useMessages<T>(take: (message: T) => void): void {
  const newest = useRef(take);
  newest.current = take;
  useLayoutEffect(() => {
    const listen = ({ data }: MessageEvent<T>): void => newest.current(data);
    addEventListener('message', listen);
    return () => removeEventListener('message', listen);
  }, []);
}

export interface Workspace {
  proofs: ShownProof[];
  /** The same object for as long as no result changes. */
  runs: ToPanel['runs'];
  folders: ToPanel['folders'];
  /** The proof that is looked at, or none for all. */
  chosen?: ShownProof;
  /** The property that the panel was last asked to show. */
  property?: string;
  choose: (key: string) => void;
}

export interface Result {
  proof: ShownProof;
  run: ShownRun;
}

export function resultsIn({ proofs, runs, chosen }: Workspace): Result[] {
  return (chosen ? [chosen] : proofs).flatMap((proof) => {
    const run = runs[proof.key];
    return run ? { proof, run } : [];
  });
}

/** Changes only if a result or its state does, and not with the clock of a running proof. */
export const versionOf = ({ proofs, runs, chosen }: Workspace): unknown[] => [
  runs,
  chosen?.key,
  proofs.map(({ key, state }) => `${key} ${state}`).join('\n'),
];

export function useWorkspace(): Workspace | undefined {
  const [data, setData] = useState<ToPanel>();
  const [key, choose] = useKept('proof', '');
  const [property, setProperty] = useState<string>();
  useMessages((next: ToPanel) => {
    if (next.focus) choose(next.focus.key);
    if (next.focus) setProperty(next.focus.property);
    const isSame = Object.keys(next.runs).length === 0;
    setData((last) => ({ ...next, runs: last && isSame ? last.runs : { ...last?.runs, ...next.runs } }));
  });
  useEffect(() => post({ type: 'ready' }), []);
  return data && { ...data, chosen: data.proofs.find((proof) => proof.key === key), property, choose };
}

export function shortPath(file: string, folders: Workspace['folders']): string {
  const folder = folders.find(({ path }) => file.startsWith(path) && /[\\/]/.test(file[path.length] ?? ''));
  const rest = folder ? `${folders.length > 1 ? `${folder.name}/` : ''}${file.slice(folder.path.length + 1)}` : file;
  return rest.replaceAll('\\', '/');
}

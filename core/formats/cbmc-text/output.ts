import { fromBytes } from '../../model/text';
import type { ReadOptions } from '../../model/steps';
import type { Origin } from '../bytes';
import { addMessage, blockLinesIn, type CbmcOutput, type CbmcResult, emptyOutput } from '../cbmc-output';
import { forEachLine } from '../lines';
import { errorsIn, locationIn } from './locations';

const longestEntry = 50;
const messagesKept = 200;

/** The output of each run of CBMC that a text holds, with its traces only located. */
export async function readTextOutputs(origin: Origin, options: ReadOptions = {}): Promise<CbmcOutput[]> {
  const documents: TextDocument[] = [];
  await forEachLine(origin, undefined, options, (line, offset) => {
    const last = documents.at(-1);
    const begins = /^[CJ]BMC version \d/.test(line);
    const reports = /^(\*\* (Results|coverage results):|Counterexample:|VERIFICATION (FAILED|SUCCESSFUL))$/.test(line);
    if (begins || (reports && (!last || last.output.status))) documents.push(new TextDocument());
    documents.at(-1)?.take(line, offset);
  });
  return documents.map((document) => document.end());
}

export function parseTextOutput(lines: readonly string[]): CbmcOutput {
  const document = new TextDocument();
  for (const line of lines) document.take(line, 0);
  return document.end();
}

class TextDocument {
  readonly output = emptyOutput('it is cut short');
  #section: 'messages' | 'results' | 'goals' | 'trace' = 'messages';
  readonly #messages: string[] = [];
  /** The file and function that the results which follow are in. */
  #place: { file: string; function?: string } | undefined;
  /** The lines so far of a result, a listed property or a violation, whose description may have several. */
  #entry: string[] = [];
  #trace: { id?: string; start: number } | undefined;
  #isCounted = false;

  take(bytes: string, offset: number): void {
    if (this.#section === 'trace' && this.#entry.length === 0 && !/^[VT*]/.test(bytes)) return;
    const line = fromBytes(bytes).trimEnd();
    if (this.#entry.length > 0) this.#continue(line, offset);
    else if (!this.#takeHeading(line, offset)) this.#takeLine(line);
  }

  end(): CbmcOutput {
    const { output } = this;
    if (output.status || output.goals.length > 0) return output;
    output.errors = errorsIn(this.#messages);
    if (output.listed.length > 0 || output.errors.length > 0) output.damage = undefined;
    return output;
  }

  #takeHeading(line: string, offset: number): boolean {
    const { output } = this;
    const [isTrace, id] = /^(?:Trace for (.+)|Counterexample):$/.exec(line) ?? [];
    const [, count, total, what] = /^\*\* (\d+) of (\d+) (failed|covered)/.exec(line) ?? [];
    if (isTrace) [this.#section, this.#trace] = ['trace', { id, start: offset }];
    else if (line === '** Results:') this.#section = 'results';
    else if (line === '** coverage results:') this.#section = 'goals';
    else if (what) {
      const counted =
        what === 'failed'
          ? output.results.map(({ status }) => status === 'FAILURE')
          : output.goals.map(({ satisfied }) => satisfied);
      this.#isCounted = counted.length === Number(total) && counted.filter(Boolean).length === Number(count);
      if (!this.#isCounted) output.damage = `it lists ${counted.length} results where its summary says "${line}"`;
      else if (what === 'covered') output.damage = undefined;
    } else if (/^VERIFICATION (SUCCESSFUL|FAILED|INCONCLUSIVE|ERROR)$/.test(line)) {
      output.status = line.slice('VERIFICATION '.length).replace('SUCCESSFUL', 'SUCCESS').replace('FAILED', 'FAILURE');
      // With `--stop-on-fail` there is no list, and so no count of it.
      if (this.#isCounted || (!this.#place && !output.damage?.startsWith('it lists'))) output.damage = undefined;
      this.#section = 'messages';
    } else return false;
    return true;
  }

  #takeLine(line: string): void {
    if (this.#section === 'messages' && !/^Property \S+:$/.test(line)) return this.#takeMessage(line);
    if (this.#section === 'messages' || line === 'Violated property:') this.#entry = [line];
    else if (this.#section === 'trace') return;
    else if (line.startsWith('[')) this.#continue(line, 0);
    else if (this.#section === 'results' && line) {
      const [, file = line, name] = /^(?:(.*) )?function (.+)$/.exec(line) ?? [];
      this.#place = { file: line.startsWith('function ') ? '' : file, function: name };
    }
  }

  #takeMessage(text: string): void {
    if (/^(Unwinding|Not unwinding|aborting path) /.test(text)) return;
    addMessage(this.output, /WARNING|^warning: ignoring /.test(text) ? 'WARNING' : undefined, { text });
    if (this.#messages.push(text) > messagesKept) this.#messages.shift();
  }

  #continue(line: string, offset: number): void {
    const entry = this.#entry;
    entry.push(line);
    const isOver = this.#section === 'results' || this.#section === 'goals' ? this.#takeResult(entry) : line === '';
    if (isOver && this.#section === 'trace') this.#takeViolation(entry.slice(1, -1), offset);
    if (isOver && this.#section === 'messages') {
      const [head = '', place = '', description = ''] = entry.map((part) => part.trim());
      this.output.listed.push({ id: head.slice('Property '.length, -1), description, location: locationIn(place) });
    }
    if (isOver || entry.length > longestEntry) this.#entry = [];
  }

  #takeResult(entry: string[]): boolean {
    const [, id, said = '', status = ''] =
      /^\[(.+?)\] ([^]*): (SUCCESS|FAILURE|UNKNOWN|ERROR|UNREACHABLE|NOT CHECKED|SATISFIED|FAILED)$/.exec(
        entry.join('\n'),
      ) ?? [];
    if (!id) return false;
    const [, own, number, description = said] =
      /^(?:(file .+? line \d+(?: function \S+)?) |line (\d+) )([^]*)/.exec(said) ?? [];
    const inGroup = number && this.#place?.file ? { ...this.#place, line: Number(number) } : undefined;
    const location = own ? locationIn(own) : inGroup;
    if (this.#section === 'results') this.output.results.push({ id, status, description, location });
    else {
      const lines = blockLinesIn(description, location);
      this.output.goals.push({ id, description, location, lines, satisfied: status === 'SATISFIED' });
    }
    return true;
  }

  #takeViolation([place = '', description = '']: string[], end: number): void {
    const { id, start = end } = this.#trace ?? {};
    const known = this.output.results.find((result) => result.id === id);
    if (known) known.trace = { start, end };
    else if (!id)
      this.output.results.push({ ...unnamedFailure(place.trim(), description.trim()), trace: { start, end } });
  }
}

/** With `--stop-on-fail`, the text does not name the property. */
function unnamedFailure(place: string, description: string): CbmcResult {
  const location = locationIn(place);
  const [, loop, callee] = /^(?:unwinding assertion loop (\d+)|no body for callee (.+))$/.exec(description) ?? [];
  const isRecursion = description === 'recursion unwinding assertion';
  const suffix = loop ? `unwind.${loop}` : callee ? `no-body.${callee}` : isRecursion ? 'recursion' : 'violation';
  return { id: `${location?.function ?? 'program'}.${suffix}`, status: 'FAILURE', description, location };
}

import { getOrCreate } from '../../model/collections';
import { toBytes } from '../../model/text';
import { UserError } from '../../model/user-error';
import { type ReadOptions, type Site, Steps } from '../../trace/steps';
import { type ByteRange, readBytes } from '../bytes';
import { array, type Fields, locationIn, object, text } from './fields';
import { identifyVariables } from './names';
import { Nesting } from './nesting';
import { toNotation } from './values';

const largestStep = 256 * 2 ** 20;

/** Reads the steps of the JSON trace whose items lie in `range`. */
export async function readJsonTrace(file: string, range: ByteRange, options: ReadOptions = {}): Promise<Steps> {
  const [collector, nesting] = [new StepCollector(), new Nesting()];
  const fault = (cause: string): UserError =>
    new UserError(
      `Step ${collector.steps.length + 1} of the trace in ${file} cannot be read: ${cause}. Run the proof again.`,
    );
  let [parts, read]: [Buffer[], number] = [[], 0];
  for await (const chunk of readBytes(file, range)) {
    options.signal?.throwIfAborted();
    options.onProgress?.((read += chunk.length) / (range.end - range.start));
    let start = 0;
    nesting.scan(chunk, 0, 1, (index, _, opens) => {
      if (opens) return void ([parts, start] = [[], index]);
      try {
        collector.add(object(JSON.parse(Buffer.concat([...parts, chunk.subarray(start, index + 1)]).toString())));
      } catch (error) {
        throw error instanceof SyntaxError || error instanceof RangeError ? fault(error.message) : error;
      }
    });
    if (nesting.depth > 0) parts.push(chunk.subarray(start));
    if (parts.reduce((size, part) => size + part.length, 0) > largestStep)
      throw fault(`it is larger than the limit of ${largestStep / 2 ** 20} MiB`);
  }
  const { steps } = collector;
  return steps.sites.some((site) => site.kind === 'assignment' && site.identifier) ? steps : identifyVariables(steps);
}

class StepCollector {
  readonly steps = new Steps();
  readonly #sites = new Map<string, number>();
  readonly #texts = new Map<string, number>();

  add(step: Fields): void {
    if (step.stepType !== 'assignment') return this.steps.push(this.#site(siteOf(step)));
    const target = text(step.lhs);
    const { text: value, type } = toNotation(object(step.value), target, tagOf(step.rawLhs));
    const site = {
      ...commonOf(step),
      kind: 'assignment',
      identifier: identifierOf(step.rawLhs),
      baseName: baseNameOf(target),
      isParameter: step.assignmentType === 'actual-parameter',
      type,
      width: text(object(step.value).binary).length || undefined,
    } as const;
    this.steps.push(this.#site(site), this.#text(toBytes(target)), this.#text(value));
  }

  #site(site: Site): number {
    return getOrCreate(this.#sites, JSON.stringify(site), () => this.steps.sites.push(site) - 1);
  }

  #text(own: string): number {
    return getOrCreate(this.#texts, own, () => this.steps.texts.push(own) - 1);
  }
}

const commonOf = (step: Fields): Pick<Site, 'thread' | 'hidden' | 'location'> => ({
  thread: Number(step.thread) || 0,
  hidden: step.hidden === true,
  location: locationIn(step),
});

function siteOf(step: Fields): Site {
  const common = commonOf(step);
  const callee = object(step.function);
  switch (step.stepType) {
    case 'function-call':
      return {
        ...common,
        kind: 'call',
        callee: {
          identifier: text(callee.identifier),
          displayName: text(callee.displayName),
          location: locationIn(callee),
        },
      };
    case 'function-return':
      return { ...common, kind: 'return' };
    case 'failure':
      return { ...common, kind: 'failure', property: text(step.property), description: text(step.reason) };
    default:
      return { ...common, kind: 'location' };
  }
}

const named = (node: unknown, name: string): Fields => object(object(object(node).namedSub)[name]);

/** `--trace-json-extended` gives the target as a tree, with its variable leftmost. */
function identifierOf(target: unknown): string {
  const { id, sub } = object(target);
  return id === 'symbol' ? text(named(target, 'identifier').id) : id ? identifierOf(array(sub)[0]) : '';
}

function tagOf(target: unknown): string | undefined {
  const type = named(target, 'type');
  const kind = /^(struct|union)_tag$/.exec(text(type.id))?.[1];
  return kind && `${kind} ${text(named(type, 'identifier').id).replace(/^tag-/, '')}`;
}

function baseNameOf(target: string): string {
  const bare = target.replace(/^(byte_extract_\w+\(|\([^()]*(\([^()]*\)[^()]*)*\))+/, '');
  return /^[^.[(, ]*(?:(?<=AllocId)\(\d+\))?/.exec(bare)?.[0] ?? '';
}

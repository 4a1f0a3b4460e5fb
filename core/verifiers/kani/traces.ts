import { readFile, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { CbmcOutput, CbmcResult } from '../../formats/cbmc-output';
import { lastOwnLocation } from '../../formats/cbmc-xml/open-calls';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { only } from '../../model/collections';
import type { Location } from '../../model/location';
import type { Property } from '../../model/property';
import type { Cause } from '../../model/run';
import { byInterest } from '../../model/triage';
import { isLibraryFile } from '../../source/rust/library';
import { keep } from '../kept';
import { from } from './failures';
import { hasAttribute } from './harnesses';
import { classOf } from './interpret';
import { type Member, reportFor } from './invocation';
import { commandOf } from './plan';
import { nameOf } from './raw-results';
import type { Dialect } from './tool';

/** Beyond this many, one run for all traces is quicker than a run for each. */
const mostRuns = 10;
/** A contract's bookkeeping has an element for each object that the bits can number, and a trace lists them all. */
const contractObjectBits = [8, 10, 12, 14, 16];

export const wantsTrace = ({ status }: Property): boolean => status === 'failed' || status === 'covered';

/** Fetches the traces of a harness's failures and satisfied covers, the most telling first. */
export class TraceFetcher {
  #files = 0;
  #hasProgram = false;
  #bits: (number | undefined)[];

  constructor(
    private readonly member: Member,
    private readonly dialect: Dialect,
    public properties: Property[],
    private readonly causes?: Cause[],
  ) {
    const { definition, cbmc } = member.plan;
    const isContract =
      (definition && hasAttribute(definition, 'proof_for_contract')) ||
      properties.some(({ id }) => classOf(id) === 'single_top_level_call');
    this.#bits = isContract && !cbmc.includes('--object-bits') ? [...contractObjectBits] : [undefined];
  }

  /** Gives why some are missing, if they are. */
  async fetchAll(onProgress: () => void): Promise<string | undefined> {
    const wanted = (): Property[] =>
      byInterest({ properties: this.properties, causes: this.causes }).filter(
        (one) => wantsTrace(one) && !one.hasTrace,
      );
    // CBMC cannot select an unwinding assertion, and does not know the names that Kani has demangled.
    const [selectable, isMany] = [wanted().filter(({ kind }) => kind !== 'unwinding'), wanted().length > mostRuns];
    let needsAll = isMany || selectable.length < wanted().length;
    let trouble: string | undefined;
    for (const { id } of selectable.slice(0, needsAll ? 1 : undefined)) {
      const error = await this.#fetch(id);
      needsAll ||= !!error?.includes(' unknown');
      trouble ??= error;
      onProgress();
    }
    if (needsAll) trouble = await this.#fetch(undefined);
    return wanted().length > 0 ? (trouble ?? 'a second run did not repeat the failure') : undefined;
  }

  /** Gives what went wrong, if anything did. */
  async #fetch(property: string | undefined): Promise<string | undefined> {
    const { job, plan } = this.member;
    const name = `trace-${++this.#files}.xml`;
    const file = job.scratchFile(name);
    const [bits] = this.#bits;
    const forCbmc = [
      '--xml-ui',
      '--trace',
      ...(bits ? ['--object-bits', String(bits)] : []),
      ...(property ? ['--property', property] : []),
    ];
    const command = commandOf(
      plan,
      [job.harness.name],
      // Outside Cargo, Kani would delete the program.
      [
        '--output-format',
        'old',
        ...this.dialect.gate,
        '--no-slice-formula',
        ...(plan.crate.cargo ? [] : ['--keep-temps']),
      ],
      forCbmc,
    );
    job.enter('queued');
    job.enter('solving');
    const { stderr } = await job.execute({ ...command, output: file });
    const outputs = await readCbmcOutputs(file);
    const own = (output: CbmcOutput): boolean =>
      !!reportFor(this.member, [{ name: job.harness.name, binary: output.binary, checks: [], lines: [] }]);
    const index = outputs.findIndex(own);
    const { results = [], errors = [], binary } = outputs[index] ?? {};
    if (binary && results.some(({ trace }) => trace)) await this.#keepProgram(resolve(command.cwd, binary));
    const before = this.properties;
    this.properties = await Promise.all(before.map((one) => this.#withTrace(one, results, { name, file, index })));
    if (this.properties.some((one, position) => one !== before[position])) return undefined;

    await rm(file, { force: true });
    if (errors.some(({ text }) => text.includes('too many addressed objects')) && this.#bits.length > 1) {
      this.#bits.shift();
      return this.#fetch(property);
    }
    const said = errors[0]?.text ?? /^error: (.*)/m.exec(stderr)?.[1] ?? stderr.trim().split('\n').at(-1);
    return index < 0 || errors.length > 0 ? said?.replace(/\s+/g, ' ') || 'Kani wrote no trace' : undefined;
  }

  async #keepProgram(binary: string): Promise<void> {
    const bytes = this.#hasProgram ? undefined : await readFile(binary).catch(() => undefined);
    if (bytes) await keep(this.member.job, 'program', bytes);
    this.#hasProgram ||= !!bytes;
  }

  async #withTrace(
    property: Property,
    results: CbmcResult[],
    { name, file, index }: { name: string; file: string; index: number },
  ): Promise<Property> {
    if (!wantsTrace(property) || property.hasTrace) return property;
    const traced = results.filter(({ trace }) => trace);
    const isAlike = (result: CbmcResult): boolean =>
      classOf(nameOf(result)) === classOf(property.id) &&
      result.location?.line === property.location?.line &&
      !this.properties.some(({ id }) => id === nameOf(result));
    const result = traced.find((one) => nameOf(one) === property.id) ?? only(traced.filter(isAlike));
    if (!result?.trace) return property;
    const location = property.inLibrary
      ? await lastOwnLocation(file, result.trace, (path) => !isLibraryFile(path))
      : undefined;
    const own: Location | undefined = location && {
      ...(await from(this.member.plan.directory)(location)),
      function: location.function,
    };
    const trace = { file: name, property: nameOf(result), document: index || undefined };
    return { ...property, hasTrace: true, trace, ...(own && { location: own, inLibrary: undefined }) };
  }
}

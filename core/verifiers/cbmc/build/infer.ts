import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { getOrCreate, groupBy } from '../../../model/collections';
import type { Question } from '../../../model/run';
import { missingIncludes, readWithIncludes } from '../../../source/c/includes';
import { type Linkage, linkageOf } from '../../../source/c/linkage';
import { cExtensions, cppExtensions } from '../../../source/c/parse';
import { shortPath } from '../../../source/paths';
import { readText } from '../../../source/text';
import type { Omission } from '../../verdict';
import type { Job } from '../../verifier';
import { isHarnessName } from '../harnesses';
import type { Option } from '../options';
import { type Candidates, doubtsAbout } from './borrowing';
import { Database } from './database';
import { optionsOf } from './entry-options';
import type { Unit } from './steps';

export interface Inferred {
  /** Every source, the harness's first. */
  units: Unit[];
  /** The folders of headers that no option leads to. */
  includes: string[];
  /** What could not be settled. It matters only if CBMC then misses it. */
  questions: Question[];
  /** The database and its response files. */
  inputs: Map<string, string>;
  /** The files that would have been read if they existed. */
  absent: string[];
  doubts: () => Promise<Omission[]>;
}

const systemFolders = ['/usr/include', '/usr/local/include'];
/** A project's own versions of these are for targets without a C library. */
const standardHeader =
  /^(sys\/.*|std\w*|assert|complex|ctype|errno|fenv|float|inttypes|iso646|limits|locale|math|pthread|setjmp|signal|strings?|threads|time|uchar|unistd|wchar|wctype)\.h$|^\w+$/;

/** Finds the options, headers and sources that a harness needs beyond those that it is given. */
export async function infer(job: Job, given: readonly Option[]): Promise<Inferred> {
  return new Inference(job, given).run();
}

class Inference {
  readonly #database: Database | undefined;
  readonly #passedOver: string[];
  readonly #sources: string[];
  /** The sources that the harness includes, calls itself or is given. */
  readonly #subjects: string[];
  readonly #includes: string[] = [];
  readonly #questions = new Map<string, Question>();
  readonly #linkages = new Map<string, Promise<Linkage>>();
  #files: Promise<Map<string, string[]>> | undefined;
  #candidates: Promise<Map<string, string>> | undefined;

  constructor(
    private readonly job: Job,
    private readonly given: readonly Option[],
  ) {
    ({ database: this.#database, passedOver: this.#passedOver } = Database.find(job.project, job.harness.file));
    this.#sources = given.flatMap(({ flag, value = '' }) => (flag ? [] : value));
    this.#subjects = [...this.#sources];
  }

  async run(): Promise<Inferred> {
    // Whoever lists sources has chosen what to leave out.
    const findsSources = this.#sources.length === 1;
    let inputs = this.#read();
    while ((await this.#addHeader(inputs)) || (findsSources && (await this.#addSource(inputs)))) inputs = this.#read();
    const database = this.#database;
    const candidates = this.#sources.map((file) => this.#candidatesFor(file));
    if (database) this.#tell(this.#short(database.file), candidates);
    const texts = [...(database?.texts ?? [])];
    const shared = [...this.given, ...this.#includes.map((value) => ({ flag: '-I', value }))];
    return {
      units: this.#units(),
      includes: this.#includes,
      questions: [...this.#questions.values()],
      inputs: new Map(texts.flatMap(([file, text]) => (text === undefined ? [] : [[file, text] as const]))),
      absent: [...this.#passedOver, ...texts.flatMap(([file, text]) => (text === undefined ? file : []))],
      doubts: async () =>
        database ? doubtsAbout(this.job, database.file, candidates, shared, [...inputs.values()]) : [],
    };
  }

  #tell(database: string, candidates: Candidates[]): void {
    this.job.note(`Include folders and defines are from ${database}.`);
    const ignored = new Set<string>();
    for (const { file, entries, areOwn } of candidates) {
      const [taken] = entries;
      if (!taken) continue;
      if (!areOwn)
        this.job.note(
          `${this.#short(file)} has no entry in ${database}, and is compiled like ${this.#short(taken.source)}.`,
        );
      for (const word of optionsOf(taken, this.given).ignored) ignored.add(word);
    }
    if (ignored.size > 0) this.job.note(`Of ${database}, the proof is built without ${[...ignored].join(', ')}.`);
  }

  #units(): Unit[] {
    return this.#sources.map((file) => {
      const [taken] = this.#candidatesFor(file).entries;
      return { file, options: taken ? optionsOf(taken, this.given).options : [] };
    });
  }

  /** A source that the build does not know is compiled like those that the harness is about, or else like its neighbours. */
  #candidatesFor(file: string): Candidates {
    const database = this.#database;
    if (!database || database.has(file)) return { file, entries: database?.entriesOf(file) ?? [], areOwn: true };
    const ways = [
      () => database.movedEntriesOf(file),
      () => this.#subjects.flatMap((one) => database.entriesOf(one)),
      () => this.#subjects.flatMap((one) => database.movedEntriesOf(one)),
      () => this.#sources.flatMap((one) => database.entriesOf(one)),
    ];
    for (const way of ways) {
      const entries = way();
      if (entries.length > 0) return { file, entries, areOwn: false };
    }
    return { file, entries: database.entriesNear(file), areOwn: false };
  }

  #paths(...flags: string[]): string[] {
    const options = [...this.given, ...this.#units().flatMap((unit) => unit.options)];
    return options.flatMap(({ flag = '', value }) => (flags.includes(flag) && value) || []);
  }

  #folders(): string[] {
    return [...this.#paths('-iquote', '-I', '-idirafter'), ...this.#includes];
  }

  #read(): Map<string, string> {
    const texts = readWithIncludes([...this.#sources, ...this.#paths('--include', '-imacros')], this.#folders());
    const known = [...this.#sources, ...this.#subjects];
    const included = [...texts.keys()].filter((file) => !known.includes(file) && this.#database?.has(file));
    this.#subjects.unshift(...included);
    return included.length > 0 ? this.#read() : texts;
  }

  async #addHeader(inputs: Map<string, string>): Promise<boolean> {
    for (const { name, isQuoted } of missingIncludes(inputs, this.#folders())) {
      const isSystems =
        standardHeader.test(name) || (!isQuoted && systemFolders.some((folder) => existsSync(join(folder, name))));
      if (isSystems || name.startsWith('.')) continue;
      const namesakes = (await (this.#files ??= this.#listFiles())).get(basename(name)) ?? [];
      const file = this.#choose(
        'header',
        name,
        namesakes.filter((path) => path.endsWith(join('/', name))),
      );
      const folder = file?.slice(0, -name.length - 1);
      if (!folder || this.#includes.includes(folder)) continue;
      this.#includes.push(folder);
      this.job.note(`Added -I ${this.#short(folder)}, for ${name}.`);
      return true;
    }
    return false;
  }

  async #addSource(inputs: Map<string, string>): Promise<boolean> {
    const { undefinedNames, exported } = await this.#link(inputs);
    for (const name of undefinedNames) {
      const definers: string[] = [];
      for (const [file, text] of await (this.#candidates ??= this.#listCandidates())) {
        const { exports } =
          text.includes(name) && !inputs.has(file) ? await this.#linkage(file, text) : { exports: new Set<string>() };
        // A file that defines what is there already is another proof, or is what a stub replaces.
        if (exports.has(name) && ![...exports].some((other) => exported.has(other) || isHarnessName(other)))
          definers.push(file);
      }
      const built = definers.filter((file) => this.#database?.has(file));
      const file = this.#choose('definition', name, built.length > 0 ? built : definers);
      if (!file || this.#sources.includes(file)) continue;
      this.#sources.push(file);
      const { file: own } = this.job.harness;
      const { defines } = await this.#linkage(own, inputs.get(own) ?? '');
      const called = [...defines.values()].flat();
      const { exports } = await this.#linkage(file, readText(file) ?? '');
      if (called.some((one) => exports.has(one))) this.#subjects.push(file);
      this.job.note(`Added ${this.#short(file)}, which defines ${name}.`);
      return true;
    }
    return false;
  }

  /** What the harness can come to use that the project declares, but that none of its files defines. */
  async #link(inputs: Map<string, string>): Promise<{ undefinedNames: string[]; exported: Set<string> }> {
    const { harness, project } = this.job;
    const reached = new Set([harness.name]);
    const undefinedNames: string[] = [];
    for (const name of reached) {
      const mentions = [...inputs].filter(([, text]) => text.includes(name));
      const linkages = await Promise.all(mentions.map(([file, text]) => this.#linkage(file, text)));
      const uses = linkages.flatMap(({ defines }) => defines.get(name) ?? []);
      for (const used of uses) reached.add(used);
      const isMissing =
        !linkages.some(({ defines }) => defines.has(name)) && linkages.some(({ declares }) => declares.has(name));
      if (isMissing && !/^(nondet_|__CPROVER_|__VERIFIER_)/.test(name) && !project.mayLackBody(name))
        undefinedNames.push(name);
    }
    const own = await Promise.all(this.#sources.map((file) => this.#linkage(file, inputs.get(file) ?? '')));
    return { undefinedNames, exported: new Set(own.flatMap(({ exports }) => [...exports])) };
  }

  #choose(kind: Question['kind'], name: string, candidates: string[]): string | undefined {
    const { root, configFile, choiceFor } = this.job.project;
    const chosen = choiceFor(name);
    if (chosen) return resolve(root, chosen);
    if (candidates.length > 1)
      this.#questions.set(name, { kind, name, candidates, folder: configFile ? dirname(configFile) : root });
    return candidates.length === 1 ? candidates[0] : undefined;
  }

  #linkage(file: string, text: string): Promise<Linkage> {
    return getOrCreate(this.#linkages, file, () => linkageOf(file, text));
  }

  /** Generated headers are among them, though git ignores those. */
  async #listFiles(): Promise<Map<string, string[]>> {
    const [{ filesBelow }, { root }] = [await import('../../../source/walk'), this.job.project];
    const files = await filesBelow(root, '**/*.(h|hh|hpp|hxx|inc|inl|def|c)');
    return groupBy(
      files.sort().map((file) => join(root, file)),
      (file) => basename(file),
    );
  }

  async #listCandidates(): Promise<Map<string, string>> {
    const { sourcesBelow } = await import('../../../source/walk');
    const files = await sourcesBelow(this.job.project.root, [...cExtensions, ...cppExtensions]);
    return new Map(files.map((file) => [file, readText(file) ?? '']));
  }

  #short(path: string): string {
    return shortPath(this.job.project.root, path);
  }
}

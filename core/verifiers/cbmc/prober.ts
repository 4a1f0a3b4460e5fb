import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { readGotoFile } from '../../formats/goto/file';
import type { GotoModel } from '../../formats/goto/model';
import { oldestVersion, readGotoBinary } from '../../formats/goto/read';
import { writeGotoBinary } from '../../formats/goto/write';
import { messageOf } from '../../model/user-error';
import { addPropertyIds } from '../../program/properties';
import { shortPath } from '../../source/paths';
import type { Job } from '../verifier';
import { buildBinary } from './build/steps';
import { exportFile, forExport, forProbes, programSlicing } from './export';
import type { Invocations } from './invocations';
import { has, isSource, type Option, without } from './options';
import type { Plan } from './tool';

/** A program to ask about. If CBMC has not exported it, it lacks the library and the built-in checks. */
export interface Surveyed {
  model: GotoModel;
  isExported: boolean;
}

const filesIn = (options: readonly Option[]): string[] =>
  options.flatMap(({ flag, value = '' }) => (flag ? [] : value));

/** Gets the program of a proof, and solves copies of it that have probes. */
export class Prober {
  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    private readonly cbmc: Invocations,
  ) {}

  /** The goto binaries that CBMC is given. */
  get binaries(): string[] {
    return filesIn(this.cbmc.options).flatMap((file) => (isSource(file) ? [] : resolve(this.plan.cwd, file)));
  }

  /** The whole program that is verified, with the ids of its properties. */
  async program(): Promise<Surveyed | undefined> {
    const exported = await this.cbmc.exported();
    if (exported === false) return undefined;
    const model = exported && has(this.cbmc.options, ...programSlicing) ? await this.#exportUnsliced() : exported;
    if (model) return { model, isExported: true };
    const compiled = await this.compiled();
    if (compiled) addPropertyIds(compiled, await this.cbmc.list());
    return compiled && { model: compiled, isExported: false };
  }

  /** The program before CBMC has prepared it. */
  async compiled(): Promise<GotoModel | undefined> {
    const { job, plan, cbmc } = this;
    try {
      const isBuilt = filesIn(cbmc.options).length === 1 && this.binaries.length === 1;
      const { options } = isBuilt ? cbmc : await buildBinary(job, [...cbmc.options], {}, []);
      const file = resolve(plan.cwd, filesIn(options)[0] ?? '');
      return readGotoBinary(await readFile(file), file, oldestVersion);
    } catch (error) {
      if (!job.signal.aborted) job.note(`The program could not be examined. ${messageOf(error)}`);
      return undefined;
    }
  }

  /** The numbers of the probes that some execution reaches. Only CBMC's plain text comes without a trace for each. */
  async solve({ model, isExported }: Surveyed): Promise<Set<number> | undefined> {
    const { job, plan, cbmc } = this;
    const name = `probes-${cbmc.round}${isExported ? '' : '-compiled'}`;
    const [binary, file] = [join(dirname(exportFile(job, plan)), `${name}.goto`), job.scratchFile(`${name}.txt`)];
    await writeFile(binary, writeGotoBinary(model));
    const { code } = await cbmc.ask(forProbes(cbmc.options, shortPath(plan.cwd, binary), isExported, !!plan.old), file);
    const text = await readFile(file, 'latin1');
    const answers = [...text.matchAll(/^\[.*\] #(\d+): (\w+)\r?$/gm)];
    const isWhole = (code === 0 || code === 10) && /^VERIFICATION (FAILED|SUCCESSFUL)/m.test(text);
    if (!isWhole || answers.some(([, , status]) => status === 'ERROR')) return undefined;
    return new Set(answers.flatMap(([, number, status]) => (status === 'SUCCESS' ? [] : Number(number))));
  }

  /** A slice has cut off all that follows its last assertion, the end of the harness too. */
  async #exportUnsliced(): Promise<GotoModel | undefined> {
    const { job, plan, cbmc } = this;
    const file = job.scratchFile('unsliced.goto');
    const options = without(forExport(cbmc.options), ...programSlicing, '--property', '--claim');
    const target = { flag: '--export-symex-ready-goto', value: shortPath(plan.cwd, file) };
    await cbmc.ask([...options, target], job.scratchFile('unsliced.txt'));
    return readGotoFile(file).catch(() => undefined);
  }
}

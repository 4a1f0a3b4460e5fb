import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type GotoModel, locationIn, partOf, type Tree } from '../../formats/goto/model';
import { oldestVersion, readGotoBinary } from '../../formats/goto/read';
import { groupBy } from '../../model/collections';
import type { ContractUse, Outcome } from '../../model/run';
import { droppedAssemblyIn, isDroppedAssembly } from '../../program/assembly';
import { type Contract, contractsIn } from '../../program/contracts';
import { harnessIn } from '../../program/statements';
import type { SourceLocator } from '../../source/locator';
import { reachabilityUnchecked, reachabilityUnknown, vacuous, warned, withOmissions } from '../verdict';
import type { Job } from '../verifier';
import { gotoFolder } from './build/steps';
import type { Invocations } from './invocations';
import { uncheckedByOldVersion } from './old-version';
import { Prober, type Surveyed } from './prober';
import { type Reach, survey, withUnreachable } from './survey';
import type { Plan } from './tool';
import { at, type Suspect, suspectAssembly, titleOf, uncheckedContracts } from './unchecked';
import { VacuityCheck } from './vacuity';

interface Findings {
  program: Surveyed;
  contracts: Contract[];
  suspects: Suspect[];
  vacuity: VacuityCheck;
}

/** What a verdict needs beyond CBMC's own: what was reached, and what CBMC passed over without a word. */
export class Scrutiny {
  readonly #prober: Prober;
  readonly #findings: Promise<Findings | undefined>;
  #reach: Promise<Reach | undefined> | undefined;

  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    cbmc: Invocations,
  ) {
    this.#prober = new Prober(job, plan, cbmc);
    this.#findings = this.#read();
    // It is not awaited when the proof ends in an error, and then fails by being stopped.
    this.#findings.catch(() => undefined);
  }

  /** Starts the solver's part of it. */
  reach(): Promise<Reach | undefined> {
    return (this.#reach ??= this.#findings.then((found) => {
      if (!found || this.job.options.reachability === false) return undefined;
      const questions = [...found.vacuity.questions, ...found.suspects.flatMap(({ sites }) => sites)];
      return survey(this.#prober, found.program, questions);
    }));
  }

  async apply(solved: Outcome, locator: SourceLocator): Promise<Outcome> {
    const [found, isOn] = [await this.#findings, this.job.options.reachability !== false];
    const hasProofs = solved.verdict === 'verified' || solved.properties.some(({ status }) => status === 'proved');
    const reach = hasProofs ? await this.reach() : undefined;
    let outcome = isOn ? solved : reachabilityUnchecked(solved, 'the check for that is turned off');
    if (isOn && !reach) outcome = reachabilityUnknown(outcome);
    if (!found) return outcome;

    const localise = (location: Tree): ReturnType<SourceLocator['localise']> => locator.localise(locationIn(location));
    if (reach) {
      outcome = { ...outcome, properties: await withUnreachable(outcome.properties, found.program, reach, locator) };
      const vacuity = outcome.verdict === 'verified' && found.vacuity.in(reach);
      if (vacuity) outcome = vacuous(outcome, await localise(vacuity.location), vacuity.cause);
    }
    const runs = ({ sites }: Pick<Suspect, 'sites'>): boolean => sites.some((one) => reach?.before(one) ?? true);
    const mattering = found.suspects.filter((one) => runs(one) !== !!one.isNeverReached);
    const suspects = [...groupBy(mattering, (one) => one.once ?? one.message).values()].flatMap(
      ([first]) => first ?? [],
    );
    for (const { kind, function: name, message, isAside, ...rest } of reach
      ? await this.#confirm(suspects)
      : suspects) {
      const warning = { kind, message, location: await localise(rest.location) };
      if (isAside) outcome = warned(outcome, warning);
      else outcome = withOmissions(outcome, [{ ...warning, function: name }], this.job.project.mayGoUnchecked);
    }
    const contracts: ContractUse[] = [];
    for (const { function: name, use, location } of found.contracts.filter(runs))
      contracts.push({ function: titleOf(name, location), use, location: await localise(location) });
    return contracts.length > 0 ? { ...outcome, contracts } : outcome;
  }

  async #read(): Promise<Findings | undefined> {
    const program = await this.#prober.program();
    if (!program) return undefined;
    const { model } = program;
    const [harness, contracts] = [harnessIn(model, this.job.harness.name), contractsIn(model)];
    const assembly = [model, ...(await this.#builtWithAssembly())].flatMap(droppedAssemblyIn);
    const suspects = [
      ...uncheckedContracts(model, harness, contracts, !!this.plan.isKit),
      ...suspectAssembly(model, assembly),
      ...uncheckedByOldVersion(model, this.plan.old),
    ];
    return { program, contracts, suspects, vacuity: new VacuityCheck(model, harness, contracts) };
  }

  /** goto-instrument takes assembly out too, so it is looked for in each binary that the build has made. */
  async #builtWithAssembly(): Promise<GotoModel[]> {
    const folder = gotoFolder(this.job);
    const names = await readdir(folder, { recursive: true }).catch(() => []);
    const files = [...names.filter((name) => name.endsWith('.goto')).map((name) => join(folder, name))];
    const models: GotoModel[] = [];
    for (const file of new Set([...files, ...this.#prober.binaries])) {
      const bytes = await readFile(file).catch(() => undefined);
      if (bytes?.includes('flavor\0')) models.push(readGotoBinary(bytes, file, oldestVersion));
    }
    return models;
  }

  /** Leaves out the assembly that stands in a dead branch of a function that runs. That takes a program which has it. */
  async #confirm(suspects: Suspect[]): Promise<Suspect[]> {
    const model = suspects.some(({ kind }) => kind === 'assembly') && (await this.#prober.compiled());
    const statements = model ? [...model.functions.values()].flat().filter(({ code }) => isDroppedAssembly(code)) : [];
    const reach =
      model && statements.length > 0 && (await survey(this.#prober, { model, isExported: false }, statements));
    if (!reach) return suspects;
    return suspects.filter(({ kind, location }) => {
      const own = statements.filter(({ code }) => at(partOf(code, '#source_location')) === at(location));
      return kind !== 'assembly' || own.length === 0 || own.some((one) => reach.before(one));
    });
  }
}

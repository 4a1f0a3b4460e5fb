import { dirname, join, relative, sep } from 'node:path';
import picomatch from 'picomatch';
import type { ProjectConfig } from '../formats/project-config';
import { getOrCreate } from '../model/collections';
import { spellingsOf } from '../model/harness';
import { type BuildSteps, configFileName, type Project } from '../model/project';
import { isInside } from '../source/paths';
import { readText } from '../source/text';

interface Found {
  file: string;
  config: ProjectConfig;
}

/** Finds the configuration of source files. It reads each once, so it lives for one search or run. */
export class Projects {
  readonly #nearest = new Map<string, Promise<Found | undefined>>();
  readonly #matchers = new Map<string, (text: string) => boolean>();

  /** @param base the folder that the user works in */
  constructor(readonly base: string) {}

  async of(file: string): Promise<Project> {
    const found = await this.#find(dirname(file));
    const config = found?.config ?? {};
    const root = found ? dirname(found.file) : isInside(this.base, file) ? this.base : dirname(file);
    const path = found ? relative(root, file).split(sep).join('/') : '';
    const covers = (glob: string): boolean => this.#matches(path, glob) || this.#matches(path, `${glob}/**`);
    const rules = (config.harnesses ?? []).filter(({ files }) => !files || covers(files));
    const rulesFor = (name: string): typeof rules =>
      rules.filter((rule) => !rule.name || spellingsOf(name).some((one) => this.#matches(one, rule.name ?? '')));
    const shared: Record<string, string[] | undefined> = {
      cbmc: config.cbmc?.args,
      kani: config.kani?.args,
      jbmc: config.jbmc?.args,
      kmir: config.kmir?.args,
    };
    const { classpath = [], sourcepath = [], compile = true, javac } = config.jbmc ?? {};
    const bodiless = [config.cbmc, config.jbmc].flatMap((own) => own?.allowMissingBodies ?? []);
    const layersFor = (name: string): (BuildSteps & { useMakefile?: boolean; callees?: string })[] => [
      config.cbmc ?? {},
      ...rulesFor(name),
    ];
    const last = <K extends keyof ReturnType<typeof layersFor>[number]>(
      name: string,
      key: K,
    ): ReturnType<typeof layersFor>[number][K] => layersFor(name).findLast((layer) => layer[key] !== undefined)?.[key];
    const { choices = {} } = config.cbmc ?? {};
    return {
      root,
      configFile: found?.file,
      excluded: (config.exclude ?? []).some(covers),
      namesHarnesses: rules.some((rule) => rule.name),
      isHarness: (name) => rulesFor(name).some((rule) => rule.name),
      argsFor: (verifier, name) => [shared[verifier] ?? [], ...rulesFor(name).map((rule) => rule.args ?? [])],
      mayLackBody: (name) => bodiless.some((glob) => this.#matches(name, glob)),
      mayGoUnchecked: (name) => (config.allowUnchecked ?? []).some((glob) => this.#matches(name, glob)),
      timeoutFor: (name) => rulesFor(name).findLast((rule) => rule.timeout !== undefined)?.timeout,
      stepsFor: (name) => {
        const steps = {
          compile: last(name, 'compile'),
          instrument: last(name, 'instrument'),
          binary: last(name, 'binary')?.replaceAll('${harness}', name),
        };
        return Object.values(steps).some(Boolean) ? steps : undefined;
      },
      replacesCallees: (name) => last(name, 'callees') === 'contracts',
      ruleOfCallees: (name) => {
        const rule = rulesFor(name).findLast(({ callees }) => callees);
        return rule && config.harnesses?.indexOf(rule);
      },
      usesMakefile: (name) => last(name, 'useMakefile') ?? true,
      makeVariablesFor: (name) =>
        Object.fromEntries([config, ...rulesFor(name)].flatMap(({ make = {} }) => Object.entries(make))),
      java: { classpath, sourcepath, compiles: compile, javac },
      infers: config.cbmc?.infer ?? true,
      compileCommands: config.cbmc?.compileCommands,
      choiceFor: (name) => (Object.hasOwn(choices, name) ? choices[name] : undefined),
    };
  }

  #matches(text: string, glob: string): boolean {
    return getOrCreate(this.#matchers, glob, () => picomatch(glob.replace(/\/+(\/\*\*)?$/, '$1'), { dot: true }))(text);
  }

  #find(folder: string): Promise<Found | undefined> {
    return getOrCreate(this.#nearest, folder, async () => {
      const file = join(folder, configFileName);
      const text = readText(file);
      if (text === undefined) return dirname(folder) === folder ? undefined : this.#find(dirname(folder));
      // The schema library takes a while to load, and many projects have no configuration.
      const { parseProjectConfig } = await import('../formats/project-config');
      return { file, config: parseProjectConfig(file, text) };
    });
  }
}

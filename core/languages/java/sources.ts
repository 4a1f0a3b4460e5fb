import type { RecordedLocation } from '../../model/location';
import { parseMethod } from '../../model/java-names';
import { type JavaOutline, outlineJava } from '../../source/java/outline';
import { recordedPath } from '../../source/locator';
import { readText } from '../../source/text';
import { type SourceFile, type SourceOptions, Sources } from '../../program/sources';
import type { Steps } from '../../model/steps';

/** The Java files that a trace passes through. */
export class JavaSources extends Sources<JavaOutline> {
  static async load(steps: Steps, options: SourceOptions): Promise<JavaSources> {
    const sources = new JavaSources(steps, options);
    await sources.readFiles(steps, options.changed);
    return sources;
  }

  private constructor(
    private readonly steps: Steps,
    private readonly options: SourceOptions,
  ) {
    super();
  }

  get outlines(): JavaOutline[] {
    return this.files.flatMap(({ outline }) => outline ?? []);
  }

  protected async find(location: RecordedLocation): Promise<{ path: string; isFound: boolean }> {
    const local = await this.options.locator.find(location);
    return { path: local ?? recordedPath(location), isFound: local !== undefined };
  }

  protected async read(path: string, isFound: boolean): Promise<SourceFile<JavaOutline>> {
    const text = isFound && readText(path);
    return text ? { path, state: 'current', outline: await outlineJava(text) } : { path, state: 'missing' };
  }

  /** A write to a local is within the method that the trace names, on a line that has code. */
  protected contradictsTrace(file: SourceFile<JavaOutline>): boolean {
    const { functions = [], lines = [] } = file.outline ?? {};
    return this.steps.sites.some((site) => {
      const { location } = site;
      if (site.kind !== 'assignment' || !location || this.fileOf(location) !== file) return false;
      if (!/::\d+::[^:]+$/.test(site.identifier)) return false;
      const { name = '' } = parseMethod(location.function ?? '') ?? {};
      const around = functions.filter(({ first, last }) => first <= location.line && location.line <= last);
      const isInPlace = /[<$]/.test(name) || around.some((one) => one.name === name);
      return !isInPlace || /^\s*(\/\/.*)?$/.test(lines[location.line - 1] ?? '');
    });
  }
}

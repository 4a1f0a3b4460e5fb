import type { Frame } from '../../model/calls';
import { methodName } from '../../model/java-names';
import type { Guide } from '../../trace/guide';
import type { Line, Lines } from '../../program/lines';
import type { Steps } from '../../model/steps';
import { isLibrary } from './normalise';
import type { JavaSources } from './sources';

export function guideToJava(steps: Steps, sources: JavaSources, lines: Lines): Guide {
  // What the compiler adds is located at a class's head or at a brace, which is no place to stop.
  const lineOfSite = steps.sites.map(({ location, kind, hidden }) => {
    const line = location && lines.at(sources.fileOf(location), location.line);
    return line?.statements?.length === 0 && (kind !== 'assignment' || hidden) ? undefined : line;
  });
  /** A method without a result leaves no step as it returns, so the last thing that it does could not be seen. */
  const endOf = (frame: Frame, { file, number }: Line): Line | undefined => {
    const { outline } = sources.files.find((one) => one === file) ?? {};
    const method = outline?.functions.findLast(
      ({ name, first, last }) => name === methodName(frame.callee) && first <= number && number <= last,
    );
    return method && frame.callee.identifier.endsWith(')V') ? lines.at(file, method.last) : undefined;
  };
  return {
    hostOf: (frame) => (isLibrary(frame.callee.identifier) ? undefined : frame),
    lineAt(step, frame, current) {
      const { kind, hidden } = steps.site(step);
      return kind === 'return'
        ? current && (hidden ? undefined : endOf(frame, current))
        : lineOfSite[steps.siteIds.at(step)];
    },
    lineOf: ({ line }) => line,
    isVisit: () => true,
  };
}

import { XMLBuilder } from 'fast-xml-parser';
import { titleOf } from '../model/harness';
import { labelOf, placeOf, type Property } from '../model/property';
import type { Run } from '../model/run';
import { rootFailures } from '../model/triage';

/** XML cannot hold most control characters, even escaped. */
const legal = (text: string): string => text.replace(/[^\P{Cc}\t\n\r]|[\ufffe\uffff]/gu, '\ufffd');

/** A test case for each proof. One that is inconclusive is an error, as a skipped one would leave the build green. */
export function toJunit(runs: readonly Run[], shown: (file: string) => string): string {
  const describe = (property: Property): string => {
    const place = placeOf(property);
    return `${place ? `${shown(place.file)}:${place.line}: ` : ''}${labelOf(property)} [${property.id}]`;
  };
  const testcase = runs.map((run) => {
    const { harness, verdict, reason, warnings, commands = [], seconds = 0 } = run;
    const failures = rootFailures(run).flatMap(({ root, follows }) => [
      describe(root),
      ...follows.map((symptom) => `  follows: ${describe(symptom)}`),
    ]);
    const trouble = {
      '@type': verdict,
      '@message': legal(reason ?? failures[0] ?? verdict),
      '#text': legal([...(reason ? [reason] : []), ...failures].join('\n')),
    };
    const file = harness.file && legal(shown(harness.file));
    return {
      '@name': legal(titleOf(harness)),
      '@classname': file ?? harness.verifier,
      '@file': file,
      '@line': harness.line,
      '@time': seconds,
      ...(verdict !== 'verified' && { [verdict === 'failed' ? 'failure' : 'error']: trouble }),
      'system-out': legal([...commands, ...warnings.map(({ message }) => `warning: ${message}`)].join('\n')),
    };
  });
  const totals = {
    '@name': 'Proofscope',
    '@tests': runs.length,
    '@failures': testcase.filter((one) => 'failure' in one).length,
    '@errors': testcase.filter((one) => 'error' in one).length,
    '@time': runs.reduce((sum, { seconds = 0 }) => sum + seconds, 0).toFixed(3),
  };
  const builder = new XMLBuilder({
    ignoreAttributes: false,
    attributeNamePrefix: '@',
    format: true,
    suppressEmptyNode: true,
    suppressBooleanAttributes: false,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build({ testsuites: { ...totals, testsuite: { ...totals, testcase } } })}`;
}

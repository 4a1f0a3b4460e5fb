import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import type { CauseEntry, Explanation } from '../model/explanation';
import { titleOf } from '../model/harness';
import { labelOf, placeOf, type Property } from '../model/property';
import type { Run } from '../model/run';
import { rootFailures } from '../model/triage';

export interface SarifSetting {
  version: string;
  base: string;
  /** The path of a file relative to `base`, or its whole path if it is outside. */
  shown: (file: string) => string;
  explanationOf: (run: Run, property: Property) => Explanation | undefined;
}

type Place = { file?: string; line?: number };

const mostFlowSteps = 100;
const mostFlowInputs = 10;

/** In a message, braces make placeholders, and brackets before parentheses a link. */
const message = (text: string): Sarif.Message => ({ text: text.replaceAll('](', '] (').replace(/[{}]/g, '$&$&') });
const ruleOf = ({ id, kind }: Property): string =>
  kind === 'unwinding' ? 'unwinding' : (/\.([a-z_-]+)\.[^.]+$/i.exec(id)?.[1] ?? kind);

export function toSarif(runs: readonly Run[], { version, base, shown, explanationOf }: SarifSetting): Sarif.Log {
  const locationOf = ({ file, line }: Place): Sarif.Location[] => {
    if (!file) return [];
    const path = shown(file);
    const artifactLocation = isAbsolute(path)
      ? { uri: pathToFileURL(path).href }
      : { uri: path.split(/[\\/]/).map(encodeURIComponent).join('/'), uriBaseId: 'SRCROOT' };
    return [{ physicalLocation: { artifactLocation, region: { startLine: line || 1 } } }];
  };
  const flowOf = ({ inputs, cause }: Explanation): Sarif.CodeFlow => {
    const stepsOf = (
      entry: Pick<CauseEntry, 'file' | 'line' | 'text' | 'parts'>,
      nestingLevel: number,
    ): Sarif.ThreadFlowLocation[] => [
      { location: { ...locationOf(entry)[0], message: message(entry.text) }, nestingLevel },
      ...(entry.parts ?? []).flatMap((part) => stepsOf(part, nestingLevel + 1)),
    ];
    const chosen = inputs
      .filter(({ relevant }) => relevant)
      .slice(0, mostFlowInputs)
      .map(({ file, line, name, value }) => ({ file, line, text: `${name} = ${value}` }));
    const all = [...chosen, ...cause].flatMap((entry) => stepsOf(entry, 0));
    const steps = all.length > mostFlowSteps ? all.filter(({ nestingLevel }) => nestingLevel === 0) : all;
    return { threadFlows: [{ locations: steps.slice(-mostFlowSteps) }] };
  };

  const results = runs.flatMap((run): Sarif.Result[] => {
    const { harness, verdict, reason, warnings, buildErrors = [] } = run;
    const result = (
      ruleId: string,
      level: Sarif.Result.level,
      text: string,
      place: Place | undefined,
      id = ruleId,
    ): Sarif.Result => ({
      ruleId,
      level,
      message: message(`${titleOf(harness)}: ${text}`),
      locations: locationOf(place ?? harness),
      partialFingerprints: { 'proofscopeProperty/v1': `${harness.line ? harness.id : harness.name} ${id}` },
    });
    const failures = rootFailures(run).map(({ root: property, follows }): Sarif.Result => {
      const [explanation, place] = [explanationOf(run, property), placeOf(property)];
      const own = result(
        ruleOf(property),
        property.kind === 'unwinding' ? 'warning' : 'error',
        explanation?.summary ?? labelOf(property),
        place,
        property.id,
      );
      const relatedLocations = follows.map((symptom, index) => ({
        id: index + 1,
        ...locationOf(placeOf(symptom) ?? place ?? harness)[0],
        message: message(`Follows from it: ${labelOf(symptom)}`),
        properties: { property: symptom.id },
      }));
      return {
        ...own,
        ...(follows.length > 0 && { relatedLocations }),
        ...(explanation?.cause.length && { codeFlows: [flowOf(explanation)] }),
      };
    });
    const isUnexplained = verdict !== 'verified' && (verdict !== 'failed' || failures.length === 0);
    return [
      ...failures,
      ...(isUnexplained
        ? [
            result(
              verdict,
              verdict === 'inconclusive' ? 'warning' : 'error',
              reason ?? verdict,
              buildErrors[0]?.location,
            ),
          ]
        : []),
      ...warnings
        .filter((warning) => warning.message !== reason)
        .map(({ kind, message: text, location }) => result(kind, 'warning', text, location)),
    ];
  });
  const rules = [...new Set(results.map(({ ruleId = '' }) => ruleId))].map((id) => ({
    id,
    shortDescription: { text: id.replace(/[_-]/g, ' ') },
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'Proofscope', version, rules } },
        originalUriBaseIds: { SRCROOT: { uri: pathToFileURL(base).href.replace(/\/?$/, '/') } },
        invocations: [
          { executionSuccessful: runs.every(({ verdict }) => verdict !== 'error' && verdict !== 'cancelled') },
        ],
        results,
      },
    ],
  };
}

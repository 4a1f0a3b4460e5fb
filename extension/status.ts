import * as vscode from 'vscode';
import type { Property, PropertyStatus } from '../core/model/property';
import type { JobRecord, Verdict } from '../core/model/run';
import { isOutdated, type Proof } from './proofs';

/** How a state looks. The icons differ in shape, so that none depends on its colour. */
export interface Look {
  icon: string;
  colour?: string;
}

export interface Status extends Look {
  label: string;
}

const passed = { icon: 'pass', colour: 'testing.iconPassed' };
const failed = { icon: 'error', colour: 'testing.iconFailed' };
const doubtful = { icon: 'question', colour: 'problemsWarningIcon.foreground' };
export const warningLook = { icon: 'warning', colour: 'problemsWarningIcon.foreground' };

export const verdictStatuses: Record<Verdict, Status> = {
  verified: { ...passed, label: 'Verified' },
  failed: { ...failed, label: 'Failed' },
  inconclusive: { ...doubtful, label: 'Inconclusive' },
  error: { icon: 'issues', colour: 'testing.iconErrored', label: 'Error' },
  cancelled: { icon: 'circle-slash', label: 'Stopped' },
};

export const propertyLooks: Record<PropertyStatus, Look> = {
  proved: passed,
  covered: passed,
  failed,
  unknown: doubtful,
  unreachable: { ...doubtful, icon: 'debug-step-over' },
  uncovered: { ...doubtful, icon: 'debug-step-over' },
};

/** A job that has passed proves nothing by itself, so it is not green. */
export const jobLooks: Record<JobRecord['outcome'], Look> = {
  passed: { icon: 'check' },
  failed,
  'timed out': { ...doubtful, icon: 'watch' },
  running: { icon: 'play-circle' },
  waiting: { icon: 'clock' },
  'not run': { icon: 'circle-slash' },
};

export const outdatedLook = { icon: 'history' };

export function statusOf(proof: Proof): Status | undefined {
  const { active, result } = proof;
  if (active?.phase === 'queued' && !active.provisional) return { icon: 'clock', label: 'Queued' };
  if (active) {
    const { phase, provisional, activity, seconds } = active;
    const isSearching = provisional?.verdict === 'inconclusive' && provisional.properties.length === 0;
    const soFar = isSearching
      ? 'Solving'
      : provisional &&
        (provisional.verdict === 'verified' ? 'Passed so far' : verdictStatuses[provisional.verdict].label);
    const doing = soFar
      ? `${soFar}, ${activity}`
      : phase === 'building'
        ? 'Building'
        : phase === 'solving'
          ? 'Solving'
          : 'Reading';
    return { icon: 'loading~spin', label: `${doing}… ${Math.floor(seconds)} s` };
  }
  if (!result) return undefined;
  const status = verdictStatuses[result.verdict];
  if (isOutdated(proof)) return { ...outdatedLook, label: `Outdated (was ${status.label.toLowerCase()})` };
  const count = result.warnings.length;
  return count > 0 && result.verdict === 'verified'
    ? { ...warningLook, label: `Verified, ${count} warning${count > 1 ? 's' : ''}` }
    : status;
}

/** A trace is not always of a fault: it can show how a cover is reached, or a panic that was asked for. */
export const debugTitle = ({ status, expected }: Property): string =>
  status === 'covered' ? 'Debug cover' : expected ? 'Debug expected panic' : 'Debug failure';

export function themeIcon({ icon, colour }: Look): vscode.ThemeIcon {
  return new vscode.ThemeIcon(icon, colour ? new vscode.ThemeColor(colour) : undefined);
}

/** The editor draws `$(name)` in a label as an icon, and `[text](command:…)` in a notification as a link. */
export function literally(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/\$(?=\()|\](?=\()/g, '$&\u200b');
}

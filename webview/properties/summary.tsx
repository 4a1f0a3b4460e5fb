import type { JSX } from 'preact';
import { groupBy } from '../../core/model/collections';
import type { ShownProof, ShownRun } from '../../core/model/panels';
import { count, Icon, Notice } from '../common/controls';
import { useKept, type Workspace } from '../common/host';

export function ProofSummary({ proof, run }: { proof: ShownProof; run?: ShownRun | null }): JSX.Element {
  const [showsAll, setShowsAll] = useKept('commands', false);
  const { reason, warnings = [], seconds, bounds, commands = [] } = run ?? {};
  // The last run with a trace is the one that gave the verdict.
  const main = commands.findLast((line) => / --trace --(xml|json)-ui$/.test(line)) ?? commands[0];
  const origin = bounds && `${bounds.isFound ? 'found' : 'configured'}${bounds.isEnough ? '' : ', too low'}`;
  return (
    <>
      {reason && !warnings.some(({ message }) => message === reason) && <Notice icon={proof.icon}>{reason}</Notice>}
      {proof.state === 'outdated' && (
        <Notice icon="history">The source has changed since this run. Run the proof again.</Notice>
      )}
      {warnings.map(({ message }) => (
        <Notice icon="warning">{message}</Notice>
      ))}
      <dl>
        {seconds !== undefined && proof.state !== 'running' && [<dt>Time</dt>, <dd>{seconds.toFixed(1)} s</dd>]}
        {bounds && [
          <dt>Bounds</dt>,
          <dd>
            <code>{bounds.args.join(' ')}</code> <span class="faint">{origin}</span>
          </dd>,
        ]}
        {main && [
          <dt>Command</dt>,
          <dd>
            {(showsAll ? commands : [main]).map((line) => (
              <code class="command">{line}</code>
            ))}
            {commands.length > 1 && (
              <button class="link" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
                {showsAll ? 'Show fewer' : `Show all ${commands.length}`}
              </button>
            )}
          </dd>,
        ]}
      </dl>
    </>
  );
}

/** The verdicts in numbers, and what the properties do not tell: errors, reasons and warnings. */
export function WorkspaceSummary({ proofs, runs, choose }: Workspace): JSX.Element {
  const wordOf = ({ key, state }: ShownProof): string => (state === 'current' && runs[key]?.verdict) || state;
  const remarks = proofs.flatMap((proof) => {
    const { reason, warnings = [] } = runs[proof.key] ?? {};
    const remark = proof.state === 'current' && (reason ?? warnings[0]?.message);
    return remark ? { proof, remark, icon: reason ? proof.icon : 'warning' } : [];
  });
  const seconds = proofs.reduce((sum, { key }) => sum + (runs[key]?.seconds ?? 0), 0);
  return (
    <>
      <p class="bar verdicts">
        <span class="faint">
          {count(proofs.length, 'proof')} in {seconds.toFixed(1)} s
        </span>
        {[...groupBy(proofs, wordOf)].map(([word, alike]) => (
          <span key={word}>
            <Icon name={alike[0]?.icon ?? ''} /> {alike.length} {word}
          </span>
        ))}
      </p>
      {remarks.map(({ proof, remark, icon }) => (
        <Notice key={proof.key} icon={icon}>
          <button class="link" onClick={() => choose(proof.key)}>
            {proof.name}
          </button>
          : {remark}
        </Notice>
      ))}
    </>
  );
}

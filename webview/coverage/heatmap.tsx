import './coverage.css';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import { describeTally, isUnreached, percentOf, tallyOf } from '../../core/model/coverage-summary';
import { count, Empty, Notice, ProofChoice } from '../common/controls';
import { post, recall, remember, resultsIn, useKept, versionOf, type Workspace } from '../common/host';
import { Checked } from './checked';
import { Matrix } from './matrix';
import { openAtGap, type Picture, pictureOf } from './picture';
import { FileTable } from './table';
import { Treemap } from './treemap';

const mostCellsUnasked = 2000;

export function Heatmap(workspace: Workspace): JSX.Element {
  const { proofs, chosen } = workspace;
  const picture = useMemo(() => pictureOf(workspace), versionOf(workspace));
  useLayoutEffect(() => {
    scrollTo(0, recall('scroll', 0));
    addEventListener('scrollend', () => remember('scroll', scrollY));
  }, []);
  const scope = chosen ? [chosen] : proofs;
  const tally = tallyOf(picture.project.flatMap(({ lines }) => lines));
  const isOutdated = picture.proofs.some(({ state }) => state === 'outdated');
  return (
    <main class={`heatmap ${isOutdated ? 'outdated' : ''}`}>
      <div class="bar">
        <h1 class="grow">
          {picture.project.length > 0
            ? [`${percentOf(tally)}% `, <span class="faint">{describeTally(tally)}</span>]
            : 'Coverage'}
        </h1>
        <ProofChoice {...workspace} />
        {scope.some(({ canRun }) => canRun) && (
          <button class="primary" onClick={() => post({ type: 'run', key: chosen?.key ?? '', coverage: true })}>
            {chosen ? 'Run with coverage' : 'Run all with coverage'}
          </button>
        )}
      </div>
      <Caveats workspace={workspace} picture={picture} />
      <Checked {...workspace} />
      {picture.proofs.length > 0 ? (
        <Sections picture={picture} onChoose={workspace.choose} />
      ) : scope.some(({ state }) => state === 'running') ? (
        <Empty icon="loading~spin">Coverage appears here as the proofs finish.</Empty>
      ) : (
        <Empty icon="graph">
          {proofs.length > 0
            ? 'Run with coverage to see which lines the proofs reach.'
            : 'No harness was found in this workspace.'}
        </Empty>
      )}
    </main>
  );
}

/** Why the picture may show less, or other, than the proofs reach. */
function Caveats({ workspace, picture }: { workspace: Workspace; picture: Picture }): JSX.Element {
  const scope = workspace.chosen ? [workspace.chosen] : workspace.proofs;
  const running = scope.filter(({ state }) => state === 'running').length;
  const outdated = picture.proofs.filter(({ state }) => state === 'outdated').length;
  const missing = scope.length - running - picture.proofs.length;
  const troubles = resultsIn(workspace).flatMap(({ proof, run }) => {
    const cutOff = run.coverage && run.bounds?.isEnough === false && 'Its bounds are too low, so it may reach more.';
    const trouble = run.warnings.find(({ kind }) => kind === 'no-coverage')?.message ?? (cutOff || run.reason);
    return trouble && proof.state === 'current' ? { proof, trouble } : [];
  });
  return (
    <>
      {running > 0 && <Notice icon="loading~spin">{count(running, 'proof is', 'proofs are')} running.</Notice>}
      {outdated > 0 && (
        <Notice icon="history">
          Outdated: the source of {count(outdated, 'proof')} has changed. Run the coverage again.
        </Notice>
      )}
      {missing > 0 && picture.proofs.length > 0 && (
        <Notice icon="info">{count(missing, 'proof has', 'proofs have')} no coverage.</Notice>
      )}
      {troubles.map(({ proof, trouble }) => (
        <Notice key={proof.key} icon="warning">
          {proof.name}: {trouble}
        </Notice>
      ))}
    </>
  );
}

function Sections({ picture, onChoose }: { picture: Picture; onChoose: (key: string) => void }): JSX.Element {
  const { proofs, project, proofCode } = picture;
  const unreached = project
    .map((file) => ({ file, functions: file.functions.filter(isUnreached) }))
    .filter(({ functions }) => functions.length > 0);
  const number = unreached.flatMap(({ functions }) => functions).length;
  return (
    <>
      {project.length > 0 ? (
        [<Treemap files={project} />, <FileTable label="Files" files={project} proofs={proofs} />]
      ) : (
        <Notice icon="info">All that was compiled is harness or stub code.</Notice>
      )}
      {number > 0 && (
        <Section
          name="unreached"
          title={`${count(number, 'function')} that ${proofs.length > 1 ? 'no proof reaches' : 'the proof does not reach'}`}
          isOpenAtFirst
        >
          <dl class="unreached-list">
            {unreached.map(({ file, functions }) => [
              <dt>{file.path}</dt>,
              <dd class="bar">
                {functions.map(({ name, lines }) => (
                  <button class="link" onClick={() => openAtGap(file.file, lines)}>
                    {name}
                  </button>
                ))}
              </dd>,
            ])}
          </dl>
        </Section>
      )}
      {proofs.length > 1 && project.length > 0 && (
        <Section
          name="matrix"
          title="Lines that each proof reaches"
          isOpenAtFirst={proofs.length * project.length <= mostCellsUnasked}
        >
          <Matrix files={project} proofs={proofs} onChoose={onChoose} />
        </Section>
      )}
      {proofCode.length > 0 && (
        <Section
          name="proof code"
          title="Harnesses and stubs, which are not in the total"
          isOpenAtFirst={project.length === 0}
        >
          <FileTable label="Harnesses and stubs" files={proofCode} proofs={proofs} />
        </Section>
      )}
    </>
  );
}

interface SectionProps {
  name: string;
  title: string;
  isOpenAtFirst: boolean;
  children: ComponentChildren;
}

function Section({ name, title, isOpenAtFirst, children }: SectionProps): JSX.Element {
  const [isOpen, setOpen] = useKept(`shows ${name}`, isOpenAtFirst);
  return (
    <details open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{title}</summary>
      {isOpen && children}
    </details>
  );
}

import type { JSX } from 'preact';
import { describeTally, percentOf, tallyOf } from '../../core/model/coverage-summary';
import type { ShownProof } from '../../core/model/panels';
import { Icon } from '../common/controls';
import { colourOf, openAtGap, type ShownFile } from './picture';

interface Props {
  files: ShownFile[];
  proofs: ShownProof[];
  onChoose: (key: string) => void;
}

/** How much of each file each proof reaches. */
export function Matrix({ files, proofs, onChoose }: Props): JSX.Element {
  return (
    <div class="matrix">
      <table aria-label="Proofs by files">
        <thead>
          <tr>
            <td />
            {files.map(({ path }) => (
              <th key={path} scope="col" title={path}>
                {path.split('/').at(-1)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {proofs.map((proof, index) => (
            <tr key={proof.key}>
              <th scope="row">
                <button class="link" title={`${proof.status} · ${proof.origin}`} onClick={() => onChoose(proof.key)}>
                  <Icon name={proof.icon} /> {proof.name}
                </button>
              </th>
              {files.map((file) => (file.proofs.includes(index) ? <Cell file={file} proof={index} /> : <td />))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Cell({ file, proof }: { file: ShownFile; proof: number }): JSX.Element {
  const lines = file.lines.map((line) => ({
    ...line,
    status: line.proofs.includes(proof) ? ('covered' as const) : ('uncovered' as const),
  }));
  const tally = tallyOf(lines);
  return (
    <td style={{ backgroundColor: colourOf(tally, 38) }}>
      <button title={`${file.path}: ${describeTally(tally)}`} onClick={() => openAtGap(file.file, lines)}>
        {percentOf(tally)}%
      </button>
    </td>
  );
}

/** The block that `prove` prints at its end. */
export interface Summary {
  id: string;
  status: 'PASSED' | 'FAILED' | 'PENDING';
  isAdmitted: boolean;
  /** The numbers of nodes, by K's word for them: `failing`, `pending`, `bounded` and so on. */
  counts: Record<string, number | undefined>;
}

/** The whole blocks of a text. Those of subproofs follow their proof's. */
export function parseSummaries(text: string): Summary[] {
  const blocks = text.replace(/\r\n?/g, '\n').matchAll(/^APRProof: (.+)\n((?: +[\w ]+: .*\n)+)Subproofs: \d/gm);
  return [...blocks].flatMap(([, id = '', body = '']) => {
    const fields = new Map(
      [...body.matchAll(/^ +([\w ]+): (.*?) *$/gm)].map(([, key = '', value = '']) => [key, value]),
    );
    const status = (['PASSED', 'FAILED', 'PENDING'] as const).find(
      (one) => fields.get('status') === `ProofStatus.${one}`,
    );
    const counts = Object.fromEntries([...fields].map(([key, value]) => [key, Number(value)]));
    return status ? { id: id.trim(), status, isAdmitted: fields.get('admitted') !== 'False', counts } : [];
  });
}

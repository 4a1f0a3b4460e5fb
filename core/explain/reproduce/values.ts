import type { Trace } from '../../languages/inspector';
import { partOf, type Place, wholeOf } from '../../trace/values';

const largestValue = 1n << 16n;

/** The bytes of a place as a string literal of C. What the trace does not give, such as padding, is 0. */
function bytesOf(trace: Trace, place: Place, step: number): { literal: string; size: bigint } {
  const size = place.type.bits / 8n < largestValue ? place.type.bits / 8n : largestValue;
  const byte = { ...trace.program.model.char, name: 'unsigned char', signed: false };
  const bytes = Array.from({ length: Number(size) }, (_, index) => {
    const value = trace.memory.read(partOf(place, byte, BigInt(index) * 8n), step);
    return value.kind === 'integer' ? Number(value.value) : 0;
  });
  while (bytes.at(-1) === 0) bytes.pop();
  return { literal: `"${bytes.map((one) => `\\x${one.toString(16).padStart(2, '0')}`).join('')}"`, size };
}

/** An item of a table of `proofscope_value`, with what it stands for. */
export function itemOf(trace: Trace, place: Place, step: number, name: string): string {
  const text = trace.present(place, { step }).text.replaceAll('*/', '* /');
  return `VALUE(${bytesOf(trace, place, step).literal}), /* ${name.replaceAll('*/', '* /')} = ${text} */`;
}

export function pointeeOf(trace: Trace, place: Place, step: number): Place | undefined {
  const pointer = place.type.kind === 'pointer' ? trace.memory.read(place, step) : undefined;
  return pointer?.kind === 'pointer' && pointer.object ? wholeOf(pointer.object) : undefined;
}
